"""Hata's formulas, and those that refit or correct them."""

from propcore.native.maths cimport log10, log10_positive, square

from propcore_outdoor._hata_terms cimport medium_city_height_gain_db, slope_db


cdef inline double mast_and_distance_db(double distance_m, double hb_m) noexcept nogil:
    cdef double log_hb = log10(hb_m)
    return slope_db(log_hb) * log10(distance_m * 1e-3) - 13.82 * log_hb


# propcore: kernel loops=rx_height_m
cdef inline void hata_line(
    double frequency_hz, double tx_height_m, double rx_height_m,
    const double k0, const double k1, const double k2, double *at_1_km_db, double *decade_db
) noexcept nogil:
    # Every environment but the large city is a quadratic in log F.
    cdef double log_f = log10(frequency_hz * 1e-6)
    cdef double log_hb = log10(tx_height_m)
    at_1_km_db[0] = (
        k0 + log_f * (k1 + log_f * k2) - 13.82 * log_hb
    ) - medium_city_height_gain_db(log_f, rx_height_m)
    decade_db[0] = slope_db(log_hb)


# propcore: kernel
cdef inline double along_line(
    double distance_m, double at_1_km_db, double decade_db
) noexcept nogil:
    return (at_1_km_db - 3.0 * decade_db) + decade_db * log10_positive(distance_m)


# propcore: kernel
cdef inline double hata_large_city(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m
) noexcept nogil:
    cdef double scale = 1.54 if frequency_hz < 300e6 else 11.75
    cdef double factor = 8.29 if frequency_hz < 300e6 else 3.2
    cdef double offset_db = 1.1 if frequency_hz < 300e6 else 4.97
    cdef double height_gain_db = factor * square(log10(scale * rx_height_m)) - offset_db
    return (
        69.55 + 26.16 * log10(frequency_hz * 1e-6) - height_gain_db
    ) + mast_and_distance_db(distance_m, tx_height_m)


# propcore: kernel
cdef inline double area_gain_db(
    double frequency_hz, const double k0, const double k1, const double k2
) noexcept nogil:
    cdef double log_f = log10(frequency_hz * 1e-6)
    return k0 + log_f * (k1 + log_f * k2)


# propcore: kernel
cdef inline double ccir_gain_db(double building_cover_percent) noexcept nogil:
    return 30.0 - 25.0 * log10(building_cover_percent)


# propcore: kernel
cdef inline double ericsson9999(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m,
    double a0, double a1, double a2, double a3
) noexcept nogil:
    cdef double log_f = log10(frequency_hz * 1e-6)
    cdef double log_hb = log10(tx_height_m)
    return (
        a0 + a2 * log_hb - 3.2 * square(log10(11.75 * rx_height_m)) + log_f * (44.49 - 4.78 * log_f)
    ) + (a1 + a3 * log_hb) * log10(distance_m * 1e-3)
