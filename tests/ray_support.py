"""Scenes for the tests and benchmarks of the ray models."""

import itertools
import json
from pathlib import Path

import numpy as np

import propcore as pc

DATA = Path(__file__).parent / "data" / "raytracing"
C = 299792458.0
STONE = pc.Material(5.24, 0.12, 0.3)
BOARD = pc.Material(2.7, 0.02, 0.05)
SOIL = pc.Material(13, 0.2, 100)


def read_case(name):
    return json.loads((DATA / f"{name}.json").read_text())


def case_scene(case, band, form="objects"):
    materials = {
        name: pc.Material(m["eps_r"][band], m["sigma_s_per_m"][band], m["thickness_m"])
        for name, m in case["materials"].items()
    }
    if form == "mesh":
        mesh = case["mesh"]
        each = [materials[name] for name in mesh["triangle_material"]]
        return pc.Scene.from_triangles(mesh["vertices"], mesh["triangles"], each)
    kinds = {
        "horizontal": (pc.Floor, "polygon", "z"),
        "wall": (pc.Wall, "a", "b", "z0", "z1"),
        "building": (pc.Building, "polygon", "z0", "z1"),
    }
    return pc.Scene(
        make(*(item[key] for key in keys), materials[item["material"]])
        for item in case["objects"]
        for make, *keys in [kinds[item["kind"]]]
    )


def rectangle(x0, y0, x1, y1):
    return [(x0, y0), (x1, y0), (x1, y1), (x0, y1)]


def ground(reach_m=1000):
    return pc.Floor(rectangle(-reach_m, -reach_m, reach_m, reach_m), 0, SOIL)


def room(x=10, y=6, z=3):
    plan = rectangle(0, 0, x, y)
    walls = [pc.Wall(plan[k - 1], plan[k], 0, z, STONE) for k in range(4)]
    return [*walls, pc.Floor(plan, 0, STONE), pc.Floor(plan, z, STONE)]


def munich(path):
    """Return the COST 231 buildings on level ground."""
    rows = np.loadtxt(path).tolist()
    buildings = [
        pc.Building([wall[:2] for wall in walls], 0, walls[0][4], STONE)
        for walls in (list(group) for _, group in itertools.groupby(rows, lambda row: row[5]))
        if len(walls) > 2
    ]
    return pc.Scene([pc.Floor(rectangle(-50, -50, 2450, 3450), 0, SOIL), *buildings])


def in_streets(scene, low_m, high_m, count):
    """Return random receivers at head height, outside the buildings."""
    plan_m = np.random.default_rng(1).uniform(low_m, high_m, (5 * count, 2))
    points_m = np.column_stack([plan_m, np.full(len(plan_m), 1.5)])
    return points_m[~scene.inside(points_m)][:count]
