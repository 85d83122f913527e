"""Tables and figures, by kind."""
