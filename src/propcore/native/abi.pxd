"""Cython's view of ``propcore_kernel.h``."""

from libc.stdint cimport uint32_t, uint64_t


cdef extern from "propcore_kernel.h" nogil:
    enum:
        ABI_VERSION "PROPCORE_ABI_VERSION"
        LANES "PROPCORE_LANES"
        MAX_OPERANDS "PROPCORE_MAX_OPERANDS"
    const char *PROPCORE_CAPSULE

    ctypedef void (*propcore_point_function)(const double *, double *) noexcept nogil
    ctypedef void (*propcore_loop_function)(size_t, const void *, const void *) noexcept nogil

    ctypedef struct propcore_loop:
        uint64_t arrays
        propcore_loop_function run[3]

    ctypedef struct propcore_kernel:
        uint32_t abi_version
        uint32_t size
        const char *name
        const char *argument_names
        uint32_t argument_count
        uint32_t result_count
        propcore_point_function point[3]
        uint32_t loop_count
        const propcore_loop *loops

    size_t whole_lanes "PROPCORE_WHOLE_LANES"(size_t count)
    int best_isa "propcore_best_isa"()
    uint64_t double_bits "propcore_double_bits"(double x)
    double bits_double "propcore_bits_double"(uint64_t x)
    uint32_t float_bits "propcore_float_bits"(float x)
    float bits_float "propcore_bits_float"(uint32_t x)
