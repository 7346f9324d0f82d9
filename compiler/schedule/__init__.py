"""The question `schedule`."""
