"""ECC-33 and Erceg, for fixed wireless access."""

from propcore.native.maths cimport free_space_db, log10, where


# propcore: kernel
cdef inline double ecc33(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m,
    const double large_city
) noexcept nogil:
    cdef double log_d = log10(distance_m * 1e-3)
    cdef double log_f = log10(frequency_hz * 1e-9)
    cdef double log_hb = log10(tx_height_m * (1.0 / 200.0))
    cdef double user_gain_db = where(
        large_city > 0.0,
        0.759 * rx_height_m - 1.862,
        (42.57 + 13.7 * log_f) * (log10(rx_height_m) - 0.585),
    )
    return (
        112.81 + log_f * (27.894 + 9.56 * log_f) - 13.958 * log_hb - user_gain_db
    ) + log_d * (29.83 - 5.8 * log_hb * log_d)


# propcore: kernel
cdef inline double erceg_exponent(
    double tx_height_m, double exponent_deviate,
    const double a, const double b, const double c, const double spread
) noexcept nogil:
    return a - b * tx_height_m + c / tx_height_m + spread * exponent_deviate


# propcore: kernel
cdef inline double erceg(
    double distance_m, double frequency_hz, double rx_height_m, double exponent,
    const double height_slope_db
) noexcept nogil:
    return (
        free_space_db(100.0, frequency_hz) + 6.0 * log10(frequency_hz * (1.0 / 2e9))
        - height_slope_db * log10(0.5 * rx_height_m)
    ) + 10.0 * exponent * log10(0.01 * distance_m)
