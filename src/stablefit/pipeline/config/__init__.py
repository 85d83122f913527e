"""The config of the workflow: reading it, checking it, and the typed objects that it becomes."""
