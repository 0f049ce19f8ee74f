"""The terms that Hata's formula shares with its extensions."""


cdef inline double medium_city_height_gain_db(double log_f_mhz, double hm_m) noexcept nogil:
    return (1.1 * log_f_mhz - 0.7) * hm_m - (1.56 * log_f_mhz - 0.8)


cdef inline double slope_db(double log_hb) noexcept nogil:
    return 44.9 - 6.55 * log_hb
