"""ITU-R P.1546-6: what it takes from a profile, and its corrections. Equations are Annex 5's."""

from propcore.native.maths cimport (
    INFINITY,
    atan,
    clip,
    copysign,
    degrees,
    hypot,
    log,
    log10,
    maximum,
    minimum,
    power,
    sqrt,
    square,
    where,
)
from propcore.native.profile cimport INLAND, Profile, profile_at
from propcore_terrain._p1546_steps cimport (
    clear_path_km,
    edge_loss_db,
    free_field_dbuv_m,
    sea_enhancement_db,
)

# A sample this close to the end of a stretch lies within it, however its distance was rounded.
cdef double SLACK_M = 1e-6


cdef inline size_t _count_below(const Profile *path, double distance_m) noexcept nogil:
    cdef size_t low = 0, high = path.count, middle
    while low < high:
        middle = (low + high) // 2
        if path.distance_m[middle] < distance_m:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline double _mean_ground_m(const Profile *path) noexcept nogil:
    """Section 3: over 3 km to 15 km, or over the last four fifths of a shorter path."""
    cdef const double *x = path.distance_m
    cdef const double *h = path.elevation_m
    cdef double end_m = minimum(x[path.count - 1], 15e3)
    cdef size_t first = _count_below(path, 0.2 * end_m - SLACK_M)
    cdef size_t stop = _count_below(path, end_m + SLACK_M)
    cdef size_t k
    cdef double area = 0.0
    if stop < first + 2:
        k = max(_count_below(path, 0.6 * end_m), <size_t>1)
        return h[k] + (h[k - 1] - h[k]) * (x[k] - 0.6 * end_m) / (x[k] - x[k - 1])
    for k in range(first + 1, stop):
        area += (h[k - 1] + h[k]) * (x[k] - x[k - 1])
    return 0.5 * area / (x[stop - 1] - x[first])


cdef inline double _steepest_deg(
    const Profile *path, size_t terminal, double height_m, size_t first, size_t stop
) noexcept nogil:
    """The elevation that clears these points, over a flat earth."""
    cdef double top_m = path.elevation_m[terminal] + height_m
    cdef double origin_m = path.distance_m[terminal]
    cdef double side = 1.0 if terminal == 0 else -1.0
    cdef double slope = -INFINITY, rise_m, run_m
    cdef size_t k
    for k in range(first, stop):
        rise_m, run_m = path.elevation_m[k] - top_m, side * (path.distance_m[k] - origin_m)
        if rise_m > slope * run_m:
            slope = rise_m / run_m
    return degrees(atan(slope))


cdef inline double _sea_fraction(const Profile *path) noexcept nogil:
    """Coastal land counts as sea. A point stands for half of the interval on either side."""
    cdef double sea_m = 0.0, land_m = 0.0, span_m
    cdef size_t k, last = path.count - 1
    if path.zone == NULL:
        return 0.0
    for k in range(path.count):
        span_m = path.distance_m[k + (k < last)] - path.distance_m[k - (k > 0)]
        if path.zone[k] == INLAND:
            land_m += span_m
        else:
            sea_m += span_m
    return sea_m / (sea_m + land_m)


# propcore: kernel scalar
cdef inline void survey(
    double profile,
    double tx_height_m,
    double rx_height_m,
    const double usual_clutter_m,
    double *effective_height_m,
    double *tx_clearance_angle_deg,
    double *rx_clearance_angle_deg,
    double *ground_rise_m,
    double *sea_fraction,
    double *tx_clutter_height_m,
    double *rx_clutter_height_m,
) noexcept nogil:
    cdef const Profile *path = profile_at(profile)
    cdef size_t last = path.count - 1
    cdef size_t tx_stop = max(_count_below(path, 15e3 + SLACK_M), <size_t>2)
    cdef size_t rx_first = min(_count_below(path, path.distance_m[last] - 16e3 - SLACK_M), last - 1)
    effective_height_m[0] = tx_height_m + path.elevation_m[0] - _mean_ground_m(path)
    tx_clearance_angle_deg[0] = _steepest_deg(path, 0, tx_height_m, 1, tx_stop)
    rx_clearance_angle_deg[0] = _steepest_deg(path, last, rx_height_m, rx_first, last)
    ground_rise_m[0] = path.elevation_m[last] - path.elevation_m[0]
    sea_fraction[0] = _sea_fraction(path)
    tx_clutter_height_m[0] = 0.0 if path.clutter_m == NULL else path.clutter_m[0]
    rx_clutter_height_m[0] = usual_clutter_m if path.clutter_m == NULL else path.clutter_m[last]


# propcore: kernel
cdef inline double blended_height_m(
    double distance_m, double tx_height_m, double effective_height_m
) noexcept nogil:
    """Equations (4) and (5)."""
    return tx_height_m + (effective_height_m - tx_height_m) * (
        maximum(distance_m - 3e3, 0.0) * (1.0 / 12e3)
    )


# propcore: kernel loops=distance_m+short_path_height_m
cdef inline double curve_height_m(
    double distance_m, double short_path_height_m, double effective_height_m, double sea_fraction
) noexcept nogil:
    """Section 3: h1."""
    return where(
        (distance_m >= 15e3) | (sea_fraction == 1.0), effective_height_m, short_path_height_m
    )


# propcore: kernel
cdef inline double height_over_sea_m(double effective_height_m, double sea_fraction) noexcept nogil:
    """h1 of an all-sea path. Any other path gets a height that meets the limits."""
    return where(sea_fraction == 1.0, effective_height_m, 10.0)


# propcore: kernel
cdef inline double drop_m(
    double ground_rise_m, double tx_height_m, double rx_height_m
) noexcept nogil:
    return tx_height_m - rx_height_m - ground_rise_m


# propcore: kernel
cdef inline double ceiling_dbuv_m(
    double distance_m, double drop_m, double time_percent, double sea_fraction
) noexcept nogil:
    """Equations (1), (42) and (37)."""
    return 166.9 - 10.0 * log10(square(distance_m) + square(drop_m)) + (
        sea_fraction * sea_enhancement_db(distance_m * 1e-3, time_percent)
    )


cdef inline double _gain_per_decade_db(double frequency_hz) noexcept nogil:
    return 3.2 + 6.2 * log10(frequency_hz * 1e-6)


cdef inline double _clutter_nu(double frequency_hz, double depth_m) noexcept nogil:
    """The edge of clutter 27 m away, which stands `depth_m` above the antenna."""
    return copysign(
        0.0108e-3 * sqrt(frequency_hz * depth_m * degrees(atan(depth_m * (1.0 / 27.0)))), depth_m
    )


# propcore: kernel
cdef inline double open_rx_gain_db(double rx_height_m, double frequency_hz) noexcept nogil:
    """Equation (28b), from 10 m."""
    return _gain_per_decade_db(frequency_hz) * log10(0.1 * rx_height_m)


# propcore: kernel loops=distance_m+h1_m
cdef inline double cluttered_rx_gain_db(
    double distance_m,
    double h1_m,
    double rx_height_m,
    double rx_clutter_height_m,
    double frequency_hz,
) noexcept nogil:
    """Equations (27) and (28). Up to 40 m the field is that of free space, whatever this is."""
    cdef double clutter_m = maximum(
        rx_clutter_height_m
        + 15.0 * (rx_clutter_height_m - h1_m) / (maximum(distance_m, 40.0) - 15.0),
        1.0,
    )
    cdef bint below = rx_height_m < clutter_m
    cdef double edge_db = 6.03 - edge_loss_db(_clutter_nu(frequency_hz, clutter_m - rx_height_m))
    cdef double height_ratio = where(below, 1.0, rx_height_m / clutter_m)
    return where(below, edge_db, 0.0) + _gain_per_decade_db(frequency_hz) * log10(
        height_ratio * minimum(0.1 * clutter_m, 1.0)
    )


# propcore: kernel loops=distance_m+h1_m
cdef inline double shore_rx_gain_db(
    double h1_m, double distance_m, double rx_height_m, double frequency_hz, double gain_db
) noexcept nogil:
    """Equations (29), where `gain_db` is that of (28b)."""
    cdef double d_km = distance_m * 1e-3
    cdef double clear_km = clear_path_km(frequency_hz * 1e-6, h1_m, rx_height_m)
    cdef double clear_10_km = clear_path_km(frequency_hz * 1e-6, h1_m, 10.0)
    cdef double share = log(d_km / clear_km) / maximum(log(clear_10_km / clear_km), 1e-100)
    # The gain of an antenna above 10 m is positive, and applies in full at any distance.
    return maximum(gain_db, 0.0) + minimum(gain_db, 0.0) * clip(share, 0.0, 1.0)


# propcore: kernel
cdef inline double tx_clutter_gain_db(
    double tx_clutter_height_m, double tx_height_m, double frequency_hz
) noexcept nogil:
    """Equations (30), where there is clutter."""
    cdef double nu = _clutter_nu(frequency_hz, tx_clutter_height_m - tx_height_m)
    return 0.0 - where(tx_clutter_height_m == 0.0, 0.0, edge_loss_db(nu))


# propcore: kernel
cdef inline double clearance_gain_db(
    double rx_clearance_angle_deg, double frequency_hz
) noexcept nogil:
    """Equations (32)."""
    cdef double root_f = sqrt(frequency_hz * 1e-6)
    return edge_loss_db(0.036 * root_f) - edge_loss_db(
        0.065 * clip(rx_clearance_angle_deg, 0.55, 40.0) * root_f
    )


# propcore: kernel
cdef inline double area_sigma_db(
    double area_width_m, double frequency_hz, const double usual_sigma_db
) noexcept nogil:
    """Equation (34), where the area is known."""
    return (0.024e-9 * frequency_hz + 0.52) * power(area_width_m, 0.28) + where(
        area_width_m == 0.0, usual_sigma_db, 0.0
    )


# propcore: kernel loops=distance_m+tx_clearance_angle_deg+rx_clearance_angle_deg
cdef inline double scatter_field_dbuv_m(
    double distance_m,
    double tx_clearance_angle_deg,
    double rx_clearance_angle_deg,
    double frequency_hz,
    double time_percent,
) noexcept nogil:
    """Equations (35) and (36), with N0 = 325."""
    cdef double d_km = maximum(distance_m * 1e-3, 1.0)
    cdef double angle_deg = maximum(
        degrees(d_km * (0.75 / 6370.0)) + tx_clearance_angle_deg + rx_clearance_angle_deg, 0.0
    )
    cdef double log_f = log10(frequency_hz * 1e-6)
    cdef double time_gain_db = 10.1 * power(maximum(log10(50.0 / time_percent), 0.0), 0.7)
    return (73.15 - 5.0 * log_f + 2.5 * square(log_f - 3.3) + time_gain_db) - (
        20.0 * log10(d_km) + 10.0 * angle_deg
    )


# propcore: kernel loops=curve_field_dbuv_m+scatter_field_dbuv_m
cdef inline double corrected_field_dbuv_m(
    double curve_field_dbuv_m,
    double clearance_gain_db,
    double scatter_field_dbuv_m,
    double rx_height_gain_db,
    double tx_clutter_gain_db,
) noexcept nogil:
    """Annex 6, steps 12 to 15."""
    return maximum(curve_field_dbuv_m + clearance_gain_db, scatter_field_dbuv_m) + (
        rx_height_gain_db + tx_clutter_gain_db
    )


# propcore: kernel loops=distance_m+level_dbuv_m
cdef inline double median_field_dbuv_m(
    double distance_m, double level_dbuv_m, double drop_m
) noexcept nogil:
    """Equations (37) and (38): the slope of the path, and the way to free space below 1 km."""
    cdef double log_slope = log10(square(distance_m) + square(drop_m))
    cdef double log_near = log10(1600.0 + square(drop_m))
    cdef double log_far = log10(1e6 + square(drop_m))
    cdef double near = free_field_dbuv_m(1e-3 * hypot(40.0, drop_m))
    cdef double far = level_dbuv_m + 60.0 - 10.0 * log_far
    return where(
        distance_m >= 1e3,
        level_dbuv_m + 20.0 * log10(distance_m) - 10.0 * log_slope,
        where(
            distance_m > 40.0,
            near + (far - near) * (log_slope - log_near) * (1.0 / (log_far - log_near)),
            166.9 - 10.0 * log_slope,
        ),
    )


# propcore: kernel loops=median_dbuv_m+ceiling_dbuv_m
cdef inline double limited_field_dbuv_m(
    double median_dbuv_m, double location_gain_db, double ceiling_dbuv_m
) noexcept nogil:
    return minimum(median_dbuv_m + location_gain_db, ceiling_dbuv_m)


# propcore: kernel
cdef inline double field_to_loss_db(
    double field_dbuv_m, double frequency_hz, const double offset_db
) noexcept nogil:
    """Equation (40), for 1 kW e.r.p."""
    return (offset_db + 20.0 * log10(frequency_hz * 1e-6)) - field_dbuv_m


# propcore: kernel
cdef inline double field_at_power_dbuv_m(double field_dbuv_m, double power_w) noexcept nogil:
    """From the field for 1 kW."""
    return field_dbuv_m + 10.0 * log10(power_w * 1e-3)
