"""`Profile`, and how profiles and resources reach a model."""

import gc
import json
import pickle
import weakref
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import propcore as pc
from cli_support import command  # noqa: F401
from propcore import kit
from propcore.testing import check_model

RADIO = {"frequency_hz": 900e6, "tx_height_m": 30, "rx_height_m": 2}
RIDGE = pc.Profile([100, 180, 90], spacing_m=500, clutter_m=[0, 5, 0], zone="Coastal")
ROWS = np.random.default_rng(0).uniform(0, 200, (300, 12))
edge = pc.model("knife_edge", **RADIO)


@pytest.mark.parametrize(
    ("elevation_m", "options", "words"),
    [
        ([1, np.nan, 3], {"spacing_m": 1}, r"elevation_m\[1\] = nan is a void"),
        ([[1, 2], [1, -32768]], {"spacing_m": 1}, r"elevation_m\[1, 1\] = -32768.0 is a void"),
        (np.ma.masked_equal([1, 2], 2), {"spacing_m": 1}, r"elevation_m\[1\] = nan"),
        ([1], {"spacing_m": 1}, "two points or more"),
        ([[1, 2], [1, 2, 3]], {"spacing_m": 1}, "make a list of profiles"),
        (["1", "2"], {"spacing_m": 1}, "real numbers"),
        ([1, 2], {}, "either spacing_m"),
        ([1, 2], {"spacing_m": 1, "distance_m": [0, 1]}, "either spacing_m"),
        ([1, 2], {"spacing_m": 0}, "spacing_m = 0.0 must be above 0"),
        ([1, 2], {"spacing_m": [1, 2]}, "one value for each profile"),
        ([1, 2], {"distance_m": [5, 6]}, r"distance_m\[0\] = 5.0 must be 0"),
        ([1, 2, 3], {"distance_m": [0, 6, 6]}, r"distance_m\[2\] = 6.0 must be greater"),
        ([1, 2, 3], {"distance_m": [0, 6]}, "one value for each point"),
        ([1, 2], {"spacing_m": 1, "clutter_m": [0, -1]}, r"clutter_m\[1\]"),
        ([1, 2], {"spacing_m": 1, "zone": ["sea", "see"]}, r"zone\[1\] = 'see' is unknown.*sea"),
    ],
)
def test_bad_terrain_is_named(elevation_m, options, words):
    with pytest.raises(pc.InputError, match=words):
        pc.Profile(elevation_m, **options)


def test_a_profile_cannot_change():
    elevation_m = np.array([1.0, 2, 3])
    profile = pc.Profile(elevation_m, distance_m=[0, 10, 20])
    elevation_m[1] = 500
    assert (profile.elevation_m[1], profile.spacing_m, profile.length_m) == (2, 10, 20)
    with pytest.raises(ValueError, match="read-only"):
        profile.elevation_m[1] = 500
    with pytest.raises(AttributeError):
        profile.spacing_m = 3
    assert pc.Profile(elevation_m, distance_m=[0, 9, 20]).spacing_m is None


@pytest.mark.parametrize("profile", [RIDGE, pc.Profile(ROWS, spacing_m=90)[::-7], [RIDGE, RIDGE]])
def test_a_bound_profile_survives_pickling_and_repr(profile):
    model = edge.bind(profile=profile)
    for copy in (pickle.loads(pickle.dumps(model)), eval(repr(model))):
        assert copy == model
        assert_array_equal(copy.loss_db(), edge.loss_db(profile))
    assert model != edge.bind(profile=pc.Profile([100, 181, 90], spacing_m=500))


def test_batches_lists_and_threads_agree_with_single_profiles():
    spacing_m = np.linspace(30, 900, len(ROWS))
    singles = [pc.Profile(row, spacing_m=s) for row, s in zip(ROWS, spacing_m, strict=True)]
    batch = pc.Profile(np.asfortranarray(ROWS), spacing_m=spacing_m)
    expected = [edge.loss_db(profile) for profile in singles]
    assert list(batch) == singles
    assert_array_equal(edge.loss_db(batch, workers=2), expected)
    assert_array_equal(edge.loss_db(singles), expected)
    grid = edge.loss_db(batch[:, None], rx_height_m=[2, np.nan, 2])
    assert_array_equal(grid.T, [expected, np.full(300, np.nan), expected])
    assert edge.reference_loss_db(batch[:3]) == pytest.approx(expected[:3], abs=1e-9)


def test_prefixes_are_the_shorter_paths():
    prefixes = pc.Profile(ROWS[:2], spacing_m=90)._prefixes()
    cut = [[pc.Profile(row[:n], spacing_m=90) for n in range(2, 13)] for row in ROWS[:2]]
    assert_array_equal(edge.loss_db(prefixes), edge.loss_db(cut))
    assert prefixes[1][3] == cut[1][3]


@pytest.mark.parametrize("value", [1e14, np.array([1e14]), [RIDGE, 1e14], "path.csv", ROWS[0]])
def test_a_number_is_never_a_profile(value):
    for call in (edge.loss_db, edge.bind, edge.in_range):
        with pytest.raises(pc.InputError, match=r"must be a pc\.Profile"):
            call(profile=value)


def test_the_distance_is_the_profiles_own():
    with pytest.raises(pc.InputError, match="distance_m cannot be given"):
        edge.loss_db(1000.0, profile=RIDGE)
    with pytest.raises(pc.InputError, match="needs profile"):
        edge.loss_db()
    with pytest.raises(pc.InputError, match="has no range_m"):
        edge.range_m(loss_db=140, profile=RIDGE)
    with pytest.raises(pc.InputError, match=r"distance_m=profile\.length_m"):
        pc.model("free_space").loss_db(profile=RIDGE)
    gas = pc.model("p676_gas", frequency_hz=20e9)
    link = edge.bind(frequency_hz=20e9)
    assert (gas + link).loss_db(RIDGE) == pytest.approx(link.loss_db(RIDGE) + gas.loss_db(1000))
    with pytest.raises(pc.InputError, match="disagree on profile"):
        edge.bind(profile=RIDGE) + edge.bind(profile=pc.Profile([1, 2], spacing_m=1))


def test_a_python_function_gets_each_profile():
    seen = []

    @pc.define(valid={"distance_m": (100, 5e3)})
    def hills(profile, distance_m, tx_height_m):
        seen.append(profile)
        return distance_m / 10 + profile.elevation_m.max() - tx_height_m

    other = pc.Profile([0, 7, 3], distance_m=[0, 1, 200])
    assert hills.loss_db([RIDGE, other], tx_height_m=10).tolist() == [270, 17]
    assert seen == [RIDGE, other]
    assert hills.info.kind == "profile"
    with pytest.warns(pc.ValidityWarning, match="distance_m is outside"):
        hills.loss_db(pc.Profile([0, 0], spacing_m=50), tx_height_m=10)
    check_model(hills, links=5)
    with pytest.raises(pc.PluginError, match="for one profile, not a real number"):
        pc.define(lambda profile: profile.elevation_m, name="wrong").loss_db(RIDGE)


def test_another_kind_of_model_may_have_a_choice_called_profile():
    @pc.define(choices={"profile": ["low", "high"]})
    def wall(profile="low"):
        return 3.0 if profile == "low" else 9.0

    assert (wall + wall.bind(profile="high")).loss_db() == 12
    assert wall.reference_loss_db(profile="high") == 9


def test_a_model_with_thousands_of_variants_lists_each_option_once():
    @pc.define(choices=dict.fromkeys("abc", range(10)))
    def table(a=3, b=0, c=0):
        return a + b + c

    assert len(table.info.variants) == 1 + 3 * 9
    assert {"a": 3, "b": 0, "c": 9} in table.info.variants
    assert len(table.bind(a=1).info.variants) == 100


def test_a_model_keeps_its_resource_alive_and_loads_the_default_late():
    loaded = []

    def load(value):
        if value is None:
            raise pc.InputError("give curves")
        array = np.full(3, float(value))
        loaded.append(weakref.ref(array))
        return array

    curves = kit.Resource("curves", "", load)

    @kit.declare(reference=lambda curves: curves[0], kind="excess", parameters=[curves])
    def address():
        return kit.Form(kit.add(left="curves", right=0))

    assert address.info.parameters["curves"].kind == "resource"
    with pytest.raises(pc.InputError, match="address: give curves"):
        address.loss_db()
    model = address.bind(curves=7)
    gc.collect()
    assert model.loss_db(out_of_range="ignore") == loaded[0]().ctypes.data
    assert (model.reference_loss_db(), model.parameters["curves"]) == (7, 7)


def test_the_commands_take_a_profile_file(command, tmp_path):  # noqa: F811
    (tmp_path / "path.csv").write_text("distance_m,elevation_m\n0,100\n500,185\n1000,90\n")
    radio = "--frequency 900MHz --tx-height 30 --rx-height 2"
    done = command(f"compare knife_edge free_space {radio} --profile path.csv --format json")
    losses_db = [model["rows"][0]["loss_db"] for model in json.loads(done.out)["models"]]
    free_db = pc.model("free_space", **RADIO).loss_db(1000)
    assert losses_db == pytest.approx([edge.loss_db(RIDGE), free_db])
    assert "needs profile" in command(f"loss knife_edge {radio}").err
    assert "terrain profile" in command("info knife_edge").out
    assert "lee_point_to_point" in command("models --distance 5km").out
    assert "lee_point_to_point" not in command("models --distance 50km").out


def test_a_study_without_terrain_refuses_a_profile_model(command, tmp_path):  # noqa: F811
    example = (Path(__file__).parents[1] / "examples/urban_macro.toml").read_text()
    (tmp_path / "flat.toml").write_text(
        example.replace('"tr38901"\nenvironment = "uma"', '"durkin"')
    )
    assert "durkin needs terrain" in command("run flat.toml --out result").err
