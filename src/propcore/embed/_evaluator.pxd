from libc.stdint cimport uint8_t, uint64_t


cdef enum:  # As in propcore.h. Compiled callers need no header.
    OK = 0
    OUTSIDE = 1
    ERROR_USAGE = -1
    ERROR_INPUT = -2
    ERROR_PLUGIN = -3
    ERROR_PYTHON = -4
    LINK_OUTSIDE = 1
    LINK_IMPOSSIBLE = 2
    LINK_MISSING = 4
    MESSAGE_SIZE = 2048


cdef class Evaluator:
    cdef void *state
    cdef list kept
    cdef readonly tuple inputs

    # Each returns a status. Unless that is OK, it fills `message`: MESSAGE_SIZE bytes, or NULL.
    cdef int link(self, const double *inputs, double *result, char *message) noexcept nogil
    cdef int links(
        self, size_t count, const double **inputs, uint64_t scalars, double *results,
        uint8_t *flags, char *message
    ) noexcept nogil
