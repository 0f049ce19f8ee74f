"""The sites and sectors of a group, from its layout or its file."""

import collections
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from propcore._errors import InputError
from propcore.antenna import Antenna
from propcore.study import _layouts
from propcore.study._inputs import Inputs, given_or
from propcore.study._layouts import Floats
from propcore.study._scenario import (
    MOST_CHANNELS,
    MOST_SECTORS_PER_SITE,
    MOST_SITES,
    Poisson,
    Sites,
)

_LAYOUTS = ("hex", "poisson", "hall", "file", "positions_m")


class Sector(NamedTuple):
    """One antenna of a site. Its azimuth is from true north."""

    azimuth_deg: float
    power_dbm: float
    antenna: Antenna
    downtilt_deg: float
    electrical_tilt_deg: float
    cable_loss_db: float
    channel: int = 0


class Site(NamedTuple):
    """A mast. Its sectors share each link's LOS state and shadowing."""

    name: str
    x_m: float
    y_m: float
    height_m: float
    sectors: tuple[Sector, ...]
    north_deg: float = 0.0


class Group(NamedTuple):
    """Sites with one model. A Poisson group lists one site, which stands for all."""

    name: str
    sites: tuple[Site, ...]
    elements: int
    load: float
    poisson: Poisson | None
    cells_m: Floats | None
    wrap_m: tuple[float, float]

    @property
    def mean_site_count(self) -> float:
        """The number of sites in a drop."""
        if self.poisson is None:
            return len(self.sites)
        return self.poisson.density_per_km2 * math.pi * (self.poisson.radius_m / 1e3) ** 2


def read_group(table: Sites, key: str, inputs: Inputs) -> Group:
    """Return the group that a ``[sites]`` table describes."""
    layouts = [name for name in _LAYOUTS if getattr(table, name) is not None]
    if len(layouts) != 1:
        found = f"not {' and '.join(layouts)}" if layouts else "and has none"
        raise InputError(f"{key} needs one of {', '.join(_LAYOUTS)}, {found}")
    if len({azimuth_deg % 360 for azimuth_deg in table.azimuths_deg}) < len(table.azimuths_deg):
        raise InputError(f"{key}.azimuths_deg repeats a direction, and the sectors would jam")
    for position_m, count in collections.Counter(table.positions_m).most_common(1):
        if count > 1:
            raise InputError(f"{key}.positions_m has two sites at {list(position_m)}")
    grid = None
    if table.hex:
        grid = _layouts.hexagonal(table.hex, f"{key}.hex")
    elif table.hall:
        grid = _layouts.hall(table.hall, f"{key}.hall")
    if table.file is not None:
        sites = list(_listed_sites(table, key, inputs))
    else:
        height_m = given_or(math.nan, table.height_m, f"{key}.height_m", "")
        sectors = tuple(
            Sector(
                azimuth_deg,
                given_or(math.nan, table.power_dbm, f"{key}.power_dbm", ""),
                inputs.antenna(table.antenna, f"{key}.antenna"),
                table.downtilt_deg,
                table.electrical_tilt_deg,
                table.cable_loss_db,
            )
            for azimuth_deg in table.azimuths_deg
        )
        positions_m = grid.positions_m.tolist() if grid else table.positions_m or [(0.0, 0.0)]
        sites = [
            Site("any" if table.poisson else str(index + 1), x_m, y_m, height_m, sectors)
            for index, (x_m, y_m) in enumerate(positions_m)
        ]
    group = Group(
        table.name or key,
        tuple(_with_channels(sites, table, grid, key)),
        table.elements,
        table.load,
        table.poisson,
        grid and grid.cells_m,
        grid.wrap_m if grid else (0.0, 0.0),
    )
    if group.mean_site_count > MOST_SITES:
        raise InputError(
            f"{key} has {group.mean_site_count:,.0f} sites; a study takes at most {MOST_SITES:,}"
        )
    return group


def _listed_sites(table: Sites, key: str, inputs: Inputs) -> Iterator[Site]:
    """A row with an azimuth is one sector. Rows at one position and height are one site."""
    places, file = inputs.places[key], str(table.file)
    positions_m, north_deg = inputs.on_plane(key, file)
    sites: dict[tuple[float, ...], Site] = {}
    for index, row in enumerate(places.rows):
        where = f"{file}, row {row}"
        height_m, power_dbm, downtilt_deg, tilt_deg, cable_db = (
            given_or(getattr(places, name)[index], getattr(table, name), f"{key}.{name}", where)
            for name in (
                "height_m",
                "power_dbm",
                "downtilt_deg",
                "electrical_tilt_deg",
                "cable_loss_db",
            )
        )
        antenna = (
            inputs.antenna(places.antennas[index], where, (inputs.folder / file).parent)
            if places.antennas[index]
            else inputs.antenna(table.antenna, f"{key}.antenna")
        )
        own_deg = float(places.azimuth_deg[index])
        x_m, y_m = positions_m[index].tolist()
        name = places.names[index] or f"row {row}"
        site = sites.get((x_m, y_m, height_m), Site(name, x_m, y_m, height_m, (), north_deg[index]))
        for azimuth_deg in table.azimuths_deg if math.isnan(own_deg) else [own_deg]:
            sector = Sector(azimuth_deg % 360, power_dbm, antenna, downtilt_deg, tilt_deg, cable_db)
            if sector in site.sectors:
                raise InputError(f"{where} repeats a sector of {site.name}, which would jam itself")
            site = site._replace(sectors=(*site.sectors, sector))
        if len(site.sectors) > MOST_SECTORS_PER_SITE:
            raise InputError(f"{where}: a site may have at most {MOST_SECTORS_PER_SITE} sectors")
        sites[x_m, y_m, height_m] = site
    yield from sites.values()


def _with_channels(
    sites: list[Site], table: Sites, grid: _layouts.Grid | None, key: str
) -> Iterator[Site]:
    if isinstance(table.channel, list) and (table.poisson or len(table.channel) != len(sites)):
        count = "random" if table.poisson else len(sites)
        raise InputError(f"{key}.channel lists {len(table.channel)} channels for {count} sites")
    first = np.asarray(table.channel) + np.zeros(len(sites), int)
    step = max(len(site.sectors) for site in sites) if table.sector_reuse else 1
    first = first + (grid.channels * step if grid else 0)
    if first.max() + step > MOST_CHANNELS:
        raise InputError(f"{key} uses channels past {MOST_CHANNELS - 1}")
    for site, channel in zip(sites, first.tolist(), strict=True):
        yield site._replace(
            sectors=tuple(
                sector._replace(channel=channel + place * table.sector_reuse)
                for place, sector in enumerate(site.sectors)
            )
        )
