"""Outdoor-to-indoor loss: 3GPP TR 38.901 clause 7.4.3, and what mmMAGIC adds to its walls."""

from propcore.native.maths cimport exp10, fabs, log10, maximum, sqrt


# propcore: kernel
cdef inline double outer_wall_db(
    double frequency_hz, const double window_share, const double window_db,
    const double window_db_per_ghz, const double solid_db, const double solid_db_per_ghz
) noexcept nogil:
    cdef double through_window_db = window_db + (window_db_per_ghz * 1e-9) * frequency_hz
    cdef double through_solid_db = solid_db + (solid_db_per_ghz * 1e-9) * frequency_hz
    return 5.0 + through_window_db - 10.0 * log10(
        window_share + (1.0 - window_share) * exp10(0.1 * (through_window_db - through_solid_db))
    )


# propcore: kernel loops=wall_db
cdef inline double entry_db(double indoor_distance_m, double wall_db) noexcept nogil:
    return wall_db + 0.5 * indoor_distance_m


# propcore: kernel
cdef inline double smaller_of_two_m(double uniform, double max_indoor_distance_m) noexcept nogil:
    # The smaller of two uniform draws has the distribution 1 - (1 - x)^2, so one draw will do.
    return max_indoor_distance_m * (1.0 - sqrt(1.0 - uniform))


# propcore: kernel loops=indoor_distance_m+room_depth_m+indoor_db_per_m
cdef inline double mmmagic_entry_db(
    double indoor_distance_m, double elevation_deg, double room_depth_m, double indoor_db_per_m,
    double wall_db
) noexcept nogil:
    return (wall_db + fabs(elevation_deg) * (20.0 / 90.0)) + indoor_db_per_m * maximum(
        indoor_distance_m - room_depth_m, 0.0
    )


# propcore: kernel
cdef inline double mmmagic_sigma_db(double frequency_hz) noexcept nogil:
    return 4.0 + 1e-10 * frequency_hz
