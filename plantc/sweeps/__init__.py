"""What-if studies: one solve for each combination of values, here or on a Dask cluster."""
