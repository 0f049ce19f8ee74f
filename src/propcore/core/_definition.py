"""What a declaration says of a model: its parameters, and one form for each set of choices."""

import functools
import importlib
import itertools
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias

from propcore._errors import InputError, PluginError, suggestion
from propcore.core._handles import ProfileParameter, Resource
from propcore.core._parameters import (
    ANY,
    Choice,
    Interval,
    Number,
    Numbers,
    Parameter,
    Position,
    Setting,
)
from propcore.native._terms import Operand

Kind: TypeAlias = Literal["link", "profile", "scene", "excess"]
Range: TypeAlias = tuple[float, float]
_EMPTY: Mapping[str, Any] = MappingProxyType({})
MOST_VARIANTS = 200

# No model is used this low, and a number this small is nearly always MHz or GHz by mistake.
_ANY_RADIO_FREQUENCY = (100e3, math.inf)


class Limit(NamedTuple):
    """A bound on a derived quantity, or a bound that other parameters decide.

    `text` states the rule, as in "slant distance 1 m to 150 m". A link that breaks it is outside
    the valid range, or impossible if the limit is `required`. With `strict` the ends break it too.
    It applies wherever its `quantity` is computed.
    """

    text: str
    subject: Operand
    low: Operand = -math.inf
    high: Operand = math.inf
    required: bool = False
    strict: bool = False
    quantity: Literal["loss_db", "sigma_db", "los_probability"] = "loss_db"


class Draw(NamedTuple):
    """How a study draws a parameter that it is not given.

    `value` may use the name ``uniform``, a draw on (0, 1). While no user is higher than
    `above_rx_height_m` the parameter keeps its default, and the draw costs nothing.
    """

    value: Operand
    per: Literal["user", "link"] = "user"
    above_rx_height_m: float = -math.inf


class Form(NamedTuple):
    """A model's formulas and ranges for one set of choices.

    `valid_los` and `valid_nlos` replace `valid` in that state. `possible` and `defaults` replace
    those of the parameters. `details` names the intermediate values that users may ask for.
    A link with LOS needs none of the `required_nlos`; formulas get NaN for those left out.
    With `replaces_sigma`, the spread was measured on a whole link: in a sum it stands for those of
    the terms before it, back to the link model.

    `radial` is a profile model's faster way to a map. Its formula also takes ``radial_results``,
    the address of a double for each point, where it writes the loss to a receiver there or NaN.
    If a limit that is not `required` needs the profile, the formula must also take
    ``radial_flags``, declared as 0, or maps compute each link by itself. A map gives the address of
    a uint16 for each point. The formula may skip a point whose flags come as zero; for the others
    it sets bit k if the link breaks the kth such limit.

    A scene model has `solve` in place of a formula, and leaves `loss_db` at 0. It is called once
    for each transmitter, and takes by name any of the parameters, ``workers`` and ``details``
    (whether they are wanted). ``tx_position_m`` is (3,), ``rx_position_m`` is (n, 3), and every
    number is (n, k): the k links of a row differ in numbers alone, so they share their geometry.
    All are finite and possible. An argument with a default is optional. It returns ``loss_db``
    and any details by name, each broadcasting to (n, k). `paths` does the same for the one name
    ``paths``. `outside` takes parameters as the caller gave them, and yields a mask and its words
    for each valid range that depends on the scene.
    """

    loss_db: Operand = 0.0
    valid: Mapping[str, Range] = _EMPTY
    valid_los: Mapping[str, Range] = _EMPTY
    valid_nlos: Mapping[str, Range] = _EMPTY
    possible: Mapping[str, Interval] = _EMPTY
    limits: Sequence[Limit] = ()
    defaults: Mapping[str, Operand] = _EMPTY
    sigma_db: "Operand | None" = None
    los_probability: "Operand | None" = None
    drawn: Mapping[str, Draw] = _EMPTY
    details: Mapping[str, Operand] = _EMPTY
    radial: "Operand | None" = None
    required_nlos: Sequence[str] = ()
    solve: Callable[..., Mapping[str, Any]] | None = None
    paths: Callable[..., Mapping[str, Any]] | None = None
    outside: Callable[..., Iterator[tuple[Any, str]]] | None = None
    replaces_sigma: bool = False

    def _valid_range(self, name: str, los: bool | None = None) -> Range:
        """Return a parameter's range in a state, or over both states."""
        if los is None:
            ranges = self._valid_range(name, True), self._valid_range(name, False)
            return min(low for low, _ in ranges), max(high for _, high in ranges)
        unpublished = _ANY_RADIO_FREQUENCY if name == "frequency_hz" else (ANY.low, ANY.high)
        in_state = self.valid_los if los else self.valid_nlos
        return in_state.get(name, self.valid.get(name, unpublished))


class Notes(NamedTuple):
    """What the manual says of a model."""

    summary: str
    source: str = ""
    edition: str = ""
    formula: str = ""
    checked_against: str = ""
    unconfirmed: str = ""
    remarks: str = ""


class Definition:
    """A declared model, before any parameter is given."""

    def __init__(
        self,
        *,
        origin: Callable[..., Any],
        name: str,
        kind: Kind,
        distance: Literal["ground", "slant"],
        parameters: Sequence[Parameter],
        make_form: Callable[..., Form],
        references: Mapping[str, Callable[..., Any]],
        notes: Notes,
        remake: Callable[[], Any] | None = None,
    ) -> None:
        self.module = origin.__module__
        self.attribute = getattr(origin, "__qualname__", "")
        self.name, self.kind, self.distance = name, kind, distance
        self.parameters = {parameter.name: parameter for parameter in parameters}
        self.numbers = {p.name: p for p in parameters if isinstance(p, Number)}
        self.choices = {p.name: p for p in parameters if isinstance(p, Choice | Numbers)}
        self.handles = {p.name: p for p in parameters if isinstance(p, ProfileParameter | Resource)}
        self.settings = {p.name: p for p in parameters if isinstance(p, Setting | Position)}
        self.references, self.notes = references, notes
        self.over_profile: Definition | None = None
        """What a link model becomes when it is given a profile."""
        # Two functions may share a name, as in a notebook. A copy made by pickling keeps the token.
        self.token = os.urandom(16)
        self._make_form, self._remake = make_form, remake
        self._cached_form = functools.lru_cache(maxsize=128)(self._checked_form)

    def chosen(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return every choice, with its default where `values` has none."""
        chosen = {name: values.get(name, choice.default) for name, choice in self.choices.items()}
        for name, value in chosen.items():
            if value is None:
                choice = self.choices[name]
                hint = (
                    f"one of {', '.join(map(str, choice.options))}"
                    if isinstance(choice, Choice)
                    else f"a list such as {list(choice.example)}"
                )
                raise InputError(f"{self.name} needs {name}: {hint}")
        return chosen

    def form(self, values: Mapping[str, Any]) -> Form:
        """Return the form that the choices among `values` select."""
        return self._cached_form(*self.chosen(values).values())

    def _checked_form(self, *choices: Any) -> Form:
        try:
            form = self._make_form(**dict(zip(self.choices, choices, strict=True)))
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        tables = (
            form.valid,
            form.valid_los,
            form.valid_nlos,
            form.possible,
            form.defaults,
            form.drawn,
            form.required_nlos,
            ["los"] if form.required_nlos else [],
        )
        for name in itertools.chain(*tables):
            if name not in self.numbers:
                raise PluginError(
                    f"{self.name} gives a range or default for {name!r}, which is not one of its "
                    f"numeric parameters. {suggestion(name, self.numbers)}"
                )
        return form

    def forms(self, values: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], Form]]:
        """Yield the choices and form of every variant that exists and agrees with `values`.

        Past `MOST_VARIANTS` combinations, only the defaults and each one change from them count.
        """
        options = [
            [values[name]]
            if name in values
            else (
                [choice.default or choice.example]
                if isinstance(choice, Numbers)
                else choice.options
            )
            for name, choice in self.choices.items()
        ]
        combinations: Iterable[tuple[Any, ...]] = itertools.product(*options)
        if math.prod(map(len, options)) > MOST_VARIANTS:
            usual = [
                choice.default if choice.default in offered else offered[0]
                for choice, offered in zip(self.choices.values(), options, strict=True)
            ]
            combinations = dict.fromkeys(
                (*usual[:k], option, *usual[k + 1 :])
                for k, offered in enumerate(options)
                for option in offered
            )
        for combination in combinations:
            chosen = dict(zip(self.choices, combination, strict=True))
            try:
                yield chosen, self.form(chosen)
            except InputError:
                continue  # An empty cell of the model's table.

    def __reduce__(self) -> tuple[Any, ...]:
        found = getattr(sys.modules.get(self.module), self.attribute, None)
        importable = any(part.definition is self for part in getattr(found, "_parts", ()))
        if (importable and self.module != "__main__") or self._remake is None:
            return _import_definition, (self.module, self.attribute, self.name, self.kind)
        # Another process cannot import a script's or a notebook's function, so send its code.
        import cloudpickle

        return _remake_definition, (cloudpickle.dumps(self._remake), self.token)


def with_spread(terms: Sequence[tuple[Definition, Form]]) -> list[int]:
    """Return the indices of the terms of a sum whose spreads count."""
    counted: list[int] = []
    link = 0
    for index, (definition, form) in enumerate(terms):
        if definition.kind != "excess":
            link = index
        if form.replaces_sigma:
            counted = [earlier for earlier in counted if earlier < link]
        if form.sigma_db is not None:
            counted.append(index)
    return counted


def _import_definition(module: str, attribute: str, name: str, kind: Kind) -> Any:
    try:
        found = getattr(importlib.import_module(module), attribute)._parts[0].definition
        return (found.over_profile or found) if kind == "profile" else found
    except (ImportError, AttributeError) as error:
        raise PluginError(
            f"the model {name!r} needs the plugin {module.partition('.')[0]}, "
            f"which this process cannot load: {error}"
        ) from error


def _remake_definition(pickled: bytes, token: bytes) -> Any:
    import pickle

    definition = pickle.loads(pickled)()._parts[0].definition
    definition.token = token
    return definition
