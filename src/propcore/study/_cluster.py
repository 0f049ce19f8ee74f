"""Run a study's tasks on Dask workers.

The network travels once, as bytes that hold its files' contents, so workers need no shared disk.
Each task returns merged counts. A task that a dead worker loses is simply run again.
"""

import contextlib
import functools
import pickle
import uuid
from collections.abc import Generator, Iterator
from typing import Any

import propcore
from propcore._errors import InputError, PluginError, import_extra
from propcore.native import ISA
from propcore.registry._loader import REGISTRY
from propcore.study import _schedule
from propcore.study._compiled import Compiled
from propcore.study._network import Network
from propcore.study._tally import Part

# Tasks this many times those of threads hide the scheduler's few milliseconds each.
_TASK_SCALE = 8
_CONNECT_S, _WAIT_FOR_WORKERS_S = 10, 60


@contextlib.contextmanager
def connect(scheduler: Any) -> Iterator[Any]:
    """Yield a client as it is, or one for an address."""
    distributed = import_extra("distributed", "dask", "A study on a cluster")
    if not isinstance(scheduler, str):
        yield scheduler
        return
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield client


def on_cluster(
    scheduler: Any, network: Network, start: int, block_users: int | None, raw: bool, isas: set[str]
) -> Generator[Part, None, None]:
    """Yield the parts of a run, and add the CPU variant of each worker to `isas`."""
    with connect(scheduler) as client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_WORKERS_S)
        except TimeoutError:
            raise InputError(
                f"the Dask scheduler has had no worker for {_WAIT_FOR_WORKERS_S} s"
            ) from None
        versions = _versions(network)
        _require_propcore(client)
        payload, run = pickle.dumps(network), uuid.uuid4().hex
        # A task, not scattered data, so that the scheduler can make it again if its holder dies.
        shared = client.submit(bytes, payload, key=f"propcore-network-{run}")

        def submit(task: _schedule.Span) -> Any:
            key = f"propcore-{run}-{task[0]}"
            return client.submit(
                _run_task, shared, versions, task, block_users, raw, key=key, priority=-task[0]
            )

        threads = sum(client.nthreads().values())
        client.run(_load, payload, versions, on_error="raise")
        tasks = _schedule.spans(network, start, threads, raw=raw, scale=_TASK_SCALE)
        results: Generator[Any, None, None] = _schedule.in_order(submit, tasks, 4 * threads + 4)
        with contextlib.closing(results):
            for isa, part in results:
                isas.add(isa)
                yield part


def _require_propcore(client: Any) -> None:
    # Local, so that it travels by value to a worker that cannot import this module.
    def version() -> str:
        try:
            return str(__import__("propcore").__version__)
        except ImportError:
            return "none"

    for worker, found in client.run(version).items():
        if found != propcore.__version__:
            has = "no propcore" if found == "none" else f"propcore {found}"
            raise PluginError(
                f"the worker {worker} has {has}; the study needs {propcore.__version__}"
            )


def _versions(network: Network) -> dict[str, str]:
    """Return the package and version behind each installed plugin that the network uses."""
    models = (*network.models, *network.excess, *(found for found, _ in network.entries))
    used = {part.definition.module.partition(".")[0] for found in models for part in found._parts}
    return {
        module: package for module, package in _packages().items() if module in used | {"propcore"}
    }


def _packages() -> dict[str, str]:
    installed = [plugin for plugin in REGISTRY.plugins() if plugin.target != "pc.register"]
    packages = {
        plugin.target.partition(":")[0].partition(".")[0]: plugin.package for plugin in installed
    }
    return packages | {"propcore": f"propcore {propcore.__version__}"}


@functools.lru_cache(maxsize=2)
def _compile(payload: bytes, versions: tuple[tuple[str, str], ...]) -> Compiled:
    packages = _packages()
    for module, wanted in versions:
        if packages.get(module) != wanted:
            found = (
                f"has {packages[module]}" if module in packages else f"lacks the plugin {module}"
            )
            raise PluginError(f"it {found}; the study needs {wanted}")
    return Compiled(pickle.loads(payload))


def _compiled(payload: bytes, versions: dict[str, str], worker: Any) -> Compiled:
    try:
        return _compile(payload, tuple(versions.items()))
    except (PluginError, ImportError) as error:
        raise PluginError(f"the worker {worker.address} cannot run the study: {error}") from None


def _load(payload: bytes, versions: dict[str, str], dask_worker: Any) -> None:
    _compiled(payload, versions, dask_worker)


def _run_task(
    payload: bytes,
    versions: dict[str, str],
    task: _schedule.Span,
    block_users: int | None,
    raw: bool,
) -> tuple[str, Part]:
    from distributed import get_worker

    # Checked again here, for a worker that joins in mid-run.
    return ISA, _compiled(payload, versions, get_worker()).run(*task, block_users, raw)
