import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import propcore as pc
from propcore.antenna import load_antenna


def pattern(step=1.0):
    """Both cuts rise evenly with the file's angle, so that every direction has its own value."""
    angles = np.arange(0, 360, step)
    text = "NAME Ramp\nFREQUENCY 900\nGAIN 10 dBi\n"
    for title, slope in (("HORIZONTAL", 0.1), ("VERTICAL", 0.01)):
        text += f"{title} {len(angles)}\n" + "".join(f"{a:g} {a * slope:g}\n" for a in angles)
    return text


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "ramp").write_text(text)
        return load_antenna("ramp", tmp_path)

    return load


@pytest.mark.parametrize(
    ("file", "peak_dbi", "frequency_hz"),
    [
        ("AMB4520R8v06_1845_M45_04T_y1.msi", 19.02, 1845e6),
        ("B800A065-18-4E.pln", 15.75, 851e6),
        ("LTE-L_1960MHz_P1.txt", 3.43, 1960e6),
        ("SV460-SF2SNM_0920_00T.msi", 17.15, 920e6),
        ("anonymous.msi", 9.84, 2450e6),
    ],
)
def test_makers_files_keep_every_point(shared, file, peak_dbi, frequency_hz):
    path = shared / "samples/antennas" / file
    antenna = pickle.loads(pickle.dumps(pc.Antenna.load(path)))
    assert (antenna.peak_gain_dbi, antenna.frequency_hz) == (pytest.approx(peak_dbi), frequency_hz)
    points = np.loadtxt([line for line in path.read_text().splitlines() if line[:1].isdigit()])
    horizontal, vertical = points[:360, 1], points[360:, 1]
    azimuth, elevation = np.arange(360)[:, None], np.arange(-90, 91)
    expected = peak_dbi - horizontal[azimuth] - vertical[-elevation]
    assert_allclose(antenna.gain_dbi(azimuth, elevation), expected, rtol=0, atol=1e-9)
    assert not antenna._shape.horizontal_db.flags.writeable


def test_a_built_in_tilt_points_down(shared):
    antenna = load_antenna(shared / "samples/antennas/AMB4520R8v06_1845_M45_04T_y1.msi")
    assert antenna.gain_dbi(32, -4) == pytest.approx(antenna.peak_gain_dbi)


def test_other_formats_are_refused(tmp_path):
    (tmp_path / "panel.adf").write_text("REVNUM:,TIA/EIA-804-B\n")
    with pytest.raises(pc.InputError, match=r"not an MSI/Planet pattern.*not supported"):
        load_antenna(tmp_path / "panel.adf")


@pytest.mark.parametrize(("step", "size"), [(5, 361), (1, 361), (0.5, 721), (0.3, 3601)])
def test_directions_and_interpolation(load, step, size):
    antenna = load(pattern(step))
    assert (antenna.name, len(antenna._shape.horizontal_db)) == ("Ramp", size)
    gain = antenna.gain_dbi([30.25, -30, 0, 0], [0, 0, -10.25, 10])
    assert_allclose(gain, [10 - 3.025, 10 - 33, 10 - 0.1025, 10 - 3.5])


@pytest.mark.parametrize(
    "change",
    [
        str.lower,
        lambda text: text.replace(".", ","),
        lambda text: text.replace(" ", ";").replace(".", ","),
        lambda text: text.replace(" ", ","),
        lambda text: text.replace("\n", " \n\n"),
        lambda text: text.replace("AL 360", "AL"),
        lambda text: text.replace("10 dBi", "7.85"),
        lambda text: text.replace("10 dBi", "7,85dBd"),
        lambda text: text.replace("10 dBi", "(dBi) 10"),
        lambda text: text.replace("VERTICAL", "360 0\nVERTICAL"),
        lambda text: text.replace("\n330 ", "\n-30 "),
    ],
)
def test_one_pattern_written_in_many_ways(load, change):
    antenna = load(change(pattern()))
    assert antenna.gain_dbi(-30.5, -15) == pytest.approx(10 - 32.95 - 0.15)
    assert antenna.frequency_hz == 900e6


@pytest.mark.parametrize(("text", "hz"), [("2.4 GHz", 2.4e9), ("790-960", None), ("", None)])
def test_frequency(load, text, hz):
    assert load(pattern().replace("FREQUENCY 900", f"FREQUENCY {text}")).frequency_hz == hz


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace("GAIN 10 dBi\n", ""), "no GAIN line"),
        (lambda text: text.replace("dBi", "dB"), "line 3: the GAIN '10 dB'"),
        (lambda text: text.partition("VERTICAL")[0], "no VERTICAL block"),
        (lambda text: text.partition("300 3\n")[0], "has 300 points, but states 360"),
        (lambda text: text.replace("AL 360", "AL").partition("350 3.5")[0], "between 349 and 360"),
        (lambda text: text.replace("\n30 3\n", "\n30 -3\n"), "line 35: -3 dB is negative"),
        (lambda text: text.replace("\n30 3\n", "\n30 nan\n"), "line 35: '30 nan'"),
        (lambda text: text.replace("\n30 3\n", "\n29 3\n"), "29 comes twice"),
        (lambda text: text + text, "a second GAIN"),
        (lambda text: "", "not an MSI/Planet pattern"),
    ],
)
def test_faults_are_named(load, change, message):
    with pytest.raises(pc.InputError, match=message):
        load(change(pattern()))
