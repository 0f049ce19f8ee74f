"""Describe the public interface, and compare it with the record in tests/data/interface.

An entry is a name and its facts, such as a function and its arguments. A fact may never change or
go. One may be added only if callers can ignore it, which a `=` in it marks. Run this file
to record additions; it refuses anything else.
"""

import dataclasses
import importlib
import inspect
import re
import runpy
import sys
import typing
from pathlib import Path

import msgspec.inspect
import typer

import propcore as pc
from propcore.cli._app import app
from propcore.files import atomic_write
from propcore.study._scenario import Scenario

RECORD = Path(__file__).parent / "data" / "interface"
PACKAGE = Path(pc.__file__).parent
FAMILIES = ["basic", "outdoor", "cellular", "indoor", "excess", "terrain", "rays"]
MODULES = [
    "propcore",
    "propcore.calibration",
    "propcore.channel",
    "propcore.embed",
    "propcore.kit",
    "propcore.radio",
    "propcore.report",
    "propcore.scene_kit",
    "propcore.study",
    "propcore.testing",
    *(f"propcore_{family}" for family in FAMILIES),
]
HEADERS = ["embed/include/propcore.h", "native/propcore_kernel.h"]
DECLARATIONS = ["native/maths.pxd", "native/profile.pxd", "native/scene.pxd"]
DECLARATIONS += ["embed/_evaluator.pxd"]
# What public functions return, though no package exports it.
RETURNED = {
    "propcore.core._info": ["ParameterInfo"],
    "propcore.coverage._scene": ["Mast"],
    "propcore.geometry._frame": ["LocalFrame"],
    "propcore.geometry._scene": ["Crossings"],
    "propcore.radio._materials": ["ElectricalProperties", "MaterialFit"],
    "propcore_excess._functions": [
        *("Atmosphere", "FogAttenuation", "GasAttenuation", "RainAttenuation")
    ],
}
# Only propcore makes these, so their attributes are public and their constructors are not.
MADE_BY_US = {
    *("Antenna", "Candidate", "Estimate", "Fault", "Fit", "Kernel", "MeasuredLoss"),
    *("Measurements", "Model", "ModelInfo", "SceneLink", "SceneMap", "StudyMap", "StudyResult"),
    *("Sweep", "Term", "Terrain", "TerrainLink", "TerrainMap", "DataFile"),
}


def arguments(function):
    facts = []
    taken = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, each in enumerate(taken, 1):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            facts.append("*=" if each.kind is each.VAR_POSITIONAL else "**=")
        elif not each.name.startswith("_"):
            name = "" if each.kind is each.POSITIONAL_ONLY else each.name
            name = name if each.kind is each.KEYWORD_ONLY else f"{place}:{name}"
            facts.append(name if each.default is each.empty else f"{name}={shown(each.default)}")
    return facts


def shown(default):
    return (
        "{}" if isinstance(default, typing.Mapping) else getattr(default, "__name__", repr(default))
    )


def with_signature(kind):
    """A compiled class has no signature, so its stub stands in."""
    file = Path(sys.modules[kind.__module__].__file__)
    if file.suffix == ".py":
        return kind
    return runpy.run_path(file.with_name(file.name.partition(".")[0] + ".pyi"))[kind.__name__]


def members(name, kind):
    if issubclass(kind, BaseException):
        yield name, [f"derives from {kind.__base__.__name__}"]
        return
    yield name, [] if kind.__name__ in MADE_BY_US else arguments(with_signature(kind))
    fields = (
        [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    own = {*dir(kind), *fields, *getattr(kind, "__annotations__", ())}
    for key in sorted(own - (set(dir(tuple)) if issubclass(kind, tuple) else set())):
        if not key.startswith("_"):
            value = None if key in fields else getattr(kind, key, None)
            yield f"{name}.{key}", arguments(value) if callable(value) else []


def python():
    seen = []
    for module in map(importlib.import_module, MODULES):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            if any(value is other for other in seen):
                yield name, []
            elif inspect.isclass(value):
                yield from members(name, value)
            elif isinstance(value, pc.kit.Kernel):
                yield name, list(value.arguments)
            else:
                yield name, arguments(value) if inspect.isfunction(value) else []
            seen.append(value)
    for module, keys in RETURNED.items():
        for key in keys:
            kind = getattr(importlib.import_module(module), key)
            yield from list(members(key, kind))[1:]
    # `define` hands its options on.
    yield "propcore.define options", arguments(sys.modules[pc.define.__module__]._define)[1:]


def models():
    for name, info in pc.models().items():
        if info.family in FAMILIES:
            yield (
                name,
                [
                    key if each.required else f"{key}={each.default!r}"
                    for key, each in info.parameters.items()
                ],
            )
            for key, each in info.parameters.items():
                if each.choices:
                    yield f"{name}.{key}", [f"={option}" for option in each.choices]


def command(name="propcore", group=None):
    group = group or typer.main.get_command(app)
    facts = []
    for each in group.params:
        for flag in (*each.opts, *each.secondary_opts):
            facts.append(flag if each.required and flag == each.opts[0] else f"{flag}=")
    yield name, facts
    for key, inner in getattr(group, "commands", {}).items():
        yield from command(f"{name} {key}", inner)


def scenario(name="scenario", kind=None):
    kind = kind or msgspec.inspect.type_info(Scenario)
    facts, tables = [], {}
    for field in kind.fields:
        for each in (field.type, *getattr(field.type, "types", ())):
            if isinstance(each, msgspec.inspect.StructType):
                tables[field.name] = each
        plain = isinstance(field.default, str | int | float | tuple)
        facts.append(
            field.name if field.required else f"{field.name}={field.default if plain else ''}"
        )
    yield name, facts
    for key, table in tables.items():
        yield from scenario(f"{name}.{key}", table)


def words(text):
    return " ".join(text.split())


def c():
    for header in HEADERS:
        text = re.sub(r"(?s)/\*.*?\*/", "", (PACKAGE / header).read_text(encoding="utf-8"))
        for name, value in re.findall(r'(?m)^#define (PROPCORE_\w+) +(\d+|".*") *$', text):
            if name != "PROPCORE_X86":
                yield name, [value]
        for name in re.findall(r"(?m)^#define (PROPCORE_\w+_INIT)\b", text):
            yield name, []
        for body in re.findall(r"enum \{(.*?)\}", text, re.DOTALL):
            value = -1
            for name, given in re.findall(r"(\w+)(?: = (-?\d+))?", body):
                value = int(given) if given else value + 1
                yield name, [str(value)]
        for body, name in re.findall(r"typedef struct \{(.*?)\} (\w+);", text, re.DOTALL):
            # Only a struct that carries its size can grow.
            mark = "=" if re.search(r"uint32_t (version, )?size;", body) else ""
            fields = [words(field) for field in body.split(";")[:-1]]
            yield name, [f"{place}:{field}{mark}" for place, field in enumerate(fields, 1)]
        for whole, name in re.findall(
            r"(?m)^((?!static)\w[\w *(]+?(propcore_\w+)\)?\([^;{]*\));", text
        ):
            yield name, [words(whole)]


def cython():
    for file in DECLARATIONS:
        text = (PACKAGE / file).read_text(encoding="utf-8")
        text = re.sub(r'(?s)""".*?"""|#[^\n]*| "\w+"', "", text)
        module = "propcore." + file.removesuffix(".pxd").replace("/", ".").removesuffix(
            "._evaluator"
        )
        found = re.findall(
            r"(?m)^(?: {4}cdef |cdef (?:inline )?| {4}(?=double \w+\())"
            r"([\w *]+?(\w+)\([^()]*\))(?= noexcept|$)",
            text,
        )
        for whole, name in found:
            if not name.startswith("_"):
                yield f"{module}.{name}", [words(whole).replace("( ", "(").rstrip(", )") + ")"]
        for name in re.findall(r"(?m)^ {4}const double ([A-Z_]+)$", text):
            yield f"{module}.{name}", []
        for name, value in re.findall(r"(?m)^ {4}([A-Z_]+) = (-?\d+)", text):
            yield f"{module}.{name}", [value]
        for name, body in re.findall(r"(?m)^ctypedef struct (\w+):\n((?: {4}.*\n)+)", text):
            fields = [words(line) for line in body.splitlines() if line.strip()]
            yield f"{module}.{name}", [f"{place}:{field}" for place, field in enumerate(fields, 1)]


PARTS = {part.__name__: part for part in (python, models, command, scenario, c, cython)}


def current(part):
    return dict(PARTS[part]())


def recorded(part):
    lines = (RECORD / f"{part}.txt").read_text(encoding="utf-8").splitlines()
    return {name: facts for name, *facts in (line.split(" | ") for line in lines)}


def breaks(old, new):
    """Return what a program written against `old` could trip over in `new`."""
    found = [f"{name} is gone" for name in old if name not in new]
    for name in sorted(old.keys() & new.keys()):
        for fact in old[name]:
            # What was required may gain a default.
            if not any(each == fact or each.startswith(f"{fact}=") for each in new[name]):
                found.append(f"{name} has lost {fact}")
        added = [fact for fact in new[name] if fact not in old[name]]
        found += [f"{name} now requires {fact}" for fact in added if "=" not in fact]
    return found


if __name__ == "__main__":
    for part in PARTS:
        path, entries = RECORD / f"{part}.txt", current(part)
        if path.exists() and (broken := breaks(recorded(part), entries)):
            sys.exit("\n".join([f"{path} is a promise, and these would break it:", *broken]))
        with atomic_write(path) as file:
            file.writelines(" | ".join([name, *facts]) + "\n" for name, facts in entries.items())
