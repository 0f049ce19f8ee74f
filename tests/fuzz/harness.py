"""The table of targets, and what counts as a finding."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

import propcore as pc


class Target(NamedTuple):
    """`check` reads an input in the current folder and uses the result.

    `seeds` makes valid inputs, and any fixed files that they name. `words` are for mutations.
    """

    check: Callable[[bytes], None]
    seeds: Callable[[], Sequence[str | bytes]]
    words: Sequence[str]

    def inputs(self):
        return [seed.encode() if isinstance(seed, str) else seed for seed in self.seeds()]

    def run(self, data):
        """Raise `InputError` for a refusal and `Unfit` for a pass. Any other error is a finding."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.simplefilter("error", RuntimeWarning)  # NumPy made an infinity or a NaN.
            self.check(data)


TARGETS: dict[str, Target] = {}


class Unfit(Exception):
    """An input that the harness does not hand to the product."""


def target(seeds, words=()):
    """Add the decorated check to the table, under its name."""

    def add(check):
        made = seeds if callable(seeds) else lambda: seeds
        TARGETS[check.__name__] = Target(check, made, words)
        return check

    return add


def written(name, data):
    path = Path(name)
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


def without_paths(data):
    """Pass over an input that could name a URL or a file in another folder, even by an escape."""
    if any(mark in data for mark in b"/\\~"):
        raise Unfit
    return data


def finite(*values):
    for value in values:
        assert np.isfinite(value).all(), "a result is not finite"


def usable(function, *arguments, **options):
    """Call what must work once a file has been accepted, so that a refusal is a finding too."""
    try:
        return function(*arguments, **options)
    except pc.InputError as error:
        raise AssertionError(f"accepted, but then: {error}") from error
