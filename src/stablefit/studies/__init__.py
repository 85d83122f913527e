"""The steps of the workflow that make numbers: simulate, estimate, aggregate, compare."""
