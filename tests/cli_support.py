"""Run the command in this process, as a shell would."""

import shlex
from typing import NamedTuple

import pytest

from propcore.cli import main
from propcore.registry._loader import REGISTRY

HATA = "okumura_hata --frequency 900MHz --tx-height 50m --rx-height 1.5"


class Done(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder. Models that the test registers go with it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PROPCORE_TRACEBACK", raising=False)
    REGISTRY.plugins()
    monkeypatch.setitem(REGISTRY._offers, "model", dict(REGISTRY._offers["model"]))
    monkeypatch.setitem(REGISTRY._local.provides, "model", [*REGISTRY._local.provides["model"]])

    def run(line):
        return Done(main(shlex.split(line)), *capsys.readouterr())

    return run
