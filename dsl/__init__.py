"""Text and tables to a checked plant."""

from .loading import checked, load, loads

__all__ = ["checked", "load", "loads"]
