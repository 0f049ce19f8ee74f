"""What libpropcore runs first. It reads this file by its path, before propcore can be imported."""

import _thread
import io
import os
import sys

_ERROR_PYTHON = -4
_opening = _thread.RLock()
_forking: set[int] = set()


class _Discard(io.TextIOBase):
    def write(self, text: str) -> int:
        return len(text)


def prepare(folder: bytes, is_ours: bool) -> None:
    """Make propcore importable, in an interpreter that the library started or in the host's."""
    if is_ours:
        sys.stdout = sys.stderr = _Discard()
    else:
        os.register_at_fork(before=_await_open, after_in_parent=_resume, after_in_child=_resume)
    with _opening:
        import site

        if is_ours:
            site.main()
            # Last, so that it can add plugins but cannot replace the installation's packages.
            sys.path += filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
        import contextlib
        import importlib.util

        if importlib.util.find_spec("propcore") is None:
            site.addsitedir(os.fsdecode(folder).rsplit(os.sep, 2)[0])
        if is_ours:
            # Now, while the library shields the host's signals. open_model reports any failure.
            with contextlib.suppress(Exception):
                importlib.import_module("signal")
                importlib.import_module("numpy")


def _await_open() -> None:
    # Not forever: another fork handler may already hold a lock that the opening thread needs.
    if _opening.acquire(timeout=10):
        _forking.add(_thread.get_ident())


def _resume() -> None:
    if _thread.get_ident() in _forking:
        _forking.remove(_thread.get_ident())
        _opening.release()


def open_model(
    name: bytes, parameters_json: bytes | None, quantity: bytes | None, inputs: list[bytes] | None
) -> tuple[int, bytes, object, int]:
    """Return a status, its message, the evaluator and the address of its ``propcore_model``."""
    with _opening:
        try:
            from propcore.embed._evaluator import failure
            from propcore.embed._request import open_evaluator
        except BaseException as error:
            message = f"{sys.executable} cannot import propcore: {type(error).__name__}: {error}"
            return _ERROR_PYTHON, message.encode(errors="replace"), None, 0
        try:
            evaluator = open_evaluator(name, parameters_json, quantity, inputs)
        except BaseException as error:
            return *failure(error), None, 0
        return 0, b"", evaluator, evaluator._addresses()[0]
