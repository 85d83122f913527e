"""The config of the workflow: reading it, checking it, and expanding it into jobs. Imports no NumPy."""
