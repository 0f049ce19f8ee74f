"""Models for compiled callers: C and C++, Cython and Numba. See docs/embedding.md."""

from pathlib import Path

from propcore.embed._evaluator import Evaluator
from propcore.embed._numba import for_numba

__all__ = ["CMAKE_DIR", "INCLUDE_DIR", "LIBRARY", "PXD_DIR", "Evaluator", "for_numba"]

_HERE = Path(__file__).resolve().parent
INCLUDE_DIR = _HERE / "include"
LIBRARY = _HERE / "lib" / "libpropcore.so"
CMAKE_DIR = _HERE / "lib" / "cmake" / "propcore"
PXD_DIR = _HERE.parents[1]
"""For the ``include_path`` of ``cythonize``."""
