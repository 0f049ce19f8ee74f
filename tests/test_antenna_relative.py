import math

import numpy as np
import pytest

import propcore as pc
from cli_support import command  # noqa: F401

load = pc.Antenna.load


def splat(folder, rotation=0, tilt="0 0"):
    """The field falls evenly with the azimuth, and away from the horizon."""
    azimuths = "".join(f"{a}\t{1 - a / 400}\n" for a in range(360))
    (folder / "a.az").write_text(f"{rotation}\n{azimuths}")
    (folder / "a.el").write_text(f"{tilt}\n-10 0.5\n0 1\n10 0.8\n90 0\n")
    return folder / "a.az"


def db(field):
    return 20 * math.log10(field)


def test_radio_mobile_runs_clockwise_and_then_down_from_the_zenith(tmp_path):
    values = [-a / 100 for a in range(360)] + [-abs(v - 93) / 10 for v in range(360)]
    (tmp_path / "a.ant").write_text("\n".join(map(str, values)))
    antenna = load(f"{tmp_path}/a.ant @ 9 dBd")
    assert antenna.peak_gain_dbi == pytest.approx(11.15)
    found = antenna.gain_dbi([0, 90, -90, 0], [-3, -3, -3, 20]) - 11.15
    assert found == pytest.approx([0, -0.9, -2.7, -2.3])


def test_splat_holds_field_ratios_with_depressions_positive(tmp_path):
    splat(tmp_path, rotation=30)
    for name in "a.az", "a.el":
        antenna = load(tmp_path / name, peak_gain_dbi=10)
        found = antenna.gain_dbi([30, 130, 30, 30, 30, 30], [0, 0, 10, 45, -10, -90]) - 10
        assert found == pytest.approx([0, db(0.75), db(0.5), db(0.5), db(0.8), -100])


def test_a_mechanical_tilt_lowers_the_beam_in_its_direction(tmp_path):
    antenna = load(splat(tmp_path, tilt="2 100"), peak_gain_dbi=0)
    found = antenna.gain_dbi([100, 280, 190], [-2, 2, 0])
    assert found == pytest.approx([db(0.75), db(0.3), db(0.525)], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.ant", "0\n" * 720, r"states no gain.*a\.ant@12dBi"),
        ("a.ant@12", "0\n" * 720, "12dBi or 12dBd"),
        ("a.ant@1dBi", "0\n" * 719, "has 719 values"),
        ("a.ant@1dBi", "0\n" * 719 + "7", "line 720: 7 is positive"),
        ("a.ant@1dBi", "0.5\n" * 720, "is positive"),
        ("a.az@1dBi", "0 1\n1 1\n", "line 1.*rotation"),
        ("a.az@1dBi", "0\n" + "".join(f"{a} 1\n" for a in range(340)), "around the circle"),
        ("a.el@1dBi", "0 0\n-10 -3\n90 0", "line 2: -3 is not a field ratio"),
        ("a.el@1dBi", "-10 0.1\n0 1\n90 0", "from -10 .up. to 90"),
    ],
    ids=range(9),
)
def test_faults_are_named(tmp_path, name, text, message):
    (tmp_path / name.partition("@")[0]).write_text(text)
    with pytest.raises(pc.InputError, match=message):
        load(tmp_path / name)


def test_every_sample_is_read(shared):
    files = [f for f in (shared / "samples/antennas").iterdir() if f.suffix != ".md"]
    assert len(files) == 11
    for file in files:
        gain = load(file, peak_gain_dbi=10).gain_dbi(np.arange(360)[:, None], np.arange(-20, 20))
        assert 6 < gain.max() <= 10


def test_power_ratios_in_a_splat_file_double_the_attenuation(shared):
    ant, az = (load(f"{shared}/samples/antennas/DB413-B.{end}@0dBi") for end in ("ant", "az"))
    azimuth_deg = np.arange(360)
    assert az.gain_dbi(azimuth_deg, 0) == pytest.approx(2 * ant.gain_dbi(azimuth_deg, 0), abs=0.005)


def test_the_command_describes_and_draws(command, tmp_path):  # noqa: F811
    done = command("antenna tr38901")
    assert done.out.count("65.0 deg") == 2
    assert "8.00 dBi" in done.out
    assert (tmp_path / "tr38901-pattern.png").read_bytes().startswith(b"\x89PNG")
    splat(tmp_path, rotation=30)
    done = command("antenna a.az --plot a.svg")
    assert "not in the file" in done.out
    assert "30.0 deg" in done.out
    assert " dBi" not in done.out + (tmp_path / "a.svg").read_text()
