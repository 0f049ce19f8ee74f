"""The file of a result or a checkpoint: a NumPy archive of counts, with a JSON header."""

import io
import json
import zipfile
import zlib
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError
from propcore.files import atomic_write
from propcore.study._tally import Tally

VERSION = 1
MAX_BYTES = 2_000_000_000

# zipfile raises RuntimeError for a flag or a version that it does not know.
_DAMAGE = (
    *(ValueError, LookupError, TypeError, EOFError, RuntimeError, OverflowError),
    *(zipfile.BadZipFile, zlib.error, msgspec.MsgspecError),
)


class _Shape(msgspec.Struct):
    sector_count: Annotated[int, msgspec.Meta(ge=1, le=50_000_000)]
    check_count: Annotated[int, msgspec.Meta(ge=0, le=1_000_000)]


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
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path} unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB")
            header = msgspec.json.decode(_array(archive, "header").tobytes())
            if header["format"] != f"propcore {kind}":
                raise ValueError
            if header["version"] != VERSION:
                raise InputError(
                    f"{path} is a {kind} of version {header['version']}, and this propcore reads "
                    f"version {VERSION}; upgrade propcore"
                )
            shape = msgspec.convert(header, _Shape)
            tally = Tally(shape.sector_count, shape.check_count)
            tally.values[_array(archive, "places")] = _array(archive, "counts")
        if _adds_up(tally):
            return header, tally
    except InputError:
        raise
    except OSError as error:
        if error.filename:  # Without one, it comes from a damaged offset.
            raise InputError(f"{path}: {error.strerror}") from None
    except _DAMAGE:
        pass
    raise damaged(path, kind)


def damaged(path: Path, kind: str) -> InputError:
    """Return the error for a file that propcore did not write like this."""
    return InputError(f"{path} is not a propcore {kind}, or it is damaged")


def _array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    """Unlike np.load, test the checksum first, and take no memory on the word of a header."""
    member = archive.getinfo(f"{name}.npy")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError
    stream = io.BytesIO(archive.read(member))
    np.lib.format.read_magic(stream)
    shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    array = np.frombuffer(stream.read(), dtype)
    if array.shape != shape or dtype.kind not in "iu" or (array < 0).any():
        raise ValueError
    return array


def _adds_up(tally: Tally) -> bool:
    """Say whether a run can have given these counts."""
    samples, drops, squared_sizes = map(tally.total, ("samples", "drops", "squared_drop_sizes"))
    return (
        min(samples, 1) <= drops <= samples
        and all(counts.sum() == samples for counts in (*tally.histograms.values(), tally.joint))
        and all(
            count <= min(samples, squares)
            and count**2 <= squares * drops
            and squares <= products <= squared_sizes
            and products**2 <= squares * squared_sizes
            for count, squares, products in (sums.tolist() for sums in tally.events.values())
        )
    )
