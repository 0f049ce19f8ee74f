"""The reference atmospheres of ITU-R P.835."""

from propcore.native.maths cimport exp, maximum, minimum, where


# propcore: kernel
cdef inline void global_air(
    double height_m, double *temperature_k, double *pressure_hpa, double *vapor_g_m3
) noexcept nogil:
    global_profile(height_m / 1e3, 0.0, 7.5, temperature_k, pressure_hpa, vapor_g_m3)


# propcore: kernel
cdef inline double dry_pressure(
    double pressure_hpa, double temperature_k, double water_vapor_g_m3
) noexcept nogil:
    return pressure_hpa - vapor_pressure_hpa(water_vapor_g_m3, temperature_k)


# propcore: kernel
cdef inline double temperature_piece(
    double height_m, double below_k, const double start_km,
    const double t0, const double t1, const double t2, const double t3,
    const double swing_k, const double rate_per_km
) noexcept nogil:
    cdef double x = height_m / 1e3 - start_km
    cdef double own_k = t0 + x * (t1 + x * (t2 + x * t3)) + swing_k * exp(rate_per_km * x)
    return where(x >= 0.0, own_k, below_k)


# propcore: kernel
cdef inline double seasonal_pressure(
    double height_m, const double p0, const double p1, const double p2,
    const double middle_per_km, const double upper_per_km
) noexcept nogil:
    cdef double h_km = height_m / 1e3
    cdef double low_km = minimum(h_km, 10.0)
    cdef double upper_km = maximum(h_km - 72.0, 0.0)
    return (p0 + low_km * (p1 + low_km * p2)) * exp(
        -middle_per_km * (h_km - low_km - upper_km) - upper_per_km * upper_km
    )


# propcore: kernel
cdef inline double seasonal_vapor(
    double height_m, const double top_km, const double ground_g_m3,
    const double c1, const double c2, const double c3, const double c4
) noexcept nogil:
    cdef double h = height_m / 1e3
    return where(h <= top_km, ground_g_m3 * exp(h * (c1 + h * (c2 + h * (c3 + h * c4)))), 0.0)
