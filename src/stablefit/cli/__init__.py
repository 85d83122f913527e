"""The `stablefit` command."""
