from libc.stdint cimport uint32_t

from propcore.native cimport maths, maths32, random


# propcore: kernel
cdef inline double log(double x) noexcept nogil:
    return maths.log(x)


# propcore: kernel
cdef inline double log10(double x) noexcept nogil:
    return maths.log10(x)


# propcore: kernel
cdef inline double log10_positive(double x) noexcept nogil:
    return maths.log10_positive(x)


# propcore: kernel
cdef inline double exp(double x) noexcept nogil:
    return maths.exp(x)


# propcore: kernel
cdef inline double exp10(double x) noexcept nogil:
    return maths.exp10(x)


# propcore: kernel
cdef inline double sin(double x) noexcept nogil:
    return maths.sin(x)


# propcore: kernel
cdef inline double cos(double x) noexcept nogil:
    return maths.cos(x)


# propcore: kernel
cdef inline double tan(double x) noexcept nogil:
    return maths.tan(x)


# propcore: kernel
cdef inline double atan(double x) noexcept nogil:
    return maths.atan(x)


# propcore: kernel
cdef inline double asin(double x) noexcept nogil:
    return maths.asin(x)


# propcore: kernel
cdef inline double acos(double x) noexcept nogil:
    return maths.acos(x)


# propcore: kernel
cdef inline double normal_quantile(double x) noexcept nogil:
    return maths.normal_quantile(x)


# propcore: kernel
cdef inline double floor(double x) noexcept nogil:
    return maths.floor(x)


# propcore: kernel
cdef inline double nearest(double x) noexcept nogil:
    return maths.nearest(x)


# propcore: kernel
cdef inline double atan2(double x, double y) noexcept nogil:
    return maths.atan2(x, y)


# propcore: kernel
cdef inline double power(double x, double y) noexcept nogil:
    return maths.power(x, y)


# propcore: kernel
cdef inline double hypot(double x, double y) noexcept nogil:
    return maths.hypot(x, y)


# propcore: kernel
cdef inline double maximum(double x, double y) noexcept nogil:
    return maths.maximum(x, y)


# propcore: kernel
cdef inline double minimum(double x, double y) noexcept nogil:
    return maths.minimum(x, y)


# propcore: kernel
cdef inline double log2f(double x) noexcept nogil:
    return maths32.log2f(<float>x)


# propcore: kernel
cdef inline double exp2f(double x) noexcept nogil:
    return maths32.exp2f(<float>x)


# propcore: kernel
cdef inline double sin_half_turnsf(double x) noexcept nogil:
    return maths32.sin_half_turnsf(<float>x)


# propcore: kernel
cdef inline double normal_tailf(double x) noexcept nogil:
    return maths32.normal_tailf(<float>x)


# propcore: kernel
cdef inline double normal_cdff(double x) noexcept nogil:
    return maths32.normal_cdff(<float>x)


# propcore: kernel
cdef inline double atan2_degf(double x, double y) noexcept nogil:
    return maths32.atan2_degf(<float>x, <float>y)


# propcore: kernel scalar
cdef inline double cos_phasef(double x) noexcept nogil:
    return maths32.cos_phasef(<uint32_t>x)


# propcore: kernel scalar
cdef inline double uniform(double x) noexcept nogil:
    return random.uniform(<uint32_t>x)


# propcore: kernel scalar
cdef inline double uniformf(double x) noexcept nogil:
    return random.uniformf(<uint32_t>x)


# propcore: kernel scalar
cdef inline double normalf(double x) noexcept nogil:
    return random.normalf(<uint32_t>x)


def threefry(uint32_t key_low, uint32_t key_high, uint32_t low, uint32_t high):
    cdef random.Words words = random.threefry(random.Words(key_low, key_high), low, high)
    return words.low, words.high
