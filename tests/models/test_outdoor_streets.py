"""The models of roofs and streets: check values, identities and refusals."""

import numpy as np
import pytest

import propcore as pc

LINK = {"distance_m": 1e3, "frequency_hz": 900e6, "tx_height_m": 30, "rx_height_m": 1.5}
TOWN = LINK | {"roof_height_m": 15, "building_separation_m": 40}


def test_check_values():
    ikegami = pc.model("ikegami", roof_height_m=15, street_width_m=20, **LINK)
    assert ikegami.loss_db() == pytest.approx(122.44, abs=0.005)
    assert pc.model("walfisch_bertoni", **TOWN).loss_db() == pytest.approx(125.33, abs=0.005)


def test_ikegami_gives_the_corrected_roof_to_street_constant():
    ikegami = pc.model(
        "ikegami", frequency_hz=1e6, rx_height_m=1, roof_height_m=2, street_width_m=1
    )
    excess_db = ikegami.loss_db(1e3) - pc.model("free_space").loss_db(1e3, frequency_hz=1e6)
    assert excess_db == pytest.approx(-8.2, abs=0.05)


def test_walfisch_ikegami_takes_links_in_both_states_at_once():
    model = pc.model("walfisch_ikegami", **TOWN)
    clear_db = pc.model("walfisch_ikegami").loss_db(1e3, frequency_hz=900e6, los=True)
    blocked_db = model.loss_db(los=False, street_width_m=20)
    assert model.loss_db(los=[True, False]) == pytest.approx([clear_db, blocked_db])
    assert model.reference_loss_db(los=[True, False]) == pytest.approx([clear_db, blocked_db])


@pytest.mark.parametrize("bound", [False, True])
@pytest.mark.parametrize("absent", list(TOWN)[2:])
def test_walfisch_ikegami_assumes_no_geometry_without_los(absent, bound):
    model = pc.model("walfisch_ikegami", **{k: v for k, v in TOWN.items() if k != absent})
    assert model.loss_db(los=True) == pytest.approx(101.685, abs=5e-4)
    with pytest.raises(pc.InputError, match=f"needs {absent} without LOS"):
        model.bind(los=False).loss_db() if bound else model.loss_db(los=[True, False])


def test_walfisch_ikegami_says_what_each_state_needs():
    def required(los):
        parameters = pc.model("walfisch_ikegami", los=los).info.parameters
        return {name for name, parameter in parameters.items() if parameter.required}

    assert required(True) == {"distance_m", "frequency_hz", "los"}
    assert required(False) == required(True) | set(TOWN)


def test_walfisch_ikegami_stops_at_free_space():
    model = pc.model("walfisch_ikegami", los=False, **TOWN | {"tx_height_m": 50})
    assert model.loss_db(20, street_angle_deg=0) == pytest.approx(32.4 + 20 * np.log10(0.02 * 900))


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("ikegami", {"street_width_m": 20, "roof_height_m": 1.5}, "rx_height_m is below roof"),
        ("ikegami", {"street_width_m": 20, "roof_height_m": 9, "street_angle_deg": 0}, "above 0"),
        ("walfisch_bertoni", TOWN | {"tx_height_m": 15}, "tx_height_m is above roof"),
        ("walfisch_bertoni", TOWN | {"tx_height_m": 16, "distance_m": 4200}, "horizon"),
        (
            "walfisch_ikegami",
            TOWN | {"los": False, "roof_height_m": 1},
            "rx_height_m is below roof",
        ),
        ("walfisch_ikegami", TOWN | {"los": False, "street_angle_deg": 120}, "0 deg to 90 deg"),
        ("walfisch_ikegami", TOWN, "needs los"),
        (
            "har_xia_bertoni",
            {"environment": "low_rise", "roof_height_m": 25},
            "needs last_roof_dist",
        ),
    ],
)
def test_refusals(name, parameters, words):
    with pytest.raises(pc.InputError, match=words):
        pc.model(name).loss_db(**LINK | parameters)


def test_har_xia_bertoni_steps_at_its_breakpoint():
    model = pc.model(
        "har_xia_bertoni",
        environment="los",
        frequency_hz=[[0.9e9], [2e9]],
        tx_height_m=[3.2, 13.4],
        rx_height_m=1.6,
    )
    breakpoint_m = model.details(100)["breakpoint_m"]
    step_db = model.loss_db(breakpoint_m * (1 + 1e-9)) - model.loss_db(breakpoint_m * (1 - 1e-9))
    assert [step_db.min(), step_db.max()] == pytest.approx([-6.9, 1.1], abs=0.05)


def test_low_rise_needs_no_correction_for_the_measured_street():
    street = {"tx_height_m": [4, 9.4, 13], "rx_height_m": 1.6, "roof_height_m": 9.4}
    model = pc.model("har_xia_bertoni", distance_m=1e3, frequency_hz=1e9, **street)
    every_route = model.bind(environment="low_rise", last_roof_distance_m=20)
    below_db, level_db, above_db = transverse_db = model.loss_db(environment="low_rise_transverse")
    assert below_db > level_db == pytest.approx(139.01)
    assert above_db < level_db
    assert every_route.loss_db() == pytest.approx(transverse_db)
    assert every_route.reference_loss_db() == pytest.approx(transverse_db)
