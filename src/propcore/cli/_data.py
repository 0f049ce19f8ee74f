"""``propcore data``: the tables that some models need and that users supply."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import propcore as pc

if TYPE_CHECKING:
    from propcore._user_data import UserData

app = typer.Typer(
    help="Store the curves that some models need, and list them.", rich_markup_mode=None
)


def _wanted() -> "dict[UserData, list[str]]":
    """Return each kind of data, with the registered models that need it."""
    from propcore._user_data import UserData
    from propcore.registry._loader import REGISTRY

    wanted: dict[UserData, list[str]] = {}
    for name, parts in REGISTRY.each("model", lambda model: model._parts).items():
        for part in parts:
            for parameter in part.definition.handles.values():
                if isinstance(data := getattr(parameter, "load", None), UserData):
                    wanted.setdefault(data, []).append(name)
    return wanted


@app.command()
def add(file: Annotated[Path, typer.Argument(metavar="FILE", help="Your copy.")]) -> None:
    """Check a file of curves, and store them for every later use.

    They go to your data folder, or to the folder that PROPCORE_DATA_DIR names.

    \b
    propcore data add Rec_P_1546_2_Tab_values.xls
    """
    from propcore._user_data import DataFile

    wanted, source = _wanted(), DataFile(file)
    for data, models in wanted.items():
        if (values := data.read(source)) is not None:
            verb = "Replaced" if data.stored_path.is_file() else "Stored"
            typer.echo(f"{verb} {data.title}, for {', '.join(models)}, in {data.store(values)}")
            return
    kinds = " ".join(f"For {data.title}: {data.advice}" for data in wanted)
    raise pc.InputError(f"{file} holds no data that a model needs. {kinds}")


@app.command("list")
def list_data() -> None:
    """Show which curves are stored, and where to get the others."""
    for data, models in _wanted().items():
        try:
            data(None)
            state = f"{data.title} are in {data.stored_path}"
        except pc.InputError as error:
            state = str(error)
        typer.echo(f"{', '.join(models)}: {state}")
