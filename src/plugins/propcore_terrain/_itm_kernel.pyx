"""The steps of Longley-Rice that need no profile. Only the last few depend on the distance."""

from propcore.native.maths cimport (
    PI,
    exp,
    fabs,
    hypot,
    log,
    maximum,
    minimum,
    sin,
    sqrt,
    square,
    where,
)
from propcore_terrain._itm_attenuation cimport (
    Line,
    Path,
    Scatter,
    SightCurve,
    Terminal,
    diffraction_line,
    earth_curvature,
    estimate_horizons,
    irregularity_share,
    reference_db,
    scatter_line,
    sight_curve,
    smooth_horizon_m,
    typical_terminal,
)
from propcore_terrain._itm_variability cimport Quantile, free_space_db, quantile_loss_db


# propcore: kernel
cdef double curvature(double refractivity_n) noexcept nogil:
    return earth_curvature(refractivity_n)


# propcore: kernel
cdef void ground_impedance(
    double frequency_hz, double relative_permittivity, double conductivity_s_per_m,
    const double vertical, double *resistance, double *reactance, double *margin
) noexcept nogil:
    """(1.4) and (1.5). The margin is positive where the resistance exceeds the reactance."""
    cdef double real = relative_permittivity, loss = 18000e6 * conductivity_s_per_m / frequency_hz
    cdef double size = hypot(real - 1.0, loss)
    cdef double root_real = sqrt(0.5 * (size + (real - 1.0))), root_loss = 0.5 * loss / root_real
    cdef double inverse = 1.0 / (square(real) + square(loss))
    cdef double r = (root_real * real + root_loss * loss) * inverse
    cdef double x = (root_loss * real - root_real * loss) * inverse
    resistance[0] = where(vertical > 0.0, r, root_real)
    reactance[0] = where(vertical > 0.0, x, root_loss)
    margin[0] = where(vertical > 0.0, r - fabs(x), real - 1.0)


# propcore: kernel
cdef double deviate(double percent) noexcept nogil:
    """The value that a normal variable exceeds so often, by the model's own approximation."""
    cdef double t = sqrt(-2.0 * log(0.01 * minimum(percent, 100.0 - percent)))
    cdef double z = t - (2.515516 + t * (0.802853 + t * 0.010328)) / (
        1.0 + t * (1.432788 + t * (0.189269 + t * 0.001308))
    )
    return where(percent > 50.0, -z, z)


# propcore: kernel
cdef void sited_terminal(
    double height_m, double terrain_irregularity_m, double curvature_per_m, const double care_m,
    double *effective_m, double *horizon_m, double *angle_rad
) noexcept nogil:
    """Section 3.1. `care_m` is B, or zero for a random site."""
    cdef double gain_m = (1.0 + (care_m - 1.0) * sin(0.1 * PI * minimum(height_m, 5.0))) * exp(
        -minimum(2.0 * height_m / maximum(terrain_irregularity_m, 1e-3), 20.0)
    )
    cdef Terminal terminal = typical_terminal(
        height_m + where(care_m > 0.0, gain_m, 0.0), terrain_irregularity_m, curvature_per_m
    )
    effective_m[0], horizon_m[0] = terminal.height_m, terminal.horizon_m
    angle_rad[0] = terminal.angle_rad


cdef inline Path _path(
    double tx_effective_m, double tx_horizon_m, double tx_angle_rad,
    double rx_effective_m, double rx_horizon_m, double rx_angle_rad,
    double irregularity_m, double curvature_per_m, double frequency_hz
) noexcept nogil:
    cdef Path path
    path.tx = Terminal(tx_effective_m, tx_horizon_m, tx_angle_rad)
    path.rx = Terminal(rx_effective_m, rx_horizon_m, rx_angle_rad)
    path.irregularity_m, path.curvature_per_m = irregularity_m, curvature_per_m
    path.f_mhz = 1e-6 * frequency_hz
    return path


# propcore: kernel
cdef void surveyed_terminals(
    double length_m, double obstructed, double interdecile_m, double window_m,
    double curvature_per_m, double tx_effective_m, double tx_horizon_m, double tx_angle_rad,
    double rx_effective_m, double rx_horizon_m, double rx_angle_rad, double *irregularity_m,
    double *tx_height, double *tx_horizon, double *tx_angle,
    double *rx_height, double *rx_horizon, double *rx_angle
) noexcept nogil:
    """Complete what a profile shows: the irregularity, and horizons for a path that has none."""
    cdef Path path = _path(
        tx_effective_m, tx_horizon_m, tx_angle_rad, rx_effective_m, rx_horizon_m, rx_angle_rad,
        interdecile_m / irregularity_share(window_m), curvature_per_m, 0.0,
    )
    estimate_horizons(&path, length_m, obstructed == 0.0)
    irregularity_m[0] = path.irregularity_m
    tx_height[0], tx_horizon[0] = path.tx.height_m, path.tx.horizon_m
    rx_height[0], rx_horizon[0] = path.rx.height_m, path.rx.horizon_m
    tx_angle[0], rx_angle[0] = path.tx.angle_rad, path.rx.angle_rad


# propcore: kernel
cdef void proportions(
    double tx_effective_m, double tx_horizon_m, double rx_effective_m, double rx_horizon_m,
    double curvature_per_m, double *smooth_m, double *tx_share, double *rx_share, double *shortest_m
) noexcept nogil:
    """The smooth-earth horizons' sum, the real ones over them, and the path that slopes 0.2 rad."""
    cdef double tx_m = smooth_horizon_m(tx_effective_m, curvature_per_m)
    cdef double rx_m = smooth_horizon_m(rx_effective_m, curvature_per_m)
    smooth_m[0] = tx_m + rx_m
    tx_share[0], rx_share[0] = tx_horizon_m / tx_m, rx_horizon_m / rx_m
    shortest_m[0] = 5.0 * fabs(tx_effective_m - rx_effective_m)


# propcore: kernel
cdef void diffraction(
    double tx_effective_m, double tx_horizon_m, double tx_angle_rad,
    double rx_effective_m, double rx_horizon_m, double rx_angle_rad,
    double irregularity_m, double curvature_per_m, double frequency_hz,
    double tx_height_m, double rx_height_m, double resistance, double reactance,
    const double allowance_m2, double *intercept_db, double *slope_db_per_m, double *least_x
) noexcept nogil:
    cdef Path path = _path(
        tx_effective_m, tx_horizon_m, tx_angle_rad, rx_effective_m, rx_horizon_m, rx_angle_rad,
        irregularity_m, curvature_per_m, frequency_hz,
    )
    cdef Line line = diffraction_line(
        &path, tx_height_m * rx_height_m, allowance_m2, hypot(resistance, reactance), least_x
    )
    intercept_db[0], slope_db_per_m[0] = line.intercept_db, line.slope_db_per_m


# propcore: kernel
cdef void line_of_sight(
    double tx_effective_m, double tx_horizon_m, double tx_angle_rad,
    double rx_effective_m, double rx_horizon_m, double rx_angle_rad,
    double irregularity_m, double curvature_per_m, double frequency_hz,
    double intercept_db, double slope_db_per_m, double resistance, double reactance,
    double *sight_db_per_m, double *sight_log_db
) noexcept nogil:
    cdef Path path = _path(
        tx_effective_m, tx_horizon_m, tx_angle_rad, rx_effective_m, rx_horizon_m, rx_angle_rad,
        irregularity_m, curvature_per_m, frequency_hz,
    )
    cdef SightCurve curve = sight_curve(
        &path, Line(intercept_db, slope_db_per_m), resistance, reactance
    )
    sight_db_per_m[0], sight_log_db[0] = curve.slope_db_per_m, curve.log_slope_db


# propcore: kernel
cdef void troposcatter(
    double curvature_per_m, double irregularity_m, double frequency_hz,
    double tx_effective_m, double tx_horizon_m, double tx_angle_rad,
    double rx_effective_m, double rx_horizon_m, double rx_angle_rad,
    double intercept_db, double slope_db_per_m, double refractivity_n,
    double *scatter_m, double *scatter_db_per_m
) noexcept nogil:
    cdef Path path = _path(
        tx_effective_m, tx_horizon_m, tx_angle_rad, rx_effective_m, rx_horizon_m, rx_angle_rad,
        irregularity_m, curvature_per_m, frequency_hz,
    )
    cdef Scatter scatter = scatter_line(&path, Line(intercept_db, slope_db_per_m), refractivity_n)
    scatter_m[0], scatter_db_per_m[0] = scatter.start_m, scatter.slope_db_per_m


# propcore: kernel
cdef double reference_attenuation(
    double distance_m, double smooth_m, double sight_db_per_m, double sight_log_db,
    double intercept_db, double slope_db_per_m, double scatter_m, double scatter_db_per_m
) noexcept nogil:
    return reference_db(
        distance_m, smooth_m, SightCurve(sight_db_per_m, sight_log_db),
        Line(intercept_db, slope_db_per_m), Scatter(scatter_m, scatter_db_per_m),
    )


# propcore: kernel
cdef double region(double distance_m, double smooth_m, double scatter_m) noexcept nogil:
    """Which line of (4.1) applies, from 1 to 3."""
    return where(distance_m < smooth_m, 1.0, where(distance_m > scatter_m, 3.0, 2.0))


# propcore: kernel
cdef double free_space(double distance_m, double frequency_hz) noexcept nogil:
    return free_space_db(distance_m, 1e-6 * frequency_hz)


# propcore: kernel loops=distance_m+attenuation_db
cdef double quantile(
    double distance_m, double attenuation_db, double frequency_hz, double tx_effective_m,
    double rx_effective_m, double irregularity_m, double time_deviate, double location_deviate,
    double situation_deviate, const double climate, const double mode, const double with_location,
    const double with_situation
) noexcept nogil:
    cdef Quantile wanted = Quantile(
        climate, mode, with_location, with_situation,
        time_deviate, location_deviate, situation_deviate,
    )
    return quantile_loss_db(
        &wanted, distance_m, attenuation_db, 1e-6 * frequency_hz, tx_effective_m, rx_effective_m,
        irregularity_m,
    )
