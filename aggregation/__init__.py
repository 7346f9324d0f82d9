"""Find the machines that can be merged, and the way back."""
