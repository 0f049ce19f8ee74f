"""Keep a run's progress, and its raw samples, where a later run can take them up."""

import glob
import math
import os
import time
from pathlib import Path
from typing import IO, Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError
from propcore.study._archive import damaged, read_archive, write_archive
from propcore.study._compiled import Compiled
from propcore.study._tally import SAMPLE, Tally

_SAVE_EVERY_S = 2.0
_HEADER_BYTES = 320


class _Header(msgspec.Struct):
    fingerprint: str
    probe_dbm: list[float]
    isas: list[str]


class SampleFile:
    """A ``.npy`` file that grows under another name until the run is done."""

    def __init__(self, path: Path, kept: int) -> None:
        self._path, self._partial = path, path.with_name(path.name + ".partial")
        size = _HEADER_BYTES + kept * SAMPLE.itemsize
        if kept and not self._partial.exists() and path.exists() and path.stat().st_size == size:
            path.replace(self._partial)  # The last run stopped just after it had finished.
        if kept and (not self._partial.exists() or self._partial.stat().st_size < size):
            raise InputError(f"{self._partial} lacks the {kept:,} samples that the checkpoint has")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        self._file: IO[bytes] = self._partial.open("r+b" if kept else "w+b", buffering=0)
        self._file.truncate(size)
        self._file.seek(size)

    def append(self, samples: NDArray[Any]) -> None:
        """Add rows at the end."""
        remaining = samples.view(np.uint8).data
        try:
            while remaining:
                remaining = remaining[self._file.write(remaining) :]
        except OSError as error:
            raise InputError(f"cannot write {self._partial}: {error.strerror}") from error

    def sync(self) -> None:
        """Put the rows on the disk, before a checkpoint counts them."""
        os.fsync(self._file.fileno())

    def finish(self, count: int) -> None:
        """Write the header and give the file its name."""
        text = repr({"descr": SAMPLE.descr, "fortran_order": False, "shape": (count,)})
        header = text.ljust(_HEADER_BYTES - 11).encode() + b"\n"
        self._file.seek(0)
        self._file.write(np.lib.format.magic(1, 0) + len(header).to_bytes(2, "little") + header)
        self.sync()
        self.close()
        self._partial.replace(self._path)

    def close(self) -> None:
        """Close the file as it stands."""
        self._file.close()


class Checkpoint:
    """The counts of the samples so far. Draws are keyed by sample, so there is no other state."""

    def __init__(self, path: Path, compiled: Compiled) -> None:
        self._path, self._fingerprint = path, compiled.network.fingerprint
        self._compiled, self._saved_s = compiled, -math.inf
        # What `atomic_write` leaves behind if it is killed.
        for leftover in path.parent.glob(f".{glob.escape(path.name)}.*.tmp"):
            leftover.unlink(missing_ok=True)
        # A plugin's code is in no fingerprint, but a change to it shows in the first samples.
        first = compiled.run(0, 16, raw=True).samples
        assert first is not None
        self._probe_dbm = np.maximum(first["power_dbm"], -999).tolist()

    def load(self, isas: set[str]) -> Tally | None:
        """Return the saved counts, or None if there are none yet."""
        if not self._path.exists():
            return None
        fields, tally = read_archive(self._path, "checkpoint")
        try:
            header = msgspec.convert(fields, _Header)
        except msgspec.ValidationError:
            raise damaged(self._path, "checkpoint") from None
        if header.fingerprint != self._fingerprint:
            raise InputError(
                f"{self._path} is a checkpoint of another scenario, or of other input files; "
                "restore them, or run without resuming"
            )
        if (
            len(header.probe_dbm) != len(self._probe_dbm)
            or len(tally.sectors) != self._compiled.sector_count
            or len(tally.outside_by_check) != len(self._compiled.programs.checks)
            or tally.total("samples") > self._compiled.network.scenario.samples
        ):
            raise damaged(self._path, "checkpoint")
        if not np.allclose(header.probe_dbm, self._probe_dbm, rtol=0, atol=0.01):
            raise InputError(
                f"{self._path} was made with a model that gave other losses than it does now"
            )
        isas.update(header.isas)
        return tally

    def set_aside(self) -> None:
        """Keep an unfinished run's checkpoint from being overwritten by a fresh run."""
        if self._path.exists():
            self._path.replace(self._path.with_suffix(".previous" + self._path.suffix))

    @property
    def is_due(self) -> bool:
        """Whether it is time to save."""
        return time.monotonic() - self._saved_s >= _SAVE_EVERY_S

    def save(self, tally: Tally, isas: set[str], samples: SampleFile | None) -> None:
        """Replace the checkpoint. If that fails, the earlier one stands."""
        if samples:
            samples.sync()
        header = {
            "fingerprint": self._fingerprint,
            "probe_dbm": self._probe_dbm,
            "isas": sorted(isas),
        }
        write_archive(self._path, "checkpoint", header, tally)
        self._saved_s = time.monotonic()
