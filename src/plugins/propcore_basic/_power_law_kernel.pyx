"""Free space and the power laws."""

from propcore.native.maths cimport free_space_db, log10


# propcore: kernel
cdef inline double free_space(double distance_m, double frequency_hz) noexcept nogil:
    return free_space_db(distance_m, frequency_hz)


# propcore: kernel
cdef inline double log_distance(
    double distance_m, double exponent, double reference_distance_m, double reference_loss_db
) noexcept nogil:
    return reference_loss_db + 10.0 * exponent * log10(distance_m * (1.0 / reference_distance_m))
