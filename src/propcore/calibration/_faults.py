"""Read a table's columns, and set faulty rows aside with the reason."""

import math
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from propcore._errors import InputError
from propcore.calibration._likelihood import Floats, Indices, Mask
from propcore.files import Table
from propcore.files._table import Column

_ROWS_SHOWN = 5


class Fault(NamedTuple):
    """Rows of a file with the same fault, their `cells` as written, and what was done."""

    file: str
    rows: list[int]
    column: str
    cells: list[str]
    problem: str

    def __str__(self) -> str:
        more = len(self.rows) - _ROWS_SHOWN
        rows = ", ".join(map(str, self.rows[:_ROWS_SHOWN]))
        rows = f"row{'s' * (len(self.rows) > 1)} {rows}{f' and {more:,} more' * (more > 0)}"
        cell = repr(self.cells[0][:40]) if self.cells[0] else "the empty cell"
        like = " and the like" * any(other != self.cells[0] for other in self.cells)
        return f"{self.file}, {rows}, column {self.column!r}: {cell}{like}: {self.problem}"


class Sieve:
    """A table, and which of its rows are still `kept`. A row is reported for its first fault."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.kept: Mask = np.ones(len(table), bool)
        self.faults: list[Fault] = []

    def report(self, column: Column, wrong: Mask, problem: str) -> None:
        """Note a fault of the kept rows that are `wrong`."""
        rows: Indices = np.flatnonzero(wrong & self.kept)
        if rows.size:
            lines, cells = ([each[k] for k in rows] for each in (self.table.rows, column.cells))
            self.faults.append(Fault(self.table.path, lines, column.header, cells, problem))

    def drop(self, column: Column, wrong: Mask, problem: str, advice: str = "") -> None:
        """Note a fault, and leave its rows out."""
        self.report(column, wrong, f"{problem}; left out{advice and f'. {advice}'}")
        self.kept &= ~wrong

    def among(self, column: Column, texts: Collection[str]) -> Mask:
        """Return which cells are one of these, in any letter case or as the same number."""
        wanted = {_key(text) for text in texts}
        found = {cell for cell in set(column.cells) if _key(cell) in wanted} if texts else set()
        return np.fromiter(map(found.__contains__, column.cells), bool, len(column.cells))

    def numbers(self, column: Column, name: str) -> Floats:
        """Return a column in the unit of `name`, with NaN for a cell that is not a number."""
        degrees = name in ("latitude_deg", "longitude_deg")
        read: Callable[[Column, str], Floats]
        read = self.table.coordinates if degrees else self.table.numbers
        try:
            return read(column, name)
        except InputError:
            # A wrong unit in the header is the whole file's fault, and is raised again here.
            read(column._replace(cells=[""]), name)
        unreadable = set()
        for cell in set(column.cells):
            if abs(_as_number(cell)) <= (90 if degrees else 1e100) and "_" not in cell:
                continue
            try:
                read(column._replace(cells=[cell]), name)
            except InputError as error:
                if "ambiguous" not in str(error):
                    unreadable.add(cell)
        cells = ["" if cell in unreadable else cell for cell in column.cells]
        return read(column._replace(cells=cells), name)

    def required(self, column: Column, name: str) -> Floats:
        """Return a column, and leave out the rows that have no number in it."""
        values = self.numbers(column, name)
        self.drop(column, np.isnan(values), f"no value for {name}")
        return values


def _as_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _key(text: str) -> float | str:
    number = _as_number(text.replace(",", "."))
    return text.strip().lower() if math.isnan(number) else number
