"""``propcore run`` and ``sweep``, and runs that are broken off."""

import errno
import json
import os
import re
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import propcore as pc
from propcore.cli import main
from propcore.study import _checkpoint
from propcore.study._archive import read_archive
from study_cases import EXAMPLES, cell, macro, users_of

MACRO = str(EXAMPLES / "urban_macro.toml")
QUICK = ["--set", "samples=20000"]


def contents(folder):
    return {
        path.name: path.read_bytes() for path in folder.iterdir() if "checkpoint" not in path.name
    }


def test_a_run_writes_a_report_that_stands_alone(tmp_path, capsys):
    (tmp_path / "sites.csv").write_text(
        "name,lat,lon\n<script>x</script>,50,7\n=cmd(),50.01,7\n$a_$,50,7.02\n"
    )
    text = (EXAMPLES / "urban_macro.toml").read_text().replace("Urban macro", "<b>Town</b>")
    (tmp_path / "study.toml").write_text(re.sub("hex = .*", 'file = "sites.csv"', text))
    out = tmp_path / "out"
    assert (
        main(
            [
                "run",
                str(tmp_path / "study.toml"),
                "--out",
                str(out),
                *QUICK,
                "--resolution",
                "50",
                "--raw-samples",
            ]
        )
        == 0
    )
    assert "million links a second" in capsys.readouterr().out
    assert {path.name for path in out.iterdir()} == {
        "summary.json",
        "result.npz",
        "sectors.csv",
        "samples.npy",
        "report.html",
        "map.tif",
        "distributions.png",
        "map_coverage.png",
        "map_power.png",
        "map_sinr.png",
        "map_best_server.png",
    }
    page = (out / "report.html").read_text()
    assert "<script" not in page
    assert "&lt;b&gt;Town" in page
    assert {source[:22] for source in re.findall(r'(?:src|href)="([^"]*)', page)} == {
        "data:image/png;base64,"
    }
    assert "'=cmd()" in (out / "sectors.csv").read_text()
    summary = json.loads((out / "summary.json").read_text())
    assert summary["coverage"]["probability"] == np.load(out / "samples.npy")["covered"].mean()

    (out / "mine.txt").write_text("kept")
    assert main(["run", MACRO, "--out", str(out), *QUICK, "--no-report"]) == 0
    assert set(contents(out)) == {"summary.json", "result.npz", "sectors.csv", "mine.txt"}


def test_a_failure_leaves_the_earlier_result_whole(tmp_path, capsys, monkeypatch):
    assert main(["run", MACRO, "--out", str(tmp_path), *QUICK, "--no-report"]) == 0
    before = contents(tmp_path)
    assert main(["run", MACRO, "--out", str(tmp_path), "--set", "sites.tilt=3"]) == 1
    assert re.fullmatch(
        r"error: .*urban_macro.toml: sites.tilt is not a key.*\n", capsys.readouterr().err
    )

    def full_disk(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr("propcore.report._html.save_figure", full_disk)
    assert (
        main(["run", MACRO, "--out", str(tmp_path), "--set", "samples=999", "--resolution", "200"])
        == 1
    )
    assert capsys.readouterr().err == "error: No space left on device\n"
    assert contents(tmp_path) == before


def test_sweep(tmp_path, capsys):
    assert (
        main(["sweep", MACRO, "sites.downtilt_deg", "-4,12", "--out", str(tmp_path), *QUICK]) == 0
    )
    assert f"{100 * macro().run().coverage.probability:.2f}" in capsys.readouterr().out
    assert (tmp_path / "sweep.png").stat().st_size > 10_000
    assert (
        main(
            [
                "sweep",
                MACRO,
                "radio.frequency_hz",
                "2GHz,3.5GHz",
                "--out",
                str(tmp_path),
                *QUICK,
                "--no-report",
            ]
        )
        == 0
    )
    assert (tmp_path / "sweep.csv").read_text().splitlines()[2].startswith("3500000000.0,20000,")


# The command, but saving after every task, so that a kill is likely to land inside a save.
EAGER = """
import signal, sys, time
from propcore.cli import main
from propcore.study import _checkpoint, _schedule, _tally
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits it as ignored.
add = _tally.Tally.add
_tally.Tally.add = lambda *arguments: (add(*arguments), time.sleep(0.02))  # To outlast the stops.
_checkpoint._SAVE_EVERY_S, _schedule._LINKS_PER_TASK = 0, 3e5
sys.exit(main())
"""


def test_ctrl_c_and_kill_lose_nothing(tmp_path):
    command = [
        sys.executable,
        "-c",
        EAGER,
        "run",
        MACRO,
        "--out",
        tmp_path,
        "--no-report",
        "--resume",
    ]
    command += ["--set", "samples=600000", "--raw-samples", "--workers", "2"]
    checkpoint, done = tmp_path / "checkpoint.npz", 0
    for stop in (signal.SIGKILL, signal.SIGINT, signal.SIGKILL):
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            while (
                not checkpoint.exists()
                or read_archive(checkpoint, "checkpoint")[1].total("samples") <= done
            ):
                assert process.poll() is None, process.stderr.read()
                time.sleep(0.005)
            process.send_signal(stop)
            said = process.stderr.read()
        if stop == signal.SIGINT:
            assert (process.returncode, said) == (
                130,
                "note: stopped; --resume goes on from here\n",
            )
        done = read_archive(checkpoint, "checkpoint")[1].total("samples")
        assert 0 < done < 600_000
        assert not (tmp_path / "summary.json").exists()
    subprocess.run(command, check=True, capture_output=True)
    unbroken = macro({"samples": 600_000})
    assert pc.StudyResult.load(tmp_path) == unbroken.run()
    assert np.load(tmp_path / "samples.npy").tobytes() == users_of(unbroken).tobytes()
    assert {path.name for path in tmp_path.iterdir()} == {
        "summary.json",
        "result.npz",
        "sectors.csv",
        "samples.npy",
    }


def break_off(study, path, **options):
    def progress(done, _):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        study.run(checkpoint=path, progress=progress, **options)


PRECISE = {
    "samples": 10**8,
    "precision": 0.004,
    "shadowing.sigma_db": 8,
    "shadowing.decorrelation_m": 50,
}


def test_a_full_disk_keeps_the_last_checkpoint(tmp_path, monkeypatch):
    resource = pytest.importorskip("resource")
    study, files = (
        cell(PRECISE),
        {"checkpoint": tmp_path / "c.npz", "samples_file": tmp_path / "s.npy"},
    )
    monkeypatch.setattr(_checkpoint, "_SAVE_EVERY_S", 0)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    break_off(study, tmp_path / "first.npz")
    first = (tmp_path / "first.npz").stat().st_size  # Later checkpoints are larger.
    for options, room in ({"checkpoint": tmp_path / "alone.npz"}, first + 100), (files, 1_500_000):
        # Python ignores SIGXFSZ, so a write past the limit fails as it would on a full disk.
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            with pytest.raises(pc.InputError, match="cannot write"):
                study.run(**options)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert read_archive(options["checkpoint"], "checkpoint")[1].total("samples") > 0
        assert study.run(**options, resume=True, workers=2) == study.run()
    samples = np.load(files["samples_file"])
    assert samples.tobytes() == study._compiled.run(0, len(samples), raw=True).samples.tobytes()


def test_a_checkpoint_of_something_else_is_refused(tmp_path):
    path, sites, slope = tmp_path / "c.npz", tmp_path / "sites.csv", [30]
    sites.write_text("x_m,y_m\n0,0\n5000,0\n")
    model = pc.define(lambda distance_m: slope[0] * np.log10(distance_m), name="tuned")
    changes = PRECISE | {"sites.positions_m": None, "sites.file": sites, "model": model}
    break_off(cell(changes), path)
    saved = path.read_bytes()
    with pytest.raises(pc.InputError, match="another scenario"):
        cell(changes | {"seed": 4}).run(checkpoint=path, resume=True)
    with pytest.raises(pc.InputError, match=r"lacks the .* samples"):
        cell(changes).run(checkpoint=path, resume=True, samples_file=tmp_path / "s.npy")
    slope[0] = 31
    with pytest.raises(pc.InputError, match="other losses"):
        cell(changes).run(checkpoint=path, resume=True)
    sites.write_text("x_m,y_m\n0,0\n5001,0\n")
    with pytest.raises(pc.InputError, match="other input files"):
        cell(changes).run(checkpoint=path, resume=True)
    cell().run(checkpoint=path)
    assert (tmp_path / "c.previous.npz").read_bytes() == saved
