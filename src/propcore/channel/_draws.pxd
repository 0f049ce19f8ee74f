from libc.stdint cimport uint32_t, uint64_t


cdef enum:
    FIELD_WAVES = 32
    FIELD_STEPS = 1024  # Positions are whole numbers, this many to a decorrelation distance.
    NAKAGAMI_STEPS = 1024


cdef void draw_words(
    size_t count, uint64_t key, const uint32_t *counter_low, const uint32_t *counter_high,
    uint32_t *first, uint32_t *second
) noexcept nogil
cdef void to_uniform(size_t count, const uint32_t *words, double *values) noexcept nogil
cdef void to_normal(size_t count, const uint32_t *words, float *values) noexcept nogil
cdef void normal_to_uniform(size_t count, const float *normal, double *values) noexcept nogil
cdef void sample_field(
    size_t count, uint64_t key, uint64_t drop, const uint32_t *x, const uint32_t *y, float *values
) noexcept nogil
cdef void rayleigh_power(size_t count, const uint32_t *words, float *power) noexcept nogil
cdef void rician_power(
    size_t count, const uint32_t *first, const uint32_t *second, float steady_share, float *power
) noexcept nogil
cdef void tabulated_power(
    size_t count, const uint32_t *words, const float *log2_power, float *power
) noexcept nogil
