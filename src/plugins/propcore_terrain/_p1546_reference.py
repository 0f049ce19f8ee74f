"""Recommendation ITU-R P.1546-6, Annex 5, in its own units: km, MHz, m and dB(µV/m) for 1 kW."""

from math import atan, degrees, exp, log, log10, pi, sqrt
from typing import Any, NamedTuple

# Table 1.
DISTANCES_KM = [*range(1, 20), *range(20, 100, 5), *range(100, 200, 10), *range(200, 1001, 25)]
HEIGHTS_M = [10, 20, 37.5, 75, 150, 300, 600, 1200]
FREQUENCIES_MHZ = [100, 600, 2000]
TIMES_PERCENT = [1, 10, 50]
# The figures for 100 MHz. Those for 600 MHz and 2000 MHz follow 8 and 16 later.
FIGURES = {
    "land": {50: 1, 10: 2, 1: 3},
    "cold": {50: 4, 10: 5, 1: 6},
    "warm": {50: 4, 10: 7, 1: 8},
}
K_NU = {100: 1.35, 600: 3.31, 2000: 6.0}
CLUTTER_M = {"rural": 10, "suburban": 10, "urban": 15, "dense_urban": 20, "sea": 10}
SIGMA_DB = {"rural": 12, "suburban": 10, "urban": 8, "dense_urban": 8, "sea": 0}
# A sample this close to the end of a stretch of the profile lies within it.
SLACK_KM = 1e-9


class Link(NamedTuple):
    """What holds for every figure that one prediction reads."""

    curves: Any
    f: float
    t: float
    e_max: float


def bracket(nominal: list[Any], value: float) -> tuple[Any, Any]:
    """The nominal values on either side, or the nearest two."""
    upper = next((k for k in range(1, len(nominal)) if nominal[k] > value), len(nominal) - 1)
    return nominal[upper - 1], nominal[upper]


def log_interpolate(x: float, x_inf: float, x_sup: float, e_inf: float, e_sup: float) -> float:
    return e_inf + (e_sup - e_inf) * log10(x / x_inf) / log10(x_sup / x_inf)


def q_inverse(x: float) -> float:
    """Equations (39)."""
    if x > 0.5:
        return -q_inverse(1 - x)
    t = sqrt(-2 * log(x))
    xi = ((0.010328 * t + 0.802853) * t + 2.515517) / (
        ((0.001308 * t + 0.189269) * t + 1.432788) * t + 1
    )
    return t - xi


def knife_edge(nu: float) -> float:
    """Equation (12a)."""
    return 6.9 + 20 * log10(sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1) if nu > -0.7806 else 0.0


def clearance_distance(f: float, h1: float, h2: float) -> float:
    """Equations (41): the path length with 0.6 of the first Fresnel zone clear."""
    h1 = max(h1, 0)
    d_f = 0.0000389 * f * h1 * h2
    d_h = 4.1 * (sqrt(h1) + sqrt(h2))
    return max(d_f * d_h / (d_f + d_h), 0.001)


def maximum_field(d: float, t: float, f_sea: float) -> float:
    """Equations (1) to (3) and (42)."""
    return 106.9 - 20 * log10(d) + f_sea * 2.38 * (1 - exp(-d / 8.94)) * log10(50 / t)


def tabulated(link: Link, figure: int, h1: float, d: float) -> float:
    """Equation (13)."""
    d_inf, d_sup = bracket(DISTANCES_KM, d)
    rows = ((figure - 1) * 78 + DISTANCES_KM.index(node) for node in (d_inf, d_sup))
    e_inf, e_sup = (float(link.curves[8 * row + HEIGHTS_M.index(h1)]) for row in rows)
    return log_interpolate(d, d_inf, d_sup, e_inf, e_sup)


def by_height(link: Link, figure: int, h1: float, d: float) -> float:
    """Equation (8)."""
    h_inf, h_sup = bracket(HEIGHTS_M, h1)
    e_inf, e_sup = tabulated(link, figure, h_inf, d), tabulated(link, figure, h_sup, d)
    return log_interpolate(h1, h_inf, h_sup, e_inf, e_sup)


def low_over_land(link: Link, figure: int, f_nominal: int, h1: float, d: float) -> float:
    """Equations (9) and (12)."""

    def c_h1(height: float) -> float:
        return 6.03 - knife_edge(K_NU[f_nominal] * degrees(atan(-height / 9000)))

    e10, e20 = tabulated(link, figure, 10, d), tabulated(link, figure, 20, d)
    e_zero = e10 + 0.5 * (e10 - e20 + c_h1(-10))
    return e_zero + 0.1 * h1 * (e10 - e_zero) if h1 >= 0 else e_zero + c_h1(h1)


def low_over_sea(link: Link, figure: int, f_nominal: int, h1: float, d: float) -> float:
    """Equations (10) and (11)."""
    d_h1, d_20 = clearance_distance(link.f, h1, 10), clearance_distance(link.f, 20, 10)
    if d <= d_h1:
        return link.e_max
    if d < d_20:
        e_dh1, e_d20 = maximum_field(d_h1, link.t, 1), by_height(link, figure, h1, d_20)
        return log_interpolate(d, d_h1, d_20, e_dh1, e_d20)
    f_s = (d - d_20) / d
    e_land_rule = low_over_land(link, figure, f_nominal, h1, d)
    return by_height(link, figure, h1, d) * (1 - f_s) + e_land_rule * f_s


def by_frequency(link: Link, zone: str, t_nominal: int, h1: float, d: float) -> float:
    """Equation (14)."""
    fields = []
    f_inf, f_sup = bracket(FREQUENCIES_MHZ, link.f)
    for f_nominal in (f_inf, f_sup):
        figure = FIGURES[zone][t_nominal] + 8 * FREQUENCIES_MHZ.index(f_nominal)
        if h1 >= 10:
            fields.append(min(by_height(link, figure, h1, d), link.e_max))
        else:
            low = low_over_land if zone == "land" else low_over_sea
            fields.append(low(link, figure, f_nominal, h1, d))
    e = log_interpolate(link.f, f_inf, f_sup, *fields)
    return min(e, link.e_max) if link.f > 2000 else e


def at_nominal_time(link: Link, zone: str, t_nominal: int, h1: float, d: float) -> float:
    """Equations (15), for short sea paths below 100 MHz, or else (14)."""
    d_f, d_600 = clearance_distance(link.f, h1, 10), clearance_distance(600, h1, 10)
    if zone == "land" or link.f >= 100 or d >= d_600:
        return by_frequency(link, zone, t_nominal, h1, d)
    if d <= d_f:
        return link.e_max
    e_d600 = by_frequency(link, zone, t_nominal, h1, d_600)
    return log_interpolate(d, d_f, d_600, maximum_field(d_f, link.t, 1), e_d600)


def zone_field(link: Link, zone: str, h1: float, d: float) -> float:
    """Equation (16)."""
    t_inf, t_sup = bracket(TIMES_PERCENT, link.t)
    e_inf, e_sup = (at_nominal_time(link, zone, t, h1, d) for t in (t_inf, t_sup))
    q_t, q_inf, q_sup = (q_inverse(t / 100) for t in (link.t, t_inf, t_sup))
    return (e_sup * (q_inf - q_t) + e_inf * (q_t - q_sup)) / (q_inf - q_sup)


def mixed_field(link: Link, sea: str, f_sea: float, h1: float, d: float) -> float:
    """Equations (17) to (21)."""
    if f_sea == 1:
        return zone_field(link, sea, h1, d)
    e_land = zone_field(link, "land", h1, d)
    if f_sea == 0:
        return e_land
    e_sea = zone_field(link, sea, max(h1, 3), d)
    a: float = (1 - (1 - f_sea) ** (2 / 3)) ** max(1, 1 + (e_sea - e_land) / 40)
    return (1 - a) * e_land + a * e_sea


def receiver_correction(area: str, f: float, d: float, h1: float, h2: float, r2: float) -> float:
    """Equations (27) to (29)."""
    k_h2 = 3.2 + 6.2 * log10(f)
    c_10 = k_h2 * log10(h2 / 10)
    if area == "rural" or (area == "sea" and h2 >= 10):
        return c_10
    if area == "sea":
        d_10, d_h2 = clearance_distance(f, h1, 10), clearance_distance(f, h1, h2)
        if d >= d_10:
            return c_10
        return 0.0 if d <= d_h2 else log_interpolate(d, d_h2, d_10, 0, c_10)
    r = max((1000 * d * r2 - 15 * h1) / (1000 * d - 15), 1)
    if h2 < r:
        nu = 0.0108 * sqrt(f) * sqrt((r - h2) * degrees(atan((r - h2) / 27)))
        correction = 6.03 - knife_edge(nu)
    else:
        correction = k_h2 * log10(h2 / r)
    return correction - k_h2 * log10(10 / r) if r < 10 else correction


def transmitter_correction(f: float, ha: float, r1: float) -> float:
    """Equations (30)."""
    nu = 0.0108 * sqrt(f) * sqrt((ha - r1) * degrees(atan((ha - r1) / 27)))
    return -knife_edge(nu if r1 >= ha else -nu)


def clearance_correction(f: float, theta_tca: float) -> float:
    """Equations (32)."""
    theta_tca = min(max(theta_tca, 0.55), 40)
    return knife_edge(0.036 * sqrt(f)) - knife_edge(0.065 * theta_tca * sqrt(f))


def scatter_field(f: float, d: float, t: float, theta_eff: float, theta: float) -> float:
    """Equations (35) and (36)."""
    theta_s = max(180 * d / (pi * 4 / 3 * 6370) + theta_eff + theta, 0)
    l_f = 5 * log10(f) - 2.5 * (log10(f) - 3.3) ** 2
    g_t: float = 10.1 * log10(50 / t) ** 0.7
    return 24.4 - 20 * log10(d) - 10 * theta_s - l_f + 0.15 * 325 + g_t


def mean_ground(x: list[float], h: list[float]) -> float:
    """Section 3: the mean over 3 km to 15 km, or over 0.2 d to d."""
    start, end = (3.0, 15.0) if x[-1] >= 15 else (0.2 * x[-1], x[-1])
    inside = [k for k in range(len(x)) if start - SLACK_KM <= x[k] <= end + SLACK_KM]
    if len(inside) < 2:
        middle = (start + end) / 2
        k = next(k for k in range(len(x)) if x[k] >= middle)
        return h[k - 1] + (h[k] - h[k - 1]) * (middle - x[k - 1]) / (x[k] - x[k - 1])
    area = sum((h[k] + h[k + 1]) / 2 * (x[k + 1] - x[k]) for k in inside[:-1])
    return area / (x[inside[-1]] - x[inside[0]])


def clearance_angle(x: list[float], h: list[float], antenna: float, reach: float) -> float:
    """Sections 4.3 a) and 11, from the first point, over a flat earth."""
    seen = [k for k in range(1, len(x)) if k == 1 or x[k] <= reach + SLACK_KM]
    return max(degrees(atan((h[k] - h[0] - antenna) / (1000 * x[k]))) for k in seen)


def share_of_sea(x: list[float], zones: list[str]) -> float:
    """Coastal land counts as sea, and each point stands for half of the interval on either side."""
    wet = [zone != "inland" for zone in zones]
    if all(wet):
        return 1.0
    return sum((wet[k] + wet[k + 1]) / 2 * (x[k + 1] - x[k]) for k in range(len(x) - 1)) / x[-1]


def given(value: float | None, otherwise: Any) -> Any:
    return otherwise if value is None else value


def p1546(
    curves: Any,
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    environment: str,
    sea: str,
    time_percent: float,
    location_percent: float,
    effective_height_m: float | None,
    short_path_height_m: float | None,
    sea_fraction: float | None,
    tx_clutter_height_m: float | None,
    rx_clutter_height_m: float | None,
    tx_clearance_angle_deg: Any,
    rx_clearance_angle_deg: Any,
    ground_rise_m: float | None,
    area_width_m: float,
    location_sigma_db: float | None,
    profile: Any = None,
) -> float:
    """Annex 6."""
    f, t, ha, h2 = frequency_hz / 1e6, time_percent, tx_height_m, rx_height_m
    h_eff, h_b, f_sea, rise = effective_height_m, short_path_height_m, sea_fraction, ground_rise_m
    r1, r2, w_a = tx_clutter_height_m, rx_clutter_height_m, area_width_m
    theta_eff, theta_tca = tx_clearance_angle_deg, rx_clearance_angle_deg
    if profile is not None:
        x, h = [float(m) / 1000 for m in profile.distance_m], list(map(float, profile.elevation_m))
        h_eff = given(h_eff, ha + h[0] - mean_ground(x, h))
        h_b, rise = given(h_b, h_eff), given(rise, h[-1] - h[0])
        theta_eff = given(theta_eff, clearance_angle(x, h, ha, 15))
        back = [x[-1] - km for km in reversed(x)]
        theta_tca = given(theta_tca, clearance_angle(back, h[::-1], h2, 16))
        if profile.zone is not None:
            f_sea = given(f_sea, share_of_sea(x, list(profile.zone)))
        if profile.clutter_m is not None:
            r1, r2 = given(r1, float(profile.clutter_m[0])), given(r2, float(profile.clutter_m[-1]))
    d, h_eff, f_sea = distance_m / 1000, given(h_eff, ha), given(f_sea, 0.0)

    if f_sea == 1 or d >= 15:
        h1 = h_eff
    else:
        h1 = given(h_b, ha if d <= 3 else ha + (h_eff - ha) * (d - 3) / 12)

    def d_slope(km: float) -> float:
        return sqrt(km**2 + 1e-6 * (ha - h2 - given(rise, 0.0)) ** 2)

    e_max = maximum_field(d, t, f_sea) + 20 * log10(d / d_slope(d))
    if d <= 0.04:
        e = 106.9 - 20 * log10(d_slope(d))
    else:
        d_curve = max(d, 1)
        e = mixed_field(Link(curves, f, t, e_max), sea, f_sea, h1, d_curve)
        e += clearance_correction(f, theta_tca)
        e = max(e, scatter_field(f, d_curve, t, theta_eff, theta_tca))
        e += receiver_correction(environment, f, d, h1, h2, given(r2, CLUTTER_M[environment]))
        if r1:
            e += transmitter_correction(f, ha, r1)
        e += 20 * log10(d_curve / d_slope(d_curve))
        if d < 1:
            e_inf = 106.9 - 20 * log10(d_slope(0.04))
            e = log_interpolate(d_slope(d), d_slope(0.04), d_slope(1), e_inf, e)

    sigma: float = SIGMA_DB[environment]
    if w_a > 0 and environment != "sea":
        sigma = (0.024 * f / 1000 + 0.52) * w_a**0.28
    if location_percent != 50:
        e += q_inverse(location_percent / 100) * given(location_sigma_db, sigma)
    return 139.3 - min(e, e_max) + 20 * log10(f)
