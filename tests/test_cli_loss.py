import csv
import io
import json

import numpy as np
import pytest

import propcore as pc
from cli_support import HATA, command
from model_support import assert_same_db, hata, hata_db
from propcore.report._curves import Curve, curves_figure

pytestmark = pytest.mark.usefixtures(command.__name__)
UMA = "tr38901 --environment uma --frequency 3.5GHz --distance 200m"


@pytest.fixture
def rows(command):
    def run(line):
        done = command(f"{line} --format json")
        assert done.status == 0, done.err
        result = json.loads(done.out, parse_constant=pytest.fail)
        return result["rows"] if "rows" in result else [m["rows"] for m in result["models"]]

    return run


def column(rows, name="loss_db"):
    return [row[name] for row in rows]


def test_a_table_marks_rows_outside_the_range_and_the_warning_is_one_line(command):
    done = command(f"loss {HATA} --distance 500m,5km")
    assert done.status == 0
    assert done.out.splitlines() == [
        "distance_m  loss_db",
        "       500  113.17*",
        "      5000  146.94",
        "* outside the model's valid range",
    ]
    assert done.err == (
        "warning: okumura_hata: distance_m is outside the valid range (1000 m to 20000 m) "
        "for 1 of 2 links\n"
    )


@pytest.mark.parametrize(
    "line",
    [
        f"{HATA} --distance 5km",
        f"{HATA} --distance-m 5000",
        f"{HATA} --distance_m=5e3",
        f"{HATA} distance='5 km'",
        f"--environment Medium-City distance_m=5km {HATA}",
        "okumura_hata:frequency=9e+8,tx_height_m=50,rx-height=150cm,distance=5km",
    ],
)
def test_ways_to_give_a_parameter(rows, line):
    assert rows(f"loss {line}") == [
        {"distance_m": 5000, "loss_db": pytest.approx(hata_db(5000)), "in_range": True}
    ]


@pytest.mark.parametrize(
    ("line", "states"),
    [
        (f"{UMA} --los", [True]),
        (f"--los {UMA}", [True]),
        (f"--no-los {UMA}", [False]),
        (f"{UMA} --los False", [False]),
        (f"{UMA} los=no", [False]),
        (f"{UMA} --los true,false", [True, False]),
    ],
)
def test_ways_to_give_the_state(rows, line, states):
    expected = pc.model("tr38901", environment="uma", frequency_hz=3.5e9).loss_db(200, los=states)
    assert_same_db(column(rows(f"loss {line}")), expected)


@pytest.mark.parametrize(
    ("values", "expected_m"),
    [
        ("1km,2km", [1e3, 2e3]),
        ("1km..16km --points 5", [1e3, 2e3, 4e3, 8e3, 16e3]),
        ("1km..16km --points 4 --linear", [1e3, 6e3, 11e3, 16e3]),
        ("9000..1000,20000 --points 3", [9e3, 3e3, 1e3, 20e3]),
    ],
)
def test_lists_and_ranges(rows, values, expected_m):
    found = rows(f"loss {HATA} --distance {values}")
    assert column(found, "distance_m") == expected_m
    assert_same_db(column(found), hata_db(expected_m))


def test_several_lists_give_every_combination(command):
    link = "--distance 1km,2km --frequency 900MHz --tx-height 30,60,300 --rx-height 1.5"
    table = list(csv.DictReader(io.StringIO(command(f"loss okumura_hata {link} --format CSV").out)))
    assert list(table[0]) == ["tx_height_m", "distance_m", "loss_db", "in_range"]
    assert column(table, "in_range") == ["true"] * 4 + ["false"] * 2
    expected = hata_db([1e3, 2e3], tx_height_m=[[30], [60], [300]]).ravel()
    assert_same_db([float(cell) for cell in column(table)], expected)


def test_a_missing_loss_is_null_or_empty(command, rows):
    line = f"loss {HATA} --distance 0,500m,1km --out-of-range nan"
    assert column(rows(line)) == [None, None, pytest.approx(hata_db(1e3))]
    assert command(f"{line} --format csv").out.splitlines()[2] == "500.0,,false"
    assert command(line).out.splitlines()[2].split() == ["500", "-*"]


def test_a_list_parameter_is_one_value(rows):
    model = pc.model("multi_slope", exponents=[2, 3, 4], breakpoints_m=[100, 1e3], frequency_hz=1e9)
    for own in (
        "multi_slope --exponents 2,3,4 --breakpoints 100m,1km",
        "multi_slope:exponents=2,3,4,breakpoints_m=100m,1km",
    ):
        found = rows(f"loss {own} --frequency 1GHz --distance 2km")
        assert_same_db(column(found), [model.loss_db(2e3)])


def test_a_sum(rows):
    expected = (hata() + pc.model("p2109", building="traditional", elevation_deg=-5)).loss_db(5e3)
    link = "--tx-height 50 --rx-height 1.5 --distance 5km"
    for model in (
        "okumura_hata+p2109 --building traditional --elevation -5deg --frequency 900MHz",
        "okumura_hata:frequency=900MHz+p2109:building=traditional,elevation=-5 --frequency 1GHz",
    ):
        assert_same_db(column(rows(f"loss {model} {link}")), [expected])


def test_a_plugins_parameters_are_options(rows):
    @pc.register
    @pc.define(choices={"wet": [False, True]})
    def orchard(distance_m, rate_db_per_m, wet=False):
        return distance_m * rate_db_per_m * (1 + wet)

    assert column(rows("loss orchard --distance 100 --rate 200dB/km --wet")) == [40]
    assert column(rows("loss orchard --no-wet --distance 100 --rate-db-per-m 0.2")) == [20]


def test_compare_shares_what_each_model_takes_and_a_models_own_value_wins(command, rows):
    line = f"compare free_space okumura_hata:environment=medium_city {HATA} environment=open"
    free, city, country = map(column, rows(f"{line} --distance 1km,30km"))
    assert_same_db(free, pc.model("free_space", frequency_hz=900e6).loss_db([1e3, 30e3]))
    assert_same_db(city, hata_db([1e3, 30e3]))
    assert_same_db(country[0], hata(environment="open").loss_db(1e3))
    last = command(f"{line} --distance 30km").out.splitlines()[2].split()
    assert last == ["30000", f"{free[1]:.2f}", f"{city[1]:.2f}*", f"{country[1]:.2f}*"]
    table = csv.DictReader(io.StringIO(command(f"{line} --distance 1km --format csv").out))
    assert column(table, "model") == line.split()[1:4]


@pytest.mark.parametrize(
    ("option", "start"),
    [
        ("-o a.csv", b"distance_m,loss_db"),
        ("--output a.JSON", b"{"),
        ("-o a.txt", b"distance_m  "),
        ("--format csv -o a.dat", b"distance_m,loss_db"),
        ("--plot a.png", b"\x89PNG"),
        ("-o a.svg", b"<?xml"),
        ("--plot a.pdf", b"%PDF"),
    ],
)
def test_files(command, tmp_path, option, start):
    done = command(f"loss {HATA} --distance 1km..20km {option}")
    (path,) = tmp_path.iterdir()
    assert done == (0, "", f"wrote {path.name}\n")
    assert path.read_bytes().startswith(start)


def test_a_plot_has_a_curve_for_each_model_and_each_other_value(command, monkeypatch):
    figures = []
    monkeypatch.setattr("propcore.report._style.save_figure", lambda f, _: figures.append(f))
    link = "--frequency 900MHz --tx-height 30m,60m --rx-height 1.5 --distance 20km..1km"
    assert command(f"compare okumura_hata free_space {link} --plot a.png").status == 0
    lines = {line.get_label(): line for line in figures[0].axes[0].lines}
    distance_m, loss_db = lines["okumura_hata, tx height 60 m"].get_data()
    assert (distance_m[0], distance_m[-1]) == (1e3, 20e3)
    assert_same_db(loss_db, hata_db(distance_m, tx_height_m=60))
    assert len(figures[0].legends[0].texts) == 4


def test_a_curve_is_solid_only_inside_its_range_and_has_no_gap():
    x = np.arange(1.0, 7)
    curve = Curve("$5 or $^", x, 10 * x, (x > 1) & (x < 6))
    look = {"title": "$a^$", "subtitle": "", "quantity": "Distance", "unit": "m"}
    figure = curves_figure([curve], logarithmic=True, **look)
    figure.savefig(io.BytesIO())  # Would fail if the texts were read as formulas.
    dashed, solid, _key = figure.axes[0].lines
    assert (dashed.is_dashed(), solid.is_dashed()) == (True, False)
    assert_same_db(solid.get_ydata(), [np.nan, 20, 30, 40, 50, np.nan])
    assert_same_db(dashed.get_ydata(), [10, 20, np.nan, np.nan, 50, 60])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("okumura_hatta", "Did you mean 'okumura_hata'"),
        ("--distance 1km --los", "name a model"),
        ("okumura_hata+", "write a sum as"),
        ("okumura_hata:open", "as name=value"),
        ("okumura_hata:tx_height=30,40", "several values of tx_height_m"),
        ("okumura_hata:distance=1km --distance 1km,2km", "distance_m varies"),
        (HATA, "okumura_hata needs distance_m"),
        (f"{HATA} free_space", "loss takes one model"),
        (f"{HATA} 5km", "'5km' is not a model"),
        (f"{HATA} --distanse 1km", "Did you mean 'distance_m'"),
        (f"{HATA} --distance 1km --distance-m 5", "given twice"),
        (f"{HATA} --distance 1km --distance 2km", "given twice"),
        (f"{HATA} --distance 1km --environment", "environment needs a value"),
        (f"{HATA} --distance 1km --environment '[/bold]:smile:'", "'[/bold]:smile:' is unknown"),
        (f"{HATA} --distance 1MHz", "distance_m takes m, km"),
        (f"{HATA} --distance nan", "not a number"),
        (f"{HATA} --distance 1km,", "not a number"),
        (f"{HATA} --distance 1km..", "not a number"),
        (f"{HATA} --distance 1km...5km", "two dots"),
        (f"{HATA} --distance 1..20km", "give every number its unit"),
        (f"{HATA} --distance 1,5km", "give every number its unit"),
        (f"{HATA} --distance 1km,-2km", "distance_m[1] = -2000 is impossible"),
        (f"{HATA} --distance 50 --out-of-range raise", "outside the valid range"),
        (f"{HATA} --distance 1km..2km --points 1", "--points"),
        (f"{HATA} --distance 1km..2km --points 99999999999", "the command takes 1000000"),
        (f"{HATA} --distance 1km..2km --points 9000", "--format csv"),
        (f"{HATA} --distance 1km --plot a.png", "a parameter that varies"),
        (f"{HATA} --distance 1km,2km --plot a.bmp", "must end in .png"),
        (f"{HATA} --distance 1km -o a.xlsx", "give --format"),
        (f"{HATA} --distance 1km -o absent/a.csv", "cannot write absent/a.csv"),
        (f"{HATA} --distance 1km,2km --plot absent/a.png", "cannot write absent/a.png"),
        (f"{UMA} los=maybe", "true or false"),
    ],
)
def test_a_mistake_is_one_line_and_leaves_nothing(command, tmp_path, line, message):
    done = command(f"loss {line}")
    assert done.status in (1, 2)
    assert (done.out, done.err.count("\n"), list(tmp_path.iterdir())) == ("", 1, [])
    assert done.err.startswith("error: ")
    assert message in done.err
