"""Diffraction at separate obstacles, as published. A point is its distance and altitude in m."""

import cmath
from itertools import pairwise
from math import exp, hypot, inf, log10, pi, prod, sqrt
from typing import TYPE_CHECKING

from propcore_outdoor._shared import reference_lee_db

if TYPE_CHECKING:
    from propcore import Profile

Point = tuple[float, float]


def j(nu: float) -> float:
    return 6.9 + 20 * log10(sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1) if nu > -0.78 else 0


def j_exact(nu: float) -> float:
    """Integrate the open half of the wavefront, along the diagonal where it does not oscillate."""
    if nu == -inf:
        return 0
    turn = cmath.exp(1j * pi / 4)
    steps = [exp(k / 10) / (1 + abs(nu)) for k in range(-380, 40)]
    tail = sum(s / 10 * cmath.exp(-pi * s * s / 2 - pi * abs(nu) * s * turn) for s in steps)
    field = tail / sqrt(2) * cmath.exp(-0.5j * pi * nu * nu)
    return -20 * log10(abs(field if nu >= 0 else 1 - field))


class Path:
    """The antennas, and the tops of the obstacles between them."""

    def __init__(
        self, profile: "Profile", f: float, ht: float, hr: float, k: float, bare: bool = False
    ) -> None:
        ground = profile.elevation_m.tolist()
        above = [0] * len(ground) if bare or profile.clutter_m is None else list(profile.clutter_m)
        above[0], above[-1] = ht, hr
        self.points: list[Point] = [
            (x, z + float(h))
            for x, z, h in zip(profile.distance_m.tolist(), ground, above, strict=True)
        ]
        self.tx, self.rx = self.points[0], self.points[-1]
        self.wavelength, self.radius = 299_792_458 / f, k * 6371e3

    def free_space(self) -> float:
        return 20 * log10(4 * pi * hypot(self.rx[0], self.rx[1] - self.tx[1]) / self.wavelength)

    def height(self, a: Point, top: Point, b: Point) -> float:
        d1, d2 = top[0] - a[0], b[0] - top[0]
        return top[1] + d1 * d2 / (2 * self.radius) - (a[1] * d2 + b[1] * d1) / (d1 + d2)

    def nu(self, a: Point, top: Point, b: Point) -> float:
        d1, d2 = top[0] - a[0], b[0] - top[0]
        return self.height(a, top, b) * sqrt(2 / self.wavelength * (1 / d1 + 1 / d2))

    def worst(self, points: list[Point]) -> tuple[float, int]:
        """Return the greatest nu between the first point and the last, and its index."""
        nus = [-inf] + [self.nu(points[0], top, points[-1]) for top in points[1:-1]]
        return max(nus), nus.index(max(nus))

    def angle(self, eye: Point, top: Point) -> float:
        d = abs(top[0] - eye[0])
        return (top[1] - eye[1]) / d - d / (2 * self.radius)

    def string(self) -> list[Point]:
        """Return the transmitter, its horizon, the horizon from there, and so on."""
        corners = [self.tx]
        while corners[-1] != self.rx:
            beyond = [point for point in self.points if point[0] > corners[-1][0]]
            corners.append(max(beyond, key=lambda point: self.angle(corners[-1], point)))
        return corners

    def vertex(self, a: Point, first: Point, last: Point, b: Point) -> Point:
        """Return Bullington's edge for the obstacles from `first` to `last`."""
        if first == last:
            return first
        d = b[0] - a[0]
        alpha = self.angle(a, first) - self.angle(a, b)
        beta = self.angle(b, last) - self.angle(b, a)
        d1 = d * beta / (alpha + beta)
        return a[0] + d1, a[1] + d1 * self.angle(a, first) + d1**2 / (2 * self.radius)

    def edges(self, merge: float) -> list[Point]:
        """Return the antennas, with one edge between them for each obstacle."""
        corners = self.string()
        inner = range(1, len(corners) - 1)
        starts = [i for i in inner if i == 1 or corners[i][0] - corners[i - 1][0] > merge]
        tops = [
            self.vertex(corners[i - 1], corners[i], corners[stop - 1], corners[stop])
            for i, stop in pairwise([*starts, len(corners) - 1])
        ]
        return [self.tx, *tops, self.rx]

    def hops(self, edges: list[Point]) -> float:
        if len(edges) == 2:
            return j(self.worst(self.points)[0])
        return sum(j(self.nu(*edges[i : i + 3])) for i in range(len(edges) - 2))

    def sides(self, points: list[Point], main: int) -> float:
        return j(self.worst(points[: main + 1])[0]) + j(self.worst(points[main:])[0])


def knife_edge(
    profile: "Profile",
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    earth_radius_factor: float,
    method: str,
) -> float:
    path = Path(profile, frequency_hz, tx_height_m, rx_height_m, earth_radius_factor)
    nu, _ = path.worst(path.points)
    return path.free_space() + (j_exact(nu) if method == "exact" else j(nu))


def rounded_obstacle(
    profile: "Profile",
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    earth_radius_factor: float,
    obstacle_radius_m: float | None,
) -> float:
    path = Path(profile, frequency_hz, tx_height_m, rx_height_m, earth_radius_factor)
    if len(path.points) == 2:
        return path.free_space()
    horizons = path.string()[1:-1] or [path.points[path.worst(path.points)[1]]]
    top = path.vertex(path.tx, horizons[0], horizons[-1], path.rx)
    h, d1, d2 = path.height(path.tx, top, path.rx), top[0], path.rx[0] - top[0]
    knife = path.free_space() + j(path.nu(path.tx, top, path.rx))
    r = obstacle_radius_m
    if r is None:
        r = (horizons[-1][0] - horizons[0][0]) / (h / d1 + h / d2) if h > 0 else 0
    if r == 0:
        return knife
    m = r * (d1 + d2) / (d1 * d2) / (pi * r / path.wavelength) ** (1 / 3)
    n = h * (pi * r / path.wavelength) ** (2 / 3) / r
    t = 7.2 * m**0.5 + 3.6 * m**1.5 - 0.8 * m**2
    t += -(2 - 12.5 * n) * m if m * n <= 4 else -6 - 20 * log10(m * n) - (2 - 17 * n) * m
    return knife + float(max(t, 0))


def epstein_peterson(
    profile: "Profile",
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    earth_radius_factor: float,
    merge_distance_m: float,
    spacing_correction: bool,
) -> float:
    path = Path(profile, frequency_hz, tx_height_m, rx_height_m, earth_radius_factor)
    edges = path.edges(merge_distance_m)
    s = [b[0] - a[0] for a, b in pairwise(edges)]
    correction = 0.0
    if spacing_correction and len(s) > 2:
        correction = 10 * log10(prod(a + b for a, b in pairwise(s)) / (prod(s[1:-1]) * sum(s)))
    return path.free_space() + path.hops(edges) + correction


def deygout(
    profile: "Profile",
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    earth_radius_factor: float,
    merge_distance_m: float,
    method: str,
) -> float:
    path = Path(profile, frequency_hz, tx_height_m, rx_height_m, earth_radius_factor)
    nu, main = path.worst(path.points)
    if method == "p526" and nu > -0.78:
        t, c = 1 - exp(-j(nu) / 6), 10 + 0.04 * path.rx[0] / 1000
        return path.free_space() + j(nu) + t * (path.sides(path.points, main) + c)
    if nu <= 0:
        return path.free_space() + j(nu)
    edges = path.edges(merge_distance_m)
    nu, main = path.worst(edges)
    return path.free_space() + j(nu) + path.sides(edges, main)


def durkin(
    profile: "Profile",
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    earth_radius_factor: float,
    merge_distance_m: float,
) -> float:
    path = Path(profile, frequency_hz, tx_height_m, rx_height_m, earth_radius_factor)
    if path.worst(path.points)[0] <= -0.8:
        return path.free_space()
    plane_earth = 20 * log10(path.rx[0] ** 2 / (tx_height_m * rx_height_m))
    edges = path.edges(merge_distance_m)
    if len(edges) - 2 > 3:
        edges[2:-2] = [path.vertex(edges[1], edges[2], edges[-3], edges[-2])]
    return max(path.free_space(), plane_earth) + path.hops(edges)


def lee_point_to_point(
    profile: "Profile",
    frequency_hz: float,
    tx_height_m: float,
    rx_height_m: float,
    earth_radius_factor: float,
    environment: str,
    frequency_exponent: float | None,
    slope_distance_m: float,
) -> float:
    path = Path(profile, frequency_hz, tx_height_m, rx_height_m, earth_radius_factor, bare=True)
    x, z = profile.distance_m.tolist(), profile.elevation_m.tolist()
    start = max(min(x[-1] - slope_distance_m, x[-2]), 0)
    i = max(i for i in range(len(x) - 1) if x[i] <= start)
    ground = z[i] + (z[i + 1] - z[i]) * (start - x[i]) / (x[i + 1] - x[i])
    he = z[0] + tx_height_m - z[-1] + (z[-1] - ground) / (x[-1] - start) * x[-1]
    nu, _ = path.worst(path.points)
    height, shadow = (tx_height_m, j(nu)) if nu > 0 else (he if he > 0 else tx_height_m, 0)
    link = x[-1], frequency_hz, height, rx_height_m
    return reference_lee_db(*link, environment, frequency_exponent) + shadow
