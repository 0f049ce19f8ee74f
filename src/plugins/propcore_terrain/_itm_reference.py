"""Longley-Rice, with the equation numbers of Hufford's "The ITS Irregular Terrain Model, 1.2.2".

Where NTIA's version 1.4 rounds a constant or bounds a term otherwise than the text, this follows
NTIA, whose numbers users compare with. Such places are marked "NTIA".
"""

import cmath
from math import exp, hypot, inf, log, log10, pi, sin, sqrt
from typing import Any, NamedTuple

from propcore_terrain import _itm_survey_reference as survey
from propcore_terrain._itm_variability_reference import Quantile, attenuation_quantile


class Terminal(NamedTuple):
    """Structural and effective height, and the distance and elevation of the horizon."""

    h_g: float
    h_e: float
    d_l: float
    theta_e: float


class Link(NamedTuple):
    """The input of section 1, and the quantities of section 3.2. `c` is that of (4.9)."""

    f_mhz: float
    delta_h: float
    n_s: float
    z_g: complex
    ends: tuple[Terminal, Terminal]
    c: float

    @property
    def k(self) -> float:
        return self.f_mhz / 47.7  # (1.1)

    @property
    def gamma_e(self) -> float:
        return _curvature(self.n_s)

    @property
    def d_ls(self) -> float:
        return sum(sqrt(2 * end.h_e / self.gamma_e) for end in self.ends)  # (3.5), (3.6)

    @property
    def d_l(self) -> float:
        return sum(end.d_l for end in self.ends)  # (3.7)

    @property
    def theta_e(self) -> float:
        return max(sum(end.theta_e for end in self.ends), -self.d_l * self.gamma_e)  # (3.8)

    @property
    def x_ae(self) -> float:
        """(4.2) with the frequency for the wave number, so its multipliers are 47.7^⅓ larger."""
        return _cube_root(1 / (self.f_mhz * self.gamma_e**2))

    def delta_h_at(self, s: float) -> float:
        return (1 - 0.8 * exp(-s / 50e3)) * self.delta_h  # (3.9)

    def sigma_h_at(self, s: float) -> float:
        return 0.78 * self.delta_h_at(s) * exp(-sqrt(sqrt(self.delta_h_at(s) / 16)))  # (3.10)


def _cube_root(x: float) -> float:
    return float(x ** (1 / 3))


def _curvature(n_s: float) -> float:
    return 157e-9 * (1 - 0.04665 * exp(n_s / 179.3))  # (1.3)


def _impedance(f_mhz: float, permittivity: float, sigma: float, polarization: str) -> complex:
    epsilon = complex(permittivity, 18000 * sigma / f_mhz)  # (1.5); NTIA's 18000 for 17965
    return cmath.sqrt(epsilon - 1) / (epsilon if polarization == "vertical" else 1)  # (1.4)


def _sited_height(h_g: float, siting: str, delta_h: float) -> float:
    if siting == "random":
        return h_g  # (3.1)
    b = {"careful": 5, "very_careful": 10}[siting]
    b_prime = (b - 1) * sin(pi / 2 * min(h_g / 5, 1)) + 1
    return h_g + b_prime * exp(-min(2 * h_g / max(delta_h, 1e-3), 20))  # (3.2); NTIA's bounds


def _estimated_terminal(h_g: float, h_e: float, delta_h: float, gamma_e: float) -> Terminal:
    d_ls = sqrt(2 * h_e / gamma_e)
    d_l = d_ls * exp(-0.07 * sqrt(delta_h / max(h_e, 5)))  # (3.3)
    return Terminal(h_g, h_e, d_l, (0.65 * delta_h * (d_ls / d_l - 1) - 2 * h_e) / d_ls)  # (3.4)


def _fresnel(v: float) -> float:
    return 6.02 + 9.11 * v - 1.27 * v**2 if v < 2.4 else 12.953 + 20 * log10(v)  # (6.1)


def _height_gain(x: float, k: float) -> float:
    """F(x, K) of (6.4) to (6.6). NTIA uses natural logarithms, with factors of four digits."""
    f_1 = 17.372 * log(max(x, 1)) - 117
    if x < 200:
        if k < 1e-5 or x * (-log(k)) ** 3 > 5495:
            return f_1
        return 2.5e-5 * x**2 / k + 8.686 * log(k) - 15
    g = 0.05751 * x - 4.343 * log(x)
    return g + 0.0134 * x * exp(-x / 200) * (f_1 - g) if x < 2000 else g


def _vogler(link: Link, gamma: float, length: float) -> tuple[float, float]:
    """x and |K| of an arc: (4.16) to (4.18) and (6.2), in Vogler's own units, as NTIA has them."""
    c_0 = _cube_root(4 / 3 * 6370e3 * gamma)
    k = 0.017778 * c_0 / (_cube_root(link.f_mhz) * abs(link.z_g))
    return (1.607 - k) * c_0**2 * _cube_root(link.f_mhz) * length / 1e3, k


def _a_diff(link: Link, s: float) -> float:
    """Section 4.1.1."""
    one, two = link.ends
    theta = link.theta_e + s * link.gamma_e  # (4.12)
    between = s - link.d_l
    a_k = sum(  # (4.13), (4.14); 0.0795775 is 1/4π
        _fresnel(theta * sqrt(0.0795775 * link.k * end.d_l * between / (between + end.d_l)))
        for end in link.ends
    )
    arcs = [_vogler(link, 2 * end.h_e / end.d_l**2, end.d_l) for end in link.ends]  # (4.15)
    x_0 = _vogler(link, theta / between, between)[0] + sum(x for x, _ in arcs)  # (4.19)
    a_r = 0.05751 * x_0 - 10 * log10(x_0) - sum(_height_gain(*arc) for arc in arcs) - 20  # (4.20)
    clutter = 1e-5 * link.f_mhz * one.h_g * two.h_g * link.sigma_h_at(link.d_ls)
    a_fo = min(15, 5 * log10(1 + clutter))  # (4.10)
    q = min(link.k * link.delta_h_at(s), 6283.2) * (
        sqrt((one.h_e * two.h_e + link.c) / (one.h_g * two.h_g + link.c))
        + (link.d_l + link.theta_e / link.gamma_e) / s
    )
    w = 1 / (1 + sqrt(q) / 25.1)  # (4.9), with this q at 2π times the text's, and NTIA's 25.1
    return (1 - w) * a_k + w * a_r + a_fo  # (4.11)


def _a_los(link: Link, s: float, a_ed: float, m_d: float) -> float:
    """Section 4.2.1."""
    one, two = link.ends
    sin_psi = (one.h_e + two.h_e) / hypot(s, one.h_e + two.h_e)  # (4.46)
    roughness = min(link.k * link.sigma_h_at(s) * sin_psi, 10)  # NTIA's bound
    r_e = (sin_psi - link.z_g) / (sin_psi + link.z_g) * exp(-roughness)  # (4.47)
    if abs(r_e) < max(0.5, sqrt(sin_psi)):
        r_e *= sqrt(sin_psi) / abs(r_e)  # (4.48)
    delta = 2 * link.k * one.h_e * two.h_e / s  # (4.49)
    if delta > pi / 2:
        delta = pi - (pi / 2) ** 2 / delta  # (4.50)
    a_t = -20 * log10(abs(1 + r_e * cmath.exp(1j * delta)))  # (4.51)
    w = 1 / (1 + 47.7 * link.k * link.delta_h / max(10e3, link.d_ls))  # (4.43)
    return (1 - w) * (a_ed + m_d * s) + w * a_t  # (4.44), (4.45)


def _line_of_sight_slopes(link: Link, a_ed: float, m_d: float) -> tuple[float, float]:
    """K1 and K2 of section 4.2."""
    d_2 = link.d_ls
    a_2 = a_ed + m_d * d_2  # (4.27)
    d_0 = 1.908 * link.k * link.ends[0].h_e * link.ends[1].h_e  # (4.38)
    if a_ed >= 0:
        d_0 = min(link.d_l / 2, d_0)  # (4.28)
        d_1 = 3 / 4 * d_0 + link.d_l / 4  # (4.29)
    else:
        d_1 = max(-a_ed / m_d, link.d_l / 4)  # (4.39)
    a_1 = _a_los(link, d_1, a_ed, m_d)
    if d_0 < d_1:
        a_0 = _a_los(link, d_0, a_ed, m_d)
        k_2 = max(  # (4.32)
            0.0,
            ((d_2 - d_0) * (a_1 - a_0) - (d_1 - d_0) * (a_2 - a_0))
            / ((d_2 - d_0) * log(d_1 / d_0) - (d_1 - d_0) * log(d_2 / d_0)),
        )
        if a_ed >= 0 or k_2 > 0:
            k_1 = (a_2 - a_0 - k_2 * log(d_2 / d_0)) / (d_2 - d_0)  # (4.33)
            if k_1 >= 0:
                return k_1, k_2  # (4.34)
            return (0, (a_2 - a_0) / log(d_2 / d_0)) if a_2 > a_0 else (m_d, 0)  # (4.35) to (4.37)
    return ((a_2 - a_1) / (d_2 - d_1), 0) if a_2 > a_1 else (m_d, 0)  # (4.40), (4.41)


def _h_01(r: float, eta_s: float) -> float:
    """(6.13), interpolated between whole values of the scatter efficiency."""
    curves = [
        10 * log10(1 + second / r**2 + fourth / r**4)
        for second, fourth in ((24, 25), (45, 80), (68, 177), (80, 395), (105, 705))
    ]
    place = min(max(eta_s, 1), 5)
    return sum(max(0, 1 - abs(place - j)) * curve for j, curve in enumerate(curves, 1))


def _frequency_gain(link: Link, s: float) -> float | None:
    """H0 of section 4.3.1, or None where scatter is not defined."""
    one, two = link.ends
    theta_prime = one.theta_e + two.theta_e + link.gamma_e * s  # (4.61)
    r_1, r_2 = (2 * link.k * theta_prime * end.h_e for end in link.ends)  # (4.62)
    if r_1 < 0.2 and r_2 < 0.2:
        return None
    d_s = s - link.d_l  # (4.64)
    s_s = (two.d_l + d_s / 2) / (one.d_l + d_s / 2)  # (4.65)
    z_0 = s_s * s * theta_prime / (1 + s_s) ** 2  # (4.66)
    layer = (0.031 - 2.32e-3 * link.n_s + 5.67e-6 * link.n_s**2) * exp(-(min(z_0 / 8e3, 1.7) ** 6))
    eta_s = z_0 / 1755.6 * (1 + layer)  # (4.67)
    h_00 = (_h_01(r_1, eta_s) + _h_01(r_2, eta_s)) / 2  # (6.12)
    log_s, log_q = (log10(min(max(x, 0.1), 10)) for x in (s_s, r_2 / (s_s * r_1)))
    delta_h_0 = 6 * (0.6 - log10(max(eta_s, 1))) * log_s * log_q  # (6.11)
    h_0 = max(h_00 + min(delta_h_0, h_00), 0)  # (6.10); NTIA's bounds
    if eta_s >= 1:
        return h_0
    root = sqrt(2)
    at_zero = (1 + root / r_1) ** 2 * (1 + root / r_2) ** 2 * (r_1 + r_2) / (r_1 + r_2 + 2 * root)
    return eta_s * h_0 + (1 - eta_s) * 10 * log10(at_zero)  # (6.14)


def _a_scat(link: Link, s: float, h_0: float) -> float:
    theta = link.theta_e + link.gamma_e * s  # (4.60)
    d = theta * s
    if d <= 10e3:  # (6.9)
        f_0 = 133.4 + 0.332e-3 * d - 10 * log10(d)
    elif d <= 70e3:
        f_0 = 104.6 + 0.212e-3 * d - 2.5 * log10(d)
    else:
        f_0 = 71.8 + 0.157e-3 * d + 5 * log10(d)
    f = f_0 - 0.1 * (link.n_s - 301) * exp(-d / 40e3)  # (6.8)
    return 10 * log10(link.k * 47.7 * theta**4) + f + h_0  # (4.63)


def _scatter_line(link: Link, a_ed: float, m_d: float) -> tuple[float, float]:
    """dx and ms of section 4.3."""
    d_5, d_6 = link.d_l + 200e3, link.d_l + 400e3  # (4.52), (4.53)
    h_5, h_6 = _frequency_gain(link, d_5), _frequency_gain(link, d_6)
    # The precaution that ends section 4.3.1. NTIA takes it also when the farther gain is large.
    if any(h is not None and h > 15 for h in (h_5, h_6)):
        h_5 = h_6
    if h_5 is None or h_6 is None:
        return inf, m_d  # (4.56)
    a_5, a_6 = _a_scat(link, d_5, h_5), _a_scat(link, d_6, h_6)
    m_s = (a_6 - a_5) / 200e3  # (4.57)
    nearest = link.d_l + 1.088 * link.x_ae * log(47.7 * link.k)
    return max(link.d_ls, nearest, (a_5 - a_ed - m_s * d_5) / (m_d - m_s)), m_s  # (4.58)


def _a_ref(link: Link, d: float) -> float:
    """(4.1)."""
    d_3 = max(link.d_ls, link.d_l + 5 * link.x_ae)  # (4.3)
    d_4 = d_3 + 10 * link.x_ae  # (4.4)
    a_3, a_4 = _a_diff(link, d_3), _a_diff(link, d_4)
    m_d = (a_4 - a_3) / (d_4 - d_3)  # (4.7)
    a_ed = a_3 - m_d * d_3  # (4.8)
    if d < link.d_ls:
        k_1, k_2 = _line_of_sight_slopes(link, a_ed, m_d)
        a_el = a_ed + m_d * link.d_ls - k_1 * link.d_ls  # (4.42)
        return max(0, a_el + k_1 * d + k_2 * log(d / link.d_ls))
    d_x, m_s = _scatter_line(link, a_ed, m_d)
    return max(0, a_ed + m_d * d if d <= d_x else a_ed + (m_d - m_s) * d_x + m_s * d)  # (4.59)


def _basic_loss(link: Link, d: float, quantile: Quantile) -> float:
    heights = [end.h_e for end in link.ends]
    a = attenuation_quantile(_a_ref(link, d), d, link.k, heights, link.delta_h_at(d), quantile)
    return 32.45 + 20 * log10(link.f_mhz) + 20 * log10(d / 1e3) + a


def itm_area(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    terrain_irregularity_m: float,
    tx_siting: str,
    rx_siting: str,
    polarization: str,
    relative_permittivity: float,
    conductivity_s_per_m: float,
    refractivity_n: float,
    climate: str,
    variability: str,
    location_variability: bool,
    situation_variability: bool,
    time_percent: float,
    location_percent: float,
    situation_percent: float,
) -> float:
    """The area prediction mode: section 3.1 estimates the geometry."""
    f_mhz, delta_h = frequency_hz / 1e6, terrain_irregularity_m
    one, two = (
        _estimated_terminal(h, _sited_height(h, care, delta_h), delta_h, _curvature(refractivity_n))
        for h, care in ((tx_height_m, tx_siting), (rx_height_m, rx_siting))
    )
    z_g = _impedance(f_mhz, relative_permittivity, conductivity_s_per_m, polarization)
    percents = time_percent, location_percent, situation_percent
    return _basic_loss(
        Link(f_mhz, delta_h, refractivity_n, z_g, (one, two), c=0),
        distance_m,
        Quantile(climate, variability, location_variability, situation_variability, *percents),
    )


def itm(
    profile: Any,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    polarization: str,
    relative_permittivity: float,
    conductivity_s_per_m: float,
    refractivity_n: float,
    climate: str,
    variability: str,
    location_variability: bool,
    situation_variability: bool,
    time_percent: float,
    location_percent: float,
    situation_percent: float,
) -> float:
    """The point-to-point mode: the profile gives the geometry of section 1.3."""
    z, spacing = [float(z) for z in profile.elevation_m], float(profile.spacing_m)
    f_mhz, d, h_g = frequency_hz / 1e6, spacing * (len(z) - 1), (tx_height_m, rx_height_m)
    n_s = refractivity_n * exp(-survey.general_elevation(z) / 9460)  # (1.2)
    gamma_e = _curvature(n_s)
    delta_h, h_e, horizons = survey.survey(z, spacing, h_g, gamma_e)
    if horizons:
        one, two = (Terminal(h_g[j], h_e[j], *horizons[j]) for j in (0, 1))
    else:
        d_l = sum(_estimated_terminal(h_g[j], h_e[j], delta_h, gamma_e).d_l for j in (0, 1))
        factor = max(1, d / d_l) ** 2  # The common factor that ends section 1.3, applied once.
        one, two = (_estimated_terminal(h_g[j], factor * h_e[j], delta_h, gamma_e) for j in (0, 1))
    z_g = _impedance(f_mhz, relative_permittivity, conductivity_s_per_m, polarization)
    percents = time_percent, location_percent, situation_percent
    return _basic_loss(
        Link(f_mhz, delta_h, n_s, z_g, (one, two), c=10),
        d,
        Quantile(climate, variability, location_variability, situation_variability, *percents),
    )
