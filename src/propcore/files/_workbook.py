"""The cells of an Excel workbook, old (.xls) or new (.xlsx)."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from propcore._errors import InputError, MissingExtraError, import_extra
from propcore.files._text import PathLike, _read_bytes

Sheets = dict[str, list[list[Any]]]

MAX_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 20_000_000
_LAST_ROW = 2**20

_XLS, _XLSX = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
_HIGH_ROW = re.compile(rb'[<:]row (?:[^<>]{0,300}? )?r="(?![0-9]{1,6}")([^"<>]+)"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
# A program that writes a formula does not compute it. An empty text result is marked "str".
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?![^<>]*t="str")[^<>]*>'
    rb"<f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)
UNCOMPUTED = "#FORMULA (never computed; open the workbook in a spreadsheet and save it)"


def is_workbook(path: PathLike) -> bool:
    """Say whether a file starts as a workbook does. Its name does not count."""
    try:
        file = Path(path).expanduser()
        # Looking into a pipe would use up its first bytes.
        if not file.is_file():
            return False
        with file.open("rb") as stream:
            return stream.read(4) in (_XLS, _XLSX)
    except (OSError, ValueError, RuntimeError):
        return False  # Reading it as text reports why.


def read_workbook(path: PathLike) -> Sheets | None:
    """Return each sheet's rows, with "" for an empty cell, or None if the file is no workbook.

    A formula gives its last computed value. A cell merged down a column counts in each row.
    """
    if not is_workbook(path):
        return None
    content = _read_bytes(path, MAX_BYTES)
    try:
        return (_read_xls if content.startswith(_XLS) else _read_xlsx)(content)
    except MissingExtraError:
        raise
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    except Exception as error:  # Both libraries let through whatever a damaged file provokes.
        raise InputError(
            f"{path} cannot be read as an Excel workbook ({error}). If it is an archive, unpack "
            "it; if it is another kind of spreadsheet, save it as .xlsx or CSV"
        ) from None


def _read_xls(content: bytes) -> Sheets:
    xlrd = import_extra("xlrd", "fit", "Reading an .xls workbook")
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), formatting_info=True)

    def value(cell: Any) -> Any:
        # A date, or an error such as #DIV/0!, would come as a number.
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return (
            xlrd.error_text_from_code[cell.value]
            if cell.ctype == xlrd.XL_CELL_ERROR
            else cell.value
        )

    sheets = {}
    for sheet in book.sheets():
        rows = sheets[sheet.name] = [list(map(value, row)) for row in sheet.get_rows()]
        _fill_down(rows, ((top, end, left) for top, end, left, _ in sheet.merged_cells))
    return sheets


def _read_xlsx(content: bytes) -> Sheets:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB")
    openpyxl = import_extra("openpyxl", "fit", "Reading an .xlsx workbook")
    sheets: Sheets = {}
    count = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # They concern styles and charts.
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Some programs state a size that would cut rows off.
            rows = sheets[sheet.title] = []
            source = archive.read(sheet._worksheet_path)
            # openpyxl would make up all the empty rows above it.
            if any(float(number) > _LAST_ROW for number in _HIGH_ROW.findall(source)):
                raise InputError(f"has a row beyond {_LAST_ROW:,}, the last of any sheet")
            for row in sheet.values:
                if (count := count + len(row) + 1) > MAX_CELLS:
                    raise InputError(f"has more than the limit of {MAX_CELLS:,} cells")
                rows.append(["" if cell is None else cell for cell in row])
            # The streaming reader tells of neither of these, and both would read as empty cells.
            bounds = openpyxl.utils.range_boundaries
            for name in _UNCOMPUTED.findall(source):
                column, line, _, _ = bounds(name.decode())
                rows[line - 1][column - 1] = UNCOMPUTED
            merged = (bounds(name.decode()) for name in _MERGED.findall(source))
            _fill_down(rows, ((top - 1, end, left - 1) for left, top, _, end in merged))
            width = max(map(len, rows), default=0)
            if width * len(rows) > MAX_CELLS:
                raise InputError(f"has more than the limit of {MAX_CELLS:,} cells")
            for cells in rows:
                cells += [""] * (width - len(cells))
    return sheets


def _fill_down(rows: list[list[Any]], merged: Iterable[tuple[int, int, int]]) -> None:
    for top, end, column in merged:
        if top < len(rows) and column < len(rows[top]):
            for row in rows[top + 1 : end]:
                row += [""] * (column + 1 - len(row))
                row[column] = rows[top][column]
