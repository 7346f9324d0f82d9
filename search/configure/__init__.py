"""Configurations for press lines, in plain Python so that a first run compiles nothing."""
