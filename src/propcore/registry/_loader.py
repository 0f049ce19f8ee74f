"""Find the plugins, and keep who provides what and what failed.

pluggy's own loader stops at the first broken plugin and skips a repeated entry-point name.
"""

import importlib
import importlib.metadata
import os
import threading
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import pluggy

from propcore._errors import InputError, PluginError, PluginWarning, suggestion
from propcore.registry import _hooks

HOOKS = {"model": "propcore_models", "antenna": "propcore_antennas"}


class Plugin:
    """One entry point, what it provides by kind, and why it failed if it did."""

    def __init__(self, target: str, distribution: importlib.metadata.Distribution | None) -> None:
        self.target = target
        self.provides: dict[str, list[str]] = {kind: [] for kind in HOOKS}
        self.error = ""
        self._distribution = distribution

    @property
    def package(self) -> str:
        """The name and version of the installed package. Reading them is slow, so it waits."""
        found = self._distribution
        return f"{found.name} {found.version}" if found else "this process"

    def __str__(self) -> str:
        return f"{self.package} ({self.target})"

    def fail(self, error: BaseException) -> None:
        """Keep the first failure, and warn of that one alone."""
        if not self.error:
            self.error = f"{type(error).__name__}: {error}"
            message = f"the plugin {self} failed to load: {self.error}"
            warnings.warn(message, PluginWarning, stacklevel=2)


class _Offer(NamedTuple):
    plugin: Plugin
    item: Any


class Registry:
    """The models and antennas of every plugin, and those registered in this process."""

    def __init__(self) -> None:
        self._plugins: list[Plugin] = []
        self._offers: dict[str, dict[str, list[_Offer]]] = {kind: {} for kind in HOOKS}
        self._local = Plugin("pc.register", None)
        self._state = "new"
        self._lock = threading.RLock()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._renew_lock)

    def _renew_lock(self) -> None:
        self._lock = threading.RLock()

    def plugins(self) -> list[Plugin]:
        """Return every plugin, loading the entry points on the first call."""
        if self._state != "loaded":
            with self._lock:
                # A plugin that asks for a model while it is imported sees those loaded so far.
                if self._state == "new":
                    self._state = "loading"
                    try:
                        self._discover()
                    finally:
                        self._state = "loaded"
        return [*self._plugins, *([self._local] if any(self._local.provides.values()) else [])]

    def _discover(self) -> None:
        entry_points = importlib.metadata.entry_points(group=_hooks.GROUP)
        failures = []
        # Ours go first, so that another plugin can build on them as it is imported.
        for entry in sorted(
            entry_points, key=lambda e: (not e.value.startswith("propcore"), e.value)
        ):
            plugin = Plugin(entry.value, entry.dist)
            self._plugins.append(plugin)
            try:
                self._collect(plugin, entry.load())
            except (Exception, SystemExit) as error:
                failures.append((plugin, error))
        # Afterwards, because a warning may be set to raise.
        for plugin, failure in failures:
            plugin.fail(failure)

    def _collect(self, plugin: Plugin, module: object) -> None:
        # A manager of its own keeps one plugin's failure from hiding another's results.
        manager = pluggy.PluginManager(_hooks.GROUP)
        manager.add_hookspecs(_hooks)
        manager.register(module)
        manager.check_pending()
        hooks = {kind: getattr(manager.hook, name) for kind, name in HOOKS.items()}
        if not any(hook.get_hookimpls() for hook in hooks.values()):
            raise PluginError(f"it has no @pc.hookimpl named {' or '.join(HOOKS.values())}")
        found = [
            (kind, _name_of(item, kind), item)
            for kind, hook in hooks.items()
            for items in hook()
            for item in items
        ]
        for kind, name, item in found:
            plugin.provides[kind].append(name)
            offers = self._offers[kind].setdefault(name, [])
            if not any(offer.item is item for offer in offers):
                offers.append(_Offer(plugin, item))

    def add(self, kind: str, item: Any) -> None:
        """Register an item. It replaces one that this process registered, as a notebook needs."""
        self.plugins()
        name = _name_of(item, kind)
        with self._lock:
            for offer in self._offers[kind].get(name, []):
                if offer.plugin is not self._local:
                    if self.get(kind, name) is item:
                        return
                    raise PluginError(f"the {kind} {name!r} is already provided by {offer.plugin}")
            if name not in self._local.provides[kind]:
                self._local.provides[kind].append(name)
            self._offers[kind][name] = [_Offer(self._local, item)]

    def names(self, kind: str) -> list[str]:
        """Return the registered names in order."""
        self.plugins()
        return sorted(self._offers[kind])

    def get(self, kind: str, name: str) -> Any:
        """Return the item with this name, in any letter case."""
        plugins = self.plugins()
        offers = self._offers[kind].get(str(name).strip().lower().replace("-", "_"))
        if not offers:
            broken = "".join(
                f" The plugin {p} failed to load: {p.error}." for p in plugins if p.error
            )
            hint = suggestion(str(name), self.names(kind))
            raise InputError(f"there is no {kind} {name!r}. {hint}{broken}")
        if len(offers) > 1:
            providers = " and by ".join(str(offer.plugin) for offer in offers)
            raise PluginError(f"the {kind} {name!r} is provided by {providers}; uninstall one")
        plugin, item = offers[0]
        if not isinstance(item, str):
            return item
        module, _, attribute = item.partition(":")
        try:
            item = getattr(importlib.import_module(module), attribute)
            if _name_of(item, kind) != attribute:
                raise PluginError(f"{module}:{attribute} has another name, {item.name!r}")
        except (Exception, SystemExit) as error:
            raise PluginError(f"the {kind} {name!r} of {plugin} failed to load: {error}") from error
        return item

    def each(self, kind: str, read: Callable[[Any], Any]) -> dict[str, Any]:
        """Return `read` of every item that loads, by name. Those that do not are warned of."""
        found = {}
        for name in self.names(kind):
            offers = self._offers[kind][name]
            try:
                found[name] = read(self.get(kind, name))
            except Exception as error:
                if len(offers) > 1:
                    warnings.warn(str(error), PluginWarning, stacklevel=3)
                else:
                    offers[0].plugin.fail(error.__cause__ or error)
        return found


def _name_of(item: Any, kind: str) -> str:
    if isinstance(item, str) and ":" in item:
        return item.partition(":")[2]
    if not hasattr(item, "loss_db" if kind == "model" else "gain_dbi"):
        maker = "@pc.define" if kind == "model" else "pc.Antenna"
        raise PluginError(f"{item!r} is not {'a' if kind == 'model' else 'an'} {kind}; use {maker}")
    if " + " in item.name:
        raise PluginError(f"the sum {item.name} has no name of its own; wrap it with @pc.define")
    return str(item.name).lower()


REGISTRY = Registry()
