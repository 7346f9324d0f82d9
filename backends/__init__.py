"""A model to a file or to values. Knows no plant words."""
