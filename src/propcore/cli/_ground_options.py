"""The options that ``propcore link`` and ``propcore map`` share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from propcore._errors import InputError
from propcore.cli import _options as option

_OF_TERRAIN = (
    *("terrain", "spacing", "fill", "sea_level"),
    *("clutter_file", "clutter_classes", "clutter_fill"),
)


def text(name: str, metavar: str, help_text: str) -> Any:
    """Declare an option that takes one word."""
    return typer.Option(name, metavar=metavar, help=help_text)


Words = Annotated[
    list[str], typer.Argument(metavar="MODEL", help="A name or a sum, then any parameters.")
]
Text = str | None
Paths = list[Path] | None


class Shared(NamedTuple):
    """The ground, the radio and the sites, as typed."""

    terrain: Annotated[
        Paths, text("--terrain", "PATH", "An .hgt or GeoTIFF file, or a folder. Repeatable.")
    ] = None
    scene: Annotated[
        Path | None,
        text("--scene", "FILE", "Footprints, a floor plan or a mesh, in place of terrain."),
    ] = None
    scene_option: Annotated[
        list[str] | None,
        text("--scene-option", "NAME=VALUE", "Such as height_m=12m or materials.WALLS=brick."),
    ] = None
    sites: Annotated[Path | None, text("--sites", "FILE", "A CSV or Excel list of sites.")] = None
    frequency: option.Frequency = None
    tx_height: option.TxHeight = None
    rx_height: option.RxHeight = None
    power: Annotated[Text, text("--power", "VALUE", "Into the cable, such as 43dBm or 20W.")] = None
    antenna: Annotated[Text, text("--antenna", "NAME", "A name, a file, or FILE@GAIN.")] = None
    tx_gain: Annotated[
        Text, text("--tx-gain", "VALUE", "In place of a pattern, such as 17dBi.")
    ] = None
    azimuth: Annotated[Text, text("--azimuth", "VALUE", "Of the antenna, from true north.")] = None
    downtilt: Annotated[Text, text("--downtilt", "VALUE", "Mechanical, positive downwards.")] = None
    cable_loss: Annotated[Text, text("--cable-loss", "VALUE", "At a site, such as 2dB.")] = None
    out_of_range: option.OutOfRange = "warn"
    spacing: Annotated[
        Text, text("--spacing", "VALUE", "The step along a profile; by default the terrain's.")
    ] = None
    crs: Annotated[Text, text("--crs", "CRS", "For files that have none, such as EPSG:32633.")] = (
        None
    )
    unit: Annotated[Text, text("--unit", "UNIT", "Of a GeoTIFF's heights, or of a drawing.")] = None
    fill: Annotated[
        Text, text("--fill", "VALUE", "The height for voids and missing tiles, such as 0m.")
    ] = None
    sea_level: Annotated[
        Text, text("--sea-level", "VALUE", "Ground at or below this is sea, such as 0m.")
    ] = None
    clutter_file: Annotated[
        Paths, text("--clutter-file", "PATH", "A raster of clutter heights or land cover.")
    ] = None
    clutter_classes: Annotated[
        Text, text("--clutter-classes", "LIST", "Heights of land cover, such as 10=15m,80=0m.")
    ] = None
    clutter_fill: Annotated[
        Text, text("--clutter-fill", "VALUE", "The clutter's height where it has no data.")
    ] = None
    column: Annotated[
        list[str] | None,
        text("--column", "FIELD=HEADER", "The list's column for a field. Repeatable."),
    ] = None
    encoding: Annotated[Text, text("--encoding", "NAME", "Of a CSV file, such as cp1252.")] = None
    decimal: Annotated[Text, text("--decimal", "MARK", "Of a CSV file, if in doubt: . or ,")] = None

    def refuse_terrain(self, chosen: str, *others: str) -> None:
        """Refuse the terrain's options, and some others, which would do nothing beside `chosen`."""
        for name in (*_OF_TERRAIN, *others):
            if getattr(self, name):
                raise InputError(f"--{name.replace('_', '-')} does not go with {chosen}")


def with_shared(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of `Shared` as options, and pass them as its first argument."""

    @functools.wraps(command)
    def run(**typed: Any) -> None:
        from propcore.cli._ground import in_options

        shared = Shared(*map(typed.pop, Shared._fields))
        if shared.scene:
            shared.refuse_terrain("--scene")
        elif shared.scene_option:
            raise InputError("--scene-option needs --scene")
        if shared.column and not shared.sites:
            raise InputError("--column needs --sites")
        try:
            command(shared, **typed)
        except InputError as error:
            raise in_options(error) from None

    # typer has no groups of options; it reads these two attributes.
    _, *own = inspect.signature(command).parameters.values()
    parameters = [*own, *inspect.signature(Shared).parameters.values()]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
