"""`@pc.define` makes a full model of a NumPy function, and `check_model` finds its faults."""

import math
import os
import pickle
import sys

import numpy as np
import pytest

import propcore as pc
from embed_support import install_plugin, plugin_source, run
from propcore.testing import check_model


@pc.define(valid={"distance_m": (10, 2000)}, sigma_db=6.0)
def acme_campus(distance_m, frequency_hz, exponent=3.1):
    """Campus model from the 2026 drive tests."""
    return 20 * np.log10(frequency_hz / 1e6) - 27.55 + 10 * exponent * np.log10(distance_m)


def test_it_is_a_full_model():
    campus = acme_campus.bind(frequency_hz=1e9, tx_height_m=10)
    assert campus.loss_db(100) == pytest.approx(94.45)
    grid_db = campus.loss_db([10, 100], exponent=[[2], [3]])
    np.testing.assert_allclose(grid_db, [[52.45, 72.45], [62.45, 92.45]])
    assert campus.range_m(loss_db=94.45) == pytest.approx(100)
    assert campus.sigma_db(100) == 6
    wall = pc.define(lambda walls=1: 5 * walls, name="wall")
    assert (campus + wall).loss_db(100, walls=2) == pytest.approx(104.45)
    assert campus.info.summary == "Campus model from the 2026 drive tests."
    with pytest.warns(pc.ValidityWarning, match="distance_m"):
        campus.loss_db(5)
    with pytest.raises(pc.InputError, match=r"distance_m\[1\] = 0"):
        campus.loss_db([10, 0])
    check_model(acme_campus)


def test_choices_and_states():
    @pc.define(
        choices={"season": ["summer", "winter"]},
        sigma_db=lambda los: np.where(los, 4, 8),
        los_probability=lambda distance_m: np.exp(-distance_m / 100),
    )
    def orchard(distance_m, los, season="summer"):
        return np.where(~los, 30, 20) * np.log10(distance_m) + (season == "summer")

    assert list(orchard.loss_db(10, los=[True, False], season="Winter")) == [20, 30]
    assert orchard.loss_db(10, los=False) == 31
    assert list(orchard.sigma_db(los=[True, False])) == [4, 8]
    assert orchard.los_probability(100) == pytest.approx(1 / math.e)
    check_model(orchard)


def test_the_function_cannot_change_the_callers_array():
    @pc.define
    def careless(distance_m):
        distance_m /= 1000
        return distance_m

    distance_m = np.array([1000.0, 2000.0])
    assert list(careless.loss_db(distance_m)) == [1, 2]
    assert list(distance_m) == [1000, 2000]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        (lambda distance_m: {}["key"], "raised KeyError: 'key'"),
        (lambda distance_m: math.log10(distance_m), "raised TypeError"),
        (lambda distance_m: distance_m[:-1], r"returned shape \(2,\) for input of shape \(3,\)"),
        (lambda distance_m: distance_m[:, None], r"returned shape \(3, 1\)"),
        (lambda distance_m: np.mean(distance_m), r"returned shape \(\)"),
        (lambda distance_m: distance_m[0], r"returned shape \(\)"),
        (lambda distance_m: [distance_m, 1], "raised ValueError"),
        (lambda distance_m: None, "returned values of type object"),
        (lambda distance_m: distance_m * 1j, "returned values of type complex128"),
    ],
)
def test_a_faulty_function_is_named(formula, words):
    with pytest.raises(pc.PluginError, match=f"the model 'faulty' from {__name__} {words}"):
        pc.define(formula, name="faulty").loss_db([10, 20, 30])


def test_a_reduction_is_caught_when_the_ends_agree_with_it():
    with pytest.raises(pc.PluginError, match=r"returned shape \(\)"):
        pc.define(lambda distance_m: np.min(distance_m), name="least").loss_db([10, 20, 10])


def test_a_masked_result_is_not_a_number():
    model = pc.define(lambda distance_m: np.ma.log10(distance_m - 15), name="masked")
    with pytest.raises(pc.InputError, match=r"link \[0\] .* no finite value"):
        model.loss_db([10, 25])


@pytest.mark.parametrize(
    ("formula", "options", "words"),
    [
        (lambda distance_m: 0, {"name": None}, "cannot name a model"),
        (lambda *values: 0, {}, "needs a name of its own"),
        (lambda distance_m, out=1: 0, {}, "cannot be called 'out'"),
        (lambda distance_m, city="big": 0, {}, "listed in choices"),
        (lambda distance_m: 0, {"valid": {"distance": (1, 2)}}, "Did you mean 'distance_m'"),
        (lambda distance_m: 0, {"valid": {"distance_m": (2, 1)}}, r"must be \(low, high\)"),
        (lambda distance_m: 0, {"distance": "3d"}, "'ground' or 'slant'"),
        (lambda distance_m: 0, {"sigma": 6}, "Did you mean 'sigma_db'"),
        (lambda distance_m: 0, {"sigma_db": -1}, "sigma_db must be"),
        (lambda distance_m: 0, {"sigma_db": "6"}, "sigma_db must be"),
        (lambda distance_m: 0, {"los_probability": 50}, "los_probability must be"),
        (lambda distance_m: 0, {"choices": {"city": ["big"]}}, "has no argument 'city'"),
        (lambda city="huge": 0, {"choices": {"city": ["big"]}}, "default of city"),
        (lambda city: 0, {"choices": {"city": "big"}}, "must be a list"),
        ("campus", {}, "takes a function"),
    ],
)
def test_a_wrong_declaration_fails_where_it_is_written(formula, options, words):
    with pytest.raises(pc.PluginError, match=words):
        pc.define(formula, **{"name": "wrong"} | options)


IN_OTHER_PROCESSES = """
import multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor
import numpy as np
import propcore as pc

def slope_db():
    return 25

@pc.define(sigma_db=lambda distance_m: 4.0)
def scripted(distance_m):
    return slope_db() * np.log10(distance_m)

def work(model):
    return model.loss_db(100.0)

if __name__ == "__main__":
    packaged = pc.model("packaged")
    with ProcessPoolExecutor(1, multiprocessing.get_context(sys.argv[1])) as pool:
        print(*pool.map(work, [scripted, packaged, packaged + scripted]))
"""


@pytest.mark.parametrize("method", ["spawn", "fork"])
def test_in_other_processes_from_a_script_and_a_package(tmp_path, method):
    install_plugin(tmp_path, "acme", plugin_source("packaged"))
    (tmp_path / "script.py").write_text(IN_OTHER_PROCESSES)
    assert run(sys.executable, tmp_path / "script.py", method).stdout == "50.0 100.0 150.0\n"


def test_a_process_without_the_plugin_says_which_it_needs(tmp_path):
    install_plugin(tmp_path, "acme", plugin_source("packaged"))
    save = "import acme, pickle; pickle.dump(acme.packaged, open('model.pickle', 'wb'))"
    run(sys.executable, "-c", save, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    with pytest.raises(pc.PluginError, match="'packaged' needs the plugin acme"):
        pickle.loads((tmp_path / "model.pickle").read_bytes())


def law_db(distance_m):
    return 30 * np.log10(distance_m)


def bent_db(distance_m):
    return law_db(distance_m) + (1 if distance_m >= 70 else 0)


_calls = iter(range(10**9))


@pytest.mark.parametrize(
    ("formula", "reference", "words"),
    [
        (lambda distance_m: law_db(distance_m) + 1e-7, law_db, "differs from its reference"),
        (lambda distance_m: law_db(distance_m) + (distance_m > 70), bent_db, "'distance_m': 70.0"),
        (lambda distance_m: distance_m - np.min(distance_m), None, "differs"),
        (lambda distance_m: law_db(distance_m) + 1e-12 * np.size(distance_m), None, "other links"),
        (lambda distance_m: law_db(distance_m) + next(_calls), None, "differs"),
        (lambda distance_m: law_db(distance_m - 50), None, "declare the limit"),
    ],
    ids=["offset", "breakpoint", "mixes links", "block size", "keeps state", "not finite in range"],
)
def test_check_model_catches(formula, reference, words):
    model = pc.define(formula, name="faulty", valid={"distance_m": (10, 100)}, reference=reference)
    with pytest.raises(AssertionError, match=words):
        check_model(model)


@pytest.mark.parametrize(
    ("formula", "own"),
    [
        (lambda distance_m, frequency_mhz=900: distance_m, "frequency_hz"),
        (lambda distance_km: distance_km, "distance_m"),
        (lambda distance_m, tx_height_ft=100: distance_m, "tx_height_m"),
    ],
)
def test_a_link_parameter_in_another_unit_is_refused(formula, own):
    with pytest.raises(pc.PluginError, match=f"take {own} in place of"):
        pc.define(formula, name="other_units")


def test_true_is_a_probability_but_no_loss():
    model = pc.define(
        lambda distance_m: distance_m > 5,
        name="flag",
        los_probability=lambda distance_m: distance_m < 5,
    )
    assert model.los_probability([1, 9]).tolist() == [1, 0]
    with pytest.raises(pc.PluginError, match="type bool"):
        model.loss_db([1, 9])
