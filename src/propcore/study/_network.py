"""A scenario with its files read and its models found: all that a worker needs to run it."""

import json
import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np
from msgspec.structs import replace

from propcore._errors import InputError
from propcore.antenna import Antenna
from propcore.antenna._shapes import Cuts
from propcore.core import Model
from propcore.core._broadcast import callers_level
from propcore.core._messages import frequency_hint
from propcore.geometry import LocalFrame
from propcore.study import _models
from propcore.study._area import Area, read_area
from propcore.study._inputs import Inputs
from propcore.study._scenario import (
    MOST_SITES,
    MOST_USERS_PER_DROP,
    Coverage,
    Origin,
    Scenario,
    Shadowing,
    Table,
)
from propcore.study._scene import open_scene, outdoors, survey_scene
from propcore.study._sites import Group, read_group
from propcore.study._terrain import Relief, open_terrain, survey

_THERMAL_DBM_PER_HZ = -174.0
_CORRELATED_USERS_PER_DROP = 256
_SOURCES = {
    "frequency_hz": "radio.frequency_hz",
    "tx_height_m": "the sites",
    "rx_height_m": "the users",
    "distance_m": "the positions",
}


class Network(NamedTuple):
    """`scenario` has its defaults filled in, and tables in place of its objects."""

    scenario: Scenario
    groups: tuple[Group, ...]
    models: tuple[Model, ...]
    excess: tuple[Model, ...]
    entries: tuple[tuple[Model, float], ...]
    area: Area
    frame: LocalFrame | None
    notes: tuple[str, ...]
    fingerprint: str
    relief: Relief | None = None

    @property
    def users_per_drop(self) -> int:
        """The users who share their Poisson sites and shadowing fields."""
        return self.scenario.users_per_drop or 1

    @property
    def pass_size(self) -> int:
        """The samples that take each listed user once; 1 if users are placed at random."""
        return len(self.area.values) if self.area.kind == "points" else 1

    @property
    def sectors_per_user(self) -> float:
        """The mean number of links to a user."""
        return sum(
            g.mean_site_count * sum(len(site.sectors) for site in g.sites) / len(g.sites)
            for g in self.groups
        )


def noise_dbm(bandwidth_hz: float, noise_figure_db: float) -> float:
    """Return a receiver's noise power, with thermal noise rounded as 3GPP does."""
    return _THERMAL_DBM_PER_HZ + 10 * math.log10(bandwidth_hz) + noise_figure_db


def uplink_offset_db(scenario: Scenario) -> float:
    """Return what turns a coupling gain into the uplink's SINR."""
    uplink = scenario.uplink
    assert uplink is not None
    noise = noise_dbm(uplink.bandwidth_hz, uplink.noise_figure_db)
    return uplink.power_dbm - noise - uplink.interference_margin_db


def resolve(scenario: Scenario, folder: Path) -> Network:
    """Read a scenario's files and find its models, refusing whatever does not fit together."""
    _check_choices(scenario)
    scene, built = open_scene(scenario, folder) if scenario.scene else (None, None)
    inputs = Inputs(scenario, folder, scene)
    tables = scenario.groups()
    groups = [read_group(table, key, inputs) for key, table in tables.items()]
    _check_groups(groups)
    area = read_area(scenario.users, groups, inputs)
    if scene and built and built.users == "outdoors":
        area = outdoors(area, scene, scenario.users.height_m)

    indoor = scenario.users.indoor
    heights_m = area.values[:, 2] if area.kind == "points" else scenario.users.height_m
    supplied = {
        "frequency_hz": scenario.radio.frequency_hz,
        "rx_height_m": math.nan if indoor and indoor.floors[1] > 1 else heights_m,
    }
    models = []
    for (key, table), group in zip(tables.items(), groups, strict=True):
        key = "model" if table.model is None else f"{key}.model"
        found = _models.read_model(
            scenario.model if table.model is None else table.model, key, inputs.model
        )
        own = {"tx_height_m": [site.height_m for site in group.sites], "distance_m": math.nan}
        found = _models.require_kind(
            found, "link", key, terrain=bool(scenario.terrain), scene=bool(scene)
        )
        models.append(_models.without(found, supplied | own, _SOURCES, key))

    def added(found: Model, key: str) -> Model:
        return _models.without(_models.require_kind(found, "excess", key), supplied, _SOURCES, key)

    excess = [
        added(found, "excess")
        for found in _models.read_models(scenario.excess, "excess", inputs.model)
    ]
    key = "users.indoor.entry"
    listed = _models.read_entries(indoor.entry, key) if indoor else []
    entries = [(added(found, key), share) for found, share in listed]

    network = Network(
        scenario,
        tuple(groups),
        tuple(models),
        tuple(excess),
        tuple(entries),
        area,
        inputs.frame,
        (),
        "",
    )
    if scenario.terrain:
        relief = survey(network, *open_terrain(scenario.terrain, folder), inputs.digest.update)
        network = network._replace(relief=relief, scenario=replace(scenario, terrain=relief.table))
    if scene and built:
        relief = survey_scene(network, scene, built, inputs.digest.update)
        network = network._replace(relief=relief, scenario=replace(scenario, scene=relief.table))
    filled = _filled(network)
    if filled.samples != scenario.samples:
        inputs.notes.append(
            f"samples is raised to {filled.samples:,}, so that every listed user counts equally"
        )
    antennas = {sector.antenna: None for g in groups for site in g.sites for sector in site.sectors}
    inputs.digest.update(json.dumps(filled, default=_set_keys, sort_keys=True).encode())
    for antenna in antennas:
        for field in antenna._shape:
            inputs.digest.update(np.round(np.asarray(field, "<f8"), 6).tobytes())
        inputs.notes += _antenna_notes(antenna, scenario.radio.frequency_hz)
    return network._replace(
        scenario=filled, notes=tuple(inputs.notes), fingerprint=inputs.digest.hexdigest()
    )


def _set_keys(table: Any) -> Any:
    """Leave defaults out of the fingerprint, so that a later release's new keys do not move it."""
    if not isinstance(table, Table):
        return msgspec.to_builtins(table)
    values = ((field, getattr(table, field.name)) for field in msgspec.structs.fields(table))
    return {field.name: value for field, value in values if value != field.default}


def _check_choices(scenario: Scenario) -> None:
    if hint := frequency_hint(scenario.radio.frequency_hz, (100e3, math.inf)):
        raise InputError(f"radio.frequency_hz is {scenario.radio.frequency_hz:g}{hint}")
    for key, link in ("radio", scenario.radio), ("uplink", scenario.uplink):
        if link and link.bandwidth_hz > scenario.radio.frequency_hz * 2:
            raise InputError(f"{key}.bandwidth_hz is more than twice radio.frequency_hz")
        if link and link.bandwidth_hz < scenario.radio.frequency_hz * 1e-7:
            message = f"{key}.bandwidth_hz is {link.bandwidth_hz:g} Hz, which looks like MHz or kHz"
            warnings.warn(message, stacklevel=callers_level())
    if scenario.precision and scenario.coverage == Coverage():
        raise InputError(
            "precision needs a threshold under [coverage], whose probability it bounds"
        )
    groups = scenario.groups()
    if scenario.model is not None and all(group.model is not None for group in groups.values()):
        raise InputError("model would do nothing, as every group of sites has its own")
    tables: dict[str, Any] = {**groups, "users": scenario.users}
    for key, table in tables.items():
        if table.file is None and (table.columns or table.encoding or table.decimal):
            raise InputError(f"{key}: columns, encoding and decimal need {key}.file")
    fading = scenario.fading
    for kind, name in ("rician", "k_factor_db"), ("nakagami", "m"):
        if (fading.kind == kind) != (getattr(fading, name) is not None):
            fault = "is missing" if fading.kind == kind else f"belongs to kind = {kind!r}"
            raise InputError(f"fading.{name} {fault}")
    shadowing = scenario.shadowing
    for name in ("los_decorrelation_m", "indoor_decorrelation_m", "state_decorrelation_m"):
        if getattr(shadowing, name) and not shadowing.decorrelation_m:
            raise InputError(f"shadowing.{name} needs shadowing.decorrelation_m")
    indoor, car = scenario.users.indoor, scenario.users.car
    if indoor and indoor.floors[0] > indoor.floors[1]:
        raise InputError("users.indoor.floors is [least, most]")
    if indoor and car and indoor.share + car.share > 1 + 1e-9:
        raise InputError("users.indoor.share and users.car.share add up to more than 1")


def _check_groups(groups: list[Group]) -> None:
    count = sum(group.mean_site_count for group in groups)
    if count > MOST_SITES:
        raise InputError(f"sites: there are {count:,.0f}; a study takes at most {MOST_SITES:,}")
    shifts = {group.wrap_m for group in groups} - {(0.0, 0.0)}
    if len(shifts) > 1 or (shifts and any(group.poisson for group in groups)):
        raise InputError(
            "sites: wrap_around cannot go with Poisson sites or another wrapped layout"
        )


def _antenna_notes(antenna: Antenna, frequency_hz: float) -> Iterator[str]:
    if antenna.frequency_hz and not 0.8 < antenna.frequency_hz / frequency_hz < 1.25:
        yield (
            f"the pattern {antenna.name} is for {antenna.frequency_hz / 1e6:g} MHz, "
            f"and the study is at {frequency_hz / 1e6:g} MHz"
        )
    shape = antenna._shape
    if isinstance(shape, Cuts) and min(shape.horizontal_db.min(), shape.vertical_db.min()) > 0.5:
        short_db = shape.horizontal_db.min() + shape.vertical_db.min()
        yield (
            f"neither cut of the pattern {antenna.name} reaches 0 dB, so their sum peaks "
            f"{short_db:.1f} dB below its stated gain"
        )


def _filled(network: Network) -> Scenario:
    scenario, users = network.scenario, network.scenario.users
    sites = [
        replace(
            table,
            antenna=table.antenna.name
            if isinstance(table.antenna, Antenna)
            else str(table.antenna),
            model=table.model and _models.describe(found),
        )
        for table, found in zip(scenario.groups().values(), network.models, strict=True)
    ]
    shared = [found for table, found in zip(sites, network.models, strict=True) if not table.model]
    if users.radius_m and network.area.kind == "disc":
        users = replace(users, center_m=tuple(network.area.values[0, :2].tolist()))
    if users.indoor:
        entry = [_entry_table(found, share) for found, share in network.entries]
        users = replace(users, indoor=replace(users.indoor, entry=entry))
    shadowing = _filled_shadowing(scenario.shadowing, network)
    per_drop = 1
    if network.area.kind == "points" and (
        shadowing.decorrelation_m or any(g.poisson for g in network.groups)
    ):
        per_drop = min(len(network.area.values), MOST_USERS_PER_DROP)
    elif shadowing.decorrelation_m:
        per_drop = _CORRELATED_USERS_PER_DROP
    frame = network.frame
    return replace(
        scenario,
        samples=-(-scenario.samples // network.pass_size) * network.pass_size,
        users_per_drop=scenario.users_per_drop or per_drop,
        origin=frame and Origin(latitude_deg=round(frame[0], 9), longitude_deg=round(frame[1], 9)),
        sites=sites if isinstance(scenario.sites, list) else sites[0],
        users=users,
        model=_models.describe(shared[0]) if shared else None,
        excess=[_models.describe(found) for found in network.excess] or None,
        shadowing=shadowing,
    )


def _entry_table(found: Model, share: float) -> Any:
    table = _models.describe(found)
    return (table if isinstance(table, dict) else {"name": table}) | {"share": share}


def _filled_shadowing(shadowing: Shadowing, network: Network) -> Shadowing:
    parts = [part for found in (*network.models, *network.excess) for part in found._parts]
    if shadowing.sigma_db == "model" and all(
        d.form(values).sigma_db is None for d, values in parts
    ):
        indoor = network.scenario.users.indoor
        if (shadowing.decorrelation_m or shadowing.site_correlation) and not (
            indoor and indoor.sigma_db
        ):
            raise InputError("shadowing.sigma_db is missing, and the model has no sigma of its own")
        if not any(map(_models.draws_locations, parts)):
            shadowing = replace(shadowing, sigma_db=0.0)
    distance_m = shadowing.decorrelation_m
    return replace(
        shadowing,
        los_decorrelation_m=shadowing.los_decorrelation_m or distance_m,
        indoor_decorrelation_m=shadowing.indoor_decorrelation_m or distance_m,
        state_decorrelation_m=shadowing.state_decorrelation_m or distance_m,
    )
