"""Young, Egli and Lee: plane earth and its like, with measured corrections."""

from propcore.native.maths cimport log10, log10_positive, where


# propcore: kernel
cdef inline double young(
    double distance_m, double tx_height_m, double rx_height_m, double clutter_loss_db
) noexcept nogil:
    cdef double at_1_m_db = clutter_loss_db - 20.0 * log10(tx_height_m * rx_height_m)
    return at_1_m_db + 40.0 * log10_positive(distance_m)


# propcore: kernel
cdef inline double egli(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m,
    double clutter_loss_db
) noexcept nogil:
    cdef double excess_db = clutter_loss_db + 20.0 * log10(frequency_hz * (1.0 / 40e6))
    return young(distance_m, tx_height_m, rx_height_m, excess_db)


# propcore: kernel
cdef inline double egli_delisle(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m
) noexcept nogil:
    cdef double log_hm = log10(rx_height_m)
    cdef double mobile_db = where(rx_height_m <= 10.0, 76.3 - 10.0 * log_hm, 85.9 - 20.0 * log_hm)
    return (
        mobile_db + 20.0 * log10(frequency_hz * 1e-6 / tx_height_m)
    ) + 40.0 * log10(distance_m * 1e-3)


# propcore: kernel
cdef inline double lee_town_exponent(double frequency_hz) noexcept nogil:
    return 2.0 if frequency_hz < 450e6 else 3.0


# propcore: kernel
cdef inline double lee(
    double distance_m, double frequency_hz, double tx_height_m, double rx_height_m,
    double frequency_exponent, double mile_loss_db, double slope_db
) noexcept nogil:
    cdef double mobile_gain_db = where(rx_height_m < 3.0, 10.0, 20.0) * log10(rx_height_m / 3.0)
    return (
        mile_loss_db + 10.0 * frequency_exponent * log10(frequency_hz * (1.0 / 900e6))
        - 20.0 * log10(tx_height_m * (1.0 / 30.48)) - mobile_gain_db
    ) + slope_db * log10(distance_m * (1.0 / 1609.344))
