"""The name under which released plug-ins import `mip_numerics`."""

from .mip_numerics import NODES_PER_WORK, Attempt, Ending, FloatingBackend

__all__ = ["NODES_PER_WORK", "Attempt", "Ending", "FloatingBackend"]
