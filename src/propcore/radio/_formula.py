"""The checks and conversions that every function of this package shares."""

import functools
import inspect
import math
import warnings
from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError, ValidityWarning
from propcore.core._broadcast import common_shape
from propcore.core._messages import frequency_hint
from propcore.core._parameters import ANY, LOWEST_RADIO_HZ, POSITIVE, Interval, unit_of
from propcore.core._values import as_numbers

Values: TypeAlias = Any
"""Anything array-like to a caller; an array of doubles inside a formula."""

SPEED_OF_LIGHT_M_PER_S = 299_792_458.0

_Arguments = ParamSpec("_Arguments")


def checked(value: Any, name: str, possible: Interval, caller: str) -> NDArray[np.float64]:
    """Return the value as doubles, or name its first impossible element."""
    array = np.asarray(as_numbers(value, name, caller), np.float64)
    low, high = possible.closed()
    # A scene model loses infinitely where it finds no path.
    impossible = (array < low) | (array > (math.inf if name == "loss_db" else high))
    if impossible.any():
        place = [int(k) for k in np.unravel_index(impossible.argmax(), array.shape)]
        raise InputError(
            f"{caller}: {name}{place or ''} = {array[tuple(place)]:.10g} is impossible: "
            f"it must be {possible._requirement(unit_of(name))}"
        )
    return array


def formula(
    **possible: Interval,
) -> Callable[[Callable[_Arguments, Values]], Callable[_Arguments, Values]]:
    """Check a function's `Values` arguments, and return a plain number for scalars.

    An argument that is not listed may be any finite number, but a frequency is always positive.
    """
    possible.setdefault("frequency_hz", POSITIVE)

    def decorate(function: Callable[_Arguments, Values]) -> Callable[_Arguments, Values]:
        signature, caller = inspect.signature(function), function.__name__

        @functools.wraps(function)
        def call(*positional: _Arguments.args, **named: _Arguments.kwargs) -> Values:
            bound = signature.bind(*positional, **named)
            arrays = {
                name: checked(value, name, possible.get(name, ANY), caller)
                for name, value in bound.arguments.items()
                if signature.parameters[name].annotation is Values
                and not (value is None and signature.parameters[name].default is None)
            }
            shape = common_shape(arrays)
            if "frequency_hz" in arrays and (arrays["frequency_hz"] < LOWEST_RADIO_HZ).any():
                lowest_hz = float(np.nanmin(arrays["frequency_hz"]))
                hint = frequency_hint(lowest_hz, (LOWEST_RADIO_HZ, math.inf))
                message = f"{caller}: frequency_hz={lowest_hz:g} is below any radio band{hint}"
                warnings.warn(message, ValidityWarning, stacklevel=2)
            bound.arguments.update(arrays)
            with np.errstate(invalid="ignore"):  # NaN in is NaN out, without a word.
                result = function(*bound.args, **bound.kwargs)
            return result if shape else np.asarray(result).item()

        return call

    return decorate
