"""Tables that a model needs and that users must supply, from a file or from their data folder."""

import contextlib
import functools
import os
import sys
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError

if TYPE_CHECKING:
    from pathlib import Path

    from propcore.files import Table

Floats = NDArray[np.float64]
FOLDER_VARIABLE = "PROPCORE_DATA_DIR"
_VERSION = 1


def data_folder() -> "Path":
    """Return the folder in which ``propcore data add`` keeps its files."""
    from pathlib import Path

    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen).expanduser()
    variable, usual = {
        "win32": ("LOCALAPPDATA", "~/AppData/Local"),
        "darwin": ("XDG_DATA_HOME", "~/Library/Application Support"),
    }.get(sys.platform, ("XDG_DATA_HOME", "~/.local/share"))
    return Path(os.environ.get(variable) or usual).expanduser() / "propcore"


class DataFile:
    """A user's file, which may be a workbook or text."""

    def __init__(self, path: "str | os.PathLike[str]") -> None:
        self.path = os.fspath(path)

    @functools.cached_property
    def sheets(self) -> dict[str, list[list[Any]]] | None:
        """The rows of each sheet, with "" for an empty cell; None unless this is a workbook."""
        from propcore.files._workbook import read_workbook

        return read_workbook(self.path)

    @functools.cached_property
    def text(self) -> str:
        """The text in any usual encoding; empty for a workbook."""
        from propcore.files import read_text

        return read_text(self.path) if self.sheets is None else ""

    def table(self, expected: Collection[str]) -> "Table":
        """Return the columns of a CSV file, whose header has some of the `expected` keys."""
        from propcore.files import read_table

        return read_table(self.path, expected=expected)


class UserData:
    """The `load` of a `Resource` that ``propcore data add`` can store.

    `read` returns a file's checked values in `shape`, or None if the file holds something else.
    `prepare` makes of them the array that formulas get. `advice` says what to get, and from where.
    """

    def __init__(
        self,
        name: str,
        title: str,
        advice: str,
        shape: tuple[int, ...],
        read: Callable[[DataFile], Floats | None],
        prepare: Callable[[Floats], Floats] = np.ravel,
    ) -> None:
        self.name, self.title, self.advice = name, title, advice
        self.shape, self.read, self.prepare = shape, read, prepare

    @property
    def stored_path(self) -> "Path":
        """Where the stored copy is, if there is one."""
        return data_folder() / f"{self.name}.v{_VERSION}.json"

    def __call__(self, value: Any) -> Floats:
        """Return the array for a path, for values in `shape`, or for None: the stored copy."""
        if isinstance(value, np.ndarray | list):
            return self.prepare(self._checked(value))
        if value is not None and not isinstance(value, str | os.PathLike):
            raise InputError(f"give {self.title} as a file's path, not a {type(value).__name__}")
        path = os.path.expanduser(self.stored_path if value is None else value)  # noqa: PTH111
        try:
            status = os.stat(path)  # noqa: PTH116
        except (OSError, ValueError) as error:
            if value is None and isinstance(error, FileNotFoundError):
                raise InputError(
                    f"{self.title} do not come with propcore. {self.advice} Then run  "
                    "propcore data add FILE  once, or pass the file with each use"
                ) from None
            reason = getattr(error, "strerror", error)
            raise InputError(f"cannot read {path}: {reason}") from None
        return _load(self, path, value is None, (status.st_ino, status.st_mtime_ns, status.st_size))

    def store(self, values: Floats) -> "Path":
        """Keep checked values in the data folder, in place of any earlier copy."""
        import json

        from propcore.files import atomic_write

        path = self.stored_path
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"cannot make the folder {path.parent}: {error.strerror}. "
                f"Set {FOLDER_VARIABLE} to another"
            ) from None
        with atomic_write(path) as stream:
            json.dump({"version": _VERSION, "name": self.name, "values": values.tolist()}, stream)
        return path

    def _checked(self, values: Any) -> Floats:
        try:
            array = np.array(values, np.float64)
        except (TypeError, ValueError, OverflowError):
            array = np.empty(0)
        if array.shape != self.shape or not np.isfinite(array).all():
            raise InputError(f"{self.title} must be finite numbers in the shape {self.shape}")
        return array

    def _read_stored(self, path: str) -> Floats:
        import json

        from propcore.files import read_text

        version = _VERSION
        with contextlib.suppress(ValueError, KeyError, TypeError, RecursionError):
            stored = json.loads(read_text(path))
            if (version := stored["version"]) == _VERSION and stored["name"] == self.name:
                return self._checked(stored["values"])
        fault = f"has version {version!r}, and this propcore reads version {_VERSION}"
        raise InputError(
            f"the stored copy of {self.title}, {path}, "
            f"{'is damaged' if version == _VERSION else fault}; "
            "run  propcore data add FILE  again"
        )


@functools.lru_cache(maxsize=16)
def _load(data: UserData, path: str, stored: bool, stamp: object) -> Floats:
    """`stamp` changes with the file, so a new copy is read again."""
    values = data._read_stored(path) if stored else data.read(DataFile(path))
    if values is None:
        raise InputError(f"{path} does not hold {data.title}. {data.advice}")
    return data.prepare(values)
