from libc.stdint cimport uint64_t


cdef void fill(size_t count, double *values, double value) noexcept nogil
cdef uint64_t any_beyond(size_t count, const double *x, double low, double high) noexcept nogil
cdef uint64_t any_fraction(size_t count, const double *x) noexcept nogil
cdef uint64_t mark_outside(
    size_t count, const double *x, double low, double high, double *marks
) noexcept nogil
cdef uint64_t count_marks(size_t count, const double *marks) noexcept nogil
