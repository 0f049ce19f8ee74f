"""What a result keeps of its network, as plain data."""

import json
from typing import Any

import msgspec

import propcore
from propcore.core._messages import valid_text
from propcore.study._compiled import Compiled
from propcore.study._network import Network
from propcore.study._sites import Site


def gather_facts(compiled: Compiled) -> dict[str, Any]:
    """Return the filled scenario, the sectors and the meaning of each range check."""
    network, programs = compiled.network, compiled.programs
    first_link_check = programs.link_stages[0].first_check
    groups = {
        stage.first_check + offset: {"group": group.name}
        for group, stage in zip(network.groups, programs.link_stages, strict=True)
        for offset in range(len(stage.plan.checks))
        if len(network.groups) > 1
    }
    return {
        "propcore": propcore.__version__,
        "scenario": scenario_tables(network),
        "area": {
            "over": network.area.words,
            "size_km2": round(float(network.area.sizes_m2().sum()) / 1e6, 6),
        },
        "notes": list(network.notes),
        "sectors": sector_rows(network),
        "checks": [
            {
                **groups.get(index, {}),
                "model": check.model,
                "parameter": check.parameter or None,
                "range": valid_text(check),
                "per": "user" if index < first_link_check else "link",
            }
            for index, check in enumerate(programs.checks)
        ],
    }


def scenario_tables(network: Network) -> dict[str, Any]:
    """Return the scenario with every default filled in, and without the keys that are off."""

    def given(table: dict[str, Any]) -> dict[str, Any]:
        return {key: value for key, value in table.items() if value is not None}

    tables: dict[str, Any] = json.loads(msgspec.json.encode(network.scenario), object_hook=given)
    return tables


def sector_rows(network: Network) -> list[dict[str, Any]]:
    """Describe each sector, in the order of the numbers that samples and maps give them."""
    rows: list[dict[str, Any]] = []
    for group in network.groups:
        positions = _positions(network, group.sites)
        for site, position in zip(group.sites, positions, strict=True):
            rows += [
                {
                    "sector": number,
                    "group": group.name,
                    "site": site.name,
                    **(dict.fromkeys(position) if group.poisson else position),
                    "height_m": site.height_m,
                    **sector._asdict(),
                    "antenna": sector.antenna.name,
                }
                for number, sector in enumerate(site.sectors, len(rows))
            ]
    return rows


def _positions(network: Network, sites: tuple[Site, ...]) -> list[dict[str, float]]:
    columns = {"x_m": [site.x_m for site in sites], "y_m": [site.y_m for site in sites]}
    if network.frame:
        latitudes, longitudes = network.frame.to_degrees(columns["x_m"], columns["y_m"])
        columns |= {"latitude_deg": latitudes.tolist(), "longitude_deg": longitudes.tolist()}
    return [
        {name: round(values[k], 7 if "deg" in name else 2) for name, values in columns.items()}
        for k in range(len(sites))
    ]
