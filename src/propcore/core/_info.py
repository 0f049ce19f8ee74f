"""What a model tells of itself."""

import inspect
import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from propcore.core._builder import Builder
from propcore.core._definition import Form, Kind, Limit, Notes, Range
from propcore.core._handles import PROFILE, ProfileParameter, Resource
from propcore.core._parameters import Choice, Number, Parameter, Position, Setting, unit_of
from propcore.core._parts import Part, sum_name, takes_profile
from propcore.core._scope import Scope


class ParameterInfo(NamedTuple):
    """One parameter of a model.

    `valid` is the published range, or None. `default` is None if there is none, if it is derived
    from other parameters (`derived`), or if it depends on a choice that is not bound. `required`
    says that the loss needs a value. `used` is False for a parameter that the formulas ignore.
    """

    name: str
    description: str
    unit: str
    kind: Literal["number", "flag", "choice", "list", "profile", "resource", "setting", "position"]
    default: Any
    required: bool
    used: bool
    valid: Range | None
    choices: tuple[Any, ...]
    derived: bool = False


class ModelInfo(NamedTuple):
    """A model's parameters, ranges and origin.

    Ranges span all the `variants`, the sets of choices that exist. Bind one to see its own:
    ``pc.model(name, **variant).info``, and bind `los` to see those of one state. `limits` states
    the rules that involve several parameters. Of over 200 combinations, `variants` has only the
    defaults and each one change from them.
    """

    name: str
    family: str
    kind: Kind
    distance: Literal["ground", "slant"]
    parameters: Mapping[str, ParameterInfo]
    variants: tuple[Mapping[str, Any], ...]
    limits: tuple[str, ...]
    has_sigma: bool
    has_los_probability: bool
    summary: str
    source: str
    edition: str
    formula: str
    checked_against: str
    unconfirmed: str
    remarks: str


ModelInfo.__module__ = "propcore"


def describe(parts: Sequence[Part]) -> ModelInfo:
    """Return the description of a model or a sum."""
    infos = [_describe_part(part) for part in parts]
    if len(infos) == 1:
        return infos[0]
    lead = next((info for info in infos if info.kind != "excess"), infos[0])
    parameters: dict[str, ParameterInfo] = {}
    for parameter in (p for info in infos for p in info.parameters.values()):
        first = parameters.setdefault(parameter.name, parameter)
        ranges = [p.valid for p in (first, parameter) if p.valid]
        parameters[parameter.name] = first._replace(
            required=first.required or parameter.required,
            used=first.used or parameter.used,
            valid=(max(r[0] for r in ranges), min(r[1] for r in ranges)) if ranges else None,
        )
    texts: dict[str, Any] = {
        field: "; ".join(filter(None, (getattr(info, field) for info in infos)))
        for field in Notes._fields
    }
    if takes_profile(parts):
        parameters["distance_m"] = parameters["distance_m"]._replace(required=False, derived=True)
    return lead._replace(
        name=sum_name(parts),
        parameters=parameters,
        limits=tuple(text for info in infos for text in info.limits),
        has_sigma=any(info.has_sigma for info in infos),
        has_los_probability=any(info.has_los_probability for info in infos),
        **texts,
    )


def _describe_part(part: Part) -> ModelInfo:
    definition = part.definition
    variants = list(definition.forms(part.values))
    forms = [form for _, form in variants]
    scopes = [Scope(Builder(), definition, form, {}) for form in forms]
    used = {name for scope in scopes for name in scope.names(*_formulas(scope.form))}
    los = part.values.get("los")
    state = bool(los) if isinstance(los, float) and los in (0, 1) else None
    required = {
        name
        for scope in scopes
        for name in scope.missing(scope.form.loss_db)
        if not (state and name in scope.form.required_nlos)
    }
    for solve in {form.solve for form in forms if form.solve}:
        taken = inspect.signature(solve).parameters
        used |= taken.keys()
        required |= {
            name
            for name in taken.keys() & {*definition.numbers, *definition.settings}
            if taken[name].default is inspect.Parameter.empty
            and (name in definition.settings or any(s.default(name) is None for s in scopes))
        }
    parameters = {
        name: _describe_parameter(parameter, forms, state, name in required, name in used)
        for name, parameter in definition.parameters.items()
    }
    if definition.kind == "profile":
        parameters["distance_m"] = parameters["distance_m"]._replace(used=True, derived=True)
    if definition.over_profile:
        parameters["profile"] = _describe_parameter(PROFILE, forms, state, False, True)
    return ModelInfo(
        definition.name,
        definition.module.partition(".")[0].removeprefix("propcore_"),
        definition.kind,
        definition.distance,
        parameters,
        tuple(chosen for chosen, _ in variants),
        tuple(dict.fromkeys(_limit_text(limit) for form in forms for limit in form.limits)),
        any(form.sigma_db is not None for form in forms),
        any(form.los_probability is not None for form in forms),
        *definition.notes,
    )


def _limit_text(limit: Limit) -> str:
    return limit.text if limit.quantity == "loss_db" else f"for {limit.quantity}, {limit.text}"


def _formulas(form: Form) -> list[Any]:
    return [
        term for term in (form.loss_db, form.sigma_db, form.los_probability) if term is not None
    ]


def _describe_parameter(
    parameter: Parameter, forms: Sequence[Form], los: bool | None, required: bool, used: bool
) -> ParameterInfo:
    name = parameter.name
    start = name, parameter.description, unit_of(name)
    if isinstance(parameter, ProfileParameter):
        return ParameterInfo(*start, "profile", None, required, True, None, ())
    if isinstance(parameter, Resource):
        return ParameterInfo(*start, "resource", None, False, used, None, ())
    if isinstance(parameter, Setting):
        return ParameterInfo(*start, "setting", None, required, used, None, ())
    if isinstance(parameter, Position):
        return ParameterInfo(*start, "position", None, True, True, None, ())
    if not isinstance(parameter, Number):
        options = tuple(parameter.options) if isinstance(parameter, Choice) else ()
        kind: Any = "choice" if options else "list"
        default = parameter.default
        return ParameterInfo(*start, kind, default, default is None, True, None, options)
    defaults = [form.defaults.get(name, parameter.default) for form in forms]
    plain = all(isinstance(d, int | float) and d == defaults[0] for d in defaults)
    ranges = [form._valid_range(name, los) for form in forms]
    published = any(name in {**form.valid, **form.valid_los, **form.valid_nlos} for form in forms)
    valid = (
        min((r[0] for r in ranges), default=-math.inf),
        max((r[1] for r in ranges), default=math.inf),
    )
    return ParameterInfo(
        *start,
        "flag" if name == "los" else "number",
        defaults[0] if defaults and plain else None,
        required,
        used,
        valid if published and valid != (-math.inf, math.inf) else None,
        (),
        any(default is not None and not isinstance(default, int | float) for default in defaults),
    )
