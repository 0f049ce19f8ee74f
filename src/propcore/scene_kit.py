"""The spatial indexes that a compiled scene model can build and hand to its Cython."""

from propcore.geometry import BoxTree, PlanGrid

__all__ = ["BoxTree", "PlanGrid"]
