"""The files that a scenario refers to, and the frame that puts their degrees on a plane."""

import hashlib
import math
from pathlib import Path
from typing import Any

import numpy as np

from propcore._errors import InputError
from propcore.antenna import Antenna, load_antenna
from propcore.core import Model
from propcore.core._parts import LINK_NAMES, Part
from propcore.files._sheets import split_sheet
from propcore.geometry import LocalFrame, Places, Scene, read_places, read_polygons
from propcore.registry._lookup import find_model, is_model_file
from propcore.study._layouts import Floats
from propcore.study._scenario import Scenario, Sites, Users


class Inputs:
    """Reads each file once, relative to the scenario, and keeps a digest of all that it read."""

    def __init__(self, scenario: Scenario, folder: Path, scene: Scene | None = None) -> None:
        self.folder = folder
        self._frequency_hz = scenario.radio.frequency_hz
        self.digest = hashlib.sha256()
        self.notes: list[str] = []
        self._antennas: dict[tuple[Antenna | str | Path, Path], Antenna] = {}
        tables: dict[str, Sites | Users] = {**scenario.groups(), "users": scenario.users}
        self.places = {
            key: self._read_places(table, key)
            for key, table in tables.items()
            if table.file is not None
        }
        self.polygons: list[list[Floats]] = []
        if scenario.users.polygon is not None:
            self.polygons = self._read(read_polygons, scenario.users.polygon, "users.polygon")
        self.frame = scene.frame if scene and scene.frame else self._choose_frame(scenario)
        if scene and self.frame and not (scene.frame or scenario.origin):
            raise InputError(
                "the scene is in metres and a list in degrees; say where the metres start with "
                "origin = { latitude_deg = ..., longitude_deg = ... }"
            )
        self.notes += [f"scene: {note}" for note in scene.notes] if scene else []

    def _read(self, reader: Any, name: str, key: str, **options: Any) -> Any:
        try:
            content = reader(self.folder / name, **options)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        self.digest.update(split_sheet(self.folder / name)[0].read_bytes())
        return content

    def _read_places(self, table: Sites | Users, key: str) -> Places:
        options = {"columns": table.columns, "encoding": table.encoding, "decimal": table.decimal}
        places: Places = self._read(read_places, str(table.file), f"{key}.file", **options)
        ignored = list(places.ignored_columns)
        if key == "users":
            of_sites = (
                "azimuth_deg",
                "power_dbm",
                "downtilt_deg",
                "electrical_tilt_deg",
                "cable_loss_db",
            )
            ignored += [name for name in of_sites if not np.isnan(getattr(places, name)).all()]
        if ignored:
            self.notes.append(f"{table.file}: columns not used: {', '.join(ignored)}")
        return places

    def model(self, name: Any) -> Model:
        """Return a model by name, or from a file, less the campaign's frequency and heights."""
        if not is_model_file(name):
            return find_model(name)
        found = find_model(self.folder / Path(name).expanduser())
        tuned_hz = found.parameters.get("frequency_hz", self._frequency_hz)
        note = f"{name} was tuned at {tuned_hz / 1e6:g} MHz, and is used at another frequency"
        if not math.isclose(tuned_hz, self._frequency_hz, rel_tol=0.05) and note not in self.notes:
            self.notes.append(note)
        parts = [
            Part(definition, {key: value for key, value in values.items() if key not in LINK_NAMES})
            for definition, values in found._parts
        ]
        return Model(parts, found._policy)

    def antenna(self, value: Any, key: str, folder: Path | None = None) -> Antenna:
        """Return an antenna as it is, by name, or from a file in `folder` or the scenario's."""
        if not isinstance(value, Antenna | str | Path):
            raise InputError(f"{key} must be the name of an antenna or of a pattern file")
        known = (value, folder or self.folder)
        if known not in self._antennas:
            try:
                self._antennas[known] = load_antenna(*known)
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
        return self._antennas[known]

    def _choose_frame(self, scenario: Scenario) -> LocalFrame | None:
        if scenario.origin:
            return LocalFrame(scenario.origin.latitude_deg, scenario.origin.longitude_deg)
        in_degrees = {
            key: np.column_stack([places.longitude_deg, places.latitude_deg])
            for key, places in self.places.items()
            if places.latitude_deg is not None and places.longitude_deg is not None
        }
        if self.polygons:
            in_degrees["users"] = np.concatenate([rings[0] for rings in self.polygons])
        if not in_degrees:
            return None
        listed = [key for key, group in scenario.groups().items() if group.positions_m]
        for key in (*self.places, *listed):
            if key not in in_degrees:
                raise InputError(
                    f"{key} is in metres and {next(iter(in_degrees))} in degrees; say where the "
                    "metres start with origin = { latitude_deg = ..., longitude_deg = ... }"
                )
        sites = [points for key, points in in_degrees.items() if key != "users"]
        longitudes, latitudes = np.concatenate(sites or [in_degrees["users"]]).T
        return LocalFrame.around(latitudes, longitudes)

    def on_plane(self, key: str, file: str) -> tuple[Floats, Floats]:
        """Return a list's positions in metres, and the plane's azimuth of true north at each."""
        places = self.places[key]
        if places.latitude_deg is None or places.longitude_deg is None:
            return np.column_stack([places.x_m, places.y_m]), np.zeros(len(places.rows))  # type: ignore[list-item]
        assert self.frame is not None
        degrees = places.latitude_deg, places.longitude_deg
        metres = self.frame.to_meters(*degrees, label=lambda k: f"{file}, row {places.rows[k]}")
        return np.column_stack(metres), self.frame.north_deg(*degrees)


def given_or(cell: float, default: float | None, key: str, where: str) -> float:
    """Return a file's cell, or the scenario's value where the cell is empty."""
    if not math.isnan(cell):
        return float(cell)
    if default is None:
        raise InputError(f"{key} is missing" + (f", and {where} has none" if where else ""))
    return default
