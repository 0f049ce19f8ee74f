"""Free space and the power laws."""

from propcore.native.maths cimport (
    LIGHT_M_PER_S,
    exp10,
    fabs,
    free_space_db,
    log10,
    log10_positive,
    where,
)


# propcore: kernel
cdef inline double free_space(double distance_m, double frequency_hz) noexcept nogil:
    return free_space_db(distance_m, frequency_hz)


# propcore: kernel
cdef inline double log_distance(
    double distance_m, double exponent, double reference_distance_m, double reference_loss_db
) noexcept nogil:
    return reference_loss_db + 10.0 * exponent * log10(distance_m * (1.0 / reference_distance_m))


# propcore: kernel
cdef inline double alpha_beta_gamma(
    double distance_m, double frequency_hz, double alpha, double beta_db, double gamma
) noexcept nogil:
    cdef double at_1_m_db = beta_db + 10.0 * gamma * log10(frequency_hz * 1e-9)
    return at_1_m_db + 10.0 * alpha * log10_positive(distance_m)


# propcore: kernel
cdef inline double street_breakpoint_m(
    double frequency_hz, double tx_height_m, double rx_height_m
) noexcept nogil:
    return (4.0 / LIGHT_M_PER_S) * frequency_hz * tx_height_m * rx_height_m


# propcore: kernel
cdef inline void first_slope(
    double distance_m, double exponent, double reference_distance_m, double reference_loss_db,
    double *loss_db, double *log_distance_m
) noexcept nogil:
    log_distance_m[0] = log10_positive(distance_m)
    loss_db[0] = (
        reference_loss_db + 10.0 * exponent * (log_distance_m[0] - log10(reference_distance_m))
    )


# propcore: kernel loops=loss_db+log_distance_m
cdef inline double corner(
    double loss_db, double log_distance_m, double breakpoint_m,
    double near_exponent, double far_exponent
) noexcept nogil:
    cdef double decades = log_distance_m - log10(breakpoint_m)
    return loss_db + 10.0 * (far_exponent - near_exponent) * where(decades > 0.0, decades, 0.0)


# propcore: kernel loops=loss_db+log_distance_m
cdef inline double rounding(
    double loss_db, double log_distance_m, double breakpoint_m,
    double near_exponent, double far_exponent, double sharpness
) noexcept nogil:
    # What the smooth form adds to the broken one. Written so, no sharpness overflows it.
    cdef double decades = fabs(log_distance_m - log10(breakpoint_m))
    cdef double scale_db = 10.0 * (far_exponent - near_exponent) / sharpness
    return loss_db + scale_db * log10(1.0 + exp10(-sharpness * decades))
