"""`propcore new-plugin` and `propcore config`. tests/installed builds what they give."""

import sys
from pathlib import Path

import pytest

import propcore as pc
from embed_support import need_library, run
from propcore.cli._config import config
from propcore.cli._new_plugin import new_plugin


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("3gpp", "start with a letter"),
        ("my model", "cannot name a plugin"),
        ("free-space", "already a model 'free_space'"),
        ("numpy", "already has a meaning"),
        ("class", "already has a meaning"),
        ("np", "already has a meaning"),
        ("taken", "already exists"),
        ("taken/notes.txt/acme", "cannot write"),
    ],
)
def test_new_plugin_refuses(tmp_path, name, words):
    (tmp_path / "taken").mkdir()
    (tmp_path / "taken/notes.txt").write_text("mine")
    with pytest.raises(pc.InputError, match=words):
        new_plugin(tmp_path / name)
    assert [path.name for path in tmp_path.rglob("*")] == ["taken", "notes.txt"]


def test_new_plugin_fills_the_empty_working_directory(tmp_path, monkeypatch):
    (tmp_path / "Acme-Campus").mkdir()
    monkeypatch.chdir(tmp_path / "Acme-Campus")
    new_plugin(Path())
    assert "def acme_campus(" in Path("src/acme_campus/__init__.py").read_text()


def test_the_compiled_project_says_when_propcore_is_missing(tmp_path):
    new_plugin(tmp_path / "acme", cython=True)
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "bare")
    (tmp_path / "acme/setuptools.py").write_text("setup = None")
    done = run(tmp_path / "bare/bin/python", "setup.py", cwd=tmp_path / "acme", check=False, env={})
    assert done.returncode == 1
    assert done.stderr.startswith("acme compiles against propcore, which ")


def test_config(capsys):
    need_library()
    config(cflags=True, cmake_dir=True)
    include, cmake = capsys.readouterr().out.splitlines()
    assert Path(include.removeprefix("-I"), "propcore.h").is_file()
    assert Path(cmake, "propcore-config.cmake").is_file()
    with pytest.raises(pc.InputError, match="--cflags"):
        config()
