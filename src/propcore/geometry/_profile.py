"""`Profile`: the terrain along a path, or along a batch of paths."""

import os
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore.geometry import _profile_checks as checks
from propcore.geometry._profile_checks import ZONES

# propcore_terrain_profile of propcore_kernel.h.
_STRUCT = np.dtype(
    [("count", np.uintp), ("spacing_m", np.float64)]
    + [(name, np.uintp) for name in ("distance_m", "elevation_m", "clutter_m", "zone")],
    align=True,
)
_COLUMNS = ("distance_m", "elevation_m", "clutter_m", "zone")


class Profile:
    """The terrain from a transmitter to a receiver. It is immutable.

    Parameters
    ----------
    elevation_m : array_like
        The ground above sea level, at two points or more. The last axis runs along the path. Any
        other axes make a batch, which broadcasts against a model's other parameters.
    spacing_m : float or array_like, optional
        The distance between even points; for a batch, one value or one for each profile.
    distance_m : array_like, optional
        In place of `spacing_m`: each point's distance from the transmitter, rising from 0.
    clutter_m : array_like, optional
        The height of buildings or trees above the ground.
    zone : str or array_like, optional
        ``"inland"``, ``"coastal"`` or ``"sea"``, for each point or for all. Inland by default.

    Examples
    --------
    >>> Profile([120, 180, 95], spacing_m=500).length_m
    1000.0
    """

    __module__ = "propcore"
    __slots__ = ("_addresses", "_columns", "_spacing_m", "_table")
    _columns: dict[str, NDArray[Any]]
    _spacing_m: NDArray[np.float64]
    _table: NDArray[Any]
    _addresses: NDArray[np.float64]

    def __init__(
        self,
        elevation_m: ArrayLike,
        *,
        spacing_m: ArrayLike | None = None,
        distance_m: ArrayLike | None = None,
        clutter_m: ArrayLike | None = None,
        zone: ArrayLike | None = None,
    ) -> None:
        if hasattr(self, "_table"):
            raise AttributeError("a Profile is immutable")
        columns: dict[str, NDArray[Any]] = {"elevation_m": checks.elevations(elevation_m)}
        shape = columns["elevation_m"].shape
        spacing, columns["distance_m"] = checks.distances(spacing_m, distance_m, shape)
        if clutter_m is not None:
            columns["clutter_m"] = checks.clutter(clutter_m, shape)
        if zone is not None:
            columns["zone"] = checks.zone_codes(zone, shape)
        self._adopt(spacing, columns)

    def _adopt(self, spacing_m: Any, columns: dict[str, NDArray[Any]]) -> None:
        *batch, count = shape = columns["elevation_m"].shape
        table = np.zeros(batch, _STRUCT)
        table["count"], table["spacing_m"] = count, spacing_m
        views = {}
        for name, column in columns.items():
            views[name] = np.broadcast_to(column, shape)
            column.flags.writeable = False
            table[name] = _row_addresses(column, column.shape[:-1])
        addresses = _row_addresses(table, table.shape).astype(np.float64)
        for name, value in (
            ("_columns", views),
            ("_spacing_m", np.broadcast_to(spacing_m, batch)),
            ("_table", table),
            ("_addresses", np.broadcast_to(addresses, batch)),
        ):
            object.__setattr__(self, name, value)

    @classmethod
    def _trusted(
        cls, spacing_m: Any, distance_m: Any, elevation_m: Any, clutter_m: Any, zone: Any
    ) -> "Profile":
        """Wrap valid arrays with a contiguous last axis, without a copy. Zones are uint8 codes."""
        columns = dict(zip(_COLUMNS, (distance_m, elevation_m, clutter_m, zone), strict=True))
        profile = object.__new__(cls)
        profile._adopt(spacing_m, {name: c for name, c in columns.items() if c is not None})
        return profile

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        *,
        encoding: str | None = None,
        decimal: str | None = None,
    ) -> "Profile":
        """Read a CSV table of distances and elevations, or a file of ITU-R Study Group 3."""
        from propcore.geometry._profile_file import read_profile

        return read_profile(path, encoding, decimal)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of the batch; empty for one profile."""
        return self._table.shape

    @property
    def elevation_m(self) -> NDArray[np.float64]:
        """The ground above sea level."""
        return self._columns["elevation_m"]

    @property
    def distance_m(self) -> NDArray[np.float64]:
        """Each point's distance from the transmitter."""
        return self._columns["distance_m"]

    @property
    def clutter_m(self) -> NDArray[np.float64] | None:
        """The height of the clutter above the ground, or None."""
        return self._columns.get("clutter_m")

    @property
    def zone(self) -> NDArray[np.str_] | None:
        """The name of each point's zone, or None if none was given."""
        return np.array(ZONES)[self._columns["zone"]] if "zone" in self._columns else None

    @property
    def spacing_m(self) -> Any:
        """The distance between points, or None if they are uneven. A batch gives an array."""
        if not self._spacing_m.all():
            return None
        return self._spacing_m if self.shape else float(self._spacing_m)

    @property
    def length_m(self) -> Any:
        """The distance from the transmitter to the receiver. A batch gives an array."""
        return self.distance_m[..., -1] if self.shape else float(self.distance_m[-1])

    def _handles(self) -> NDArray[np.float64]:
        return self._addresses

    def _prefixes(self, counts: ArrayLike | None = None) -> "Prefixes":
        """Return the paths to the points of each profile, as a batch with one more axis.

        They have these numbers of points; by default entry k ends at point k + 1.
        """
        count = self.elevation_m.shape[-1]
        return Prefixes(self, np.arange(2, count + 1) if counts is None else np.asarray(counts))

    def _cut(self, index: tuple[Any, ...], count: int | None = None) -> "Profile":
        spacing_m = self._spacing_m[index]
        rest = () if any(item is Ellipsis for item in index) else (Ellipsis,)
        points = (*index, *rest, slice(count))
        cut = {name: _rows(column[points]) for name, column in self._columns.items()}
        return self._trusted(spacing_m, *map(cut.get, _COLUMNS))

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError(
                "one profile is not a batch; len(profile.elevation_m) counts its points"
            )
        return self.shape[0]

    def __bool__(self) -> bool:
        return True

    def __getitem__(self, index: Any) -> "Profile":
        """Return a profile of a batch, or a smaller batch."""
        if not self.shape:
            raise TypeError("one profile is not a batch; profile.elevation_m has its points")
        return self._cut(index if isinstance(index, tuple) else (index,))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Profile)
            and self._columns.keys() == other._columns.keys()
            and all(np.array_equal(c, other._columns[name]) for name, c in self._columns.items())
        )

    def __hash__(self) -> int:
        return hash((self.elevation_m + 0.0).tobytes())

    def __repr__(self) -> str:
        """Return code that rebuilds the profile, or a summary of a long one."""
        if self.elevation_m.size <= 50:
            return self._source()
        batch = f"batch {self.shape} of " if self.shape else ""
        return f"<pc.Profile: {batch}{self.elevation_m.shape[-1]} points>"

    def _source(self) -> str:
        even = self.spacing_m is not None
        options = {
            "spacing_m" if even else "distance_m": self._spacing_m if even else self.distance_m,
            "clutter_m": self.clutter_m,
            "zone": self.zone,
        }
        listed = (f", {name}={v.tolist()}" for name, v in options.items() if v is not None)
        return f"pc.Profile({self.elevation_m.tolist()}{''.join(listed)})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._spacing_m, *map(self._columns.get, _COLUMNS))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Profile is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Profile is immutable")


class Prefixes:
    """Paths that end part of the way along profiles, and share their arrays."""

    def __init__(self, whole: Profile, counts: NDArray[Any]) -> None:
        if counts.size and not 2 <= counts.min() <= counts.max() <= whole.elevation_m.shape[-1]:
            raise ValueError("a prefix has two points or more, and no more than its profile")
        self.shape = np.broadcast_shapes((*whole.shape, 1), counts.shape)
        self._whole = whole
        self._table = np.broadcast_to(whole._table[..., None], self.shape).copy()
        self._table["count"] = counts

    def _handles(self) -> NDArray[np.float64]:
        return _row_addresses(self._table, self.shape).astype(np.float64)

    def __getitem__(self, index: int) -> "Profile | Prefixes":
        counts = self._table["count"][index]
        return Prefixes(self._whole[index], counts) if counts.ndim else self._whole._cut((), counts)

    def _source(self) -> str:
        return f"{self._whole._source()}._prefixes({self._table['count'].tolist()})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Prefixes, (self._whole, self._table["count"])


def _row_addresses(array: NDArray[Any], batch: tuple[int, ...]) -> NDArray[np.int64]:
    """Return where each entry of the array's leading axes starts."""
    addresses = np.asarray(array.ctypes.data, np.int64)
    for size, stride in zip(batch, array.strides, strict=False):
        addresses = addresses[..., None] + np.arange(size) * stride
    return addresses


def _rows(array: NDArray[Any]) -> NDArray[Any]:
    """Return the array with its points side by side in memory, as formulas read them."""
    return array if array.strides[-1] == array.itemsize else np.ascontiguousarray(array)


def _restore(spacing_m: Any, *columns: NDArray[Any] | None) -> Profile:
    return Profile._trusted(spacing_m, *(None if c is None else _rows(c) for c in columns))
