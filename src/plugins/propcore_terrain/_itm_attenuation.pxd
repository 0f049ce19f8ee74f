"""The reference attenuation of Longley-Rice, without branches, so that links vectorise.

Equation numbers are those of Hufford's algorithm. Constants are rounded as in NTIA's version 1.4.
"""

from propcore.native.maths cimport (
    INFINITY,
    PI,
    clip,
    copysign,
    cos,
    exp,
    fabs,
    log,
    log10,
    maximum,
    minimum,
    sin,
    sqrt,
    square,
    where,
)


ctypedef struct Terminal:
    double height_m  # The effective one.
    double horizon_m
    double angle_rad


ctypedef struct Path:
    Terminal tx
    Terminal rx
    double irregularity_m
    double curvature_per_m
    double f_mhz


ctypedef struct Line:
    double intercept_db
    double slope_db_per_m


ctypedef struct SightCurve:
    double slope_db_per_m
    double log_slope_db


ctypedef struct Scatter:
    double start_m
    double slope_db_per_m


cdef inline double earth_curvature(double surface_refractivity_n) noexcept nogil:
    return 157e-9 * (1.0 - 0.04665 * exp(surface_refractivity_n * (1.0 / 179.3)))  # (1.3)


cdef inline double irregularity_share(double distance_m) noexcept nogil:
    """How much of the terrain's irregularity a path of this length sees, (3.9)."""
    return 1.0 - 0.8 * exp(distance_m * (-1.0 / 50e3))


cdef inline double rms_height_m(const Path *path, double distance_m) noexcept nogil:
    cdef double seen_m = path.irregularity_m * irregularity_share(distance_m)
    return 0.78 * seen_m * exp(-0.5 * sqrt(sqrt(seen_m)))  # (3.10)


cdef inline double smooth_horizon_m(double height_m, double curvature_per_m) noexcept nogil:
    return sqrt(height_m * (2.0 / curvature_per_m))  # (3.5)


cdef inline double smooth_horizons_m(const Path *path) noexcept nogil:
    return (
        smooth_horizon_m(path.tx.height_m, path.curvature_per_m)
        + smooth_horizon_m(path.rx.height_m, path.curvature_per_m)
    )


cdef inline double horizons_m(const Path *path) noexcept nogil:
    return path.tx.horizon_m + path.rx.horizon_m


cdef inline double angular_distance_rad(const Path *path, double distance_m) noexcept nogil:
    """(3.8) and (4.12)."""
    return distance_m * path.curvature_per_m + maximum(
        path.tx.angle_rad + path.rx.angle_rad, -horizons_m(path) * path.curvature_per_m
    )


cdef inline double shadow_scale_m(const Path *path) noexcept nogil:
    """(4.2), with the frequency in MHz for the wave number."""
    return exp(log(path.f_mhz * square(path.curvature_per_m)) * (-1.0 / 3.0))


cdef inline Terminal typical_terminal(
    double height_m, double irregularity_m, double curvature_per_m
) noexcept nogil:
    """The median horizon over irregular terrain, (3.3) and (3.4)."""
    cdef double smooth_m = smooth_horizon_m(height_m, curvature_per_m)
    cdef double shortening = exp(0.07 * sqrt(irregularity_m / maximum(height_m, 5.0)))
    cdef Terminal terminal
    terminal.height_m = height_m
    terminal.horizon_m = smooth_m / shortening
    terminal.angle_rad = (0.65 * irregularity_m * (shortening - 1.0) - 2.0 * height_m) / smooth_m
    return terminal


cdef inline void _replace(bint condition, Terminal *old, Terminal new) noexcept nogil:
    old.height_m = where(condition, new.height_m, old.height_m)
    old.horizon_m = where(condition, new.horizon_m, old.horizon_m)
    old.angle_rad = where(condition, new.angle_rad, old.angle_rad)


cdef inline void estimate_horizons(Path *path, double distance_m, bint clear) noexcept nogil:
    """Give a clear path typical horizons, from antennas high enough that they meet."""
    cdef double rough_m = path.irregularity_m, curvature = path.curvature_per_m
    cdef double reach_m = (
        typical_terminal(path.tx.height_m, rough_m, curvature).horizon_m
        + typical_terminal(path.rx.height_m, rough_m, curvature).horizon_m
    )
    cdef double factor = square(maximum(distance_m / reach_m, 1.0))
    _replace(clear, &path.tx, typical_terminal(factor * path.tx.height_m, rough_m, curvature))
    _replace(clear, &path.rx, typical_terminal(factor * path.rx.height_m, rough_m, curvature))


ctypedef struct Arc:
    double x  # Vogler's normalized length
    double k  # and the magnitude of his surface admittance.
    double log_k


cdef inline Arc _arc(
    double curvature_per_m, double length_m, double f_mhz, double impedance
) noexcept nogil:
    """(4.16) to (4.18), with B from (6.2)."""
    cdef double log_ratio = log(curvature_per_m * ((4.0 / 3.0) * 6370e3 / f_mhz)) * (1.0 / 3.0)
    cdef double ratio = exp(log_ratio)
    cdef Arc arc
    arc.k = ratio * (0.017778 / impedance)
    arc.log_k = log_ratio + log(0.017778 / impedance)
    arc.x = (1.607 - arc.k) * square(ratio) * (1e-3 * f_mhz) * length_m
    return arc


cdef inline double _height_gain_db(Arc arc) noexcept nogil:
    """(6.4) to (6.6)."""
    cdef double log_x = log(maximum(arc.x, 1.0))
    cdef double low_db = 17.372 * log_x - 117.0
    cdef double high_db = 0.05751 * arc.x - 4.343 * log_x
    cdef double blend = where(arc.x < 2000.0, 0.0134 * arc.x * exp(-0.005 * arc.x), 0.0)
    cdef double surface_db = 2.5e-5 * square(arc.x) / arc.k + 8.686 * arc.log_k - 15.0
    cdef bint no_surface_wave = (arc.k < 1e-5) | (arc.x * square(arc.log_k) * arc.log_k < -5495.0)
    return where(
        arc.x < 200.0,
        where(no_surface_wave, low_db, surface_db),
        high_db + blend * (low_db - high_db),
    )


cdef inline double _knife_edge_db(double v2) noexcept nogil:
    return where(v2 < 5.76, 6.02 + 9.11 * sqrt(v2) - 1.27 * v2, 12.953 + 10.0 * log10(v2))  # (6.1)


ctypedef struct Shadow:
    # What the diffraction at any distance takes from the two ends.
    double impedance
    double ends_x
    double height_gains_db
    double height_ratio


cdef inline double _diffraction_db(
    const Path *path, const Shadow *shadow, double distance_m, double *x
) noexcept nogil:
    """Two knife edges weighed against a rounded earth, (4.11) without the clutter."""
    cdef double theta = angular_distance_rad(path, distance_m)
    cdef double between_m = distance_m - horizons_m(path)
    cdef double k = path.f_mhz * (1.0 / 47.7)
    cdef double v2 = 0.0795775 * k * square(theta) * between_m  # (4.13)
    cdef double edges_db = (
        _knife_edge_db(v2 * path.tx.horizon_m / (between_m + path.tx.horizon_m))
        + _knife_edge_db(v2 * path.rx.horizon_m / (between_m + path.rx.horizon_m))
    )
    x[0] = _arc(theta / between_m, between_m, path.f_mhz, shadow.impedance).x + shadow.ends_x
    cdef double round_db = 0.05751 * x[0] - 10.0 * log10(x[0]) - shadow.height_gains_db - 20.0
    cdef double excess_m = angular_distance_rad(path, horizons_m(path)) / path.curvature_per_m
    cdef double q = (shadow.height_ratio + excess_m / distance_m) * minimum(
        k * path.irregularity_m * irregularity_share(distance_m), 6283.2
    )
    return edges_db + (round_db - edges_db) * (25.1 / (25.1 + sqrt(q)))  # (4.9)


cdef inline Line diffraction_line(
    const Path *path, double masts_m2, double allowance_m2, double impedance, double *least_x
) noexcept nogil:
    """Section 4.1. `masts_m2` is the product of the structural heights; the allowance is C.

    The line is not finite unless `least_x`, the rounded earth's normalised length, is positive.
    """
    cdef Arc tx = _arc(
        2.0 * path.tx.height_m / square(path.tx.horizon_m), path.tx.horizon_m, path.f_mhz, impedance
    )
    cdef Arc rx = _arc(
        2.0 * path.rx.height_m / square(path.rx.horizon_m), path.rx.horizon_m, path.f_mhz, impedance
    )
    cdef Shadow shadow
    shadow.impedance = impedance
    shadow.ends_x = tx.x + rx.x
    shadow.height_gains_db = _height_gain_db(tx) + _height_gain_db(rx)
    shadow.height_ratio = sqrt(
        (path.tx.height_m * path.rx.height_m + allowance_m2) / (masts_m2 + allowance_m2)
    )
    cdef double smooth_m = smooth_horizons_m(path), scale_m = shadow_scale_m(path)
    cdef double clutter_db = minimum(  # (4.10)
        5.0 * log10(1.0 + 1e-5 * masts_m2 * path.f_mhz * rms_height_m(path, smooth_m)), 15.0
    )
    cdef double near_m = maximum(smooth_m, horizons_m(path) + 5.0 * scale_m)  # (4.3)
    cdef double near_x, far_x
    cdef double near_db = _diffraction_db(path, &shadow, near_m, &near_x)
    cdef double far_db = _diffraction_db(path, &shadow, near_m + 10.0 * scale_m, &far_x)
    least_x[0] = minimum(near_x, far_x)
    cdef Line line
    line.slope_db_per_m = (far_db - near_db) / (10.0 * scale_m)
    line.intercept_db = near_db + clutter_db - line.slope_db_per_m * near_m
    return line


cdef inline double _on_line_db(Line line, double distance_m) noexcept nogil:
    return line.intercept_db + line.slope_db_per_m * distance_m


cdef inline double _two_ray_db(
    const Path *path, double resistance, double reactance, double distance_m
) noexcept nogil:
    """(4.46) to (4.51)."""
    cdef double k = path.f_mhz * (1.0 / 47.7), heights_m = path.tx.height_m + path.rx.height_m
    cdef double sine = heights_m / sqrt(square(distance_m) + square(heights_m))
    # The smooth reflection coefficient is (real + i imaginary) / below.
    cdef double below = square(sine + resistance) + square(reactance)
    cdef double real = (sine - resistance) * (sine + resistance) - square(reactance)
    cdef double imaginary = -2.0 * sine * reactance
    cdef double norm = sqrt(square(real) + square(imaginary))
    cdef double size = norm / below * exp(-minimum(k * rms_height_m(path, distance_m) * sine, 10.0))
    size = where(square(size) < maximum(sine, 0.25), sqrt(sine), size)
    cdef double phase = 2.0 * k * path.tx.height_m * path.rx.height_m / distance_m
    phase = where(phase > PI / 2.0, PI - (PI * PI / 4.0) / phase, phase)
    size /= norm
    return -10.0 * log10(square(cos(phase) + size * real) + square(size * imaginary - sin(phase)))


cdef inline SightCurve sight_curve(
    const Path *path, Line line, double resistance, double reactance
) noexcept nogil:
    """Section 4.2: a curve through two points in sight, and the diffraction line at the horizon."""
    cdef bint raised = line.intercept_db >= 0.0
    cdef double d2 = smooth_horizons_m(path), reach_m = horizons_m(path)
    cdef double d0 = 0.04 * path.f_mhz * path.tx.height_m * path.rx.height_m
    d0 = where(raised, minimum(d0, 0.5 * reach_m), d0)
    cdef double d1 = where(
        raised,
        0.75 * d0 + 0.25 * reach_m,
        maximum(-line.intercept_db / line.slope_db_per_m, 0.25 * reach_m),
    )
    cdef double weight = 1.0 / (1.0 + path.f_mhz * path.irregularity_m / maximum(d2, 10e3))
    cdef double a0 = _on_line_db(line, d0), a1 = _on_line_db(line, d1), a2 = _on_line_db(line, d2)
    a0 += weight * (_two_ray_db(path, resistance, reactance, d0) - a0)  # (4.44)
    a1 += weight * (_two_ray_db(path, resistance, reactance, d1) - a1)

    cdef double span = log(d2 / d0)
    cdef double k2 = maximum(  # (4.32)
        ((d2 - d0) * (a1 - a0) - (d1 - d0) * (a2 - a0))
        / ((d2 - d0) * log(d1 / d0) - (d1 - d0) * span),
        0.0,
    )
    cdef double k1 = (a2 - a0 - k2 * span) / (d2 - d0)  # (4.33)
    cdef bint curved = where(d0 < d1, where(raised, 1.0, k2), 0.0) > 0.0
    cdef double curved_k1 = where(k1 >= 0.0, k1, where(a2 > a0, 0.0, line.slope_db_per_m))
    cdef double curved_k2 = where(k1 >= 0.0, k2, where(a2 > a0, (a2 - a0) / span, 0.0))
    cdef double straight_k1 = where(a2 > a1, (a2 - a1) / (d2 - d1), line.slope_db_per_m)  # (4.40)
    cdef SightCurve curve
    curve.slope_db_per_m = where(curved, curved_k1, straight_k1)
    curve.log_slope_db = where(curved, curved_k2, 0.0)
    return curve


cdef inline double _gain_curves_db(double order, double u_tx, double u_rx) noexcept nogil:
    """(6.12) and (6.13) for a whole order from 1 to 5, where u is 1/r²."""
    cdef double second = _of_order(order, 24.0, 45.0, 68.0, 80.0, 105.0)
    cdef double fourth = _of_order(order, 25.0, 80.0, 177.0, 395.0, 705.0)
    return 5.0 * log10(
        (1.0 + u_tx * (second + fourth * u_tx)) * (1.0 + u_rx * (second + fourth * u_rx))
    )


cdef inline double _of_order(
    double order, double one, double two, double three, double four, double five
) noexcept nogil:
    return where(
        order < 3.0,
        where(order < 2.0, one, two),
        where(order < 4.0, three, where(order < 5.0, four, five)),
    )


cdef inline double _within_a_decade(double ratio) noexcept nogil:
    cdef double decades = log10(ratio)
    return where(fabs(decades) > 1.0, copysign(1.0, decades), decades)


cdef inline double _frequency_gain_db(
    const Path *path, double refractivity_n, double distance_m
) noexcept nogil:
    """H0 of section 4.3.1, which is never negative; -1 where scatter is not defined."""
    cdef double theta = path.tx.angle_rad + path.rx.angle_rad + distance_m * path.curvature_per_m
    cdef double r_tx = (2.0 / 47.7) * path.f_mhz * theta * path.tx.height_m
    cdef double r_rx = (2.0 / 47.7) * path.f_mhz * theta * path.rx.height_m
    cdef double offset_m = path.tx.horizon_m - path.rx.horizon_m
    cdef double asymmetry = (distance_m - offset_m) / (distance_m + offset_m)  # (4.65)
    cdef double crossing_m = 0.25 * theta * (distance_m - square(offset_m) / distance_m)  # (4.66)
    cdef double layer = square(minimum(crossing_m * (1.0 / 8e3), 1.7))
    cdef double efficiency = crossing_m * (1.0 / 1755.6) * (  # (4.67)
        1.0 + (0.031 + refractivity_n * (5.67e-6 * refractivity_n - 2.32e-3))
        * exp(-layer * square(layer))
    )
    cdef double place = clip(efficiency, 1.0, 5.0), order = _of_order(place, 1, 2, 3, 4, 4)
    cdef double w_tx = 1.0 / r_tx, w_rx = 1.0 / r_rx
    cdef double gain_db = _gain_curves_db(order, square(w_tx), square(w_rx))
    gain_db += (place - order) * (_gain_curves_db(order + 1, square(w_tx), square(w_rx)) - gain_db)
    cdef double skew_db = (  # (6.11)
        6.0 * (0.6 - log10(maximum(efficiency, 1.0))) * _within_a_decade(asymmetry)
        * _within_a_decade(r_rx * w_tx / asymmetry)
    )
    gain_db = maximum(gain_db + minimum(skew_db, gain_db), 0.0)
    cdef double root = sqrt(2.0)
    cdef double limit_db = 10.0 * log10(  # (6.14)
        square((1.0 + root * w_tx) * (1.0 + root * w_rx))
        * (r_tx + r_rx) / (r_tx + r_rx + 2.0 * root)
    )
    gain_db = where(efficiency < 1.0, limit_db + efficiency * (gain_db - limit_db), gain_db)
    return where(maximum(r_tx, r_rx) < 0.2, -1.0, gain_db)


cdef inline double _scatter_db(
    const Path *path, double refractivity_n, double distance_m
) noexcept nogil:
    """(4.63) without the frequency gain, by (6.8) and (6.9)."""
    cdef double theta = angular_distance_rad(path, distance_m)
    cdef double product_m = theta * distance_m, decades = log10(product_m)
    cdef double function_db = where(
        product_m <= 10e3,
        133.4 + 0.332e-3 * product_m - 10.0 * decades,
        where(
            product_m <= 70e3,
            104.6 + 0.212e-3 * product_m - 2.5 * decades,
            71.8 + 0.157e-3 * product_m + 5.0 * decades,
        ),
    )
    return (
        function_db - 0.1 * (refractivity_n - 301.0) * exp(product_m * (-1.0 / 40e3))
        + 10.0 * log10(path.f_mhz * square(square(theta)))
    )


cdef inline double earliest_scatter_m(const Path *path) noexcept nogil:
    """The two bounds of (4.58)."""
    return maximum(
        smooth_horizons_m(path), horizons_m(path) + 1.088 * shadow_scale_m(path) * log(path.f_mhz)
    )


cdef inline Scatter scatter_line(const Path *path, Line line, double refractivity_n) noexcept nogil:
    """Section 4.3."""
    cdef double near_m = horizons_m(path) + 200e3, far_m = horizons_m(path) + 400e3
    cdef double near_gain_db = _frequency_gain_db(path, refractivity_n, near_m)
    cdef double far_gain_db = _frequency_gain_db(path, refractivity_n, far_m)
    # A large gain is held constant, which keeps the slope within reason.
    near_gain_db = where(maximum(near_gain_db, far_gain_db) > 15.0, far_gain_db, near_gain_db)
    cdef double near_db = _scatter_db(path, refractivity_n, near_m) + near_gain_db
    cdef double far_db = _scatter_db(path, refractivity_n, far_m) + far_gain_db
    cdef double slope = (far_db - near_db) * (1.0 / 200e3)
    cdef double crossing_m = (
        (near_db - line.intercept_db - slope * near_m) / (line.slope_db_per_m - slope)
    )
    cdef Scatter scatter
    scatter.start_m = where(
        near_gain_db < 0.0, INFINITY, maximum(crossing_m, earliest_scatter_m(path))
    )
    scatter.slope_db_per_m = where(near_gain_db < 0.0, line.slope_db_per_m, slope)
    return scatter


cdef inline double reference_db(
    double distance_m, double smooth_m, SightCurve curve, Line line, Scatter scatter
) noexcept nogil:
    """(4.1). `smooth_m` is the sum of the smooth-earth horizon distances."""
    cdef double sight_db = (
        _on_line_db(line, smooth_m) + curve.slope_db_per_m * (distance_m - smooth_m)
        + curve.log_slope_db * log(distance_m * (1.0 / smooth_m))
    )
    cdef double shadow_m = minimum(distance_m, scatter.start_m)
    cdef double beyond_db = (
        _on_line_db(line, shadow_m) + scatter.slope_db_per_m * (distance_m - shadow_m)
    )
    return maximum(where(distance_m < smooth_m, sight_db, beyond_db), 0.0)
