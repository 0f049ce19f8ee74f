"""The lines in log distance that the indoor models share, and look-ups in their tables."""

from propcore.native.maths cimport free_space_db, log10, log10_positive, where


# propcore: kernel
cdef inline double free_space(double distance_m, double frequency_hz) noexcept nogil:
    return free_space_db(distance_m, frequency_hz)


# propcore: kernel loops=distance_m+loss_at_1m_db
cdef inline double line(double distance_m, double loss_at_1m_db, double exponent) noexcept nogil:
    return loss_at_1m_db + (10.0 * exponent) * log10_positive(distance_m)


# propcore: kernel loops=distance_m+loss_at_1m_db
cdef inline double attenuated(
    double distance_m, double loss_at_1m_db, double attenuation_db_per_m
) noexcept nogil:
    return loss_at_1m_db + 20.0 * log10_positive(distance_m) + attenuation_db_per_m * distance_m


# propcore: kernel
cdef inline double back_to_1m_db(
    double loss_db, double reference_distance_m, double exponent
) noexcept nogil:
    return loss_db - (10.0 * exponent) * log10(reference_distance_m)


# propcore: kernel loops=count+loss_db
cdef inline double crossing_db(double count, double each_db, double loss_db) noexcept nogil:
    return loss_db + count * each_db


# propcore: kernel
cdef inline double in_band(
    double frequency_hz, double inside, double outside, const double low_hz, const double high_hz
) noexcept nogil:
    return where((frequency_hz >= low_hz) & (frequency_hz <= high_hz), inside, outside)


# propcore: kernel loops=floors+otherwise
cdef inline double at_floors(
    double floors, double otherwise, const double count, const double value
) noexcept nogil:
    return where(floors == count, value, otherwise)
