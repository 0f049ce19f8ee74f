"""Target: the parameters of the C API, through the real library. Every pointer is sound."""

import ctypes
import functools
import json
from typing import Annotated, Any

import msgspec
import numpy as np

import propcore as pc
from embed_support import INPUT, OK, OUTSIDE, USAGE, Library, Links, Signature, Terrain, terrain
from fuzz.harness import finite, target, without_paths
from fuzz.stored import PARAMETERS
from fuzz.texts import described
from propcore.testing._cases import numbers_in_range

Field = Annotated[int, msgspec.Meta(ge=0, lt=2**32)]
Count = Annotated[int, msgspec.Meta(ge=0, le=3000)]
Column = Annotated[list[float], msgspec.Meta(min_length=1)]


class _Profile(msgspec.Struct):
    count: Count
    elevation_m: Column
    spacing_m: float = 0
    distance_m: Column | None = None
    clutter_m: Column | None = None
    zone: (
        Annotated[list[Annotated[int, msgspec.Meta(ge=0, le=255)]], msgspec.Meta(min_length=1)]
        | None
    ) = None


class _Call(msgspec.Struct):
    name: str
    parameters: Any = None
    quantity: str | None = None
    inputs: dict[str, Column] | None = None
    count: Count = 2
    scalars: Annotated[int, msgspec.Meta(ge=0)] = 0
    profile: _Profile | None = None
    heads: dict[str, tuple[Field, Field]] = {}
    """A version and a size in place of the right ones, by the kind of struct."""


library = functools.cache(Library)
HATA = {"frequency_hz": 900e6, "tx_height_m": 50, "rx_height_m": 1.5}
EVEN = {"count": 4, "elevation_m": [10, 40, 20, 15], "spacing_m": 1000}
UNEVEN = EVEN | {"spacing_m": 0, "distance_m": [0, 9e2, 2e3, 3e3], "clutter_m": [5], "zone": [0, 2]}


def _seeds():
    """Return a call of each link model that needs no table or list, and a few other forms."""
    calls = [
        {"name": "okumura_hata + tuning", "parameters": [HATA, {"offset_db": 3}], "count": 1},
        {"name": "okumura_hata", "parameters": HATA | {"out_of_range": "nan"}, "count": 1100},
        {"name": "free_space", "parameters": HATA, "heads": {"links": [1, ctypes.sizeof(Links)]}},
        {"name": "multi_slope", "parameters": HATA | {"exponents": [2, 3], "breakpoints_m": [99]}},
        {"name": "bullington", "parameters": HATA, "profile": UNEVEN},
    ]
    for name, info in pc.models().items():
        kinds = {each.kind for each in info.parameters.values() if each.required}
        if info.kind == "scene" or "list" in kinds or "curves" in info.parameters:
            continue
        chosen = dict(info.variants[0])
        found = numbers_in_range(pc.model(name, **chosen), 1, np.random.default_rng(0))
        inputs = {key: values.tolist() for key, values in found.items()}
        call = {"name": name, "parameters": chosen, "quantity": "loss_db", "scalars": 2}
        if "profile" in kinds:
            del inputs["distance_m"]
            call["profile"] = EVEN
        calls.append(call | {"inputs": inputs})
    return list(map(json.dumps, calls))


def _headed(struct, call, kind):
    struct.version, struct.size = call.heads.get(kind, (struct.version, struct.size))
    return struct


def _raw(text):
    return None if text is None else text.encode(errors="surrogatepass")


def _checked(status):
    message = library().c.propcore_last_error().decode()
    assert status in (OK, OUTSIDE, USAGE, INPUT), f"status {status}: {message}"
    assert status == OK or message
    if status < 0:
        raise pc.InputError(message)


def _open(call):
    model, given = ctypes.c_void_p(), call.parameters
    start = _raw(call.name), _raw(given if isinstance(given, str | None) else json.dumps(given))
    if call.inputs is None:
        _checked(library().c.propcore_open(*start, ctypes.byref(model)))
        return model
    names = (ctypes.c_char_p * len(call.inputs))(*map(_raw, call.inputs))
    signature = Signature(quantity=_raw(call.quantity), input_count=len(names), inputs=names)
    pointers = ctypes.byref(_headed(signature, call, "signature")), ctypes.byref(model)
    _checked(library().c.propcore_open_with(*start, *pointers))
    return model


def _evaluate(model, call):
    c, count = library().c, call.count if call.profile is None else min(call.count, 3)
    given = [[1000, 5000]] if call.inputs is None else call.inputs.values()
    columns = [np.resize(np.array(column, float), max(count, 1)) for column in given]
    # One more than is asked for, which must stay as it is.
    results, flags = np.full(count + 1, -7.0), np.full(count + 1, 255, np.uint8)
    links = Links(
        count=count,
        inputs=(ctypes.c_void_p * len(columns))(*(column.ctypes.data for column in columns)),
        scalars=call.scalars % 2**64,
        results=results.ctypes.data,
        flags=flags.ctypes.data,
    )
    pointer = ctypes.byref(_headed(links, call, "links"))
    if call.profile is None:
        status = c.propcore_evaluate(model, pointer)
    else:
        fields = msgspec.structs.asdict(call.profile)
        points, spacing_m = fields.pop("count"), fields.pop("spacing_m")
        arrays = {key: np.resize(column, points) for key, column in fields.items() if column}
        profile = _headed(terrain(spacing_m=spacing_m, **arrays), call, "profile")
        status = c.propcore_evaluate_profiles(model, (Terrain * count)(*[profile] * count), pointer)
    assert (results[-1], flags[-1]) == (-7, 255), "it wrote past the end"
    _checked(status)
    finite(results[flags == 0])
    if count and call.profile is None:
        status, alone = library().link(model, *(column[0] for column in columns))
        _checked(status)
        if flags[0] == 0:
            assert np.isclose(alone, results[0], rtol=1e-6, atol=1e-6), "one link differs"


@target(_seeds, [*pc.models(), *PARAMETERS, "sigma_db", "los_probability", "signature", "profile"])
def c_api(data):
    call = described(without_paths(data), _Call)
    model = _open(call)
    try:
        _evaluate(model, call)
    finally:
        library().c.propcore_close(model)
