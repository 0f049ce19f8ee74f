"""ITU-R P.1812-8 and the clear-air part of P.452-18, in their units: km, m, GHz and mrad.

The two share most of their equations, which are numbered here as in P.1812-8.
"""

from itertools import groupby
from math import asin, atan, atan2, cos, degrees, exp, hypot, log, log10, radians, sin, sqrt, tanh
from typing import NamedTuple

import propcore as pc
from propcore_excess._shared import reference_gas_db_per_km as attenuation
from propcore_terrain._bullington_reference import (
    Points,
    delta_bullington_loss,
    edge_parameter,
    inner_bulged,
    least_squares_ends,
    points_of,
)


class Climate(NamedTuple):
    """What the zones and the latitude decide."""

    omega: float
    tau: float
    beta0: float
    dct: float
    dcr: float


class Path(NamedTuple):
    """The results of the profile analysis in Attachment 1."""

    points: Points
    ae: float
    d: float
    hts: float
    hrs: float
    dlt: float
    dlr: float
    theta_t: float
    theta_r: float
    theta: float
    hte: float
    hre: float
    hm: float


def zones_of(profile: pc.Profile) -> list[str]:
    return ["inland"] * len(profile.distance_m) if profile.zone is None else profile.zone.tolist()


def sections(d: list[float], zones: list[str], *kinds: str) -> list[tuple[float, float]]:
    borders = [0, *((d[i - 1] + d[i]) / 2 for i in range(1, len(d))), d[-1]]
    runs = groupby(range(len(d)), lambda i: zones[i] in kinds)
    inside = [list(run) for wanted, run in runs if wanted]
    return [(borders[run[0]], borders[run[-1] + 1]) for run in inside]


def center_latitude(
    d: float, phi_t: float, lambda_t: float, phi_r: float, lambda_r: float
) -> float:
    phi_t, phi_r, apart = radians(phi_t), radians(phi_r), radians(lambda_r - lambda_t)
    east = cos(phi_r) * sin(apart)
    north = cos(phi_t) * sin(phi_r) - sin(phi_t) * cos(phi_r) * cos(apart)
    bearing = atan2(east, north) if hypot(east, north) >= 1e-12 else radians(90)
    arc = d / 2 / 6371
    sine = sin(phi_t) * cos(arc) + cos(phi_t) * sin(arc) * cos(bearing)
    return degrees(asin(max(-1, min(sine, 1))))


def radio_climate(
    d: list[float], zones: list[str], phi: float, dct_m: float | None, dcr_m: float | None
) -> Climate:
    seas = sections(d, zones, "sea")
    omega = sum(end - start for start, end in seas) / d[-1]
    dtm = max((end - start for start, end in sections(d, zones, "inland", "coastal")), default=0)
    dlm = max((end - start for start, end in sections(d, zones, "inland")), default=0)
    tau = 1 - exp(-4.12e-4 * dlm**2.41)  # (3)
    mu1 = min((10 ** (-dtm / (16 - 6.6 * tau)) + 10 ** (-5 * (0.496 + 0.354 * tau))) ** 0.2, 1)
    if abs(phi) <= 70:  # (4), (5)
        beta0 = 10 ** (-0.015 * abs(phi) + 1.67) * mu1 * mu1 ** (-0.935 + 0.0176 * abs(phi))
    else:
        beta0 = 4.17 * mu1 * mu1**0.3
    dct, dcr = (seas[0][0], d[-1] - seas[-1][1]) if seas else (d[-1], d[-1])
    dct, dcr = (dct if dct_m is None else dct_m / 1000), (dcr if dcr_m is None else dcr_m / 1000)
    return Climate(omega, tau, beta0, dct, dcr)


def analyze(points: Points, htg: float, hrg: float, delta_n: float, f: float) -> Path:
    ae = 6371 * 157 / (157 - delta_n)  # (6), (7a)
    di, h, _ = points
    d, hts, hrs, inner = di[-1], h[0] + htg, h[-1] + hrg, range(1, len(h) - 1)

    def elevation(rise: float, distance: float) -> float:
        return 1000 * atan(rise / (1000 * distance) - distance / (2 * ae))

    ilt = max(inner, key=lambda i: elevation(h[i] - hts, di[i]))  # (74), (75)
    theta_t = elevation(h[ilt] - hts, di[ilt])
    if theta_t > elevation(hrs - hts, d):  # (73)
        ilr = max(reversed(inner), key=lambda i: elevation(h[i] - hrs, d - di[i]))  # (80)
        theta_r = elevation(h[ilr] - hrs, d - di[ilr])
    else:
        theta_t, theta_r = elevation(hrs - hts, d), elevation(hts - hrs, d)  # (76), (79)
        nu = [edge_parameter(*point, d, hts, hrs, f) for point in inner_bulged(di, h, ae)]  # (78a)
        ilt = ilr = max(reversed(inner), key=lambda i: nu[i - 1])
    theta = 1000 * d / ae + theta_t + theta_r  # (82)
    hst, hsr = least_squares_ends(points)
    hst, hsr = min(hst, h[0]), min(hsr, h[-1])  # (90)
    hm = max(h[i] - (hst + (hsr - hst) / d * di[i]) for i in (ilt, *range(ilt, ilr + 1)))  # (93)
    dlt, dlr, hte, hre = di[ilt], d - di[ilr], hts - hst, hrs - hsr
    return Path(points, ae, d, hts, hrs, dlt, dlr, theta_t, theta_r, theta, hte, hre, hm)


def inverse_normal(x: float) -> float:
    if x > 0.5:
        return -inverse_normal(1 - x)
    t = sqrt(-2 * log(max(x, 0.000001)))
    xi = (2.515516698 + 0.802853 * t + 0.010328 * t**2) / (
        1 + 1.432788 * t + 0.189269 * t**2 + 0.001308 * t**3
    )
    return t - xi


def slant(path: Path) -> float:
    return sqrt(path.d**2 + ((path.hts - path.hrs) / 1000) ** 2)  # (8a)


def free_space(path: Path, f: float) -> float:
    return 92.4 + 20 * log10(f) + 20 * log10(slant(path))  # (8)


def focusing(path: Path, p: float) -> float:
    return 2.6 * (1 - exp(-(path.dlt + path.dlr) / 10)) * log10(p / 50)  # (9)


def scatter_terms(path: Path, f: float, n0: float) -> float:
    l_f = 25 * log10(f) - 2.5 * log10(f / 2) ** 2  # (45)
    return l_f + 20 * log10(path.d) + 0.573 * path.theta - 0.15 * n0


def ducting(path: Path, climate: Climate, f: float, p: float) -> float:
    d, ae = path.d, path.ae
    a_f = 102.45 + 20 * log10(f) + 20 * log10(path.dlt + path.dlr)  # (47)
    if f < 0.5:
        a_f += 45.375 - 137.0 * f + 92.5 * f**2
    theta = 1000 * d / ae
    for angle, dl, dc, hs in (
        (path.theta_t, path.dlt, climate.dct, path.hts),
        (path.theta_r, path.dlr, climate.dcr, path.hrs),
    ):
        if (shielded := angle - 0.1 * dl) > 0:  # (48)
            a_f += 20 * log10(1 + 0.361 * shielded * sqrt(f * dl)) + 0.264 * shielded * f ** (1 / 3)
        if round(climate.omega, 12) >= 0.75 and dc <= dl and dc <= 5:  # (49)
            a_f -= 3 * exp(-0.25 * dc**2) * (1 + tanh(0.07 * (50 - hs)))
        theta += min(angle, 0.1 * dl)  # (52)
    gamma_d = 5e-5 * ae * f ** (1 / 3)  # (51)
    alpha = max(-0.6 - 3.5e-9 * d**3.1 * climate.tau, -3.4)  # (55a)
    mu2 = min((500 / ae * d**2 / (sqrt(path.hte) + sqrt(path.hre)) ** 2) ** alpha, 1)  # (55)
    d_i = min(d - path.dlt - path.dlr, 40)
    mu3 = exp(-4.6e-5 * (path.hm - 10) * (43 + 6 * d_i)) if path.hm > 10 else 1  # (56)
    beta = climate.beta0 * mu2 * mu3  # (54)
    gamma = (1.076 / (2.0058 - log10(beta)) ** 1.012) * exp(  # (53a)
        -(9.51 - 4.8 * log10(beta) + 0.198 * log10(beta) ** 2) * 1e-6 * d**1.13
    )
    a_p = -12 + (1.2 + 3.7e-3 * d) * log10(p / beta) + 12 * (p / beta) ** gamma  # (53)
    return float(a_f + gamma_d * theta + a_p)  # (46), (50)


def combine(
    path: Path,
    climate: Climate,
    f: float,
    p: float,
    vertical: bool,
    *,
    l_bfs: float,
    l_ba: float,
    l_bs: float,
    shadow: float,
) -> float:
    omega, beta0 = climate.omega, climate.beta0
    grounds = [(1 - omega, 22.0, 0.003), (omega, 80.0, 5.0)]
    l_d50, l_dbeta = (
        delta_bullington_loss(path.points, path.hts, path.hrs, ap, f, grounds, vertical)
        for ap in (path.ae, 3 * 6371)
    )
    f_i = inverse_normal(p / 100) / inverse_normal(beta0 / 100) if p > beta0 else 1  # (40)
    f_i = 0 if p == 50 else f_i
    l_dp = l_d50 + (l_dbeta - l_d50) * f_i  # (41)
    l_b0p, l_b0beta = l_bfs + focusing(path, p), l_bfs + focusing(path, beta0)  # (10), (11)
    l_bd50, l_bd = l_bfs + l_d50, l_b0p + l_dp  # (42), (43)
    f_j = 1 - 0.5 * (1 + tanh(3 * 0.8 * shadow / 0.3))  # (57)
    f_k = 1 - 0.5 * (1 + tanh(3 * 0.5 * (path.d - 20) / 20))  # (58)
    if p < beta0:  # (59)
        l_minb0p = l_b0p + (1 - omega) * l_dp
    else:
        l_minb0p = l_bd50 + (l_b0beta + (1 - omega) * l_dp - l_bd50) * f_i
    # Here and in the last step a common term is taken out, so that no power overflows.
    most = max(l_ba, l_b0p)
    l_minbap = most + 2.5 * log(exp((l_ba - most) / 2.5) + exp((l_b0p - most) / 2.5))  # (60)
    l_bda = l_bd if l_minbap > l_bd else l_minbap + (l_bd - l_minbap) * f_k  # (61)
    l_bam = l_bda + (l_minb0p - l_bda) * f_j  # (62)
    least = min(l_bs, l_bam)
    return least - 5 * log10(10 ** (-0.2 * (l_bs - least)) + 10 ** (-0.2 * (l_bam - least)))  # (63)


def p1812(
    profile: pc.Profile,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    polarization: str,
    time_percent: float,
    location_percent: float,
    location_sigma_db: float | None,
    tx_latitude_deg: float,
    tx_longitude_deg: float,
    rx_latitude_deg: float,
    rx_longitude_deg: float,
    refractivity_n: float,
    refractivity_lapse_n_per_km: float,
    tx_coast_distance_m: float | None,
    rx_coast_distance_m: float | None,
) -> float:
    f, p, zones = frequency_hz / 1e9, time_percent, zones_of(profile)
    path = analyze(points_of(profile), tx_height_m, rx_height_m, refractivity_lapse_n_per_km, f)
    places = tx_latitude_deg, tx_longitude_deg, rx_latitude_deg, rx_longitude_deg
    dct_m = 0 if zones[0] == "sea" else tx_coast_distance_m
    dcr_m = 0 if zones[-1] == "sea" else rx_coast_distance_m
    climate = radio_climate(path.points.d, zones, center_latitude(path.d, *places), dct_m, dcr_m)
    l_bfs, l_ba = free_space(path, f), ducting(path, climate, f, p)
    l_bs = 190.1 + scatter_terms(path, f, refractivity_n) - 10.125 * log10(50 / p) ** 0.7  # (44)
    vertical, shadow = polarization == "vertical", path.theta - 0.3
    l_bc = combine(path, climate, f, p, vertical, l_bfs=l_bfs, l_ba=l_ba, l_bs=l_bs, shadow=shadow)
    sigma = location_sigma_db
    if sigma is None:
        above = rx_height_m - (path.points.g[-1] - path.points.h[-1])
        u = 1 if above < 0 else 1 - above / 10 if above < 10 else 0  # (65)
        sigma = u * (0.52 + 0.024 * f) * 100**0.28  # (64), (66)
    if zones[-1] != "sea":
        l_bc -= inverse_normal(location_percent / 100) * sigma
    return max(l_bfs + focusing(path, p), l_bc)  # (69)


def p452(
    profile: pc.Profile,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    polarization: str,
    time_percent: float,
    tx_latitude_deg: float,
    tx_longitude_deg: float,
    rx_latitude_deg: float,
    rx_longitude_deg: float,
    refractivity_n: float,
    refractivity_lapse_n_per_km: float,
    tx_coast_distance_m: float | None,
    rx_coast_distance_m: float | None,
    tx_gain_dbi: float,
    rx_gain_dbi: float,
    dry_pressure_hpa: float,
    temperature_k: float,
) -> float:
    """The equations cited in this function are those of P.452-18."""
    f, p, points = frequency_hz / 1e9, time_percent, points_of(profile, bare_m=49.999999)
    path = analyze(points, tx_height_m, rx_height_m, refractivity_lapse_n_per_km, f)
    places = tx_latitude_deg, tx_longitude_deg, rx_latitude_deg, rx_longitude_deg
    coasts = tx_coast_distance_m, rx_coast_distance_m
    climate = radio_climate(points.d, zones_of(profile), center_latitude(path.d, *places), *coasts)
    gamma = attenuation(f, dry_pressure_hpa, temperature_k, 7.5 + 2.5 * climate.omega)  # (9a)
    l_bfsg = free_space(path, f) + gamma * slant(path)  # (8), (9)
    l_ba = ducting(path, climate, f, p) + gamma * path.d  # (46)
    l_c = 0.051 * exp(0.055 * (tx_gain_dbi + rx_gain_dbi))  # (45b)
    a_g = attenuation(f, dry_pressure_hpa, temperature_k, 3) * path.d
    l_bs = 190 + scatter_terms(path, f, refractivity_n) + l_c + a_g - 10.1 * log10(50 / p) ** 0.7
    s_tim = max((hi - path.hts) / di for di, hi in inner_bulged(points.d, points.h, path.ae))
    vertical, shadow = polarization == "vertical", s_tim - (path.hrs - path.hts) / path.d  # (58)
    return combine(path, climate, f, p, vertical, l_bfs=l_bfsg, l_ba=l_ba, l_bs=l_bs, shadow=shadow)
