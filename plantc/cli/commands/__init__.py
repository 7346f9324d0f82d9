"""One module for each command. Its docstring is its `--help`, so it imports little at the top."""
