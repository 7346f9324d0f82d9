"""Plants to measure on: generated ones, and public instances as plant files."""
