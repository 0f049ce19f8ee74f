"""Each random term and each switch against theory."""

import csv
import json
import math

import numpy as np
import pytest
from scipy import integrate, stats

import propcore as pc
from study_cases import EXAMPLES, NOISE_DBM, at_points, cell, macro, median_dbm, users_of


def fits(values, distribution):
    return stats.kstest(values, distribution.cdf).pvalue > 1e-3


def contains(estimate, exact, widths=1.7):
    """Within 3.3 standard errors."""
    return abs(estimate.probability - exact) <= widths * (estimate.ci95[1] - estimate.ci95[0]) / 2


def exact_cell_coverage(sigma_db, threshold_dbm=-100):
    def ring(r):
        return stats.norm.sf(threshold_dbm, -35 * math.log10(r), sigma_db) * 2 * r / 1000**2

    return integrate.quad(ring, 0, 1000)[0]


def test_one_shadowed_cell_meets_its_integral():
    result = cell({"samples": 2_000_000, "shadowing.sigma_db": 8}).run()
    assert contains(result.coverage, exact_cell_coverage(8))
    assert result.coverage.ci95[1] - result.coverage.ci95[0] < 0.0015
    assert result.percentile("sinr_db", 50) == pytest.approx(
        result.percentile("power_dbm", 50) - NOISE_DBM, abs=0.01
    )
    assert result.summary["percentiles"]["sir_db"]["50"] is None


@pytest.mark.parametrize(
    "changes",
    [
        {"samples": 2000},
        {"samples": 12_000, "shadowing.decorrelation_m": 800, "users_per_drop": 200},
        {"samples": 10**6, "precision": 0.02},
    ],
    ids=["independent", "shared field", "stopped at a precision"],
)
def test_95_of_100_intervals_hold_the_exact_value(changes):
    exact, study = exact_cell_coverage(8), cell({"shadowing.sigma_db": 8, **changes})
    intervals = [study.replace({"seed": seed}).run().coverage.ci95 for seed in range(200)]
    assert 181 <= sum(low <= exact <= high for low, high in intervals) <= 198


def poisson(changes):
    return cell(
        {
            "sites": {
                "poisson": {"density_per_km2": 5, "radius_m": 5000},
                "height_m": 1.5,
                "power_dbm": 140,
            },
            "users.radius_m": 100,
            "model.exponent": 4,
            "fading.kind": "rayleigh",
            "coverage": {"min_sinr_db": 0},
            **changes,
        }
    )


def andrews(threshold_db):
    root = 10 ** (threshold_db / 20)
    return 1 / (1 + root * math.atan(root))


def test_poisson_network_meets_the_closed_form():
    result = poisson({"samples": 60_000}).run(workers=2)
    for threshold_db in (-10, -5, 0, 5, 10, 15):
        assert contains(result.rethreshold(min_sinr_db=threshold_db), andrews(threshold_db))
    assert result.links / result.samples == pytest.approx(5 * math.pi * 25, rel=1e-3)


def test_intervals_hold_when_users_share_their_sites():
    # Users this close fare alike, so an interval for independent users would be far too narrow.
    study = poisson(
        {
            "samples": 1920,
            "users_per_drop": 32,
            "users.radius_m": 30,
            "sites.poisson.radius_m": 3500,
        }
    )
    estimates = [study.replace({"seed": seed}).run().coverage for seed in range(100)]
    assert 89 <= sum(low <= andrews(0) <= high for _, (low, high) in estimates) <= 99
    assert sum(abs(p - andrews(0)) < 1.96 * 0.5 / math.sqrt(1920) for p, _ in estimates) < 60


def test_a_drop_without_sites_covers_nobody():
    sparse = {
        "sites.poisson": {"density_per_km2": 1 / math.pi, "radius_m": 1000},
        "coverage": {"min_power_dbm": -200},
    }
    assert contains(poisson(sparse).run().coverage, 1 - math.exp(-1))


@pytest.mark.parametrize(
    ("fading", "power"),
    [
        ({"kind": "rayleigh"}, stats.expon()),
        ({"kind": "rician", "k_factor_db": 10}, stats.ncx2(2, 20, scale=1 / 22)),
        *[({"kind": "nakagami", "m": m}, stats.gamma(m, scale=1 / m)) for m in (0.5, 1, 2.7, 1000)],
    ],
)
def test_fading_distribution(fading, power):
    users = users_of(cell({"fading": fading, "samples": 200_000}))
    assert fits(10 ** ((users["power_dbm"] - median_dbm(users)) / 10), power)
    np.testing.assert_allclose(users["coupling_gain_db"], median_dbm(users) - 40, atol=1e-3)


def shadows_db(points_m, changes):
    study = at_points(
        points_m, {"samples": 20_000 * len(points_m), "shadowing.sigma_db": 8, **changes}
    )
    users = users_of(study)
    return (users["power_dbm"] - median_dbm(users)).reshape(-1, len(points_m))


def test_shadowing_is_normal_and_independent():
    shadows = shadows_db([[300, 0], [300, 0]], {})
    assert fits(shadows.ravel(), stats.norm(0, 8))
    assert abs(np.corrcoef(shadows.T)[0, 1]) < 0.025


@pytest.mark.parametrize("direction", [1, 1j, (-3 + 4j) / 5])
@pytest.mark.parametrize("site_correlation", [0, 0.5])
def test_shadowing_decorrelates_exponentially(direction, site_correlation):
    steps_m = np.array([0, 0, 2, 10, 25, 50, 100, 200, 500])
    places = 90_000 + 300j + steps_m * direction
    changes = {"shadowing.decorrelation_m": 50, "shadowing.site_correlation": site_correlation}
    shadows = shadows_db(np.column_stack([places.real, places.imag]), changes)
    np.testing.assert_array_equal(shadows[:, 0], shadows[:, 1])
    np.testing.assert_allclose(np.corrcoef(shadows.T)[0], np.exp(-steps_m / 50), atol=0.025)
    assert fits(shadows[:, 0], stats.norm(0, 8))
    assert abs(np.corrcoef(shadows[1:, 0], shadows[:-1, 0])[0, 1]) < 0.025


@pytest.mark.parametrize("spatial", [{}, {"shadowing.decorrelation_m": 50}])
@pytest.mark.parametrize("rho", [0, 0.5, 0.9])
def test_correlation_between_sites(rho, spatial):
    changes = {"sites.positions_m": [[-500, 0], [500, 0]], "shadowing.site_correlation": rho}
    sir_db = users_of(at_points([[0, 10]], {"shadowing.sigma_db": 8, **changes, **spatial}))[
        "sir_db"
    ]
    assert fits(sir_db, stats.halfnorm(0, 8 * math.sqrt(2 * (1 - rho))))


@pytest.mark.parametrize("spatial", [{}, {"shadowing.decorrelation_m": 50}])
def test_states_follow_the_model(spatial):
    uma = pc.model("tr38901", environment="uma", frequency_hz=2e9)
    changes = {"model": uma, "sites.height_m": 25, "samples": 60_000, **spatial}
    loss_db = -users_of(at_points([[100, 0], [100, 0]], changes))["coupling_gain_db"].reshape(-1, 2)
    chance = uma.los_probability(100)
    clear, blocked = (
        stats.norm(uma.loss_db(100, los=los), uma.sigma_db(los=los)) for los in (True, False)
    )
    assert (
        stats.kstest(
            loss_db[:, 0], lambda x: chance * clear.cdf(x) + (1 - chance) * blocked.cdf(x)
        ).pvalue
        > 1e-3
    )
    assert (loss_db[:, 0] == loss_db[:, 1]).all() == bool(spatial)


def test_each_state_has_its_own_decorrelation():
    changes = {
        "model": {"name": "tr38901", "environment": "umi"},
        "sites.height_m": 10,
        "samples": 40_000,
    }
    changes["shadowing"] = {"decorrelation_m": 200, "los_decorrelation_m": 20}
    for los, distance_m in (True, 20), (False, 200):
        users = users_of(at_points([[500, -10], [500, 10]], changes | {"model.los": los}))
        correlation = np.corrcoef(users["power_dbm"].reshape(-1, 2).T)[0, 1]
        assert correlation == pytest.approx(math.exp(-20 / distance_m), abs=0.025)


def test_indoor_users_and_cars():
    wall = pc.model("tr38901_o2i", building="low_loss", frequency_hz=2e9)
    indoor = {"share": 0.5, "floors": [2, 3], "entry": wall}
    users = users_of(
        at_points(
            [[5000, 0]], {"users.indoor": indoor, "users.car": {"share": 0.3}, "samples": 100_000}
        )
    )
    loss_db, inside = median_dbm(users) - users["power_dbm"], users["indoor"]
    in_car = ~inside & (np.abs(loss_db) > 1e-4)
    assert (inside.mean(), in_car.mean()) == pytest.approx((0.5, 0.3), abs=0.005)
    assert fits(loss_db[in_car], stats.norm(9, 5))
    heights_m, counts = np.unique(users["height_m"][inside], return_counts=True)
    assert heights_m.tolist() == [1.5, 4.5, 7.5]
    np.testing.assert_allclose(counts / inside.sum(), [5 / 12, 5 / 12, 2 / 12], atol=0.007)
    # The smaller of two uniform depths has a mean of 25/3 m and a variance of 25²/18.
    assert loss_db[inside].mean() == pytest.approx(wall.loss_db(indoor_distance_m=25 / 3), abs=0.08)
    assert loss_db[inside].var() == pytest.approx(4.4**2 + 0.25 * 25**2 / 18, rel=0.025)


@pytest.mark.parametrize("place", ["excess", "model", "users.indoor"])
def test_a_percentage_is_drawn_once_per_user(place):
    entry = pc.model("p2109", building="traditional", elevation_deg=0)
    values = {
        "excess": [entry],
        "model": pc.model("log_distance", exponent=3.5, reference_loss_db=40) + entry,
        "users.indoor": {"share": 1, "entry": entry},
    }
    users = users_of(
        at_points([[900, 0]], {"sites.positions_m": [[0, 0], [2700, 0]], place: values[place]})
    )
    percents = np.array([5, 25, 50, 75, 95])
    expected_db = entry.loss_db(frequency_hz=2e9, probability_percent=percents)
    drawn_db = median_dbm(users) - users["power_dbm"]
    np.testing.assert_allclose(
        [(drawn_db < x).mean() for x in expected_db], percents / 100, atol=0.012
    )
    np.testing.assert_allclose(users["sir_db"], 35 * math.log10(2), atol=1e-3)


def test_an_excess_loss_can_depend_on_the_link():
    rain = pc.model("p838_rain", rain_rate_mm_h=30, polarization_tilt_deg=0)
    users = users_of(cell({"radio.frequency_hz": 28e9, "excess": [rain], "samples": 500}))
    expected_db = rain.loss_db(np.hypot(users["x_m"], users["y_m"]), frequency_hz=28e9)
    np.testing.assert_allclose(median_dbm(users) - users["power_dbm"], expected_db, atol=1e-3)


def test_equal_cable_loss_leaves_sir_unchanged():
    plain, lossy = users_of(macro()), users_of(macro({"sites.cable_loss_db": 3}))
    np.testing.assert_allclose(lossy["sir_db"], plain["sir_db"], atol=1e-3)
    np.testing.assert_allclose(lossy["power_dbm"], plain["power_dbm"] - 3, atol=1e-3)


def test_load_scales_interference_alone():
    full, half = users_of(macro()), users_of(macro({"sites.load": 0.5}))
    np.testing.assert_allclose(half["sir_db"], full["sir_db"] + 10 * math.log10(2), atol=1e-3)
    np.testing.assert_array_equal(half["power_dbm"], full["power_dbm"])


@pytest.mark.parametrize("size", [3, 4, 7, 9, 12])
def test_reuse_distance(size):
    study = cell(
        {"sites.positions_m": None, "sites.hex": {"rings": 4, "spacing_m": 100, "reuse": size}}
    )
    sectors = study.replace({"samples": 1}).run().sectors
    assert len({row["channel"] for row in sectors}) == size
    same = [row for row in sectors[1:] if row["channel"] == sectors[0]["channel"]]
    distances_m = sorted(math.hypot(row["x_m"], row["y_m"]) for row in same)
    assert distances_m[:6] == pytest.approx([100 * math.sqrt(size)] * 6, abs=0.01)


def test_wrap_around_gives_every_sector_an_equal_share():
    counts = [row["users"] for row in macro({"samples": 300_000}).run().sectors]
    assert stats.chisquare(counts).pvalue > 1e-3
    counts = [
        row["users"]
        for row in macro({"samples": 300_000, "sites.hex.wrap_around": False}).run().sectors
    ]
    assert stats.chisquare(counts).pvalue < 1e-9


def test_uplink_and_spectral_efficiency():
    uplink = {
        "power_dbm": 23,
        "bandwidth_hz": 1e6,
        "noise_figure_db": 4,
        "min_sinr_db": -3,
        "interference_margin_db": 2,
    }
    study = cell(
        {
            "uplink": uplink,
            "shadowing.sigma_db": 8,
            "samples": 200_000,
            "radio.shannon_share": 0.6,
            "radio.max_bits_per_s_hz": 4,
        }
    )
    result = study.run()
    # The uplink needs -110 + 2 - 3 dBm, and the user sends 17 dB less than the site.
    assert contains(result.uplink_coverage, exact_cell_coverage(8, -111 + 17))
    assert (
        result.summary["uplink"]["both_links"]["probability"] == result.uplink_coverage.probability
    )
    bits = np.minimum(0.6 * np.log2(1 + 10 ** (users_of(study)["sinr_db"].astype(float) / 10)), 4)
    efficiency = result.summary["spectral_efficiency"]
    assert efficiency["mean_bits_per_s_hz"] == pytest.approx(bits.mean(), abs=1e-3)
    assert efficiency["percentiles"]["50"] == pytest.approx(np.median(bits), abs=2e-3)


def test_users_are_uniform_in_a_polygon_with_a_hole(tmp_path):
    outer = [[7.0, 50.0], [7.03, 50.0], [7.03, 50.01], [7.004, 50.01], [7.0, 50.01], [7.0, 50.0]]
    hole = [[7.005, 50.002], [7.02, 50.002], [7.02, 50.008], [7.005, 50.008], [7.005, 50.002]]
    (tmp_path / "area.geojson").write_text(
        json.dumps({"type": "Polygon", "coordinates": [outer, hole]})
    )
    origin = {"latitude_deg": 50.0, "longitude_deg": 7.0}
    study = cell(
        {"users": {"polygon": tmp_path / "area.geojson"}, "origin": origin, "samples": 100_000}
    )
    users = users_of(study)
    latitudes, longitudes = study._compiled.network.frame.to_degrees(users["x_m"], users["y_m"])
    counts = np.histogram2d(longitudes, latitudes, (6, 5), [[7, 7.03], [50, 50.01]])[0]
    in_hole = np.zeros((6, 5), bool)
    in_hole[1:4, 1:4] = True
    # Straight edges on the plane stray from the parallels by a decimetre.
    assert counts.sum() > 99_950
    assert counts[in_hole].sum() < 50
    assert stats.chisquare(counts[~in_hole]).pvalue > 1e-3


def test_users_are_uniform_beyond_the_least_distance():
    users = users_of(cell({"users.min_distance_m": 600}))
    assert fits(users["x_m"] ** 2 + users["y_m"] ** 2, stats.uniform(600**2, 1000**2 - 600**2))
    assert fits(np.arctan2(users["x_m"], users["y_m"]), stats.uniform(-math.pi, 2 * math.pi))


@pytest.mark.parametrize("ghz", [6, 30, 70])
@pytest.mark.parametrize("scenario", ["UMa", "UMi", "Indoor"])
def test_large_scale_calibration(shared, scenario, ghz):
    result = pc.Study.load(EXAMPLES / f"calibration/{scenario.lower()}_{ghz}ghz.toml").run(
        workers=2
    )
    with (shared / "conformance/tr38901/large_scale_calibration_2016.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["scenario"] == f"{scenario}-{ghz}GHz"]
    rows = [row for row in rows if float(row["cdf_percent"]) in range(5, 100, 5)]
    assert len(rows) == 19
    for name, tolerance_db in ("coupling_gain_db", 1.25), ("sinr_db", 1), ("sir_db", 0.5):
        for row in rows:
            ours = result.summary["percentiles"][name][f"{float(row['cdf_percent']):g}"]
            assert float(row[f"{name}_min"]) - 0.25 <= ours <= float(row[f"{name}_max"]) + 0.25
            assert ours == pytest.approx(float(row[f"{name}_mean"]), abs=tolerance_db)


def test_intervals_hold_when_failures_are_rare_and_come_in_clumps():
    threshold_dbm = stats.norm.ppf(0.02, -35 * math.log10(3000), 8)
    users = {"radius_m": 5, "center_m": [3000, 0]}
    changes = {"users": users, "coverage.min_power_dbm": threshold_dbm, "samples": 5000}
    study = cell(changes | {"shadowing": {"sigma_db": 8, "decorrelation_m": 100}})
    intervals = [study.replace({"seed": seed}).run().coverage.ci95 for seed in range(100)]
    assert sum(low <= 0.98 <= high for low, high in intervals) >= 92


@pytest.mark.parametrize("changes", [{"samples": 3000}, {"samples": 10**6, "precision": 0.02}])
def test_every_listed_user_counts_equally(changes):
    distances_m = np.linspace(50, 3000, 5000)
    result = at_points(np.column_stack([distances_m, 0 * distances_m]), changes).run()
    assert result.coverage.probability == (-35 * np.log10(distances_m) >= -100).mean()


def test_a_link_models_location_variability_is_its_shadowing():
    model = {"name": "p1411_street_level", "environment": "suburban", "out_of_range": "ignore"}
    changes = {"model": model, "sites.positions_m": [[0, 0], [4000, 0]], "samples": 5000}
    for shadowing, sigma_db in ({}, 7), ({"sigma_db": 3}, 3):
        sir_db = users_of(at_points([[2000, 0]], changes | {"shadowing": shadowing}))["sir_db"]
        assert np.sqrt(np.mean(sir_db**2) / 2) == pytest.approx(sigma_db, rel=0.05)


def test_equal_excess_losses_draw_apart():
    entry = pc.model("p2109", building="traditional", elevation_deg=0)
    one, two = (users_of(at_points([[900, 0]], {"excess": [entry] * n})) for n in (1, 2))
    assert two["power_dbm"].var() == pytest.approx(2 * one["power_dbm"].var(), rel=0.05)
