from libc.stdint cimport uint64_t

from propcore.native.abi cimport propcore_kernel, propcore_loop, propcore_point_function

ctypedef void (*ArrayLoop)(size_t count, const double **arguments, double **results) noexcept nogil

cdef enum:
    CHUNK = 256  # The points whose working values stand on the stack at once.

cdef void sum_over_frequencies(
    size_t count, const double *frequency_hz, double dry_hpa, double temperature_k,
    double vapor_g_m3, double *oxygen, double *vapor
) noexcept nogil
cdef void sum_over_weather(size_t count, const double **arguments, double **results) noexcept nogil

cdef propcore_loop loop_of(uint64_t arrays, ArrayLoop run) noexcept
cdef object publish(
    propcore_kernel *kernel, const char *name, const char *argument_names, int result_count,
    propcore_point_function point, const propcore_loop *loops, int loop_count
)
