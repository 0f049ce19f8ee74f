"""Lay a network out for the native engine, and run ranges of its samples."""

import math
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError
from propcore.antenna import Antenna
from propcore.antenna._shapes import Cuts, Element, Grid
from propcore.channel._nakagami import log2_power_quantiles
from propcore.core._messages import requirement
from propcore.study import _engine
from propcore.study._network import Network, noise_dbm, uplink_offset_db
from propcore.study._programs import SOURCES, Programs, Stage
from propcore.study._sites import Group
from propcore.study._tally import SAMPLE, Part, Tally
from propcore.study._terrain import terrain_settings

# The arrays of this many users stay in the processor's nearest caches.
_BLOCK_USERS = 512
_SITES_PER_GROUP = 1 << 24  # Site numbers key the draws, so one group's size moves no other's.


class Compiled:
    """A network that is ready to run, from any number of threads."""

    def __init__(self, network: Network) -> None:
        self.network = network
        try:
            self.programs = programs = Programs(network)
        except InputError as error:
            raise InputError(f"model: {error}") from None
        self._tables: list[NDArray[np.float32]] = [np.zeros(1, np.float32)]
        self._patterns: dict[Antenna, dict[str, Any]] = {}
        self._local = threading.local()
        groups, sites, sectors = list[Any](), list[Any](), list[Any]()
        for index, (group, stage) in enumerate(
            zip(network.groups, programs.link_stages, strict=True)
        ):
            groups.append(_group_fields(group, len(sites), stage))
            self._add_sites(group, index * _SITES_PER_GROUP, sites, sectors)
        self.sector_count = len(sectors)
        stages = [*programs.link_stages, *programs.user_stages]
        in_python = any(stage.plan.program.calls_python for stage in stages)
        self.block_users = _engine.BLOCK_LIMIT if in_python else _BLOCK_USERS
        settings = self._settings() | {"channel_count": 1 + max(s["channel"] for s in sectors)}
        self.engine = _engine.Engine(
            settings,
            self.new_tally().layout(),
            groups,
            sites,
            sectors,
            [(_wiring(stage), stage.user_class, stage.stream) for stage in programs.user_stages],
            np.concatenate(self._tables),
            *self._patches(),
            self._class_ends(),
        )

    def new_tally(self) -> Tally:
        """Return empty counts of this network's shape."""
        return Tally(self.sector_count, len(self.programs.checks))

    def run(self, start: int, stop: int, block_users: int | None = None, raw: bool = False) -> Part:
        """Return the counts of the samples from `start`, which begins a drop, up to `stop`."""
        # Taken out while in use, so that counts left by a failure are never seen again.
        worker, counts, places, found = self._local.__dict__.pop("buffers", None) or self._buffers()
        samples = np.empty(stop - start, SAMPLE) if raw else None
        rows = None if samples is None else samples.view(np.uint8)
        fault = worker.run(start, stop, block_users or self.block_users, counts, rows)
        if fault:
            raise InputError(self._explain(fault))
        size = _engine.drain(counts, places, found)
        part = Part(places[:size].copy(), found[:size].copy(), samples)
        self._local.buffers = worker, counts, places, found
        return part

    def _buffers(self) -> tuple[Any, ...]:
        counts = self.new_tally().values
        places = np.empty(len(counts), np.int32)
        return _engine.Worker(self.engine), counts, places, np.empty_like(counts)

    def _explain(self, fault: Any) -> str:
        if fault == "no room":
            return (
                "users.min_distance_m leaves almost no room: nearly every place is too near a site"
            )
        index, value, x_m, y_m = fault
        check = self.programs.checks[index]
        subject = f"{check.parameter} = {value:g}" if check.parameter else "a link"
        return (
            f"model: {check.model}: {subject} is impossible for the user at "
            f"x = {x_m:.1f} m, y = {y_m:.1f} m: {requirement(check)}"
        )

    def _store(self, values: NDArray[Any]) -> int:
        """Add a table, with the spare value that interpolation reads; return where it starts."""
        start = sum(map(len, self._tables))
        self._tables.append(np.append(values.ravel(), values.flat[-1]).astype(np.float32))
        return start

    def _pattern(self, antenna: Antenna) -> dict[str, Any]:
        if antenna in self._patterns:
            return self._patterns[antenna]
        shape = antenna._shape
        names = "pattern", "horizontal_scale", "vertical_scale", "floor_db"
        fields: dict[str, Any] = dict.fromkeys(
            (*names, "horizontal_start", "vertical_start", "row_length"), 0
        )
        fields["peak_dbi"] = getattr(shape, "peak_dbi", 0.0)
        if isinstance(shape, Element):
            scales = 12 / shape.horizontal_width_deg**2, 12 / shape.vertical_width_deg**2
            fields |= zip(names, (1, *scales, shape.floor_db), strict=True)
        elif isinstance(shape, Cuts):
            scales = (len(shape.horizontal_db) - 1) / 360, (len(shape.vertical_db) - 1) / 180
            fields |= zip(names, (2, *scales, 0), strict=True)
            fields["horizontal_start"] = self._store(shape.horizontal_db)
            fields["vertical_start"] = self._store(shape.vertical_db)
        elif isinstance(shape, Grid):
            rows, columns = shape.gain_dbi.shape
            fields |= zip(names, (3, (columns - 1) / 360, (rows - 1) / 180, 0), strict=True)
            fields["horizontal_start"] = self._store(np.pad(shape.gain_dbi, (0, 1), "edge"))
            fields["row_length"] = columns + 1
        return self._patterns.setdefault(antenna, fields)

    def _add_sites(self, group: Group, number: int, sites: list[Any], sectors: list[Any]) -> None:
        user_dbi, relief = self.network.scenario.users.antenna_gain_dbi, self.network.relief
        for index, site in enumerate(group.sites):
            sites.append(
                {
                    **site._asdict(),
                    "number": number + index,
                    "first_sector": len(sectors),
                    "sector_count": len(site.sectors),
                    "terrain_cells": relief.cells[len(sites)].ctypes.data if relief else 0,
                }
            )
            tilts = [(sector.downtilt_deg, sector.electrical_tilt_deg) for sector in site.sectors]
            for place, sector in enumerate(site.sectors):
                pattern = self._pattern(sector.antenna)
                sectors.append(
                    {
                        **pattern,
                        **sector._asdict(),
                        "azimuth_deg": (sector.azimuth_deg + site.north_deg) % 360,
                        "gain_db": pattern["peak_dbi"] + user_dbi - sector.cable_loss_db,
                        "load": group.load,
                        "elements": group.elements,
                        "same_column": place > 0
                        and tilts[place - 1] == tilts[place]
                        and not tilts[place][0],
                    }
                )

    def _settings(self) -> dict[str, Any]:
        network, scenario = self.network, self.network.scenario
        users, shadowing, fading = scenario.users, scenario.shadowing, scenario.fading
        indoor, coverage, uplink = users.indoor, scenario.coverage, scenario.uplink
        disc = network.area.values[0].tolist() if network.area.kind == "disc" else (0, 0, 0)
        wrap_m = max((group.wrap_m for group in network.groups), key=any)
        k_factor = 10 ** ((fading.k_factor_db or 0) / 10)
        return {
            **terrain_settings(network.relief),
            "seed": scenario.seed,
            "users_per_drop": network.users_per_drop,
            "area": ("triangles", "disc", "points").index(network.area.kind),
            **dict(zip(("center_x_m", "center_y_m", "radius_m"), disc, strict=True)),
            "min_distance_m": users.min_distance_m,
            "user_height_m": users.height_m,
            "wrap_x_m": wrap_m[0],
            "wrap_y_m": wrap_m[1],
            "indoor_classes": len(network.entries),
            "least_floors": indoor.floors[0] if indoor else 1,
            "most_floors": indoor.floors[1] if indoor else 1,
            "floor_height_m": indoor.floor_height_m if indoor else 0,
            "depth_m": indoor.depth_m if indoor else 0,
            "single_depth_draw": bool(indoor and indoor.depth_draws == 1),
            "user_draws": self.programs.user_draw_count,
            "site_correlation": shadowing.site_correlation,
            **{
                f"{kind}decorrelation_m": getattr(shadowing, f"{kind}decorrelation_m") or 0
                for kind in ("", "los_", "indoor_", "state_")
            },
            "fading": ("none", "rayleigh", "rician", "nakagami").index(fading.kind),
            "steady_share": k_factor / (1 + k_factor),
            "nakagami_start": self._store(log2_power_quantiles(fading.m)) if fading.m else 0,
            "noise_dbm": noise_dbm(scenario.radio.bandwidth_hz, scenario.radio.noise_figure_db),
            "min_power_dbm": -math.inf
            if coverage.min_power_dbm is None
            else coverage.min_power_dbm,
            "min_sinr_db": -math.inf if coverage.min_sinr_db is None else coverage.min_sinr_db,
            "min_uplink_coupling_db": (
                uplink.min_sinr_db - uplink_offset_db(scenario) if uplink else -math.inf
            ),
        }

    def _patches(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        area = self.network.area
        if area.kind != "triangles":
            return np.ascontiguousarray(area.values, np.float64), np.ones((1, 2))
        corner = area.values[:, :1]
        patches = np.concatenate([corner, area.values[:, 1:] - corner], axis=1).reshape(-1, 6)
        return np.ascontiguousarray(patches), _aliases(area.sizes_m2())

    def _class_ends(self) -> NDArray[np.float64]:
        users = self.network.scenario.users
        shares = [share * users.indoor.share for _, share in self.network.entries if users.indoor]
        return np.append(np.cumsum(shares + ([users.car.share] if users.car else [])), 1.0)


def _aliases(sizes: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return Walker's table: pick a row evenly, keep it by its share, else take its stand-in."""
    # Rounded, so that patches of one size count as equal on every platform.
    shares = np.round(sizes / sizes.mean(), 12).tolist()
    table = [(1.0, index) for index in range(len(shares))]
    small = [index for index, share in enumerate(shares) if share < 1]
    large = [index for index, share in enumerate(shares) if share > 1]
    while small and large:
        index, donor = small.pop(), large[-1]
        table[index] = shares[index], donor
        shares[donor] -= 1 - shares[index]
        if shares[donor] < 1:
            small.append(large.pop())
    return np.array(table, np.float64)


def _wiring(stage: Stage) -> tuple[Any, list[int], int]:
    return (
        stage.plan.program,
        [SOURCES.index(name) for name in stage.plan.inputs],
        stage.first_check,
    )


def _group_fields(group: Group, first_site: int, stage: Stage) -> dict[str, Any]:
    least, quantiles = 0, np.ones(1)
    if group.poisson:
        # Eight deviations hold more than a 32-bit draw can reach.
        mean = group.mean_site_count
        least = max(0, math.floor(mean - 8 * math.sqrt(mean)))
        counts = range(least, math.ceil(mean + 8 * math.sqrt(mean)) + 20)
        quantiles = np.cumsum(
            [math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)) for k in counts]
        )
    return {
        "first_site": first_site,
        "site_count": len(group.sites),
        "poisson_radius_m": group.poisson.radius_m if group.poisson else 0,
        "least_count": least,
        "count_quantiles": quantiles / quantiles[-1],
        "link": _wiring(stage),
        "shadowed": stage.shadowed,
    }
