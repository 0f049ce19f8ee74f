"""What the survey of one profile shares with that of a whole radial. Positions are in samples."""

from propcore.native.maths cimport exp, maximum, minimum
from propcore.native.profile cimport Profile


ctypedef struct Window:
    int first
    int last


ctypedef struct Foregrounds:
    double start  # The path without the ground at each antenna's foot.
    double end
    Window tx  # The samples that each antenna's reflecting plane is fitted to.
    Window rx


ctypedef struct Deciles:
    # Heights about the fitted line. Those of a like path make a good start; zeros mean none.
    double upper_m
    double lower_m


cdef double interdecile_range_m(
    const double *z, int intervals, double start, double end, Deciles *deciles
) noexcept nogil


cdef inline bint can_survey(const Profile *profile, double tx_m, double rx_m) noexcept nogil:
    return profile.spacing_m > 0.0 and profile.count < 1 << 30 and tx_m > 0.0 and rx_m > 0.0


cdef inline int whole_part(double position) noexcept nogil:
    """A position just short of a sample is on it, so that a last bit cannot move a window."""
    return <int>(position + 1e-9)


cdef inline double surface_refractivity(double sea_level_n, double elevation_m) noexcept nogil:
    return sea_level_n * exp(elevation_m * (-1.0 / 9460.0))  # (1.2)


cdef inline Foregrounds foregrounds(
    int intervals, double spacing_m, double tx_height_m, double rx_height_m,
    int tx_horizon, int rx_horizon
) noexcept nogil:
    """The horizons are counted from their own ends. On a clear path they are `intervals`."""
    cdef double tx_foot = minimum(15.0 * tx_height_m / spacing_m, tx_horizon / 10.0)
    cdef double rx_foot = minimum(15.0 * rx_height_m / spacing_m, rx_horizon / 10.0)
    cdef Window tx = Window(whole_part(tx_foot), intervals - whole_part(rx_foot))
    cdef Window rx = tx
    if tx_horizon < intervals:
        # A horizon counts as just short of its sample, where NTIA's program leaves it to rounding.
        tx.first = min(tx.first, (tx_horizon - 1) // 10)
        tx.last = tx_horizon - tx_horizon // 10
        rx.first = intervals - rx_horizon + rx_horizon // 10
        rx.last = max(rx.last, intervals - (rx_horizon - 1) // 10)
    cdef Foregrounds seen
    seen.start, seen.end, seen.tx, seen.rx = tx_foot, intervals - rx_foot, tx, rx
    return seen


cdef inline double fitted_slope(
    const double *z, Window window, double total, double moment
) noexcept nogil:
    """By least squares, the outer samples counting half. The sums are Σz and Σ(i - first)z."""
    cdef double length = window.last - window.first
    cdef double centered = (
        moment - 0.5 * length * total - 0.25 * length * (z[window.last] - z[window.first])
    )
    return 12.0 * centered / (length * (length * length + 2.0))


cdef inline double height_over_fit_m(
    const double *z, Window window, double total, double moment, int place
) noexcept nogil:
    """How far the ground at `place` rises above the window's line, if it does."""
    cdef double mean = (
        (total - 0.5 * (z[window.first] + z[window.last])) / (window.last - window.first)
    )
    cdef double offset = place - 0.5 * (window.first + window.last)
    return maximum(z[place] - mean - fitted_slope(z, window, total, moment) * offset, 0.0)


cdef inline double elevation_angle_rad(
    double rise_m, double distance_m, double curvature_per_m
) noexcept nogil:
    return rise_m / distance_m - 0.5 * curvature_per_m * distance_m
