"""`Antenna`, and how a name or a path becomes one."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from propcore._errors import InputError, PluginError, suggestion
from propcore.antenna._function import Function, GainFunction
from propcore.antenna._msi import MAX_GAIN_DBI, is_msi, read_msi
from propcore.antenna._relative import SUFFIXES, read_relative
from propcore.antenna._shapes import Cuts, Element, Floats, Grid, Isotropic, Shape
from propcore.antenna._steering import column_factor_db, into_antenna_frame
from propcore.files import parse_quantity
from propcore.files._text import PathLike
from propcore.registry._loader import REGISTRY


@dataclass(frozen=True, eq=False, repr=False)
class Antenna:
    """A gain pattern, from `Antenna.load` or `Antenna.define`. It is immutable and picklable.

    `frequency_hz` is the frequency that a pattern file states, or None.

    >>> Antenna.load("tr38901").gain_dbi(32.5, -10, downtilt_deg=0, electrical_tilt_deg=10)
    5.0
    """

    name: str
    _pattern: Shape | Function
    frequency_hz: float | None = None

    def __post_init__(self) -> None:
        if isinstance(self._pattern, Cuts):
            self._pattern.horizontal_db.flags.writeable = False
            self._pattern.vertical_db.flags.writeable = False

    @classmethod
    def load(cls, name_or_path: PathLike, *, peak_gain_dbi: float | None = None) -> "Antenna":
        """Return "isotropic", "tr38901", a registered antenna, or that of a pattern file.

        Radio Mobile (.ant) and SPLAT! (.az, .el) files state no gain. Give it as `peak_gain_dbi`,
        or after the name, as in "yagi.ant@9dBd". It replaces that of an MSI/Planet file.
        """
        return load_antenna(name_or_path, peak_gain_dbi=peak_gain_dbi)

    @classmethod
    def define(cls, function: GainFunction) -> "Antenna":
        """Make an antenna of a NumPy function ``(azimuth_deg, elevation_deg) -> dBi``.

        It is named after the function, which gets azimuths within ±180 and elevations within ±90.
        Gains below -200 dBi count as that. A study reads a table of it in steps of 0.25 degrees.
        """
        if not callable(function) or not hasattr(function, "__name__"):
            raise PluginError(f"Antenna.define takes a function with a name, not {function!r}")
        return cls(function.__name__, Function(function.__name__, function))

    @property
    def _shape(self) -> Shape:
        return self._pattern.grid if isinstance(self._pattern, Function) else self._pattern

    @property
    def peak_gain_dbi(self) -> float:
        """The gain that the file or standard states, or the greatest in a function's table."""
        shape = self._shape
        if isinstance(shape, Grid):
            return float(shape.gain_dbi.max())
        return 0.0 if isinstance(shape, Isotropic) else shape.peak_dbi

    def gain_dbi(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike,
        *,
        downtilt_deg: ArrayLike = 0,
        electrical_tilt_deg: ArrayLike = 0,
        elements: ArrayLike = 1,
    ) -> Any:
        """Return the gain towards a direction. Arguments broadcast; scalars give a float.

        Parameters
        ----------
        azimuth_deg
            Clockwise from boresight.
        elevation_deg
            Above the horizon, within ±90.
        downtilt_deg
            Mechanical, positive downwards. It turns the whole antenna, so the back lobe rises.
        electrical_tilt_deg
            Positive downwards. It shifts the pattern of one element, or steers a column.
        elements
            How many of this antenna stand in a vertical column, half a wavelength apart.
        """
        arrays = [
            _checked("azimuth_deg", azimuth_deg, np.inf),
            _checked("elevation_deg", elevation_deg, 90),
            _checked("downtilt_deg", downtilt_deg, 90),
            _checked("electrical_tilt_deg", electrical_tilt_deg, 90),
            _checked("elements", elements, np.inf),
        ]
        if ((arrays[-1] < 1) | (arrays[-1] % 1 > 0)).any():
            raise InputError(f"elements must be a whole number of at least 1, not {elements!r}")
        try:
            inputs = np.broadcast_arrays(*arrays)
        except ValueError:
            shapes = " and ".join(str(array.shape) for array in arrays if array.ndim)
            raise InputError(f"{self.name}: the shapes {shapes} do not broadcast") from None
        known = ~np.isnan(sum(inputs))
        azimuth, elevation, downtilt, tilt, count = (array[known] for array in inputs)
        azimuth, elevation = into_antenna_frame(azimuth, elevation, downtilt)
        shifted = np.where(count == 1, np.clip(elevation + tilt, -90, 90), elevation)
        gain = np.full(np.shape(known), np.nan)
        if azimuth.size:
            column_db = column_factor_db(elevation, tilt, count) if count.max() > 1 else 0.0
            gain[known] = self._pattern.at(azimuth, shifted) + column_db
        return gain if gain.ndim else float(gain)

    def __repr__(self) -> str:
        return f"<Antenna {self.name!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Antenna, (self.name, self._pattern, self.frequency_hz)


def _checked(name: str, value: ArrayLike, limit: float) -> Floats:
    try:
        array = np.asarray(value).astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers, not {value!r}") from None
    bad = np.isinf(array) | (abs(array) > limit)
    if bad.any():
        index = f"{np.argwhere(bad)[0].tolist()}" if array.ndim else ""
        allowed = "finite" if limit == np.inf else f"from -{limit} to {limit}"
        raise InputError(f"{name}{index} is {array[bad][0]:g}, but must be {allowed}")
    return array


_BUILT_IN = {
    "isotropic": Antenna("isotropic", Isotropic()),
    "tr38901": Antenna("tr38901", Element(8.0, 65.0, 65.0, 30.0)),
}


def split_gain(name_or_path: PathLike) -> tuple[PathLike, float | None]:
    """Return the file and the gain in dBi of a name such as ``yagi.ant@9dBd``."""
    pattern = r"(.*\S)\s*@\s*([+-]?[0-9.,]+)\s*(dB[di]?)?\s*"
    match = re.fullmatch(pattern, os.fspath(name_or_path), re.IGNORECASE)
    if not match:
        return name_or_path, None
    if len(match[3] or "") < 3:
        raise InputError(f"{name_or_path}: say whether the gain is {match[2]}dBi or {match[2]}dBd")
    return match[1], parse_quantity(match[2] + match[3], "peak_gain_dbi")


def load_antenna(
    name_or_path: PathLike | Antenna, folder: PathLike = "", *, peak_gain_dbi: float | None = None
) -> Antenna:
    """Return the antenna with this name, or else that of this file, relative to `folder`."""
    if isinstance(name_or_path, Antenna):
        return name_or_path
    if not isinstance(name_or_path, str | os.PathLike):
        raise InputError(f"an antenna is a name or a path, not {name_or_path!r}")
    name_or_path, written_dbi = split_gain(name_or_path)
    if peak_gain_dbi is None:
        peak_gain_dbi = written_dbi
    elif written_dbi is not None:
        raise InputError(f"{name_or_path}: the peak gain is given twice")
    path = Path(folder, name_or_path)
    if isinstance(name_or_path, str):
        name = name_or_path.strip().lower().replace("-", "_")
        registered = REGISTRY.names("antenna")
        if peak_gain_dbi is not None and (name in registered or name in _BUILT_IN):
            raise InputError(f"the antenna {name!r} has its own gain; only a file takes one")
        if name in registered:
            found = REGISTRY.get("antenna", name)
            if not isinstance(found, Antenna):
                raise PluginError(f"the antenna {name!r} is not made by pc.Antenna.define or load")
            if _BUILT_IN.get(name, found) is not found:
                raise PluginError(f"a registered antenna has the built-in name {name!r}; rename it")
            return found
        if name in _BUILT_IN:
            return _BUILT_IN[name]
        if name_or_path.startswith("~"):
            path = Path(name_or_path)
        if not (set(name) & set("./\\") or (name and os.path.lexists(path))):
            broken = "".join(
                f" The plugin {plugin} failed to load: {plugin.error}."
                for plugin in REGISTRY.plugins()
                if plugin.error
            )
            hint = suggestion(name, [*_BUILT_IN, *registered])
            raise InputError(f"there is no antenna or file {name_or_path!r}. {hint}{broken}")
    return _read(path, peak_gain_dbi)


def _read(path: Path, peak_dbi: float | None) -> Antenna:
    if peak_dbi is not None:
        checked = _checked("peak_gain_dbi", peak_dbi, MAX_GAIN_DBI)
        if checked.ndim or np.isnan(checked):
            raise InputError(f"peak_gain_dbi must be one number, not {peak_dbi!r}")
        peak_dbi = float(checked)
    if path.suffix.lower() not in SUFFIXES or is_msi(path):
        return Antenna(*read_msi(path, peak_dbi))
    if peak_dbi is None:
        raise InputError(
            f"{path}: this format states no gain. Add the antenna's peak gain to the name, "
            f"as in '{path.name}@12dBi' or '{path.name}@9.85dBd'"
        )
    return Antenna(path.stem, read_relative(path, peak_dbi))
