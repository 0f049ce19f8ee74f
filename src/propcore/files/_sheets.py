"""Choose a workbook's sheet, and write it as the text that the table reader takes."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from propcore._errors import InputError, suggestion
from propcore.files._headers import split_header
from propcore.files._layout import find_layout
from propcore.files._text import PathLike
from propcore.files._workbook import read_workbook

_THREE_DECIMALS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def split_sheet(path: PathLike) -> tuple[Path, str | None]:
    """Return the file and the sheet of a name such as ``sites.xlsx#North``."""
    match = re.fullmatch(r"(.*\.xls[xm]?)#([^/\\]+)", os.fspath(path), re.IGNORECASE)
    return (Path(match[1]), match[2]) if match else (Path(path), None)


def sheet_text(path: PathLike, expected: Collection[str]) -> str | None:
    """Return a sheet as tab-separated text, row for row, or None if the file is no workbook."""
    file, wanted = split_sheet(path)
    sheets = read_workbook(file)
    if sheets is None:
        return None
    if wanted is not None:
        names = {name.lower(): name for name in sheets}
        if wanted.lower() not in names:
            raise InputError(f"{file} has no sheet {wanted!r}. {suggestion(wanted, sheets)}")
        return _as_text(sheets[names[wanted.lower()]])
    texts = {name: text for name, rows in sheets.items() if (text := _as_text(rows)).strip()}
    fitting = [name for name, text in texts.items() if _has_header(text, expected)] or list(texts)
    if len(fitting) > 1:
        raise InputError(
            f"{file} has the sheets {', '.join(map(repr, fitting))}. "
            f"Choose one by writing the file as '{file.name}#{fitting[0]}'"
        )
    return texts[fitting[0]] if fitting else ""


def _has_header(text: str, expected: Collection[str]) -> bool:
    with suppress(InputError):
        return any(split_header(h)[0] in expected for h in find_layout(text, "", expected).headers)
    return False


def _as_text(rows: list[list[Any]]) -> str:
    return "".join("\t".join(map(_cell_text, row)) + "\n" for row in rows)


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal shows that the point does not mark thousands.
        return text + "0" if _THREE_DECIMALS.fullmatch(text) else text
    text = " ".join(str(cell).split()).replace('"', '""')
    return f'"{text}"' if '"' in text else text
