"""Bullington's method and the smooth earth of ITU-R P.526, in the form and units of P.1812-8.

Distances and radii are in km, heights in m and frequencies in GHz.
"""

from collections.abc import Sequence
from math import acos, cos, exp, hypot, log10, pi, sqrt
from typing import NamedTuple

import propcore as pc
from propcore_terrain._edges_reference import j

# The share of the path, the relative permittivity and the conductivity of each kind of ground.
Grounds = Sequence[tuple[float, float, float]]


class Points(NamedTuple):
    """A profile: distances, the ground, and the ground with its clutter."""

    d: list[float]
    h: list[float]
    g: list[float]


def points_of(profile: pc.Profile, bare_m: float = 0.0) -> Points:
    distances, h = profile.distance_m.tolist(), profile.elevation_m.tolist()
    clutter = [0.0] * len(h) if profile.clutter_m is None else profile.clutter_m.tolist()
    g = [
        ground + (cover if min(place, distances[-1] - place) >= bare_m else 0)
        for place, ground, cover in zip(distances, h, clutter, strict=True)
    ]
    return Points([place / 1000 for place in distances], h, g)


def edge_parameter(di: float, hi: float, d: float, hts: float, hrs: float, f: float) -> float:
    wavelength = 0.2998 / f
    return (hi - (hts * (d - di) + hrs * di) / d) * sqrt(0.002 * d / (wavelength * di * (d - di)))


def inner_bulged(d: list[float], g: list[float], ap: float) -> list[tuple[float, float]]:
    return [(d[i], g[i] + 500 * d[i] * (d[-1] - d[i]) / ap) for i in range(1, len(d) - 1)]


def bullington_loss(
    distances: list[float], g: list[float], hts: float, hrs: float, ap: float, f: float
) -> float:
    d, inner = distances[-1], inner_bulged(distances, g, ap)
    s_tim = max((gi - hts) / di for di, gi in inner)  # (13)
    s_tr = (hrs - hts) / d  # (14)
    if s_tim <= s_tr + 1e-12:
        nu = max(edge_parameter(di, gi, d, hts, hrs, f) for di, gi in inner)  # (15)
    else:
        s_rim = max((gi - hrs) / (d - di) for di, gi in inner)  # (17)
        d_bp = (hrs - hts + s_rim * d) / (s_tim + s_rim)  # (18)
        nu = edge_parameter(d_bp, hts + s_tim * d_bp, d, hts, hrs, f)  # (19)
    l_uc = j(nu)  # (12)
    return l_uc + (1 - exp(-l_uc / 6)) * (10 + 0.02 * d)  # (21)


def first_term(
    d: float, heights: Sequence[float], a: float, f: float, ground: Sequence[float], vertical: bool
) -> float:
    epsilon, sigma = ground
    k = 0.036 * (a * f) ** (-1 / 3) * ((epsilon - 1) ** 2 + (18 * sigma / f) ** 2) ** -0.25  # (29a)
    if vertical:
        k *= sqrt(epsilon**2 + (18 * sigma / f) ** 2)  # (29b)
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)  # (30)
    x = 21.88 * beta * (f / a**2) ** (1 / 3) * d  # (31)
    gain: float = (  # (33)
        11 + 10 * log10(x) - 17.6 * x if x >= 1.6 else -20 * log10(x) - 5.6488 * x**1.425
    )
    for h in heights:
        b = beta * 0.9575 * beta * (f**2 / a) ** (1 / 3) * h  # (32), (35)
        g = 17.6 * sqrt(b - 1.1) - 5 * log10(b - 1.1) - 8 if b > 2 else 20 * log10(b + 0.1 * b**3)
        gain += max(g, 2 + 20 * log10(k))  # (34)
    return -gain  # (36)


def spherical_loss(
    d: float, hte: float, hre: float, ap: float, f: float, grounds: Grounds, vertical: bool
) -> float:
    def mixed(a: float) -> float:  # (28)
        return sum(w * first_term(d, (hte, hre), a, f, ground, vertical) for w, *ground in grounds)

    if d >= sqrt(2 * ap) * (sqrt(0.001 * hte) + sqrt(0.001 * hre)):  # (22)
        return mixed(ap)
    c = (hte - hre) / (hte + hre)
    m = 250 * d**2 / (ap * (hte + hre))
    b = 2 * sqrt((m + 1) / (3 * m)) * cos(pi / 3 + acos(1.5 * c * sqrt(3 * m / (m + 1) ** 3)) / 3)
    if m < 1e-12:  # The earth is as good as flat, and the line above has lost its digits.
        b = c
    d1 = d / 2 * (1 + b)  # (24)
    d2 = d - d1
    h_se = ((hte - 500 * d1**2 / ap) * d2 + (hre - 500 * d2**2 / ap) * d1) / d  # (23)
    h_req = 17.456 * sqrt(d1 * d2 * (0.2998 / f) / d)  # (25)
    if h_se > h_req:
        return 0.0
    a_em = 500 * (d / (sqrt(hte) + sqrt(hre))) ** 2  # (26)
    return (1 - h_se / h_req) * max(mixed(a_em), 0)  # (27)


def least_squares_ends(points: Points) -> tuple[float, float]:
    d, h, _ = points
    steps = list(zip(d, d[1:], h, h[1:], strict=False))
    v1 = sum((d1 - d0) * (h1 + h0) for d0, d1, h0, h1 in steps)  # (83)
    v2 = sum((d1 - d0) * (h1 * (2 * d1 + d0) + h0 * (d1 + 2 * d0)) for d0, d1, h0, h1 in steps)
    return (2 * v1 * d[-1] - v2) / d[-1] ** 2, (v2 - v1 * d[-1]) / d[-1] ** 2  # (85), (86)


def diffraction_surface(points: Points, hts: float, hrs: float) -> tuple[float, float]:
    d, h = points.d[-1], points.h
    hst, hsr = least_squares_ends(points)
    inner = zip(points.d[1:-1], h[1:-1], strict=True)
    above = [(di, hi - (hts * (d - di) + hrs * di) / d) for di, hi in inner]  # (87)
    h_obs = max(height for _, height in above)
    if h_obs > 0:  # (88)
        alpha_t = max(height / di for di, height in above)
        alpha_r = max(height / (d - di) for di, height in above)
        hst -= h_obs * alpha_t / (alpha_t + alpha_r)
        hsr -= h_obs * alpha_r / (alpha_t + alpha_r)
    return min(hst, h[0]), min(hsr, h[-1])  # (89)


def delta_bullington_loss(
    points: Points, hts: float, hrs: float, ap: float, f: float, grounds: Grounds, vertical: bool
) -> float:
    hstd, hsrd = diffraction_surface(points, hts, hrs)
    hte, hre = hts - hstd, hrs - hsrd  # (37), (38)
    l_bulla = bullington_loss(points.d, points.g, hts, hrs, ap, f)
    l_bulls = bullington_loss(points.d, [0.0] * len(points.d), hte, hre, ap, f)
    l_dsph = spherical_loss(points.d[-1], hte, hre, ap, f, grounds, vertical)
    return l_bulla + max(l_dsph - l_bulls, 0)  # (39)


def free_space(distance_m: float, climb_m: float, frequency_hz: float) -> float:
    return 20 * log10(4 * pi * hypot(distance_m, climb_m) * frequency_hz / 299_792_458)


def spherical_earth(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    earth_radius_factor: float,
    relative_permittivity: float,
    conductivity_s_per_m: float,
    polarization: str,
) -> float:
    d, ap, f = distance_m / 1000, 6371 * earth_radius_factor, frequency_hz / 1e9
    grounds = [(1.0, relative_permittivity, conductivity_s_per_m)]
    loss = spherical_loss(d, tx_height_m, rx_height_m, ap, f, grounds, polarization == "vertical")
    return free_space(distance_m, rx_height_m - tx_height_m, frequency_hz) + loss


def bullington(
    profile: pc.Profile,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    earth_radius_factor: float,
) -> float:
    d, h, g = points_of(profile)
    hts, hrs = h[0] + tx_height_m, h[-1] + rx_height_m
    loss = bullington_loss(d, g, hts, hrs, 6371 * earth_radius_factor, frequency_hz / 1e9)
    return free_space(profile.length_m, hrs - hts, frequency_hz) + loss


def delta_bullington(
    profile: pc.Profile,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    earth_radius_factor: float,
    relative_permittivity: float,
    conductivity_s_per_m: float,
    polarization: str,
) -> float:
    points, ap, f = points_of(profile), 6371 * earth_radius_factor, frequency_hz / 1e9
    hts, hrs = points.h[0] + tx_height_m, points.h[-1] + rx_height_m
    grounds = [(1.0, relative_permittivity, conductivity_s_per_m)]
    loss = delta_bullington_loss(points, hts, hrs, ap, f, grounds, polarization == "vertical")
    return free_space(profile.length_m, hrs - hts, frequency_hz) + loss
