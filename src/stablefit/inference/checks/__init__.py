"""Checks of what the intervals assume. They use ranks, so they need no moments."""
