"""Predictions of the measured trans-horizon links in table C3_1 of ITU-R Study Group 3.

The links are those of the published P.1812-6 results, which leave out their own errors of 25 dB or
more. As there, polarization is vertical, all land is inland, and no end is near a coast. That work
took the sea and the refractivity from ITU maps that may not be passed on. Here the sea is where the
ground is at 0 m, and the refractivity is the table's, or 325 where it has none.
"""

import functools

import numpy as np
import pytest
import xlrd

import propcore as pc
from propcore.geometry._sg3 import read_sg3

# For each time percentage: the number of links, and the mean error and RMSE in dB.
PUBLISHED = {
    50: (14, -3.5, 8.1),
    30: (6, -1.9, 4.8),
    10: (22, 2.3, 10.5),
    3: (19, 2.6, 10.9),
    1: (29, 1.1, 11.3),
}
OURS = {
    "p1812": {50: (-4.9, 8.7), 30: (-2.1, 4.9), 10: (-5.9, 9.9), 3: (-7.0, 11.4), 1: (-4.9, 11.5)},
    "p452": {50: (-0.2, 6.4), 30: (-0.3, 4.4), 10: (-1.8, 7.8), 3: (-3.8, 8.8), 1: (-1.8, 10.5)},
    "itm": {50: (-7.8, 11.1), 30: (-5.4, 7.1), 10: (-3.2, 9.9), 3: (3.1, 12.1), 1: (3.4, 13.6)},
}
CLIMATES = {
    "6": "continental_temperate",
    "7A": "maritime_temperate_land",
    "7B": "maritime_temperate_sea",
}


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "samples" / "measurements" / "itu-sg3-transhorizon"


@pytest.fixture(scope="module")
def results(folder):
    """For each time percentage, rows of station, measured loss and published prediction."""
    book = xlrd.open_workbook(folder / "Results_Table_C3_1_P1812.xls")
    sheets = {percent: book.sheet_by_name(f"p = {percent}%") for percent in PUBLISHED}
    return {
        percent: np.array([sheet.col_values(column, 1, sheet.nrows - 2) for column in (0, 2, 3)]).T
        for percent, sheet in sheets.items()
    }


@pytest.fixture(scope="module")
def links(folder):
    """For each station, its profile file and its row of the table."""
    sheet = xlrd.open_workbook(next(folder.glob("C3_1_*.xls"))).sheet_by_index(0)
    header, *rows = map(sheet.row_values, range(sheet.nrows))
    table = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    paths = {int(path.stem[-4:]): path for path in folder.glob("profiles/*.csv")}
    return {station: (read_sg3(path), table[station]) for station, path in paths.items()}


@functools.cache
def parameters_of(name):
    return set(pc.model(name).info.parameters)


def model_of(name, file, row):
    link = file.link | {"frequency_hz": 1e9 * row["F"], "refractivity_n": row["N0"] or 325}
    distance_m, elevation_m = file.profile.distance_m, file.profile.elevation_m
    if name == "itm":
        even_m = np.linspace(0, distance_m[-1], len(distance_m))
        link["profile"] = pc.Profile(
            np.interp(even_m, distance_m, elevation_m), spacing_m=even_m[1]
        )
        link["climate"] = CLIMATES[str(row["CLIM"]).removesuffix(".0")]
    else:
        zone = np.where(elevation_m == 0, "sea", "inland")
        link["profile"] = pc.Profile(elevation_m, distance_m=distance_m, zone=zone)
        link["refractivity_lapse_n_per_km"] = row["DELTA_N"]
        link["tx_coast_distance_m"] = link["rx_coast_distance_m"] = 500e3
    taken = {key: link[key] for key in link.keys() & parameters_of(name)}
    return pc.model(name, polarization="vertical", out_of_range="ignore", **taken)


def predicted_db(name, links, rows, percent):
    return np.array(
        [model_of(name, *links[station]).loss_db(time_percent=percent) for station in rows[:, 0]]
    )


def statistics(errors_db):
    return errors_db.mean(), np.sqrt(np.mean(errors_db**2))


@pytest.mark.parametrize("percent", PUBLISHED)
def test_the_links_are_those_of_the_published_figures(results, percent):
    _, measured_db, published_db = results[percent].T
    found = (len(measured_db), *statistics(published_db - measured_db))
    assert found == pytest.approx(PUBLISHED[percent], abs=0.051)


@pytest.mark.parametrize("name", OURS)
def test_errors_on_the_measured_links(name, links, results):
    for percent, rows in results.items():
        found = statistics(predicted_db(name, links, rows, percent) - rows[:, 1])
        assert found == pytest.approx(OURS[name][percent], abs=0.051), percent


def test_p1812_without_the_sea_is_near_the_published_predictions(links, results):
    """Their coarse map of the sea explains most of the difference, not the edition."""
    differences_db = [
        model_of("p1812", *links[station]).loss_db(
            profile=links[station][0].profile, time_percent=percent
        )
        - published_db
        for percent, rows in results.items()
        for station, _, published_db in rows
    ]
    assert np.median(np.abs(differences_db)) < 0.5
