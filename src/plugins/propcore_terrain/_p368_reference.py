"""The ground wave over a smooth earth, after DeMinco, NTIA Report 99-368, and ITU-R P.368."""

import cmath
from itertools import accumulate, pairwise
from math import exp, gamma, log, log10, pi, sqrt
from typing import Any

LIGHT_M_PER_S = 299_792_458.0
EPSILON_0 = 8.854187817e-12
MODES = 64

Ground = tuple[float, float]


def flat_earth(p_root: complex) -> complex:
    """F(p) = 1 - j sqrt(pi p) exp(-p) erfc(j sqrt p), as an integral in which nothing cancels.

    F is the integral of (t/2) exp(-t²/4 - j t sqrt p) over t > 0. Along a ray on which both terms
    decay, the trapezoid rule in log t is exact to rounding.
    """
    turn = (-pi / 2 - cmath.phase(p_root)) / 4
    step, start = 0.05, -20 - log(abs(p_root))
    ray = (cmath.rect(exp(start + step * n), turn) for n in range(520))
    return step * sum(t * t / 2 * cmath.exp(-t * t / 4 - 1j * p_root * t) for t in ray)


def near_attenuation(x: float, q: complex) -> complex:
    """The flat earth with Bremmer's two terms for curvature: equations (28) and (31)."""
    root = cmath.exp(1j * pi / 4) * q * sqrt(x)
    if abs(root) < 1:
        # The same function as a power series, since its terms cancel when p is small.
        total = 0j
        for n in range(50):
            bracket = q**n
            if n >= 3:
                bracket += (n - 2) / 4 * q ** (n - 3)
            if n >= 6:
                bracket += ((n - 1) * (n - 3) - 8) / 32 * q ** (n - 6)
            total += sqrt(pi) / gamma((n + 1) / 2) * cmath.sqrt(-1j * x) ** n * bracket
        return total
    p, f, root_pi_p = root**2, flat_earth(root), sqrt(pi) * root
    first = 1 - 1j * root_pi_p - (1 + 2 * p) * f
    second = 1 - 1j * root_pi_p * (1 - p) - 2 * p + 5 * p**2 / 6 + (p**2 / 2 - 1) * f
    return f + first / (4 * q**3) + second / (4 * q**6)


def airy(z: complex) -> tuple[complex, complex]:
    """Ai(-z) and Ai'(-z), near the positive real axis: DLMF 9.4.1, 9.7.9 and 9.7.10."""
    if abs(z) < 7:
        value = slope = 0j
        even, odd = complex(3 ** (-2 / 3) / gamma(2 / 3)), z * 3 ** (-1 / 3) / gamma(1 / 3)
        for n in range(0, 120, 3):
            value += even + odd
            slope -= (n * even + (n + 1) * odd) / z
            even *= -(z**3) / ((n + 2) * (n + 3))
            odd *= -(z**3) / ((n + 3) * (n + 4))
        return value, slope
    zeta = 2 / 3 * z**1.5
    value, slope, u = 0j, 0j, 1 + 0j
    for n in range(25):
        phase = zeta - pi / 4 - n * pi / 2
        value += u * cmath.cos(phase)
        slope += u * (6 * n + 1) / (1 - 6 * n) * cmath.sin(phase)
        u *= (6 * n + 1) * (6 * n + 3) * (6 * n + 5) / (216 * (n + 1) * (2 * n + 1) * zeta)
        if abs(u) < 1e-17:
            break
    return value / (sqrt(pi) * z**0.25), slope * z**0.25 / sqrt(pi)


def mode(s: int, q: complex) -> complex:
    """The s-th root of w'(t) = q w(t), where w(t) is a multiple of Ai(-t exp(j pi/3))."""
    turn = cmath.exp(1j * pi / 3)
    z = complex((1.5 * pi * (s - 0.5)) ** (2 / 3))
    for _ in range(2):
        z = (1.5 * (pi * (s - 0.75) + cmath.atan(-q / turn / cmath.sqrt(z)))) ** (2 / 3)
    for _ in range(12):
        value, slope = airy(z)
        step = (slope + q / turn * value) / (z * value - q / turn * slope)
        z -= step
        if abs(step) < 1e-8:
            break
    return z / turn


def height_gain(t: complex, q: complex, y: float) -> complex:
    """w(t - y)/w(t), equation (22), by the series that Airy's equation gives."""
    terms = [0j, 1 + 0j, -q * y]
    for n in range(2, 30):
        terms.append((t * y**2 * terms[-2] - y**3 * terms[-3]) / (n * (n - 1)))
    return sum(terms)


def far_attenuation(x: float, q: complex, y1: float, y2: float) -> complex:
    """The residue series, equation (26)."""
    total = 0j
    for s in range(1, MODES + 1):
        t = mode(s, q)
        term = cmath.exp(-1j * x * t) / (t - q * q) * height_gain(t, q, y1) * height_gain(t, q, y2)
        total += term
        if abs(term) < 1e-14 * abs(total):
            break
    return cmath.sqrt(-1j * pi * x) * total


def sections_of(profile: Any, land: Ground, sea: Ground) -> list[tuple[float, Ground]]:
    """The far end and the ground of each stretch. A coast lies midway between two points."""
    x = list(map(float, profile.distance_m))
    zones = ["inland"] * len(x) if profile.zone is None else list(profile.zone)
    grounds = [sea if zone == "sea" else land for zone in zones]
    coasts = [k for k in range(len(x) - 1) if grounds[k] != grounds[k + 1]]
    return [((x[k] + x[k + 1]) / 2, grounds[k]) for k in coasts] + [(x[-1], grounds[-1])]


def p368(
    distance_m: float,
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    polarization: str,
    relative_permittivity: float,
    conductivity_s_per_m: float,
    refractivity_n: float,
    sea_relative_permittivity: float,
    sea_conductivity_s_per_m: float,
    segment_lengths_m: tuple[float, ...],
    segment_relative_permittivities: tuple[float, ...],
    segment_conductivities_s_per_m: tuple[float, ...],
    profile: Any = None,
) -> float:
    k = 2 * pi * frequency_hz / LIGHT_M_PER_S
    a = 6370e3 / (1 - 0.04665 * exp(0.005577 * refractivity_n))
    nu = (k * a / 2) ** (1 / 3)

    def loss(ground: Ground, d: float) -> float:
        eta = ground[0] - 1j * ground[1] / (2 * pi * frequency_hz * EPSILON_0)
        delta = cmath.sqrt(eta - 1) / (eta if polarization == "vertical" else 1)
        x, q = nu * d / a, -1j * nu * delta
        if (d / 80e3) ** 3 * (frequency_hz / 1e6) < 1:
            w = near_attenuation(x, q)
            w *= (1 + 1j * k * tx_height_m * delta) * (1 + 1j * k * rx_height_m * delta)
        else:
            w = far_attenuation(x, q, k * tx_height_m / nu, k * rx_height_m / nu)
        return 20 * log10(2 * k * d / abs(w))

    def one_way(ends: list[float], grounds: list[Ground]) -> float:
        """P.368, Annex 2: follow each ground's curve from where the last one ended."""
        return loss(grounds[0], ends[0]) + sum(
            loss(ground, end) - loss(ground, start)
            for (start, end), ground in zip(pairwise(ends), grounds[1:], strict=True)
        )

    land = (relative_permittivity, conductivity_s_per_m)
    if profile is not None:
        sections = sections_of(profile, land, (sea_relative_permittivity, sea_conductivity_s_per_m))
    else:
        listed = zip(segment_relative_permittivities, segment_conductivities_s_per_m, strict=True)
        every = [*zip(accumulate(segment_lengths_m), listed, strict=True), (distance_m, land)]
        reached = next(n for n, (end, _) in enumerate(every) if end >= distance_m)
        sections = [*every[:reached], (distance_m, every[reached][1])]
    ends, grounds = [end for end, _ in sections], [ground for _, ground in sections]
    if len(sections) == 1:
        return loss(grounds[0], ends[0])
    from_receiver = [ends[-1] - start for start in reversed([0.0, *ends[:-1]])]
    return (one_way(ends, grounds) + one_way(from_receiver, grounds[::-1])) / 2
