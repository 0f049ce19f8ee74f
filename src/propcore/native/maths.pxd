"""Elementary functions without branches or calls, so that a loop over them vectorises.

Outside its domain a function gives NaN unless it says otherwise, and NaN in is NaN out. Subnormal
numbers count as zero.
``tools/fit_polynomials.py`` prints the coefficients; docs/plugins.md gives the error bounds.
"""

from libc.stdint cimport uint64_t

from propcore.native.abi cimport bits_double, double_bits


cdef extern from "<math.h>" nogil:
    """
    #define PROPCORE_PI 3.141592653589793
    #define PROPCORE_LIGHT_M_PER_S 299792458.0
    """
    const double INFINITY
    const double NAN
    const double PI "PROPCORE_PI"
    const double LIGHT_M_PER_S "PROPCORE_LIGHT_M_PER_S"
    # These compile to single instructions.
    double sqrt(double x)
    double fabs(double x)
    double copysign(double magnitude, double sign)


cdef inline double square(double x) noexcept nogil:
    return x * x


cdef inline double where(bint condition, double if_true, double if_false) noexcept nogil:
    """Use this for nested choices. GCC cannot lift nested conditionals out of a loop."""
    return if_true if condition else if_false


cdef inline double maximum(double a, double b) noexcept nogil:
    return a if (a > b) | (a != a) else b


cdef inline double minimum(double a, double b) noexcept nogil:
    return a if (a < b) | (a != a) else b


cdef inline double clip(double x, double low, double high) noexcept nogil:
    return minimum(maximum(x, low), high)


cdef inline double hypot(double a, double b) noexcept nogil:
    """For magnitudes from 1e-150 to 1e150."""
    return sqrt(a * a + b * b)


cdef inline double radians(double angle_deg) noexcept nogil:
    return angle_deg * (PI / 180.0)


cdef inline double degrees(double angle_rad) noexcept nogil:
    return angle_rad * (180.0 / PI)


cdef inline double nearest(double x) noexcept nogil:
    """The nearest whole number, for |x| < 2^51: the sum has no bits left for a fraction."""
    return (x + 6755399441055744.0) - 6755399441055744.0


cdef inline double floor(double x) noexcept nogil:
    """For |x| < 2^51."""
    cdef double whole = nearest(x)
    return whole - (1.0 if whole > x else 0.0)


cdef inline double _scaled_log(double x, double scale) noexcept nogil:
    """For a finite positive number."""
    # x = 2^k m with m in [sqrt(1/2), sqrt(2)), and ln m = 2 atanh((m - 1)/(m + 1)).
    cdef uint64_t shifted = double_bits(x) + 0x00095F619980C433ULL
    cdef double k = bits_double((shifted >> 52) | 0x4330000000000000ULL) - 4503599627371519.0
    cdef double m = bits_double((shifted & 0x000FFFFFFFFFFFFFULL) + 0x3FE6A09E667F3BCDULL)
    cdef double s = (m - 1.0) / (m + 1.0)
    cdef double z = s * s
    cdef double z2 = z * z
    # The scale is a constant, so it folds into the coefficients.
    cdef double series = (scale * 2.0 + z * (scale * 0.6666666666666208)) + z2 * (
        (scale * 0.4000000001121182 + z * (scale * 0.2857142413663627))
        + z2 * ((scale * 0.22222862463799065 + z * (scale * 0.18140185772958126))
                + z2 * (scale * 0.16621938471804512))
    )
    return k * (0.6931471805599453 * scale) + s * series


cdef inline double _guarded(double x, double result) noexcept nogil:
    # Choosing before the sum is a little quicker, but GCC then lifts less out of some loops.
    result = where(x < INFINITY, result, x)
    return where(x >= 2.2250738585072014e-308, result, where(x >= 0.0, -INFINITY, NAN))


cdef inline double log(double x) noexcept nogil:
    return _guarded(x, _scaled_log(x, 1.0))


cdef inline double log10(double x) noexcept nogil:
    return _guarded(x, _scaled_log(x, 0.4342944819032518))


cdef inline double log10_positive(double x) noexcept nogil:
    """Quicker, but meaningless outside its domain: for a parameter that is declared positive."""
    return _scaled_log(x, 0.4342944819032518)


cdef inline double exp(double x) noexcept nogil:
    """Zero below -708 and infinite above 709."""
    # x = k ln 2 + r. The low bits of `shifted` hold k + 1023, the exponent field of 2^k.
    cdef double shifted = x * 1.4426950408889634 + 6755399441056767.0
    cdef double k = shifted - 6755399441056767.0
    cdef double r = (x - k * 0.6931471803691238) - k * 1.9082149292705877e-10
    cdef double r2 = r * r
    cdef double r4 = r2 * r2
    cdef double series = (
        (0.5000000000000001 + r * 0.16666666666666669)
        + r2 * (0.04166666666662413 + r * 0.008333333333330006)
        + r4 * ((0.0013888888917212188 + r * 0.00019841269863250495)
                + r2 * (2.4801521298328772e-05 + r * 2.755726821061043e-06)
                + r4 * (2.762008731597295e-07 + r * 2.5100489180890874e-08))
    )
    cdef double result = (1.0 + (r + r2 * series)) * bits_double(double_bits(shifted) << 52)
    return where(x > 709.0, INFINITY, where(x < -708.0, 0.0, result))


cdef inline double exp10(double x) noexcept nogil:
    return exp(x * 2.302585092994046)


cdef inline double power(double base, double exponent) noexcept nogil:
    """For a positive base, or zero with an exponent other than zero."""
    return exp(exponent * log(base))


cdef inline double _sine(double x, double half_turns, double shifted) noexcept nogil:
    # Pi comes in three parts; the first two are short enough for exact products.
    cdef double r = (
        (x - half_turns * 3.1415926218032837) - half_turns * 3.1786509424591713e-08
    ) - half_turns * 1.2246467991473532e-16
    cdef double z = r * r
    cdef double z2 = z * z
    cdef double series = (
        (-0.16666666666666666 + z * 0.008333333333333316)
        + z2 * ((-0.00019841269841254971 + z * 2.7557319219162273e-06)
                + z2 * ((-2.5052107616873647e-08 + z * 1.6058977304519656e-10)
                        + z2 * (-7.643970043159376e-13 + z * 2.731441604451164e-15)))
    )
    cdef double result = bits_double(double_bits(r + r * z * series) ^ (double_bits(shifted) << 63))
    return result + (0.0 if fabs(x) <= 1e8 else NAN)


cdef inline double sin(double angle_rad) noexcept nogil:
    """For |angle| up to 1e8."""
    cdef double shifted = angle_rad * (1.0 / PI) + 6755399441055744.0
    return _sine(angle_rad, shifted - 6755399441055744.0, shifted)


cdef inline double cos(double angle_rad) noexcept nogil:
    """For |angle| up to 1e8."""
    cdef double shifted = (angle_rad * (1.0 / PI) + 0.5) + 6755399441055744.0
    return _sine(angle_rad, (shifted - 6755399441055744.0) - 0.5, shifted)


cdef inline double tan(double angle_rad) noexcept nogil:
    return sin(angle_rad) / cos(angle_rad)


cdef inline double atan2(double y, double x) noexcept nogil:
    """Zero at the origin. One argument may be infinite."""
    cdef double small = minimum(fabs(x), fabs(y))
    cdef double large = maximum(fabs(x), fabs(y))
    # Past tan(pi/8), measure the angle from the diagonal.
    cdef double diagonal = 1.0 if small > 0.41421356237309503 * large else 0.0
    cdef double t = (
        (small - (large if diagonal > 0.0 else 0.0))
        / maximum(large + diagonal * small, 2.2250738585072014e-308)
    )
    cdef double z = t * t
    cdef double z2 = z * z
    cdef double z4 = z2 * z2
    cdef double series = (
        (-0.3333333333333325 + z * 0.19999999999898374)
        + z2 * (-0.14285714266090668 + z * 0.11111109636147994)
        + z4 * ((-0.09090852544683327 + z * 0.07691054932692105)
                + z2 * (-0.06649611311063386 + z * 0.057363175465234104)
                + z4 * (-0.044832864551068725 + z * 0.022749867857222852))
    )
    cdef double angle = diagonal * (PI / 4.0) + (t + t * z * series)
    angle = PI / 2.0 - angle if fabs(y) > fabs(x) else angle
    return copysign(PI - angle if x < 0.0 else angle, y)


cdef inline double atan(double x) noexcept nogil:
    return atan2(x, 1.0)


cdef inline double asin(double x) noexcept nogil:
    return atan2(x, sqrt((1.0 - x) * (1.0 + x)))


cdef inline double acos(double x) noexcept nogil:
    return atan2(sqrt((1.0 - x) * (1.0 + x)), x)


cdef inline double _cubic(double x, double a, double b, double c, double d) noexcept nogil:
    return (a + x * b) + (x * x) * (c + x * d)


cdef inline double normal_quantile(double probability) noexcept nogil:
    """The z that a standard normal variable stays below with this probability, in (0, 1)."""
    # z/(2p - 1) is smooth in s over the centre and both tails, so one ratio serves them all.
    cdef double s = sqrt(fabs(log(4.0 * probability * (1.0 - probability))))
    cdef double s4 = square(s * s)
    cdef double above = _cubic(
        s4,
        _cubic(s, 1.253314137315091, -1.4902610653823545, 1.3352925607868984,
               -0.8029326991810213),
        _cubic(s, 0.40107700712309763, -0.15214980955079854, 0.04674093037610122,
               -0.009490908219527082),
        _cubic(s, 0.0007331588378951789, 0.00045137361435906745, -0.0002181103609373895,
               5.602490512051442e-05),
        _cubic(s, -7.895311677750884e-06, 8.433695588643266e-07, -9.228200046779292e-08,
               1.660322687920467e-08 + s * 3.300072292987675e-10),
    )
    cdef double below = _cubic(
        s4,
        _cubic(s, 1.0, -1.1890562957480317, 0.8036099356664567, -0.3293534801237983),
        _cubic(s, 0.09659729852549849, -0.01968183080894875, 0.004182192582750728,
               -0.0012994531840477758),
        _cubic(s, 0.0005642331079910119, -0.00018005356098692464, 4.1893356011859106e-05,
               -5.7693719502243226e-06),
        _cubic(s, 6.103155354752288e-07, -6.465357992418576e-08, 1.1740839822211587e-08,
               2.333495661466004e-10),
    )
    return (2.0 * probability - 1.0) * above / below


cdef inline double free_space_db(double distance_m, double frequency_hz) noexcept nogil:
    """20 log(4 pi d / wavelength), which many formulas start from."""
    return 20.0 * log10(distance_m * (frequency_hz * (4.0 * PI / LIGHT_M_PER_S)))
