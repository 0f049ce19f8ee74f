"""Keep a forked child from inheriting a lock whose thread it does not have."""

import functools

# Its fork handler takes a lock that imports need. Handlers run last first, so ours precedes it.
import logging  # noqa: F401
import os
import sys
import threading
import time
from types import FrameType

from propcore.registry._loader import REGISTRY

# Not forever: the forking thread may hold what the other one needs.
_PATIENCE_S = 10


def watch_forks() -> None:
    """Register the handlers."""
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(before=_await_imports, after_in_child=_renew_locks)


def _await_imports() -> None:
    """propcore imports on first use, and a child can never finish a half-done import."""
    deadline_s, own = time.monotonic() + _PATIENCE_S, threading.get_ident()
    while time.monotonic() < deadline_s and any(
        thread != own and _imports_for_us(frame) for thread, frame in sys._current_frames().items()
    ):
        time.sleep(0.002)


def _imports_for_us(frame: FrameType | None) -> bool:
    is_importing = False
    while frame:
        if is_importing and _is_ours(frame.f_globals.get("__name__")):
            return True
        is_importing |= frame.f_code.co_filename == "<frozen importlib._bootstrap>"
        frame = frame.f_back
    return False


def _is_ours(module: object) -> bool:
    return isinstance(module, str) and module.startswith("propcore")


def _renew_locks() -> None:
    REGISTRY.renew_lock()
    if sys.version_info >= (3, 12):
        return
    # Until then a cached_property computes under one lock for all the objects of its class.
    for module in [module for name, module in sys.modules.copy().items() if _is_ours(name)]:
        for found in list(getattr(module, "__dict__", {}).values()):
            for member in vars(found).values() if issubclass(type(found), type) else ():
                if type(member) is functools.cached_property:
                    vars(member)["lock"] = threading.RLock()
