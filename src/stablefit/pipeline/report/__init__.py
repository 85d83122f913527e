"""The report, as HTML and as LaTeX."""
