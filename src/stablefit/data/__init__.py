"""Data files: the market series, and reading a series from a file."""
