"""Array types, atomic writes, progress, threads and hashes of code. No numba, and no statistics."""
