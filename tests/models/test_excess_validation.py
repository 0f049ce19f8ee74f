"""The excess family against ITU's validation examples and NTIA's test data."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

import propcore as pc
import propcore_excess as excess

CLUTTERS = ["water", "open", "suburban", "urban", "trees", "dense_urban"]


@pytest.fixture
def table(shared):
    def read(name):
        folder = "itu-clutter" if name.startswith("p21") else "itu-atmosphere"
        text = (shared / "conformance" / folder / f"{name}.csv").read_text(encoding="utf-8")
        names, *rows = csv.reader(text.splitlines())
        rows = rows[1:] if name.startswith("ITU") else rows  # The second row holds units.
        assert len(rows) >= 8
        return {
            name.strip(): np.array(column, str if name == "building" else float)
            for name, column in zip(names, zip(*rows, strict=True), strict=True)
        }

    return read


def within_db(actual, expected, tolerance_db):
    assert_allclose(actual, expected, rtol=0, atol=tolerance_db)


def look_up(source, column, wanted, keys):
    """Return the source's value for each wanted row, or NaN where it has none."""
    known = dict(zip(zip(*(source[key] for key in keys), strict=True), source[column], strict=True))
    return np.array([known.get(row, np.nan) for row in zip(*map(wanted.get, keys), strict=True)])


@pytest.mark.parametrize("building", ["traditional", "thermally_efficient"])
def test_p2109_workbook(table, building):
    rows = table("p2109_workbook")
    own = rows["building"] == building
    loss_db = pc.model("p2109", building=building).loss_db(
        frequency_hz=rows["frequency_ghz"] * 1e9,
        elevation_deg=rows["elevation_deg"],
        probability_percent=rows["probability_percent"],
    )
    assert own.sum() > 100
    within_db(loss_db[own], rows["loss_db"][own], 0.01)


def test_p2108_workbook(table):
    rows = table("p2108_workbook_terrestrial")
    loss_db = pc.model("p2108_terrestrial").loss_db(
        rows["distance_km"] * 1e3,
        frequency_hz=rows["frequency_ghz"] * 1e9,
        location_percent=rows["location_percent"],
    )
    within_db(loss_db, rows["loss_db"], 0.06)
    rows = table("p2108_workbook_earth_space")
    loss_db = pc.model("p2108_earth_space").loss_db(
        frequency_hz=rows["frequency_ghz"] * 1e9,
        elevation_deg=rows["elevation_deg"],
        location_percent=rows["location_percent"],
    )
    within_db(loss_db, rows["loss_db"], 0.01)


NTIA_ARGUMENTS = {
    "height_gain": lambda row: {
        "antenna_height_m": row["h__meter"],
        "street_width_m": row["w_s__meter"],
        "clutter_height_m": row["R__meter"],
        "clutter": CLUTTERS[int(row["clutter_type"]) - 1],
    },
    "terrestrial": lambda row: {"distance_m": row["d__km"] * 1e3, "location_percent": row["p"]},
    "earth_space": lambda row: {"elevation_deg": row["theta_deg"], "location_percent": row["p"]},
}


# NTIA's rows give a street width for every kind of clutter.
@pytest.mark.filterwarnings("ignore::propcore.UnusedParameterWarning")
@pytest.mark.parametrize("name", NTIA_ARGUMENTS)
def test_p2108_ntia_values_and_refusals(table, name):
    rows = table(f"p2108_ntia_{name}")
    model = pc.model(f"p2108_{name}", out_of_range="raise")
    assert rows["rtn"].any()
    for values in zip(*rows.values(), strict=True):
        row = dict(zip(rows, values, strict=True))
        arguments = NTIA_ARGUMENTS[name](row) | {"frequency_hz": row["f__ghz"] * 1e9}
        if row["rtn"]:
            with pytest.raises(pc.InputError, match=r"impossible|outside the valid range"):
                model.loss_db(**arguments)
        else:
            within_db(model.loss_db(**arguments), values[-1], 0.1)


@pytest.mark.parametrize(("edition", "least_db_per_km"), [(12, 1e-8), (13, 0)])
def test_p676_specific_attenuation(table, edition, least_db_per_km):
    rows = table(f"ITURP676-{edition}_gamma")
    found = excess.gas_specific_attenuation(
        rows["f"] * 1e9,
        dry_pressure_hpa=rows["P"],
        temperature_k=rows["T"],
        water_vapor_g_m3=rows["rho"],
    )
    for actual, column in zip(found, ["gamma", "gamma0", "gammaw"], strict=True):
        assert actual == pytest.approx(rows[column], rel=1e-6, abs=least_db_per_km)


def slant_path(rows):
    return {
        "frequency_hz": rows["f"] * 1e9,
        "elevation_deg": rows["el"],
        "dry_pressure_hpa": rows["P"],
        "temperature_k": rows["T"],
        "water_vapor_g_m3": rows["rho"],
    }


def test_p676_annex2_of_edition_12(table):
    model = pc.model("p676_slant", method="annex2_column", edition=12)
    rows = table("ITURP676-12_A_gas")
    loss_db = model.loss_db(
        **slant_path(rows), water_vapor_kg_m2=rows["V_t"], station_height_m=rows["h"] * 1e3
    )
    within_db(loss_db, rows["A_gas"], 1e-4)
    rows = table("ITURP676-12_zenith_attenuation")
    details = model.details(
        frequency_hz=rows["f"] * 1e9,
        elevation_deg=90,
        water_vapor_kg_m2=rows["V_t"],
        station_height_m=rows["h"] * 1e3,
    )
    within_db(details["zenith_water_vapor_db"], rows["Aw"], 1e-4)


def test_p676_annex2_of_edition_13(table):
    rows, heights = table("ITURP676-13_A_gas"), table("p676_oxygen_height_coefficients")
    a, b, c, d = (np.interp(rows["f"], heights["f"], heights[f"{name}0"]) for name in "abcd")
    total_hpa = rows["P"] + rows["rho"] * rows["T"] / 216.7
    height_km = a + b * rows["T"] + c * total_hpa + d * rows["rho"]
    loss_db = pc.model("p676_slant", method="annex2").loss_db(
        **slant_path(rows), oxygen_height_m=height_km * 1e3
    )
    within_db(loss_db, rows["A_gas"], 1e-4)


def test_p838(table):
    rows = table("ITURP838-3_rain_specific_attenuation")
    found = excess.rain_specific_attenuation(
        rows["f"] * 1e9,
        rain_rate_mm_h=rows["R"],
        elevation_deg=rows["el"],
        polarization_tilt_deg=rows["tau"],
    )
    assert_allclose(found, [rows["gamma_r"], rows["k"], rows["alpha"]], rtol=1e-6)


@pytest.mark.parametrize("edition", [8, 9])
def test_p840_cloud_where_the_water_is_given(table, edition):
    rows = table(f"ITURP840-{edition}_cloud_attenuation")
    water = table(f"ITURP840-{edition}_columnar_content_reduced_liquid")
    water_kg_m2 = look_up(water, "Lred", rows, ["lat", "lon", "p"])
    loss_db = pc.model("p840_cloud", edition=edition).loss_db(
        frequency_hz=rows["f"] * 1e9, elevation_deg=rows["el"], liquid_water_kg_m2=water_kg_m2
    )
    known = ~np.isnan(water_kg_m2)
    assert known.sum() >= 16
    assert_allclose(loss_db[known], rows["Ac"][known], rtol=1e-4)


def earth_space_path(rows):
    return {"frequency_hz": rows["f"] * 1e9, "elevation_deg": rows["el"], "time_percent": rows["p"]}


def dish(rows):
    return {"antenna_diameter_m": rows["D"], "antenna_efficiency": rows["eta"]}


def test_p618_rain(table):
    rows = table("ITURP618-14_A_rain")
    loss_db = pc.model("p618_rain").loss_db(
        **earth_space_path(rows),
        latitude_deg=rows["lat"],
        station_height_m=rows["hs"] * 1e3,
        rain_height_m=(rows["hs"] + rows["Ls"] * np.sin(np.radians(rows["el"]))) * 1e3,
        rain_rate_001_mm_h=rows["R001"],
        polarization_tilt_deg=rows["tau"],
    )
    within_db(loss_db, rows["A_rain"], 1e-5)


def test_p618_scintillation(table):
    rows = table("ITURP618-14_A_sci")
    # The table of refractivity lacks one place, which the examples for rain have.
    wet_n = look_up(table("ITURP453-14_Nwet"), "Nwet", rows, ["lat", "lon"])
    spare_n = look_up(table("ITURP618-14_A_rain"), "N_wet", rows, ["lat", "lon"])
    loss_db = pc.model("p618_scintillation").loss_db(
        **earth_space_path(rows),
        **dish(rows),
        wet_refractivity_n=np.where(np.isnan(wet_n), spare_n, wet_n),
    )
    within_db(loss_db, rows["A_scin"], 1e-5)


def test_p618_cross_polarization(table):
    rows = table("ITURP618-14_A_xpd")
    with pytest.warns(pc.ValidityWarning, match="elevation_deg"):
        found_db = excess.cross_polarization_db(
            rows["Ap"], **earth_space_path(rows), polarization_tilt_deg=rows["tau"]
        )
    within_db(found_db, rows["XPD"], 1e-5)


def test_p618_total_with_the_maps(table):
    pytest.importorskip("itur")
    every_row = table("ITURP618-13_A_total")
    for percent in np.unique(every_row["p"]):
        rows = {name: column[every_row["p"] == percent] for name, column in every_row.items()}
        climate = excess.climate(
            "p618_total",
            latitude_deg=rows["lat"],
            longitude_deg=rows["lon"],
            station_height_m=rows["hs"] * 1e3,
            time_percent=percent,
        )
        # The examples derive the rain rate from monthly maps, and the look-up reads ITU's own map
        # of it. They differ by up to 0.03 %, which is 0.015 dB of the deepest fade.
        rate_mm_h = look_up(table("ITURP618-14_A_rain"), "R001", rows, ["lat", "lon"])
        assert_allclose(climate["rain_rate_001_mm_h"], rate_mm_h, rtol=4e-4)
        found = pc.model("p618_total", **climate).details(
            rain_rate_001_mm_h=rate_mm_h,
            frequency_hz=rows["f"] * 1e9,
            elevation_deg=rows["el"],
            polarization_tilt_deg=rows["tau"],
            **dish(rows),
        )
        within_db(found["gas_db"], rows["A_gas_1"], 1e-4)
        assert_allclose(found["cloud_db"], rows["A_clouds_1"], rtol=1e-4)
        within_db(found["loss_db"], rows["A_total"], 0.01)
