"""The multi-wall and dominant path models, trying every face and every way."""

import cmath
import functools
import heapq
import itertools
import math
from typing import Any

Point = tuple[float, ...]
C = 299792458.0
E0 = 8.8541878188e-12


@functools.lru_cache(maxsize=4)
def faces_of(scene: Any) -> list[dict[str, Any]]:
    names, sides = scene.faces.dtype.names, scene.sides_m.tolist()
    faces = [{name: face[name].tolist() for name in names} for face in scene.faces]
    for face in faces:
        face["sides"] = sides[face["first_side"] : face["first_side"] + face["side_count"]]
        face["material"] = scene.materials[face["material"]]
    return faces


def difference(a: Point, b: Point) -> Point:
    return tuple(x - y for x, y in zip(a, b, strict=True))


def dot(a: Point, b: Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def between(a: Point, b: Point, t: float) -> Point:
    return tuple(x + t * (y - x) for x, y in zip(a, b, strict=True))


def on_face(face: dict[str, Any], p: Point) -> bool:
    u, v = sorted(range(3), key=lambda axis: abs(face["normal"][axis]))[:2]
    inside = False
    for a, b in face["sides"]:
        t = dot(difference(p, a), difference(b, a)) / math.dist(a, b) ** 2
        if math.dist(p, between(a, b, min(max(t, 0), 1))) <= 1e-8:
            return True
        if (a[v] > p[v]) != (b[v] > p[v]):
            inside ^= p[u] < a[u] + (p[v] - a[v]) * (b[u] - a[u]) / (b[v] - a[v])
    return inside


@functools.lru_cache(maxsize=100_000)
def crossed(scene: Any, a: Point, b: Point) -> list[dict[str, Any]]:
    """The faces between two points. Those at one place count once."""
    found: list[tuple[Point, dict[str, Any]]] = []
    for face in faces_of(scene):
        ha, hb = (dot(face["normal"], end) - face["offset_m"] for end in (a, b))
        if ha * hb < 0 and min(abs(ha), abs(hb)) >= 1e-8:
            p = between(a, b, ha / (ha - hb))
            if on_face(face, p) and all(math.dist(p, q) >= 1e-6 for q, _ in found):
                found.append((p, face))
    return [face for _, face in found]


def slab_loss(material: Any, f: float) -> float:
    """T of ITU-R P.2040 at normal incidence, unless the material has a loss of its own."""
    if material.loss_db is not None:
        return float(material.loss_db)
    epsilon = material.relative_permittivity * (f / 1e9) ** material.permittivity_exponent
    sigma = material.conductivity_s_per_m * (f / 1e9) ** material.conductivity_exponent
    w = cmath.sqrt(complex(epsilon, -sigma / (2 * math.pi * f * E0)))
    r, q = (1 - w) / (1 + w), 2 * math.pi * f / C * material.thickness_m * w
    log_t = cmath.log(1 - r**2) - 1j * q - cmath.log(1 - r**2 * cmath.exp(-2j * q))
    return max(0.0, float(-20 * log_t.real / math.log(10)))


def multi_wall(
    scene: Any,
    tx_position_m: Point,
    rx_position_m: Point,
    frequency_hz: float,
    method: str,
    losses: str,
    exponent: float,
    constant_loss_db: float,
) -> float:
    walls, floors, tabled_floors = [], [], 0
    for face in crossed(scene, tuple(tx_position_m), tuple(rx_position_m)):
        m = face["material"]
        loss = slab_loss(m, frequency_hz)
        published = losses == "published" and m.loss_db is None and m.conductivity_s_per_m <= 100
        if face["normal"][2] ** 2 > 0.5:
            if published and method == "attenuation_factor":
                tabled_floors += 1
            else:
                floors.append((18.3 if method == "cost231" else 23.62) if published else loss)
            continue
        if published and method == "cost231":
            loss = 6.9 if m.thickness_m >= 0.1 and m.name != "plasterboard" else 3.4
        elif published and method == "keenan_motley":
            loss = {"plasterboard": 1.3, "brick": 2.5, "concrete": 10.8}.get(m.name, loss)
        elif published:
            loss = {"cloth": 1.4, "concrete": 2.4}.get(m.name, loss)
        walls.append(loss)
    floor_term = sum(floors) + [0, 12.9, 18.7, 24.4, 27.0][tabled_floors]
    if method == "cost231" and (k := len(floors)):
        floor_term = sum(floors) / k * k ** ((k + 2) / (k + 1) - 0.46)
    return (
        20 * math.log10(4 * math.pi * frequency_hz / C)
        + 10 * exponent * math.log10(math.dist(tx_position_m, rx_position_m))
        + constant_loss_db
        + sum(walls)
        + floor_term
    )


def waypoints(scene: Any, tx_height: float, indoor: bool) -> list[Point]:
    floors = [item for item in scene.objects if hasattr(item, "height_m")]
    points: list[Point] = []
    joints: dict[tuple[Any, ...], list[float]] = {}
    for face in (face for face in faces_of(scene) if face["normal"][2] == 0):
        low, high, ends = face["bottom_m"], face["top_m"], (face["start_m"], face["end_m"])
        heights = {level + 1.5 for level in (low, *(floor.height_m for floor in floors))}
        if low < tx_height < high:
            heights = {tx_height} | {z for z in heights if abs(z - tx_height) > 2}
        for z, (a, b) in itertools.product(heights, (ends, ends[::-1])):
            if low < z < high:
                key = (*a, z, face["material"] if indoor else None)
                joints.setdefault(key, []).append(math.atan2(b[1] - a[1], b[0] - a[0]))
        if indoor and face["material"].name in ("glass", "window"):
            (x, y), (nx, ny, _) = between(*ends, 0.5), face["normal"]
            points += [(x + s * nx, y + s * ny, (low + high) / 2) for s in (0.01, -0.01)]
    for (x, y, z, _), angles in joints.items():
        for a, b in itertools.pairwise([*sorted(angles), min(angles) + 2 * math.pi]):
            if b - a > math.pi + 0.02:
                away = cmath.rect(0.01, (a + b) / 2 + 0.01)
                points.append((x + away.real, y + away.imag, z))
    for floor, hole in ((f, hole) for f in floors if indoor for hole in f.holes_m):
        x, y = (sum(axis) / len(hole) for axis in zip(*hole, strict=True))
        points.append((x, y, floor.height_m + 0.01))
    return [p for p in points if indoor or not scene.inside(p)]


def over_the_roofs(scene: Any, tx: Point, rx: Point) -> list[Point]:
    """The upper convex hull of the tops of the walls in the vertical plane."""
    tops = {0.0: tx[2], 1.0: rx[2]}
    for face in (face for face in faces_of(scene) if face["kind"] == scene.WALL):
        ha, hb = (dot(face["normal"], end) - face["offset_m"] for end in (tx, rx))
        if ha * hb < 0 and 1e-9 < (t := ha / (ha - hb)) < 1 - 1e-9:
            t = next((known for known in tops if abs(known - t) < 1e-9), t)
            if on_face(face, (*between(tx, rx, t)[:2], face["top_m"])):
                tops[t] = max(tops.get(t, -math.inf), face["top_m"] + 0.01)
    hull: list[tuple[float, float]] = []
    for t, z in sorted(tops.items()):
        while len(hull) > 1 and (z - hull[-2][1]) / (t - hull[-2][0]) >= (
            hull[-1][1] - hull[-2][1]
        ) / (hull[-1][0] - hull[-2][0]):
            hull.pop()
        hull.append((t, z))
    return [tx, *((*between(tx, rx, t)[:2], z) for t, z in hull[1:-1]), rx]


def turn(a: Point, b: Point, c: Point) -> float:
    """The change of direction at b, in degrees."""
    ab, bc = math.dist(a, b), math.dist(b, c)
    u, v = [x / ab for x in difference(b, a)], [x / bc for x in difference(c, b)]
    return math.degrees(2 * math.atan2(math.dist(u, v), math.dist(u, [-x for x in v])))


def dominant_path(
    scene: Any,
    tx_position_m: Point,
    rx_position_m: Point,
    frequency_hz: float,
    environment: str,
    exponent: float,
    bend_loss_db: float,
    nlos_exponent: float | None = None,
) -> float:
    tx, rx, indoor = tuple(tx_position_m), tuple(rx_position_m), environment == "indoor"
    if environment == "auto":
        names = [type(item).__name__ for item in scene.objects]
        indoor = not ("Building" in names and "Wall" not in names)
    p_nlos = nlos_exponent or (2.0 if indoor else 3.2)
    start = 20 * math.log10(4 * math.pi * frequency_hz / C)
    if not crossed(scene, tx, rx):
        return start + 10 * exponent * math.log10(math.dist(tx, rx))

    @functools.cache
    def walls(a: Point, b: Point) -> float:
        faces = crossed(scene, min(a, b), max(a, b))
        return sum(slab_loss(f["material"], frequency_hz) if indoor else math.inf for f in faces)

    def loss(path: list[Point]) -> float:
        legs = list(itertools.pairwise(path))
        return (
            10 * p_nlos * math.log10(sum(math.dist(*leg) for leg in legs))
            + sum(bend_loss_db * turn(*path[k : k + 3]) / 90 for k in range(len(path) - 2))
            + sum(walls(*leg) for leg in legs)
        )

    best = min(loss([tx, rx]), loss(over_the_roofs(scene, tx, rx)))
    points = [p for p in waypoints(scene, tx[2], indoor) if math.dist(p, rx) >= 1e-6]
    # A path is taken up in the order of its loss if it went straight on to rx through no wall.
    queue = [(-math.inf, 0.0, 0.0, [tx])]
    seen: dict[tuple[Point, ...], list[tuple[float, float]]] = {}
    while queue and queue[0][0] < best:
        _, length, cost, path = heapq.heappop(queue)
        earlier = seen.setdefault(tuple(path[-2:]), [])
        if any(other[0] <= length and other[1] <= cost for other in earlier):
            continue
        earlier.append((length, cost))
        best = min(best, loss([*path, rx]))
        for p in (p for p in points if math.dist(p, path[-1]) >= 1e-6):
            longer = length + math.dist(path[-1], p)
            more = cost + (bend_loss_db * turn(path[-2], path[-1], p) / 90 if path[1:] else 0)
            rest = 10 * p_nlos * math.log10(longer + math.dist(p, rx))
            rest += bend_loss_db * turn(path[-1], p, rx) / 90
            if more + rest < best and (more := more + walls(path[-1], p)) + rest < best:
                heapq.heappush(queue, (more + rest, longer, more, [*path, p]))
    return start + best
