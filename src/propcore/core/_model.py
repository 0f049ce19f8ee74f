"""`Model`, the one interface of every propagation model."""

import os
import warnings
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from propcore._errors import InputError
from propcore.core import _broadcast, _parts
from propcore.core._broadcast import Policy
from propcore.core._builder import Plan
from propcore.core._entrance import Entrance
from propcore.core._handles import source_of
from propcore.core._parts import Part
from propcore.core._unused import unused_text, warn_of_unused
from propcore.core._values import Value, as_numbers

if TYPE_CHECKING:
    from propcore.core._info import ModelInfo

_MOST_CACHED_PLANS = 64


class Model(Entrance):
    """A propagation model, or a sum of them, with any of its parameters bound.

    Get one from `propcore.model`. It is immutable, picklable and safe across threads. Every
    method takes any parameter by name; the call wins over a bound value, and numbers broadcast.
    """

    __module__ = "propcore"
    __slots__ = ("__weakref__", "_in_scene", "_parts", "_plans", "_policy")
    _in_scene: bool
    _parts: tuple[Part, ...]
    _plans: dict[tuple[Any, ...], tuple[Plan, dict[str, Value], str]]
    _policy: Policy

    def __init__(self, _parts: Sequence[Part], _policy: Policy = "warn", /) -> None:
        object.__setattr__(self, "_parts", tuple(_parts))
        object.__setattr__(self, "_policy", _policy)
        object.__setattr__(self, "_plans", {})
        object.__setattr__(self, "_in_scene", any(p.definition.kind == "scene" for p in _parts))

    @property
    def name(self) -> str:
        """The registered name, or the names of a sum's parts joined by `` + ``."""
        return _parts.sum_name(self._parts)

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The bound values. In a sum, the first part that has a name gives its value."""
        return MappingProxyType(
            {k: source_of(v) for part in self._parts[::-1] for k, v in part.values.items()}
        )

    @property
    def info(self) -> "ModelInfo":
        """The parameters, units, ranges and source, for the choices that are bound."""
        from propcore.core._info import describe

        return describe(self._parts)

    def bind(self, *, out_of_range: Policy | None = None, **parameters: Any) -> "Model":
        """Return a model with these parameters bound as well."""
        return Model(_parts.bind(self._parts, parameters), self._policy_or(out_of_range))

    def los_probability(
        self,
        distance_m: ArrayLike | None = None,
        *,
        out: NDArray[Any] | None = None,
        workers: int | None = None,
        out_of_range: Policy | None = None,
        **parameters: Any,
    ) -> Any:
        """Return the probability of line of sight. The arguments are those of `loss_db`."""
        parameters["distance_m"] = distance_m
        return self._compute("los_probability", parameters, out_of_range, workers, out)[0]

    def sigma_db(
        self,
        distance_m: ArrayLike | None = None,
        *,
        out: NDArray[Any] | None = None,
        workers: int | None = None,
        out_of_range: Policy | None = None,
        **parameters: Any,
    ) -> Any:
        """Return the standard deviation of the shadowing. The arguments are those of `loss_db`."""
        parameters["distance_m"] = distance_m
        return self._compute("sigma_db", parameters, out_of_range, workers, out)[0]

    def details(
        self,
        distance_m: ArrayLike | None = None,
        *,
        workers: int | None = None,
        out_of_range: Policy | None = None,
        **parameters: Any,
    ) -> dict[str, Any]:
        """Return ``loss_db`` and the intermediate values by name; for a sum, each part's."""
        parameters["distance_m"] = distance_m
        threads = _broadcast.accept_workers(1 if workers is None else workers)
        if self._in_scene:
            from propcore.core._batch import compute

            return compute(self, "details", parameters, self._policy_or(out_of_range), threads)
        plan, values = self._prepare("details", parameters, self._policy_or(out_of_range))
        results = _broadcast.evaluate(plan, values, self._policy_or(out_of_range), threads)
        return dict(zip(plan.outputs, results, strict=True))

    def paths(
        self, *, workers: int | None = None, out_of_range: Policy | None = None, **parameters: Any
    ) -> Any:
        """Return the `propcore.channel.Paths` of a link through a scene.

        Several links give an array of them, with None where `loss_db` would be NaN.
        """
        from propcore.core._batch import paths

        threads = _broadcast.accept_workers(1 if workers is None else workers)
        return paths(self, parameters, self._policy_or(out_of_range), threads)

    def in_range(self, distance_m: ArrayLike | None = None, **parameters: Any) -> Any:
        """Return whether each link lies in the published range, as a bool or a mask.

        Parameters without a value are not judged. NaN and impossible values are not in range.
        """
        if self._in_scene:
            from propcore.core._batch import in_range

            return in_range(self, {**parameters, "distance_m": distance_m})
        plan, values = self._prepare("in_range", {**parameters, "distance_m": distance_m})
        shape = _broadcast.common_shape(values)
        mask = _broadcast.run(plan, values, shape, want_flags=True).flags == 0
        return mask if shape else bool(mask)

    def range_m(
        self, *, loss_db: ArrayLike, out_of_range: Policy | None = None, **parameters: Any
    ) -> Any:
        """Return the greatest distance at which the loss is still within `loss_db`.

        The search covers 1 mm to 10^15 m. A distance outside the published range is treated as
        it is by `loss_db`.
        """
        from propcore.core._inverse import invert

        if self._in_scene:
            raise InputError(f"{self.name} takes positions in a scene, so it has no range_m")
        if _parts.takes_profile(self._parts):
            raise InputError(f"{self.name} takes its distance from a profile, so it has no range_m")
        if parameters.get("distance_m") is not None:
            raise InputError(f"{self.name}: range_m finds distance_m, so it cannot be given")
        if not any("distance_m" in part.definition.numbers for part in self._parts):
            raise InputError(f"{self.name} does not depend on distance_m, so it has no range_m")
        policy = self._policy_or(out_of_range)
        plan, values = self._prepare("loss_db", {**parameters, "distance_m": 1.0}, policy)
        choices = _parts.sort_arguments(self._parts, parameters)[1]
        _parts.require_distance(_parts.bind(self._parts, choices), "it has no range_m")
        target = as_numbers(loss_db, "loss_db", self.name)
        return invert(self.name, plan, values, target, policy)

    def reference_loss_db(self, distance_m: ArrayLike | None = None, **parameters: Any) -> Any:
        """Return the loss from the pure-Python twin of the kernel, slowly and without warnings."""
        from propcore.core._reference import reference

        return reference(self, "loss_db", {**parameters, "distance_m": distance_m})

    def _policy_or(self, out_of_range: Policy | None) -> Policy:
        return self._policy if out_of_range is None else _broadcast.accept_policy(out_of_range)

    def _prepare(
        self, quantity: str, arguments: Mapping[str, Any], policy: Policy = "ignore"
    ) -> tuple[Plan, dict[str, Value]]:
        """Return the plan for a call and the values of its inputs, and warn of unused ones."""
        if self._in_scene:
            from propcore.core._batch import without_scene

            arguments = without_scene(self, arguments)
        parts = _parts.suited(self._parts, arguments)
        numbers, choices = _parts.sort_arguments(parts, arguments)
        key = (quantity, *numbers, *choices.items())
        if (cached := self._plans.get(key)) is None:
            parts = _parts.bind(parts, choices) if choices else parts
            plan = _parts.make_plan(parts, quantity, list(numbers))
            if len(self._plans) >= _MOST_CACHED_PLANS:
                self._plans.clear()
            arrays, unused = _parts.bound_arrays(parts, numbers), unused_text(parts, numbers)
            cached = self._plans[key] = plan, arrays, unused
            is_plain = not (arrays or unused or plan.program.calls_python)
            if key == ("loss_db", "distance_m") and is_plain:
                self._open_scalar_entrance(plan.program)
        warn_of_unused(cached[2], policy)
        return cached[0], numbers | cached[1]

    def _compute(
        self,
        quantity: str,
        arguments: Mapping[str, Any],
        out_of_range: Policy | None,
        workers: int | None,
        out: NDArray[Any] | None,
    ) -> list[Any]:
        threads = 1 if workers is None else _broadcast.accept_workers(workers)
        policy = self._policy_or(out_of_range)
        if self._in_scene and quantity == "loss_db":
            from propcore.core._batch import compute

            return [compute(self, quantity, arguments, policy, threads, out)[quantity]]
        plan, values = self._prepare(quantity, arguments, policy)
        return _broadcast.evaluate(plan, values, policy, threads, out)

    def __add__(self, other: "Model") -> "Model":
        """Return the sum of the losses. The parts share frequency, heights and distance."""
        if not isinstance(other, Model):
            return NotImplemented
        policies = {self._policy, other._policy} - {"warn"}
        if len(policies) > 1:
            raise InputError(
                f"the parts disagree on out_of_range: {self._policy!r} and {other._policy!r}"
            )
        parts = _parts.join(self._parts + other._parts)
        whole = [_parts.whole_links(model._parts) for model in (self, other)]
        if all(whole):
            message = (
                f"{whole[0][0]} and {whole[1][0]} each give the whole loss of a link, "
                "so their sum counts free space twice"
            )
            warnings.warn(message, stacklevel=_broadcast.callers_level())
        return Model(parts, policies.pop() if policies else "warn")

    def __repr__(self) -> str:
        policy = [] if self._policy == "warn" else [f"out_of_range={self._policy!r}"]
        calls = (
            [repr(part.definition.name), *(f"{k}={_source(k, v)}" for k, v in part.values.items())]
            for part in self._parts
        )
        return " + ".join(f"pc.model({', '.join(call + policy)})" for call in calls)

    def _identity(self) -> tuple[Any, ...]:
        return repr(self), *(part.definition.token for part in self._parts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[Any, ...]:
        parts = [(d, {k: source_of(v) for k, v in values.items()}) for d, values in self._parts]
        return _restore, (parts, self._policy)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("a Model is immutable; bind() returns one with other parameters")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("a Model is immutable")


def _restore(parts: Sequence[tuple[Any, Mapping[str, Any]]], policy: Policy) -> Model:
    return Model([_parts.bind([Part(d, {})], values)[0] for d, values in parts], policy)


def _source(name: str, value: Any) -> str:
    """Write a bound value as Python that needs no import."""
    value = source_of(value)
    if hasattr(value, "_source"):
        return str(value._source())
    if isinstance(value, os.PathLike):
        return repr(os.fspath(value))
    if isinstance(value, np.ndarray | tuple | list):
        return f"[{', '.join(_source(name, item) for item in value)}]"
    if not isinstance(value, float):
        return repr(value)
    if name == "los" and value in (0, 1):
        return repr(bool(value))
    return repr(float(value)) if np.isfinite(value) else f"float('{value}')"
