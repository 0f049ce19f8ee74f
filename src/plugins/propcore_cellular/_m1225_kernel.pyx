"""ITU-R M.1225: each test environment as a loss at 1 m and a slope in log distance."""

from propcore.native.maths cimport log10, power


# propcore: kernel
cdef inline double office_db(double floors) noexcept nogil:
    return 37.0 + 18.3 * power(floors, 0.54 + 1.0 / (floors + 1.0))


# propcore: kernel
cdef inline void vehicular_line(
    double height_above_roof_m, double frequency_hz, double *loss_db, double *slope
) noexcept nogil:
    cdef double per_decade_db = 40.0 - 0.16 * height_above_roof_m
    slope[0] = per_decade_db
    loss_db[0] = (
        80.0 + 21.0 * log10(frequency_hz * 1e-6) - 18.0 * log10(height_above_roof_m)
        - 3.0 * per_decade_db
    )
