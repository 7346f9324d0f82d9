"""Frozen, typed data: the plant, the two kinds of model, results and diagnostics."""
