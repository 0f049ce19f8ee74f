"""What a result over terrain may get wrong with no error: filled ground, and sea taken for land.

Each function returns what to tell the user, or nothing.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from propcore._errors import InputError
from propcore.core import Model
from propcore.core._parts import takes_profile
from propcore.coverage import _inputs
from propcore.geometry._profile import Profile
from propcore.geometry._surface import destinations
from propcore.geometry._terrain import Terrain, with_sea

_NOTABLE_DB = 0.5
# The paths that stand for a map: their azimuths, their shares of its radius, and their points.
_AZIMUTHS_DEG = np.arange(0.0, 360.0, 15.0)
_SHARES = np.array([0.25, 0.5, 1.0])
_POINTS = 64


def filled_ground(terrain: Terrain, places: Iterable[tuple[float, float]]) -> str:
    """Name the sites that stand where the terrain has no height, as one with a wrong sign does."""
    ground = terrain._ground
    if ground.fill_m is None:
        return ""
    points = np.array(list(dict.fromkeys(places)))
    gaps = points[np.isnan(ground.known_at(*points.T))].tolist()
    if ground.fill_m == terrain._sea_m:  # Many files leave the sea void.
        gaps = [gap for gap in gaps if not any(m.tile_at(*gap) for m in ground.mosaics)]
    if not gaps:
        return ""
    others = f" and {len(gaps) - 1:,} more" * (len(gaps) > 1)
    return (
        f"{ground.name} has no height for the site at latitude {gaps[0][0]:.5f}, longitude "
        f"{gaps[0][1]:.5f}{others}, so the fill of {ground.fill_m:g} m stands in; "
        "check the signs and the order of latitude and longitude"
    )


def sea_as_land(terrain: Terrain, model: Model, profile: Profile) -> str:
    """Say so if no sea level is set, and a sea at 0 m would change the loss along a profile."""
    if terrain._sea_m is not None or not takes_profile(model._parts):
        return ""
    if not (profile.elevation_m <= 0).any():
        return ""
    try:
        dry_db, wet_db = (
            model.loss_db(profile=each, out_of_range="ignore")
            for each in (profile, with_sea(profile, 0.0))
        )
    except InputError:  # A path that the model cannot take says nothing either way.
        return ""
    change_db = np.fmax.reduce(np.abs(wet_db - dry_db), axis=None)
    if not change_db >= _NOTABLE_DB:
        return ""
    return (
        f"ground at or below 0 m counts as dry land; as sea it would change a loss by "
        f"{change_db:.1f} dB. Set sea_level_m (--sea-level) to 0, or to -500 if there is no sea"
    )


def sea_around(
    terrain: Terrain,
    model: Model,
    center: tuple[float, float],
    tx_m: float,
    radius_m: float,
    cells: Iterable[Any],
) -> str:
    """Ask `sea_as_land` about some paths from a site. `cells` are the grids read around it."""
    fill_m = math.nan if terrain._ground.fill_m is None else terrain._ground.fill_m
    if terrain._sea_m is not None or not takes_profile(model._parts):
        return ""
    if not (fill_m <= 0 or any(np.fmin.reduce(grid, axis=None) <= 0 for grid in cells)):
        return ""
    azimuth_deg, share = (a.reshape(-1, 1) for a in np.meshgrid(_AZIMUTHS_DEG, _SHARES))
    distance_m = radius_m * share * np.linspace(0, 1, _POINTS)
    latitude, longitude = destinations(center, azimuth_deg, distance_m)
    heights_m = terrain._ground.known_at(latitude.ravel(), longitude.ravel())
    heights_m = np.nan_to_num(heights_m, nan=fill_m).reshape(distance_m.shape)
    whole = ~np.isnan(heights_m).any(axis=1)
    ends = latitude[whole, -1], longitude[whole, -1]
    placed = model.bind(tx_height_m=tx_m, **_inputs.positions(model, center, ends))
    return sea_as_land(terrain, placed, Profile(heights_m[whole], spacing_m=distance_m[whole, 1]))
