import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import propcore as pc
from cli_support import HATA, command
from model_support import run_python
from propcore import native
from propcore.cli._app import app
from propcore.cli._sheet import describe, subset_text

pytestmark = pytest.mark.usefixtures(command.__name__)


def shell(line, stdout=subprocess.PIPE, **environment):
    return subprocess.run(
        [sys.executable, "-m", "propcore", *line.split()],
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | environment,
        timeout=120,
        check=False,
    )


def test_version_shows_the_variant_in_use():
    done = shell("--version", PROPCORE_ISA="baseline")
    assert done.returncode == 0
    assert done.stdout.splitlines() == [
        f"propcore {pc.__version__}",
        f"CPU variant: baseline (supported here: {', '.join(native.SUPPORTED_ISAS)})",
    ]


@pytest.mark.parametrize("line", ["--version", "models"])
def test_a_bad_variant_is_one_line(line):
    done = shell(line, PROPCORE_ISA="neon9")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert done.stderr.startswith("error: PROPCORE_ISA=neon9 is not a CPU variant")


@pytest.mark.parametrize("line", ["--help", f"loss {HATA} --distance 1km..9km --format json"])
def test_a_closed_pipe_ends_the_command_quietly(line):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        done = shell(line, stdout=pipe)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_one_line():
    with Path("/dev/full").open("w") as full:
        done = shell(f"loss {HATA} --distance 1km", stdout=full)
    assert (done.returncode, done.stderr) == (1, "error: No space left on device\n")


def test_a_terminal_without_greek_letters_still_gets_the_page():
    done = shell("info free_space", PYTHONIOENCODING="ascii")
    assert done.returncode == 0
    assert "L = 20 log(4" in done.stdout


def test_help_does_not_wait_for_heavy_packages():
    source = "import sys, propcore.cli; propcore.cli.main(['--help']); print(*sys.modules)"
    loaded = set(run_python(source).splitlines()[-1].split())
    assert "typer" in loaded
    assert not loaded & {"numpy", "matplotlib", "rich", "msgspec"}


@pytest.mark.parametrize("name", [each.name for each in app.registered_commands])
def test_every_command_is_listed_and_has_help(command, name):
    assert f"\n  {name} " in command("").out
    done = command(f"{name} --help")
    assert (done.status, done.err) == (0, "")
    assert done.out.startswith(f"Usage: propcore {name} ")


@pytest.mark.parametrize("line", ["modles", "info", "models --frequncy 1GHz"])
def test_a_usage_error_is_one_line(command, line):
    done = command(line)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert done.err.endswith("--help'.\n")


def raising(error):
    def fail():
        raise error

    return fail


def test_ctrl_c_gives_130(command, monkeypatch):
    monkeypatch.setattr(pc, "models", raising(KeyboardInterrupt))
    assert command("models") == (130, "", "")


def test_a_bug_is_one_line_unless_a_traceback_is_asked_for(command, monkeypatch):
    monkeypatch.setattr(pc, "models", raising(ZeroDivisionError("two\nlines")))
    done = command("models")
    assert done.status == 1
    assert done.err.startswith("error: unexpected ZeroDivisionError: two lines (PROPCORE_TRACEBACK")
    monkeypatch.setenv("PROPCORE_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        command("models")


def test_a_missing_extra_names_the_install_command(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    done = command(f"loss {HATA} --distance 1km..2km --plot a.png")
    assert done.status == 1
    assert 'pip install "propcore[report]"' in done.err


def listed(command, options):
    return {row["model"]: row for row in json.loads(command(f"models {options} --format json").out)}


def test_models_lists_every_model_in_each_format(command):
    names = set(pc.models())
    assert names <= {line.split(" ")[0] for line in command("models").out.splitlines()}
    table = csv.DictReader(io.StringIO(command("models --format csv").out))
    assert {row["model"] for row in table} == names
    records = listed(command, "")
    assert records.keys() == names
    assert records["okumura_hata"]["max_distance_m"] == 20e3
    assert records["free_space"]["max_distance_m"] is None


def test_models_keeps_those_that_are_valid_and_names_their_variants(command):
    found = listed(command, "--frequency 3.5GHz --distance 200m")
    assert "okumura_hata" not in found
    assert found["free_space"]["only_with"] == ""
    assert "inf_sl" in found["tr38901"]["only_with"]
    assert "inh_open" not in found["tr38901"]["only_with"]
    # The factories have no default heights, and still end at a slant distance of 600 m.
    far = "--frequency 900MHz --distance 7km"
    assert listed(command, far)["tr38901"]["only_with"] == "environment=rma, los=true"
    assert "Only environment=rma, los=true" in command(f"models {far}").out
    assert "okumura_hata" in listed(command, f"{far} --tx-height 30m")
    assert "okumura_hata" not in listed(command, f"{far} --tx-height 29m")


@pytest.mark.parametrize(
    ("options", "message"),
    [("--frequency 900", "add a unit"), ("--distance 0", "distance_m must be above 0 m")],
)
def test_models_refuses_a_senseless_link(command, options, message):
    done = command(f"models {options}")
    assert done.status == 1
    assert message in done.err


def test_info_shows_each_part_of_a_sum(command):
    words = " ".join(command("info okumura_hata+p2109").out.split())
    assert "frequency_hz Carrier frequency required 150 MHz to 1.5 GHz" in words
    assert "medium_city, large_city, suburban, open" in words
    assert "p2109: " in words
    for text in (pc.models()["okumura_hata"].formula, "Checked against ns-3"):
        assert text in words


def test_info_gives_ranges_by_variant_until_one_is_chosen(command):
    sheet = describe(pc.model("tr38901"))
    assert ("distance_m", "valid 10 m to 10 km", "environment=rma, los=true") in sheet.differences
    assert ("tx_height_m", "default 25 m", "environment=uma") in sheet.differences
    chosen = command("info tr38901:environment=uma").out
    assert "10 m to 5 km" in chosen
    assert "what varies" not in chosen
    assert "exists only for" in command("info tr38901:environment=rma,nlos_form=optional").err


def test_variants_are_named_by_as_few_choices_as_will_do():
    variants = [{"a": a, "b": b, "c": c} for a in "xyz" for b in (1, 2) for c in (True, False)]

    def named(rule):
        return subset_text([v for v in variants if rule(**v)], variants)

    assert named(lambda a, b, c: True) == ""
    assert named(lambda a, b, c: a != "y") == "a=x / z"
    assert named(lambda a, b, c: a != "y" and not c) == "a=x / z, c=false"
    assert named(lambda a, b, c: a == "x" or (a == "y" and b == 2)) == "a=x; or a=y, b=2"


def test_a_plugins_text_is_not_markup(command):
    @pc.register
    @pc.define(source="[/red] :smile:")
    def bracketed(distance_m):
        """From [bold]drive[/bold] tests."""
        return distance_m

    assert "From [bold]drive[/bold] tests." in command("models").out
    assert "[/red] :smile:" in command("info bracketed").out
