"""`Study`: a scenario that has been checked and can be run."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from propcore._errors import InputError
from propcore.core._broadcast import accept_workers
from propcore.study import _engine, _run
from propcore.study._compiled import Compiled
from propcore.study._facts import scenario_tables
from propcore.study._map import StudyMap, make_map
from propcore.study._network import resolve
from propcore.study._reading import check_scenario, plain_value, read_toml, with_changes
from propcore.study._result import StudyResult
from propcore.study._sweep import Sweep

PathLike = str | os.PathLike[str]


class Study:
    """A Monte Carlo coverage study.

    The keywords are the keys of a scenario file, with dicts for its tables. A `Model` can stand
    for a model's table and an `Antenna` for an antenna's name. Files are read at once.

    >>> study = Study(
    ...     samples=10_000,
    ...     radio={"frequency_hz": 3.5e9, "bandwidth_hz": 20e6, "noise_figure_db": 9},
    ...     sites={"positions_m": [[0, 0]], "height_m": 25, "power_dbm": 30},
    ...     users={"radius_m": 500, "min_distance_m": 35},
    ...     model={"name": "tr38901", "environment": "uma"},
    ...     coverage={"min_sinr_db": 0},
    ... )
    >>> round(study.run().coverage.probability, 1)
    0.5
    """

    __module__ = "propcore"

    def __init__(self, **scenario: Any) -> None:
        self._open(scenario, Path.cwd(), "")

    def _open(self, tables: Mapping[str, Any], folder: Path, label: str) -> "Study":
        self._tables, self._folder, self._label = _copied(tables), folder, label
        try:
            self._compiled = Compiled(resolve(check_scenario(tables), folder))
        except InputError as error:
            raise InputError(f"{label}{error}") from None
        return self

    @classmethod
    def load(cls, path: PathLike, changes: Mapping[str, Any] | None = None) -> "Study":
        """Read a scenario file, with any `changes` as `replace` takes them.

        Paths inside the file are relative to it.
        """
        tables = with_changes(read_toml(Path(path)), changes or {})
        return cls.__new__(cls)._open(tables, Path(path).absolute().parent, f"{path}: ")

    @property
    def scenario(self) -> dict[str, Any]:
        """The scenario's tables, with every default filled in."""
        return scenario_tables(self._compiled.network)

    def replace(self, changes: Mapping[str, Any]) -> "Study":
        """Return the study with other values, by keys such as ``"sites.hex.spacing_m"``.

        None removes a key. One of several site groups is ``"sites[1].power_dbm"``.
        """
        tables = with_changes(self._tables, changes)
        return type(self).__new__(type(self))._open(tables, self._folder, self._label)

    def run(
        self,
        *,
        workers: int = 1,
        scheduler: Any = None,
        checkpoint: PathLike | None = None,
        resume: bool = False,
        samples_file: PathLike | None = None,
        progress: Callable[[int, int], object] | None = None,
        block_size: int | None = None,
    ) -> StudyResult:
        """Drop the users and return their statistics. No argument changes the result.

        Parameters
        ----------
        workers
            Threads to use; -1 for every core.
        scheduler
            A Dask client, or a scheduler's address, to run on instead.
        checkpoint
            A file that keeps the progress, every few seconds and on Ctrl-C.
        resume
            Go on from the checkpoint, if it exists yet.
        samples_file
            A ``.npy`` file that receives a record for every user.
        progress
            Called with the users done so far and their total.
        block_size
            The users that go through the engine together; by default, what suits the cache.
        """
        if resume and checkpoint is None:
            raise InputError("resume needs a checkpoint")
        if block_size is not None and block_size not in range(1, _engine.BLOCK_LIMIT + 1):
            raise InputError(
                f"block_size must be from 1 to {_engine.BLOCK_LIMIT}, not {block_size}"
            )
        return _run.run(
            self._compiled,
            workers=accept_workers(workers),
            scheduler=scheduler,
            block_users=block_size,
            checkpoint_path=None if checkpoint is None else Path(checkpoint),
            resume=resume,
            samples_path=None if samples_file is None else Path(samples_file),
            progress=progress,
        )

    def sweep(
        self,
        key: str,
        values: Iterable[Any],
        *,
        workers: int = 1,
        scheduler: Any = None,
        progress: Callable[[int, int], object] | None = None,
    ) -> Sweep:
        """Run the study at each value of a key, as `replace` takes it, with the same draws."""
        if isinstance(values, str):
            raise InputError(f"a sweep of {key} takes a list of values, not the text {values!r}")
        listed = tuple(plain_value(value, key) for value in values)
        if not listed:
            raise InputError(f"a sweep of {key} needs at least one value")
        # All are checked before any runs.
        studies = [self.replace({key: value}) for value in listed]
        sizes = [study._compiled.network.scenario.samples for study in studies]
        results: list[StudyResult] = []

        def advance(done: int, _: int) -> None:
            if progress:
                progress(sum(sizes[: len(results)]) + done, sum(sizes))

        for study in studies:
            results.append(study.run(workers=workers, scheduler=scheduler, progress=advance))
        return Sweep(key, listed, tuple(results))

    def map(
        self,
        *,
        resolution_m: float | None = None,
        samples_per_pixel: int | None = None,
        workers: int = 1,
    ) -> StudyMap:
        """Return maps of power, SINR, best server and coverage probability over the users' area.

        By default the pixels and their samples are as many as take a second or two.
        """
        return make_map(self._compiled, resolution_m, samples_per_pixel, accept_workers(workers))

    def __getstate__(self) -> tuple[Any, ...]:
        return self._tables, self._folder, self._label, self._compiled.network

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._tables, self._folder, self._label, network = state
        self._compiled = Compiled(network)

    def __repr__(self) -> str:
        scenario = self._compiled.network.scenario
        return f"<Study {scenario.title!r}: {scenario.samples:,} users>"


def _copied(value: Any) -> Any:
    """Copy the tables, so that a caller's later changes to them do not reach `replace`."""
    if isinstance(value, Mapping):
        return {key: _copied(each) for key, each in value.items()}
    return [_copied(each) for each in value] if isinstance(value, list) else value
