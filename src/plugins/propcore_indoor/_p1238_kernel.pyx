"""ITU-R P.1238: the power-law and site-general forms."""

from propcore.native.maths cimport log10, log10_positive, where


# propcore: kernel
cdef inline double regular_floors_db(
    double floors, const double first_db, const double further_db
) noexcept nogil:
    return where(floors > 0.0, first_db + further_db * (floors - 1.0), 0.0)


# propcore: kernel
cdef inline double power_law(
    double distance_m, double frequency_hz, double slope, double floors_db
) noexcept nogil:
    cdef double at_1_m_db = 20.0 * log10(frequency_hz * 1e-6) - 28.0 + floors_db
    return at_1_m_db + slope * log10_positive(distance_m)


# propcore: kernel
cdef inline double site_general(
    double distance_m, double los, double frequency_hz,
    const double los_alpha, const double los_beta, const double los_gamma,
    const double nlos_alpha, const double nlos_beta, const double nlos_gamma
) noexcept nogil:
    cdef double distance_db = 10.0 * log10_positive(distance_m)
    cdef double frequency_db = 10.0 * log10(frequency_hz * 1e-9)
    return where(
        los > 0.0,
        los_alpha * distance_db + (los_beta + los_gamma * frequency_db),
        nlos_alpha * distance_db + (nlos_beta + nlos_gamma * frequency_db),
    )
