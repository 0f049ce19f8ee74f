"""3GPP TR 38.901: path loss (Table 7.4.1-1) and LOS probability (Table 7.4.2-1).

The standard's breakpoints take the speed of light as 3.0e8 m/s.
"""

from propcore.native.maths cimport (
    PI,
    exp,
    floor,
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


cdef inline double log_slant(double d_m, double hb_m, double hu_m) noexcept nogil:
    return 0.5 * log10(square(d_m) + square(hb_m - hu_m))


# propcore: kernel
cdef inline double urban_breakpoint_m(
    double rx_height_m, double tx_height_m, double environment_height_m, double frequency_hz
) noexcept nogil:
    return (
        (tx_height_m - environment_height_m) * (rx_height_m - environment_height_m)
        * (frequency_hz * (4.0 / 3e8))
    )


# propcore: kernel loops=distance_m+los+rx_height_m+breakpoint_m
cdef inline double urban(
    double distance_m, double los, double frequency_hz, double tx_height_m, double rx_height_m,
    double breakpoint_m, const double los_db, const double los_slope, const double nlos_db,
    const double nlos_slope, const double nlos_frequency_slope, const double nlos_db_per_m
) noexcept nogil:
    cdef double log_d = log_slant(distance_m, tx_height_m, rx_height_m)
    cdef double log_f = log10(frequency_hz * 1e-9)
    # The far law, with 9 or 9.5 log(b^2 + dh^2), is the near law steepened to 40 dB a decade.
    cdef double steepening_db = (
        (40.0 - los_slope) * (log_d - log_slant(breakpoint_m, tx_height_m, rx_height_m))
    )
    cdef double clear_db = (los_db + 20.0 * log_f) + los_slope * log_d + (
        steepening_db if distance_m > breakpoint_m else 0.0
    )
    cdef double blocked_db = nlos_slope * log_d + (
        nlos_db + nlos_frequency_slope * log_f - nlos_db_per_m * (rx_height_m - 1.5)
    )
    return where(los > 0.0, clear_db, maximum(clear_db, blocked_db))


# propcore: kernel
cdef inline double rural_breakpoint_m(
    double rx_height_m, double tx_height_m, double frequency_hz
) noexcept nogil:
    return rx_height_m * tx_height_m * frequency_hz * (2.0 * PI / 3e8)


# propcore: kernel
cdef inline void rural_lines(
    double rx_height_m, double tx_height_m, double frequency_hz, double street_width_m,
    double building_height_m, double *near_db, double *near_slope, double *near_db_per_m,
    double *nlos_db, double *nlos_slope
) noexcept nogil:
    # The laws as a loss at 1 m and a slope in log distance. M.2135 has the same ones.
    cdef double log_f = log10(frequency_hz * 1e-9)
    cdef double log_h = log10(building_height_m)
    cdef double log_hb = log10(tx_height_m)
    cdef double roofs = power(building_height_m, 1.72)
    cdef double slope = 43.42 - 3.1 * log_hb
    near_db[0] = 20.0 * (log10(40.0 * PI / 3.0) + log_f) - minimum(0.044 * roofs, 14.77)
    near_slope[0] = 20.0 + minimum(0.03 * roofs, 10.0)
    near_db_per_m[0] = 0.002 * log_h
    nlos_slope[0] = slope
    nlos_db[0] = (
        161.04 - 7.1 * log10(street_width_m) + 7.5 * log_h - 3.0 * slope
        - (24.37 - 3.7 * square(building_height_m / tx_height_m)) * log_hb + 20.0 * log_f
    ) - (3.2 * square(log10(11.75 * rx_height_m)) - 4.97)


# propcore: kernel loops=distance_m+rx_height_m+breakpoint_m
cdef inline void rural(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m,
    double breakpoint_m, double street_width_m, double building_height_m,
    double *clear_db, double *blocked_db
) noexcept nogil:
    cdef double near_db, near_slope, near_db_per_m, nlos_db, nlos_slope
    rural_lines(
        rx_height_m, tx_height_m, frequency_hz, street_width_m, building_height_m,
        &near_db, &near_slope, &near_db_per_m, &nlos_db, &nlos_slope
    )
    cdef double slant_m = hypot(distance_m, tx_height_m - rx_height_m)
    cdef double log_d = log10(slant_m)
    cdef double log_b = log10(breakpoint_m)
    cdef double near_m = breakpoint_m if distance_m > breakpoint_m else slant_m
    cdef double log_near = log_b if distance_m > breakpoint_m else log_d
    clear_db[0] = (
        near_db + near_slope * log_near + near_db_per_m * near_m + 40.0 * (log_d - log_near)
    )
    blocked_db[0] = nlos_db + nlos_slope * log_d


# propcore: kernel loops=clear_db+blocked_db
cdef inline double bounded_by_los(double los, double clear_db, double blocked_db) noexcept nogil:
    return where(los > 0.0, clear_db, maximum(clear_db, blocked_db))


# propcore: kernel
cdef inline double rural_sigma_db(
    double distance_m, double los, double breakpoint_m
) noexcept nogil:
    return where(los > 0.0, where(distance_m > breakpoint_m, 6.0, 4.0), 8.0)


# propcore: kernel loops=distance_m+rx_height_m
cdef inline double power_law(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m,
    const double intercept_db, const double slope, const double frequency_slope
) noexcept nogil:
    return slope * log_slant(distance_m, tx_height_m, rx_height_m) + (
        intercept_db + frequency_slope * log10(frequency_hz * 1e-9)
    )


cdef inline double street_probability(double d_m, double decay) noexcept nogil:
    cdef double near = 18.0 / d_m
    return near + (1.0 - near) * decay


cdef inline double high_user_term(double d_m, double hu_m, double decay) noexcept nogil:
    """C(d, hu) of Note 1, given exp(-d/150)."""
    cdef double above = maximum(0.1 * (hu_m - 13.0), 0.0)
    return (1.25e-6 * above * sqrt(above)) * (d_m * decay * d_m * d_m)


# propcore: kernel
cdef inline double umi_probability(double distance_m) noexcept nogil:
    return street_probability(maximum(distance_m, 18.0), exp(distance_m * (-1.0 / 36.0)))


# propcore: kernel
cdef inline double uma_street_probability(double distance_m) noexcept nogil:
    """For users up to 13 m high."""
    return street_probability(maximum(distance_m, 18.0), exp(distance_m * (-1.0 / 63.0)))


# propcore: kernel
cdef inline double uma_probability(double distance_m, double rx_height_m) noexcept nogil:
    # One exponential serves both: exp(-d/63) = t^50 and exp(-d/150) = t^21. Its floor keeps the
    # powers from going subnormal, which is slow; by then they are below 1e-100.
    cdef double d_m = distance_m if distance_m < 36000.0 else 36000.0
    cdef double t = exp(d_m * (-1.0 / 3150.0))
    cdef double t4 = square(t * t)
    cdef double t21 = square(square(t4)) * (t4 * t)
    cdef double probability = (
        street_probability(distance_m if distance_m > 18.0 else 18.0, square(t21 * t4))
        * (1.0 + high_user_term(d_m, rx_height_m, t21))
    )
    return probability if probability < 1.0 else 1.0


# propcore: kernel
cdef inline double uma_environment_height_m(
    double distance_m, double rx_height_m, double uniform
) noexcept nogil:
    # 1 m with probability 1/(1 + C), else one of 12, 15, ... up to hu - 1.5, all equally likely.
    cdef double c = high_user_term(distance_m, rx_height_m, exp(distance_m * (-1.0 / 150.0)))
    cdef double steps = floor((rx_height_m - 10.5) / 3.0)
    cdef double share = (uniform * (1.0 + c) - 1.0) / maximum(c, 1e-300)
    cdef double height_m = 12.0 + 3.0 * floor(share * steps)
    return height_m if (share > 0.0) & (steps > 0.0) & (distance_m > 18.0) else 1.0


# propcore: kernel
cdef inline double rma_probability(double distance_m) noexcept nogil:
    return exp(minimum(10.0 - distance_m, 0.0) * 1e-3)


cdef inline double blockers_per_m(
    double density, double height_m, double hb_m, double hu_m
) noexcept nogil:
    cdef double rate = -log(1.0 - density) * (height_m - hu_m) / (30.0 * (hb_m - hu_m))
    return rate if height_m > hu_m else 0.0


# propcore: kernel loops=distance_m+rx_height_m
cdef inline double sma_probability(
    double distance_m, double tx_height_m, double rx_height_m, double vegetation_density
) noexcept nogil:
    cdef double rate = (
        blockers_per_m(0.02, 20.0, tx_height_m, rx_height_m)
        + blockers_per_m(0.18, 8.0, tx_height_m, rx_height_m)
        + blockers_per_m(vegetation_density, 15.0, tx_height_m, rx_height_m)
    )
    return exp(-(distance_m if distance_m > 10.0 else 0.0) * rate)


# propcore: kernel
cdef inline double mixed_office_probability(double distance_m) noexcept nogil:
    return (1.0 if distance_m < 6.5 else 0.32) * exp(
        minimum(1.2 - distance_m, 0.0) / 4.7 if distance_m < 6.5 else (6.5 - distance_m) / 32.6
    )


# propcore: kernel
cdef inline double open_office_probability(double distance_m) noexcept nogil:
    return (1.0 if distance_m <= 49.0 else 0.54) * exp(
        minimum(5.0 - distance_m, 0.0) / 70.8 if distance_m <= 49.0 else (49.0 - distance_m) / 211.7
    )


# propcore: kernel
cdef inline double factory_probability(
    double distance_m, double clutter_density, double clutter_size_m, double share_in_clutter
) noexcept nogil:
    return exp(distance_m * (log(1.0 - clutter_density) * share_in_clutter / clutter_size_m))


# propcore: kernel
cdef inline double share_in_clutter(
    double rx_height_m, double tx_height_m, double clutter_height_m
) noexcept nogil:
    cdef double share = (clutter_height_m - rx_height_m) / (tx_height_m - rx_height_m)
    return share if clutter_height_m > rx_height_m else 0.0
