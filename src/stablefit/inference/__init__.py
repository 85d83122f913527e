"""What follows an estimate: the `Fit`, tests and diagnostics."""
