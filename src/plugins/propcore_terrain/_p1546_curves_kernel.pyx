"""Read the curves of ITU-R P.1546-6: Annex 5, sections 4 to 8.

A "place" is a position along one axis of the tables: the number of a nominal value, plus the
share of the way to the next. Places vectorise, which leaves only the look-up to a scalar loop.
"""

from libc.stdint cimport uintptr_t

from propcore.native.maths cimport (
    atan,
    clip,
    copysign,
    degrees,
    floor,
    log,
    maximum,
    minimum,
    power,
    sqrt,
    where,
)
from propcore_terrain._p1546_steps cimport (
    clear_path_km,
    edge_loss_db,
    free_field_dbuv_m,
    sea_enhancement_db,
)

cdef enum:
    DISTANCES = 78
    HEIGHTS = 8
    FIGURES_PER_FREQUENCY = 8

cdef struct Cell:
    int index
    double share

cdef struct Link:
    const double *curves
    double f_mhz
    double time_percent
    double h1_m
    double ceiling_dbuv_m
    Cell frequency
    Cell height
    Cell time


cdef inline double _upper_quantile(double percent) noexcept nogil:
    """Equations (39). The Recommendation's results rest on this approximation."""
    cdef double t = sqrt(-2.0 * log(minimum(percent, 100.0 - percent) * 0.01))
    cdef double xi = (2.515517 + t * (0.802853 + t * 0.010328)) / (
        1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    )
    return (t - xi) * copysign(1.0, 50.0 - percent)


# propcore: kernel
cdef inline double location_gain_db(
    double location_percent, double location_sigma_db
) noexcept nogil:
    """Equation (33)."""
    return where(location_percent == 50.0, 0.0, _upper_quantile(location_percent)) * (
        location_sigma_db
    )


# propcore: kernel
cdef inline double time_place(double time_percent) noexcept nogil:
    """Equation (16), from 50 % through 10 % to 1 %."""
    cdef double q = _upper_quantile(time_percent)
    cdef double q50 = _upper_quantile(50.0)
    cdef double q10 = _upper_quantile(10.0)
    return where(
        time_percent > 10.0, (q - q50) / (q10 - q50), 1.0 + (q - q10) / (_upper_quantile(1.0) - q10)
    )


# propcore: kernel
cdef inline double frequency_place(double frequency_hz) noexcept nogil:
    """Equation (14)."""
    return 1.0 + log(frequency_hz / 600e6) * where(
        frequency_hz < 600e6, 1.0 / log(6.0), 1.0 / log(2000.0 / 600.0)
    )


# propcore: kernel
cdef inline double height_place(double h1_m) noexcept nogil:
    """Equation (8). Each nominal height is twice the last, except 37.5 m."""
    cdef double octaves = log(maximum(h1_m, 1.0) * 0.05) * (1.0 / log(2.0))
    cdef double odd_step = log(1.875) / log(2.0)
    return 1.0 + octaves + clip(octaves, 0.0, odd_step) * (1.0 / odd_step - 1.0)


# propcore: kernel
cdef inline double distance_place(double distance_m) noexcept nogil:
    """Equation (13). Table 1 has steps of 1, 5, 10 and 25 km."""
    cdef double d_km = maximum(distance_m * 1e-3, 1.0)
    cdef double step_km = where(
        d_km < 100.0, where(d_km < 20.0, 1.0, 5.0), where(d_km < 200.0, 10.0, 25.0)
    )
    cdef double offset = where(
        d_km < 100.0, where(d_km < 20.0, -1.0, 15.0), where(d_km < 200.0, 25.0, 37.0)
    )
    cdef double steps = floor(minimum(d_km, 990.0) / step_km)
    return offset + steps + log(d_km / (steps * step_km)) / log(1.0 + 1.0 / steps)


cdef inline Cell _cell(double place, int count) noexcept nogil:
    """Past either end, the last interval is continued. NaN stays in the share."""
    cdef Cell cell
    cell.index = (<int>place if place < count - 2 else count - 2) if place > 0.0 else 0
    cell.share = place - cell.index
    return cell


cdef inline double _between(double low, double high, double share) noexcept nogil:
    return low + (high - low) * share


cdef inline double _at_distance(const double *column, Cell distance) noexcept nogil:
    cdef const double *row = column + distance.index * HEIGHTS
    return _between(row[0], row[HEIGHTS], distance.share)


cdef inline double _at_height(const double *figure, Cell height, Cell distance) noexcept nogil:
    cdef const double *column = figure + height.index
    return _between(
        _at_distance(column, distance), _at_distance(column + 1, distance), height.share
    )


cdef inline double _sea_ceiling(const Link *link, double d_km) noexcept nogil:
    return free_field_dbuv_m(d_km) + sea_enhancement_db(d_km, link.time_percent)


cdef inline double _shadow_gain_db(int band, double h1_m) noexcept nogil:
    """Equations (12), with the obstacle 9 km away."""
    cdef double k_nu = 1.35 if band == 0 else (3.31 if band == 1 else 6.0)
    return 6.03 - edge_loss_db(k_nu * degrees(atan(h1_m * (-1.0 / 9000.0))))


cdef double _low_over_land(
    const double *figure, int band, double h1_m, Cell distance
) noexcept nogil:
    """Equations (9)."""
    cdef double at_10 = _at_distance(figure, distance)
    cdef double at_0 = at_10 + 0.5 * (
        at_10 - _at_distance(figure + 1, distance) + _shadow_gain_db(band, -10.0)
    )
    if h1_m >= 0.0:
        return _between(at_0, at_10, 0.1 * h1_m)
    return at_0 + _shadow_gain_db(band, h1_m)


cdef double _low_over_sea(
    const Link *link, const double *figure, int band, double d_km, Cell distance
) noexcept nogil:
    """Equations (10) and (11)."""
    cdef double clear_km = clear_path_km(link.f_mhz, link.h1_m, 10.0)
    cdef double clear_20_km = clear_path_km(link.f_mhz, 20.0, 10.0)
    if d_km <= clear_km:
        return link.ceiling_dbuv_m
    if d_km < clear_20_km:
        return _between(
            _sea_ceiling(link, clear_km),
            _at_height(figure, link.height, _cell(distance_place(1e3 * clear_20_km), DISTANCES)),
            log(d_km / clear_km) / log(clear_20_km / clear_km),
        )
    return _between(
        _at_height(figure, link.height, distance),
        _low_over_land(figure, band, link.h1_m, distance),
        1.0 - clear_20_km / d_km,
    )


cdef inline double _at_frequency(
    const Link *link, int figure_index, double d_km, Cell distance
) noexcept nogil:
    """`figure_index` counts the eight figures of one frequency: three of land, then the seas."""
    cdef double[2] fields
    cdef const double *figure
    cdef int side, band
    for side in range(2):
        band = link.frequency.index + side
        figure = link.curves + (band * FIGURES_PER_FREQUENCY + figure_index) * DISTANCES * HEIGHTS
        if link.h1_m >= 10.0:
            fields[side] = minimum(_at_height(figure, link.height, distance), link.ceiling_dbuv_m)
        elif figure_index < 3:
            fields[side] = _low_over_land(figure, band, link.h1_m, distance)
        else:
            fields[side] = _low_over_sea(link, figure, band, d_km, distance)
    cdef double field = _between(fields[0], fields[1], link.frequency.share)
    return minimum(field, link.ceiling_dbuv_m) if link.f_mhz > 2000.0 else field


cdef double _over_sea(
    const Link *link, int figure_index, double d_km, Cell distance
) noexcept nogil:
    """Equations (15): below 100 MHz, a short path follows the Fresnel clearance."""
    cdef double clear_600_km = clear_path_km(600.0, link.h1_m, 10.0) if link.f_mhz < 100.0 else 0.0
    if d_km >= clear_600_km:
        return _at_frequency(link, figure_index, d_km, distance)
    cdef double clear_km = clear_path_km(link.f_mhz, link.h1_m, 10.0)
    if d_km <= clear_km:
        return link.ceiling_dbuv_m
    distance = _cell(distance_place(1e3 * clear_600_km), DISTANCES)
    return _between(
        _sea_ceiling(link, clear_km),
        _at_frequency(link, figure_index, clear_600_km, distance),
        log(d_km / clear_km) / log(clear_600_km / clear_km),
    )


cdef inline double _land_field(const Link *link, double d_km, Cell distance) noexcept nogil:
    cdef double common = _at_frequency(link, link.time.index, d_km, distance)
    if link.time.share == 0.0:
        return common
    cdef double rare = _at_frequency(link, link.time.index + 1, d_km, distance)
    return _between(common, rare, link.time.share)


cdef inline double _sea_field(
    const Link *link, bint warm, double d_km, Cell distance
) noexcept nogil:
    """One figure serves both seas at 50 %; each has its own at 10 % and 1 %."""
    cdef int rare_figure = (6 if warm else 4) + link.time.index
    cdef double common = _over_sea(link, rare_figure - 1 if link.time.index else 3, d_km, distance)
    if link.time.share == 0.0:
        return common
    return _between(common, _over_sea(link, rare_figure, d_km, distance), link.time.share)


# propcore: kernel scalar
cdef inline double curve_field_dbuv_m(
    double distance_m,
    double frequency_hz,
    double time_percent,
    double h1_m,
    double sea_fraction,
    double ceiling_dbuv_m,
    double along_distance,
    double along_frequency,
    double along_height,
    double along_time,
    double curves,
    const double warm,
) noexcept nogil:
    """The field at the clutter height, at 1 km or more."""
    cdef double d_km = maximum(distance_m / 1e3, 1.0)
    cdef Cell distance = _cell(along_distance, DISTANCES)
    cdef Link link
    link.curves = <const double *><uintptr_t>curves
    link.f_mhz = frequency_hz / 1e6
    link.time_percent = time_percent
    link.h1_m = h1_m
    link.ceiling_dbuv_m = ceiling_dbuv_m
    link.frequency = _cell(along_frequency, 3)
    link.height = _cell(along_height, HEIGHTS)
    link.time = _cell(along_time, 3)
    cdef double land = 0.0
    if sea_fraction != 1.0:
        land = _land_field(&link, d_km, distance)
        if sea_fraction == 0.0:
            return land
        if h1_m < 3.0:
            link.h1_m = 3.0
            link.height = _cell(height_place(3.0), HEIGHTS)
    cdef double sea = _sea_field(&link, warm > 0.0, d_km, distance)
    if sea_fraction == 1.0:
        return sea
    # Equations (17) to (21).
    cdef double basic_share = maximum(1.0 - power(1.0 - sea_fraction, 2.0 / 3.0), 0.0)
    return _between(land, sea, power(basic_share, maximum(1.0, 1.0 + (sea - land) / 40.0)))
