"""Text and tables to a checked plant."""
