"""A compiler for production planning."""
