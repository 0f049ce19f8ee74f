"""Launch the same rays as the kernel, and try each against every face."""

import math
from collections.abc import Iterator
from typing import Any

from propcore_rays._optics_reference import (
    C,
    Vector,
    crossed,
    distance_to_segment,
    dot,
    faces_of,
    mirror,
    pattern_gain,
    plus,
    polarization_vector,
    slab,
    times,
    towards,
)


def _directions(rays: float, slope: float) -> Iterator[tuple[Vector, float]]:
    """Sixteen Fibonacci lattices, each shifted at random in height and in azimuth.

    The density of the rays is in proportion to 1 / √(cos² θ + slope²). Each has its solid angle.
    """
    ratio = (1 + math.hypot(1, slope)) / slope
    modulus, count = 2147483647, math.ceil(rays / 16)
    state = 48271**999 % modulus
    for _ in range(16):
        up = state = state * 48271 % modulus
        around = state = state * 48271 % modulus
        for i in range(count):
            growth = ratio ** (1 - 2 * (i + up / modulus) / count)
            theta = math.acos(slope * (growth - 1 / growth) / 2)
            phi = 2 * math.pi * (i * 2 / (1 + math.sqrt(5)) + around / modulus)
            u = math.sin(theta) * math.cos(phi), math.sin(theta) * math.sin(phi), math.cos(theta)
            share = math.log(ratio) * slope * (growth + 1 / growth) / 2 / (16 * count)
            yield u, 4 * math.pi * share


def ray_launching(
    scene: Any,
    tx_position_m: Vector,
    rx_position_m: Vector,
    frequency_hz: float,
    max_depth: int,
    transmission: bool,
    polarization: str,
    rays: float,
    radius_m: float,
    tx_azimuth_deg: float,
    tx_downtilt_deg: float,
    tx_antenna: Any = None,
) -> float:
    tx, rx, faces = tx_position_m, rx_position_m, faces_of(scene)
    for face in faces:
        gaps = [distance_to_segment(rx, *ends) for ends in face.sides]
        if face.holds(plus(rx, face.normal, -face.height(rx))):
            gaps.append(abs(face.height(rx)))
        radius_m = min(radius_m, max(min(gaps), 1e-6), math.dist(tx, rx) / 4)

    def received(field: Vector, u: Vector) -> float:
        p_rx = polarization_vector(times(-1, u), polarization, receiving=True)
        return float(abs(dot(field, p_rx)) ** 2)

    def track(start: Vector, u: Vector, field: Vector, depth: int, reflected: bool) -> float:
        """Return Σ |E|² · chord over a ray and its offspring."""
        hits = crossed(faces, start, plus(start, u, 1e5))
        total, length = 0.0, math.dist(start, hits[0][0]) if hits else math.inf
        middle = dot(plus(rx, start, -1), u)
        if reflected and (miss := math.dist(rx, plus(start, u, middle))) < radius_m:
            half = math.sqrt(radius_m**2 - miss**2)
            total = received(field, u) * max(min(middle + half, length) - max(middle - half, 0), 0)
        if hits and depth < max_depth:
            point, face = hits[0]
            for kind in "RT" if transmission else "R":
                onward = mirror(u, face.normal) if kind == "R" else u
                after = slab(field, u, face.normal, face.material, frequency_hz, kind)
                total += track(point, onward, after, depth + 1, reflected or kind == "R")
        return total

    def gain(u: Vector) -> float:
        return pattern_gain(tx_antenna, u, tx_azimuth_deg, tx_downtilt_deg)

    width, depth, height = (
        max(axis) - min(axis) for axis in zip(tx, *scene.bounds_m.tolist(), strict=True)
    )
    slope = min(max(0.5 * height / max(math.hypot(width, depth), 1e-3), 0.01), 1)
    tracks = [
        solid_angle * gain(u) * track(tx, u, polarization_vector(u, polarization), 0, False)
        for u, solid_angle in _directions(rays, slope)
    ]
    power = sum(tracks) / (4 / 3 * math.pi * radius_m**3)
    u, between = towards(tx, rx), crossed(faces, tx, rx)
    if len(between) <= (max_depth if transmission else 0):
        field = polarization_vector(u, polarization)
        for _, face in between:
            field = slab(field, u, face.normal, face.material, frequency_hz, "T")
        power += gain(u) * received(field, u) / math.dist(tx, rx) ** 2
    power *= (C / frequency_hz / (4 * math.pi)) ** 2
    return -10 * math.log10(power) if power else math.inf
