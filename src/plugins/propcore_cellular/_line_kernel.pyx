"""Straight lines in log distance, each given by its loss at 1 m and its dB per decade."""

from propcore.native.maths cimport free_space_db, log10, log10_positive, maximum, where


# propcore: kernel
cdef inline double intercept_db(
    double frequency_hz, const double constant_db, const double frequency_slope,
    const double reference_hz
) noexcept nogil:
    return constant_db + frequency_slope * log10(frequency_hz * (1.0 / reference_hz))


# propcore: kernel
cdef inline double free_space(double distance_m, double frequency_hz) noexcept nogil:
    return free_space_db(distance_m, frequency_hz)


# propcore: kernel
cdef inline double either(
    double distance_m, double los, double los_db, double los_slope, double nlos_db,
    double nlos_slope
) noexcept nogil:
    cdef double log_d = log10_positive(distance_m)
    return where(los > 0.0, los_db + los_slope * log_d, nlos_db + nlos_slope * log_d)


# propcore: kernel
cdef inline double at_least_los(
    double distance_m, double los, double los_db, double los_slope, double nlos_db,
    double nlos_slope
) noexcept nogil:
    cdef double log_d = log10_positive(distance_m)
    cdef double clear_db = los_db + los_slope * log_d
    return where(los > 0.0, clear_db, maximum(clear_db, nlos_db + nlos_slope * log_d))


# propcore: kernel loops=distance_m+los+breakpoint_m+far_db+nlos_db
cdef inline double broken(
    double distance_m, double los, double breakpoint_m, double los_db, double los_slope,
    double los_db_per_m, double far_db, double nlos_db, double nlos_slope
) noexcept nogil:
    cdef double log_d = log10_positive(distance_m)
    cdef double clear_db = where(
        distance_m < breakpoint_m,
        los_db + los_slope * log_d + los_db_per_m * distance_m,
        far_db + 40.0 * log_d,
    )
    return where(los > 0.0, clear_db, nlos_db + nlos_slope * log_d)
