"""A model on the measured links, as a function of its free parameters."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from propcore._errors import InputError, suggestion
from propcore.calibration._likelihood import Floats, Indices
from propcore.core import Model
from propcore.core._handles import source_of
from propcore.core._parts import Part, suited
from propcore.core._values import as_numbers
from propcore.geometry import Profile
from propcore.registry import model as find

LINE = ("offset_db", "extra_slope_db")
_TUNINGS = {"ground": "tuning", "slant": "slant_tuning"}


def per_reading(value: Any, name: str, count: int) -> Floats:
    """Return one number, or one for each reading, as a flat array."""
    numbers = np.asarray(as_numbers(value, name, "fit"), np.float64)
    if numbers.size not in (1, count) or numbers.size not in (1, *numbers.shape):
        raise InputError(
            f"fit: {name} has the shape {numbers.shape}, but there are {count:,} readings"
        )
    return np.broadcast_to(numbers.ravel(), count)


class Links:
    """The model with all that the links share bound to it, and the `varying` rest."""

    def __init__(self, model: Model, inputs: Mapping[str, Any], count: int) -> None:
        inputs = {name: value for name, value in inputs.items() if value is not None}
        parts, self.line = list(suited(model._parts, inputs)), dict.fromkeys(LINE, 0.0)
        if len(parts) > 1 and parts[-1].definition.name in _TUNINGS.values():
            earlier = parts.pop().values
            self.line |= {name: earlier[name] for name in (*LINE, "pivot_m") if name in earlier}
        for name in inputs.keys() & {*LINE, "pivot_m"}:
            self.line[name] = float(per_reading(inputs.pop(name), name, 1)[0])
        # The link model goes first, so that the fitted sigma replaces that of every part.
        parts.sort(key=lambda part: part.definition.kind == "excess")
        bound = Model(parts, model._policy).bind(**inputs)
        self.varying: dict[str, Any] = {}
        for name, value in (item for part in bound._parts for item in part.values.items()):
            if name == "profile" and not isinstance(source_of(value), Profile):
                self.varying[name] = np.fromiter(source_of(value), object)
            elif name == "distance_m" or isinstance(value, np.ndarray):
                self.varying[name] = per_reading(value, name, count)
        if len(profiles := self.varying.get("profile", range(count))) != count:
            raise InputError(f"fit: there are {len(profiles)} profiles and {count} readings")
        parts = [
            Part(definition, {n: v for n, v in values.items() if n not in self.varying})
            for definition, values in bound._parts
        ]
        self.model = Model(parts, bound._policy)
        self.distance_m: Floats | None = self.varying.get("distance_m")
        if "profile" in bound.parameters:
            paths = self.varying.get("profile", [bound.parameters["profile"]] * count)
            self.distance_m = np.array([path.length_m for path in paths])

    def arguments(self, rows: Indices | slice) -> dict[str, Any]:
        """Return the values that differ between some of the links."""
        return {
            name: list(values[rows]) if name == "profile" else values[rows]
            for name, values in self.varying.items()
        }

    def choose_pivot(self, rows: Indices) -> None:
        """Turn the slope about the power of ten that is nearest the middle of the distances."""
        if self.distance_m is not None:
            self.line.setdefault("pivot_m", 10.0 ** round(np.log10(self.distance_m[rows]).mean()))
            if not 0 < self.line["pivot_m"] < math.inf:
                raise InputError(f"fit: pivot_m must be above 0, not {self.line['pivot_m']:g}")

    def free_parameters(self, names: Sequence[str]) -> tuple[Floats, Floats, Floats]:
        """Return where the parameters start, and their least and greatest values."""
        known = {name: None for part in self.model._parts for name in part.definition.parameters}
        for name in names:
            if name not in known and name not in LINE:
                raise InputError(
                    f"fit: {self.model.name} has no parameter {name!r} to free. "
                    f"{suggestion(name, [*known, *LINE])}"
                )
            if name in LINE and self.distance_m is None:
                raise InputError(f"fit: {name} needs distance_m; or name parameters with free=")
            if name in self.varying:
                raise InputError(f"fit: {name} is given for each reading, so it cannot be free")
        start, low, high = np.array([self._free(name) for name in names]).reshape(-1, 3).T
        return start, low, high

    def _free(self, name: str) -> tuple[float, float, float]:
        if name in LINE:
            return self.line[name], -math.inf, math.inf
        definition, values = next(p for p in self.model._parts if name in p.definition.parameters)
        number, form = definition.numbers.get(name), definition.form(values)
        if number is None or number.whole:
            raise InputError(f"fit: {name} is not a continuous number, so it cannot be free")
        lows, highs = zip(
            number.possible.closed(), form.possible.get(name, number.possible).closed(), strict=True
        )
        start = values.get(name, form.defaults.get(name, number.default))
        if not isinstance(start, int | float):
            span = number.typical or form.valid.get(name, (1, 1))
            start = sum(span) / 2 if math.isfinite(sum(span)) else 1.0
        return min(max(start, *lows), *highs), max(lows), min(highs)

    def starts(self, names: Sequence[str], start: Floats, rows: Indices) -> Iterator[Floats]:
        """Yield places to search from. The likelihood of a breakpoint has many peaks."""
        yield start
        corners = np.array(["breakpoint" in name for name in names])
        if corners.any() and self.distance_m is not None:
            for distance_m in np.quantile(self.distance_m[rows], [0.1, 0.3, 0.5, 0.7, 0.9]):
                yield np.where(corners, distance_m, start)

    def predictor(self, names: Sequence[str], rows: Indices) -> Callable[[Floats], Floats]:
        """Return the loss of some links as a function of the values of `names`."""
        arguments, last = self.arguments(rows), dict[tuple[float, ...], Any]()
        decades = np.zeros(len(rows))
        if self.distance_m is not None:
            decades = np.log10(self.distance_m[rows] / self.line["pivot_m"])

        def predict(values: Floats) -> Floats:
            own = dict(zip(names, values.tolist(), strict=True))
            offset_db, slope_db = (own.pop(name, self.line[name]) for name in LINE)
            if (key := tuple(own.values())) not in last:
                last.clear()
                last[key] = self.model.loss_db(**arguments, **own, out_of_range="ignore")
            loss_db: Floats = slope_db * decades + offset_db + last[key]
            return loss_db

        return predict

    def tuned(self, values: Mapping[str, float], sigma_db: float) -> Model:
        """Return the model with the fitted values, and with their sigma if it has a distance."""
        own: dict[str, Any] = {name: value for name, value in values.items() if name not in LINE}
        fitted = self.model.bind(**own)
        if self.distance_m is None:
            return fitted
        line = self.line | {name: values[name] for name in LINE if name in values}
        if "reference_loss_db" in values and "frequency_hz" in fitted.parameters:
            # That value takes the place of the model's dependence on frequency.
            line["tuned_at_hz"] = fitted.parameters["frequency_hz"]
        tuning = _TUNINGS[fitted._parts[0].definition.distance]
        return fitted + find(tuning, **line, shadowing_db=sigma_db)
