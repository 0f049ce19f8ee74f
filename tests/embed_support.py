"""What the tests of embedding and of plugins share: tools, throwaway plugins, and the C API."""

import ctypes
import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

from propcore import embed

ROOT = Path(__file__).resolve().parents[1]
HATA = {"frequency_hz": 900e6, "tx_height_m": 50, "rx_height_m": 1.5}
OK, OUTSIDE, USAGE, INPUT, PLUGIN, PYTHON = 0, 1, -1, -2, -3, -4


def need(present, what):
    """Skip without a tool. CI has them all, so there it fails."""
    if not present:
        (pytest.fail if os.getenv("PROPCORE_REQUIRE_ALL") == "1" else pytest.skip)(f"needs {what}")


def need_programs(*names):
    for name in names:
        need(shutil.which(name), name)


def need_module(name):
    need(importlib.util.find_spec(name), name)


def need_library():
    need(sys.platform == "linux", "Linux, where libpropcore is built")


def need_ns3():
    need_library()
    need_programs("c++")
    need(Path("/usr/include/ns3/okumura-hata-propagation-loss-model.h").exists(), "libns3-dev")


def run(*command, check=True, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=600, **options
    )
    assert not check or done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done


def compile_host(program, *sources_and_flags, compiler="cc", library=embed.LIBRARY):
    need_library()
    need_programs(compiler)
    folder = library.parent
    linking = [f"-L{folder}", f"-Wl,-rpath,{folder}", "-lpropcore", "-pthread"]
    run(compiler, f"-I{embed.INCLUDE_DIR}", *sources_and_flags, *linking, "-o", program)
    return program


def compile_ns3_host(program, *sources_and_flags):
    need_ns3()
    example = ROOT / "examples/ns3"
    adapter = ["-std=c++17", f"-I{example}", example / "propcore-propagation-loss-model.cc"]
    modules = [f"-lns3-{name}" for name in ("propagation", "mobility", "network", "core")]
    return compile_host(program, *adapter, *sources_and_flags, *modules, compiler="c++")


def install_plugin(folder, package, source, *, entry="plugin"):
    """Lay out a one-module package as pip would, for a process with `folder` on its path."""
    (folder / f"{package}.py").write_text(
        "import numpy as np\nimport propcore as pc\n" + textwrap.dedent(source)
    )
    record = folder / f"{package}-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(f"[propcore]\n{entry} = {package}\n")


def plugin_source(name, formula="40 + 30 * np.log10(distance_m)"):
    return (
        f"@pc.define\ndef {name}(distance_m):\n    return {formula}\n"
        f"@pc.hookimpl\ndef propcore_models():\n    return [{name}]\n"
    )


def code_blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def _struct(**fields):
    class Versioned(ctypes.Structure):
        _fields_ = (("version", ctypes.c_uint32), ("size", ctypes.c_uint32), *fields.items())

        def __init__(self, **values):
            super().__init__(**{"version": 1, "size": ctypes.sizeof(self)} | values)

    return Versioned


_text, _size, _pointer, _int = ctypes.c_char_p, ctypes.c_size_t, ctypes.c_void_p, ctypes.c_int
Signature = _struct(quantity=_text, input_count=_size, inputs=ctypes.POINTER(_text))
Links = _struct(
    count=_size,
    inputs=ctypes.POINTER(_pointer),
    scalars=ctypes.c_uint64,
    results=_pointer,
    flags=_pointer,
)
Info = _struct(
    name=_text,
    warnings=_text,
    distance_is_slant=_int,
    has_sigma=_int,
    has_los_probability=_int,
    calls_python=_int,
    takes_profile=_int,
)
Terrain = _struct(
    count=_size,
    elevation_m=_pointer,
    spacing_m=ctypes.c_double,
    distance_m=_pointer,
    clutter_m=_pointer,
    zone=_pointer,
)


def terrain(elevation_m, spacing_m=0, **columns):
    """Return a propcore_profile, which holds on to its arrays."""
    arrays = {
        name: np.array(column, np.uint8 if name == "zone" else float)
        for name, column in (columns | {"elevation_m": elevation_m}).items()
        if column is not None
    }
    addresses = {name: array.ctypes.data for name, array in arrays.items()}
    struct = Terrain(count=len(elevation_m), spacing_m=spacing_m, **addresses)
    struct.arrays = arrays
    return struct


def terrain_of(profile):
    zones = ["inland", "coastal", "sea"]
    return terrain(
        profile.elevation_m,
        distance_m=profile.distance_m,
        clutter_m=profile.clutter_m,
        zone=None if profile.zone is None else list(map(zones.index, profile.zone)),
    )


class Library:
    """libpropcore through ctypes, which makes this process a host that already runs Python."""

    def __init__(self):
        need_library()
        self.c = c = ctypes.CDLL(str(embed.LIBRARY))
        c.propcore_last_error.restype = _text
        c.propcore_loss_db.argtypes = [_pointer, _size, _pointer, _pointer]
        c.propcore_evaluate_link.argtypes = [_pointer] * 3

    @property
    def error(self):
        return self.c.propcore_last_error().decode()

    def try_open(self, name, parameters, inputs=None, quantity=None):
        model = _pointer(1)
        raw = parameters is None or isinstance(parameters, bytes)
        start = name.encode(), parameters if raw else json.dumps(parameters).encode()
        if inputs is None:
            return self.c.propcore_open(*start, ctypes.byref(model)), model
        signature = Signature(
            quantity=quantity and quantity.encode(),
            input_count=len(inputs),
            inputs=(_text * len(inputs))(*map(str.encode, inputs)),
        )
        return self.c.propcore_open_with(
            *start, ctypes.byref(signature), ctypes.byref(model)
        ), model

    def open(self, *arguments, **options):
        status, model = self.try_open(*arguments, **options)
        assert status == OK, self.error
        return model

    def loss_db(self, model, distance_m, out=None):
        distance_m = np.asarray(distance_m, float)
        out = np.zeros(len(distance_m)) if out is None else out
        status = self.c.propcore_loss_db(model, len(out), distance_m.ctypes.data, out.ctypes.data)
        return status, out

    def link(self, model, *values):
        inputs, result = np.array(values, float), np.zeros(1)
        status = self.c.propcore_evaluate_link(model, inputs.ctypes.data, result.ctypes.data)
        return status, result[0]

    def evaluate(self, model, *columns, out=None, profiles=None):
        arrays = [np.asarray(column, float) for column in columns]
        count = max((array.size for array in arrays), default=1)
        count = count if profiles is None else len(profiles)
        out = np.zeros(count) if out is None else out
        flags = np.full(count, 255, np.uint8)
        links = Links(
            count=count,
            inputs=(_pointer * len(arrays))(*(array.ctypes.data for array in arrays)),
            scalars=sum((array.ndim == 0) << k for k, array in enumerate(arrays)),
            results=out.ctypes.data,
            flags=flags.ctypes.data,
        )
        if profiles is None:
            return self.c.propcore_evaluate(model, ctypes.byref(links)), out, flags
        table = (Terrain * count)(*profiles)
        return self.c.propcore_evaluate_profiles(model, table, ctypes.byref(links)), out, flags

    def describe(self, model):
        info = Info()
        assert self.c.propcore_describe(model, ctypes.byref(info)) == OK
        return info
