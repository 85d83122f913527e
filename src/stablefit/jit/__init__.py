"""The decorators for compiled code, their cache, and vector helpers. No statistics."""
