"""Clutter and building entry: ITU-R P.2108 and P.2109."""

from propcore.native.maths cimport (
    PI,
    atan2,
    copysign,
    degrees,
    exp10,
    fabs,
    hypot,
    log,
    log10,
    maximum,
    minimum,
    normal_quantile,
    power,
    sqrt,
    tan,
    where,
)


# propcore: kernel
cdef inline double normal_score(double percent) noexcept nogil:
    # The nearer tail keeps the digits of a percentage next to 100.
    return copysign(normal_quantile(minimum(percent, 100.0 - percent) / 100.0), percent - 50.0)


# propcore: kernel
cdef inline double open_height_gain(
    double antenna_height_m, double frequency_hz, double clutter_height_m
) noexcept nogil:
    return where(
        antenna_height_m < clutter_height_m,
        (21.8 + 6.2 * log10(frequency_hz * 1e-9)) * log10(clutter_height_m / antenna_height_m),
        0.0,
    )


# propcore: kernel
cdef inline double street_height_gain(
    double antenna_height_m, double frequency_hz, double clutter_height_m, double street_width_m
) noexcept nogil:
    cdef double depth_m = clutter_height_m - antenna_height_m
    cdef double angle_deg = degrees(atan2(depth_m, street_width_m))
    cdef double nu = 0.342 * sqrt(frequency_hz * 1e-9 * depth_m * angle_deg) - 0.1
    return where(depth_m > 0.0, 0.87 + 20.0 * log10(hypot(nu, 1.0) + nu), 0.0)


cdef inline double blend_db(double long_path, double short_path, double score) noexcept nogil:
    """Join the two paths, each given as 10^(-0.2 L)."""
    cdef double both = long_path + short_path
    return score * sqrt(16.0 + 20.0 * short_path / both) - 5.0 * log10(both)


# propcore: kernel loops=score,distance_m+score
cdef inline double terrestrial(double distance_m, double frequency_hz, double score) noexcept nogil:
    cdef double log_f = log10(frequency_hz * 1e-9)
    cdef double long_path = power(exp10(-5.0 * log_f - 12.5) + 3.1622776601683796e-17, 0.4)
    cdef double at_1_km = exp10(-0.2 * (32.98 + 3.0 * log_f))
    return minimum(
        blend_db(long_path, at_1_km * power(distance_m * 1e-3, -4.78), score),
        blend_db(long_path, at_1_km * power(2.0, -4.78), score),
    )


# propcore: kernel loops=location_percent+score
cdef inline double earth_space(
    double elevation_deg, double frequency_hz, double location_percent, double score
) noexcept nogil:
    # The cotangent is written as the tangent of the complement, which is exact at the zenith.
    cdef double from_zenith = (90.0 - elevation_deg) / 90.0
    cdef double base = (
        -93.0 * power(frequency_hz * 1e-9, 0.175) * tan((PI / 2.0 - 0.05) * from_zenith)
    ) * log((100.0 - location_percent) / 100.0)
    return power(maximum(base, 1e-300), 0.5 * from_zenith) + (0.6 * score - 1.0)


# propcore: kernel loops=elevation_deg,frequency_hz
cdef inline double entry(
    double score, double frequency_hz, double elevation_deg,
    const double r, const double s, const double t, const double u, const double v,
    const double w, const double x, const double y, const double z
) noexcept nogil:
    cdef double log_f = log10(frequency_hz * 1e-9)
    cdef double a_db = (
        r + log_f * (s + log_f * t) + 0.212 * fabs(elevation_deg) + score * (u + v * log_f)
    )
    cdef double b_db = w + x * log_f + score * (y + z * log_f)
    return 10.0 * log10(exp10(0.1 * a_db) + exp10(0.1 * b_db) + 0.5011872336272722)


# propcore: kernel loops=floor
cdef inline double simple_entry(
    double frequency_hz, double floor, double floor_gain_db, const double at_1_mhz_db
) noexcept nogil:
    return (at_1_mhz_db - 7.9 * log10(frequency_hz * 1e-6)) - floor * floor_gain_db
