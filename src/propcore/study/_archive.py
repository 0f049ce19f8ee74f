"""The file of a result or a checkpoint: a NumPy archive of counts, with a JSON header."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from propcore._errors import InputError
from propcore.files import atomic_write
from propcore.study._tally import Tally

VERSION = 1
MAX_BYTES = 2_000_000_000


def write_archive(path: Path, kind: str, header: dict[str, Any], tally: Tally) -> None:
    """Write the file whole or not at all."""
    shape = {"sector_count": len(tally.sectors), "check_count": len(tally.outside_by_check)}
    text = json.dumps({"format": f"propcore {kind}", "version": VERSION, **shape, **header})
    places, counts, _ = tally.sparse()
    with atomic_write(path, "wb") as file:
        np.savez(file, header=np.frombuffer(text.encode(), np.uint8), places=places, counts=counts)


def read_archive(path: Path, kind: str) -> tuple[dict[str, Any], Tally]:
    """Return the header and the counts."""
    try:
        with path.open("rb") as file, np.load(file) as archive:
            if sum(member.file_size for member in archive.zip.infolist()) > MAX_BYTES:
                raise InputError(f"{path} unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB")
            header = json.loads(archive["header"].tobytes())
            if header["format"] != f"propcore {kind}":
                raise ValueError
            if header["version"] != VERSION:
                raise InputError(
                    f"{path} is a {kind} of version {header['version']}, and this propcore reads "
                    f"version {VERSION}; upgrade propcore"
                )
            tally = Tally(header["sector_count"], header["check_count"])
            tally.values[archive["places"]] = archive["counts"]
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path} is not a propcore {kind}, or it is damaged") from None
    return header, tally
