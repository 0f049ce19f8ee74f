"""Studies on a real Dask scheduler and workers, all on loopback."""

import contextlib
import os
import subprocess
import sys

import distributed
import numpy as np
import pytest

import propcore as pc
from propcore.cli import main
from propcore.study import _schedule
from study_cases import EXAMPLES, cell, macro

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
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=0, processes=False, silence_logs=50, **options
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
        assert (
            main(
                [
                    "run",
                    str(EXAMPLES / "urban_macro.toml"),
                    *arguments,
                    "--scheduler",
                    client.scheduler.address,
                ]
            )
            == 0
        )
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
        ("sys.modules['propcore'] = None", "has no propcore"),
        ("sys.modules['propcore_cellular'] = None", "needs the plugin propcore_cellular"),
    ],
)
def test_an_unfit_worker_is_named(client, tmp_path, prelude, message):
    with workers(client, tmp_path, prelude=prelude):
        (address,) = client.nthreads()
        with pytest.raises(pc.PluginError, match=f"the worker {address} .*{message}"):
            macro().run(scheduler=client)
