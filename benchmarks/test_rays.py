"""Ray tracing beside Sionna RT on the CPU: same scene, depth 3, reflections only.

Both sides are warm and are charged their CPU time. Sionna finds LLVM by DRJIT_LIBLLVM_PATH, and
Munich is read from PROPCORE_TEST_DATA. With -s, each side's rays, paths and error are printed.
"""

import functools
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import propcore as pc
from propcore.geometry import triangulate
from ray_support import case_scene, in_streets, munich, read_case

ROOT = Path(__file__).parents[1]
MUNICH = Path(
    os.environ.get("PROPCORE_TEST_DATA", ROOT.parent / "shared"),
    "samples/buildings/cost231_munich_buildings.res",
)
FREQUENCY_HZ = 3.5e9
CELL_M, CELLS = 4.0, 85


@functools.cache
def city(name):
    """Return the scene, the mast, and 1,000 receivers in the streets around it."""
    if name == "Manhattan":
        case = read_case("manhattan_reflection")
        scene = case_scene(case, 1)
        return scene, np.array(case["transmitter"]), in_streets(scene, (0, 0), (340, 340), 1000)
    if not MUNICH.exists():
        pytest.skip(f"{MUNICH} is absent")
    scene, mast_m = munich(MUNICH), np.array([1281.36, 1381.27, 13])
    return scene, mast_m, in_streets(scene, mast_m[:2] - 400, mast_m[:2] + 400, 1000)


def ours(name, model="ray_tracing", **options):
    scene, mast_m, _ = city(name)
    link = {"scene": scene, "tx_position_m": mast_m, "frequency_hz": FREQUENCY_HZ}
    return pc.model(model, **link, max_depth=3, transmission=False, **options)


def cpu_ms(function, rounds=3):
    function()
    times = []
    for _ in range(rounds):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return 1e3 * min(times)


def record(measure, function):
    measure.record(cpu_ms(function, 1 if measure.quick else 5), "ms")


def triangles_of(scene, material):
    """Return the walls and the level faces of one material as (n, 3, 3)."""
    walls = scene.faces[scene.faces["kind"] == scene.WALL]
    walls = walls[walls["material"] == scene.materials.index(material)]
    a, b, c, d = (
        np.column_stack([walls[f"{end}_m"], walls[f"{level}_m"]])
        for end, level in (("start", "bottom"), ("end", "bottom"), ("end", "top"), ("start", "top"))
    )
    parts = [np.stack([a, b, c], 1), np.stack([a, c, d], 1)]
    for item in (item for item in scene.objects if item.material == material):
        flat = triangulate([[item.polygon_m]])
        height_m = item.top_m if isinstance(item, pc.Building) else item.height_m
        parts.append(np.dstack([flat, np.full((len(flat), 3), height_m)]))
    return np.concatenate(parts)


def sionna_scene(name):
    rt = pytest.importorskip("sionna.rt")
    import drjit
    import mitsuba

    drjit.set_thread_count(1)
    scene, mast_m, _ = city(name)
    theirs = rt.load_scene()
    objects = []
    for k, material in enumerate(scene.materials):
        corners = triangles_of(scene, material).reshape(-1, 3)
        mesh = mitsuba.Mesh(f"mesh{k}", len(corners), len(corners) // 3)
        buffers = mitsuba.traverse(mesh)
        buffers["vertex_positions"] = mitsuba.Float(corners.astype(np.float32).ravel())
        buffers["faces"] = mitsuba.UInt32(np.arange(len(corners), dtype=np.uint32))
        buffers.update()
        slab = rt.RadioMaterial(
            f"slab{k}",
            thickness=material.thickness_m,
            relative_permittivity=material.relative_permittivity,
            conductivity=material.conductivity_s_per_m,
        )
        objects.append(rt.SceneObject(mi_mesh=mesh, name=f"object{k}", radio_material=slab))
    theirs.edit(add=objects)
    theirs.frequency = FREQUENCY_HZ
    theirs.tx_array = theirs.rx_array = rt.PlanarArray(
        num_rows=1, num_cols=1, pattern="iso", polarization="V"
    )
    theirs.add(rt.Transmitter("mast", position=mast_m.tolist()))
    return rt, theirs


def cities(marker, *arguments, **options):
    return pytest.mark.parametrize(
        "name",
        [
            pytest.param(
                name, marks=marker(f"paths to 1,000 receivers, {name}", *arguments, **options)
            )
            for name in ("Manhattan", "Munich")
        ],
    )


@cities(pytest.mark.ours)
def test_paths(measure, name):
    record(measure, functools.partial(ours(name).paths, rx_position_m=city(name)[2]))


@cities(pytest.mark.peer, "Sionna RT", bar=5)
def test_paths_sionna(measure, name):
    """Its rays are the fewest, within a factor of two, that find 99 % of its own best count.

    That count is taken where twice the rays add under 0.3 %, or at 64,000 rays.
    """
    rt, scene = sionna_scene(name)
    rx_m = city(name)[2]
    for k, position in enumerate(rx_m.tolist()):
        scene.add(rt.Receiver(f"rx{k}", position=position))
    solver, exact = rt.PathSolver(), ours(name).paths(rx_position_m=rx_m)
    total = sum(paths.count for paths in exact)

    def solve(rays):
        paths = solver(scene, max_depth=3, samples_per_src=rays, refraction=False)
        paths.a[0].numpy()
        return np.where(paths.valid.numpy(), paths.tau.numpy(), np.nan)[:, 0]

    counts = {}
    for rays in (1000 * 2**k for k in range(7)):
        found = extra = 0
        for delay_s, paths in zip(solve(rays), exact, strict=True):
            same = abs(delay_s[~np.isnan(delay_s), None] - paths.delay_s) < 2e-11
            found, extra = found + same.any(axis=0).sum(), extra + (~same.any(axis=1)).sum()
        print(f"{name}: {rays} rays find {found} of our {total} paths, and {extra} others")
        counts[rays] = found
        if found < 1.003 * counts.get(rays // 2, 0):
            break
    assert found + extra <= total
    rays = min(rays for rays, count in counts.items() if count >= 0.99 * max(counts.values()))
    measure.record(cpu_ms(lambda: solve(rays), 1), "ms")


@pytest.mark.ours("16 frequencies over one, Munich")
def test_further_frequencies(measure):
    loss_db = functools.partial(ours("Munich").loss_db, rx_position_m=city("Munich")[2])
    many_hz = np.linspace(1e9, 6e9, 16)[:, None]
    rounds = 1 if measure.quick else 5
    measure.record(
        cpu_ms(lambda: loss_db(frequency_hz=many_hz), rounds) / cpu_ms(loss_db, rounds), "x"
    )


@pytest.mark.ours("peak memory, Munich")
def test_memory(measure):
    city("Munich")
    script = (
        "import test_rays as t; t.ours('Munich').paths(rx_position_m=t.city('Munich')[2]);"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    environment = os.environ | {"PYTHONPATH": f"{ROOT / 'benchmarks'}:{ROOT / 'tests'}"}
    peak_mb = int(subprocess.check_output([sys.executable, "-c", script], env=environment)) / 1024
    measure.record(peak_mb, "MB")
    assert peak_mb < 500


def cell_points_m(per_side):
    """Return points spread evenly over each cell of the map, as (rows, columns, points, 3)."""
    along_m = (np.arange(CELLS * per_side) + 0.5) * CELL_M / per_side
    x, y = np.meshgrid(along_m, along_m)
    points_m = np.stack([x, y, np.full_like(x, 1.5)], -1).reshape(CELLS, per_side, CELLS, -1, 3)
    return points_m.transpose(0, 2, 1, 3, 4).reshape(CELLS, CELLS, -1, 3)


def mean_power(model, per_side):
    return (10 ** (-model.loss_db(rx_position_m=cell_points_m(per_side)) / 10)).mean(axis=-1)


@functools.cache
def true_map():
    """Return each cell's mean power. Sionna's map adds both polarizations at the receiver."""
    return mean_power(ours("Manhattan"), 6)


def map_error_db(power):
    """The error that 90 % of the cells above -120 dB stay within. A missed cell is far out."""
    lit = true_map() > 1e-12
    return np.quantile(abs(10 * np.log10(np.maximum(power[lit], 1e-30) / true_map()[lit])), 0.9)


@pytest.mark.ours("map of 85 x 85 cells at equal error")
def test_map(measure):
    record(measure, lambda: mean_power(ours("Manhattan"), 2))


@pytest.mark.ours("the same map by launching")
def test_launched_map(measure):
    """Four spheres share a cell, as four traced points do."""
    model = ours("Manhattan", "ray_launching", rays=16_000 if measure.quick else 1e5, radius_m=1.25)
    record(measure, lambda: mean_power(model, 2))
    if not measure.quick:
        assert map_error_db(mean_power(model, 2)) <= map_error_db(mean_power(ours("Manhattan"), 2))


@pytest.mark.peer("map of 85 x 85 cells at equal error", "Sionna RT", bar=3)
def test_map_sionna(measure):
    measure.record(sionna_map_ms(), "ms")


@pytest.mark.peer("the same map by launching", "Sionna RT", bar=3)
def test_launched_map_sionna(measure):
    measure.record(sionna_map_ms(), "ms")


@functools.cache
def sionna_map_ms():
    """Its rays are the fewest that match our error; if 16 million do not, that run counts."""
    rt, scene = sionna_scene("Manhattan")
    solver, side_m = rt.RadioMapSolver(), CELL_M * CELLS
    plane = {
        "center": [side_m / 2, side_m / 2, 1.5],
        "orientation": [0, 0, 0],
        "size": [side_m, side_m],
        "cell_size": [CELL_M, CELL_M],
    }

    def solve(rays):
        found = solver(scene, **plane, max_depth=3, samples_per_tx=rays, refraction=False)
        return found.path_gain.numpy()[0].astype(float)

    target_db = map_error_db(mean_power(ours("Manhattan"), 2))
    for rays in (250_000 * 2**k for k in range(7)):
        error_db = map_error_db(solve(rays))
        print(f"{rays} rays: {error_db:.2f} dB, against our {target_db:.2f} dB")
        if error_db <= target_db:
            break
    return cpu_ms(lambda: solve(rays), 1)
