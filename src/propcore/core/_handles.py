"""Parameters that are too large to be numbers: terrain profiles, and tables that users supply.

A formula gets the address of such data as a double, so it broadcasts like any number. Only this
module makes these handles, and each one keeps the memory that it points to alive.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn, Self

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError, PluginError

RADIAL_RESULTS = "radial_results"


class _Owning:
    parameter: object
    source: Any
    """What the caller passed."""
    memory: object

    def owning(self, parameter: object, source: Any, memory: object = None) -> Self:
        self.parameter, self.source, self.memory = parameter, source, memory
        return self

    def __reduce_ex__(self, protocol: object) -> NoReturn:
        raise TypeError("an address means nothing to another process")


class Handle(_Owning, float):
    """One address."""


class Handles(_Owning, np.ndarray[Any, np.dtype[np.float64]]):
    """The addresses of a batch."""


def source_of(value: Any) -> Any:
    """Return a bound value as the caller passed it."""
    return value.source if isinstance(value, _Owning) else value


def is_profile(value: Any) -> bool:
    """Return whether a value is a profile, or a list that starts with one."""
    if isinstance(value, list | tuple):
        return bool(value) and is_profile(value[0])
    return hasattr(type(value), "_handles")


class ProfileParameter(NamedTuple):
    """The terrain between the antennas: a `propcore.Profile`, or a list of them.

    A profile gives ``_handles()``, an array of its batch's shape, and indexes like that array.
    """

    name: str
    description: str

    def _accept(self, value: Any, model: str) -> Handle | Handles:
        """Return the handles of a profile or a batch."""
        if getattr(value, "parameter", None) is self and isinstance(value, Handle | Handles):
            return value
        source = self._frozen(value, model, "")
        try:
            addresses = np.asarray(_addresses(source), np.float64)
        except ValueError:
            raise InputError(f"{model}: the batches in {self.name} differ in shape") from None
        handles = addresses.view(Handles) if addresses.ndim else Handle(addresses)
        return handles.owning(self, source)

    def _frozen(self, value: Any, model: str, place: str) -> Any:
        """Return the profiles in tuples, so that nobody can drop one during a call."""
        if hasattr(type(value), "_handles"):
            return value
        if isinstance(value, list | tuple) or getattr(value, "dtype", None) == np.dtype(object):
            items = list(value) if getattr(value, "ndim", 1) else [None]
            return tuple(self._frozen(v, model, f"{place}[{k}]") for k, v in enumerate(items))
        raise InputError(
            f"{model}: {self.name}{place} must be a pc.Profile, not a {type(value).__name__}; "
            "make one with pc.Profile(elevation_m, spacing_m=...)"
        )


def _addresses(source: Any) -> Any:
    return [_addresses(item) for item in source] if type(source) is tuple else source._handles()


def profile_of_link(handles: Handle | Handles, place: tuple[int, ...]) -> Any:
    """Return the one profile of the link at this place among the broadcast links."""
    profile = handles.source
    for size, index in zip(np.shape(handles), place[len(place) - np.ndim(handles) :], strict=True):
        profile = profile[index if size > 1 else 0]
    return profile


PROFILE = ProfileParameter("profile", "The terrain from the transmitter to the receiver")


class Resource(NamedTuple):
    """Data that holds for a whole call, such as a file of curves.

    `load` turns what the user gives, or None, into a float64 array, or raises `InputError`. It
    runs whenever a value is given, so it should cache. A formula gets the array's address, and a
    reference the array. `example` returns a value with which `check_model` can try the model.
    """

    name: str
    description: str
    load: Callable[[Any], NDArray[np.float64]]
    example: Callable[[], Any] | None = None

    def _accept(self, value: Any, model: str) -> Handle:
        """Return the handle of the loaded array."""
        if getattr(value, "parameter", None) is self and isinstance(value, Handle):
            return value
        try:
            array = self.load(source_of(value))
        except InputError as error:
            raise InputError(f"{model}: {error}") from None
        if not isinstance(array, np.ndarray) or array.dtype != np.float64:
            raise PluginError(f"{model}: the loader of {self.name} must return a float64 array")
        array = np.require(array, requirements=("C", "A"))
        return Handle(array.ctypes.data).owning(self, source_of(value), array)
