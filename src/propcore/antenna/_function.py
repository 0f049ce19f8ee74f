"""A pattern given as a NumPy function."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from propcore._errors import PluginError
from propcore.antenna._shapes import GRID_STEP_DEG, Floats, Grid

FLOOR_DBI = -200.0

GainFunction = Callable[[Floats, Floats], ArrayLike]


class Function:
    """A plugin's function, with its results checked."""

    def __init__(self, name: str, function: GainFunction) -> None:
        self._name = name
        self._function = function

    def at(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """Return the gain in the directions of two flat arrays."""
        who = f"the antenna {self._name!r}"
        try:
            # The logarithm of a null is expected, and a NaN is reported below.
            with np.errstate(all="ignore"):
                gain = np.asarray(self._function(azimuth_deg.copy(), elevation_deg.copy()))
        except Exception as error:
            raise PluginError(
                f"{who} failed on arrays of directions: {type(error).__name__}: {error}"
            ) from error
        if gain.dtype.kind not in "fiu":
            raise PluginError(f"{who} returned values of type {gain.dtype}, not real gains in dBi")
        if gain.shape not in ((), azimuth_deg.shape):
            raise PluginError(f"{who} returned the shape {gain.shape}, not {azimuth_deg.shape}")
        gain = np.maximum(np.broadcast_to(gain, azimuth_deg.shape).astype(np.float64), FLOOR_DBI)
        if (bad := np.flatnonzero(~np.isfinite(gain))).size:
            raise PluginError(
                f"{who} returned {gain[bad[0]]} at azimuth {azimuth_deg[bad[0]]:g} deg, "
                f"elevation {elevation_deg[bad[0]]:g} deg"
            )
        return gain

    @cached_property
    def grid(self) -> Grid:
        """The function's table, made on first use."""
        azimuth_deg, elevation_deg = np.meshgrid(
            np.linspace(-180, 180, round(360 / GRID_STEP_DEG) + 1),
            np.linspace(-90, 90, round(180 / GRID_STEP_DEG) + 1),
        )
        gain = self.at(azimuth_deg.ravel(), elevation_deg.ravel()).reshape(azimuth_deg.shape)
        gain.flags.writeable = False
        return Grid(gain)

    def __reduce__(self) -> tuple[Any, ...]:
        # Another process cannot import a script's or a notebook's function, so send its code.
        import cloudpickle

        return _restore, (self._name, cloudpickle.dumps(self._function))


def _restore(name: str, code: bytes) -> Function:
    import cloudpickle

    return Function(name, cloudpickle.loads(code))
