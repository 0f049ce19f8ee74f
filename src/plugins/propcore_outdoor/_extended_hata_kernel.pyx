"""Hata's formula carried to 100 km: ITU-R P.529 and Report SM.2028."""

from propcore.native.abi cimport bits_double, double_bits
from propcore.native.maths cimport (
    clip, exp, log, log10, maximum, minimum, sqrt, square, where
)

from propcore_outdoor._hata_terms cimport medium_city_height_gain_db, slope_db


# propcore: kernel
cdef inline double log_km(double distance_m) noexcept nogil:
    return log10(distance_m * 1e-3)


cdef inline double four_fifths_power(double x) noexcept nogil:
    """For x of 0 or more. It is quicker than `power`, having no division."""
    # The bits of a double, read as a number, are close to its logarithm. That gives y = x^-0.2
    # within 3.3 %; two rounds of the series of (1 − e)^-0.2 then bring it to rounding error.
    cdef double two_52 = 4503599627370496.0
    cdef double bits = bits_double((double_bits(x) >> 32) | double_bits(two_52)) - two_52
    cdef double y = bits_double(double_bits((1287170000.0 - 0.2 * bits) + two_52) << 32)
    cdef double e = 1.0 - (x * y) * square(square(y))
    y += (y * e) * ((0.2 + 0.12 * e) + square(e) * (0.088 + 0.0704 * e))
    e = 1.0 - (x * y) * square(square(y))
    return (x * y) + (x * y * e) * (0.2 + e * (0.12 + 0.088 * e))


# (log D)^b takes three steps, because a processor overlaps the rounds of a short loop better.
# propcore: kernel
cdef inline double exponent_excess(
    double log_d, double frequency_hz, double height_m
) noexcept nogil:
    # b − 1, which grows from 0 at 20 km.
    cdef double beyond = log_d - 1.3010299956639813
    cdef double rate = 0.14 + 1.87e-10 * frequency_hz + 1.07e-3 * height_m
    return rate * four_fifths_power(where(beyond > 0.0, beyond, 0.0))


# propcore: kernel
cdef inline double log_stretch(double log_d, double exponent_excess) noexcept nogil:
    return exponent_excess * log(where(log_d > 1.0, log_d, 1.0))


# propcore: kernel
cdef inline double stretched(double log_d, double log_stretch) noexcept nogil:
    return log_d * exp(log_stretch)


# propcore: kernel
cdef inline double p529_height_m(double tx_height_m) noexcept nogil:
    return tx_height_m / sqrt(1.0 + 7e-6 * square(tx_height_m))


# propcore: kernel
cdef inline double p529(
    double decades, double frequency_hz, double tx_height_m, double rx_height_m
) noexcept nogil:
    cdef double log_f = log10(frequency_hz * 1e-6)
    cdef double log_hb = log10(tx_height_m)
    return (
        69.55 + 26.16 * log_f - 13.82 * log_hb - medium_city_height_gain_db(log_f, rx_height_m)
    ) + slope_db(log_hb) * decades


# propcore: kernel
cdef inline void ordered_heights(
    double tx_height_m, double rx_height_m, double *high_m, double *low_m
) noexcept nogil:
    high_m[0] = maximum(maximum(tx_height_m, rx_height_m), 1.0)
    low_m[0] = maximum(minimum(tx_height_m, rx_height_m), 1.0)


# propcore: kernel
cdef inline double area_frequency_hz(double frequency_hz) noexcept nogil:
    return clip(frequency_hz, 150e6, 2000e6)


cdef inline double low_gain_db(double log_f, double height_m) noexcept nogil:
    return (
        medium_city_height_gain_db(log_f, minimum(height_m, 10.0))
        + 20.0 * log10(maximum(0.1 * height_m, 1.0))
    )


# propcore: kernel
cdef inline void extended_line(
    double frequency_hz, double high_m, double low_m, double area_gain_db,
    const double short_range, double *at_1km_db, double *per_decade_db, double *free_1km_db,
    double *free_40m_db
) noexcept nogil:
    cdef double log_f = log10(frequency_hz * 1e-6)
    cdef double log_h = log10(maximum(high_m, 30.0))
    cdef double band_db = where(
        frequency_hz <= 1500e6,
        69.6 + 20.0 * log_f + 6.2 * maximum(log_f, log10(150.0)),
        46.3 + 10.0 * log_f + 23.9 * minimum(log_f, log10(2000.0)),
    )
    cdef double base_gain_db = where(
        short_range > 0.0, low_gain_db(log_f, high_m), 20.0 * (log10(high_m) - log_h)
    )
    at_1km_db[0] = band_db - 13.82 * log_h - low_gain_db(log_f, low_m) - base_gain_db - area_gain_db
    per_decade_db[0] = slope_db(log_h)
    free_1km_db[0] = 32.4 + 20.0 * log_f
    free_40m_db[0] = free_1km_db[0] + 10.0 * log10(1e-6 * (1600.0 + square(high_m - low_m)))


# propcore: kernel loops=distance_m+decades
cdef inline double extended_hata(
    double distance_m, double decades, double high_m, double low_m, double at_1km_db,
    double per_decade_db, double free_1km_db, double free_40m_db, double indoor_ends
) noexcept nogil:
    cdef double free_db = (
        (free_1km_db - 60.0) + 10.0 * log10(square(distance_m) + square(high_m - low_m))
    )
    cdef double at_100m_db = at_1km_db - per_decade_db
    cdef double bridge_db = (at_100m_db - free_40m_db) * (1.0 / log10(2.5))
    cdef double line_db = (
        at_100m_db + where(distance_m < 100.0, bridge_db, per_decade_db) * (decades + 1.0)
    )
    return where((distance_m > 40.0) & (line_db > free_db), line_db, free_db) + 10.0 * indoor_ends


# propcore: kernel
cdef inline double extended_sigma_db(
    double distance_m, double indoor_ends, const double peak_db
) noexcept nogil:
    cdef double outdoor_db = (
        3.5 + (peak_db - 3.5) * (1.0 / 60.0) * (clip(distance_m, 40.0, 100.0) - 40.0)
        + (9.0 - peak_db) * (1.0 / 400.0) * (clip(distance_m, 200.0, 600.0) - 200.0)
    )
    return sqrt(square(outdoor_db) + 25.0 * indoor_ends)
