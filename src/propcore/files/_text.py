"""The one place where a user's file becomes text."""

import codecs
import os
import re
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from propcore._errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 256_000_000

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SIGNATURES = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV, or unpack the archive",
    b"\xd0\xcf\x11\xe0": "an Excel or Word document; save it as CSV or plain text",
    b"\x1f\x8b": "compressed with gzip; unpack it",
    b"%PDF-": "a PDF document, not text",
}
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
# A word with a byte that is not ASCII, nor a space, sign or quote that Windows code pages share.
_GUESSED_WORD = re.compile(
    "[A-Za-z]{0,20}(?![\udc85\udc91-\udc97\udca0\udcb0\udcb1\udcb5])[\udc80-\udcff]"
    "[A-Za-z\udc80-\udcff]{0,20}"
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def read_text(path: PathLike, encoding: str | None = None, *, max_bytes: int = MAX_BYTES) -> str:
    """Return a file's text, with no byte-order mark and with ``\\n`` for every line end.

    Without `encoding`, a file that is not Unicode is read as Windows-1252. Digits, signs and
    separators are the same in every common code page, so that can garble a name but no number.
    It warns, with the first word that may be wrong.
    """
    data = _read_bytes(path, max_bytes)
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{path} is {kind}")
    # DOS programs end a file with Ctrl-Z, and joined files have marks in the middle.
    text = _decode(data, encoding, path).rstrip("\x1a").replace("\ufeff", "")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path} holds binary data, not text: {control[0]!r} in line {line}")
    return text if text.isascii() else _as_windows(text, path)


def beside(path: Path, suffix: str) -> Path | None:
    """Return the file of the same name with another ending, if there is one."""
    twins = (path.expanduser().with_suffix(each) for each in (suffix, suffix.upper()))
    return next((twin for twin in twins if twin.exists()), None)


def _read_bytes(path: PathLike, max_bytes: int) -> bytes:
    try:
        file = Path(path).expanduser()
        if file.is_dir():
            raise IsADirectoryError
        too_large = file.stat().st_size > max_bytes
        data = bytearray()
        with file.open("rb") as stream:
            # A pipe has no size to ask for.
            while not too_large and (block := stream.read(1 << 20)):
                data += block
                too_large = len(data) > max_bytes
    except FileNotFoundError:
        raise InputError(f"there is no file {path}") from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder, not a file") from None
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if too_large:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 1e6:g} MB")
    return bytes(data)


def _decode(data: bytes, encoding: str | None, path: PathLike) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data)
    if known is None:
        return _utf8_or_stray(data)
    try:
        return data.decode(known)
    except UnicodeDecodeError as error:
        problem = f"is not {known} text" if marked or encoding else "holds binary data, not text"
        raise InputError(f"{path} {problem} (at byte {error.start})") from None
    except (LookupError, ValueError):
        raise InputError(f"{path}: there is no text encoding {encoding!r}") from None


def _utf8_or_stray(data: bytes) -> str:
    """Return the text, with a surrogate for each byte whose code page is unknown."""
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8")
    # A row pasted from an older program should not garble the rest of a UTF-8 file.
    valid = data.decode("utf-8", "ignore")
    stray = len(data) - len(valid.encode())
    mostly_utf8 = stray <= len(valid) - len(valid.encode("ascii", "ignore"))
    return data.decode("utf-8" if mostly_utf8 else "ascii", "surrogateescape")


def _as_windows(text: str, path: PathLike) -> str:
    """Read stray bytes as Windows-1252. Nothing in a file tells that from another code page."""
    if not re.search("[\udc80-\udcff]", text):
        return text
    if word := _GUESSED_WORD.search(text):
        line = text.count("\n", 0, word.start()) + 1
        warnings.warn(
            f"{path} is not Unicode and was read as Windows-1252, which gives "
            f"{word[0].translate(_STRAY_BYTES)!r} in line {line}. If that is garbled, save the "
            "file as UTF-8; for a table, you can instead set encoding, such as cp1251 or cp932",
            UnicodeWarning,
            stacklevel=1,  # One place, so that a file which is read twice warns once.
        )
    return text.translate(_STRAY_BYTES)


def _unmarked_utf16(data: bytes) -> str | None:
    """Tell UTF-16 by the zero that stands beside each ASCII character."""
    start = data[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) <= len(start) / 4:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
