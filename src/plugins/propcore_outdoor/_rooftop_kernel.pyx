"""Paths over rows of buildings and down into a street."""

from propcore.native.maths cimport (
    atan2, free_space_db, log10, maximum, minimum, radians, sin, sqrt, square, where
)


# propcore: kernel
cdef inline double ikegami(
    double distance_m, double frequency_hz, double rx_height_m, double roof_height_m,
    double street_width_m, double street_angle_deg, double reflection_loss_ratio
) noexcept nogil:
    cdef double excess = (
        frequency_hz * 1e-6 * square(roof_height_m - rx_height_m) * sin(radians(street_angle_deg))
        / (street_width_m * (1.0 + 3.0 / square(reflection_loss_ratio)))
    )
    return free_space_db(distance_m, frequency_hz) + (10.0 * log10(excess) - 5.8)


# propcore: kernel
cdef inline double horizon_m(double tx_height_m, double roof_height_m) noexcept nogil:
    return sqrt(17e6 * maximum(tx_height_m - roof_height_m, 0.0))


# propcore: kernel
cdef inline double buildings_db(
    double rx_height_m, double roof_height_m, double building_separation_m
) noexcept nogil:
    cdef double depth_m = roof_height_m - rx_height_m
    cdef double half_m = 0.5 * building_separation_m
    return (
        5.0 * log10(square(half_m) + square(depth_m)) - 9.0 * log10(building_separation_m)
        + 20.0 * log10(atan2(depth_m, half_m))
    )


# propcore: kernel
cdef inline double walfisch_bertoni(
    double distance_m, double frequency_hz, double tx_height_m, double roof_height_m,
    double buildings_db
) noexcept nogil:
    # The mast's height over the roofs, less what the earth's curvature takes.
    cdef double clearance_m = (tx_height_m - roof_height_m) - square(distance_m) * (1.0 / 17e6)
    return (
        89.55 + buildings_db + 21.0 * log10(frequency_hz * 1e-6)
    ) + 38.0 * log10(distance_m * 1e-3) - 18.0 * log10(clearance_m)


# propcore: kernel
cdef inline double roof_to_street_db(
    double frequency_hz, double rx_height_m, double roof_height_m, double street_width_m,
    double street_angle_deg, double rts_constant_db
) noexcept nogil:
    cdef double orientation_db = where(
        street_angle_deg < 35.0,
        -10.0 + 0.354 * street_angle_deg,
        where(
            street_angle_deg < 55.0,
            2.5 + 0.075 * (street_angle_deg - 35.0),
            4.0 - 0.114 * (street_angle_deg - 55.0),
        ),
    )
    return rts_constant_db + orientation_db + 10.0 * log10(
        frequency_hz * 1e-6 * square(roof_height_m - rx_height_m) / street_width_m
    )


# propcore: kernel
cdef inline double walfisch_ikegami(
    double distance_m, double los, double frequency_hz, double tx_height_m, double roof_height_m,
    double building_separation_m, double roof_to_street_db, const double city_factor
) noexcept nogil:
    cdef double log_d = log10(distance_m * 1e-3)
    cdef double log_f = log10(frequency_hz * 1e-6)
    cdef double above_m = maximum(tx_height_m - roof_height_m, 0.0)
    cdef double below_m = maximum(roof_height_m - tx_height_m, 0.0)
    cdef double kf = city_factor * (frequency_hz * (1.0 / 925e6) - 1.0) - 4.0
    cdef double fixed_db = (
        roof_to_street_db + 54.0 + kf * log_f
        - 9.0 * log10(building_separation_m * square(1.0 + above_m))
    )
    cdef double excess_db = (
        fixed_db + (0.8 / 500.0) * below_m * minimum(distance_m, 500.0)
        + (18.0 + 15.0 * below_m / roof_height_m) * log_d
    )
    return 20.0 * log_f + where(
        los > 0.0, 42.6 + 26.0 * log_d, 32.4 + 20.0 * log_d + maximum(excess_db, 0.0)
    )
