"""Every table, summary and diagnostic plot."""
