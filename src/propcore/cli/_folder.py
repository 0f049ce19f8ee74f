"""What long commands share: a progress bar, and results that appear all at once."""

import contextlib
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path


@contextlib.contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of the work done and its total, which moves a bar on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextlib.contextmanager
def staged(
    folder: Path, stale: Iterable[str], moves: Mapping[str, str] | None = None
) -> Iterator[Path]:
    """Yield a folder to write in, whose files replace those of `folder` only if all are written.

    Then the `stale` files that were not replaced go, and files take the new names in `moves`.
    """
    stage = folder / ".propcore-staging"
    shutil.rmtree(stage, ignore_errors=True)
    stage.mkdir()
    try:
        yield stage
        # The summary goes last: whoever waits for it finds the rest in place.
        written = sorted(stage.iterdir(), key=lambda path: path.name == "summary.json")
        renames = [(folder / old, new) for old, new in (moves or {}).items()]
        renames += [(path, path.name) for path in written]
        with _uninterrupted():
            for name in set(stale) - {name for _, name in renames}:
                (folder / name).unlink(missing_ok=True)
            for path, name in renames:
                path.replace(folder / name)
    finally:
        shutil.rmtree(stage, ignore_errors=True)


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
