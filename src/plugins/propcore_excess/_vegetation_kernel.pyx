"""Woodland and roadside trees: ITU-R P.833 and P.681."""

from propcore.native.maths cimport clip, exp, fabs, log, maximum, minimum, power, sqrt, where


cdef inline bint is_near(double frequency_hz, double measured_hz) noexcept nogil:
    return fabs(frequency_hz - measured_hz) < 1e3


# propcore: kernel
cdef inline double where_measured(
    double frequency_hz, double otherwise, const double measured_hz, const double value
) noexcept nogil:
    return where(is_near(frequency_hz, measured_hz), value, otherwise)


# propcore: kernel
cdef inline double fitted_max_loss(
    double frequency_hz, const double factor_db, const double exponent
) noexcept nogil:
    return factor_db * power(frequency_hz * 1e-6, exponent)


# propcore: kernel
cdef inline double woodland(
    double woodland_depth_m, double attenuation_db_per_m, double max_loss_db
) noexcept nogil:
    return max_loss_db * (1.0 - exp(-woodland_depth_m * (attenuation_db_per_m / max_loss_db)))


# propcore: kernel
cdef inline double pine_slant(
    double woodland_depth_m, double frequency_hz, double elevation_deg
) noexcept nogil:
    return sqrt(sqrt(woodland_depth_m)) * (
        0.25 * exp(0.39 * log(frequency_hz * 1e-6) + 0.05 * log(elevation_deg))
    )


cdef inline double passed(double log_p, double low, double high) noexcept nogil:
    """How far the percentage has come from one row to the next, from 0 to 1."""
    return clip((log_p - log(low)) * (1.0 / log(high / low)), 0.0, 1.0)


# propcore: kernel
cdef inline double frequency_scale(double frequency_hz) noexcept nogil:
    return exp(sqrt(1.5) - 1.5 / sqrt(frequency_hz * 1e-9))


# propcore: kernel
cdef inline void roadside_drive(
    double distance_percent, double frequency_hz, double *log_p_to_20, double *taper,
    double *at_80_db
) noexcept nogil:
    cdef double log_p = log(distance_percent)
    log_p_to_20[0] = minimum(log_p, log(20.0))
    taper[0] = 1.0 - passed(log_p, 20.0, 80.0)
    # The table's steps from row to row, at 1.6 GHz or else at 2.6 GHz.
    cdef bint l_band = frequency_hz < 2e9
    at_80_db[0] = (
        where(l_band, 2.1, 3.8) * maximum(1.0 - log_p * (1.0 / log(5.0)), 0.0)
        + where(l_band, 0.5, 1.4) * (1.0 - passed(log_p, 5.0, 10.0))
        + where(l_band, 0.1, 0.6) * (1.0 - passed(log_p, 10.0, 15.0))
        + where(l_band, 0.1, 0.4) * (1.0 - passed(log_p, 15.0, 20.0))
        + where(l_band, 0.1, 0.3) * (1.0 - passed(log_p, 20.0, 30.0))
        + where(l_band, 1.2, 2.5) * (1.0 - passed(log_p, 30.0, 80.0))
    )


# propcore: kernel
cdef inline double roadside(
    double elevation_deg, double scale, double log_p_to_20, double taper, double at_80_db
) noexcept nogil:
    cdef double angle_deg = clip(elevation_deg, 20.0, 60.0)
    cdef double slope_db = 3.44 + angle_deg * (0.0975 - 0.002 * angle_deg)
    cdef double up_to_60_db = (34.76 - 0.443 * angle_deg - slope_db * log_p_to_20) * (scale * taper)
    cdef double share = clip((elevation_deg - 60.0) * 0.05, 0.0, 1.0)
    return (
        ((1.0 - share) * up_to_60_db + share * at_80_db)
        * minimum((90.0 - elevation_deg) * 0.1, 1.0)
    )


# propcore: kernel
cdef inline double highest_elevation_deg(double frequency_hz) noexcept nogil:
    return where(is_near(frequency_hz, 1.6e9) | is_near(frequency_hz, 2.6e9), 90.0, 60.0)


# propcore: kernel
cdef inline double highest_percent(double elevation_deg, double frequency_hz) noexcept nogil:
    return minimum(where(elevation_deg > 60.0, 30.0, 100.0), where(frequency_hz < 850e6, 20, 100))
