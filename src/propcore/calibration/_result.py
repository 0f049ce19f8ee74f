"""What a fit found."""

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import propcore
from propcore._errors import InputError, suggestion
from propcore.calibration import _field
from propcore.calibration._likelihood import Floats, Indices, Mask
from propcore.core import Model
from propcore.files import atomic_write
from propcore.registry._lookup import is_model_file
from propcore.registry._saved import to_text

_CELLS_ACROSS_BLOCK = 20
_MOST_KRIGED_TESTS = 10_000


class Fold(NamedTuple):
    """The heard readings' errors under the fit that left out those in `tested`."""

    tested: Mask
    errors_db: Floats


class Ground(NamedTuple):
    """Where the heard readings were taken, and what kriging needs to be judged out of sample."""

    residuals: _field.Residuals
    site_names: list[str]
    block_m: float
    folds: Callable[[], Iterator[Fold]] | None


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A tuned model, and how well it predicts.

    Attributes
    ----------
    model : Model
        The fitted values, the inputs that were single numbers, and `sigma_db`.
    parameters, intervals : dict
        Each free parameter's value, and its 95 % interval. `intervals` also has ``sigma_db``.
    rmse_db, bias_db : float
        Of predicted less measured loss, out of sample by the folds that `validation` describes.
    in_sample_rmse_db : float
        The same on the readings that were fitted, which flatters.
    sigma_db : float
        The spread of the shadowing, censored readings included and a robust fit's outliers not.
    residuals_db : array
        Measured less fitted loss, with NaN for a reading that is missing or censored.
    used, censored : int
        How many readings were fitted, and how many of those were not heard.
    notes : tuple of str
        What is unlikely about the readings, such as a loss that falls with distance.
    """

    model: Model
    parameters: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    rmse_db: float
    bias_db: float
    in_sample_rmse_db: float
    sigma_db: float
    residuals_db: Floats
    used: int
    censored: int
    validation: str
    distance_range_m: tuple[float, float] | None
    notes: tuple[str, ...] = ()
    _ground: Ground | None = None

    @cached_property
    def decorrelation_m(self) -> float | None:
        """Where the shadowing's correlation falls to 1/e; None with no positions or no sign."""
        return _field.decorrelation_m(self._ground.residuals) if self._ground else None

    def correction_db(self, x_m: ArrayLike, y_m: ArrayLike, site: Any = None) -> Any:
        """Return the kriged residual of a site at these places, to add to the model's loss."""
        names = self._require_ground().site_names
        if site is None and len(names) > 1:
            raise InputError(f"each site has its own correction; give site, such as {names[0]!r}")
        if site is not None and str(site) not in names:
            raise InputError(f"there is no site {site!r}. {suggestion(str(site), names)}")
        x, y = np.broadcast_arrays(np.asarray(x_m, np.float64), np.asarray(y_m, np.float64))
        sites = np.full(x.size, 0 if site is None else names.index(str(site)))
        correction_db = self._kriging(np.column_stack([x.ravel(), y.ravel()]), sites)
        return correction_db.reshape(x.shape)[()]

    @cached_property
    def kriged_rmse_db(self) -> float:
        """The RMSE with `correction_db` added, by the same folds as `rmse_db`."""
        ground = self._require_ground()
        if ground.folds is None:
            raise InputError("kriging is judged only out of sample, so it needs folds")
        positions_m, sites, _ = ground.residuals
        total = 0.0
        for tested, errors_db in ground.folds():
            rows: Indices = np.flatnonzero(tested)
            rows = rows[:: math.ceil(len(rows) / _MOST_KRIGED_TESTS)]
            training = _field.Residuals(positions_m[~tested], sites[~tested], -errors_db[~tested])
            kriging = _field.Kriging(training, ground.block_m / _CELLS_ACROSS_BLOCK)
            left_db = errors_db[rows] + kriging(positions_m[rows], sites[rows])
            total += float(np.mean(left_db**2) * np.mean(tested))
        return math.sqrt(total)

    @cached_property
    def _kriging(self) -> _field.Kriging:
        ground = self._require_ground()
        return _field.Kriging(ground.residuals, ground.block_m / _CELLS_ACROSS_BLOCK)

    def _require_ground(self) -> Ground:
        if self._ground is None:
            raise InputError("kriging needs the positions of the readings, x_m and y_m")
        return self._ground

    @property
    def summary(self) -> dict[str, Any]:
        """The figures as plain data, as a model file keeps them. An open end is None."""
        names = "parameters rmse_db bias_db in_sample_rmse_db validation sigma_db decorrelation_m"
        names += " used censored distance_range_m"
        intervals = {
            name: [end if math.isfinite(end) else None for end in ends]
            for name, ends in self.intervals.items()
        }
        figures = {name: getattr(self, name) for name in names.split()}
        return {"propcore": propcore.__version__, **figures, "intervals": intervals}

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model to a ``.json`` file that `propcore.model` opens."""
        if not is_model_file(os.fspath(path)):
            raise InputError(f"{path}: a model file's name must end in .json")
        text = to_text(self.model, self.summary)
        with atomic_write(path) as file:
            file.write(text)

    def __repr__(self) -> str:
        values = "".join(f"{name}={value:.4g}, " for name, value in self.parameters.items())
        return (
            f"<Fit of {self.model.name}: {values}sigma {self.sigma_db:.2f} dB, "
            f"RMSE {self.rmse_db:.2f} dB ({self.validation})>"
        )
