"""The public fitting functions: check the input, build the model, call a method, return a `Fit`."""
