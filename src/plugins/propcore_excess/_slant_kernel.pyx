"""ITU-R P.676 on a slant path: through layers as in Annex 1, and the heights of Annex 2."""

from libc.string cimport memcpy

from propcore.native.abi cimport LANES, propcore_kernel, propcore_loop, whole_lanes
from propcore.native.maths cimport (
    clip,
    exp,
    floor,
    log,
    minimum,
    power,
    radians,
    sin,
    sqrt,
    square,
    where,
)
from propcore_excess._air_kernel cimport global_profile, vapor_pressure_hpa
from propcore_excess._lines_kernel cimport (
    CHUNK,
    loop_of,
    publish,
    sum_over_frequencies,
    sum_over_weather,
)


cdef enum:
    MOST_LAYERS = 928  # 922 from sea level to 100 km, in whole lanes.

cdef enum:  # The arguments of `layers`.
    ELEVATION, FREQUENCY, STATION, FAR_END, VAPOR, ARGUMENT_COUNT


cdef struct Layers:
    size_t count
    double dry_hpa[MOST_LAYERS]
    double temperature_k[MOST_LAYERS]
    double vapor_g_m3[MOST_LAYERS]
    # A ray that left at elevation θ enters a layer with (r cos β)² = level + steep sin²θ,
    # and leaves it with `rise` more.
    double level_km2[MOST_LAYERS]
    double steep_km2[MOST_LAYERS]
    double rise_km2[MOST_LAYERS]


cdef inline double layer_index(double height_km) noexcept nogil:
    return 100.0 * log(100.50167084168058 * height_km + 1.0)


# propcore: vector
cdef void lay_out(Layers *air, double station_m, double far_m, double ground_g_m3) noexcept nogil:
    """Each layer is e^0.01 times as thick as the one below (equations 14 to 16)."""
    cdef double low_km = station_m / 1e3
    cdef double high_km = minimum(far_m / 1e3, 100.0)
    cdef double count = -floor(-layer_index(high_km)) - floor(layer_index(low_km))
    # The engine also runs links that it has refused, and drops their results.
    count = where((count >= 1.0) & (count <= MOST_LAYERS), count, 1.0)
    air.count = <size_t>count
    cdef double unit_km = (high_km - low_km) / (exp(0.01 * count) - 1.0)
    cdef double climbed_km[MOST_LAYERS]
    cdef double excess[MOST_LAYERS]
    cdef double growth, thickness_km, t_k, total_hpa, vapor_g_m3, vapor_hpa, radius_km, gain_km
    cdef int i, padded = whole_lanes(air.count + LANES - 1)
    for i in range(padded):
        growth = exp(0.01 * minimum(i, count - 1.0))
        climbed_km[i] = unit_km * (growth - 1.0)
        thickness_km = unit_km * growth * 0.010050167084168058
        global_profile(
            low_km + climbed_km[i] + 0.5 * thickness_km, low_km, ground_g_m3,
            &t_k, &total_hpa, &vapor_g_m3,
        )
        vapor_hpa = vapor_pressure_hpa(vapor_g_m3, t_k)
        air.dry_hpa[i] = total_hpa - vapor_hpa
        air.temperature_k[i] = t_k
        air.vapor_g_m3[i] = vapor_g_m3
        air.rise_km2[i] = thickness_km * (2.0 * (6371.0 + low_km + climbed_km[i]) + thickness_km)
        # The refractive index less one (P.453).
        excess[i] = 1e-6 * (77.6 * total_hpa + (3.75e5 / t_k - 5.6) * vapor_hpa) / t_k
    cdef double first = excess[0]
    cdef double launch_km = (1.0 + first) * (6371.0 + low_km)
    for i in range(padded):
        # n r less its first value, from small terms so that a level ray keeps its digits.
        radius_km = 6371.0 + low_km + climbed_km[i]
        gain_km = (excess[i] - first) * radius_km + (1.0 + first) * climbed_km[i]
        air.level_km2[i] = gain_km * (gain_km + 2.0 * launch_km) / square(1.0 + excess[i])
        air.steep_km2[i] = square(launch_km / (1.0 + excess[i]))


cdef inline double length_km(const Layers *air, size_t k, double sine2) noexcept nogil:
    """Equation 17, without its difference of nearly equal terms."""
    cdef double entering = air.level_km2[k] + air.steep_km2[k] * sine2
    return air.rise_km2[k] / (sqrt(entering) + sqrt(entering + air.rise_km2[k]))


cdef void attenuate(Layers *air, double frequency_hz, double *db_per_km) noexcept nogil:
    cdef double frequencies_hz[MOST_LAYERS]
    cdef double vapor[MOST_LAYERS]
    cdef const double *arguments[4]
    cdef double *results[2]
    cdef size_t k, padded = whole_lanes(air.count + LANES - 1)
    for k in range(padded):
        frequencies_hz[k] = frequency_hz
    arguments[0], arguments[1] = &frequencies_hz[0], &air.dry_hpa[0]
    arguments[2], arguments[3] = &air.temperature_k[0], &air.vapor_g_m3[0]
    results[0], results[1] = db_per_km, &vapor[0]
    sum_over_weather(padded, arguments, results)
    for k in range(air.count):
        db_per_km[k] += vapor[k]


# propcore: vector
cdef void trace_chunk(
    size_t count, const Layers *air, const double *elevation_deg, const double *frequency_hz,
    const double *db_per_km, double *loss_db
) noexcept nogil:
    """Rays of one frequency come with each layer's attenuation; others with their frequencies."""
    cdef double sine2[CHUNK]
    cdef double total_db[CHUNK]
    cdef double oxygen[CHUNK]
    cdef double vapor[CHUNK]
    cdef size_t i, k
    for i in range(whole_lanes(count)):
        sine2[i] = square(sin(radians(elevation_deg[i])))
        total_db[i] = 0.0
    for k in range(air.count):
        if db_per_km != NULL:
            for i in range(whole_lanes(count)):
                total_db[i] += db_per_km[k] * length_km(air, k, sine2[i])
            continue
        sum_over_frequencies(
            count, frequency_hz, air.dry_hpa[k], air.temperature_k[k], air.vapor_g_m3[k],
            oxygen, vapor,
        )
        for i in range(whole_lanes(count)):
            total_db[i] += (oxygen[i] + vapor[i]) * length_km(air, k, sine2[i])
    memcpy(loss_db, total_db, count * sizeof(double))


cdef void trace(size_t count, const double **a, double *loss_db, bint one_frequency) noexcept nogil:
    cdef Layers air
    cdef double db_per_km[MOST_LAYERS]
    cdef size_t i = 0
    lay_out(&air, a[STATION][0], a[FAR_END][0], a[VAPOR][0])
    if one_frequency:
        attenuate(&air, a[FREQUENCY][0], db_per_km)
    while i < count:
        trace_chunk(
            min(count - i, <size_t>CHUNK), &air, a[ELEVATION] + i,
            a[FREQUENCY] + (0 if one_frequency else i), &db_per_km[0] if one_frequency else NULL,
            loss_db + i,
        )
        i += CHUNK


cdef void elevation_loop(size_t count, const double **arguments, double **results) noexcept nogil:
    trace(count, arguments, results[0], True)


cdef void frequency_loop(size_t count, const double **arguments, double **results) noexcept nogil:
    trace(count, arguments, results[0], False)


cdef void one_point(const double *a, double *result) noexcept nogil:
    cdef Layers air
    cdef double db_per_km[MOST_LAYERS]
    cdef double sine2 = square(sin(radians(a[ELEVATION])))
    cdef size_t k
    lay_out(&air, a[STATION], a[FAR_END], a[VAPOR])
    attenuate(&air, a[FREQUENCY], db_per_km)
    result[0] = 0.0
    for k in range(air.count):
        result[0] += db_per_km[k] * length_km(&air, k, sine2)


cdef void general_loop(size_t count, const double **arguments, double **results) noexcept nogil:
    """Each ray has layers of its own, so the vectors run across the layers."""
    cdef double point[ARGUMENT_COUNT]
    cdef size_t i
    cdef int k
    for i in range(count):
        for k in range(ARGUMENT_COUNT):
            point[k] = arguments[k][i]
        one_point(point, results[0] + i)


cdef propcore_kernel KERNEL
cdef propcore_loop LOOPS[3]
LOOPS[0] = loop_of(0b00001, elevation_loop)
LOOPS[1] = loop_of(0b00011, frequency_loop)
LOOPS[2] = loop_of(0b11111, general_loop)
layers = publish(
    &KERNEL, b"layers",
    b"elevation_deg frequency_hz station_height_m far_height_m water_vapor_g_m3", 1,
    one_point, LOOPS, 3,
)


# propcore: kernel
cdef inline double vapor_share(
    double water_vapor_g_m3, double temperature_k, double pressure_hpa
) noexcept nogil:
    return vapor_pressure_hpa(water_vapor_g_m3, temperature_k) / pressure_hpa


cdef inline double peak(double f_ghz, double center, double size, double spread) noexcept nogil:
    return size / (square(f_ghz - center) + spread)


cdef inline double atmospheres(double dry_hpa, double t_k, double vapor_g_m3) noexcept nogil:
    return (dry_hpa + vapor_pressure_hpa(vapor_g_m3, t_k)) * (1.0 / 1013.25)


# propcore: kernel
cdef inline double oxygen_height_12(
    double frequency_hz, double dry_pressure_hpa, double temperature_k, double water_vapor_g_m3
) noexcept nogil:
    cdef double f = frequency_hz / 1e9
    cdef double rp = atmospheres(dry_pressure_hpa, temperature_k, water_vapor_g_m3)
    cdef double spread = 0.025 * exp(2.2 * rp)
    cdef double band = 5.1040 / (1.0 + 0.066 * power(rp, -2.3)) * exp(
        -square((f - 59.7) / (2.87 + 12.4 * exp(-7.9 * rp)))
    )
    cdef double lines = exp(2.12 * rp) * (
        peak(f, 118.750334, 0.1597, spread) + peak(f, 368.498246, 0.1066, spread)
        + peak(f, 424.763020, 0.1325, spread) + peak(f, 487.249273, 0.1242, spread)
        + peak(f, 715.392902, 0.0938, spread) + peak(f, 773.839490, 0.1448, spread)
        + peak(f, 834.145546, 0.1374, spread)
    )
    cdef double floor_term = 0.0114 / (1.0 + 0.14 * power(rp, -2.6)) * (
        f * (5.333e4 + f * (15.02 * f - 1353.0)) / (f * (9629.0 + f * (f - 151.3)) - 6803.0)
    )
    cdef double height_m = (
        6100.0 * (0.7832 + 0.00709 * (temperature_k - 273.15)) / (1.0 + 0.17 * power(rp, -1.1))
    ) * (1.0 + band + lines + floor_term)
    return where(frequency_hz < 70e9, minimum(height_m, 10700.0 * power(rp, 0.3)), height_m)


# propcore: kernel
cdef inline double vapor_height_12(
    double frequency_hz, double dry_pressure_hpa, double temperature_k, double water_vapor_g_m3
) noexcept nogil:
    cdef double f = frequency_hz / 1e9
    cdef double rp = atmospheres(dry_pressure_hpa, temperature_k, water_vapor_g_m3)
    cdef double s = 1.013 / (1.0 + exp(-8.6 * (rp - 0.57)))
    cdef double t_c = temperature_k - 273.15
    cdef double lines = (
        peak(f, 22.235080, 1.52, 2.56 * s) + peak(f, 183.310087, 7.62, 10.2 * s)
        + peak(f, 325.152888, 1.56, 2.70 * s) + peak(f, 380.197353, 4.15, 5.70 * s)
        + peak(f, 439.150807, 0.20, 0.91 * s) + peak(f, 448.001085, 1.63, 2.46 * s)
        + peak(f, 474.689092, 0.76, 2.22 * s) + peak(f, 488.490108, 0.26, 2.49 * s)
        + peak(f, 556.935985, 7.81, 10.0 * s) + peak(f, 620.700870, 1.25, 2.35 * s)
        + peak(f, 752.033113, 16.2, 20.0 * s) + peak(f, 916.171582, 1.47, 2.58 * s)
        + peak(f, 970.315022, 1.36, 2.44 * s) + peak(f, 987.926764, 1.60, 1.86 * s)
    )
    return 1e3 * (
        (1.9298 - 0.04166 * t_c + 0.0517 * water_vapor_g_m3)
        + (1.1674 - 0.00622 * t_c + 0.0063 * water_vapor_g_m3) * s * lines
    )


# propcore: kernel
cdef inline double vapor_height_13(double frequency_hz) noexcept nogil:
    cdef double f = frequency_hz / 1e9
    return 1e3 * (
        5.6585e-5 * f + 1.8348 + peak(f, 22.235080, 2.6846, 2.7649)
        + peak(f, 183.310087, 5.8905, 4.9219) + peak(f, 325.152888, 2.9810, 3.0748)
    )


# propcore: kernel
cdef inline void typical_of_column(
    double water_vapor_kg_m2, double *temperature_k, double *vapor_g_m3
) noexcept nogil:
    vapor_g_m3[0] = water_vapor_kg_m2 * (1.0 / 2.38)
    temperature_k[0] = 14.0 * log(0.22 * vapor_g_m3[0]) + 276.15


# propcore: kernel
cdef inline double column_log_height(double station_height_m) noexcept nogil:
    return log(clip(station_height_m * 1e-3, 0.0, 4.0))


# propcore: kernel
cdef inline double column_zenith(
    double frequency_hz, double water_vapor_kg_m2, double log_height,
    double own_db_per_km, double standard_db_per_km
) noexcept nogil:
    cdef double f = frequency_hz / 1e9
    cdef double a = (
        0.2048 * exp(-square((f - 22.43) / 3.097)) + 0.2326 * exp(-square((f - 183.5) / 4.096))
        + 0.2073 * exp(-square((f - 325.0) / 3.651)) - 0.1113
    )
    cdef double b = 8.741e4 * exp(-0.587 * f) + 312.2 * power(f, -2.38) + 0.723
    cdef double altitude = a * exp(b * log_height)
    return (
        0.0176 * water_vapor_kg_m2 * own_db_per_km / standard_db_per_km
    ) * (1.0 + where(frequency_hz < 20e9, 0.0, altitude))
