"""Okumura's curves."""

from propcore.native.maths cimport INFINITY, free_space_db, log10, power, where


cdef inline double slope(double x0, double x1, double y0, double y1) noexcept nogil:
    return (y1 - y0) * (1.0 / (x1 - x0))


cdef inline double bend(double x, double knot, double before, double after) noexcept nogil:
    return (after - before) * where(x > knot, x - knot, 0.0)


# propcore: kernel
cdef inline double decades(double value, const double unit) noexcept nogil:
    return log10(value * (1.0 / unit))


# propcore: kernel
cdef inline double polyline(
    double x,
    const double x0, const double x1, const double x2, const double x3, const double x4,
    const double x5, const double x6, const double x7, const double x8, const double x9,
    const double x10,
    double y0, double y1, double y2, double y3, double y4, double y5, double y6, double y7,
    double y8, double y9, double y10
) noexcept nogil:
    # A sum of bends needs no search. Both ends run on straight; an infinite x10 is left out.
    cdef double s0 = slope(x0, x1, y0, y1), s1 = slope(x1, x2, y1, y2), s2 = slope(x2, x3, y2, y3)
    cdef double s3 = slope(x3, x4, y3, y4), s4 = slope(x4, x5, y4, y5), s5 = slope(x5, x6, y5, y6)
    cdef double s6 = slope(x6, x7, y6, y7), s7 = slope(x7, x8, y7, y8), s8 = slope(x8, x9, y8, y9)
    cdef double s9 = where(x10 < INFINITY, slope(x9, x10, y9, y10), s8)
    return (
        (y0 + s0 * (x - x0) + bend(x, x1, s0, s1) + bend(x, x2, s1, s2) + bend(x, x3, s2, s3))
        + (bend(x, x4, s3, s4) + bend(x, x5, s4, s5) + bend(x, x6, s5, s6))
        + (bend(x, x7, s6, s7) + bend(x, x8, s7, s8) + bend(x, x9, s8, s9))
    )


# propcore: kernel loops=log_d_km+median_db
cdef inline double okumura(
    double log_d_km, double median_db, double frequency_hz, double tx_height_m, double rx_height_m,
    double area_gain_db
) noexcept nogil:
    cdef double gain_db = (
        20.0 * log10(tx_height_m * (1.0 / 200.0)) + area_gain_db
        + where(rx_height_m < 3.0, 10.0, 20.0) * log10(rx_height_m / 3.0)
    )
    return (free_space_db(1e3, frequency_hz) - gain_db) + 20.0 * log_d_km + median_db


# propcore: kernel
cdef inline double sigma_db(
    double frequency_hz, const double floor_db, const double shift_mhz, const double exponent
) noexcept nogil:
    return floor_db + power(shift_mhz + frequency_hz * 1e-6, exponent)
