"""Each function of propcore.h, called from this process."""

import ctypes
import json
import re
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import propcore as pc
from embed_support import (
    HATA,
    INPUT,
    OK,
    OUTSIDE,
    PLUGIN,
    USAGE,
    Info,
    Library,
    Links,
    Signature,
    need_programs,
    run,
    terrain_of,
)
from propcore import embed
from propcore.registry import _loader, _lookup
from propcore.testing import _cases

UMA = {"environment": "uma", "frequency_hz": 3.5e9}
nan = np.nan


@pytest.fixture(scope="module")
def library():
    return Library()


@pytest.fixture(scope="module")
def hata(library):
    return library.open("okumura_hata", HATA)


@pytest.fixture
def own_registry(monkeypatch):
    """Keep what a test registers from the tests that visit every model."""
    registry = _loader.Registry()
    monkeypatch.setattr(_lookup, "REGISTRY", registry)
    monkeypatch.setattr("propcore.embed._request.REGISTRY", registry)


def test_the_exported_names_are_those_of_the_header(library):
    need_programs("nm", "readelf")
    declared = re.findall(
        r"^\w.*\b(propcore_\w+)\(", (embed.INCLUDE_DIR / "propcore.h").read_text(), re.M
    )
    exported = run("nm", "-D", "--defined-only", "--format=just-symbols", embed.LIBRARY).stdout
    assert sorted(exported.split()) == sorted(declared)
    assert "libpython" not in run("readelf", "-d", embed.LIBRARY).stdout


def _plain(resource):
    return resource.tolist() if isinstance(resource, np.ndarray) else str(resource)


# The library refuses scene models, which has a test of its own.
@pytest.mark.parametrize("name", [n for n, info in pc.models().items() if info.kind != "scene"])
def test_every_model_agrees_with_python(library, name):
    variants = _cases.variants(pc.model(name))
    for model in variants[:: max(len(variants) // 3, 1)]:
        choices = json.dumps(dict(model.parameters), default=_plain).encode()
        links = _cases.links_in_range(model, 50, np.random.default_rng(1))
        if model.info.has_sigma and np.ndim(
            sigma_db := model.sigma_db(**links, out_of_range="nan")
        ):
            links = {key: values[~np.isnan(sigma_db)] for key, values in links.items()}
        numbers = {key: values for key, values in links.items() if key != "profile"}
        profiles = list(map(terrain_of, links["profile"])) if "profile" in links else None
        quantities = ["loss_db"] + ["sigma_db"] * model.info.has_sigma
        for quantity in quantities + ["los_probability"] * model.info.has_los_probability:
            opened = library.open(name, choices, list(numbers), quantity)
            # A spread may be unpublished for a link whose loss is in range.
            policy = "raise" if quantity == "loss_db" else "nan"
            expected = getattr(model, quantity)(**links, out_of_range=policy)
            status, results, flags = library.evaluate(opened, *numbers.values(), profiles=profiles)
            assert status == (INPUT if np.isnan(expected).any() else OK), library.error
            assert_array_equal(flags != 0, np.isnan(expected))
            assert_array_equal(results, expected)
            if profiles is None:
                first = library.link(opened, *(values[0] for values in links.values()))
                first_status = INPUT if flags[0] else OK
                assert_allclose(first, (first_status, results[0]), rtol=0, atol=1e-9)
            library.c.propcore_close(opened)


@pytest.mark.parametrize("count", [0, 1, 2, 16, 1025, 5000])
@pytest.mark.parametrize("in_place", [False, True])
def test_loss_by_distance(library, hata, count, in_place):
    distance_m = np.linspace(1e3, 20e3, count)
    expected = pc.model("okumura_hata", **HATA).loss_db(distance_m)
    status, loss_db = library.loss_db(hata, distance_m, distance_m if in_place else None)
    assert status == OK
    assert_allclose(loss_db, expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize("shift", [-1, 1])
def test_a_partial_overlap_is_refused(library, hata, shift):
    values = np.full(12, 2e3)
    assert library.loss_db(hata, values[1:11], values[1 + shift : 11 + shift])[0] == USAGE
    assert "distance_m overlaps" in library.error
    assert (values == 2e3).all()


def test_a_scalar_may_lie_inside_the_results(library):
    model = library.open("okumura_hata", HATA, ["distance_m", "tx_height_m"])
    values = np.full(3000, 2e3)
    values[0] = 40
    expected = pc.model("okumura_hata", **HATA).loss_db(
        values, tx_height_m=40, out_of_range="ignore"
    )
    assert_array_equal(library.evaluate(model, values, values[0, ...], out=values)[1], expected)


@pytest.mark.parametrize(
    ("policy", "outside_status", "impossible_status"),
    [
        ("warn", OUTSIDE, INPUT),
        ("raise", INPUT, INPUT),
        ("nan", OUTSIDE, OUTSIDE),
        ("ignore", OK, INPUT),
    ],
)
def test_status_flags_and_values(library, policy, outside_status, impossible_status):
    model = library.open("okumura_hata", HATA | {"out_of_range": policy})
    near_db, far_db = pc.model("okumura_hata", **HATA).reference_loss_db([500, 5000])
    near_db = nan if policy == "nan" else near_db
    status, loss_db, flags = library.evaluate(model, [5000, 500, 0, nan, np.inf, 5000])
    assert (status, list(flags)) == (impossible_status, [0, 1, 2, 4, 2, 0])
    assert_allclose(loss_db, [far_db, near_db, nan, nan, nan, far_db])
    assert library.loss_db(model, [5000, 500])[0] == outside_status
    assert_allclose(library.link(model, 500), (outside_status, near_db))
    assert_allclose(library.link(model, -1), (impossible_status, nan))
    assert_allclose(library.link(model, nan), (OK, nan))


@pytest.mark.parametrize("in_place", [False, True])
def test_an_impossible_value_is_named_with_its_index(library, hata, in_place):
    distance_m = np.full(4000, 2e3)
    distance_m[[2500, 3900]] = -7.5, 0
    assert library.loss_db(hata, distance_m, distance_m if in_place else None)[0] == INPUT
    assert library.error.startswith("okumura_hata: distance_m[2500] = -7.5 is impossible: it must")


def test_an_impossible_scalar_has_no_index(library):
    model = library.open("tr38901", UMA, ["distance_m", "los"])
    assert library.evaluate(model, [100, 200], 0.5)[0] == INPUT
    assert library.error == "tr38901: los = 0.5 is impossible: it must be True or False"


def test_a_broken_rule_names_the_links_values(library, own_registry):
    pc.register(pc.define(lambda distance_m: np.log10(distance_m - 10), name="late_start"))
    assert library.loss_db(library.open("late_start", None), [20, 5])[0] == INPUT
    assert library.error == (
        "late_start: link [1], distance_m=5, is impossible: the formula has no finite value"
    )


def test_the_range_is_named(library, hata):
    assert library.loss_db(hata, [500, 5000, 30e3])[0] == OUTSIDE
    words = "okumura_hata: distance_m is outside the valid range (1000 m to 20000 m)"
    assert library.error == f"{words} for 2 of 3 links"
    assert library.link(hata, 500)[0] == OUTSIDE
    assert library.error == (
        f"{words}, or the link is outside the valid range (a loss of 0 dB to 100000 dB)"
    )
    slipped = library.open("okumura_hata", HATA | {"frequency_hz": 900})
    for distance_m in ([5000], [5000, 6000]):
        assert library.loss_db(slipped, distance_m)[0] == OUTSIDE
        assert "frequency_hz=900 is outside" in library.error
        assert "looks like MHz" in library.error


def test_each_thread_has_its_own_message(library, hata):
    library.link(hata, -1)
    seen = []

    def fail_differently():
        seen.append(library.error)
        library.link(hata, -2)
        seen.append(library.error)

    thread = threading.Thread(target=fail_differently)
    thread.start()
    thread.join()
    assert seen[0] == ""
    assert "= -2 " in seen[1]
    assert "= -1 " in library.error


@pytest.mark.parametrize(
    ("name", "parameters", "inputs", "words"),
    [
        ("okumura_hat", HATA, None, "Did you mean 'okumura_hata'?"),
        ("", HATA, None, "there is no model ''"),
        ("okumura_hata +", HATA, None, "there is no model ''"),
        ("okumura_hata", None, None, "needs frequency_hz, tx_height_m, rx_height_m"),
        ("okumura_hata", b"{'a': 1}", None, "not valid JSON: Expecting property name"),
        ("okumura_hata", b'{"frequency_hz": NaN}', None, "NaN is not a number"),
        ("okumura_hata", b'{"los": 1, "los": 0}', None, "'los' is given twice"),
        ("okumura_hata", b"\xff", None, "not UTF-8"),
        ("okumura_hata", b"[" * 100_000, None, "not valid JSON"),
        ("okumura_hata", 5, None, "must be an object"),
        ("okumura_hata", [HATA, HATA], None, "one object for each model"),
        ("okumura_hata", HATA | {"frequency": 1}, None, "Did you mean 'frequency_hz'?"),
        ("okumura_hata", HATA | {"self": 1}, None, "no parameter 'self'"),
        ("okumura_hata", HATA | {"frequency_hz": "900e6"}, None, "must be a real number"),
        ("okumura_hata", HATA | {"tx_height_m": -3}, None, "tx_height_m = -3 is impossible"),
        ("okumura_hata", HATA | {"tx_height_m": [30, 40]}, None, "tx_height_m is an array"),
        ("okumura_hata", HATA | {"é" * 3000: 1}, None, "no parameter 'éé"),
        ("okumura_hata", HATA, ["distance"], "Did you mean 'distance_m'?"),
        ("okumura_hata", HATA, ["distance_m"] * 2, "listed twice"),
        ("okumura_hata", HATA, ["environment"], "one choice for all links"),
        ("tr38901", UMA, None, "needs los"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_request_gives_a_status_and_a_message(library, name, parameters, inputs, words):
    status, model = library.try_open(name, parameters, inputs)
    assert (status, model.value) == (INPUT, None)
    assert words in library.error


@pytest.mark.parametrize(
    ("quantity", "words"), [("sigma", "'sigma_db'?"), ("sigma_db", "no published")]
)
def test_a_quantity_that_does_not_exist(library, quantity, words):
    assert library.try_open("okumura_hata", HATA, ["distance_m"], quantity)[0] == INPUT
    assert words in library.error


def test_null_pointers_and_foreign_structs(library, hata):
    c, by = library.c, ctypes.byref
    model, value = by(ctypes.c_void_p()), by(ctypes.c_double(2e3))
    address = ctypes.cast(value, ctypes.c_void_p)
    no_name = Signature(input_count=1, inputs=(ctypes.c_char_p * 1)())
    no_array = Links(count=1, inputs=(ctypes.c_void_p * 1)(), results=address)
    sigma = library.open("tr38901", UMA | {"los": True}, ["distance_m"], "sigma_db")
    for function, arguments, words in [
        (c.propcore_open, (None, None, model), "name is NULL"),
        (c.propcore_open, (b"x", None, None), "model is NULL"),
        (c.propcore_open_with, (b"x", None, None, model), "signature is NULL"),
        (c.propcore_open_with, (b"x", None, by(Signature(input_count=1)), model), "inputs is NULL"),
        (c.propcore_open_with, (b"x", None, by(no_name), model), "inputs[0] is NULL"),
        (c.propcore_open_with, (b"x", None, by(Signature(version=2)), model), "has version 2"),
        (c.propcore_loss_db, (None, 1, value, value), "model is NULL"),
        (c.propcore_loss_db, (hata, 1, None, value), "distance_m is NULL"),
        (c.propcore_loss_db, (hata, 1, value, None), "loss_db is NULL"),
        (c.propcore_loss_db, (sigma, 1, value, value), "another signature"),
        (c.propcore_evaluate, (hata, None), "links is NULL"),
        (c.propcore_evaluate, (hata, by(Links(size=8))), "PROPCORE_LINKS_INIT"),
        (c.propcore_evaluate, (hata, by(Links(count=1))), "results is NULL"),
        (c.propcore_evaluate, (hata, by(no_array)), "distance_m is NULL"),
        (c.propcore_evaluate_link, (hata, None, value), "inputs is NULL"),
        (c.propcore_evaluate_link, (hata, value, None), "result is NULL"),
        (c.propcore_describe, (None, by(Info())), "model is NULL"),
        (c.propcore_describe, (hata, by(Info(version=0))), "PROPCORE_INFO_INIT"),
    ]:
        assert function(*arguments) == USAGE
        assert words in library.error
    c.propcore_close(None)


def test_sums_and_excess_losses(library):
    entry = {"building": "traditional", "elevation_deg": 0}
    expected = (pc.model("okumura_hata", **HATA) + pc.model("p2109", **entry)).loss_db(5000)
    for parameters in (HATA | entry, [HATA, entry]):
        model = library.open("okumura_hata + P2109", parameters)
        assert library.link(model, 5000) == (OK, pytest.approx(expected, abs=1e-11))
    assert library.describe(model).name == b"okumura_hata + p2109"
    alone = entry | {"frequency_hz": 900e6}
    status, loss_db = library.loss_db(library.open("p2109", alone), [10, 20])
    assert (status, *loss_db) == (OK, *[pc.model("p2109", **alone).loss_db()] * 2)


def test_describe(library, hata):
    def facts(model):
        info = library.describe(model)
        return info.distance_is_slant, info.has_sigma, info.has_los_probability, info.calls_python

    assert facts(hata) == (0, 0, 0, 0)
    assert facts(library.open("free_space", {"frequency_hz": 1e9})) == (1, 0, 0, 0)
    assert facts(library.open("tr38901", UMA | {"los": False})) == (0, 1, 1, 0)
    assert library.describe(hata).warnings == b""


def test_a_model_that_the_host_registered(library, own_registry):
    @pc.register
    @pc.define
    def moody(distance_m):
        if np.any(distance_m == 13):
            raise KeyError("unlucky")
        return 30 * np.log10(distance_m)

    model = library.open("moody", None)
    assert library.describe(model).calls_python
    assert_allclose(library.loss_db(model, np.full(40_000, 100))[1], 60)
    assert library.link(model, 10) == (OK, 30)
    for distance_m in ([13], [10, 13]):
        status, loss_db = library.loss_db(model, distance_m)
        assert (status, np.isnan(loss_db).all()) == (PLUGIN, True)
        assert re.search("'moody' from .* raised KeyError: 'unlucky'", library.error)
