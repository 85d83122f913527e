"""Families of infinitely divisible laws, each given by its characteristic function."""
