"""The closed-form steps of P.1812 and P.452. Equations are numbered as in P.1812-8.

The Recommendations count in kilometres, gigahertz and milliradians; arguments here are in SI units.
"""

from propcore.native.maths cimport (
    asin,
    atan,
    clip,
    copysign,
    cos,
    degrees,
    exp,
    exp10,
    fabs,
    hypot,
    log,
    log10,
    maximum,
    minimum,
    power,
    radians,
    sin,
    sqrt,
    square,
    where,
)


cdef inline double switch(double x) noexcept nogil:
    """(1 - tanh x) / 2, which falls from 1 to 0."""
    return 1.0 / (1.0 + exp(2.0 * x))


cdef inline double soft_excess_db(double a_db, double b_db, double scale_db) noexcept nogil:
    """By how much scale ln(exp(a / scale) + exp(b / scale)) exceeds the larger. Never overflows."""
    return scale_db * log(1.0 + exp(-fabs(a_db - b_db) / scale_db))


cdef inline double inverse_normal(double percent) noexcept nogil:
    """The approximation of Attachment 2, positive below 50 %."""
    cdef double smaller = where(percent > 50.0, 100.0 - percent, percent)
    # The Recommendation stops at a probability of 1e-6, where t has this value.
    cdef double t = minimum(sqrt(-2.0 * log(0.01 * smaller)), 5.256521769756932)
    cdef double tail = t - ((0.010328 * t + 0.802853) * t + 2.515516698) / (
        ((0.001308 * t + 0.189269) * t + 1.432788) * t + 1.0
    )
    return tail * copysign(1.0, 50.0 - percent)


# propcore: kernel
cdef inline double median_radius_m(double refractivity_lapse_n_per_km) noexcept nogil:
    """Equations (6) and (7a)."""
    return 6371e3 * 157.0 / (157.0 - refractivity_lapse_n_per_km)


# propcore: kernel
cdef inline void heading(
    double rx_latitude_deg, double rx_longitude_deg, double tx_latitude_deg,
    double tx_longitude_deg, double *polar, double *northward
) noexcept nogil:
    """The parts along the earth's axis of the transmitter's place and of the path's direction."""
    cdef double apart = radians(rx_longitude_deg - tx_longitude_deg)
    cdef double tx_cosine = cos(radians(tx_latitude_deg))
    cdef double rx_cosine = cos(radians(rx_latitude_deg))
    cdef double rx_sine = sin(radians(rx_latitude_deg))
    polar[0] = sin(radians(tx_latitude_deg))
    cdef double north = tx_cosine * rx_sine - polar[0] * rx_cosine * cos(apart)
    cdef double size = hypot(north, rx_cosine * sin(apart))
    northward[0] = where(size < 1e-12, 0.0, tx_cosine * north / size)


# propcore: kernel
cdef inline double center_latitude_deg(
    double distance_m, double polar, double northward
) noexcept nogil:
    cdef double arc = distance_m * (0.5 / 6371e3)
    return degrees(asin(clip(polar * cos(arc) + northward * sin(arc), -1.0, 1.0)))


# propcore: kernel
cdef inline void ducting_incidence(
    double latitude_deg, double longest_land_m, double longest_inland_m, double *percent,
    double *tau
) noexcept nogil:
    """Equations (2) to (5)."""
    cdef double latitude = fabs(latitude_deg)
    tau[0] = 1.0 - exp(-4.12e-4 * power(1e-3 * longest_inland_m, 2.41))
    cdef double log_mu1 = minimum(0.0, 0.2 * log10(
        exp10(-1e-3 * longest_land_m / (16.0 - 6.6 * tau[0])) + exp10(-2.48 - 1.77 * tau[0])
    ))
    cdef bint polar = latitude > 70.0
    percent[0] = where(polar, 4.17, 1.0) * exp10(where(
        polar, 1.3 * log_mu1, 1.67 - 0.015 * latitude + (0.065 + 0.0176 * latitude) * log_mu1
    ))


# propcore: kernel
cdef inline void angles(
    double tx_slope, double rx_slope, double distance_m, double climb_m, double radius_m,
    double *tx_rad, double *rx_rad, double *path_rad, double *line_of_sight
) noexcept nogil:
    """The elevations of the horizons and the angular distance: equations (73) to (82)."""
    cdef double ray_slope = climb_m / distance_m
    cdef double half_arc = 0.5 * distance_m / radius_m
    tx_rad[0] = atan(maximum(tx_slope, 0.0) + ray_slope - half_arc)
    rx_rad[0] = atan(maximum(rx_slope, 0.0) - ray_slope - half_arc)
    path_rad[0] = 2.0 * half_arc + tx_rad[0] + rx_rad[0]
    line_of_sight[0] = where(tx_slope > 0.0, 0.0, 1.0)


# propcore: kernel
cdef inline double free_space(double slant_m, double frequency_hz) noexcept nogil:
    """Equation (8), with its rounded constant."""
    return 92.4 + 20.0 * log10(1e-12 * slant_m * frequency_hz)


# propcore: kernel
cdef inline double line_of_sight(double percent, double free_db, double horizons_m) noexcept nogil:
    """With multipath and focusing: equations (9) to (11)."""
    return free_db + 2.6 * (1.0 - exp(-1e-4 * horizons_m)) * log10(percent / 50.0)


# propcore: kernel
cdef inline void diffraction(
    double time_percent, double incidence_percent, double median_db, double anomalous_db,
    double *loss_db, double *anomaly
) noexcept nogil:
    """Equations (40) and (41)."""
    cdef double ratio = inverse_normal(time_percent) / inverse_normal(incidence_percent)
    anomaly[0] = where(
        time_percent == 50.0, 0.0, where(time_percent > incidence_percent, ratio, 1.0)
    )
    loss_db[0] = median_db + anomaly[0] * (anomalous_db - median_db)


# propcore: kernel loops=distance_m+path_rad
cdef inline double troposcatter(
    double time_percent, double distance_m, double path_rad, double frequency_hz,
    double refractivity_n, const double constant_db, const double spread_db
) noexcept nogil:
    """Equations (44) and (45)."""
    return (
        constant_db
        + 25.0 * log10(1e-9 * frequency_hz) - 2.5 * square(log10(0.5e-9 * frequency_hz))
        + 20.0 * log10(1e-3 * distance_m) + 573.0 * path_rad - 0.15 * refractivity_n
        - spread_db * power(log10(50.0 / time_percent), 0.7)
    )


# propcore: kernel
cdef inline double duct_entry(
    double horizon_rad, double horizon_m, double altitude_m, double coast_m, double sea_fraction,
    double radius_m, double frequency_hz
) noexcept nogil:
    """What one end adds to the ducting loss: (48), (49) and its share of (50) to (52)."""
    cdef double f_ghz = 1e-9 * frequency_hz
    cdef double root = power(f_ghz, 1.0 / 3.0)
    cdef double duct_mrad = minimum(1e3 * horizon_rad, 1e-4 * horizon_m)
    cdef double shielded_mrad = 1e3 * horizon_rad - duct_mrad
    cdef double shielding_db = (
        20.0 * log10(1.0 + 0.361 * shielded_mrad * sqrt(1e-3 * f_ghz * horizon_m))
        + 0.264 * shielded_mrad * root
    )
    # Even points often make the fraction exactly three quarters, but for rounding.
    cdef double reach_m = where(sea_fraction > 0.75 - 1e-12, minimum(horizon_m, 5e3), -1.0)
    cdef double coupling_db = 6.0 * exp(-0.25e-6 * square(coast_m)) * switch(
        0.07 * (altitude_m - 50.0)
    )
    coupling_db = where(coast_m <= reach_m, coupling_db, 0.0)
    return shielding_db - coupling_db + 5e-8 * radius_m * root * duct_mrad


# propcore: kernel
cdef inline void duct_chance(
    double distance_m, double horizons_m, double tx_duct_m, double rx_duct_m, double roughness_m,
    double radius_m, double incidence_percent, double tau, double *log_beta, double *gamma
) noexcept nogil:
    """Equations (53a) to (56). Beta stays a logarithm, since mountains make it vanish."""
    cdef double d_km = 1e-3 * distance_m
    cdef double alpha = maximum(-0.6 - 3.5e-9 * power(d_km, 3.1) * tau, -3.4)
    cdef double reach = 0.5 * square(distance_m / (sqrt(tx_duct_m) + sqrt(rx_duct_m))) / radius_m
    cdef double between_km = minimum(1e-3 * (distance_m - horizons_m), 40.0)
    cdef double ln_mu3 = -4.6e-5 * maximum(roughness_m - 10.0, 0.0) * (43.0 + 6.0 * between_km)
    cdef double b = (
        log10(incidence_percent) + minimum(alpha * log10(reach), 0.0) + 0.4342944819032518 * ln_mu3
    )
    log_beta[0] = b
    gamma[0] = 1.076 * exp(
        -1.012 * log(2.0058 - b) - (9.51 - 4.8 * b + 0.198 * b * b) * 1e-6 * power(d_km, 1.13)
    )


# propcore: kernel loops=distance_m+horizons_m+entries_db+log_beta+gamma
cdef inline double ducting(
    double time_percent, double distance_m, double horizons_m, double entries_db, double log_beta,
    double gamma, double frequency_hz
) noexcept nogil:
    """Equations (46), (47) and (53). The earth's radius cancels in the path's share of (50)."""
    cdef double f_ghz = 1e-9 * frequency_hz
    cdef double log_ratio = log10(time_percent) - log_beta
    return (
        102.45 + 20.0 * log10(1e-3 * f_ghz * horizons_m) + entries_db
        + where(frequency_hz < 0.5e9, 45.375 - 137.0 * f_ghz + 92.5 * square(f_ghz), 0.0)
        + 5e-5 * power(f_ghz, 1.0 / 3.0) * distance_m
        - 12.0 + (1.2 + 3.7e-6 * distance_m) * log_ratio + 12.0 * exp10(gamma * log_ratio)
    )


# propcore: kernel
cdef inline double clear_path(
    double time_percent, double incidence_percent, double anomaly, double sight_db,
    double anomalous_sight_db, double median_db, double diffraction_db, double sea_fraction
) noexcept nogil:
    """Line of sight with diffraction over the land only: equation (59)."""
    cdef double land_db = (1.0 - sea_fraction) * diffraction_db
    return where(
        time_percent < incidence_percent,
        sight_db + land_db,
        median_db + (anomalous_sight_db + land_db - median_db) * anomaly,
    )


# propcore: kernel
cdef inline double all_mechanisms(
    double clear_db, double sight_db, double diffraction_db, double ducting_db, double scatter_db,
    double distance_m, double shadow_rad
) noexcept nogil:
    """Equations (57), (58) and (60) to (63). Half of `clear_db` counts at no `shadow_rad`."""
    cdef double diffracted_db = sight_db + diffraction_db
    cdef double ducted_db = (
        maximum(ducting_db, sight_db) + soft_excess_db(ducting_db, sight_db, 2.5)
    )
    cdef double beyond_db = minimum(ducted_db, diffracted_db)
    beyond_db += (diffracted_db - beyond_db) * switch(1.5 * (distance_m / 20e3 - 1.0))
    cdef double blended_db = beyond_db + (clear_db - beyond_db) * switch(8e3 * shadow_rad)
    # The scale is 5 / ln 10.
    return (
        minimum(blended_db, scatter_db) - soft_excess_db(blended_db, scatter_db, 2.171472409516259)
    )


# propcore: kernel
cdef inline double location_sigma_db(
    double rx_clutter_m, double rx_height_m, double frequency_hz
) noexcept nogil:
    """Equations (64) to (66), for squares of 100 m."""
    cdef double among_clutter = clip(1.0 - 0.1 * (rx_height_m - rx_clutter_m), 0.0, 1.0)
    return (0.52 + 0.024e-9 * frequency_hz) * power(100.0, 0.28) * among_clutter


# propcore: kernel loops=median_db+sight_db+spread_db
cdef inline void at_locations(
    double location_percent, double median_db, double sight_db, double spread_db,
    double frequency_hz, double *loss_db, double *field_dbuv_m
) noexcept nogil:
    """Equations (69) and (70)."""
    loss_db[0] = maximum(sight_db, median_db - inverse_normal(location_percent) * spread_db)
    field_dbuv_m[0] = 199.36 + 20.0 * log10(1e-9 * frequency_hz) - loss_db[0]


# propcore: kernel
cdef inline double aperture_coupling(double tx_gain_dbi, double rx_gain_dbi) noexcept nogil:
    """Equation (45b) of P.452-18."""
    return 0.051 * exp(0.055 * (tx_gain_dbi + rx_gain_dbi))


# propcore: kernel
cdef inline double between_fifths(
    double share, double y0, double y1, double y2, double y3, double y4, double y5
) noexcept nogil:
    """Newton's polynomial through values at shares of 0, 1/5, ... 1."""
    cdef double t = 5.0 * share
    cdef double rest = (y5 - 5.0 * (y4 - y1) + 10.0 * (y3 - y2) - y0) / 120.0
    rest = (y4 - 4.0 * (y3 + y1) + 6.0 * y2 + y0) / 24.0 + (t - 4.0) * rest
    rest = (y3 - 3.0 * (y2 - y1) - y0) / 6.0 + (t - 3.0) * rest
    rest = (y2 - 2.0 * y1 + y0) / 2.0 + (t - 2.0) * rest
    return y0 + t * (y1 - y0 + (t - 1.0) * rest)
