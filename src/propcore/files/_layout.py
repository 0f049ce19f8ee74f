"""Find a table's delimiter and header, and split its text into rows."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from propcore._errors import InputError
from propcore.files._headers import is_qualifier, split_header

# In order of preference: a comma may also be a decimal mark.
_DELIMITERS = "\t;,|"
_ROWS_SEARCHED = 100
_CHARACTERS_SEARCHED = 500_000
_NUMERIC = re.compile(r"'?[+\-−]?[.,]?[0-9]|[NSEW] ?[0-9]+[°. ]")

Record = tuple[int, list[str]]


class Layout(NamedTuple):
    """The delimiter, the headers, and the line on which the last row of the heading starts."""

    delimiter: str
    headers: list[str]
    line: int


def records(text: str, delimiter: str, path: str, after_line: int = 0) -> Iterator[Record]:
    """Yield the line number and the cells of each row that is neither blank nor a comment."""
    if '" ' in text:
        text = re.sub(f'" +(?=[{delimiter}\n]|$)', '"', text)
    lines = islice((match[0] for match in re.finditer(".*\n|.+", text)), after_line, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = after_line + 1
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells[1:]) or (cells and cells[0] and not cells[0].startswith("#")):
                yield line, cells
            line = after_line + reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{path}, row {line}: a quotation mark is out of place or never closed ({error})"
        ) from None


def regular_columns(
    text: str, delimiter: str, headers: Sequence[str], after_line: int
) -> list[list[str]] | None:
    """Split the rows all at once, or return None if any needs `records` to look at it."""
    body = text.split("\n", after_line)[-1].rstrip("\n")
    count, width = body.count("\n") + 1, len(headers)
    others = bytes(range(256)).translate(None, f'{delimiter}\n"#'.encode())
    marks = body.encode(errors="replace").translate(None, others) + b"\n"
    if len(marks) != count * width or marks != f"{delimiter * (width - 1)}\n".encode() * count:
        return None
    body = body.replace("\n", delimiter)
    cells = body.split(delimiter)
    del body
    columns = [list(map(str.strip, cells[k::width])) for k in range(width)]
    # A blank row, or the header again.
    return None if "" in columns[0] or headers[0] in columns[0] else columns


def find_layout(text: str, path: str, expected: Collection[str]) -> Layout:
    """Choose the row that is most like a header: by `expected` names first, then by its shape."""
    if not text.strip():
        raise InputError(f"{path} is empty")
    candidates = []
    for preference, delimiter in enumerate(_DELIMITERS):
        rows: list[Record] = []
        # A wrong delimiter trips over quotes. With the right one, reading the rows reports it.
        with suppress(InputError):
            rows.extend(islice(records(text[:_CHARACTERS_SEARCHED], delimiter, path), 200))
        for index, (line, cells) in enumerate(rows[:_ROWS_SEARCHED]):
            filled = [cell for cell in cells if cell]
            known = len({split_header(cell)[0] for cell in filled}.intersection(expected))
            if _is_units(cells) and index and not known:
                continue
            if known < 2 and 2 * sum(bool(_NUMERIC.match(cell)) for cell in filled) >= len(filled):
                continue
            below = rows[index + 1 : index + 21]
            if below and _is_units(below[0][1]):
                line, units = below.pop(0)
                cells = list(map(_with_unit, cells, units + [""] * len(cells)))
            fits = len(filled) > 1 and 2 * sum(len(r) == len(cells) for _, r in below) >= len(below)
            leads = bool(below) and any(_NUMERIC.match(cell) for cell in below[0][1])
            rank = (known, fits and bool(below), len(filled), leads, -index, -preference)
            candidates.append((rank, Layout(delimiter, cells, line)))
    if not candidates:
        raise InputError(f"{path} has no header; add a first row that names the columns")
    layout = max(candidates)[1]
    if len(layout.headers) == 1:
        # With one column no delimiter shows, and a comma can only be part of a value.
        return layout._replace(delimiter="\t")
    return layout


def headerless_layout(text: str, headers: Sequence[str]) -> Layout:
    """Return the layout of a file whose columns the user names."""
    start = text[:_CHARACTERS_SEARCHED]
    return Layout(next((mark for mark in _DELIMITERS if mark in start), "\t"), list(headers), 0)


def _is_units(cells: list[str]) -> bool:
    words = (cell.strip("()[]-") for cell in cells)
    return all(is_qualifier(word) for word in words if word)


def _with_unit(header: str, unit: str) -> str:
    unit = unit.strip("()[]-")
    return header if unit.lower() in ("", split_header(header)[1].lower()) else f"{header} ({unit})"
