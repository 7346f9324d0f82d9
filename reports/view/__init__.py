"""What is said about a result, worked out once for the terminal, the pages and the sheets."""
