"""The solvers, one to a file, and what they share."""
