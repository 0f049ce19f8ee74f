"""Make a model from compiled formulas (`declare`) or from a NumPy function (`define`)."""

import functools
import inspect
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

import propcore
from propcore._errors import PluginError, suggestion
from propcore.core._definition import Definition, Form, Kind, Notes, Range
from propcore.core._handles import PROFILE, RADIAL_RESULTS, ProfileParameter
from propcore.core._model import Model
from propcore.core._parameters import (
    FREQUENCY,
    LINK_PARAMETERS,
    LOS,
    PROFILE_LENGTH,
    SCENE_PARAMETERS,
    Choice,
    Number,
    Option,
    Parameter,
    percentage,
)
from propcore.core._parts import Part
from propcore.native._profile import copy_points
from propcore.native._terms import PythonKernel

Function = Callable[..., Any]
_STANDARD = {parameter.name: parameter for parameter in (*LINK_PARAMETERS, LOS)}
_COMMON: dict[str, Sequence[Parameter]] = {
    "link": LINK_PARAMETERS,
    "profile": (PROFILE, PROFILE_LENGTH, *LINK_PARAMETERS[1:]),
    "scene": SCENE_PARAMETERS,
    "excess": (FREQUENCY,),
}
_LINK_IN_OTHER_UNITS = re.compile(
    r"(?i)(?:f|freq|frequency)_[kmg]hz|(distance|[tr]x_height)_(?:km|ft|mi|cm)"
)
_RESERVED = ("out", "workers", "out_of_range", "loss_db", "uniform", "name", RADIAL_RESULTS)


def declare(
    *,
    reference: Function,
    parameters: Sequence[Parameter] = (),
    kind: Kind = "link",
    distance: Literal["ground", "slant"] = "ground",
    over_profile: Callable[..., Form] | None = None,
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
    ``frequency_hz``. A profile model is a link model with a ``profile``, whose length is its
    ``distance_m``. A reference takes any of the parameters by name, as plain Python values.
    A scene model has ``scene``, ``tx_position_m``, ``rx_position_m`` and ``frequency_hz``.

    A link model that can also use terrain passes `over_profile`, a second such function. Given a
    ``profile``, it becomes the profile model of that function, with the same parameters.
    """
    references = {
        "loss_db": reference,
        "sigma_db": reference_sigma_db,
        "los_probability": reference_los_probability,
    }

    def make(function: Callable[..., Form]) -> Model:
        summary, remarks = _read_docstring(function)
        notes = Notes(summary, source, edition, formula, checked_against, unconfirmed, remarks)

        def definition_of(kind: Kind, make_form: Callable[..., Form]) -> Definition:
            return Definition(
                origin=function,
                name=function.__name__,
                kind=kind,
                distance=distance,
                parameters=_complete(function.__name__, parameters, kind, distance),
                make_form=make_form,
                references={key: value for key, value in references.items() if value},
                notes=notes,
            )

        definition = definition_of(kind, function)
        if over_profile is not None:
            definition.over_profile = definition_of("profile", over_profile)
        return Model([Part(definition, {})])

    return make


@overload
def define(function: Function, /, **options: Any) -> Model: ...
@overload
def define(**options: Any) -> Callable[[Function], Model]: ...
def define(function: Function | None = None, /, **options: Any) -> Any:
    """Make a model from a NumPy function that returns a loss in dB.

    The function's arguments become the model's parameters, with their defaults. It is called
    with floats and 1-D arrays of equal length, and must treat each link by itself. A
    function with a ``profile`` argument is called once for each link, with a `Profile` and floats.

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
    kind : {"link", "profile", "excess"}, optional
        A function without ``distance_m`` or ``profile`` is an excess loss by default.
    distance : {"ground", "slant"}, default "ground"
    reference : function, optional
        An independent scalar version, for `propcore.testing.check_model`.
    source, edition : str, optional
    """
    known = list(inspect.signature(_define).parameters)[1:]
    for option in options.keys() - known:
        raise PluginError(f"pc.define has no option {option!r}. {suggestion(option, known)}")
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
    kind: Kind | None = None,
    distance: Literal["ground", "slant"] = "ground",
    reference: Function | None = None,
    source: str = "",
    edition: str = "",
) -> Model:
    options = {key: value for key, value in locals().items() if key != "function"}
    if not callable(function):
        raise PluginError(f"pc.define takes a function, and its options by name, not {function!r}")
    model_name = name or getattr(function, "__name__", repr(function))
    _check_constant(model_name, "sigma_db", sigma_db, math.inf)
    _check_constant(model_name, "los_probability", los_probability, 1)
    formulas = {"loss_db": function, "sigma_db": sigma_db, "los_probability": los_probability}
    parameters: dict[str, Parameter] = {}
    for formula in filter(callable, formulas.values()):
        for argument in inspect.signature(formula).parameters.values():
            if argument.name not in parameters:
                parameters[argument.name] = _read_argument(model_name, argument, choices or {})
    for choice in (choices or {}).keys() - parameters.keys():
        raise PluginError(
            f"{model_name} has no argument {choice!r} for its choices. "
            + suggestion(choice, parameters)
        )
    if parameters.get("profile") is PROFILE:
        kind = kind or "profile"
        parameters.pop("distance_m", None)  # It is the profile's length.
    kind = kind or ("link" if "distance_m" in parameters else "excess")
    ranges = _read_ranges(model_name, valid or {})

    def make_form(**chosen: Option) -> Form:
        terms: dict[str, Any] = {
            key: _wrap(model_name, key, formula, chosen) if callable(formula) else formula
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
        references={"loss_db": reference or _on_numpy_scalars(function)},
        notes=Notes(summary, source, edition, remarks=remarks),
        remake=functools.partial(_define, function, **options),
    )
    next(definition.forms({}))  # A wrong name in `valid` should fail where it is written.
    return Model([Part(definition, {})])


def _read_docstring(function: Function) -> tuple[str, str]:
    summary, _, remarks = (inspect.getdoc(function) or "").partition("\n\n")
    return " ".join(summary.split()), remarks


def _check_constant(model: str, name: str, value: object, high: float) -> None:
    is_number = isinstance(value, int | float | np.integer | np.floating) and 0 <= value <= high
    if not (value is None or callable(value) or is_number):
        allowed = "of at least 0" if high == math.inf else f"from 0 to {high}"
        raise PluginError(
            f"{model}: {name} must be a function or a number {allowed}, not {value!r}"
        )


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
    if meant := _LINK_IN_OTHER_UNITS.fullmatch(name):
        # A study, a map or a sum would leave it at its default, whatever the link's own value.
        own = "frequency_hz" if meant[1] is None else f"{meant[1]}_m"
        raise PluginError(f"{model}: take {own} in place of {name}, and convert it inside")
    if name == "profile" and name not in choices:
        return PROFILE
    if name in choices:
        options = choices[name]
        if isinstance(options, str) or not isinstance(options, Collection) or not len(options):
            raise PluginError(f"{model}: choices[{name!r}] must be a list, not {options!r}")
        if default is not None and default not in options:
            raise PluginError(f"{model}: the default of {name}, {default!r}, is not in {options}")
        return Choice(name, "", tuple(options), default)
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
    if kind not in _COMMON or distance not in ("ground", "slant"):
        raise PluginError(
            f"{model}: kind is 'link', 'profile', 'scene' or 'excess', "
            "and distance 'ground' or 'slant'"
        )
    for parameter in listed:
        if parameter.name in _RESERVED:
            raise PluginError(f"{model}: a parameter cannot be called {parameter.name!r}")
        allowed = ProfileParameter if kind == "profile" else Choice
        if parameter.name == "profile" and not isinstance(parameter, allowed):
            raise PluginError(
                f"{model}: profile is the terrain in a model of kind 'profile', and else a choice"
            )
    common = _COMMON[kind]
    return list({parameter.name: parameter for parameter in (*common, *listed)}.values())


def _on_numpy_scalars(function: Function) -> Function:
    """Let a NumPy function be its own reference. On Python's own True, ``~los`` would be -2."""

    @functools.wraps(function)
    def call(**arguments: Any) -> Any:
        for name, value in arguments.items():
            if name == "los" or isinstance(value, float):
                arguments[name] = np.bool_(value) if name == "los" else np.float64(value)
        return function(**arguments)

    return call


def _wrap(
    model: str, quantity: str, function: Function, chosen: Mapping[str, Option]
) -> PythonKernel:
    """Return the function as a kernel that names its plugin in whatever goes wrong."""
    wanted = inspect.signature(function).parameters
    fixed = {name: option for name, option in chosen.items() if name in wanted}
    names = tuple(name for name in wanted if name not in chosen)
    plugin = f"the model {model!r} from {function.__module__}"
    kinds = "biuf" if quantity == "los_probability" else "iuf"  # True is a chance, not a decibel.

    def evaluate(arguments: Mapping[str, Any]) -> NDArray[Any]:
        try:
            # The engine reports what is not finite, with its place.
            with np.errstate(all="ignore"):
                result = function(**arguments, **fixed)
            masked = hasattr(result, "filled")
            return np.asarray(np.ma.filled(result * 1.0, np.nan) if masked else result)
        except Exception as error:
            raise PluginError(f"{plugin} raised {type(error).__name__}: {error}") from error

    def call(count: int, values: list[Any]) -> NDArray[np.float64]:
        arguments = dict(zip(names, values, strict=True))
        if "los" in arguments:
            arguments["los"] = arguments["los"] > 0
        if "profile" in arguments:
            return np.array([call_once(link) for link in _over_profiles(count, arguments)])
        result = evaluate(arguments)
        if result.dtype.kind not in kinds:
            raise PluginError(f"{plugin} returned values of type {result.dtype}, not real numbers")
        expected = (count,) if any(map(np.ndim, values)) else ()
        # One number for an array may be a sum or a mean by mistake, unless every link agrees.
        if result.shape != expected and not (result.shape == () and is_constant(arguments, result)):
            raise PluginError(
                f"{plugin} returned shape {result.shape} for input of shape {expected}"
            )
        return np.array(np.broadcast_to(result, count), np.float64)

    def call_once(link: Mapping[str, Any]) -> float:
        if any(value != value for name, value in link.items() if name != "profile"):
            return math.nan
        result = evaluate(link)
        if result.shape or result.dtype.kind not in kinds:
            raise PluginError(f"{plugin} returned {result!r} for one profile, not a real number")
        return float(result)

    def is_constant(arguments: Mapping[str, Any], result: NDArray[Any]) -> bool:
        arrays = [np.where(np.isnan(v), 0, v) for v in arguments.values() if np.ndim(v)]
        extremes = {int(find(array)) for array in arrays for find in (np.argmin, np.argmax)}
        links = ({k: v[[i]] if np.ndim(v) else v for k, v in arguments.items()} for i in extremes)
        return all(np.array_equal(evaluate(link), result) for link in links)

    return PythonKernel(call, model, names)


def _over_profiles(count: int, arguments: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield each link, with a copy of its profile, which the function may keep."""
    for index in range(count):
        link = {name: v[index] if np.ndim(v) else v for name, v in arguments.items()}
        yield link | {"profile": propcore.Profile._trusted(*copy_points(link["profile"]))}
