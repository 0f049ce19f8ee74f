"""Multipath in ITU-R P.530, and scintillation and the total in P.618."""

from propcore.native.maths cimport (
    atan2,
    clip,
    exp,
    exp10,
    fabs,
    hypot,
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
cdef inline double log_occurrence_17(
    double distance_m, double frequency_hz, double tx_m, double rx_m, double geoclimatic_factor
) noexcept nogil:
    cdef double d_km = distance_m * 1e-3
    return (
        log10(geoclimatic_factor) + 0.8 * log10(frequency_hz * 1e-9) - 0.00076 * minimum(tx_m, rx_m)
    ) + (3.4 * log10(d_km) - 1.03 * log10(1.0 + fabs(rx_m - tx_m) / d_km))


# propcore: kernel
cdef inline double log_occurrence_18(
    double distance_m, double frequency_hz, double tx_m, double rx_m, double geoclimatic_factor,
    double refractivity_increase_n, double mean_ground_m
) noexcept nogil:
    cdef double d_km = distance_m * 1e-3
    cdef double f_ghz = frequency_hz * 1e-9
    cdef double log_d = log10(d_km)
    cdef double root_d = sqrt(d_km)
    cdef double clearance_m = (0.5 * (tx_m + rx_m) - mean_ground_m) - d_km * d_km * (1.0 / 102.0)
    cdef double subrefraction = minimum(
        exp(1.8 * log(refractivity_increase_n / 50.0) - 0.4 * clearance_m / root_d),
        d_km * root_d * (refractivity_increase_n * sqrt(f_ghz) / 24730.0),
    )
    cdef double tanh = 1.0 - 2.0 / (exp((clearance_m - 147.0) * (2.0 / 125.0)) + 1.0)
    return (
        log10(geoclimatic_factor) + 0.447 * log10(f_ghz * f_ghz + 13.0)
        - 0.00027 * minimum(tx_m, rx_m)
    ) + (
        3.51 * log_d - 0.376 * tanh + 17.85 * subrefraction
        - 0.334 * exp10(0.39 * (log10(fabs(rx_m - tx_m)) - log_d))
    )


# propcore: kernel
cdef inline double power_of_ten(double exponent) noexcept nogil:
    return exp10(exponent)


cdef inline double log_ratio(double x) noexcept nogil:
    """-ln(1 - x)/x for x up to 0.03, where the logarithm itself would lose digits."""
    cdef double x2 = x * x
    return (1.0 + x * 0.5) + x2 * (
        (1.0 / 3.0 + x * 0.25)
        + x2 * ((0.2 + x * (1.0 / 6.0)) + x2 * (1.0 / 7.0 + x * 0.125 + x2 * (1.0 / 9.0)))
    )


cdef inline double ratio_db(double x) noexcept nogil:
    """20 log of `log_ratio`, as a series of its own, which saves the logarithm."""
    cdef double x2 = x * x
    return (20.0 / log(10.0)) * x * (
        (0.5 + x * (5.0 / 24.0)) + x2 * (
            (0.125 + x * (251.0 / 2880.0)) + x2 * (
                (19.0 / 288.0 + x * (19087.0 / 362880.0))
                + x2 * (751.0 / 17280.0 + x * (1070017.0 / 29030400.0))
            )
        )
    )


# propcore: kernel
cdef inline double rayleigh_level_db(double time_percent) noexcept nogil:
    """The product qa A of P.530, at which the shallow curve gives this percentage."""
    cdef double x = time_percent * 0.01
    return -20.0 * log10(where(x < 0.03, x * log_ratio(x), -log(1.0 - x)))


cdef inline void decays(double fade_db, double *slow, double *fast) noexcept nogil:
    """10^(-0.016 A) and 10^(-A/20), as the 8th and 25th powers of one exponential."""
    cdef double root = exp10(-0.002 * fade_db)
    slow[0] = square(square(square(root)))
    fast[0] = square(slow[0]) * (slow[0] * root)


# propcore: kernel loops=log_occurrence+level_db
cdef inline void shallow_curve(
    double log_occurrence, double level_db,
    double *transition_db, double *q_t, double *target_db, double *guess_db
) noexcept nogil:
    cdef double log_p0 = clip(log_occurrence, -10.0, log10(2000.0))
    cdef double at_db = 25.0 + 1.2 * log_p0
    cdef double log_share = log_p0 - 0.1 * at_db - 2.0
    cdef double top_db = -20.0 * log_share - ratio_db(exp10(log_share))
    cdef double slow, fast
    decays(at_db, &slow, &fast)
    transition_db[0] = at_db
    q_t[0] = (
        (top_db - 2.0 * at_db) / (at_db * (1.0 + 0.3 * fast) * slow)
        - 4.3 * (fast + at_db * (1.0 / 800.0))
    )
    target_db[0] = clip(level_db, 0.0, top_db)
    guess_db[0] = at_db * (target_db[0] / top_db)


# propcore: kernel
cdef inline double nearer_fade(double fade_db, double q_t, double target_db) noexcept nogil:
    """A step of Householder's quartic method to the fade A at which qa A meets the target."""
    cdef double slow, fast
    decays(fade_db, &slow, &fast)
    # qa - 2 is a sum of three exponentials, with these rates.
    cdef double rate0 = 0.016 * log(10.0)
    cdef double rate1 = 0.066 * log(10.0)
    cdef double rate2 = 0.116 * log(10.0)
    cdef double ramp = q_t + fade_db * (4.3 / 800.0)
    cdef double term0 = slow * ramp
    cdef double term1 = slow * fast * (4.3 + 0.3 * ramp)
    cdef double term2 = slow * fast * fast * 1.29
    cdef double q_a = 2.0 + term0 + term1 + term2
    cdef double first = (
        (4.3 / 800.0) * slow * (1.0 + 0.3 * fast) - rate0 * term0 - rate1 * term1 - rate2 * term2
    )
    cdef double second = (
        square(rate0) * term0 + square(rate1) * term1 + square(rate2) * term2
        - (8.6 / 800.0) * slow * (rate0 + 0.3 * rate1 * fast)
    )
    cdef double third = (
        (12.9 / 800.0) * slow * (square(rate0) + 0.3 * square(rate1) * fast)
        - rate0 * square(rate0) * term0 - rate1 * square(rate1) * term1
        - rate2 * square(rate2) * term2
    )
    # The Taylor coefficients of qa A less the target.
    cdef double miss_db = q_a * fade_db - target_db
    cdef double slope = q_a + fade_db * first
    cdef double bend = miss_db * (first + 0.5 * fade_db * second)
    cdef double twist = square(miss_db) * (0.5 * second + (1.0 / 6.0) * fade_db * third)
    cdef double step_db = (
        miss_db * (square(slope) - bend) / (slope * (square(slope) - 2.0 * bend) + twist)
    )
    return maximum(fade_db - step_db, 0.0)


# propcore: kernel loops=distance_m+log_occurrence+shallow_db+transition_db
cdef inline double multipath(
    double distance_m, double log_occurrence, double time_percent, double shallow_db,
    double transition_db
) noexcept nogil:
    cdef double deep_db = 10.0 * (maximum(log_occurrence, -10.0) - log10(time_percent))
    cdef double beyond_db = 10.0 * maximum(log_occurrence - log10(2000.0), 0.0)
    cdef double fade_db = where(
        deep_db - beyond_db >= transition_db,
        deep_db,
        shallow_db * (1.0 + beyond_db / transition_db),
    )
    return where(distance_m < 5e3, 0.0, fade_db)


# propcore: kernel
cdef inline double scintillation_sigma(
    double elevation_deg, double frequency_hz, double wet_refractivity_n,
    double antenna_diameter_m, double antenna_efficiency
) noexcept nogil:
    cdef double f_ghz = frequency_hz * 1e-9
    cdef double sine = sin(radians(elevation_deg))
    cdef double x = (
        (1.22 / 2000.0) * antenna_efficiency * square(antenna_diameter_m) * f_ghz
    ) * (sqrt(sine * sine + 2.35e-4) + sine)
    # This turns negative near x = 7, where the aperture averages all scintillation away.
    cdef double averaging = (
        3.86 * power(x * x + 1.0, 11.0 / 12.0) * sin((11.0 / 6.0) * atan2(1.0, x))
        - 7.08 * power(x, 5.0 / 6.0)
    )
    return (
        (3.6e-3 + 1e-4 * wet_refractivity_n) * sqrt(maximum(averaging, 0.0))
        * exp((7.0 / 12.0) * log(f_ghz) - 1.2 * log(sine))
    )


# propcore: kernel
cdef inline double scintillation_factor(double time_percent) noexcept nogil:
    cdef double log_p = log10(time_percent)
    return maximum(3.0 + log_p * (-1.71 + log_p * (0.072 - 0.061 * log_p)), 0.0)


# propcore: kernel
cdef inline double total(
    double time_percent, double gas_loss_db, double rain_db, double cloud_db,
    double scintillation_db, const double rain_up_to_percent
) noexcept nogil:
    cdef double water_db = cloud_db + where(time_percent > rain_up_to_percent, 0.0, rain_db)
    return gas_loss_db + hypot(water_db, scintillation_db)
