"""``propcore new-plugin``: write a project that installs and passes its tests as it is."""

import importlib.util
import keyword
import re
import string
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from propcore._errors import InputError

_TEMPLATES = Path(__file__).with_name("_templates")
# The model's name stands beside these in the project's files.
_TAKEN = ("np", "pc", "kit", "log10", "double", "const", "cdef", "include", "tests", "setup")


def new_plugin(
    name: Annotated[
        Path,
        typer.Argument(
            metavar="NAME", help="The new folder. Its name is the package's and the model's."
        ),
    ],
    cython: Annotated[
        bool, typer.Option("--cython", help="Write a compiled model, as fast as a built-in.")
    ] = False,
) -> None:
    """Start a plugin: a project with one model and its tests."""
    import shlex

    package = _package_name(name.resolve().name)
    if name.exists() and (not name.is_dir() or any(name.iterdir())):
        raise InputError(f"{name} already exists; choose another name, or remove it")
    files = _render(package, "cython" if cython else "numpy")
    try:
        _write(name.resolve(), files)
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror}") from None
    typer.echo(f"Wrote {name}. Its model is {package!r}, in src/{package}. Next:")
    typer.echo(f"  cd {shlex.quote(str(name))}\n  pip install . pytest\n  pytest")


def _package_name(name: str) -> str:
    from propcore.registry._loader import REGISTRY

    package = name.lower().replace("-", "_")
    if not re.fullmatch(r"[a-z]([a-z0-9_]*[a-z0-9])?", package):
        raise InputError(
            f"{name!r} cannot name a plugin: use letters and digits, joined by - or _, "
            "and start with a letter"
        )
    if package in REGISTRY.names("model"):
        raise InputError(f"there is already a model {package!r}; choose another name")
    found = importlib.util.find_spec(package)
    if keyword.iskeyword(package) or package in _TAKEN or (found and found.origin):
        raise InputError(f"{package!r} already has a meaning in Python; choose another name")
    return package


def _render(package: str, kind: str) -> dict[str, str]:
    """Return each file's text by its path. A template's first line holds that path."""
    files = {}
    for template in [*_TEMPLATES.glob("common/*.txt"), *_TEMPLATES.glob(f"{kind}/*.txt")]:
        text = string.Template(template.read_text(encoding="utf-8")).substitute(
            name=package, project=package.replace("_", "-")
        )
        path, _, files[path] = text.partition("\n")
    return files


def _write(folder: Path, files: dict[str, str]) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as temporary:
        draft = Path(temporary, "project")
        for path, text in files.items():
            (draft / path).parent.mkdir(parents=True, exist_ok=True)
            (draft / path).write_text(text, encoding="utf-8")
        if not folder.exists():
            draft.rename(folder)
            return
        # An empty folder may be someone's working directory, so it stays.
        for entry in draft.iterdir():
            entry.rename(folder / entry.name)
