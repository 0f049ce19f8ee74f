"""The vector loops with which a run screens a block's values, and marks the links that fail."""

from libc.stdint cimport uint64_t

from propcore.native.abi cimport double_bits, whole_lanes
from propcore.native.maths cimport fabs, nearest


# propcore: vector
cdef void fill(size_t count, double *values, double value) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(count)):
        values[i] = value


# propcore: vector
cdef uint64_t any_beyond(size_t count, const double *x, double low, double high) noexcept nogil:
    cdef uint64_t found = 0
    cdef size_t i
    for i in range(whole_lanes(count)):
        found |= double_bits(0.0 if (x[i] >= low) & (x[i] <= high) else 1.0)
    return found


# propcore: vector
cdef uint64_t any_fraction(size_t count, const double *x) noexcept nogil:
    cdef uint64_t found = 0
    cdef size_t i
    for i in range(whole_lanes(count)):
        found |= double_bits(nearest(fabs(x[i])) - fabs(x[i]))
    return found


# propcore: vector
cdef uint64_t mark_outside(
    size_t count, const double *x, double low, double high, double *marks
) noexcept nogil:
    """Mark possible values that are outside the range. A mark is 0 or 1 here; count them."""
    cdef uint64_t outside = 0
    cdef double mark
    cdef size_t i
    for i in range(whole_lanes(count)):
        mark = 0.0 if (x[i] >= low) & (x[i] <= high) else 1.0
        marks[i] = mark if mark > marks[i] else marks[i]
        outside += double_bits(mark) >> 61
    return outside


# propcore: vector
cdef uint64_t count_marks(size_t count, const double *marks) noexcept nogil:
    cdef uint64_t marked = 0
    cdef size_t i
    for i in range(whole_lanes(count)):
        marked += double_bits(marks[i]) >> 61
    return marked
