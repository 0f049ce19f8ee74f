"""Read the geometry of Longley-Rice from an even profile. Positions are in samples.

Most of the time goes to two order statistics. They are found by counting, which vectorises,
on integer keys that sort as the heights do.
"""

from libc.stdint cimport INT32_MAX, INT32_MIN, int32_t, int64_t, uint32_t
from libc.string cimport memcpy

from propcore.native.abi cimport bits_float, double_bits, float_bits, whole_lanes
from propcore.native.maths cimport NAN, fabs, square
from propcore.native.profile cimport Profile, profile_at

cdef enum:
    MOST_SAMPLES = 256  # 245, in whole lanes. A sample's number fits the low byte of its key.
    STRETCH = 32


cdef inline void _sums(const double *z, int count, double *total, double *moment) noexcept nogil:
    """Σz and Σiz, in eight lanes."""
    cdef double totals[8]
    cdef double moments[8]
    cdef double place = 0.0
    cdef int row, lane
    for lane in range(8):
        totals[lane] = moments[lane] = 0.0
    for row in range(count // 8):
        for lane in range(8):
            totals[lane] += z[lane]
            moments[lane] += place * z[lane]
        z += 8
        place += 8.0
    for lane in range(8):
        moments[lane] += lane * totals[lane]
    total[0], moment[0] = _sum_of_eight(totals), _sum_of_eight(moments)
    for lane in range(count % 8):
        total[0] += z[lane]
        moment[0] += (place + lane) * z[lane]


cdef inline double _sum_of_eight(const double *x) noexcept nogil:
    return ((x[0] + x[4]) + (x[1] + x[5])) + ((x[2] + x[6]) + (x[3] + x[7]))


cdef inline int32_t _key(double height_m) noexcept nogil:
    cdef int32_t bits = <int32_t>float_bits(<float>height_m)
    return bits ^ ((bits >> 31) & INT32_MAX)


cdef inline double _height_m(int32_t key) noexcept nogil:
    return bits_float(<uint32_t>(key ^ ((key >> 31) & INT32_MAX)))


cdef inline void _copy_pairs(
    const double *z, const int *places, size_t count, double *pairs
) noexcept nogil:
    """One move for both neighbors, which is quicker than a vector gather of each."""
    cdef size_t row, j
    for row in range(count // 8):
        for j in range(8):
            memcpy(&pairs[2 * (8 * row + j)], &z[places[8 * row + j]], 2 * sizeof(double))


# propcore: vector
cdef void resample(
    const double *z, int intervals, double start, double step, int count, double *heights,
    double *line
) noexcept nogil:
    """Interpolate `count` heights, and give the level and slope of their fitted line."""
    cdef int padded = whole_lanes(count + 15), j
    cdef int places[MOST_SAMPLES]
    cdef double shares[MOST_SAMPLES]
    cdef double pairs[2 * MOST_SAMPLES]
    cdef double x, total, moment
    for j in range(padded):
        x = start + step * j
        places[j] = min(<int>x, intervals - 1)
        shares[j] = x - places[j]
    _copy_pairs(z, places, padded, pairs)
    for j in range(padded):
        heights[j] = pairs[2 * j] + shares[j] * (pairs[2 * j + 1] - pairs[2 * j])
    _sums(heights, count, &total, &moment)
    line[1] = fitted_slope(heights, Window(0, count - 1), total, moment)
    line[0] = total / count - 0.5 * (count - 1) * line[1]


# propcore: vector
cdef double make_keys(
    const double *heights, int count, double slope, double level_m, int32_t *keys
) noexcept nogil:
    """Key the heights about a line, with the padding lowest. Return the largest magnitude."""
    cdef int padded = whole_lanes(count + 15), j
    cdef int32_t key, size, largest = 0
    for j in range(padded):
        key = _key(heights[j] - (level_m + slope * j))
        size = key ^ (key >> 31) if j < count else 0
        largest = max(largest, size)
        keys[j] = (key & ~255) | j if j < count else INT32_MIN
    return _height_m(largest)


# propcore: vector
cdef int split(const int32_t *keys, int count, int32_t pivot, int32_t *nearest) noexcept nogil:
    """Count the keys above the pivot, and find the least of them and the greatest of the rest."""
    cdef uint32_t origin = <uint32_t>pivot + 1, offset, least = ~<uint32_t>0, greatest = 0
    cdef int above = 0
    cdef size_t j
    for j in range(whole_lanes(count + 15)):
        offset = <uint32_t>keys[j] - origin  # The keys below wrap around to the top.
        least, greatest = min(least, offset), max(greatest, offset)
        above += keys[j] > pivot
    nearest[0], nearest[1] = <int32_t>(origin + least), <int32_t>(origin + greatest)
    return above


# propcore: vector
cdef int count_alike(const int32_t *keys, int count, int32_t one, int32_t other) noexcept nogil:
    """Count the keys that differ from either of two in the sample's number alone."""
    cdef int alike = 0
    cdef size_t j
    for j in range(whole_lanes(count + 15)):
        alike += ((keys[j] | 255) == (one | 255)) + ((keys[j] | 255) == (other | 255))
    return alike


cdef inline int32_t _ranked_key(
    const int32_t *keys, int count, int rank, double guess_m, double gap_m
) noexcept nogil:
    """The key of this rank from the top. `gap_m` estimates the distance between ranks."""
    cdef int64_t low = INT32_MIN, high = INT32_MAX, pivot = _key(guess_m)
    cdef int32_t nearest[2]
    cdef int excess, earlier = 0
    # Each turn takes at least one key out of the bracket.
    while True:
        excess = split(keys, count, <int32_t>pivot, nearest) - rank
        if -1 <= excess <= 0:
            return nearest[-excess]
        if excess > 0:
            low = pivot = nearest[0]
        else:
            high = pivot = nearest[1] - <int64_t>1
            excess += 1
        if not -1 <= excess <= 1:
            gap_m *= 1.0 if earlier == 0 else (1.5 if excess * earlier > 0 else 0.5)
            pivot = _key(_height_m(<int32_t>pivot) + gap_m * (excess - (excess > 0) + 0.5))
            if not low <= pivot <= high:
                pivot = (low + high) >> 1
        earlier = excess


cdef double _ranked_exactly(
    const double *heights, const int32_t *keys, int count, double slope, int rank, int32_t key
) noexcept nogil:
    """The height of this rank, where the keys are too coarse to tell it from its like."""
    cdef double alike[MOST_SAMPLES]
    cdef double height
    cdef int j, place, found = 0
    for j in range(count):
        rank -= keys[j] > (key | 255)
        if (keys[j] | 255) == (key | 255):
            height, place = heights[j] - slope * j, found
            while place > 0 and alike[place - 1] < height:
                alike[place] = alike[place - 1]
                place -= 1
            alike[place] = height
            found += 1
    return alike[rank - 1]


cdef double interdecile_range_m(
    const double *z, int intervals, double start, double end, Deciles *deciles
) noexcept nogil:
    """The interdecile range of the ground about its fitted line, from up to 245 even samples."""
    if whole_part(end - start) < 2:
        return 0.0
    cdef int decile = min(max(whole_part(end - start + 8.0) // 10, 4), 25)
    cdef int count = 10 * decile - 5
    cdef double heights[MOST_SAMPLES]
    cdef int32_t keys[MOST_SAMPLES]
    cdef double line[2]
    resample(z, intervals, start, (end - start) / (count - 1), count, heights, line)
    cdef double level_m = line[0], slope = line[1]
    cdef double largest_m = make_keys(heights, count, slope, level_m, keys)
    if not 5e-10 <= largest_m < 1e30:
        return 0.0 if largest_m < 5e-10 else NAN
    if not deciles.upper_m > deciles.lower_m:
        deciles[0] = Deciles(0.5 * largest_m, -0.5 * largest_m)
    cdef double gap_m = 2.0 * (deciles.upper_m - deciles.lower_m) / count
    cdef int lower_rank = count + 1 - decile
    cdef int32_t upper = _ranked_key(keys, count, decile, deciles.upper_m, gap_m)
    cdef int32_t lower = _ranked_key(keys, count, lower_rank, deciles.lower_m, gap_m)
    deciles[0] = Deciles(_height_m(upper), _height_m(lower))
    cdef double range_m = (
        heights[upper & 255] - heights[lower & 255] - slope * ((upper & 255) - (lower & 255))
    )
    if count_alike(keys, count, upper, lower) > 2:
        range_m = _ranked_exactly(heights, keys, count, slope, decile, upper)
        range_m -= _ranked_exactly(heights, keys, count, slope, lower_rank, lower)
    # On a plane this is rounding noise, which the model's fourth roots would magnify.
    return range_m if range_m >= 1e-9 else 0.0


ctypedef struct Ray:
    # The straight line between the antennas, over an earth that bulges by `bulge_m` i (n - i).
    double start_m
    double rise_m
    double bulge_m
    double intervals


cdef inline double _intrusion(const Ray *ray, double ground_m, double place) noexcept nogil:
    """The ground's height over the ray, divided by the distances to both ends."""
    return (
        (ground_m - (ray.start_m + ray.rise_m * place)) / (place * (ray.intervals - place))
        + ray.bulge_m
    )


# propcore: vector
cdef void find_horizons(const double *z, const Ray *ray, int *places) noexcept nogil:
    """Find the sample that looks highest from each end, or zeros if none is above the ray."""
    cdef int64_t best[2]
    cdef int64_t tx_top, rx_top
    cdef int n = <int>ray.intervals, first = 1, j
    cdef double place, intrusion
    best[0] = best[1] = places[0] = places[1] = 0
    # The bits of positive doubles sort as integers do, and an integer maximum vectorises.
    while first < n:
        tx_top = rx_top = 0
        for j in range(min(n - first, STRETCH)):
            place = first + j
            intrusion = _intrusion(ray, z[<size_t>first + j], place)
            tx_top = max(tx_top, <int64_t>double_bits(intrusion * (ray.intervals - place)))
            rx_top = max(rx_top, <int64_t>double_bits(intrusion * place))
        if tx_top > best[0]:
            best[0], places[0] = tx_top, first
        if rx_top > best[1]:
            best[1], places[1] = rx_top, first
        first += STRETCH
    if places[0] and places[1]:
        places[0] = _highest_of_stretch(z, ray, places[0], ray.intervals)
        places[1] = _highest_of_stretch(z, ray, places[1], 0.0)


cdef inline int _highest_of_stretch(
    const double *z, const Ray *ray, int first, double far_end
) noexcept nogil:
    cdef double heights[STRETCH]
    cdef int count = min(<int>ray.intervals - first, STRETCH), j, best = 0
    cdef double top = 0.0
    for j in range(count):
        heights[j] = _intrusion(ray, z[<size_t>first + j], first + j) * fabs(far_end - (first + j))
    for j in range(count):
        best = j if heights[j] > top else best
        top = heights[j] if heights[j] > top else top
    return first + best


cdef inline double _rise_m(const double *z, Window window, int place) noexcept nogil:
    cdef double total, moment
    _sums(z + window.first, window.last - window.first + 1, &total, &moment)
    return height_over_fit_m(z, window, total, moment, place)


# propcore: kernel scalar
cdef double spacing(double profile) noexcept nogil:
    """Zero if the points are uneven."""
    return profile_at(profile).spacing_m


# propcore: kernel scalar
cdef double general_refractivity(double profile, double refractivity_n) noexcept nogil:
    """The refractivity at the mean elevation, without the outer tenth at each end."""
    cdef const Profile *ground = profile_at(profile)
    if ground.count >= 1 << 30:
        return NAN
    cdef int tenth = (ground.count - 1) // 10, count = ground.count - 2 * tenth
    cdef double total, moment
    _sums(ground.elevation_m + tenth, count, &total, &moment)
    return surface_refractivity(refractivity_n, total / count)


# propcore: kernel scalar
cdef void survey(
    double profile, double tx_height_m, double rx_height_m, double curvature_per_m,
    double *obstructed, double *interdecile_m, double *window_m,
    double *tx_effective_m, double *tx_horizon_m, double *tx_angle_rad,
    double *rx_effective_m, double *rx_horizon_m, double *rx_angle_rad
) noexcept nogil:
    """On a clear path each horizon is the other antenna."""
    cdef const Profile *ground = profile_at(profile)
    if not can_survey(ground, tx_height_m, rx_height_m):
        obstructed[0] = interdecile_m[0] = window_m[0] = NAN
        tx_effective_m[0] = tx_horizon_m[0] = tx_angle_rad[0] = NAN
        rx_effective_m[0] = rx_horizon_m[0] = rx_angle_rad[0] = NAN
        return
    cdef const double *z = ground.elevation_m
    cdef int n = ground.count - 1
    cdef double step_m = ground.spacing_m
    cdef double tx_top_m = z[0] + tx_height_m, rx_top_m = z[n] + rx_height_m
    cdef Ray ray = Ray(
        tx_top_m, (rx_top_m - tx_top_m) / n, 0.5 * curvature_per_m * square(step_m), n
    )
    cdef int places[2]
    find_horizons(z, &ray, places)
    cdef bint clear = places[0] == 0 or places[1] == 0
    cdef int tx_horizon = n if clear else places[0], rx_horizon = n if clear else n - places[1]
    obstructed[0] = not clear
    tx_horizon_m[0], rx_horizon_m[0] = tx_horizon * step_m, rx_horizon * step_m
    tx_angle_rad[0] = elevation_angle_rad(
        (rx_top_m if clear else z[places[0]]) - tx_top_m, tx_horizon_m[0], curvature_per_m
    )
    rx_angle_rad[0] = elevation_angle_rad(
        (tx_top_m if clear else z[places[1]]) - rx_top_m, rx_horizon_m[0], curvature_per_m
    )

    cdef Foregrounds seen = foregrounds(n, step_m, tx_height_m, rx_height_m, tx_horizon, rx_horizon)
    tx_effective_m[0] = tx_height_m + _rise_m(z, seen.tx, 0)
    rx_effective_m[0] = rx_height_m + _rise_m(z, seen.rx, n)
    cdef Deciles deciles = Deciles(0.0, 0.0)
    interdecile_m[0] = interdecile_range_m(z, n, seen.start, seen.end, &deciles)
    window_m[0] = (seen.end - seen.start) * step_m
