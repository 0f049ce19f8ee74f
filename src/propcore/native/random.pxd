"""Counter-based random numbers: Threefry-2x32 with 20 rounds (Salmon and others, SC 2011).

It needs only 32-bit additions, rotations and exclusive-ors, which every vector unit has.
A draw is a pure function of its key and its counter, so no order of work can change it.
"""

from libc.stdint cimport int32_t, uint32_t, uint64_t

from propcore.native.abi cimport bits_float, float_bits
from propcore.native.maths32 cimport f32, normal_tailf


cdef struct Words:
    uint32_t low
    uint32_t high


cdef inline Words split(uint64_t value) noexcept nogil:
    cdef Words words
    words.low = <uint32_t>value
    words.high = <uint32_t>(value >> 32)
    return words


cdef inline void _mix(uint32_t *low, uint32_t *high, int rotation) noexcept nogil:
    low[0] += high[0]
    high[0] = ((high[0] << rotation) | (high[0] >> (32 - rotation))) ^ low[0]


cdef inline void _four_rounds(
    uint32_t *low, uint32_t *high, bint odd, uint32_t low_key, uint32_t high_key
) noexcept nogil:
    _mix(low, high, 13 if odd else 17)
    _mix(low, high, 15 if odd else 29)
    _mix(low, high, 26 if odd else 16)
    _mix(low, high, 6 if odd else 24)
    low[0] += low_key
    high[0] += high_key


cdef inline Words threefry(Words key, uint32_t counter_low, uint32_t counter_high) noexcept nogil:
    cdef uint32_t parity = 0x1BD11BDAU ^ key.low ^ key.high
    cdef uint32_t low = counter_low + key.low
    cdef uint32_t high = counter_high + key.high
    cdef Words words
    _four_rounds(&low, &high, True, key.high, parity + 1U)
    _four_rounds(&low, &high, False, parity, key.low + 2U)
    _four_rounds(&low, &high, True, key.low, key.high + 3U)
    _four_rounds(&low, &high, False, key.high, parity + 4U)
    _four_rounds(&low, &high, True, parity, key.low + 5U)
    words.low = low
    words.high = high
    return words


cdef inline double uniform(uint32_t word) noexcept nogil:
    """(word + 1/2) / 2^32, which is never 0 or 1. AVX2 converts only signed integers."""
    return (<double><int32_t>(word ^ 0x80000000U) + 2147483648.5) * 2.3283064365386963e-10


cdef inline float uniformf(uint32_t word) noexcept nogil:
    """The same in single precision: never 0, but it can round to 1."""
    return (
        <float><int32_t>(word >> 1) + (f32(0.25) + f32(0.5) * <float><int32_t>(word & 1U))
    ) * f32(4.656612873077393e-10)


cdef inline float normalf(uint32_t word) noexcept nogil:
    """A standard normal draw: the top bit is its sign and the others are its tail probability."""
    cdef float tail = (<float><int32_t>(word & 0x7FFFFFFFU) + f32(0.5)) * f32(1.0 / 4294967296.0)
    return bits_float(float_bits(normal_tailf(tail)) ^ (word & 0x80000000U))
