"""A study as it travels to a worker: with its files' contents, and a way to check the worker."""

import contextlib
import functools
import io
import pickle
import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from propcore._errors import InputError, PluginError
from propcore.core import Model
from propcore.core._handles import Handle, Resource
from propcore.core._model import _restore
from propcore.native import ISA
from propcore.registry._loader import REGISTRY
from propcore.study._compiled import Compiled
from propcore.study._network import Network
from propcore.study._tally import Part

_PROBE_USERS, _PROBE_DB = 256, 0.01
_unpacking = threading.Lock()  # Or each thread of a worker would make a copy of its own.


def pack(compiled: Compiled) -> bytes:
    """Return all that a worker needs."""
    network, stream = compiled.network, io.BytesIO()
    if network.relief:  # Its cells hold all that the terrain or the scene does.
        network = network._replace(relief=network.relief._replace(terrain=None))
    pickle.dump((_plugins_of(network), _probe(compiled)), stream)
    try:
        _Packer(stream).dump(network)
    except (pickle.PickleError, AttributeError, TypeError, ValueError) as error:
        raise PluginError(
            f"a model or antenna of the study cannot be sent to the workers ({error}); "
            "install it there as a plugin"
        ) from error
    return stream.getvalue()


def run_span(
    parcel: bytes, start: int, stop: int, block_users: int | None, raw: bool
) -> tuple[str, Part] | str:
    """Return this worker's CPU variant and the counts, or else why it is unfit."""
    try:
        with _unpacking:
            compiled = _unpack(parcel)
    except (PluginError, InputError, ImportError) as error:
        return str(error)
    return ISA, compiled.run(start, stop, block_users, raw)


@functools.lru_cache(maxsize=2)
def _unpack(parcel: bytes) -> Compiled:
    stream, installed = io.BytesIO(parcel), _installed()
    plugins, expected_db = pickle.load(stream)
    for module, wanted in plugins.items():
        if (found := installed.get(module)) != wanted:
            has = f"has {found}" if found else f"lacks the plugin {module}"
            raise PluginError(f"it {has}; the study needs {wanted}")
    compiled = Compiled(pickle.load(stream))
    # Versions miss a plugin that was edited, and another release of a library that it wraps.
    apart_db = np.abs(_probe(compiled) - expected_db).max(axis=0)
    # Another CPU variant may round one user into another LOS state or sector.
    if np.count_nonzero(apart_db > _PROBE_DB) > 1:
        raise PluginError(
            f"its models give other losses than here, by up to {apart_db.max():.2f} dB; "
            "install the same code there"
        )
    return compiled


def _probe(compiled: Compiled) -> NDArray[np.float32]:
    """Return the power and the SINR of the first users."""
    count = min(_PROBE_USERS, compiled.network.scenario.samples)
    users = compiled.run(0, count, raw=True).samples
    assert users is not None
    return np.asarray(np.clip([users["power_dbm"], users["sinr_db"]], -999, 999), np.float32)


def _installed() -> dict[str, str]:
    """Return the package and version of each plugin, by its top module."""
    return {
        plugin.target.partition(":")[0].partition(".")[0]: plugin.package
        for plugin in REGISTRY.plugins(quiet=True)
        if plugin.target != "pc.register"
    }


def _plugins_of(network: Network) -> dict[str, str]:
    models = (*network.models, *network.excess, *(found for found, _ in network.entries))
    used = {part.definition.module.partition(".")[0] for found in models for part in found._parts}
    return {module: package for module, package in _installed().items() if module in used}


class _Packer(pickle.Pickler):
    """Sends a model's tables, where a plain pickle holds their paths."""

    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, Model):
            return NotImplemented
        tables: list[dict[str, Any]] = [{} for _ in value._parts]
        for (definition, values), own in zip(value._parts, tables, strict=True):
            for name, resource in definition.handles.items():
                if isinstance(resource, Resource):
                    # The study compiled here, so it does not use a table that fails to load.
                    with contextlib.suppress(InputError):
                        own[name] = resource._accept(values.get(name), definition.name).memory
        return _with_tables, (*value.__reduce__()[1], tables)


def _with_tables(parts: list[Any], policy: Any, tables: list[dict[str, Any]]) -> Model:
    for (definition, values), own in zip(parts, tables, strict=True):
        for name, table in own.items():
            array = np.require(table, requirements=("C", "A"))
            values[name] = Handle(array.ctypes.data).owning(definition.handles[name], None, array)
    return _restore(parts, policy)
