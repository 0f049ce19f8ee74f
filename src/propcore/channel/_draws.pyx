"""Turn random words into the distributions that a study needs, a block at a time.

A shadowing field is a sum of plane waves, drawn afresh for each drop and site. Their wavenumbers
follow the spectrum of exp(-distance / decorrelation distance) and their amplitudes are Rayleigh,
so over the drops a point's value is exactly normal and the correlation exactly exponential. It
needs no map, so its cost is linear in users and its memory constant.
"""

from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from propcore.native.abi cimport double_bits, whole_lanes
from propcore.native.maths cimport PI, cos, sin, sqrt
from propcore.native.maths32 cimport (
    cos_phasef,
    exp2f,
    f32,
    fabsf,
    log2f,
    normal_cdff,
    sqrtf,
)
from propcore.native.random cimport Words, normalf, split, threefry, uniform, uniformf


cdef struct Waves:
    uint32_t counter_low[2 * FIELD_WAVES]
    uint32_t counter_high[2 * FIELD_WAVES]
    uint32_t first[2 * FIELD_WAVES]
    uint32_t second[2 * FIELD_WAVES]
    uint32_t east[FIELD_WAVES]  # The phase gained in one step, with a full turn as 2^32.
    uint32_t north[FIELD_WAVES]
    float amplitude[FIELD_WAVES]


# propcore: vector
cdef void draw_words(
    size_t count, uint64_t key, const uint32_t *counter_low, const uint32_t *counter_high,
    uint32_t *first, uint32_t *second
) noexcept nogil:
    cdef Words words
    cdef size_t i
    for i in range(whole_lanes(count)):
        words = threefry(split(key), counter_low[i], counter_high[i])
        first[i] = words.low
        second[i] = words.high


# propcore: vector
cdef void to_uniform(size_t count, const uint32_t *words, double *values) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(count)):
        values[i] = uniform(words[i])


# propcore: vector
cdef void to_normal(size_t count, const uint32_t *words, float *values) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(count)):
        values[i] = normalf(words[i])


# propcore: vector
cdef void normal_to_uniform(size_t count, const float *normal, double *values) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(count)):
        # Just under 1, so that a probability of 1 always wins against it.
        values[i] = normal_cdff(normal[i]) * f32(0.99999994)


cdef inline uint32_t wrapped(double value) noexcept nogil:
    """The nearest whole number, modulo 2^32."""
    return <uint32_t>double_bits(value + 6755399441055744.0)


# propcore: vector
cdef void shape_waves(Waves *waves) noexcept nogil:
    cdef double share, wavenumber, angle_rad
    cdef int k
    for k in range(FIELD_WAVES):
        # 1/sqrt(1 + (k d)^2) is uniform. One wave from each stratum makes every drop typical.
        share = (k + uniform(waves.first[k])) * (1.0 / <double>FIELD_WAVES)
        wavenumber = sqrt(1.0 / (share * share) - 1.0) * (4294967296.0 / (2.0 * PI * FIELD_STEPS))
        angle_rad = 2.0 * PI * uniform(waves.second[k])
        waves.east[k] = wrapped(wavenumber * sin(angle_rad))
        waves.north[k] = wrapped(wavenumber * cos(angle_rad))
        waves.amplitude[k] = sqrtf(
            fabsf(log2f(uniformf(waves.first[FIELD_WAVES + k])))
            * f32(2.0 * 0.6931471805599453 / FIELD_WAVES)
        )


cdef inline float wave(const Waves *waves, int k, uint32_t x, uint32_t y) noexcept nogil:
    # Whole-number phases wrap exactly, so a short wave far from the origin loses no precision.
    return waves.amplitude[k] * cos_phasef(
        waves.east[k] * x + waves.north[k] * y + waves.second[FIELD_WAVES + k]
    )


# propcore: vector
cdef void add_waves(
    size_t count, const Waves *waves, const uint32_t *x, const uint32_t *y, float *values
) noexcept nogil:
    cdef Waves own = waves[0]  # A copy that `values` cannot overlap.
    cdef size_t i
    cdef int k
    memset(values, 0, count * sizeof(float))
    for k in range(0, FIELD_WAVES, 4):
        for i in range(whole_lanes(count)):
            values[i] += (
                (wave(&own, k, x[i], y[i]) + wave(&own, k + 1, x[i], y[i]))
                + (wave(&own, k + 2, x[i], y[i]) + wave(&own, k + 3, x[i], y[i]))
            )


cdef void sample_field(
    size_t count, uint64_t key, uint64_t drop, const uint32_t *x, const uint32_t *y, float *values
) noexcept nogil:
    """Sample a standard normal field at positions counted in FIELD_STEPS."""
    cdef Waves waves
    cdef Words counter
    cdef int k
    for k in range(2 * FIELD_WAVES):
        counter = split(drop * 2 * FIELD_WAVES + k)
        waves.counter_low[k] = counter.low
        waves.counter_high[k] = counter.high
    draw_words(
        2 * FIELD_WAVES, key, waves.counter_low, waves.counter_high, waves.first, waves.second
    )
    shape_waves(&waves)
    add_waves(count, &waves, x, y, values)


# propcore: vector
cdef void rayleigh_power(size_t count, const uint32_t *words, float *power) noexcept nogil:
    cdef size_t i
    for i in range(whole_lanes(count)):
        # The offset stands for the words that round to 1 in single precision.
        power[i] = f32(1e-8) - f32(0.6931471805599453) * log2f(uniformf(words[i]))


# propcore: vector
cdef void rician_power(
    size_t count, const uint32_t *first, const uint32_t *second, float steady_share, float *power
) noexcept nogil:
    cdef float steady = sqrtf(steady_share)
    cdef float scatter = sqrtf(f32(0.5) * (f32(1.0) - steady_share))
    cdef float in_phase, quadrature
    cdef size_t i
    for i in range(whole_lanes(count)):
        in_phase = steady + scatter * normalf(first[i])
        quadrature = scatter * normalf(second[i])
        power[i] = in_phase * in_phase + quadrature * quadrature


# propcore: vector
cdef void tabulated_power(
    size_t count, const uint32_t *words, const float *log2_power, float *power
) noexcept nogil:
    """Any distribution, from its quantiles at normal deviates of -6.5 to 6.5."""
    cdef float levels[NAKAGAMI_STEPS + 1]  # A copy that `power` cannot overlap.
    cdef float place
    cdef int32_t below
    cdef size_t i
    memcpy(levels, log2_power, sizeof(levels))
    for i in range(whole_lanes(count)):
        place = (normalf(words[i]) + f32(6.5)) * f32(NAKAGAMI_STEPS / 13.0)
        below = <int32_t>place
        power[i] = exp2f(
            levels[below] + (place - <float>below) * (levels[below + 1] - levels[below])
        )
