"""Cut a run into tasks, and hand them to threads."""

import collections
import contextlib
import math
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from propcore.study._compiled import Compiled
from propcore.study._network import Network
from propcore.study._tally import Part

Span = tuple[int, int]

# About a tenth of a second: short for Ctrl-C, and long beside merging its counts.
_LINKS_PER_TASK = 24e6
_LINKS_PER_USER = 10  # What placing and counting a user costs.
_MOST_RAW_USERS = 250_000
_FIRST_LOOK_DROPS, _FIRST_LOOK_USERS, _GROWTH_BETWEEN_LOOKS = 100, 2000, 1.2


def looks(network: Network) -> list[int]:
    """Return the sample counts at which a run may stop. They depend on the scenario alone."""
    scenario, per_drop = network.scenario, network.users_per_drop
    counts = []
    whole = math.lcm(per_drop, network.pass_size)
    wanted: float = max(_FIRST_LOOK_DROPS * per_drop, _FIRST_LOOK_USERS)
    while scenario.precision and (count := math.ceil(wanted / whole) * whole) < scenario.samples:
        counts.append(count)
        wanted = count * _GROWTH_BETWEEN_LOOKS
    return [*counts, scenario.samples]


def spans(
    network: Network, start: int, workers: int, *, raw: bool, scale: int = 1
) -> Iterator[Span]:
    """Yield the tasks from `start` on. Each holds whole drops and ends by the next look."""
    users = scale * _LINKS_PER_TASK / (network.sectors_per_user + _LINKS_PER_USER)
    users = min(users, _MOST_RAW_USERS) if raw else users
    for stop in looks(network):
        while start < stop:
            # Tasks shrink towards the end, so that the workers finish together.
            share = (network.scenario.samples - start) / (2 * workers) if workers > 1 else users
            size = math.ceil(min(users, max(share, users / 16)) / 256) * 256
            size = math.ceil(size / network.users_per_drop) * network.users_per_drop
            yield start, min(start + size, stop)
            start = min(start + size, stop)


def in_order(
    submit: Callable[[Span], Any], tasks: Iterable[Span], ahead: Callable[[], int]
) -> Generator[Any, None, None]:
    """Yield the tasks' results in their order, with only a few under way, so memory stays flat.

    `ahead` says how many. It is asked again before each wait, because a cluster may grow.
    """
    pending: collections.deque[Any] = collections.deque()
    most = ahead()
    try:
        for task in tasks:
            pending.append(submit(task))
            if len(pending) > most and not pending[0].done():
                most = ahead()
            while len(pending) > most:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        # A cluster that is gone has nothing to cancel, and the first error says more.
        with contextlib.suppress(Exception):
            for future in pending:
                future.cancel()


def on_threads(
    compiled: Compiled, start: int, workers: int, block_users: int | None, raw: bool
) -> Generator[Part, None, None]:
    """Yield the parts of a run on this machine."""
    tasks = spans(compiled.network, start, workers, raw=raw)
    if workers == 1:
        yield from (compiled.run(*task, block_users, raw) for task in tasks)
        return
    with ThreadPoolExecutor(workers) as pool:
        yield from in_order(
            lambda task: pool.submit(compiled.run, *task, block_users, raw),
            tasks,
            lambda: 2 * workers,
        )
