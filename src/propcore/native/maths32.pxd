"""Single-precision functions for the study's inner loops. They do not guard their domains."""

from libc.stdint cimport int32_t, uint32_t

from propcore.native.abi cimport bits_float, float_bits


cdef extern from "<math.h>" nogil:
    """
    #define PROPCORE_FLOAT(literal) ((float)(literal))
    """
    # Cython's literals are doubles, and one double in an expression halves the vector's lanes.
    float f32 "PROPCORE_FLOAT"(double literal)
    float sqrtf(float x)
    float fabsf(float x)
    float copysignf(float magnitude, float sign)


cdef inline float maxf(float a, float b) noexcept nogil:
    return a if a > b else b


cdef inline float minf(float a, float b) noexcept nogil:
    return a if a < b else b


cdef inline float nearestf(float x) noexcept nogil:
    """For |x| < 2^22."""
    return (x + f32(12582912.0)) - f32(12582912.0)


cdef inline float _cubicf(float x, double a, double b, double c, double d) noexcept nogil:
    return (f32(a) + x * f32(b)) + (x * x) * (f32(c) + x * f32(d))


cdef inline float log2f(float x) noexcept nogil:
    """For positive normal numbers."""
    cdef uint32_t shifted = float_bits(x) + 0x004AFB0DU
    cdef float k = <float>(<int32_t>(shifted >> 23) - 127)
    cdef float t = bits_float((shifted & 0x007FFFFFU) + 0x3F3504F3U) - f32(1.0)
    cdef float t2 = t * t
    return k + t * (
        _cubicf(t, 1.442694995028936, -0.7213529361046233, 0.4809166753434406,
                -0.3602248471730646)
        + (t2 * t2) * _cubicf(t, 0.28728991652373337, -0.2492779237078404, 0.23264491375800453,
                              -0.14272680882008132)
    )


cdef inline float exp2f(float x) noexcept nogil:
    """Zero from -127 down; for x up to 127."""
    cdef float bounded = maxf(x, f32(-127.0))
    cdef float shifted = bounded + f32(12583039.0)
    cdef float r = bounded - (shifted - f32(12583039.0))
    return bits_float(float_bits(shifted) << 23) * (
        (f32(1.0000000754548972) + r * f32(0.6931471880262288))
        + (r * r) * _cubicf(r, 0.2402210748530834, 0.05550357114219078, 0.009676031918322054,
                            0.0013390863364671234)
    )


cdef inline float atan_degf(float t, double times) noexcept nogil:
    """For |t| up to 1. `times`, a constant, multiplies the angle at no cost."""
    cdef float z = t * t
    cdef float z2 = z * z
    return t * (
        _cubicf(z, times * 57.295772751979406, times * -19.09772188688219,
                times * 11.440226425344074, times * -8.023294268775464)
        + (z2 * z2) * _cubicf(z, times * 5.65444339333432, times * -3.370696564894134,
                              times * 1.3625233502499694, times * -0.26125683626285023)
    )


cdef inline float atan2_degf(float y, float x) noexcept nogil:
    cdef float angle = atan_degf(
        minf(fabsf(x), fabsf(y)) / maxf(maxf(fabsf(x), fabsf(y)), f32(1e-30)), 1.0
    )
    angle = f32(90.0) - angle if fabsf(y) > fabsf(x) else angle
    return copysignf(f32(180.0) - angle if x < f32(0.0) else angle, y)


cdef inline float sin_half_turnsf(float half_turns) noexcept nogil:
    """sin(pi x), with a small relative error near its zeros, for |x| < 2^22."""
    cdef float shifted = half_turns + f32(12582912.0)
    cdef float r = half_turns - (shifted - f32(12582912.0))
    cdef float z = r * r
    cdef float result = r * (
        f32(3.1415926400772034)
        + z * _cubicf(z, -5.167710076668315, 2.550077386528912, -0.5982904112834275,
                      0.07765591227601387)
    )
    return bits_float(float_bits(result) ^ (float_bits(shifted) << 31))


cdef inline float cos_phasef(uint32_t phase) noexcept nogil:
    """The cosine of a phase that counts a full turn as 2^32."""
    cdef float turns = <float><int32_t>phase * f32(2.3283064365386963e-10)
    cdef float z = turns * turns
    return f32(0.999999199841345) + z * (
        f32(-19.738978175861448) + z * (f32(64.92858783993725) + z * (
            f32(-85.27084362694362) + z * (f32(58.78694076315877) + z * f32(-21.065429407714817))
        ))
    )


cdef inline float normal_tailf(float tail) noexcept nogil:
    """The z that a standard normal variable exceeds with probability 2^-33 to 1/2."""
    cdef float s2 = fabsf(log2f(f32(4.0) * tail * (f32(1.0) - tail))) * f32(0.6931471805599453)
    cdef float s = sqrtf(s2)
    cdef float above = (
        _cubicf(s, 1.2533145183893373, -0.7270918708991548, 0.5976845976641039,
                -0.20318622465406244)
        + (s2 * s2) * (f32(0.08792332488212956) + s * f32(-0.015071033029705798)
                       + s2 * f32(0.004301970195244551))
    )
    cdef float below = (
        _cubicf(s, 1.0, -0.580106574639029, 0.21473264442628867, -0.008636785309342422)
        + (s2 * s2) * (f32(-0.0028075583453929815) + s * f32(0.002700853370242279))
    )
    return (f32(1.0) - f32(2.0) * tail) * above / below


cdef inline float normal_cdff(float z) noexcept nogil:
    """The probability that a standard normal variable is below z. It stays 1e-9 above zero."""
    cdef float t = minf(fabsf(z), f32(6.0))
    cdef float t4 = (t * t) * (t * t)
    cdef float tail = exp2f(
        _cubicf(t, -0.9999978154535568, -1.1511772938219933, -0.45881106879992267,
                -0.053343729190512564)
        + t4 * (_cubicf(t, 0.007966139825624965, -0.0006656504389566265, -1.390597047744734e-05,
                        1.0636460040420435e-05)
                + t4 * (f32(-1.1057789478965116e-06) + t * f32(4.0704353321895656e-08)))
    )
    return tail if z < f32(0.0) else f32(1.0) - tail
