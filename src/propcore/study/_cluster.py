"""Run a study's tasks on Dask workers.

A task has no side effect and its result is merged once, so Dask may run it again when a worker
dies. Each task checks its own worker, because workers come and go during a run.
"""

import contextlib
import functools
import operator
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from typing import Any

import propcore
from propcore._errors import InputError, PluginError, import_extra
from propcore.study import _schedule
from propcore.study._compiled import Compiled
from propcore.study._parcel import pack
from propcore.study._tally import Part

# Tasks this many times those of threads hide the scheduler's few milliseconds each.
_TASK_SCALE = 8
_CONNECT_S, _WAIT_FOR_WORKERS_S = 10, 60


def on_cluster(
    scheduler: Any,
    compiled: Compiled,
    start: int,
    block_users: int | None,
    raw: bool,
    isas: set[str],
) -> Generator[Part, None, None]:
    """Yield the parts of a run, and add the CPU variant of each worker to `isas`."""
    with _connect(scheduler) as client:
        run = uuid.uuid4().hex
        with warnings.catch_warnings():
            # A task, not the scattered data that Dask advises, which is lost if its holder dies.
            warnings.filterwarnings("ignore", "Sending large graph")
            runner = client.submit(
                functools.partial,
                _make_task(block_users, raw),
                pack(compiled),
                key=f"propcore_study-{run}",
            )
        try:
            # Only now, because an adaptive cluster starts no worker until it has a task.
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_S)
        except TimeoutError:
            runner.release()
            raise InputError(
                f"the Dask scheduler has had no worker for {_WAIT_FOR_WORKERS_S} s"
            ) from None

        def submit(task: _schedule.Span) -> Any:
            key = f"propcore-{run}-{task[0]}"
            return client.submit(operator.call, runner, *task, key=key, fifo_timeout="0 ms")

        def threads() -> int:
            return sum(client.nthreads().values())

        tasks = _schedule.spans(compiled.network, start, threads(), raw=raw, scale=_TASK_SCALE)
        results = _schedule.in_order(submit, tasks, lambda: 4 * threads() + 4)
        with contextlib.closing(results):
            for worker, answer in results:
                if isinstance(answer, str):
                    raise PluginError(f"the worker {worker} cannot run the study: {answer}")
                isas.add(answer[0])
                yield answer[1]


@contextlib.contextmanager
def _connect(scheduler: Any) -> Iterator[Any]:
    """Yield a client as it is, or one for an address, and word the ways that a cluster fails."""
    distributed = import_extra("distributed", "dask", "A study on a cluster")
    with contextlib.ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            try:
                client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
            stack.enter_context(client)
        if not isinstance(client, distributed.Client) or client.asynchronous:
            raise InputError(
                f"scheduler must be an address or a blocking Dask client, not {scheduler!r}"
            )
        try:
            yield client
        except distributed.KilledWorker as error:
            raise PluginError(
                f"one task was under way on several workers as they died, last on "
                f"{error.last_worker.address}; their logs say if a model crashed or memory ran out"
            ) from error
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError | OSError):
                raise
            raise InputError(f"the Dask scheduler is gone, or dropped the run: {error}") from error


def _make_task(block_users: int | None, raw: bool) -> Callable[..., Any]:
    """Return a local function, which travels by value and so loads where propcore is missing."""
    wanted = propcore.__version__

    def task(parcel: bytes, start: int, stop: int) -> Any:
        from distributed import get_worker

        worker = get_worker().address
        try:
            from propcore import __version__ as found

            if found != wanted:
                return worker, f"it has propcore {found}; the study needs {wanted}"
            from propcore.study._parcel import run_span
        except ImportError as error:
            return worker, f"it cannot import propcore: {error}"
        return worker, run_span(parcel, start, stop, block_users, raw)

    return task
