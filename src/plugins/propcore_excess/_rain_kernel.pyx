"""Rain, fog and cloud: ITU-R P.838, P.840, P.530 and P.618."""

from propcore.native.maths cimport (
    cos,
    exp,
    exp10,
    fabs,
    log,
    log10,
    maximum,
    minimum,
    power,
    radians,
    sin,
    sqrt,
    square,
    where,
)


# propcore: kernel
cdef inline double along_path(double distance_m, double attenuation_db_per_km) noexcept nogil:
    return distance_m * (1e-3 * attenuation_db_per_km)


cdef inline double bell(double x, double height, double center, double width) noexcept nogil:
    return height * exp(-square((x - center) * (1.0 / width)))


# propcore: kernel
cdef inline void rain_factors(double frequency_hz, double *k_h, double *k_v) noexcept nogil:
    cdef double x = log10(frequency_hz * 1e-9)
    k_h[0] = exp10(
        bell(x, -5.33980, -0.10008, 1.13098) + bell(x, -0.35351, 1.26970, 0.45400)
        + bell(x, -0.23789, 0.86036, 0.15354) + bell(x, -0.94158, 0.64552, 0.16817)
        - 0.18961 * x + 0.71147
    )
    k_v[0] = exp10(
        bell(x, -3.80595, 0.56934, 0.81061) + bell(x, -3.44965, -0.22911, 0.51059)
        + bell(x, -0.39902, 0.73042, 0.11899) + bell(x, 0.50167, 1.07319, 0.27195)
        - 0.16398 * x + 0.63297
    )


# propcore: kernel
cdef inline void rain_exponents(
    double frequency_hz, double *alpha_h, double *alpha_v
) noexcept nogil:
    cdef double x = log10(frequency_hz * 1e-9)
    alpha_h[0] = (
        bell(x, -0.14318, 1.82442, -0.55187) + bell(x, 0.29591, 0.77564, 0.19822)
        + bell(x, 0.32177, 0.63773, 0.13164) + bell(x, -5.37610, -0.96230, 1.47828)
        + bell(x, 16.1721, -3.29980, 3.43990) + 0.67849 * x - 1.95537
    )
    alpha_v[0] = (
        bell(x, -0.07771, 2.33840, -0.76284) + bell(x, 0.56727, 0.95545, 0.54039)
        + bell(x, -0.20238, 1.14520, 0.26809) + bell(x, -48.2991, 0.791669, 0.116226)
        + bell(x, 48.5833, 0.791459, 0.116479) - 0.053739 * x + 0.83433
    )


# propcore: kernel
cdef inline void rain_law(
    double elevation_deg, double polarization_tilt_deg,
    double k_h, double k_v, double alpha_h, double alpha_v, double *k, double *alpha
) noexcept nogil:
    cdef double lean = (
        square(cos(radians(elevation_deg))) * cos(radians(2.0 * polarization_tilt_deg))
    )
    cdef double horizontal = k_h * (0.5 + 0.5 * lean)
    cdef double vertical = k_v * (0.5 - 0.5 * lean)
    k[0] = horizontal + vertical
    alpha[0] = (horizontal * alpha_h + vertical * alpha_v) / k[0]


# propcore: kernel
cdef inline double rain_db_per_km(double rate_mm_h, double k, double alpha) noexcept nogil:
    return k * power(rate_mm_h, alpha)


# propcore: kernel
cdef inline double droplet_coefficient(double frequency_hz, double temperature_k) noexcept nogil:
    """Rayleigh absorption by water with two Debye relaxations, in dB/km for 1 g/m³."""
    cdef double f_ghz = frequency_hz * 1e-9
    cdef double t = 300.0 / temperature_k - 1.0
    cdef double static = 77.66 + 103.3 * t
    cdef double slow = f_ghz * (1.0 / (20.20 + t * (316.0 * t - 146.0)))
    cdef double fast = slow * (1.0 / 39.8)
    cdef double principal = (1.0 - 0.0671) * static / (1.0 + slow * slow)
    cdef double secondary = (0.0671 * static - 3.52) / (1.0 + fast * fast)
    cdef double lossy = principal * slow + secondary * fast
    return 0.819 * f_ghz * lossy / (square(lossy) + square(principal + secondary + 5.52))


# propcore: kernel
cdef inline double cloud_correction(double frequency_hz) noexcept nogil:
    cdef double f_ghz = frequency_hz * 1e-9
    return (
        bell(f_ghz, 0.1522, -23.9589, sqrt(3299.1)) + bell(f_ghz, 11.51, 219.2096, sqrt(2.7595e6))
        - 10.4912
    )


# propcore: kernel loops=zenith_db
cdef inline double slanted(double elevation_deg, double zenith_db) noexcept nogil:
    return zenith_db * (1.0 / sin(radians(elevation_deg)))


# propcore: kernel
cdef inline void terrestrial_length(
    double distance_m, double frequency_hz, double rain_rate_001_mm_h, double alpha,
    const double floor_per_km, double *length_m, double *margin
) noexcept nogil:
    """The effective length, and how far the denominator of its factor is above the floor."""
    cdef double d_km = distance_m * 1e-3
    cdef double weather = 0.073 * alpha * log(rain_rate_001_mm_h) + 0.123 * log(frequency_hz * 1e-9)
    cdef double denominator = (
        0.477 * exp(0.633 * log(d_km) + weather) - 10.579 * (1.0 - exp(-0.024 * d_km))
    )
    cdef double least = minimum(0.4, floor_per_km * d_km)
    length_m[0] = distance_m / maximum(denominator, least)
    margin[0] = where(rain_rate_001_mm_h > 0.0, denominator - least, 0.0)


# propcore: kernel
cdef inline double terrestrial_c0(
    double frequency_hz, const double factor, const double exponent
) noexcept nogil:
    return 0.12 + factor * power(maximum(log10(frequency_hz / 10e9), 0.0), exponent)


# propcore: kernel
cdef inline double terrestrial_time_factor(double time_percent, double c0) noexcept nogil:
    cdef double log_p = log10(time_percent)
    return exp10(
        log10(0.12) + c0 * log10(0.07 / 0.12)
        - log_p * (0.546 + 0.309 * c0 + (0.043 + 0.096 * c0) * log_p)
    )


# propcore: kernel
cdef inline void direction(double elevation_deg, double *sine, double *cosine) noexcept nogil:
    sine[0] = sin(radians(elevation_deg))
    # Exactly zero at the zenith, where a square root would magnify any rounding.
    cosine[0] = sin(radians(90.0 - elevation_deg))


# propcore: kernel
cdef inline double length_in_rain_km(
    double elevation_deg, double sine, double cosine, double attenuation_db_per_km,
    double frequency_hz, double rain_height_m, double station_height_m
) noexcept nogil:
    cdef double depth_km = maximum(rain_height_m - station_height_m, 0.0) * 1e-3
    cdef double straight_km = depth_km / sine
    cdef double slant_km = where(
        elevation_deg >= 5.0,
        straight_km,
        2.0 * depth_km / (sqrt(sine * sine + depth_km * (2.0 / 8500.0)) + sine),
    )
    cdef double ground_km = slant_km * cosine
    cdef double reduction = (
        0.62 + 0.78 * sqrt(ground_km * attenuation_db_per_km * (1e9 / frequency_hz))
        + 0.38 * exp(-2.0 * ground_km)
    )
    # The path leaves the cell through its side or its top, whichever comes first.
    return minimum(slant_km / reduction, straight_km)


# propcore: kernel
cdef inline void earth_space_001(
    double length_km, double attenuation_db_per_km, double elevation_deg, double sine,
    double frequency_hz, double latitude_deg, double *loss_db, double *beta_sine
) noexcept nogil:
    cdef double chi = maximum(36.0 - fabs(latitude_deg), 0.0)
    cdef double whole_db = length_km * attenuation_db_per_km
    cdef double rise = 31.0 * (1.0 - exp(-elevation_deg / (1.0 + chi)))
    loss_db[0] = whole_db / (
        1.0 + sqrt(sine) * (rise * sqrt(whole_db) * square(1e9 / frequency_hz) - 0.45)
    )
    cdef double low_path = where((chi > 0.0) & (elevation_deg < 25.0), 1.8 - 4.25 * sine, 0.0)
    beta_sine[0] = (0.005 * chi + low_path) * sine


# propcore: kernel loops=loss_001_db+beta_sine
cdef inline double earth_space(
    double time_percent, double loss_001_db, double beta_sine
) noexcept nogil:
    cdef double log_p = log(time_percent)
    cdef double exponent = (
        0.655 + 0.033 * log_p - 0.045 * log(loss_001_db)
        - beta_sine * maximum(1.0 - time_percent, 0.0)
    )
    return where(loss_001_db == 0.0, 0.0, loss_001_db * exp(exponent * (log(0.01) - log_p)))


# propcore: kernel
cdef inline double cross_polarization(
    double rain_loss_db, double frequency_hz, double elevation_deg, double polarization_tilt_deg,
    double time_percent
) noexcept nogil:
    # Below 6 GHz the result for 6 GHz is scaled.
    cdef double own_log_f = log10(frequency_hz * 1e-9)
    cdef double log_f = maximum(own_log_f, log10(6.0))
    cdef double log_p = log10(time_percent)
    cdef double frequency_db = where(
        frequency_hz < 9e9,
        60.0 * log_f - 28.3,
        where(frequency_hz < 36e9, 26.0 * log_f + 4.1, 35.9 * log_f - 11.3),
    )
    cdef double slope = where(
        frequency_hz < 20e9,
        where(frequency_hz < 9e9, 30.8 * exp10(-0.21 * log_f), 12.8 * exp10(0.19 * log_f)),
        where(frequency_hz < 40e9, 22.6, 13.0 * exp10(0.15 * log_f)),
    )
    cdef double rain_db = (
        frequency_db - slope * log10(rain_loss_db)
        - 10.0 * log10(0.516 - 0.484 * cos(radians(4.0 * polarization_tilt_deg)))
        - 40.0 * log10(cos(radians(elevation_deg)))
        + 0.0053 * square(5.0 * minimum(log_p, 0.0))
    )
    return rain_db * (0.85 - 0.05 * log_p) + 20.0 * (log_f - own_log_f)
