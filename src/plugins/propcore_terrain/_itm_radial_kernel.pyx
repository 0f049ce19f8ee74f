"""Longley-Rice to a receiver at every point of a radial, each reusing the work of the last.

Running sums give the mean elevation and the fitted lines, and the upper convex hull of the ground
holds every horizon. The earth's curvature follows the mean elevation, so it differs by receiver.
The hull is that of the most curved earth, whose corners include those of any flatter one.

`radial_flags` is zero, or the address of a uint16 for each point. A point whose flags come as zero
is skipped. The others get a bit for each warning on the profile, in the order of _itm.py.
"""

from libc.stdint cimport uint16_t, uint64_t, uintptr_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from propcore.native.abi cimport double_bits, whole_lanes
from propcore.native.maths cimport INFINITY, NAN, fabs, hypot, square, where
from propcore.native.profile cimport Profile, profile_at
from propcore_terrain._itm_attenuation cimport (
    Line,
    Path,
    Scatter,
    SightCurve,
    Terminal,
    diffraction_line,
    earliest_scatter_m,
    earth_curvature,
    estimate_horizons,
    irregularity_share,
    reference_db,
    scatter_line,
    sight_curve,
    smooth_horizon_m,
    smooth_horizons_m,
)
from propcore_terrain._itm_survey_kernel cimport (
    Deciles,
    Foregrounds,
    Window,
    can_survey,
    elevation_angle_rad,
    foregrounds,
    height_over_fit_m,
    interdecile_range_m,
    surface_refractivity,
)
from propcore_terrain._itm_variability cimport Quantile, quantile_loss_db

cdef enum:
    BLOCK = 16  # Receivers that go through the formulas together.


ctypedef struct Sum:
    # With its rounding error, or a short window far out would lose its digits.
    double value
    double error


ctypedef struct Point:
    Sum total  # Σz and Σiz over the points before this one.
    Sum moment
    double mean_elevation_m  # Of the path that ends here.


ctypedef struct Corner:
    double place
    double ground_m


ctypedef struct Radial:
    const double *z
    double spacing_m
    double tx_height_m
    double rx_height_m
    double most_curvature_per_m
    Point *points
    Corner *hull
    int corners
    int hull_end  # The last point that the hull has taken in.
    int tx_corner  # The horizons of the last receiver.
    int rx_corner
    Deciles deciles


ctypedef struct Radio:
    double f_mhz
    double masts_m2
    double resistance
    double reactance
    Quantile quantile


ctypedef struct Block:
    double distance_m[BLOCK]
    double refractivity_n[BLOCK]
    double curvature_per_m[BLOCK]
    double obstructed[BLOCK]
    double window_m[BLOCK]
    double irregularity_m[BLOCK]
    double tx_height_m[BLOCK]
    double tx_horizon_m[BLOCK]
    double tx_angle_rad[BLOCK]
    double rx_height_m[BLOCK]
    double rx_horizon_m[BLOCK]
    double rx_angle_rad[BLOCK]
    double smooth_m[BLOCK]
    double intercept_db[BLOCK]
    double slope_db_per_m[BLOCK]
    double sight_db_per_m[BLOCK]
    double sight_log_db[BLOCK]
    double scatter_m[BLOCK]
    double scatter_db_per_m[BLOCK]
    double loss_db[BLOCK]
    double warnings[BLOCK]


cdef inline Sum _plus(Sum before, double term) noexcept nogil:
    cdef double value = before.value + term, taken = value - before.value
    return Sum(value, before.error + ((before.value - (value - taken)) + (term - taken)))


cdef inline double _minus(Sum after, Sum before) noexcept nogil:
    return (after.value - before.value) + (after.error - before.error)


cdef inline double _mean_elevation_m(const Point *points, int n) noexcept nogil:
    cdef int tenth = n // 10
    return _minus(points[n - tenth + 1].total, points[tenth].total) / (n - 2 * tenth + 1)


cdef inline double _rise_m(const Radial *radial, Window window, int place) noexcept nogil:
    cdef const Point *before = &radial.points[window.first]
    cdef const Point *after = &radial.points[window.last + 1]
    cdef double total = _minus(after.total, before.total)
    cdef double moment = _minus(after.moment, before.moment) - window.first * total
    return height_over_fit_m(radial.z, window, total, moment, place)


cdef inline void _extend_hull(Radial *radial, int place) noexcept nogil:
    cdef Corner new = Corner(place, radial.z[place]), last, older
    cdef double bulge_m = 0.5 * radial.most_curvature_per_m * square(radial.spacing_m)
    cdef double behind, ahead
    while radial.corners >= 2:
        older, last = radial.hull[radial.corners - 2], radial.hull[radial.corners - 1]
        behind, ahead = last.place - older.place, new.place - last.place
        if (
            (last.ground_m - older.ground_m) * ahead - (new.ground_m - last.ground_m) * behind
            + bulge_m * behind * ahead * (behind + ahead)
        ) > 0.0:
            break
        radial.corners -= 1
    radial.hull[radial.corners] = new
    radial.corners += 1


cdef inline double _angle_rad(
    const Radial *radial, int corner, double eye, double eye_m, double curvature_per_m
) noexcept nogil:
    cdef Corner seen = radial.hull[corner]
    return elevation_angle_rad(
        seen.ground_m - eye_m, fabs(seen.place - eye) * radial.spacing_m, curvature_per_m
    )


cdef inline double _horizon_rad(
    const Radial *radial, int *corner, double eye, double eye_m, double curvature_per_m,
    double slack_rad
) noexcept nogil:
    """Move `corner` to the one that looks highest, and return its angle.

    On the hull's own earth the angle has one peak. On this one it is higher by up to the slack.
    """
    cdef int start = min(corner[0], radial.corners - 1), best = start, other
    cdef double highest = _angle_rad(radial, start, eye, eye_m, curvature_per_m), angle
    for other in range(start + 1, radial.corners):
        angle = _angle_rad(radial, other, eye, eye_m, curvature_per_m)
        if not angle + slack_rad >= highest:
            break
        best, highest = other if angle > highest else best, max(angle, highest)
    for other in range(start - 1, -1, -1):
        angle = _angle_rad(radial, other, eye, eye_m, curvature_per_m)
        if not angle + slack_rad >= highest:
            break
        best, highest = other if angle > highest else best, max(angle, highest)
    corner[0] = best
    return highest


cdef inline void _survey(Radial *radial, int n, Block *block, int k) noexcept nogil:
    """Fill place k of the block for the receiver at point n. Receivers come in order."""
    cdef double step_m = radial.spacing_m, curvature = block.curvature_per_m[k]
    cdef double tx_top_m = radial.z[0] + radial.tx_height_m
    cdef double rx_top_m = radial.z[n] + radial.rx_height_m
    cdef double slack_rad = 0.5 * (radial.most_curvature_per_m - curvature) * block.distance_m[k]
    cdef double tx_rad = -INFINITY, rx_rad = 0.0
    cdef int tx_horizon = n, rx_horizon = n
    while radial.hull_end < n - 1:
        radial.hull_end += 1
        _extend_hull(radial, radial.hull_end)
    if n > 1:
        tx_rad = _horizon_rad(radial, &radial.tx_corner, 0.0, tx_top_m, curvature, slack_rad)
    cdef bint obstructed = tx_rad > elevation_angle_rad(
        rx_top_m - tx_top_m, block.distance_m[k], curvature
    )
    if obstructed:
        rx_rad = _horizon_rad(radial, &radial.rx_corner, n, rx_top_m, curvature, slack_rad)
        tx_horizon = <int>radial.hull[radial.tx_corner].place
        rx_horizon = n - <int>radial.hull[radial.rx_corner].place
    block.obstructed[k] = obstructed
    block.tx_horizon_m[k], block.rx_horizon_m[k] = tx_horizon * step_m, rx_horizon * step_m
    block.tx_angle_rad[k], block.rx_angle_rad[k] = tx_rad, rx_rad

    cdef Foregrounds seen = foregrounds(
        n, step_m, radial.tx_height_m, radial.rx_height_m, tx_horizon, rx_horizon
    )
    block.tx_height_m[k] = radial.tx_height_m + _rise_m(radial, seen.tx, 0)
    block.rx_height_m[k] = radial.rx_height_m + _rise_m(radial, seen.rx, n)
    block.window_m[k] = (seen.end - seen.start) * step_m
    block.irregularity_m[k] = interdecile_range_m(
        radial.z, n, seen.start, seen.end, &radial.deciles
    )


cdef inline Path _path(const Block *block, int k, double f_mhz) noexcept nogil:
    cdef Path path
    path.tx = Terminal(block.tx_height_m[k], block.tx_horizon_m[k], block.tx_angle_rad[k])
    path.rx = Terminal(block.rx_height_m[k], block.rx_horizon_m[k], block.rx_angle_rad[k])
    path.irregularity_m, path.curvature_per_m = block.irregularity_m[k], block.curvature_per_m[k]
    path.f_mhz = f_mhz
    return path


cdef inline Line _line(const Block *block, int k) noexcept nogil:
    return Line(block.intercept_db[k], block.slope_db_per_m[k])


cdef inline double _terminal_warnings(Terminal end, double curvature_per_m) noexcept nogil:
    cdef double share = end.horizon_m / smooth_horizon_m(end.height_m, curvature_per_m)
    return (
        where(fabs(end.angle_rad) > 0.2, 1.0, 0.0) + where(share < 0.1, 2.0, 0.0)
        + where(share > 3.0, 4.0, 0.0)
    )


cdef inline double _warnings(
    const Path *path, double distance_m, double refractivity_n
) noexcept nogil:
    return (
        where(refractivity_n < 250.0, 1.0, 0.0)
        + where(distance_m < 5.0 * fabs(path.tx.height_m - path.rx.height_m), 2.0, 0.0)
        + 4.0 * _terminal_warnings(path.tx, path.curvature_per_m)
        + 32.0 * _terminal_warnings(path.rx, path.curvature_per_m)
    )


# propcore: vector
cdef void find_curvatures(size_t count, Block *block, double sea_level_n) noexcept nogil:
    """`refractivity_n` comes holding the mean elevations."""
    cdef size_t k
    for k in range(whole_lanes(count)):
        block.refractivity_n[k] = surface_refractivity(sea_level_n, block.refractivity_n[k])
        block.curvature_per_m[k] = earth_curvature(block.refractivity_n[k])


# propcore: vector
cdef void find_losses(size_t count, Block *block, const Radio *given) noexcept nogil:
    """Each range of (4.1) is worked out only if a receiver of the block may be in it."""
    cdef Radio radio = given[0]
    cdef double impedance = hypot(radio.resistance, radio.reactance), least_x, loss_db
    cdef uint64_t any_in_sight = 0, any_scatter = 0
    cdef Path path
    cdef Line line
    cdef SightCurve curve
    cdef Scatter scatter
    cdef size_t k
    for k in range(whole_lanes(count)):
        block.irregularity_m[k] /= irregularity_share(block.window_m[k])
        path = _path(block, k, radio.f_mhz)
        estimate_horizons(&path, block.distance_m[k], block.obstructed[k] == 0.0)
        block.tx_height_m[k], block.rx_height_m[k] = path.tx.height_m, path.rx.height_m
        block.tx_horizon_m[k], block.rx_horizon_m[k] = path.tx.horizon_m, path.rx.horizon_m
        block.tx_angle_rad[k], block.rx_angle_rad[k] = path.tx.angle_rad, path.rx.angle_rad
        block.warnings[k] = _warnings(&path, block.distance_m[k], block.refractivity_n[k])
    for k in range(whole_lanes(count)):
        path = _path(block, k, radio.f_mhz)
        line = diffraction_line(&path, radio.masts_m2, 10.0, impedance, &least_x)
        block.intercept_db[k], block.slope_db_per_m[k] = line.intercept_db, line.slope_db_per_m
        block.smooth_m[k] = smooth_horizons_m(&path)
        block.sight_db_per_m[k] = block.sight_log_db[k] = block.scatter_db_per_m[k] = 0.0
        block.scatter_m[k] = INFINITY
        any_in_sight |= double_bits(where(block.distance_m[k] < block.smooth_m[k], 1.0, 0.0))
        any_scatter |= double_bits(where(block.distance_m[k] > earliest_scatter_m(&path), 1.0, 0.0))
    if any_in_sight:
        for k in range(whole_lanes(count)):
            path = _path(block, k, radio.f_mhz)
            curve = sight_curve(&path, _line(block, k), radio.resistance, radio.reactance)
            block.sight_db_per_m[k] = curve.slope_db_per_m
            block.sight_log_db[k] = curve.log_slope_db
    if any_scatter:
        for k in range(whole_lanes(count)):
            path = _path(block, k, radio.f_mhz)
            scatter = scatter_line(&path, _line(block, k), block.refractivity_n[k])
            block.scatter_m[k], block.scatter_db_per_m[k] = scatter.start_m, scatter.slope_db_per_m
    for k in range(whole_lanes(count)):
        loss_db = reference_db(
            block.distance_m[k], block.smooth_m[k],
            SightCurve(block.sight_db_per_m[k], block.sight_log_db[k]), _line(block, k),
            Scatter(block.scatter_m[k], block.scatter_db_per_m[k]),
        )
        loss_db = quantile_loss_db(
            &radio.quantile, block.distance_m[k], loss_db, radio.f_mhz, block.tx_height_m[k],
            block.rx_height_m[k], block.irregularity_m[k],
        )
        block.loss_db[k] = where(
            (block.refractivity_n[k] >= 150.0) & (block.refractivity_n[k] <= 400.0), loss_db, NAN
        )


cdef inline void _sum_up(Radial *radial, int count, double sea_level_n) noexcept nogil:
    cdef Sum total = Sum(0.0, 0.0), moment = total
    cdef Point *points = radial.points
    cdef double highest_m = -INFINITY
    cdef int n
    points[0].total = points[0].moment = total
    for n in range(count):
        total, moment = _plus(total, radial.z[n]), _plus(moment, n * radial.z[n])
        points[n + 1].total, points[n + 1].moment = total, moment
    for n in range(count):
        points[n].mean_elevation_m = _mean_elevation_m(points, n)
        highest_m = max(highest_m, points[n].mean_elevation_m)
    radial.most_curvature_per_m = earth_curvature(surface_refractivity(sea_level_n, highest_m))


cdef inline void _walk(
    Radial *radial, int count, const Radio *radio, double sea_level_n, double *results,
    uint16_t *flags
) noexcept nogil:
    cdef Block block
    cdef int receivers[BLOCK]
    cdef int n = 1, k, taken
    memset(&block, 0, sizeof(Block))  # A short radial leaves some places unused.
    while n < count:
        taken = 0
        while n < count and taken < BLOCK:
            receivers[taken] = n
            taken += flags == NULL or flags[n] != 0
            n += 1
        for k in range(taken):
            block.distance_m[k] = receivers[k] * radial.spacing_m
            block.refractivity_n[k] = radial.points[receivers[k]].mean_elevation_m
        find_curvatures(BLOCK, &block, sea_level_n)
        for k in range(taken):
            _survey(radial, receivers[k], &block, k)
        find_losses(BLOCK, &block, radio)
        for k in range(taken):
            results[receivers[k]] = block.loss_db[k]
            if flags != NULL:
                flags[receivers[k]] = <uint16_t>block.warnings[k]


# propcore: kernel scalar
cdef double losses(
    double profile, double radial_results, double radial_flags, double frequency_hz,
    double tx_height_m, double rx_height_m, double refractivity_n, double resistance,
    double reactance, double time_deviate, double location_deviate, double situation_deviate,
    const double climate, const double mode, const double with_location,
    const double with_situation
) noexcept nogil:
    cdef const Profile *ground = profile_at(profile)
    cdef double *results = <double *><uintptr_t>radial_results
    cdef uint16_t *flags = <uint16_t *><uintptr_t>radial_flags
    cdef size_t n
    for n in range(ground.count):
        results[n] = NAN
    if not (can_survey(ground, tx_height_m, rx_height_m) and resistance > fabs(reactance)):
        return 0.0
    cdef Radio radio = Radio(
        1e-6 * frequency_hz, tx_height_m * rx_height_m, resistance, reactance,
        Quantile(
            climate, mode, with_location, with_situation,
            time_deviate, location_deviate, situation_deviate,
        ),
    )
    cdef Radial radial = Radial(
        z=ground.elevation_m, spacing_m=ground.spacing_m,
        tx_height_m=tx_height_m, rx_height_m=rx_height_m, most_curvature_per_m=0.0,
        points=<Point *>malloc((ground.count + 1) * sizeof(Point)),
        hull=<Corner *>malloc(ground.count * sizeof(Corner)),
        corners=0, hull_end=0, tx_corner=0, rx_corner=0, deciles=Deciles(0.0, 0.0),
    )
    if radial.points != NULL and radial.hull != NULL:
        _sum_up(&radial, ground.count, refractivity_n)
        _walk(&radial, ground.count, &radio, refractivity_n, results, flags)
    free(radial.points)
    free(radial.hull)
    return 0.0
