"""The profile files of ITU-R Study Group 3."""

import pytest

import propcore as pc
from propcore.geometry._sg3 import is_sg3, read_sg3

MARKED = """ridge
Tx LAT:,47.5
Tx LON:,8.25
Rx LAT:,
Rx LON:,
First Point TX or RX:,T
Tx site name:,Zürich
#
{Begin of Meteorology}
Average annual values dN (N-units/km):,41
Average annual sea-level surface refractivity No (N-units):,318.5
{End of meteorology}
Distance from first point,Gnd hgt a.m.s.l.,Coverage Code,Ground cover height,Radio Met Code
{Begin of Profile}
Number of Points:,3
0,540.5,4,20,4
1.1,610,2,0,3
4.35,0,1,0,1
{End of Profile}
{Begin of Measurements}
95.3,60,,7,2,,,,,,,,30,,10,,61.5,117.25
{End of Measurements}
"""
PLAIN = """NORTH HILL [NH],GB,
52.0,1.25,14
19,61,
SOUTH HILL [SH],GB,
51.98,1.25,23
233,30,
1300
0,29.5,52.0,1.25,3
1.1,31,51.99,1.25,3
2.2,236.75,51.98,1.25,3
"""


@pytest.fixture
def read(tmp_path):
    def write_and_read(text, encoding="utf-8"):
        (tmp_path / "path.csv").write_bytes(text.encode(encoding))
        return read_sg3(tmp_path / "path.csv")

    return write_and_read


def test_marked_layout(read):
    file = read(MARKED)
    assert file.profile == pc.Profile(
        [540.5, 610, 0],
        distance_m=[0, 1100, 4350],
        clutter_m=[20, 0, 0],
        zone=["inland", "coastal", "sea"],
    )
    assert file.cover == ["urban", "open", "water"]
    assert file.link == {
        "tx_latitude_deg": 47.5,
        "tx_longitude_deg": 8.25,
        "refractivity_lapse_n_per_km": 41,
        "refractivity_n": 318.5,
    }
    assert file.measurements == [
        {
            "frequency_hz": 95.3e6,
            "tx_height_m": 60,
            "rx_height_m": 7,
            "polarization": "vertical",
            "erp_dbw": 30,
            "time_percent": 10,
            "field_dbuv_m": 61.5,
            "loss_db": 117.25,
        }
    ]


def test_a_profile_from_the_receiver_is_turned_round(read):
    file = read(MARKED.replace("RX:,T", "RX:,R"))
    assert file.starts_at_receiver
    assert file.profile == pc.Profile(
        [0, 610, 540.5],
        distance_m=[0, 3250, 4350],
        clutter_m=[0, 0, 20],
        zone=["sea", "coastal", "inland"],
    )
    assert file.cover == ["water", "open", "urban"]


def test_plain_layout(read):
    file = read(PLAIN)
    assert file.profile == pc.Profile([29.5, 31, 236.75], distance_m=[0, 1100, 2200])
    assert file.link == {
        "frequency_hz": 1300e6,
        "tx_latitude_deg": 52,
        "tx_longitude_deg": 1.25,
        "tx_gain_dbi": 14,
        "tx_height_m": 61,
        "rx_latitude_deg": 51.98,
        "rx_longitude_deg": 1.25,
        "rx_gain_dbi": 23,
        "rx_height_m": 30,
    }


@pytest.mark.parametrize("text", [MARKED, PLAIN])
@pytest.mark.parametrize(
    ("old", "new", "encoding"),
    [
        ("\n", "\r", "cp1252"),
        ("\n", ",,,\r\n", "utf-8-sig"),
        ("\n", "\n\n", "utf-8"),
        (",", "\t", "utf-16"),
        (",", " ; ", "utf-8"),
    ],
)
def test_as_other_programs_save_it(read, text, old, new, encoding):
    assert read(text.replace(old, new), encoding) == read(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MARKED.replace("1.1,610", "1.1,6l0"), "line 17: the ground height in column 2 is '6l0'"),
        (MARKED.replace("1.1,610", "5,610"), "line 18: the distance 4.35 is not beyond"),
        (MARKED.replace("0,540.5", "0.2,540.5"), "line 16: the first distance must be 0"),
        (MARKED.replace("2,0,3", "2,,3"), "line 17: the cover height in column 4 is missing"),
        (MARKED.replace("2,0,3", "2,0,2"), r"line 17: the zone in column 5 is 2.*1 \(sea\)"),
        (MARKED.replace("Points:,3", "Points:,4"), "line 15: 4 rows are announced, but 3 follow"),
        (MARKED.replace("RX:,T", "RX:,"), "line 6: the first point must be T or R"),
        (MARKED.partition("4.35")[0], "line 14: .* cut short"),
        (MARKED + MARKED, "a second profile"),
        (MARKED.replace(",", ";").replace("1.1", "1,1"), "line 17: .* decimal point"),
        (PLAIN.partition("2.2,")[0], "line 9: the profile ends at 51.99.* cut short"),
        (PLAIN.partition("6.75")[0], "line 10: the last point is incomplete"),
        ("distance_m,elevation_m\n0,1\n5,2\n", "not a Study Group 3 profile"),
    ],
)
def test_faults_are_named(read, text, words):
    with pytest.raises(pc.InputError, match=words):
        read(text)


def test_a_table_of_points_is_not_taken_for_one():
    assert not is_sg3("distance_km,elevation_m\n" + "".join(f"{k},5\n" for k in range(20)))


def test_published_files(shared):
    paths = sorted(shared.glob("conformance/p1*/profiles/*.csv"))
    files = [read_sg3(path) for path in paths]
    assert len(files) == 24 + 19
    assert sum(len(file.measurements) for file in files) == 52 + 63
    assert sum(file.starts_at_receiver for file in files) == 3
