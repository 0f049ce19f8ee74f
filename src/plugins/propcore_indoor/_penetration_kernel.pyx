"""COST 231 building penetration (final report, section 4.6)."""

from propcore.native.maths cimport log10, maximum, square


# propcore: kernel
cdef inline double lit_wall(
    double distance_m, double frequency_hz, double perpendicular_distance_m,
    double indoor_distance_m, double internal_walls, double external_wall_loss_db,
    double internal_wall_loss_db, double grazing_loss_db, double attenuation_db_per_m
) noexcept nogil:
    cdef double grazing = square(1.0 - perpendicular_distance_m / distance_m)
    cdef double inside_db = maximum(
        internal_wall_loss_db * internal_walls,
        (attenuation_db_per_m * (indoor_distance_m - 2.0)) * grazing,
    )
    return (
        (32.4 + 20.0 * log10(frequency_hz * 1e-9) + external_wall_loss_db)
        + 20.0 * log10(distance_m + indoor_distance_m) + grazing_loss_db * grazing + inside_db
    )


# propcore: kernel loops=indoor_distance_m
cdef inline double shadowed_wall(
    double outside_loss_db, double indoor_distance_m, double internal_walls,
    double external_wall_loss_db, double internal_wall_loss_db, double multipath_loss_db,
    double attenuation_db_per_m, double height_above_reference_m, double height_gain_db_per_m
) noexcept nogil:
    return outside_loss_db + maximum(
        internal_wall_loss_db * internal_walls, attenuation_db_per_m * indoor_distance_m
    ) + (
        external_wall_loss_db + multipath_loss_db - height_gain_db_per_m * height_above_reference_m
    )
