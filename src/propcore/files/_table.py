"""The one reader of tables: CSV and TSV files, and workbooks."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError, suggestion
from propcore.files._coordinates import Notation
from propcore.files._headers import split_header
from propcore.files._layout import find_layout, headerless_layout, records, regular_columns
from propcore.files._quantity import conversion, converted, plain, split_quantity
from propcore.files._sheets import sheet_text
from propcore.files._text import PathLike, read_text

MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000

_MISSING = {"", "-", "na", "n/a", "#n/a", "nan", "null", "none"}
_MARKS = {".": "point", ",": "comma"}
# Whole numbers in groups of three, which one mark cannot tell from three decimals.
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?![0-9eE])")
    for mark in _MARKS
}
_DECIMAL = re.compile(r"[+-]?[0-9]*([.,])[0-9]+(?:[eE][+-]?[0-9]+)?(?: ?[A-Za-z°%]+)?")


class Column(NamedTuple):
    """A column: its header as written, the name and unit in that, and its cells."""

    header: str
    key: str
    unit: str
    cells: list[str]


class Table:
    """The columns of a file as text, and `rows`, the line on which each row starts.

    A workbook has no delimiter.
    """

    def __init__(
        self, path: str, columns: list[Column], rows: list[int], delimiter: str, decimal: str | None
    ) -> None:
        self.path = path
        self.columns = columns
        self.rows = rows
        self._delimiter = delimiter
        self._decimal = decimal

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def headers(self) -> list[str]:
        """The headers as written."""
        return [column.header for column in self.columns]

    def column(self, header: str) -> Column:
        """Return a column by its header, in any case. "Power (W)" gives "Power" a unit."""
        key, unit = split_header(header)
        stem, _, added = header.removesuffix(")").rpartition(" (")
        if stem and stem in self.headers and header not in self.headers:
            return self.column(stem)._replace(unit=added)
        found = (
            [column for column in self.columns if column.header == header]
            or [c for c in self.columns if (c.key, c.unit.lower()) == (key, unit.lower())]
            or [column for column in self.columns if column.key == key]
        )
        if not found:
            hint = suggestion(header, filter(None, self.headers))
            raise InputError(f"{self.path} has no column {header!r}. {hint}")
        if len(found) > 1:
            raise InputError(f"{self.path} has {len(found)} columns {header!r}; rename one")
        return found[0]._replace(unit=unit or found[0].unit)

    def error(self, column: Column, index: int, problem: object) -> InputError:
        """Return an error that names the file, row, column and value, and then the problem."""
        cell = column.cells[index]
        shown = repr(cell if len(cell) <= 60 else cell[:60] + "...")
        place = f"{self.path}, row {self.rows[index]}, column {column.header!r}"
        return InputError(f"{place}: {shown if cell else 'the empty cell'} {problem}")

    def numbers(self, column: Column, name: str, *, unit_hint: str = "") -> NDArray[np.float64]:
        """Return a column in the unit that `name` ends with, with NaN for an empty cell.

        A cell's own unit goes before the header's. A number with neither already has the unit
        of `name`, unless `unit_hint` is given: it is then refused with that advice.
        """
        try:
            convert = conversion(column.unit, name)
        except InputError as error:
            raise InputError(f"{self.path}: the column {column.header!r} {error}") from None

        def parse(text: str) -> float:
            value, unit = split_quantity(self._with_point(text))
            if unit_hint and not (unit or column.unit):
                raise InputError(f"has no unit. {unit_hint}")
            return converted(value, unit or column.unit, name)

        as_written = convert is float and (column.unit or not unit_hint)
        values = _floats(column.cells) if as_written and self._delimiter == "," else None
        return self._each(column, parse) if values is None or self._decimal == "," else values

    def coordinates(self, column: Column, name: str) -> NDArray[np.float64]:
        """Return "latitude_deg" or "longitude_deg", north and east positive, within ±180."""
        try:
            notation = Notation.of(column.unit, name)
        except InputError as error:
            raise InputError(f"{self.path}: the column {column.header!r} {error}") from None
        # No coordinate reaches a thousand, so either mark is decimal.
        column_with_points = [cell.replace(",", ".") for cell in column.cells]
        values = None if notation.packed or notation.reversed else _floats(column_with_points)
        if values is None or (abs(values) > notation.limit_deg).any():
            values = self._each(column, lambda text: notation.degrees(text.replace(",", ".")))
        return np.where(abs(values) > 180, values - np.copysign(360, values), values)

    def _each(self, column: Column, parse: Callable[[str], float]) -> NDArray[np.float64]:
        values = {}
        for cell in dict.fromkeys(column.cells):
            # Spreadsheets mark a cell as text with an apostrophe, or as ="12".
            text = plain(cell).removeprefix("'")
            text = text[2:-1] if text.startswith('="') and text.endswith('"') else text
            try:
                values[cell] = np.nan if text.lower() in _MISSING else parse(text)
            except InputError as error:
                raise self.error(column, column.cells.index(cell), error) from None
        return np.array([values[cell] for cell in column.cells], dtype=np.float64)

    def _with_point(self, text: str) -> str:
        """Rewrite a number with a decimal point and no thousands separator."""
        for mark, other in (".,", ",."):
            grouped = _GROUPED[mark].match(text)
            if not grouped:
                continue
            certain = grouped[0].count(mark) > 1 or text[grouped.end() :].startswith(other)
            decimal = other if certain else self._decimal_mark
            if decimal is None and mark == "." and self._delimiter == ",":
                decimal = "."
            if decimal is None:
                raise InputError(
                    f"is ambiguous: the {_MARKS[mark]} may mark decimals or thousands. Write it "
                    "without a thousands separator or with a fourth decimal, or set decimal to "
                    "'.' or ','"
                )
            if decimal == other:
                text = grouped[0].replace(mark, "") + text[grouped.end() :]
            break
        return text.replace(",", ".")

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The decimal mark as given, or as the numbers that leave no doubt show it."""
        # A workbook's numbers say nothing of the mark in its text cells.
        if self._decimal or not self._delimiter:
            return self._decimal
        seen = {
            match[1]
            for column in self.columns
            for cell in column.cells
            if (match := _DECIMAL.fullmatch(cell)) and not _GROUPED[match[1]].match(cell)
        }
        return seen.pop() if len(seen) == 1 else None


def _floats(cells: list[str]) -> NDArray[np.float64] | None:
    """Read plain numbers at speed, or return None if a cell needs a closer look."""
    if "".join(cells).encode(errors="replace").translate(None, b"0123456789eE.+-"):
        return None
    try:
        filled = cells if all(cells) else [cell or "nan" for cell in cells]
        values = np.fromiter(map(float, filled), np.float64, len(cells))
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def read_table(
    path: PathLike,
    *,
    expected: Collection[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    header: Sequence[str] | None = None,
) -> Table:
    """Read a file of values separated by commas, semicolons, tabs or bars, or a workbook.

    `expected` holds column keys (lower case, no separators, no unit) that tell the header from a
    title above it. `decimal` is "." or ",", for a file whose numbers do not show which.
    `header` names the columns of a file that has no header. ``FILE#SHEET`` chooses a sheet.
    """
    if decimal not in (None, *_MARKS):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
    if header and not any(header):
        raise InputError("header must name at least one column")
    sheet = sheet_text(path, expected)
    text = read_text(path, encoding) if sheet is None else sheet
    delimiter, headers, header_line = (
        headerless_layout(text, header) if header else find_layout(text, str(path), expected)
    )
    delimiter = delimiter if sheet is None else "\t"
    while not headers[-1]:
        headers.pop()
    width = len(headers)
    if width > MAX_COLUMNS:
        raise InputError(f"{path} has more than the limit of {MAX_COLUMNS:,} columns")
    few = text.count("\n") <= MAX_ROWS + header_line
    cells = regular_columns(text, delimiter, headers, header_line) if few else None
    if cells is None or len(cells[0]) > MAX_ROWS:
        rows, cells = _row_by_row(text, delimiter, path, headers, header_line)
    else:
        rows = list(range(header_line + 1, header_line + 1 + len(cells[0])))
    columns = [Column(h, *split_header(h), own) for h, own in zip(headers, cells, strict=True)]
    return Table(str(path), columns, rows, delimiter if sheet is None else "", decimal)


def _row_by_row(
    text: str, delimiter: str, path: PathLike, headers: list[str], header_line: int
) -> tuple[list[int], list[list[str]]]:
    """Return the line on which each row starts, and each column's cells."""
    width = len(headers)
    rows: list[int] = []
    cells: list[str] = []
    for line, row in records(text, delimiter, str(path), max(header_line - 1, 0)):
        if line == header_line or row[:width] == headers:
            continue
        if len(row) != width:
            if any(row[width:]):
                raise InputError(
                    f"{path}, row {line}: {next(filter(None, row[width:]))!r} lies beyond the "
                    f"{width} columns of the header in row {header_line}. Name its column, or put "
                    f"quotation marks around a value that holds {delimiter!r}"
                )
            row = (row + [""] * width)[:width]
        if len(rows) == MAX_ROWS:
            raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows")
        rows.append(line)
        cells += row
    if not rows:
        raise InputError(f"{path} has no rows below its header in row {header_line}")
    return rows, [cells[k::width] for k in range(width)]
