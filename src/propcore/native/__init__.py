"""Vector maths, random numbers, CPU dispatch and the kernel ABI.

The ``.pxd`` files and ``build.py`` are for compiled plugins. Generated code uses the names below.
"""

from propcore.native._isa import ISA, ISA_INDEX, SUPPORTED_ISAS
from propcore.native._terms import Kernel

__all__ = ["ISA", "ISA_INDEX", "SUPPORTED_ISAS", "Kernel"]
