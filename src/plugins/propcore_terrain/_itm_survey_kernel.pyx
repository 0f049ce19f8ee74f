"""Read the geometry of Longley-Rice from an even profile. Positions are in samples.

Most of the time goes to two order statistics. They are found by counting, which vectorises,
on integer keys that sort as the heights do.
"""

from libc.stdint cimport INT32_MAX, INT32_MIN, int32_t, int64_t, uint32_t, uintptr_t

from propcore.native.abi cimport bits_float, double_bits, float_bits, whole_lanes
from propcore.native.maths cimport NAN, fabs, square
from propcore.native.profile cimport Profile, profile_at


cdef extern from "_lanes.h" nogil:
    ctypedef double Lanes
    enum:
        WIDTH
    const Lanes NO_LANES
    Lanes lanes_at "LANES_AT"(const double *place)
    void put_lanes "PUT_LANES"(double *place, Lanes values)
    double lanes_sum "LANES_SUM"(Lanes values)
    void neighbors "NEIGHBORS"(const double *z, const double *marks, Lanes *before, Lanes *after)

cdef enum:
    MOST_SAMPLES = 256  # 245, in whole lanes. A sample's number fits the low byte of its key.
    STRETCH = 32

# 0, 1, 2...: a load is quicker than converting a loop's counter.
cdef double RAMP[MOST_SAMPLES]
RAMP = list(range(MOST_SAMPLES))


cdef inline void _sums(const double *z, int count, double *total, double *moment) noexcept nogil:
    """Σz and Σiz. Two sums side by side hide the wait for each addition."""
    cdef Lanes total0 = NO_LANES, total1 = NO_LANES, moment0 = NO_LANES, moment1 = NO_LANES
    cdef Lanes place = lanes_at(RAMP)
    cdef int done = 0
    while done + 2 * WIDTH <= count:
        total0 += lanes_at(z + done)
        total1 += lanes_at(z + done + WIDTH)
        moment0 += place * lanes_at(z + done)
        moment1 += place * lanes_at(z + done + WIDTH)
        place += <double>(2 * WIDTH)
        done += 2 * WIDTH
    total0 += total1
    moment0 += moment1 + <double>WIDTH * total1
    total[0], moment[0] = lanes_sum(total0), lanes_sum(moment0)
    while done < count:
        total[0] += z[done]
        moment[0] += done * z[done]
        done += 1


cdef inline int32_t _key(double height_m) noexcept nogil:
    cdef int32_t bits = <int32_t>float_bits(<float>height_m)
    return bits ^ ((bits >> 31) & INT32_MAX)


cdef inline double _height_m(int32_t key) noexcept nogil:
    return bits_float(<uint32_t>(key ^ ((key >> 31) & INT32_MAX)))


# propcore: vector
cdef double resample(
    const double *z, int intervals, double start, double step, int count, double *heights,
    int32_t *keys
) noexcept nogil:
    """Interpolate heights, key them about their fitted line, and return its slope."""
    cdef size_t padded = whole_lanes(count + 15), j
    cdef double marks[MOST_SAMPLES]
    # Adding this rounds to a whole number, which the low bits of the sum then hold.
    cdef double shift = 6755399441055744.0, last = shift + (intervals - 1), mark
    for j in range(padded):
        mark = ((start - 0.5) + step * RAMP[j]) + shift
        marks[j] = mark if mark < last else last
    for j in range(16):  # The keys are made for whole vectors.
        heights[padded - 16 + j] = 0.0 * RAMP[j]  # A plain zero becomes a slow memset.
    cdef Lanes before, after, share, height, totals = NO_LANES, moments = NO_LANES
    j = 0
    while j < <size_t>count:
        neighbors(z, marks + j, &before, &after)
        share = (start + step * lanes_at(RAMP + j)) - (lanes_at(marks + j) - shift)
        height = before + share * (after - before)
        totals += height
        moments += lanes_at(RAMP + j) * height
        put_lanes(heights + j, height)
        j += WIDTH
    cdef double total = lanes_sum(totals), moment = lanes_sum(moments)
    while j > <size_t>count:  # The last lanes ran past the end.
        j -= 1
        total -= heights[j]
        moment -= RAMP[j] * heights[j]
    cdef double slope = fitted_slope(heights, Window(0, count - 1), total, moment)
    cdef double level_m = total / count - 0.5 * (count - 1) * slope
    cdef int number
    for number in range(<int>padded):
        keys[number] = _key(heights[number] - (level_m + slope * RAMP[number])) & ~255 | number
    _pad(keys + count)
    return slope


cdef inline void _pad(int32_t *keys) noexcept nogil:
    cdef int j
    for j in range(16):
        keys[j] = INT32_MIN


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


cdef inline void *_aligned(void *space) noexcept nogil:
    return <void *>((<uintptr_t>space + 63) & ~<uintptr_t>63)


cdef double interdecile_range_m(
    const double *z, int intervals, double start, double end, Deciles *deciles
) noexcept nogil:
    """The interdecile range of the ground about its fitted line, from up to 245 even samples."""
    if whole_part(end - start) < 2:
        return 0.0
    cdef int decile = min(max(whole_part(end - start + 8.0) // 10, 4), 25)
    cdef int count = 10 * decile - 5
    cdef double height_space[MOST_SAMPLES + 8]
    cdef int32_t key_space[MOST_SAMPLES + 32]
    cdef double *heights = <double *>_aligned(height_space)
    cdef int32_t *keys = <int32_t *>_aligned(key_space)
    cdef int32_t ends[4]
    cdef double slope = resample(
        z, intervals, start, (end - start) / (count - 1), count, heights, keys
    )
    if not deciles.upper_m - deciles.lower_m > 5e-10:
        split(keys, count, INT32_MIN, ends)
        split(keys, count, INT32_MAX, ends + 2)
        deciles[0] = Deciles(0.5 * _height_m(ends[3]), 0.5 * _height_m(ends[0]))
        if deciles.upper_m - deciles.lower_m <= 5e-10:
            return 0.0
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
