"""What was released keeps working, and nothing becomes public unnoticed."""

import importlib
import pkgutil

import pytest

import interface


@pytest.mark.parametrize("part", interface.PARTS)
def test_the_record_holds(part):
    recorded, current = interface.recorded(part), interface.current(part)
    assert interface.breaks(recorded, current) == []
    assert current == recorded, "if these additions are meant to be public, run `make interface`"


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        (lambda a, c=1, *, d=2: None, "has lost 2:b=1"),
        (lambda a, b=5, *, d=2: None, "has lost 2:b=1"),
        (lambda a, *, b=1, d=2: None, "has lost 2:b=1"),
        (lambda a, x=0, b=1, *, d=2: None, "has lost 2:b=1"),
        (lambda a, b=1, *, d=2, e: None, "now requires e"),
        (lambda a, b=1, x=0, *, d=2, e=3: None, None),
        (lambda a=0, b=1, *, d=2: None, None),
    ],
)
def test_which_changes_break(changed, message):
    old = {"f": interface.arguments(lambda a, b=1, *, d=2: None)}
    found = interface.breaks(old, {"f": interface.arguments(changed)})
    assert found == ([f"f {message}"] if message else [])
    assert interface.breaks(old, {}) == ["f is gone"]


@pytest.mark.parametrize("name", interface.MODULES)
def test_a_public_package_has_no_other_public_module(name):
    module = importlib.import_module(name)
    inner = {each.name for each in pkgutil.iter_modules(getattr(module, "__path__", []))}
    # The design fixes the engine's packages; conventions.md says which of them are public.
    assert name == "propcore" or {each for each in inner if not each.startswith("_")} <= {"lib"}
