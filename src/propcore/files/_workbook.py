"""The cells of an Excel workbook, old (.xls) or new (.xlsx)."""

import io
import warnings
from pathlib import Path
from typing import Any

from propcore._errors import InputError, MissingExtraError, import_extra
from propcore.files._text import PathLike

Sheets = dict[str, list[list[Any]]]


def read_workbook(path: PathLike) -> Sheets | None:
    """Return each sheet's rows, with "" for an empty cell, or None if the file is no workbook.

    The file's first bytes decide, not its name. A formula gives its last computed value.
    """
    try:
        with Path(path).expanduser().open("rb") as stream:
            start = stream.read(4)
            reader = {b"\xd0\xcf\x11\xe0": _read_xls, b"PK\x03\x04": _read_xlsx}.get(start)
            if reader is None:
                return None
            content = start + stream.read()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    try:
        return reader(content)
    except MissingExtraError:
        raise
    except Exception as error:  # Both libraries let through whatever a damaged file provokes.
        raise InputError(
            f"{path} cannot be read as an Excel workbook ({error}). If it is an archive, unpack it"
        ) from None


def _read_xls(content: bytes) -> Sheets:
    xlrd = import_extra("xlrd", "fit", "Reading an .xls workbook")
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())
    # An error such as #DIV/0! would come as its numeric code.
    return {
        sheet.name: [
            [
                xlrd.error_text_from_code[c.value] if c.ctype == xlrd.XL_CELL_ERROR else c.value
                for c in row
            ]
            for row in sheet.get_rows()
        ]
        for sheet in book.sheets()
    }


def _read_xlsx(content: bytes) -> Sheets:
    openpyxl = import_extra("openpyxl", "fit", "Reading an .xlsx workbook")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # They concern styles and charts.
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        return {
            sheet.title: [["" if cell is None else cell for cell in row] for row in sheet.values]
            for sheet in book.worksheets
        }
