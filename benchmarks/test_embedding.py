"""Okumura-Hata from compiled hosts, against ns-3's own and against our Python call."""

from pathlib import Path

import numpy as np
import pytest

import propcore as pc
from embed_support import HATA, compile_host, compile_ns3_host, need_module, run
from propcore import embed

HOSTS = Path(__file__).with_name("hosts")
BATCH_LINKS = 100_000
SINGLE, ADAPTER, BATCH = "one link from C", "one link through the ns-3 adapter", "a batch from C"


@pytest.fixture(scope="module")
def link_ns(tmp_path_factory, pytestconfig):
    program = compile_ns3_host(tmp_path_factory.mktemp("ns3") / "links", HOSTS / "links.cc", "-O2")
    lines = run(program, 1 if pytestconfig.getoption("benchmark_disable") else 5000).stdout
    return {name: float(cost) for name, cost in map(str.split, lines.splitlines())}


@pytest.mark.parametrize(
    "way",
    [
        pytest.param("single", marks=pytest.mark.ours(SINGLE)),
        pytest.param("ns3", marks=pytest.mark.peer(SINGLE, "ns-3", bar=2)),
        pytest.param("adapter", marks=pytest.mark.ours(ADAPTER)),
        pytest.param("ns3", marks=pytest.mark.peer(ADAPTER, "ns-3", bar=1)),
    ],
)
def test_one_link(measure, link_ns, way):
    measure.record(link_ns[way], "ns")


@pytest.mark.ours(BATCH)
def test_batch_from_c(measure, tmp_path):
    program = compile_host(tmp_path / "batch", HOSTS / "batch.c", "-O2", "-lm")
    measure.record(float(run(program, BATCH_LINKS, 1 if measure.quick else 5000).stdout), "ns")


@pytest.mark.peer(BATCH, "Python", bar=1)
def test_batch_from_python(measure):
    model = pc.model("okumura_hata", **HATA)
    distance_m, out = np.linspace(1e3, 20e3, BATCH_LINKS), np.empty(BATCH_LINKS)
    measure(lambda: model.loss_db(distance_m, out=out), units=BATCH_LINKS)


@pytest.mark.ours("one link from Numba")
def test_one_link_from_numba(measure):
    need_module("numba")
    import numba

    link = embed.for_numba(pc.model("okumura_hata", **HATA))

    @numba.njit
    def last_db(distances_m):
        for distance_m in distances_m:
            loss_db, _ = link(distance_m)
        return loss_db

    distances_m = np.linspace(20e3, 1e3, 10_000)
    assert last_db(distances_m) == pytest.approx(123.34, abs=0.005)
    measure(lambda: last_db(distances_m), units=len(distances_m))
