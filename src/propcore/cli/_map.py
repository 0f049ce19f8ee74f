"""``propcore map``."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from propcore._errors import InputError, import_extra
from propcore.cli._ground_options import Shared, Words, text, with_shared

_GEOTIFF, _PICTURES = (".tif", ".tiff"), (".png", ".svg", ".pdf", ".kmz")


@with_shared
def map_command(
    shared: Shared,
    words: Words,
    output: Annotated[
        list[Path],
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .tif, .png or .kmz file. Repeatable."
        ),
    ],
    radius: Annotated[
        str | None, text("--radius", "VALUE", "Around each site, such as 30km; or all of a scene.")
    ] = None,
    inside: Annotated[bool, typer.Option("--inside", help="Map inside buildings too.")] = False,
    site: Annotated[list[str] | None, text("--site", "LAT,LON", "Or a .qth. Repeatable.")] = None,
    resolution: Annotated[
        str | None, text("--resolution", "VALUE", "Of a pixel; by default the terrain's.")
    ] = None,
    limits: Annotated[
        str | None, text("--limits", "LOW..HIGH", "The ends of the color scale, such as -110..-60.")
    ] = None,
    workers: Annotated[int, text("--workers", "N", "Threads to use; -1 for every core.")] = 1,
) -> None:
    """Map the loss, or with --power the received power, over terrain or in a scene.

    A model's parameters are given as for 'propcore loss'. The options of a site also stand for
    whatever a list leaves out. In a scene, a site may be X,Y,Z in meters, and the model 'los'
    maps the line of sight.

    \b
    propcore map itm --terrain srtm/ --site 44.27,-71.30 --radius 30km --power 20W \\
        --frequency 450MHz --tx-height 30m --rx-height 1.5m -o map.png -o map.tif
    propcore map los --scene town.geojson --site 0,-40,10 --rx-height 1.5m -o sight.png
    """
    from propcore.cli import _ground, _scene, _stations
    from propcore.coverage import terrain_map

    _check_outputs(output)
    ends = None if limits is None else _read_limits(limits)
    if not site and not shared.sites:
        raise InputError("give --site LATITUDE,LONGITUDE, or a list with --sites")
    fields = _ground.site_fields(shared)
    sizes = _ground.quantities(radius_m=radius, resolution_m=resolution, spacing_m=shared.spacing)
    if shared.scene:
        if any(path.suffix.lower() == ".kmz" for path in output):
            raise InputError("--output .kmz does not go with --scene")
        scene = _scene.open_scene(shared.scene, shared)
        masts = _scene.read_masts(scene, shared, site or (), fields)
        _write(_scene.coverage(words, scene, shared, masts, sizes, inside, workers), output, ends)
        return
    if inside:
        raise InputError("--inside needs --scene")
    if not radius:
        raise InputError("give --radius, such as 30km")
    model = _ground.read_model(words, shared)
    model, listed = _stations.transmitters(model, site or (), "--site", fields)
    if shared.sites:
        listed += _ground.read_sites(shared.sites, shared, fields)
    result = terrain_map(model, _ground.open_terrain(shared), listed, workers=workers, **sizes)
    height, width = result.loss_db.shape
    print(
        f"{width:,} by {height:,} pixels of {round(result.resolution_m, 2):g} m; "
        f"{result.pixel_count:,} have a value, "
        f"{result.outside_count:,} of them outside the model's valid range"
    )
    _write(result, output, ends)


def _write(result: Any, output: list[Path], ends: tuple[float, float] | None) -> None:
    for path in output:
        if path.suffix.lower() in _GEOTIFF:
            result.to_geotiff(path)
        else:
            from propcore.report import plot_map, write_kmz

            (write_kmz if path.suffix.lower() == ".kmz" else plot_map)(result, path, limits_db=ends)
        print(f"wrote {path}", file=sys.stderr)


def _check_outputs(paths: list[Path]) -> None:
    """Find what would keep the map from being written before it is computed."""
    for path in paths:
        if path.suffix.lower() in _GEOTIFF:
            import_extra("rasterio", "geo", "A GeoTIFF")
        elif path.suffix.lower() in _PICTURES:
            import_extra("matplotlib", "report", "Drawing a picture")
        else:
            raise InputError(f"{path}: end the name with .tif, .png, .svg, .pdf or .kmz")
        if not path.expanduser().parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")


def _read_limits(typed: str) -> tuple[float, float]:
    try:
        low, high = (
            float(end.lower().removesuffix("m").removesuffix("db")) for end in typed.split("..")
        )
    except ValueError:
        low = high = 0.0
    if not low < high:
        raise InputError(f"write --limits as LOW..HIGH, as in -110..-60, not {typed!r}")
    return low, high
