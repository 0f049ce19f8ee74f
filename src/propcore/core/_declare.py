"""Make a model from compiled formulas (`declare`) or from a NumPy function (`define`)."""

import functools
import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from propcore._errors import PluginError
from propcore.core._definition import Definition, Form, Notes, Range
from propcore.core._model import Model
from propcore.core._parameters import (
    FREQUENCY,
    LINK_PARAMETERS,
    LOS,
    Choice,
    Number,
    Option,
    Parameter,
    percentage,
)
from propcore.core._parts import Part
from propcore.native._terms import PythonKernel

Function = Callable[..., Any]
_STANDARD = {parameter.name: parameter for parameter in (*LINK_PARAMETERS, LOS)}
_RESERVED = ("out", "workers", "out_of_range", "loss_db", "uniform", "name")


def declare(
    *,
    reference: Function,
    parameters: Sequence[Parameter] = (),
    kind: Literal["link", "excess"] = "link",
    distance: Literal["ground", "slant"] = "ground",
    reference_sigma_db: Function | None = None,
    reference_los_probability: Function | None = None,
    source: str = "",
    edition: str = "",
    formula: str = "",
    checked_against: str = "",
    unconfirmed: str = "",
) -> Callable[[Callable[..., Form]], Model]:
    """Make a model from a function that takes its choices and returns its `Form`.

    The function gives the model its name; its docstring gives the summary and any remarks. It
    raises `InputError` for choices that the publication does not cover. A link model has
    ``distance_m``, ``frequency_hz`` and both heights without listing them, and an excess loss has
    ``frequency_hz``. A reference takes any of the parameters by name, as plain Python values.
    """
    references = {
        "loss_db": reference,
        "sigma_db": reference_sigma_db,
        "los_probability": reference_los_probability,
    }

    def make(function: Callable[..., Form]) -> Model:
        summary, remarks = _read_docstring(function)
        definition = Definition(
            origin=function,
            name=function.__name__,
            kind=kind,
            distance=distance,
            parameters=_complete(function.__name__, parameters, kind, distance),
            make_form=function,
            references={key: value for key, value in references.items() if value},
            notes=Notes(summary, source, edition, formula, checked_against, unconfirmed, remarks),
        )
        return Model([Part(definition, {})])

    return make


@overload
def define(function: Function, /, **options: Any) -> Model: ...
@overload
def define(**options: Any) -> Callable[[Function], Model]: ...
def define(function: Function | None = None, /, **options: Any) -> Any:
    """Make a model from a NumPy function that returns a loss in dB.

    The function's arguments become the model's parameters, with their defaults. It is called
    with floats and 1-D arrays of equal length, and must treat each link by itself.

    Parameters
    ----------
    name : str, optional
        The function's own by default.
    valid : mapping, optional
        The published range of each parameter, as ``(low, high)``.
    sigma_db, los_probability : float or function, optional
        A function takes any of the model's parameters by name.
    choices : mapping, optional
        The options of each argument that is a string.
    kind : {"link", "excess"}, optional
        A function without ``distance_m`` is an excess loss by default.
    distance : {"ground", "slant"}, default "ground"
    reference : function, optional
        An independent scalar version, for `propcore.testing.check_model`.
    source, edition : str, optional
    """
    if function is None:
        return lambda function: _define(function, **options)
    return _define(function, **options)


def _define(
    function: Function,
    *,
    name: str | None = None,
    valid: Mapping[str, Range] | None = None,
    sigma_db: float | Function | None = None,
    los_probability: float | Function | None = None,
    choices: Mapping[str, Sequence[Option]] | None = None,
    kind: Literal["link", "excess"] | None = None,
    distance: Literal["ground", "slant"] = "ground",
    reference: Function | None = None,
    source: str = "",
    edition: str = "",
) -> Model:
    options = {key: value for key, value in locals().items() if key != "function"}
    model_name = name or function.__name__
    formulas = {"loss_db": function, "sigma_db": sigma_db, "los_probability": los_probability}
    parameters: dict[str, Parameter] = {}
    for formula in filter(callable, formulas.values()):
        for argument in inspect.signature(formula).parameters.values():
            if argument.name not in parameters:
                parameters[argument.name] = _read_argument(model_name, argument, choices or {})
    kind = kind or ("link" if "distance_m" in parameters else "excess")
    ranges = _read_ranges(model_name, valid or {})

    def make_form(**chosen: Option) -> Form:
        terms: dict[str, Any] = {
            key: _wrap(model_name, formula, chosen) if callable(formula) else formula
            for key, formula in formulas.items()
        }
        return Form(valid=ranges, **terms)

    summary, remarks = _read_docstring(function)
    definition = Definition(
        origin=function,
        name=model_name,
        kind=kind,
        distance=distance,
        parameters=_complete(model_name, list(parameters.values()), kind, distance),
        make_form=make_form,
        references={"loss_db": reference or function},
        notes=Notes(summary, source, edition, remarks=remarks),
        remake=functools.partial(_define, function, **options),
    )
    next(definition.forms({}))  # A wrong name in `valid` should fail where it is written.
    return Model([Part(definition, {})])


def _read_docstring(function: Function) -> tuple[str, str]:
    summary, _, remarks = (inspect.getdoc(function) or "").partition("\n\n")
    return " ".join(summary.split()), remarks


def _read_ranges(model: str, valid: Mapping[str, Any]) -> dict[str, Range]:
    ranges = {}
    for name, ends in valid.items():
        try:
            low, high = map(float, ends)
        except (TypeError, ValueError):
            low = high = np.nan
        if not low <= high:
            raise PluginError(f"{model}: valid[{name!r}] must be (low, high), not {ends!r}")
        ranges[name] = (low, high)
    return ranges


def _read_argument(
    model: str, argument: inspect.Parameter, choices: Mapping[str, Sequence[Option]]
) -> Parameter:
    name = argument.name
    default = None if argument.default is argument.empty else argument.default
    if argument.kind not in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY):
        raise PluginError(f"{model}: every argument needs a name of its own, unlike {argument}")
    if name in choices:
        return Choice(name, "", tuple(choices[name]), default)
    if argument.default is not argument.empty and not isinstance(default, int | float | np.number):
        raise PluginError(
            f"{model}: the default of {name} must be a number, "
            f"or its options must be listed in choices={{{name!r}: [...]}}"
        )
    default = None if default is None else float(default)
    if name in ("location_percent", "time_percent", "probability_percent"):
        return percentage(name, "", default)
    return _STANDARD.get(name, Number(name, ""))._replace(default=default)


def _complete(model: str, listed: Sequence[Parameter], kind: str, distance: str) -> list[Parameter]:
    """Return the parameters with those that every model of the kind takes."""
    if not re.fullmatch(r"[a-z][a-z0-9_]*", model):
        raise PluginError(f"{model!r} cannot name a model: use lower case, digits and underscores")
    if kind not in ("link", "excess") or distance not in ("ground", "slant"):
        raise PluginError(f"{model}: kind is 'link' or 'excess', and distance 'ground' or 'slant'")
    for parameter in listed:
        if parameter.name in _RESERVED:
            raise PluginError(f"{model}: a parameter cannot be called {parameter.name!r}")
    common = LINK_PARAMETERS if kind == "link" else (FREQUENCY,)
    return list({parameter.name: parameter for parameter in (*common, *listed)}.values())


def _wrap(model: str, function: Function, chosen: Mapping[str, Option]) -> PythonKernel:
    """Return the function as a kernel that names its plugin in whatever goes wrong."""
    wanted = inspect.signature(function).parameters
    fixed = {name: option for name, option in chosen.items() if name in wanted}
    names = tuple(name for name in wanted if name not in chosen)
    plugin = f"the model {model!r} from {function.__module__}"

    def call(count: int, values: list[Any]) -> NDArray[np.float64]:
        arguments = dict(zip(names, values, strict=True))
        if "los" in arguments:
            arguments["los"] = arguments["los"] > 0
        try:
            # The engine reports what is not finite, with its place.
            with np.errstate(all="ignore"):
                result = np.asarray(function(**arguments, **fixed))
        except Exception as error:
            raise PluginError(f"{plugin} raised {type(error).__name__}: {error}") from error
        if result.dtype.kind not in "biuf":
            raise PluginError(f"{plugin} returned values of type {result.dtype}, not real numbers")
        expected = (count,) if any(map(np.ndim, values)) else ()
        # One number for an array may be a sum or a mean by mistake, unless every link agrees.
        if result.shape != expected and not (result.shape == () and is_constant(arguments, result)):
            raise PluginError(
                f"{plugin} returned shape {result.shape} for input of shape {expected}"
            )
        return np.array(np.broadcast_to(result, count), np.float64)

    def is_constant(arguments: Mapping[str, Any], result: NDArray[Any]) -> bool:
        ends = [{k: v[end] if np.ndim(v) else v for k, v in arguments.items()} for end in (0, -1)]
        return all(np.array_equal(function(**link, **fixed), result) for link in ends)

    return PythonKernel(call, model, names)
