"""What Bullington's method, P.452 and P.1812 take from a profile. Nothing here needs a frequency.

Heights are measured from the straight ray between the antennas, with the earth's bulge added to the
ground. An *excess slope* is how far an antenna's horizon rises above that ray; it is negative if
the path is clear. An *obstruction* is the knife-edge parameter times sqrt(wavelength / 2).
Equations are numbered as in P.1812-8.
"""

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcmp

from propcore.native.abi cimport bits_double, double_bits
from propcore.native.maths cimport INFINITY, NAN, maximum, minimum, sqrt, square, where
from propcore.native.profile cimport INLAND, SEA, Profile, profile_at
from propcore_terrain._sphere cimport least_clearance_share


cdef enum:
    SUMS = 32  # Partial sums, because the compiler may not reorder a single one.


cdef struct Ray:
    const double *distance_m
    const double *elevation_m
    const double *clutter_m
    int64_t last
    double length_m
    double start_m
    double slope
    double bulge_per_m  # 1 / (2 earth radius)
    double bare_m  # Clutter this near to an end does not count.


cdef struct Horizons:
    int64_t tx_point
    int64_t rx_point
    double tx_slope
    double rx_slope
    double obstruction


cdef inline Ray ray_over(
    const Profile *path, double tx_height_m, double rx_height_m, double radius_m, double bare_m
) noexcept nogil:
    cdef int64_t last = path.count - 1
    cdef double start_m = path.elevation_m[0] + tx_height_m
    cdef double slope = (path.elevation_m[last] + rx_height_m - start_m) / path.distance_m[last]
    cdef bint bare = path.clutter_m == NULL
    # Without clutter any readable array will do, since no point is far enough from the ends.
    cdef const double *clutter_m = path.elevation_m if bare else path.clutter_m
    return Ray(
        path.distance_m, path.elevation_m, clutter_m, last, path.distance_m[last], start_m, slope,
        0.5 / radius_m, where(bare, INFINITY, bare_m),
    )


cdef inline double rise_m(const Ray *ray, int64_t i) noexcept nogil:
    """How far a point stands above the ray."""
    cdef double near_m = ray.distance_m[i]
    cdef double far_m = ray.length_m - near_m
    cdef double clutter_m = where(
        (near_m >= ray.bare_m) & (far_m >= ray.bare_m), ray.clutter_m[i], 0.0
    )
    return (
        (ray.elevation_m[i] + clutter_m - ray.start_m)
        + near_m * (ray.bulge_per_m * far_m - ray.slope)
    )


# Compilers vectorise the maximum of integers but not of doubles. The bits of doubles that are not
# negative sort as integers, and the last few can carry the point's index: so one maximum finds the
# point, whose value is then computed in full.

cdef inline int64_t index_mask(int64_t last) noexcept nogil:
    cdef int64_t mask = 1
    while mask < last:
        mask = 2 * mask + 1
    return mask


cdef inline int64_t ranked(double value, int64_t index, int64_t mask) noexcept nogil:
    return (<int64_t>double_bits(value) & ~mask) | index


# propcore: vector
cdef void find_steepest(const Ray *given, Horizons *found) noexcept nogil:
    """Equations (13) and (17), or (75) and (80a). Of equal points, the nearest wins."""
    cdef Ray ray = given[0]
    cdef int64_t mask = index_mask(ray.last)
    # The slope to the farthest point is a floor for the maximum.
    cdef double tx_floor = rise_m(&ray, ray.last - 1) / ray.distance_m[ray.last - 1]
    cdef double rx_floor = rise_m(&ray, 1) / (ray.length_m - ray.distance_m[1])
    cdef int64_t tx_best = mask ^ (ray.last - 1), rx_best = 1
    cdef int64_t i
    cdef double near_m, far_m, scaled
    for i in range(1, ray.last):
        near_m = ray.distance_m[i]
        far_m = ray.length_m - near_m
        scaled = rise_m(&ray, i) / (near_m * far_m)
        tx_best = max(tx_best, ranked(scaled * far_m - tx_floor, mask ^ i, mask))
        rx_best = max(rx_best, ranked(scaled * near_m - rx_floor, i, mask))
    found.tx_point, found.rx_point = ~tx_best & mask, rx_best & mask
    found.tx_slope = rise_m(&ray, found.tx_point) / ray.distance_m[found.tx_point]
    found.rx_slope = rise_m(&ray, found.rx_point) / (ray.length_m - ray.distance_m[found.rx_point])


# propcore: vector
cdef int64_t find_least_clear(const Ray *given) noexcept nogil:
    """The point of a clear path with the fewest Fresnel zones of room: (15) and (78a)."""
    cdef Ray ray = given[0]
    cdef int64_t mask = index_mask(ray.last)
    cdef int64_t i, best = ranked(INFINITY, mask ^ 1, mask)
    cdef double zones
    for i in range(1, ray.last):
        zones = square(rise_m(&ray, i)) / (ray.distance_m[i] * (ray.length_m - ray.distance_m[i]))
        best = min(best, ranked(zones, mask ^ i, mask))
    return ~best & mask


# propcore: vector
cdef double highest_m(
    const Profile *path, int64_t first, int64_t last, double start_m, double slope
) noexcept nogil:
    """The greatest height of the ground above a straight line, from one point to another."""
    cdef double floor_m = path.elevation_m[first] - slope * path.distance_m[first]
    cdef int64_t i, best = 0
    for i in range(first, last + 1):
        best = max(
            best, <int64_t>double_bits(path.elevation_m[i] - slope * path.distance_m[i] - floor_m)
        )
    return bits_double(best) + (floor_m - start_m)


# propcore: vector
cdef void add_moments(const Profile *path, double *areas, double *moments) noexcept nogil:
    """Add the inner points' shares of equations (83) and (84) to the partial sums."""
    cdef const double *d = path.distance_m
    cdef int64_t j, i = 1, last = path.count - 1
    cdef double area
    while i < last:
        for j in range(min(last - i, <int64_t>SUMS)):
            area = path.elevation_m[i + j] * (d[i + j + 1] - d[i + j - 1])
            areas[j] += area
            moments[j] += area * (d[i + j - 1] + d[i + j] + d[i + j + 1])
        i += SUMS


cdef inline double edge_obstruction(double rise_m, double near_m, double length_m) noexcept nogil:
    return rise_m * sqrt(length_m / (near_m * (length_m - near_m)))


cdef inline double crossing_obstruction(
    double tx_slope, double rx_slope, double length_m
) noexcept nogil:
    """Equations (18) and (19) in one: the edge stands where the two horizon rays cross."""
    return sqrt(length_m * maximum(tx_slope * rx_slope, 0.0))


cdef inline Horizons horizons_of(const Ray *ray) noexcept nogil:
    cdef Horizons found
    find_steepest(ray, &found)
    if found.tx_slope > 0.0:
        found.obstruction = crossing_obstruction(found.tx_slope, found.rx_slope, ray.length_m)
    else:
        found.tx_point = found.rx_point = find_least_clear(ray)
        found.obstruction = edge_obstruction(
            rise_m(ray, found.tx_point), ray.distance_m[found.tx_point], ray.length_m
        )
    return found


# propcore: kernel scalar
cdef inline double obstruction(
    double profile, double tx_height_m, double rx_height_m, double radius_m, const double bare_m
) noexcept nogil:
    """Of Bullington's one edge, with the clutter."""
    cdef Ray ray = ray_over(profile_at(profile), tx_height_m, rx_height_m, radius_m, bare_m)
    return horizons_of(&ray).obstruction if ray.last > 1 else NAN


# propcore: kernel scalar
cdef inline void horizons(
    double profile, double tx_height_m, double rx_height_m, double radius_m, double tx_duct_m,
    double rx_duct_m, const double bare_m, double *tx_slope, double *rx_slope,
    double *tx_horizon_m, double *rx_horizon_m, double *roughness_m, double *cluttered
) noexcept nogil:
    """The horizons of the bare ground, its roughness between them (93), and the obstruction."""
    cdef const Profile *path = profile_at(profile)
    cdef Ray ray = ray_over(path, tx_height_m, rx_height_m, radius_m, INFINITY)
    if ray.last < 2:
        tx_slope[0] = rx_slope[0] = tx_horizon_m[0] = rx_horizon_m[0] = NAN
        roughness_m[0] = cluttered[0] = NAN
        return
    cdef Horizons found = horizons_of(&ray)
    tx_slope[0], rx_slope[0] = found.tx_slope, found.rx_slope
    tx_horizon_m[0] = ray.distance_m[found.tx_point]
    rx_horizon_m[0] = ray.length_m - ray.distance_m[found.rx_point]
    roughness_m[0] = highest_m(
        path, found.tx_point, found.rx_point, ray.start_m - tx_duct_m,
        ray.slope + (tx_duct_m - rx_duct_m) / ray.length_m,
    )
    cluttered[0] = found.obstruction
    if path.clutter_m != NULL:
        cluttered[0] = obstruction(profile, tx_height_m, rx_height_m, radius_m, bare_m)


cdef inline (double, double) fitted_ground_m(const Profile *path) noexcept nogil:
    """The ends of the least-squares line through the ground: equations (83) to (86)."""
    cdef double areas[SUMS]
    cdef double moments[SUMS]
    cdef int64_t j, last = path.count - 1
    cdef double length_m = path.distance_m[last]
    cdef double first_area = path.elevation_m[0] * path.distance_m[1]
    cdef double last_area = path.elevation_m[last] * (length_m - path.distance_m[last - 1])
    cdef double area = first_area + last_area
    cdef double moment = (
        first_area * path.distance_m[1] + last_area * (2.0 * length_m + path.distance_m[last - 1])
    )
    for j in range(SUMS):
        areas[j] = moments[j] = 0.0
    add_moments(path, areas, moments)
    for j in range(SUMS):
        area += areas[j]
        moment += moments[j]
    moment /= length_m
    return (2.0 * area - moment) / length_m, (moment - area) / length_m


# propcore: kernel scalar
cdef inline void smooth_heights(
    double profile, double tx_height_m, double rx_height_m, double *tx_smooth_m,
    double *rx_smooth_m, double *tx_duct_m, double *rx_duct_m
) noexcept nogil:
    """The antennas' heights above the smooth surfaces for diffraction (89) and ducting (92)."""
    cdef const Profile *path = profile_at(profile)
    cdef Ray ray = ray_over(path, tx_height_m, rx_height_m, INFINITY, INFINITY)
    cdef double tx_fit_m, rx_fit_m, obstacle_m = 0.0, tx_share = 0.0
    cdef Horizons found
    tx_fit_m, rx_fit_m = fitted_ground_m(path)
    cdef double tx_mound_m = path.elevation_m[0] - tx_fit_m
    cdef double rx_mound_m = path.elevation_m[ray.last] - rx_fit_m
    if ray.last > 1:
        obstacle_m = maximum(highest_m(path, 1, ray.last - 1, ray.start_m, ray.slope), 0.0)
    if obstacle_m > 0.0:
        find_steepest(&ray, &found)
        # Rounding may leave a grazing obstacle with no slope at all.
        if (found.tx_slope > 0.0) & (found.rx_slope > 0.0):
            tx_share = found.tx_slope / (found.tx_slope + found.rx_slope)
    tx_smooth_m[0] = tx_height_m + maximum(tx_mound_m + obstacle_m * tx_share, 0.0)
    rx_smooth_m[0] = rx_height_m + maximum(rx_mound_m + obstacle_m * (1.0 - tx_share), 0.0)
    tx_duct_m[0] = tx_height_m + maximum(tx_mound_m, 0.0)
    rx_duct_m[0] = rx_height_m + maximum(rx_mound_m, 0.0)


cdef inline (double, double) points_around(const Profile *path, double place_m) noexcept nogil:
    """The distances of the inner points on either side of a place, or of the nearest one."""
    cdef int64_t inner = path.count - 2
    cdef double guess = place_m * (inner + 1) / path.distance_m[inner + 1]
    cdef int64_t i = <int64_t>minimum(guess, inner) if guess > 1.0 else 1
    while i > 1 and path.distance_m[i] > place_m:
        i -= 1
    while i < inner and path.distance_m[i + 1] <= place_m:
        i += 1
    return path.distance_m[i], path.distance_m[min(i + 1, inner)]


cdef inline double sphere_rise_m(
    double near_m, double length_m, double own_m, double other_m, double bulge_per_m
) noexcept nogil:
    return near_m * (bulge_per_m * (length_m - near_m) - (other_m - own_m) / length_m) - own_m


# propcore: kernel scalar
cdef inline double smooth_obstruction(
    double profile, double tx_smooth_m, double rx_smooth_m, double radius_m
) noexcept nogil:
    """The obstruction if every point lay on the smooth surface.

    There each quantity has one peak, whose place is known, so only the points beside it are tried.
    """
    cdef const Profile *path = profile_at(profile)
    if path.count < 3:
        return NAN
    cdef double length_m = path.distance_m[path.count - 1]
    cdef double bulge = 0.5 / radius_m
    cdef double a, b, tx_slope, rx_slope
    a, b = points_around(path, sqrt(2.0 * radius_m * tx_smooth_m))
    tx_slope = maximum(
        sphere_rise_m(a, length_m, tx_smooth_m, rx_smooth_m, bulge) / a,
        sphere_rise_m(b, length_m, tx_smooth_m, rx_smooth_m, bulge) / b,
    )
    if tx_slope > 0.0:
        a, b = points_around(path, length_m - sqrt(2.0 * radius_m * rx_smooth_m))
        rx_slope = maximum(
            sphere_rise_m(a, length_m, tx_smooth_m, rx_smooth_m, bulge) / (length_m - a),
            sphere_rise_m(b, length_m, tx_smooth_m, rx_smooth_m, bulge) / (length_m - b),
        )
        return crossing_obstruction(tx_slope, rx_slope, length_m)
    a, b = points_around(
        path, length_m * least_clearance_share(length_m, tx_smooth_m, rx_smooth_m, radius_m)
    )
    return maximum(
        edge_obstruction(sphere_rise_m(a, length_m, tx_smooth_m, rx_smooth_m, bulge), a, length_m),
        edge_obstruction(sphere_rise_m(b, length_m, tx_smooth_m, rx_smooth_m, bulge), b, length_m),
    )


cdef inline size_t end_of_run(const uint8_t *zone, size_t start, size_t count) noexcept nogil:
    cdef size_t i = start + 1
    while i + 16 <= count and memcmp(zone + i, zone + i - 1, 16) == 0:
        i += 16
    while i < count and zone[i] == zone[start]:
        i += 1
    return i


# propcore: kernel scalar
cdef inline void zones(
    double profile, double *sea_fraction, double *longest_land_m, double *longest_inland_m,
    double *tx_coast_m, double *rx_coast_m
) noexcept nogil:
    """A zone changes halfway between points. With no sea, the coast is taken as a path away."""
    cdef const Profile *path = profile_at(profile)
    cdef double length_m = path.distance_m[path.count - 1]
    cdef double start_m = 0.0, end_m, shore_m = 0.0, sea_m = 0.0
    cdef size_t stop, start = 0
    tx_coast_m[0] = length_m
    longest_land_m[0] = longest_inland_m[0] = length_m if path.zone == NULL else 0.0
    while path.zone != NULL and start < path.count:
        stop = end_of_run(path.zone, start, path.count)
        end_m = length_m
        if stop < path.count:
            end_m = 0.5 * (path.distance_m[stop - 1] + path.distance_m[stop])
        if path.zone[start] == SEA:
            sea_m += end_m - start_m
            tx_coast_m[0] = minimum(tx_coast_m[0], start_m)
            shore_m = end_m
        elif path.zone[start] == INLAND:
            longest_inland_m[0] = maximum(longest_inland_m[0], end_m - start_m)
        longest_land_m[0] = maximum(longest_land_m[0], end_m - shore_m)
        start, start_m = stop, end_m
    sea_fraction[0] = sea_m / length_m
    rx_coast_m[0] = length_m - shore_m


# propcore: kernel scalar
cdef inline void ends(
    double profile, double *point_count, double *tx_ground_m, double *rx_ground_m,
    double *tx_on_land, double *rx_on_land, double *rx_clutter_m
) noexcept nogil:
    cdef const Profile *path = profile_at(profile)
    cdef size_t last = path.count - 1
    point_count[0] = path.count
    tx_ground_m[0], rx_ground_m[0] = path.elevation_m[0], path.elevation_m[last]
    tx_on_land[0] = path.zone == NULL or path.zone[0] != SEA
    rx_on_land[0] = path.zone == NULL or path.zone[last] != SEA
    rx_clutter_m[0] = 0.0 if path.clutter_m == NULL else path.clutter_m[last]
