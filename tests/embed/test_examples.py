"""The examples and the guide's code, built and run as their readers would."""

import importlib
import re
import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import propcore as pc
from embed_support import (
    HATA,
    ROOT,
    code_blocks,
    compile_host,
    compile_ns3_host,
    need_library,
    need_module,
    need_ns3,
    need_programs,
    run,
)
from propcore import embed

EXAMPLES = ROOT / "examples"
hata = pc.model("okumura_hata", **HATA)


def build_with_cmake(example, folder):
    need_library()
    need_programs("cmake", "cc")
    run("cmake", "-S", EXAMPLES / example, "-B", folder, f"-Dpropcore_DIR={embed.CMAKE_DIR}")
    run("cmake", "--build", folder, "--parallel", 2)


def test_the_c_example(tmp_path):
    build_with_cmake("c", tmp_path)
    lines = run(tmp_path / "links", env={}).stdout.splitlines()
    uma = pc.model("tr38901", environment="uma", frequency_hz=3.5e9, out_of_range="ignore")
    expected = [
        *hata.loss_db([1000, 5000, 20000]),
        *uma.loss_db([100, 400, 8000], rx_height_m=[1.5, 10, 1.5], los=[1, 0, 0]),
    ]
    assert [float(line.split()[3]) for line in lines] == pytest.approx(expected, abs=0.005)
    assert ["outside" in line for line in lines] == [False] * 5 + [True]


def test_the_guides_c(tmp_path):
    first, general, _ = code_blocks("embedding.md", "c")
    (tmp_path / "first.c").write_text(first)
    program = compile_host(tmp_path / "first", tmp_path / "first.c", "-Wall", "-Werror")
    assert run(program).stdout == f"{hata.loss_db(5000):.2f} dB\n"
    (tmp_path / "general.c").write_text(
        f"#include <propcore.h>\n#include <stdio.h>\nint main(void) {{\n{general}\n"
        'printf("%d %d %d %.9f", status, flags[0], flags[2], loss_db[1]);\n}'
    )
    program = compile_host(tmp_path / "general", tmp_path / "general.c", "-Wall", "-Werror")
    uma = pc.model("tr38901", environment="uma", frequency_hz=3.5e9)
    expected = uma.loss_db(400, rx_height_m=10, los=False)
    assert run(program).stdout == f"1 0 1 {expected:.9f}"


def test_the_guides_c_over_terrain(tmp_path):
    (tmp_path / "terrain.c").write_text(
        "#include <propcore.h>\n#include <stdio.h>\nint main(void) {\n"
        + code_blocks("embedding.md", "c")[2]
        + 'printf("%d %.9f", status, loss_db);\n}'
    )
    program = compile_host(tmp_path / "terrain", tmp_path / "terrain.c", "-Wall", "-Werror")
    profile = pc.Profile([210, 240, 330, 260, 305, 220], spacing_m=2000)
    assert run(program).stdout == f"0 {pc.model('deygout', **HATA).loss_db(profile):.9f}"


def test_the_ns3_simulation(tmp_path):
    need_ns3()
    build_with_cmake("ns3", tmp_path)

    def received(*options):
        report = run(tmp_path / "walk-away", *options, env={}).stdout
        return [int(count) for count in re.findall(r"(\d+) of 20", report)]

    # ns-3 sends 16.02 dBm and detects a preamble from -82 dBm.
    umi = pc.model("tr38901", environment="umi", frequency_hz=5.18e9, los=False)
    heard = umi.loss_db(20.5 + np.arange(100)) < 16.0206 + 82
    assert 0 < heard.sum() < 100
    assert received() == list(heard.reshape(5, 20).sum(axis=1))
    assert received("--model=free_space", '--parameters={"frequency_hz": 5.18e9}') == [20] * 5


@pytest.fixture(scope="module")
def ns3_check(tmp_path_factory):
    source = Path(__file__).with_name("ns3_check.cc")
    return compile_ns3_host(tmp_path_factory.mktemp("ns3") / "check", source)


def test_the_adapter_agrees_with_ns3s_own_models(ns3_check):
    done = run(ns3_check, env={})
    rows = [line.split() for line in done.stdout.splitlines()]
    assert len(rows) == 20
    for case, ours_db, theirs_db in rows:
        assert float(ours_db) == pytest.approx(float(theirs_db), abs=1e-9), case
    assert done.stderr.count("warning: okumura_hata: distance_m is outside the valid range") == 1


def test_the_adapter_stops_at_an_impossible_link(ns3_check):
    done = run(ns3_check, "zero", check=False, cwd=ns3_check.parent)
    assert done.returncode != 0
    assert "from 0:0:50 to 0:0:50: free_space: distance_m[0] = 0 is impossible" in done.stderr


def test_the_cython_example(tmp_path, monkeypatch):
    need_module("Cython")
    need_programs("cc")
    shutil.copytree(EXAMPLES / "cython", tmp_path, dirs_exist_ok=True)
    (block,) = code_blocks("embedding.md", "cython")
    assert block in (tmp_path / "cell_edge.pyx").read_text()
    monkeypatch.setenv("CFLAGS", "-O0")
    run(sys.executable, "setup.py", "build_ext", "--inplace", cwd=tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    example = importlib.import_module("cell_edge")

    assert example.cell_edge_m(hata, 140, 1000, 1) == np.ceil(hata.range_m(loss_db=140))
    with pytest.raises(ValueError, match=r"distance_m is outside the valid range \(1000 m to"):
        example.cell_edge_m(hata, 200, 1000, 100)
    distance_m, out = np.linspace(1e3, 2e4, 100), np.empty(100)
    example.losses_db(hata, distance_m, out)
    np.testing.assert_array_equal(out, hata.loss_db(distance_m))
    assert example.cell_edge_m(pc.define(lambda distance_m: distance_m, name="x"), 9.5, 1, 1) == 10


@pytest.fixture(scope="module")
def numba():
    need_module("numba")
    return importlib.import_module("numba")


def test_the_numba_example(numba, capsys):
    example = runpy.run_path(str(EXAMPLES / "numba/handovers.py"))
    assert capsys.readouterr().out == "2 handovers; 0 links outside the valid range\n"
    link = example["link"]
    assert link(5000.0, 50) == (pytest.approx(hata.loss_db(5000), abs=1e-11), 0)
    assert link(500.0, 50) == (pytest.approx(hata.reference_loss_db(500), abs=1e-9), 1)
    np.testing.assert_equal(link(0.0, 50), (np.nan, -2))
    with pytest.raises(numba.TypingError, match="one number for each of: distance_m, tx_height_m"):
        link(5000.0)


def test_the_guides_numba(numba):
    names = {}
    (block,) = code_blocks("embedding.md", "python")
    exec(block, names)
    distances_m = np.array([500, 1500, 2500, 9000.0])
    inside = distances_m[1:]
    assert names["covered"](distances_m, 140) == (hata.loss_db(inside) < 140).sum() == 2


def test_numba_reaches_other_quantities_and_python_models(numba):
    uma = pc.model("tr38901", environment="uma", frequency_hz=3.5e9)
    assert embed.for_numba(uma, ["los"], quantity="sigma_db")(False) == (6, 0)
    fussy = pc.define(lambda distance_m: float("x") if distance_m > 9 else distance_m, name="x")
    link = embed.for_numba(fussy)
    assert link(7.0) == (7, 0)
    np.testing.assert_equal(link(10.0), (np.nan, -3))
