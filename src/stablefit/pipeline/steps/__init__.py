"""The steps that make numbers (simulate, estimate, aggregate, apply, compute), and what they store."""
