"""The image method over every sequence of faces, for links in general position.

It takes the faces and wedges from the scene, and uses no index and no bound. It has no rule for
a ray that goes exactly through a corner or along a shadow boundary.
"""

import cmath
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

from propcore_rays._optics_reference import (
    TOUCH_M,
    C,
    Face,
    Vector,
    Wedge,
    cross,
    crossed,
    dot,
    faces_of,
    pattern_gain,
    plus,
    polarization_vector,
    slab,
    times,
    towards,
    unit,
)

Step = tuple[str, Vector, Any]
"""A letter, a point, and the face or wedge there."""


def _sequences(faces: Sequence[Face], source: Vector, depth: int) -> list[tuple[Any, list[Vector]]]:
    """Return each sequence of up to `depth` faces, with the source and its images."""
    found = latest = [(list[Face](), [source])]
    for _ in range(depth):
        latest = [
            ([*mirrors, face], [*images, face.image(images[-1])])
            for mirrors, images in latest
            for face in faces
            if not mirrors or face is not mirrors[-1]
        ]
        found = found + latest
    return found


def _reflections(mirrors: list[Face], images: list[Vector], end: Vector) -> list[Step] | None:
    steps: list[Step] = []
    for face, image in zip(mirrors[::-1], images[:0:-1], strict=True):
        if (point := face.pierced(image, end)) is None:
            return None
        steps.insert(0, ("R", point, face))
        end = point
    return steps


def _edge_point(wedge: Wedge, a: Vector, b: Vector) -> Vector | None:
    """Unfold the two points about the edge, and join them by a straight line."""
    e = towards(wedge.start, wedge.end)
    a, b = plus(a, wedge.start, -1), plus(b, wedge.start, -1)
    if any(max(dot(p, normal) for normal in wedge.normals) < -TOUCH_M for p in (a, b)):
        return None
    r_a, r_b = math.hypot(*cross(a, e)), math.hypot(*cross(b, e))
    if min(r_a, r_b) < 1e-6:
        return None
    t = (dot(a, e) * r_b + dot(b, e) * r_a) / (r_a + r_b)
    return plus(wedge.start, e, t) if 0 <= t <= math.dist(wedge.start, wedge.end) else None


def _is_exposed(faces: Sequence[Face], wedge: Wedge, point: Vector) -> bool:
    n_0, n_n = wedge.normals
    e = unit(cross(n_0, n_n))
    probes = (
        plus(times(1e-3, t), n, 1e-4) for t, n in ((cross(n_0, e), n_0), (cross(e, n_n), n_n))
    )
    start = plus(point, unit(plus(n_0, n_n)), 1e-7)
    return not any(crossed(faces, start, plus(point, probe)) for probe in probes)


def _bare_paths(
    faces: Sequence[Face], wedges: Sequence[Wedge], tx: Vector, rx: Vector, depth: int
) -> Iterator[list[Step]]:
    outward = _sequences(faces, tx, depth)
    for mirrors, images in outward:
        if (steps := _reflections(mirrors, images, rx)) is not None:
            yield steps
    for last, back_images in _sequences(faces, rx, depth - 1) if wedges else []:
        short = itertools.takewhile(lambda way: len(way[0]) + len(last) < depth, outward)  # noqa: B023
        for (first, images), wedge in itertools.product(short, wedges):
            if point := _edge_point(wedge, images[-1], back_images[-1]):
                before = _reflections(first, images, point)
                after = None if before is None else _reflections(last, back_images, point)
                if before is not None and after is not None and _is_exposed(faces, wedge, point):
                    yield [*before, ("D", point, wedge), *after[::-1]]


def find_paths(
    scene: Any, tx: Vector, rx: Vector, max_depth: int, transmission: bool, diffraction: bool
) -> list[list[Step]]:
    """Return the steps of every path."""
    faces = faces_of(scene)
    columns = (scene.wedges[k].tolist() for k in ("start_m", "end_m", "normals", "faces"))
    wedges = [
        Wedge(start, end, normals, [faces[k].material for k in pair])
        for start, end, normals, pair in zip(*columns, strict=True)
    ]
    paths: dict[Any, list[Step]] = {}
    for turns in _bare_paths(faces, wedges if diffraction else [], tx, rx, max_depth):
        steps: list[Step] = []
        for (_, start, _), end in itertools.pairwise([("", tx, None), *turns, ("", rx, None)]):
            steps += [("T", point, face) for point, face in crossed(faces, start, end[1])] + [end]
        steps.pop()
        if len(steps) <= (max_depth if transmission else len(turns)):
            place = tuple((kind, *(round(x, 5) for x in point)) for kind, point, _ in steps)
            paths.setdefault(place, steps)
    return list(paths.values())


def _gain(steps: list[Step], tx: Vector, rx: Vector, frequency_hz: float, pole: str) -> complex:
    """a = λ/4π · A · p_rx · (M_N ··· M_1 p_tx)."""
    corners = [tx, *(point for _, point, _ in steps), rx]
    ways = [towards(a, b) for a, b in itertools.pairwise(corners)]
    legs = [math.dist(a, b) for a, b in itertools.pairwise(corners)]
    field, spreading = polarization_vector(ways[0], pole), 1 / sum(legs)
    for k, (kind, _, subject) in enumerate(steps):
        if kind == "D":
            lengths = sum(legs[: k + 1]), sum(legs[k + 1 :])
            field = subject.diffract(field, ways[k], ways[k + 1], lengths, frequency_hz)
            spreading = 1 / math.sqrt(lengths[0] * lengths[1] * sum(lengths))
        else:
            field = slab(field, ways[k], subject.normal, subject.material, frequency_hz, kind)
    p_rx = polarization_vector(times(-1, ways[-1]), pole, receiving=True)
    return complex(C / frequency_hz / (4 * math.pi) * spreading * dot(p_rx, field))


def _string_over_roofs(faces: Sequence[Face], tx: Vector, rx: Vector) -> list[Vector]:
    """Return the corners of the upper hull of the scene's cut along the link, if it is open."""
    ground = math.dist(tx[:2], rx[:2])
    if ground < 1e-6:
        return []
    along = towards(tx, (rx[0], rx[1], tx[2]))
    cut = [(ground, rx[2])]
    for a, b in (ends for face in faces for ends in face.sides):
        off_a, off_b = (cross(along, plus(p, tx, -1))[2] for p in (a, b))
        if off_a * off_b < 0:
            point = plus(a, plus(b, a, -1), off_a / (off_a - off_b))
            if 1e-6 < (x := dot(plus(point, tx, -1), along)) < ground - 1e-6:
                cut.append((x, point[2]))
    hull = [(0.0, tx[2])]
    for x, z in sorted(cut):
        while len(hull) > 1:
            (x0, z0), (x1, z1) = hull[-2:]
            if z1 > z0 + (z - z0) * (x1 - x0) / (x - x0) + TOUCH_M:
                break
            hull.pop()
        if x - hull[-1][0] > 1e-7:
            hull.append((x, z))
    edges = [(*plus(tx, along, x)[:2], z) for x, z in hull[1:-1]]
    raised = [plus(edge, (0, 0, 1e-4)) for edge in edges]
    starts = [tx, *(plus(edge, along, 1e-6) for edge in raised)]
    ends = [*(plus(edge, along, -1e-6) for edge in raised), rx]
    blocked = any(crossed(faces, a, b) for a, b in zip(starts, ends, strict=True))
    return [] if blocked else [*edges]


def _knife_edges(corners: list[Vector], frequency_hz: float) -> float:
    """Epstein and Peterson's method, with J(ν) of ITU-R P.526."""
    wavelength, loss_db = C / frequency_hz, 0.0
    for a, edge, b in zip(corners, corners[1:], corners[2:], strict=False):
        u, v = towards(a, edge), towards(edge, b)
        theta = math.atan2(math.hypot(*cross(u, v)), dot(u, v))
        nu = theta * math.sqrt(2 / (wavelength * (1 / math.dist(a, edge) + 1 / math.dist(edge, b))))
        loss_db += 6.9 + 20 * math.log10(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    length = sum(itertools.starmap(math.dist, itertools.pairwise(corners)))
    return wavelength / (4 * math.pi * length) * 10 ** (-loss_db / 20)


def ray_tracing(
    scene: Any,
    tx_position_m: Vector,
    rx_position_m: Vector,
    frequency_hz: float,
    max_depth: int,
    transmission: bool,
    diffraction: bool,
    over_roofs: str,
    coherent: bool,
    polarization: str,
    tx_azimuth_deg: float,
    tx_downtilt_deg: float,
    rx_azimuth_deg: float,
    rx_downtilt_deg: float,
    tx_antenna: Any = None,
    rx_antenna: Any = None,
) -> float:
    tx, rx = tx_position_m, rx_position_m
    rays = [
        ([tx, *(step[1] for step in steps), rx], _gain(steps, tx, rx, frequency_hz, polarization))
        for steps in find_paths(scene, tx, rx, int(max_depth), transmission, diffraction)
    ]
    if diffraction and (over_roofs == "always" or (over_roofs == "fallback" and not rays)):
        edges = _string_over_roofs(faces_of(scene), tx, rx)
        if len(edges) > (1 if rays else 0):
            sign = 1 if polarization == "vertical" else -1
            rays.append(([tx, *edges, rx], sign * _knife_edges([tx, *edges, rx], frequency_hz)))
    fields = []
    for corners, gain in rays:
        antennas = pattern_gain(
            tx_antenna, towards(tx, corners[1]), tx_azimuth_deg, tx_downtilt_deg
        )
        antennas *= pattern_gain(
            rx_antenna, towards(rx, corners[-2]), rx_azimuth_deg, rx_downtilt_deg
        )
        delay = sum(itertools.starmap(math.dist, itertools.pairwise(corners))) / C
        fields.append(gain * math.sqrt(antennas) * cmath.exp(-2j * math.pi * frequency_hz * delay))
    power = abs(sum(fields)) ** 2 if coherent else sum(abs(field) ** 2 for field in fields)
    return -10 * math.log10(power) if power else math.inf
