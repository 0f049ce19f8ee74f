"""Hook specifications, and the loader that finds every plugin once."""

from propcore.registry._forks import watch_forks
from propcore.registry._hooks import hookimpl
from propcore.registry._lookup import model, models, register

__all__ = ["hookimpl", "model", "models", "register"]

watch_forks()
