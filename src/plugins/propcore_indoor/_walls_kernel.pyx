"""The floors of the COST 231 multi-wall model."""

from propcore.native.maths cimport power


# propcore: kernel
cdef inline double effective_floors(double floors) noexcept nogil:
    # The exponent is (k + 2)/(k + 1) - 0.46. Further floors cost less: the signal goes round them.
    return power(floors, 0.54 + 1.0 / (floors + 1.0))
