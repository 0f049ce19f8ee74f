"""Vectors, faces and the laws of slabs and wedges, in plain Python, for the ray references."""

import cmath
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

C = 299792458.0
EPSILON_0 = 8.8541878188e-12
TOUCH_M = 1e-8

Vector = Sequence[Any]


def dot(a: Vector, b: Vector) -> Any:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def plus(a: Vector, b: Vector, times: complex = 1) -> Vector:
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


def times(factor: complex, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


def unit(a: Vector) -> Vector:
    return times(1 / math.hypot(*a), a)


def towards(start: Vector, end: Vector) -> Vector:
    return unit(plus(end, start, -1))


def mirror(direction: Vector, normal: Vector) -> Vector:
    return plus(direction, normal, -2 * dot(direction, normal))


def distance_to_segment(point: Vector, a: Vector, b: Vector) -> float:
    side = plus(b, a, -1)
    share = min(max(dot(plus(point, a, -1), side) / dot(side, side), 0), 1)
    return math.dist(point, plus(a, side, share))


class Face(NamedTuple):
    normal: Vector
    sides: Sequence[Sequence[Vector]]
    material: Any

    def height(self, point: Vector) -> float:
        return float(dot(self.normal, plus(point, self.sides[0][0], -1)))

    def image(self, point: Vector) -> Vector:
        return plus(point, self.normal, -2 * self.height(point))

    def holds(self, point: Vector) -> bool:
        """Count the sides that a half-line in the plane crosses; the outline is inside."""
        u = towards(*self.sides[0])
        v = cross(self.normal, u)
        inside = False
        for ends in self.sides:
            (x0, y0), (x1, y1) = (
                (dot(g, u), dot(g, v)) for g in (plus(e, point, -1) for e in ends)
            )
            if (y0 > 0) != (y1 > 0) and x0 + (x1 - x0) * y0 / (y0 - y1) > 0:
                inside = not inside
        return inside or any(distance_to_segment(point, *ends) <= TOUCH_M for ends in self.sides)

    def pierced(self, a: Vector, b: Vector) -> Vector | None:
        """Return where the segment goes through the face, away from its own ends."""
        over_a, over_b = self.height(a), self.height(b)
        if over_a * over_b >= 0 or min(abs(over_a), abs(over_b)) < TOUCH_M:
            return None
        point = plus(a, plus(b, a, -1), over_a / (over_a - over_b))
        return point if self.holds(point) else None


def faces_of(scene: Any) -> list[Face]:
    sides = scene.sides_m.tolist()
    columns = (scene.faces[k].tolist() for k in ("normal", "first_side", "side_count", "material"))
    return [
        Face(normal, sides[first : first + count], scene.materials[material])
        for normal, first, count, material in zip(*columns, strict=True)
    ]


def crossed(faces: Sequence[Face], a: Vector, b: Vector) -> list[tuple[Vector, Face]]:
    """Return the crossings in order. Of the faces at one point, the first counts."""
    found: list[tuple[Vector, Face]] = []
    for face in faces:
        point = face.pierced(a, b)
        if point and all(math.dist(point, other) > 1e-6 for other, _ in found):
            found.append((point, face))
    return sorted(found, key=lambda crossing: math.dist(a, crossing[0]))


def polarization_vector(u: Vector, polarization: str, *, receiving: bool = False) -> Vector:
    """φ̂ or θ̂. Straight up or down, it is the limit of a receiver just east of the transmitter."""
    vertical_ray = math.hypot(u[0], u[1]) <= 1e-12
    phi = (0, -1 if receiving else 1, 0) if vertical_ray else unit((-u[1], u[0], 0))
    return phi if polarization == "horizontal" else cross(phi, u)


def pattern_gain(antenna: Any, u: Vector, azimuth_deg: float, downtilt_deg: float) -> float:
    if antenna is None:
        return 1.0
    import propcore as pc

    bearing_deg = math.degrees(math.atan2(u[0], u[1])) - azimuth_deg
    elevation_deg = math.degrees(math.atan2(u[2], math.hypot(u[0], u[1])))
    pattern = pc.Antenna.load(antenna)
    return float(
        10 ** (pattern.gain_dbi(bearing_deg, elevation_deg, downtilt_deg=downtilt_deg) / 10)
    )


def slab(
    field: Vector, k_i: Vector, normal: Vector, material: Any, frequency_hz: float, kind: str
) -> Vector:
    """Return the field after a reflection "R" or a transmission "T" (ITU-R P.2040)."""
    f_ghz, k = frequency_hz / 1e9, 2 * math.pi * frequency_hz / C
    sigma = material.conductivity_s_per_m * f_ghz**material.conductivity_exponent
    eta = material.relative_permittivity * f_ghz**material.permittivity_exponent
    eta -= 1j * sigma / (2 * math.pi * frequency_hz * EPSILON_0)
    cos = max(abs(dot(k_i, normal)), 1e-12)
    w = cmath.sqrt(eta - 1 + cos**2)
    q = k * material.thickness_m * w
    roughness = math.exp(-2 * (k * material.roughness_m * cos) ** 2)
    te, tm = (
        (
            roughness * r * (1 - cmath.exp(-2j * q))
            if kind == "R"
            else (1 - r**2) * cmath.exp(-1j * q)
        )
        / (1 - r**2 * cmath.exp(-2j * q))
        for r in ((cos - w) / (cos + w), (eta * cos - w) / (eta * cos + w))
    )
    k_o = mirror(k_i, normal) if kind == "R" else k_i
    s = cross(k_i, normal)
    s = unit(s) if math.hypot(*s) > 1e-8 else polarization_vector(k_i, "horizontal")
    return plus(times(te * dot(s, field), s), cross(k_o, s), tm * dot(cross(k_i, s), field))


def transition(x: float) -> complex:
    """F(X) = 2j √X exp(jX) ∫ exp(−jt²) dt, from √X to infinity."""
    if x < 3:
        head = sum((-1j * x) ** n / (math.factorial(n) * (2 * n + 1)) for n in range(40))
        tail = math.sqrt(math.pi) / 2 * cmath.exp(-0.25j * math.pi) - math.sqrt(x) * head
        return 2j * math.sqrt(x) * cmath.exp(1j * x) * tail
    # On the path of steepest descent the integrand is a Gaussian, which trapezoids sum exactly.
    nodes = (0.15 * n for n in range(-45, 46))
    return 0.15 / math.sqrt(math.pi) * sum(math.exp(-t * t) / (1 - 1j * t * t / x) for t in nodes)


class Wedge(NamedTuple):
    start: Vector
    end: Vector
    normals: Sequence[Vector]
    materials: Sequence[Any]

    def diffract(
        self, field: Vector, k_i: Vector, k_o: Vector, lengths: Vector, frequency_hz: float
    ) -> Vector:
        """Apply the four terms of Kouyoumjian and Pathak, with Luebbers' reflections."""
        n_0, n_n = self.normals
        e = unit(cross(n_0, n_n))
        t_0, n = cross(n_0, e), 1 + math.acos(dot(n_0, n_n)) / math.pi
        phi_in, phi = (
            (math.atan2(dot(v, n_0), dot(v, t_0)) + 1e-7) % (2 * math.pi) - 1e-7
            for v in (times(-1, k_i), k_o)
        )
        k, sin_beta = 2 * math.pi * frequency_hz / C, math.hypot(*cross(k_i, e))
        big_l = lengths[0] * lengths[1] * sin_beta**2 / sum(lengths)
        front = -cmath.exp(-0.25j * math.pi) / (2 * n * math.sqrt(2 * math.pi * k) * sin_beta)

        def g(sign: int, x: float) -> complex:
            big_n = round((x + sign * math.pi) / (2 * n * math.pi))
            a = 2 * math.cos(n * math.pi * big_n - x / 2) ** 2
            return front / math.tan((math.pi + sign * x) / (2 * n)) * transition(k * big_l * a)

        def carried(vector: Vector, u: Vector, v: Vector) -> Vector:
            """B(v)ᵀ B(u): from the hard and soft axes of one ray to those of another."""
            b_u, b_v = unit(cross(u, e)), unit(cross(v, e))
            return plus(times(dot(b_u, vector), b_v), cross(v, b_v), dot(cross(u, b_u), vector))

        result = times(g(1, phi - phi_in) + g(-1, phi - phi_in), carried(field, k_i, k_o))
        rays = (k_i, mirror(k_o, n_n)) if phi_in <= phi else (mirror(k_o, n_0), k_i)
        for u, normal, material, sign in zip(
            rays, self.normals, self.materials, (-1, 1), strict=True
        ):
            reflected = slab(carried(field, k_i, u), u, normal, material, frequency_hz, "R")
            result = plus(result, carried(reflected, mirror(u, normal), k_o), g(sign, phi + phi_in))
        return result
