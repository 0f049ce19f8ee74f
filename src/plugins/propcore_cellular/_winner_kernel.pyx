"""WINNER II (D1.1.2, Table 4-4) and Report ITU-R M.2135-1: what the line kernels need.

Breakpoints take the speed of light as 3.0e8 m/s.
"""

from propcore.native.maths cimport exp, log10, maximum, minimum, power, where


# propcore: kernel
cdef inline void far_line(
    double rx_height_m, double tx_height_m, double frequency_hz, double intercept_db,
    const double height_slope, const double environment_height_m,
    double *breakpoint_m, double *far_db
) noexcept nogil:
    cdef double heights_m2 = (
        (tx_height_m - environment_height_m) * (rx_height_m - environment_height_m)
    )
    breakpoint_m[0] = 4.0 * heights_m2 * frequency_hz / 3e8
    far_db[0] = intercept_db - height_slope * log10(heights_m2)


# propcore: kernel
cdef inline double continued_far_db(
    double breakpoint_m, double los_db, double los_slope, double los_db_per_m
) noexcept nogil:
    return los_db + (los_slope - 40.0) * log10(breakpoint_m) + los_db_per_m * breakpoint_m


# propcore: kernel
cdef inline void macro_nlos_line(
    double tx_height_m, double intercept_db, double *nlos_db, double *nlos_slope
) noexcept nogil:
    cdef double log_hb = log10(tx_height_m)
    nlos_db[0] = intercept_db + 5.83 * log_hb
    nlos_slope[0] = 44.9 - 6.55 * log_hb


# propcore: kernel
cdef inline void rural_nlos_line(
    double rx_height_m, double tx_height_m, double intercept_db, double *nlos_db, double *nlos_slope
) noexcept nogil:
    cdef double mast_slope = 0.13 * (tx_height_m - 25.0)
    nlos_db[0] = intercept_db + 2.0 * mast_slope - 0.9 * (rx_height_m - 1.5)
    nlos_slope[0] = 25.1 - mast_slope


# propcore: kernel
cdef inline double behind_walls_db(
    double walls, double wall_loss_db, double intercept_db
) noexcept nogil:
    return intercept_db + (walls - 1.0) * wall_loss_db


# propcore: kernel
cdef inline double macro_sigma_db(
    double distance_m, double los, double breakpoint_m
) noexcept nogil:
    return where(los > 0.0, where(distance_m < breakpoint_m, 4.0, 6.0), 8.0)


# propcore: kernel
cdef inline double street_probability(double distance_m, const double decay_m) noexcept nogil:
    cdef double near = 18.0 / maximum(distance_m, 18.0)
    return near + (1.0 - near) * exp(distance_m * (-1.0 / decay_m))


# propcore: kernel
cdef inline double open_probability(
    double distance_m, const double clear_m, const double decay_m
) noexcept nogil:
    return exp(minimum(clear_m - distance_m, 0.0) * (1.0 / decay_m))


# propcore: kernel
cdef inline double hotspot_probability(double distance_m) noexcept nogil:
    return where(distance_m < 37.0, open_probability(distance_m, 18.0, 27.0), 0.5)


# propcore: kernel
cdef inline double office_probability(double distance_m) noexcept nogil:
    cdef double x = 1.24 - 0.61 * log10(distance_m)
    # The fit turns negative at 1.6 km, far outside any office.
    cdef double fitted = maximum(1.0 - 0.9 * power(1.0 - x * x * x, 1.0 / 3.0), 0.0)
    return where(distance_m > 2.5, fitted, 1.0)
