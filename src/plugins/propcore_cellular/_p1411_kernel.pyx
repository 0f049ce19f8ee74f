"""ITU-R P.1411: the site-general model between street-level terminals (section 4.3.1)."""

from propcore.native.maths cimport copysign, log, log10, minimum, normal_quantile, sqrt, where


# propcore: kernel
cdef inline double step_in_frequency(
    double frequency_hz, double below, const double edge_hz, const double above
) noexcept nogil:
    return above if frequency_hz > edge_hz else below


# propcore: kernel
cdef inline void street_level_lines(
    double location_percent, double frequency_hz, double transition_width_m, const double urban_db,
    double *corner_m, double *los_db, double *nlos_db, double *corner_db, double *corner_db_per_m
) noexcept nogil:
    cdef double share = location_percent / 100.0
    # Taken apart from the share, which has lost its digits next to 100 %.
    cdef double rest = (100.0 - location_percent) / 100.0
    cdef double score = copysign(normal_quantile(minimum(share, rest)), share - rest)
    cdef double log_share = log10(share)
    cdef double log_f = log10(frequency_hz * 1e-6)
    cdef double start_m = where(
        location_percent < 45.0, log_share * (212.0 * log_share - 64.0), 79.2 - 70.0 * share
    )
    # Both lines start at 1 m, three decades before the Recommendation's 1 km.
    cdef double clear_db = (32.45 - 60.0 + 20.0 * log_f) + (1.5624 * 7.0) * (
        sqrt(-2.0 * log(rest)) - 1.1774
    )
    cdef double blocked_db = (9.5 - 120.0 + 45.0 * log_f + urban_db) + 7.0 * score
    cdef double start_db = clear_db + 20.0 * log10(start_m)
    cdef double end_db = blocked_db + 40.0 * log10(start_m + transition_width_m)
    corner_m[0] = start_m
    los_db[0] = clear_db
    nlos_db[0] = blocked_db
    corner_db[0] = start_db
    corner_db_per_m[0] = (end_db - start_db) / transition_width_m


# propcore: kernel loops=distance_m+corner_m+los_db+nlos_db+corner_db+corner_db_per_m
cdef inline double street_level(
    double distance_m, double transition_width_m, double corner_m, double los_db, double nlos_db,
    double corner_db, double corner_db_per_m
) noexcept nogil:
    cdef double log_d = log10(distance_m)
    cdef double past_m = distance_m - corner_m
    cdef double beyond_db = where(
        past_m > transition_width_m, nlos_db + 40.0 * log_d, corner_db + corner_db_per_m * past_m
    )
    return where(past_m < 0.0, los_db + 20.0 * log_d, beyond_db)
