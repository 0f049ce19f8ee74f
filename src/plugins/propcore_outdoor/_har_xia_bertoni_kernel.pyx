"""The microcell fits of Har, Xia and Bertoni."""

from propcore.native.maths cimport LIGHT_M_PER_S, copysign, fabs, log10, square, where


# propcore: kernel
cdef inline double log_height(double tx_height_m) noexcept nogil:
    return log10(tx_height_m)


# propcore: kernel
cdef inline double log_height_over_roofs(double tx_height_m, double roof_height_m) noexcept nogil:
    return copysign(log10(1.0 + fabs(tx_height_m - roof_height_m)), tx_height_m - roof_height_m)


# propcore: kernel
cdef inline double last_roof_db(
    double rx_height_m, double last_roof_height_m, double last_roof_distance_m
) noexcept nogil:
    return 10.0 * log10(
        square((last_roof_height_m - rx_height_m) * (1.0 / 7.8)) * 20.0 / last_roof_distance_m
    )


# propcore: kernel
cdef inline double route(
    double distance_m, double frequency_hz, double height_term, double extra_db,
    const double c1, const double c2, const double c3, const double c4, const double c5,
    const double c6
) noexcept nogil:
    cdef double log_f = log10(frequency_hz * 1e-9)
    return (
        c1 + c2 * log_f - (c3 + c4 * log_f) * height_term + extra_db
    ) + (c5 - c6 * height_term) * log10(distance_m * 1e-3)


# propcore: kernel
cdef inline double breakpoint_m(
    double frequency_hz, double tx_height_m, double rx_height_m
) noexcept nogil:
    return 4.0 * tx_height_m * rx_height_m * frequency_hz / LIGHT_M_PER_S


# propcore: kernel
cdef inline double line_of_sight(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m
) noexcept nogil:
    cdef double knee_m = breakpoint_m(frequency_hz, tx_height_m, rx_height_m)
    cdef double log_d = log10(distance_m * 1e-3)
    cdef double log_f = log10(frequency_hz * 1e-9)
    cdef double log_hb = log10(tx_height_m)
    cdef double near_db = (81.14 + 39.40 * log_f - 0.09 * log_hb) + (15.80 - 5.73 * log_hb) * log_d
    cdef double far_db = (
        48.38 + 45.70 * log_f + 25.34 * log_hb - 20.0 * log10(rx_height_m * (1.0 / 1.6))
    ) + (32.10 + 13.90 * log_hb) * (log_d - log10(knee_m * 1e-3))
    return where(distance_m <= knee_m, near_db, far_db)
