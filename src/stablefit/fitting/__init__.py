"""The public fitting functions and their results. Each reads its data, and takes the path of `core`."""
