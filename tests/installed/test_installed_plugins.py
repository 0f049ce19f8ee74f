"""The tutorial's two projects, installed beside the wheel, and used from everywhere."""

import json
import math

import pytest

from embed_support import ROOT, code_blocks, need_library, need_programs, run

SCENARIO = """
version = 1
seed = 7
samples = 40_000

[radio]
frequency_hz = 2.4e9
bandwidth_hz = 20e6
noise_figure_db = 9

[sites]
positions_m = [[0, 0]]
height_m = 10
power_dbm = 20

[users]
radius_m = 1000
height_m = 1.5
min_distance_m = 10

[model]
name = "{name}"

[shadowing]
sigma_db = 0

[coverage]
min_power_dbm = -100
"""
FIRST_METER_DB = 20 * math.log10(4 * math.pi * 2.4e9 / 299_792_458)


@pytest.fixture(scope="module", params=["acme_campus", "acme_fast"])
def name(request, installed, tmp_path_factory):
    """Follow the tutorial, which also runs the project's own tests."""
    need_programs("cc")
    project = request.param.replace("_", "-")
    (script,) = [block for block in code_blocks("plugins.md", "sh") if project in block]
    assert " 2 passed" in installed.shell(script, tmp_path_factory.mktemp("tutorial"))
    return request.param


def test_it_is_listed(installed, name, tmp_path):
    listing = installed.shell("propcore plugins", tmp_path)
    assert f"{name.replace('_', '-')} 0.1.0 ({name})\n  models: {name}\n" in listing
    assert "failed" not in listing


def test_a_study_runs_with_it(installed, name, tmp_path):
    (tmp_path / "study.toml").write_text(SCENARIO.format(name=name))
    installed.shell("propcore run study.toml --out out --workers 2 --no-report", tmp_path)
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    edge_m = 10 ** ((120 - FIRST_METER_DB) / 31)
    share = (edge_m**2 - 10**2) / (1000**2 - 10**2)
    standard_error = math.sqrt(share * (1 - share) / 40_000)
    assert summary["coverage"]["probability"] == pytest.approx(share, abs=4 * standard_error)


def test_c_opens_it(installed, name, tmp_path):
    need_library()
    source = ROOT / "tests/embed/host.c"
    installed.shell(f"cc '{source}' $(propcore config --cflags --libs) -lm -ldl -pthread", tmp_path)
    answer = run(tmp_path / "a.out", "open", name, '{"frequency_hz": 2.4e9}', 100, env={}).stdout
    assert [float(word) for word in answer.split()] == pytest.approx([0, FIRST_METER_DB + 62])
