"""`terrain_map`: the coverage of sites over terrain, wedge by wedge."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from propcore._errors import InputError
from propcore.core import Model
from propcore.core._broadcast import accept_workers, warn_outside
from propcore.coverage import _doubts, _inputs, _pixels, _site
from propcore.coverage._fan import MOST_RADIUS_M, Fan, run_all
from propcore.coverage._grid import Disc, Grid, Wedge
from propcore.coverage._losses import Losses
from propcore.coverage._result import TerrainMap
from propcore.coverage._site import Site
from propcore.geometry._frame import Floats
from propcore.geometry._terrain import Terrain, is_number, length

MOST_SITES = 32_000
_DEFAULT_PIXELS_PER_RADIUS = 20, 1000
# No pixel of one site's map is nearer. Another site may stand right on a pixel's center.
_LEAST_DISTANCE_PIXELS = 0.25


def terrain_map(
    model: Model | str,
    terrain: Terrain,
    sites: Site | tuple[float, float] | Sequence[Site | tuple[float, float]],
    *,
    radius_m: float,
    resolution_m: float | None = None,
    spacing_m: float | None = None,
    workers: int = 1,
    **parameters: Any,
) -> TerrainMap:
    """Return the loss, and the power if the sites have one, within `radius_m` of each site.

    Parameters
    ----------
    model
        A model over terrain, any other link model, or a sum. Other keywords go to it.
    sites
        A `Site`, a (latitude, longitude) pair, or a list of either.
    resolution_m
        The size of a pixel. By default the terrain's, with 20 to 1,000 pixels in the radius.
    spacing_m
        The step along profiles. By default the terrain's cells or the pixels, whichever are finer.
    workers
        Threads to use; -1 for every core. It does not change the result.
    """
    found = _inputs.checked_model(model, parameters)
    _inputs.check_geometry(found, terrain)
    listed, threads = _listed(sites, found), accept_workers(workers)
    _site.warn_of_idle_height("tx_height_m", parameters, listed, found._policy)
    radius_m = length(radius_m, "radius_m")
    if resolution_m is None:
        least, most = _DEFAULT_PIXELS_PER_RADIUS
        resolution_m = min(max(terrain.spacing_m, radius_m / most), radius_m / least)
    if (resolution_m := length(resolution_m, "resolution_m")) > radius_m:
        raise InputError(f"resolution_m is {resolution_m:g}, more than radius_m of {radius_m:g}")
    default_m = min(terrain.spacing_m, resolution_m)
    spacing_m = default_m if spacing_m is None else length(spacing_m, "spacing_m")
    rx_m = _site.height_of(Site(0, 0), found, "rx_height_m")
    losses = Losses(found)

    grid = Grid.around(list(dict.fromkeys(map(_site.place_of, listed))), radius_m, resolution_m)
    result = TerrainMap._blank(found, terrain, listed, grid, radius_m, resolution_m, spacing_m)
    masts: dict[tuple[tuple[float, float], Any], list[int]] = {}
    for number, site in enumerate(listed):
        masts.setdefault((_site.place_of(site), site.height_m), []).append(number)
    for center, _ in masts:
        terrain._ground.require_tiles(center, min(radius_m - resolution_m, MOST_RADIUS_M))
    sizes = {"radius_m": radius_m, "resolution_m": resolution_m, "spacing_m": spacing_m}
    doubt = _doubts.filled_ground(terrain, (center for center, _ in masts))
    for (center, tx_m), numbers in masts.items():
        fan = Fan(losses, terrain, center, (tx_m, rx_m), **sizes)
        paint = functools.partial(_paint, result, fan, Disc(grid, center), numbers)
        run_all(paint, fan.wedges, threads)
        doubt = doubt or _doubts.sea_around(terrain, found, center, tx_m, radius_m, fan.cells())
    return replace(result, notes=_report(result, losses, doubt))


def _listed(sites: Any, model: Model) -> tuple[Site, ...]:
    """Return the sites, each with its height."""
    several = isinstance(sites, list | tuple | np.ndarray) and not any(map(is_number, sites))
    found = [
        _site.as_site(each, f"sites[{index}]" if several else "the site")
        for index, each in enumerate(sites if several else [sites])
    ]
    if not 1 <= len(found) <= MOST_SITES:
        raise InputError(f"a map takes 1 to {MOST_SITES:,} sites, not {len(found):,}")
    powered = any(site.power_dbm is not None for site in found)
    for index, site in enumerate(found):
        budgeted = site.cable_loss_db or site.gain_dbi or not _site.is_isotropic(site)
        if site.power_dbm is None and (powered or budgeted):
            why = "as other sites have one" if powered else "for its antenna or cable to count"
            raise InputError(f"{site.name or f'site {index}'} needs power_dbm, {why}")
    return tuple(replace(s, height_m=_site.height_of(s, model, "tx_height_m")) for s in found)


def _paint(result: TerrainMap, fan: Fan, disc: Disc, numbers: list[int], wedge: Wedge) -> None:
    """Let the sectors of one mast take the pixels of a wedge that they serve best so far."""
    pixels, azimuth_deg, distance_m = disc.pixels(wedge)
    np.maximum(distance_m, _LEAST_DISTANCE_PIXELS * result.resolution_m, out=distance_m)

    def place() -> tuple[Floats, Floats]:
        rows, columns = np.divmod(pixels, len(result.longitude_deg))
        return result.latitude_deg[rows], result.longitude_deg[columns]

    loss_db, flags, rise_m = fan.reach(wedge, azimuth_deg, distance_m, place)
    if result.model._policy == "nan":
        loss_db[flags > 0] = np.nan
    layers = (
        result.loss_db.ravel(),
        None if result.power_dbm is None else result.power_dbm.ravel(),
        result.best_server.ravel(),
        result.in_range.ravel().view(np.uint8),
    )
    for number in numbers:
        site, power_dbm = result.sites[number], None
        if site.power_dbm is not None:
            power_dbm = site.power_dbm - site.cable_loss_db - loss_db
            if _site.is_isotropic(site):
                power_dbm += site.gain_dbi
            else:
                radius_m = _site.effective_radius_m(result.model)
                up_deg = _site.elevation_deg(rise_m, distance_m, radius_m)
                power_dbm += _site.gain_dbi(site, azimuth_deg, up_deg)
        _pixels.paint(pixels, loss_db, power_dbm, flags, number, *layers)


def _report(result: TerrainMap, losses: Losses, doubt: str) -> tuple[str, ...]:
    """Apply the model's range policy, and return what there is to say of the map."""
    policy = result.model._policy
    impossible, outside = losses.impossible_text(), losses.outside_text()
    if impossible and result.pixel_count == 0 and policy != "nan":
        raise InputError(impossible)
    if outside and policy == "raise":
        raise InputError(outside)
    if result.outside_count:
        outside = (
            f"{result.outside_count:,} of {result.pixel_count:,} pixels are out of range: {outside}"
        )
    notes = tuple(filter(None, [doubt, impossible, outside]))
    told = {"warn": notes, "ignore": (doubt, impossible)}.get(policy, (doubt,))
    if warning := "; ".join(filter(None, told)):
        warn_outside(warning)
    return notes
