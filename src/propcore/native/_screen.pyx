"""The vector loops with which a run screens a block's values, and marks the links that fail."""

from libc.float cimport DBL_MAX
from libc.math cimport nextafter
from libc.stdint cimport uint64_t

from propcore.native.abi cimport double_bits, whole_lanes
from propcore.native.maths cimport fabs, nearest


# propcore: vector
cdef void fill(size_t count, double *values, double value) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(count)):
        values[i] = value


cdef inline uint64_t alarm(double x, double low, double past) noexcept nogil:
    """The top bit is set unless low <= x < past. NaN gives both differences one sign."""
    return double_bits(x - low) | ~double_bits(x - past)


# propcore: vector
cdef uint64_t any_beyond(size_t count, const double *x, double low, double high) noexcept nogil:
    """Zero if all are within the bounds. -0.0 and the largest double may give a false alarm."""
    # Subtractions leave the comparing and multiplying units to the formulas.
    cdef double past = nextafter(high, DBL_MAX)
    cdef size_t quarter = whole_lanes(count) // 4, i
    cdef uint64_t found = 0
    for i in range(quarter):
        found |= (alarm(x[i], low, past) | alarm(x[i + quarter], low, past)) | (
            alarm(x[i + 2 * quarter], low, past) | alarm(x[i + 3 * quarter], low, past)
        )
    return found >> 63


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
