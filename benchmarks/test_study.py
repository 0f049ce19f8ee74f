"""The study engine: beside other ways to do a drop, and beside itself at other sizes."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import drop_peers
import propcore as pc

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
MACRO, CALIBRATION = EXAMPLES / "urban_macro.toml", EXAMPLES / "calibration/uma_6ghz.toml"
COVERAGE = pytest.approx(0.824, abs=0.01)  # What the peers must also find.
CORRELATED = {"decorrelation_m": 50, "los_decorrelation_m": 37, "indoor_decorrelation_m": 7}


def per_link(measure, path, users, changes=None, rounds=5, **options):
    users = 2000 if measure.quick else users
    study = pc.Study.load(path, {"samples": users, **(changes or {})})
    links = users * study._compiled.network.sectors_per_user
    result = measure(lambda: study.run(**options), units=links, rounds=rounds)
    assert result.links == links
    return result


@pytest.mark.ours("57-sector UMa study")
def test_macro(measure):
    per_link(measure, MACRO, 2_000_000)


@pytest.mark.peer("57-sector UMa study", "float32 NumPy in blocks", bar=4)
def test_macro_numpy(measure):
    def cost_s(block):
        started_s = time.perf_counter()
        drop_peers.numpy_drop(40_000, block)
        return time.perf_counter() - started_s

    block = min((250, 500, 1000, 2000, 4000), key=lambda size: min(cost_s(size), cost_s(size)))
    assert (
        measure(lambda: drop_peers.numpy_drop(200_000, block), units=57 * 200_000, rounds=5)
        == COVERAGE
    )


@pytest.mark.peer("57-sector UMa study", "Numba")
def test_macro_numba(measure):
    drop = pytest.importorskip("numba").njit(fastmath=True)(drop_peers.loop_drop)
    rng = np.random.default_rng(1)
    assert (
        measure(lambda: drop(drop_peers.place_users(100_000, rng), rng), units=57e5, rounds=5)
        == COVERAGE
    )


def sionna_ns_per_link(indoor_share, *, random_terms=False):
    """Sionna's scenario object at its best size: geometry, LOS states and path loss.

    With `random_terms` it also draws entry losses and shadowing. It is always spared the
    placement, the antennas and the SINR, which we pay for.
    """
    torch = pytest.importorskip("torch")
    tr38901 = pytest.importorskip("sionna.phy.channel.tr38901")
    from sionna.sys import gen_hexgrid_topology

    torch.set_num_threads(1)
    array = tr38901.PanelArray(1, 1, "single", "V", "38.901", 6e9)
    costs_ns = []
    sizes = [(1, 2), (1, 5), (1, 10), (1, 20), (8, 1), (8, 2), (32, 1), (8, 5)]
    # Its shadowing factorizes a matrix over all users, so there only small drops are quick.
    for batch, per_sector in [(1, 1), (4, 1), (1, 2)] if random_terms else sizes:
        scenario = tr38901.UMaScenario(6e9, "low", array, array, "downlink")
        sampler = tr38901.LSPGenerator(scenario)
        topology = gen_hexgrid_topology(
            batch, 2, per_sector, "uma", indoor_probability=indoor_share
        )
        for _ in range(8):
            started_s = time.perf_counter()
            with torch.inference_mode():
                scenario.set_topology(*topology)
                loss_db = scenario.basic_pathloss
                if random_terms:
                    sampler.topology_updated_callback()
                    loss_db = sampler.sample_pathloss() - 10 * torch.log10(sampler().sf)
            costs_ns.append((time.perf_counter() - started_s) * 1e9 / loss_db.numel())
    return min(costs_ns)


@pytest.mark.peer("57-sector UMa study", "Sionna")
def test_macro_sionna(measure):
    measure.record(sionna_ns_per_link(0.0), "ns")


@pytest.mark.ours("the same on 2 workers")
def test_two_workers(measure):
    per_link(measure, MACRO, 6_000_000, workers=2)


@pytest.mark.peer("the same on 2 workers", "1 worker", bar=1.8)
def test_one_worker(measure):
    per_link(measure, MACRO, 6_000_000)


@pytest.mark.ours("UMa calibration")
def test_calibration(measure):
    per_link(measure, CALIBRATION, 1_000_000)


@pytest.mark.peer("UMa calibration", "Sionna, with entry loss and shadowing", bar=30)
def test_calibration_sionna_whole(measure):
    measure.record(sionna_ns_per_link(0.8, random_terms=True), "ns")


@pytest.mark.peer("UMa calibration", "Sionna, median loss alone", bar=30)
def test_calibration_sionna(measure):
    measure.record(sionna_ns_per_link(0.8), "ns")


@pytest.mark.ours("with correlated shadowing")
def test_correlated(measure):
    per_link(measure, CALIBRATION, 500_000, {"shadowing": CORRELATED})


@pytest.mark.peer("with correlated shadowing", "without", bar=1 / 3)
def test_uncorrelated(measure):
    per_link(measure, CALIBRATION, 1_000_000)


def rings(count):
    return {"sites.hex": {"rings": count, "spacing_m": 500}, "model.out_of_range": "ignore"}


@pytest.mark.ours("10,267 sites")
def test_many_sites(measure):
    per_link(measure, MACRO, 5120, rings(58), rounds=3)


@pytest.mark.peer("10,267 sites", "1,027 sites, per link", bar=0.8)
def test_fewer_sites(measure):
    per_link(measure, MACRO, 51_200, rings(18), rounds=3)


def peak_mb(changes):
    code = (
        f"import propcore as pc; pc.Study.load({str(MACRO)!r}, {changes}).run(workers=2)\n"
        "print(next(line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line))"
    )
    return int(subprocess.check_output([sys.executable, "-c", code])) / 1024


@pytest.mark.ours("memory, 10^8 users")
def test_memory(measure):
    measure.record(peak_mb({"samples": 10**4 if measure.quick else 10**8}), "MB")


@pytest.mark.peer("memory, 10^8 users", "10^7 users", bar=0.95)
def test_memory_of_fewer(measure):
    measure.record(peak_mb({"samples": 10**7}), "MB")


@pytest.mark.ours("memory, 10,267 sites")
def test_memory_of_many_sites(measure):
    measure.record(peak_mb({"samples": 100 if measure.quick else 20_000, **rings(58)}), "MB")


@pytest.fixture
def client():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        yield client


def minute_study(measure, **options):
    study = pc.Study.load(MACRO, {"samples": 10**4 if measure.quick else 3 * 10**8})
    started_s = time.perf_counter()
    study.run(**options)
    measure.record(time.perf_counter() - started_s, "s")


@pytest.mark.ours("3 × 10^8 users on 2 Dask workers")
def test_dask(measure, client):
    minute_study(measure, scheduler=client)


@pytest.mark.peer("3 × 10^8 users on 2 Dask workers", "2 threads", bar=1 / 1.15)
def test_threads(measure):
    minute_study(measure, workers=2)


@pytest.mark.ours("CPU per Dask task: client and scheduler")
def test_dask_overhead(measure, client, monkeypatch):
    """The scheduler runs in this process, so its CPU time is what a large cluster waits for."""
    tasks, users = (2, 100) if measure.quick else (100, 100_000)
    spans = [(k * users, (k + 1) * users) for k in range(tasks)]
    monkeypatch.setattr("propcore.study._schedule.spans", lambda *_, **__: iter(spans))
    study = pc.Study.load(MACRO, {"samples": tasks * users})
    study.run(scheduler=client)
    started_s = time.process_time()
    study.run(scheduler=client)
    measure.record((time.process_time() - started_s) * 1e3 / tasks, "ms")
