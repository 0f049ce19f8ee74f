"""Studies on a real Dask scheduler and workers, all on loopback.

Titles in quotes are those of pages and sections of the dask.distributed manual.
"""

import contextlib
import ctypes
import os
import subprocess
import sys
import threading
import time

import dask
import distributed
import numpy as np
import pytest

import propcore as pc
from propcore.cli import main
from propcore.study import _schedule
from propcore_terrain import _p1546_table
from study_cases import EXAMPLES, cell, macro
from terrain_support import hills, write_tif

WORKER = """
import asyncio, sys
from distributed import Worker
{}
async def serve():
    options = {{"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}}
    async with Worker(sys.argv[1], nthreads=1, **options) as worker:
        await worker.finished()
asyncio.run(serve())
"""


@pytest.fixture
def client():
    """A cluster with no worker yet. Those from `client.cluster.scale` run in this process."""
    with (
        distributed.LocalCluster(
            n_workers=0,
            threads_per_worker=1,
            processes=False,
            silence_logs=50,
            host="127.0.0.1",
            protocol="tcp://",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@contextlib.contextmanager
def workers(client, folder, count=1, prelude=""):
    command = [sys.executable, "-c", WORKER.format(prelude), client.scheduler.address]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    processes = [
        subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
        for _ in range(count)
    ]
    try:
        client.wait_for_workers(count, timeout=60)
        yield processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_result_though_a_worker_dies(client, tmp_path, monkeypatch):
    """A lost task runs again, as "Resilience: Closed Network Connections" says, and counts once."""

    @pc.define(sigma_db=6.0)
    def in_house(distance_m):
        return 30 + 36 * np.log10(distance_m)

    sites = tmp_path / "sites.csv"
    sites.write_text("x_m,y_m\n0,0\n800,0\n")
    local = cell({"model": in_house, "sites.positions_m": None, "sites.file": sites})
    sites.unlink()  # What the workers need must travel with the study.
    monkeypatch.setattr(_schedule, "_LINKS_PER_TASK", 2e5)
    with workers(client, tmp_path, 2) as processes:
        assert local.run(scheduler=client) == local.run()
        arguments = ["--out", str(tmp_path), "--no-report", "--set", "samples=20000"]
        arguments += ["--scheduler", client.scheduler.address]
        assert main(["run", str(EXAMPLES / "urban_macro.toml"), *arguments]) == 0
        assert pc.StudyResult.load(tmp_path) == macro().run()

        def kill_one(done, total):
            if 0 < done < total / 2:
                processes[0].kill()

        study = macro({"samples": 600_000})
        assert study.run(scheduler=client, progress=kill_one) == study.run()
        assert processes[0].poll() == -9


@pytest.mark.parametrize(
    ("prelude", "message"),
    [
        ("import propcore; propcore.__version__ = '0.0.1'", "has propcore 0.0.1; the study needs"),
        ("sys.modules['propcore'] = None", "cannot import propcore"),
        ("sys.modules['propcore_cellular'] = None", "needs the plugin propcore_cellular"),
    ],
)
def test_an_unfit_worker_is_named(client, tmp_path, prelude, message):
    with workers(client, tmp_path, prelude=prelude):
        (address,) = client.nthreads()
        with pytest.raises(pc.PluginError, match=f"the worker {address} .*{message}"):
            macro().run(scheduler=client)


def test_a_worker_whose_model_gives_other_losses_is_refused(client):
    """Dask compares only its own packages: "Why did my worker die?: Unrecoverable Exception"."""
    here = threading.get_ident()

    @pc.define
    def edited(distance_m):
        return 40 + 35 * np.log10(distance_m) + 0.5 * (threading.get_ident() != here)

    client.cluster.scale(1)
    with pytest.raises(pc.PluginError, match=r"the worker tcp:.* other losses .* 0\.50 dB"):
        cell({"model": edited}).run(scheduler=client)


def test_terrain_scenes_and_curves_travel_with_the_study(client, tmp_path, monkeypatch):
    heights, (west, south, east, north) = hills((46, 7), half_deg=0.02, cells=40)
    grid = (east - west) / 40, 0, west, 0, (south - north) / 40, north
    ground = write_tif(tmp_path / "ground.tif", heights, grid)
    place = {"origin": {"latitude_deg": 46, "longitude_deg": 7}, "sites.height_m": 30}
    terrain = {"terrain": {"file": ground, "resolution_m": 100}, "model": {"name": "deygout"}}
    town = {"samples": 5000, "scene.resolution_m": 40}
    monkeypatch.setenv("PROPCORE_DATA_DIR", str(tmp_path))
    curves = _p1546_table.DATA.store(_p1546_table.made_up_curves())
    studies = [
        cell(place | terrain),
        pc.Study.load(EXAMPLES / "buildings/town.toml", town),
        cell(place | {"model": pc.model("p1546", out_of_range="ignore")}),
    ]
    ground.unlink()
    client.cluster.scale(1)
    for study in studies:
        expected = study.run(samples_file=tmp_path / "here.npy")
        with monkeypatch.context() as patch:
            # The curves go once the study is packed, as if the worker had none.
            if study is studies[-1]:
                submit = client.submit
                patch.setattr(
                    client, "submit", lambda *a, f=submit, **k: curves.unlink(True) or f(*a, **k)
                )
            assert study.run(scheduler=client, samples_file=tmp_path / "there.npy") == expected
        assert (tmp_path / "here.npy").read_bytes() == (tmp_path / "there.npy").read_bytes()
    assert not curves.exists()


def test_an_adaptive_cluster_starts_and_keeps_no_task_afterwards(client, monkeypatch):
    """Results stay while a future points to them: "Managing Memory: Clearing data"."""
    monkeypatch.setattr(_schedule, "_LINKS_PER_TASK", 2e4)
    client.cluster.adapt(minimum=0, maximum=1, interval="50 ms", wait_count=1000)
    study = cell({"samples": 10**7, "precision": 0.01})
    assert study.run(scheduler=client) == study.run()
    for _ in range(3000):
        if not client.cluster.scheduler.tasks:
            break
        time.sleep(0.01)
    assert not client.cluster.scheduler.tasks


def test_more_tasks_are_under_way_once_workers_join():
    class Slow(int):
        def done(self):
            return False

        def result(self):
            return self, len(submitted)

    submitted, room = [], iter([1, 1, *[5] * 20])
    results = _schedule.in_order(
        lambda task: submitted.append(task) or Slow(task), range(9), lambda: next(room)
    )
    assert list(results) == [(0, 2), (1, 7), (2, 8), *((task, 9) for task in range(3, 9))]


def test_a_task_that_is_blamed_for_dead_workers_is_explained(client, tmp_path):
    """KilledWorker is described in "Why did my worker die?"."""
    here = os.getpid()

    @pc.define
    def crashing(distance_m):
        return distance_m if os.getpid() == here else os._exit(1)

    client.cluster.scheduler.allowed_failures = 0
    with workers(client, tmp_path), pytest.raises(pc.PluginError, match="as they died, last on"):
        cell({"model": crashing}).run(scheduler=client)


def test_the_loss_of_the_scheduler_is_explained(client, monkeypatch):
    """Nothing is recovered: "Resilience: Scheduler Failure"."""
    monkeypatch.setattr(_schedule, "_LINKS_PER_TASK", 2e4)
    client.cluster.scale(1)
    with dask.config.set({"distributed.comm.timeouts.connect": "1 s"}):
        own = distributed.Client(client.scheduler.address, timeout=1, set_as_default=False)
        with own, pytest.raises(pc.InputError, match="the Dask scheduler is gone"):
            cell({"samples": 10**9}).run(
                scheduler=own, progress=lambda done, _: done and client.cluster.close()
            )


def test_what_cannot_go_to_a_cluster_is_refused(client):
    with pytest.raises(pc.InputError, match="an address or a blocking Dask client, not Local"):
        cell().run(scheduler=client.cluster)
    offset_db = ctypes.pointer(ctypes.c_double(40))
    wrapper = pc.define(lambda distance_m: offset_db[0] + distance_m / 10, name="wrapper")
    with pytest.raises(pc.PluginError, match=r"cannot be sent .* install it there as a plugin"):
        cell({"model": wrapper}).run(scheduler=client)
