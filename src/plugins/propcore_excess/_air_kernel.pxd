"""The mean annual global atmosphere of ITU-R P.835."""

from propcore.native.maths cimport exp, log, maximum, minimum, sqrt, square, where


cdef inline double by_layer(
    double h_km, double a, double b, double c, double d, double e, double f, double g
) noexcept nogil:
    return where(
        h_km > 32.0,
        where(h_km > 51.0, where(h_km > 71.0, g, f), where(h_km > 47.0, e, d)),
        where(h_km > 20.0, c, where(h_km > 11.0, b, a)),
    )


cdef inline double vapor_pressure_hpa(double vapor_g_m3, double temperature_k) noexcept nogil:
    return vapor_g_m3 * temperature_k * (1.0 / 216.7)


cdef inline void global_profile(
    double height_km, double ground_km, double ground_g_m3,
    double *temperature_k, double *pressure_hpa, double *vapor_g_m3
) noexcept nogil:
    """The vapour starts from `ground_g_m3` at the height `ground_km`."""
    cdef double h_km = 6356.766 * height_km / (6356.766 + height_km)
    cdef double rise_km = h_km - by_layer(h_km, 0.0, 11.0, 20.0, 32.0, 47.0, 51.0, 71.0)
    cdef double base_k = by_layer(h_km, 288.15, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65)
    cdef double slope = by_layer(h_km, -6.5, 0.0, 1.0, 2.8, 0.0, -2.8, -2.0)
    cdef double base_hpa = by_layer(
        h_km, 1013.25, 226.3226, 54.74980, 8.680422, 1.109106, 0.6694167, 0.03956649
    )
    cdef double lower_k = base_k + slope * rise_km
    cdef double lower_log = -34.1632 * where(
        slope == 0.0, rise_km / base_k, log(lower_k / base_k) / slope
    )
    cdef double upper_k = 263.1905 - 76.3232 * sqrt(
        1.0 - square(maximum(height_km - 91.0, 0.0) * (1.0 / 19.9429))
    )
    cdef double upper_log = 95.571899 + height_km * (-4.011801 + height_km * (
        6.424731e-2 + height_km * (-4.789660e-4 + height_km * 1.340543e-6)
    ))
    cdef bint is_lower = height_km < 86.0
    cdef double t_k = where(is_lower, lower_k, upper_k)
    cdef double p_hpa = where(is_lower, base_hpa, 1.0) * exp(where(is_lower, lower_log, upper_log))
    temperature_k[0] = t_k
    pressure_hpa[0] = p_hpa
    # The mixing ratio stops falling at 2e-6, unless the air is drier than that to begin with.
    vapor_g_m3[0] = maximum(
        ground_g_m3 * exp(0.5 * (ground_km - height_km)),
        minimum((2e-6 * 216.7) * p_hpa / t_k, ground_g_m3),
    )
