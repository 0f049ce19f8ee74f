"""Pair each of our measurements with its peers, and print the ratios.

A benchmark is marked ``ours("work")`` or ``peer("work", "name", bar=2)`` and calls `measure`. The
ratio is the peer's cost over ours for one unit of the same work, so above 1 we are ahead. A peer
that is not installed skips. CI runs only our side, once and small, with
``-m ours --benchmark-disable``.
"""

import pytest

_costs = {}


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "ignore:Benchmark fixture was not used")
    config.addinivalue_line("markers", "ours(work): our side of a benchmark")
    config.addinivalue_line("markers", "peer(work, name, bar): what it is compared with")


class Measure:
    """Takes the cost of one side. `quick` says that the run is only a check, and may be small."""

    def __init__(self, benchmark, marker):
        self._benchmark, self._marker = benchmark, marker
        self.quick = benchmark.disabled
        benchmark.group = marker.args[0]

    def __call__(self, function, *, units=1, rounds=None):
        """Time `function`, which does so many `units` of work. The best round counts."""
        if rounds:
            result = self._benchmark.pedantic(function, rounds=rounds, warmup_rounds=1)
        else:
            result = self._benchmark(function)
        if not self.quick:
            self.record(self._benchmark.stats.stats.min * 1e9 / units, "ns")
        return result

    def record(self, cost, unit, *, peer=None, bar=None):
        """Take a cost that was measured some other way; with `peer`, that of the other side."""
        work, name = (*self._marker.args, "")[:2]
        _costs.setdefault(work, {})[peer or name] = (
            cost,
            unit,
            self._marker.kwargs.get("bar", bar),
        )


@pytest.fixture
def measure(request, benchmark):
    marker = request.node.get_closest_marker("ours") or request.node.get_closest_marker("peer")
    return Measure(benchmark, marker)


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter):
    if terminalreporter.config.getoption("benchmark_disable"):
        return
    rows = [("work", "ours", "peer", "theirs", "ratio", "bar", "")]
    for work, sides in _costs.items():
        if "" not in sides:
            continue
        ours, unit, _ = sides[""]
        peers = {name: side for name, side in sides.items() if name}
        if not peers:
            rows.append((work, f"{ours:.4g} {unit}", "-", "", "", "", ""))
        for name, (cost, _, bar) in peers.items():
            verdict = "" if bar is None else ("met" if cost / ours >= bar else "MISSED")
            figures = (
                f"{cost:.4g} {unit}",
                f"{cost / ours:.3g}",
                "" if bar is None else f"{bar:.3g}",
            )
            rows.append((work, f"{ours:.4g} {unit}", name, *figures, verdict))
    if len(rows) > 1:
        terminalreporter.section("ratios: the peer's cost over ours, per unit of work")
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            terminalreporter.line("  ".join(map(str.ljust, row, widths)).rstrip())
