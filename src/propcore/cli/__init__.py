"""The ``propcore`` command."""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from propcore._errors import (
    InputError,
    MissingExtraError,
    PluginError,
    PluginWarning,
    UnusedParameterWarning,
    ValidityWarning,
)

__all__ = ["main"]

# As a shell reports a process that SIGINT or SIGPIPE ended.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status. Whatever goes wrong is one line on stderr."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Not every code page has λ.
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            for category in (ValidityWarning, UnusedParameterWarning, PluginWarning):
                warnings.simplefilter("default", category)
            status = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        _drop_unwritable_output()
        return _PIPE_CLOSED
    except Exception as error:
        if os.environ.get("PROPCORE_TRACEBACK") == "1":
            raise
        _drop_unwritable_output()
        _say("error", _explain(error))
        return int(getattr(error, "exit_code", 1))
    return status


def _dispatch(arguments: list[str]) -> int:
    import typer

    from propcore.cli._app import app

    # Not the command's own main(), which prints and exits in ways of its own.
    command = typer.main.get_command(app)
    try:
        with command.make_context("propcore", arguments or ["--help"]) as context:
            command.invoke(context)
    except typer.Exit as request:
        return request.exit_code
    except typer.Abort:
        return _INTERRUPTED
    return 0


def _explain(error: Exception) -> str:
    if isinstance(error, InputError | PluginError | MissingExtraError):
        return str(error)
    if hasattr(error, "format_message"):  # A usage error; typer keeps the class private.
        path = getattr(getattr(error, "ctx", None), "command_path", "propcore")
        return f"{error.format_message()} See '{path} --help'."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    return f"unexpected {type(error).__name__}: {error} (PROPCORE_TRACEBACK=1 shows where)"


def _show_warning(message: Warning | str, *_place: Any, **_options: Any) -> None:
    _say("warning", str(message))


def _say(kind: str, message: str) -> None:
    print(f"{kind}: {' '.join(map(str.strip, message.splitlines()))}", file=sys.stderr)


def _drop_unwritable_output() -> None:
    """Keep Python from failing again, with a traceback, as it flushes stdout on exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
