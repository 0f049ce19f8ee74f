"""Find the plugins, and keep who provides what and what failed.

pluggy's own loader stops at the first broken plugin and skips a repeated entry-point name.
"""

import importlib
import importlib.metadata
import sys
import threading
import warnings
from collections.abc import Callable, Iterable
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
        self.warned = False
        self._distribution = distribution

    @property
    def package(self) -> str:
        """The name and version of the installed package. Reading them is slow, so it waits."""
        found = self._distribution
        return f"{found.name} {found.version}" if found else "this process"

    def __str__(self) -> str:
        return f"{self.package} ({self.target})"

    def fail(self, error: BaseException) -> None:
        """Keep the first failure."""
        self.error = self.error or _describe(error)

    @property
    def failure(self) -> str:
        """The sentence that reports the failure."""
        return f"the plugin {self} failed to load: {self.error}"


class _Offer(NamedTuple):
    plugin: Plugin
    item: Any


class _ThreadState(threading.local):
    is_loading = False


class Registry:
    """The models and antennas of every plugin, and those registered in this process."""

    def __init__(self) -> None:
        self._plugins: list[Plugin] = []
        self._waiting: dict[Plugin, importlib.metadata.EntryPoint] = {}
        self._offers: dict[str, dict[str, list[_Offer]]] = {kind: {} for kind in HOOKS}
        self._local = Plugin("pc.register", None)
        self._listed = False
        self._thread = _ThreadState()
        self._lock = threading.RLock()

    def renew_lock(self) -> None:
        """Free the lock in a forked child, which lacks the thread that may hold it."""
        self._lock = threading.RLock()

    def plugins(self, *, quiet: bool = False) -> list[Plugin]:
        """Return every plugin, loading the entry points on the first call.

        Each one that failed costs a warning, at the first call that is not `quiet`.
        """
        # A plugin that asks for a model while it is imported sees those loaded so far.
        if (not self._listed or self._waiting) and not self._thread.is_loading:
            self._thread.is_loading = True
            try:
                self._discover()
            finally:
                self._thread.is_loading = False
        if not quiet:
            self._warn()
        return [*self._plugins, *([self._local] if any(self._local.provides.values()) else [])]

    def _warn(self) -> None:
        for plugin in self._plugins:
            # Not inside another plugin's import, which a warning that is set to raise would break.
            if plugin.error and not plugin.warned and not self._thread.is_loading:
                with self._lock:
                    due, plugin.warned = not plugin.warned, True
                if due:
                    warnings.warn(plugin.failure, PluginWarning, stacklevel=callers_level())

    def _discover(self) -> None:
        with self._lock:
            if not self._listed:
                entries = importlib.metadata.entry_points(group=_hooks.GROUP)
                # Ours go first, so that another plugin can build on them as it is imported.
                ordered = sorted(entries, key=lambda e: (not _is_built_in(e), e.value))
                self._waiting = {Plugin(entry.value, entry.dist): entry for entry in ordered}
                self._plugins = list(self._waiting)
                self._listed = True
        # An entry leaves the list only when it is done, so an interrupt or a fork loses none.
        for plugin, entry in self._waiting.copy().items():
            try:
                # Not under the lock: another thread may be importing it, and asking for a model.
                if plugin not in self._waiting or _is_half_imported(entry.module):
                    continue
                module = entry.load()
                with self._lock:
                    if plugin in self._waiting:
                        self._collect(plugin, module)
                        del self._waiting[plugin]
            except (Exception, SystemExit) as error:
                plugin.fail(error)
                self._waiting.pop(plugin, None)

    def _collect(self, plugin: Plugin, module: object) -> None:
        # A manager of its own keeps one plugin's failure from hiding another's results.
        manager = pluggy.PluginManager(_hooks.GROUP)
        manager.add_hookspecs(_hooks)
        manager.register(module)
        manager.check_pending()
        hooks = {kind: getattr(manager.hook, name) for kind, name in HOOKS.items()}
        if not any(hook.get_hookimpls() for hook in hooks.values()):
            raise PluginError(f"it has no @pc.hookimpl named {' or '.join(HOOKS.values())}")
        found = []
        for kind, hook in hooks.items():
            if any(each.wrapper or each.hookwrapper for each in hook.get_hookimpls()):
                raise PluginError(f"{HOOKS[kind]} cannot be a wrapper: it sees no other plugin")
            results = hook()  # Without those that are None.
            if len(results) < len(hook.get_hookimpls()) or not all(map(_is_list, results)):
                raise PluginError(f"{HOOKS[kind]} must return a list of {kind}s")
            found += [(kind, _name_of(item, kind), item) for items in results for item in items]
        for kind, name, item in found:
            offers = self._offers[kind].setdefault(name, [])
            # A plugin may also have called pc.register on its own model.
            offers[:] = [o for o in offers if not (o.plugin is self._local and o.item is item)]
            if not any(_is_same(offer.item, item) for offer in offers):
                offers.append(_Offer(plugin, item))
            if name not in plugin.provides[kind]:
                plugin.provides[kind].append(name)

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

    def get(self, kind: str, name: str, *, quiet: bool = False) -> Any:
        """Return the item with this name, in any letter case."""
        self.plugins(quiet=quiet)
        offers = self._offers[kind].get(_key(name))
        if not offers:
            broken = "".join(f" Note that {failure}." for failure in self.failures())
            hint = suggestion(str(name), sorted(self._offers[kind]))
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
            if _name_of(item, kind) != _key(attribute):
                raise PluginError(f"{module}:{attribute} has another name, {item.name!r}")
        except (Exception, SystemExit) as error:
            message = f"the {kind} {name!r} of {plugin} failed to load: {_describe(error)}"
            raise PluginError(message) from error
        return item

    def each(self, kind: str, read: Callable[[Any], Any]) -> dict[str, Any]:
        """Return `read` of every item that loads, by name. Those that do not are warned of."""
        found = {}
        for name in self.names(kind):
            offers = self._offers[kind][name]
            try:
                found[name] = read(self.get(kind, name, quiet=True))
            except Exception as error:
                if len(offers) > 1:
                    warnings.warn(str(error), PluginWarning, stacklevel=callers_level())
                else:
                    offers[0].plugin.fail(error.__cause__ or error)
        self._warn()
        return found

    def failures(self) -> list[str]:
        """Return a sentence for each plugin that is known to have failed."""
        return [plugin.failure for plugin in self._plugins if plugin.error]

    def survey(self) -> list[tuple[Plugin, list[str]]]:
        """Load everything without a warning, and return each plugin with all its faults."""
        found = []
        for plugin in self.plugins(quiet=True):
            faults = [plugin.error] if plugin.error else []
            for kind, names in plugin.provides.items():
                for name in names:
                    try:
                        item = self.get(kind, name, quiet=True)
                        getattr(item, "info", None)  # A faulty declaration shows only now.
                    except Exception as error:
                        own = isinstance(error, PluginError)
                        faults.append(str(error) if own else f"{name}: {_describe(error)}")
            found.append((plugin, faults))
        return found


def _describe(error: BaseException) -> str:
    return str(error) if isinstance(error, PluginError) else f"{type(error).__name__}: {error}"


def callers_level() -> int:
    """Return the stack level of the first frame outside propcore."""
    level, frame = 1, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("propcore."):
        level, frame = level + 1, frame.f_back
    return level


def _is_built_in(entry: importlib.metadata.EntryPoint) -> bool:
    """Tell by the folder's name, because reading a package's metadata is slow."""
    return getattr(entry.dist, "_normalized_name", None) == "propcore"


def _is_half_imported(module: str) -> bool:
    """Whether the module's own import brought us here, so that its hooks are not defined yet."""
    found = importlib.import_module(module)
    return bool(getattr(found.__spec__, "_initializing", False))


def _is_list(result: object) -> bool:
    return isinstance(result, Iterable) and not isinstance(result, str)


def _is_same(first: object, second: object) -> bool:
    return first is second or (isinstance(first, str) and first == second)


def _key(name: object) -> str:
    return str(name).strip().lower().replace("-", "_")


def _name_of(item: Any, kind: str) -> str:
    if isinstance(item, str) and ":" in item:
        return _key(item.partition(":")[2])
    if not hasattr(item, "loss_db" if kind == "model" else "gain_dbi"):
        maker = "@pc.define" if kind == "model" else "pc.Antenna"
        raise PluginError(f"{item!r} is not {'a' if kind == 'model' else 'an'} {kind}; use {maker}")
    if kind == "model" and " + " in item.name:
        raise PluginError(f"the sum {item.name} has no name of its own; wrap it with @pc.define")
    return _key(item.name)


REGISTRY = Registry()
