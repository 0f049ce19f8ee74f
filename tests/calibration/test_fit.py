"""pc.fit on readings whose truth is known."""

import json
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import propcore as pc

LAW = ["reference_loss_db", "exponent"]
LINK = {"frequency_hz": 900e6, "tx_height_m": 50, "rx_height_m": 1.5}
STORED = Path(__file__).parents[1] / "data" / "stored" / "model-1.json"


def readings(count=2000, sigma_db=8, span_m=(10, 5000), seed=1):
    random = np.random.default_rng(seed)
    distance_m = np.exp(random.uniform(*np.log(span_m), count))
    return distance_m, 40 + 35 * np.log10(distance_m) + random.normal(0, sigma_db, count)


def shadowed(count=1500, decorrelation_m=60, seed=2):
    random = np.random.default_rng(seed)
    x_m, y_m = random.uniform(-500, 500, (2, count))
    apart_m = np.hypot(x_m - x_m[:, None], y_m - y_m[:, None])
    field_db = (
        8 * np.linalg.cholesky(np.exp(-apart_m / decorrelation_m)) @ random.normal(size=count)
    )
    distance_m = np.hypot(x_m, y_m)
    return 40 + 35 * np.log10(distance_m) + field_db, {
        "distance_m": distance_m,
        "x_m": x_m,
        "y_m": y_m,
    }


def test_a_power_law_is_ordinary_least_squares():
    distance_m, loss_db = readings()
    fit = pc.fit("log_distance", loss_db, LAW, distance_m=distance_m)
    line = stats.linregress(10 * np.log10(distance_m), loss_db)
    assert_allclose(list(fit.parameters.values()), [line.intercept, line.slope], rtol=1e-6)
    low, high = fit.intervals["exponent"]
    assert (high - low) / 2 == pytest.approx(1.96 * line.stderr, rel=0.05)
    assert_allclose(fit.residuals_db, loss_db - fit.model.loss_db(distance_m), atol=1e-9)
    assert fit.sigma_db == pytest.approx(fit.residuals_db.std())
    assert fit.rmse_db > fit.in_sample_rmse_db


def test_the_offset_and_slope_go_on_any_model_and_its_sigma_is_replaced():
    distance_m, _ = readings(span_m=(1700, 16e3))
    lee = pc.model("lee", environment="tokyo", **LINK)
    noise_db = np.random.default_rng(0).normal(0, 3, 2000)
    loss_db = lee.loss_db(distance_m) + 6 - 4 * np.log10(distance_m / 1e3) + noise_db
    fit = pc.fit(lee, loss_db, distance_m=distance_m, pivot_m=1e3)
    assert fit.parameters == pytest.approx({"offset_db": 6, "extra_slope_db": -4}, abs=0.5)
    assert lee.sigma_db(2000) == 8
    assert fit.model.sigma_db(2000) == fit.sigma_db == pytest.approx(3, abs=0.1)
    other = pc.model("tr38901_o2i", building="low_loss", indoor_distance_m=5)
    both_db = np.hypot(fit.sigma_db, other.sigma_db(frequency_hz=900e6))
    for total in (fit.model + other, other + fit.model):
        assert total.sigma_db(2000, out_of_range="ignore") == pytest.approx(both_db)
    again = pc.fit(fit.model, loss_db, distance_m=distance_m)
    assert again.model.name == "lee + tuning"
    assert again.parameters == pytest.approx(fit.parameters, abs=1e-3)


WALLS = np.random.default_rng(3).integers(0, 4, (2, 400))


@pytest.mark.parametrize(
    ("name", "inputs", "truth"),
    [
        ("lee", {"environment": "suburban", **LINK}, {"mile_loss_db": 118, "slope_db": 33}),
        (
            "dual_slope",
            {"frequency_hz": 2e9},
            {"near_exponent": 2.2, "far_exponent": 4.5, "breakpoint_m": 6000},
        ),
        (
            "keenan_motley",
            {"brick_walls": WALLS[0], "concrete_walls": WALLS[1]},
            {"brick_loss_db": 4, "concrete_loss_db": 13},
        ),
    ],
)
def test_named_parameters_are_recovered(name, inputs, truth):
    inputs = inputs | {"distance_m": np.geomspace(1700, 16e3, 400)}
    fit = pc.fit(name, pc.model(name).loss_db(**inputs, **truth), list(truth), **inputs)
    assert fit.parameters == pytest.approx(truth, rel=1e-4)
    assert fit.rmse_db < 1e-3


def test_a_wall_cannot_have_a_gain():
    distance_m, loss_db = readings(400, 1)
    model = pc.model("log_distance") + pc.model("obstacles", wood_walls=WALLS[0])
    fit = pc.fit(model, loss_db - 2 * WALLS[0], [*LAW, "wood_loss_db"], distance_m=distance_m)
    assert fit.parameters["wood_loss_db"] == pytest.approx(0, abs=1e-9)
    with pytest.raises(pc.InputError, match="wood_loss_db is given"):
        pc.model("obstacles").loss_db(wood_walls=1)


def test_a_profile_model_is_tuned_on_its_paths():
    profiles = [pc.Profile(np.zeros(20), spacing_m=k * 50) for k in range(2, 14)]
    model = pc.model("bullington", **LINK)
    fit = pc.fit(model, model.loss_db(profile=profiles) + 7, profile=profiles)
    assert fit.model.loss_db(profiles[3]) == pytest.approx(model.loss_db(profiles[3]) + 7)


def test_censoring_removes_the_bias_of_dropping_what_was_not_heard():
    distance_m, loss_db = readings(5000)
    heard = loss_db < 135
    dropped = pc.fit("log_distance", loss_db[heard], LAW, distance_m=distance_m[heard])
    shown_db = np.where(heard, loss_db, np.inf)
    fit = pc.fit("log_distance", shown_db, LAW, distance_m=distance_m, max_loss_db=135)
    assert dropped.intervals["exponent"][1] < 3.25
    assert fit.intervals["exponent"][0] < 3.5 < fit.intervals["exponent"][1]
    assert fit.intervals["sigma_db"][0] < 8 < fit.intervals["sigma_db"][1]
    assert fit.censored == np.sum(~heard)
    assert abs(fit.bias_db) < 0.2

    def tobit(values):
        law = stats.norm(values[0] + 10 * values[1] * np.log10(distance_m), values[2])
        return -np.where(heard, law.logpdf(loss_db), law.logsf(135)).sum()

    best = optimize.minimize(tobit, [40, 3.5, 8], method="L-BFGS-B", tol=1e-12)
    assert_allclose([*fit.parameters.values(), fit.sigma_db], best.x, rtol=1e-3)


@pytest.mark.parametrize("max_loss_db", [None, 150])
def test_a_robust_fit_resists_outliers(max_loss_db):
    distance_m, loss_db = readings(sigma_db=4)
    loss_db[np.flatnonzero(distance_m < 50)[::5]] += 45
    plain, robust = (
        pc.fit(
            "log_distance", loss_db, LAW, distance_m=distance_m, max_loss_db=max_loss_db, robust=r
        )
        for r in (False, True)
    )
    assert plain.parameters["exponent"] < 3.3
    assert robust.parameters["exponent"] == pytest.approx(3.5, abs=0.04)
    assert robust.sigma_db == pytest.approx(4, rel=0.06)


def test_correlated_shadowing_is_measured_and_kriged_and_widens_the_intervals():
    loss_db, inputs = shadowed()
    fit = pc.fit("log_distance", loss_db, LAW, block_m=200, out_of_range="ignore", **inputs)
    assert fit.decorrelation_m == pytest.approx(60, rel=0.3)
    assert pickle.loads(pickle.dumps(fit)).kriged_rmse_db < 0.95 * fit.rmse_db
    left_db = fit.residuals_db - fit.correction_db(inputs["x_m"], inputs["y_m"])
    assert left_db.std() < 0.4 * fit.sigma_db
    assert fit.correction_db(1e5, 0) == pytest.approx(0, abs=1e-9)
    scattered = pc.fit(fit.model, loss_db, LAW, block_m=200, folds=np.arange(1500) % 5, **inputs)
    assert scattered.kriged_rmse_db < 0.7 * fit.rmse_db
    naive = pc.fit(fit.model, loss_db, LAW, distance_m=inputs["distance_m"])
    assert np.ptp(fit.intervals["exponent"]) > 2 * np.ptp(naive.intervals["exponent"])


def test_independent_shadowing_has_no_decorrelation_distance():
    loss_db, inputs = shadowed(400, 1e-3)
    assert pc.fit("log_distance", loss_db, LAW, **inputs).decorrelation_m is None


def test_a_large_campaign_is_searched_on_a_sample_but_fitted_whole():
    distance_m, loss_db = readings(50_000)
    loss_db[7] = np.nan
    fit = pc.fit("log_distance", loss_db, LAW, distance_m=distance_m, folds=0)
    slope, _ = np.polyfit(10 * np.log10(np.delete(distance_m, 7)), np.delete(loss_db, 7), 1)
    assert fit.parameters["exponent"] == pytest.approx(slope, rel=1e-6)
    assert (fit.used, fit.validation) == (49_999, "in sample")


def test_readings_out_of_range_give_one_warning():
    distance_m, loss_db = readings(100)
    with pytest.warns(pc.ValidityWarning) as caught:
        pc.fit("okumura_hata", loss_db, distance_m=distance_m, **LINK)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"free": ["exponnt"]}, "Did you mean 'exponent'"),
        ({"free": ["tx_height_m"], "exponent": 3}, "tx_height_m has no effect"),
        ({"free": [*LAW, "offset_db"]}, "reference_loss_db and offset_db cannot be told apart"),
        ({"free": ["distance_m"]}, "cannot be free"),
        ({"distance_m": [10, 20]}, r"shape \(2,\), but there are 50"),
        ({"distance_m": np.arange(50.0)}, "distance_m"),
        ({"measured_loss_db": np.full(50, -60)}, r"\[0\] = -60 is impossible"),
        ({"measured_loss_db": np.full(50, np.inf)}, "give max_loss_db"),
        ({"max_loss_db": -110}, "not a received power"),
        ({"max_loss_db": 5}, "0 readings are heard"),
        ({"x_m": np.arange(50)}, "both x_m and y_m"),
        ({"x_m": np.arange(50), "y_m": 0, "block_m": 99}, "one fold"),
        ({"block_m": 10}, "needs positions"),
        ({"folds": 1}, "folds must be"),
    ],
)
def test_bad_input_is_named(changes, message):
    distance_m, loss_db = readings(50)
    usual = {"measured_loss_db": loss_db, "free": LAW, "distance_m": distance_m}
    with pytest.raises(pc.InputError, match=message):
        pc.fit("log_distance", frequency_hz=1e9, **usual | changes)


def test_scipy_is_an_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    with pytest.raises(pc.MissingExtraError, match=r"propcore\[fit\]"):
        pc.fit("free_space", [1, 2, 3])


def test_a_saved_model_is_the_same_model(tmp_path):
    distance_m, loss_db = readings(100)
    fit = pc.fit("free_space", loss_db, distance_m=distance_m, frequency_hz=2e9)
    fit.save(tmp_path / "tuned.json")
    assert pc.model(tmp_path / "tuned.json") == fit.model
    assert fit.model.name == "free_space + slant_tuning"
    with pytest.raises(pc.InputError, match=r"end in \.json"):
        fit.save(tmp_path / "tuned.txt")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version 2"),
        ('"propcore-model"', '"other"', "not a model file"),
        ('"tuning"', '"os:system"', "there is no model"),
        ('"offset_db": 4.0', '"offset_db": NaN', "one finite number"),
        ('"offset_db": 4.0', '"offset_db": [1, 2]', "one finite number"),
        ('"offset_db": 4.0', '"offset_db": 4, "offset_db": 5', "given twice"),
        ('"offset_db"', '"self"', "no parameter 'self'"),
        ('"parts": [', '"parts": [1, ', r"parts\[0\] must be"),
        ("}", "", "not valid JSON"),
    ],
)
def test_a_damaged_model_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "m.json").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(pc.InputError, match=message):
        pc.model(tmp_path / "m.json")


def test_a_scenario_takes_the_file_beside_it_with_its_sigma(tmp_path):
    content = json.loads(STORED.read_text())
    content["parts"][0] = {"name": "lee", "parameters": {"environment": "tokyo", **LINK}}
    (tmp_path / "m.json").write_text(json.dumps(content))
    (tmp_path / "s.toml").write_text(
        "samples = 20000\n[radio]\nfrequency_hz = 1.8e9\nbandwidth_hz = 1e6\nnoise_figure_db = 5\n"
        "[sites]\npositions_m = [[0, 0]]\nheight_m = 30\npower_dbm = 40\n"
        '[users]\npositions_m = [[3000, 0]]\n[model]\nname = "m.json"\n'
    )
    study = pc.Study.load(tmp_path / "s.toml")
    result = study.run(checkpoint=tmp_path / "c.npz")
    low, median, high = (result.percentile("power_dbm", p) for p in (15.87, 50, 84.13))
    loss_db = pc.model(tmp_path / "m.json").loss_db(3000, frequency_hz=1.8e9, tx_height_m=30)
    assert median == pytest.approx(40 - loss_db, abs=0.25)
    assert (high - low) / 2 == pytest.approx(7, abs=0.25)
    assert "tuned at 900 MHz" in result.summary["notes"][0]
    content["parts"][1]["parameters"]["offset_db"] += 0.1
    (tmp_path / "m.json").write_text(json.dumps(content))
    changed = pc.Study.load(tmp_path / "s.toml")
    assert changed._compiled.network.fingerprint != study._compiled.network.fingerprint
