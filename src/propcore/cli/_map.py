"""``propcore map``."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from propcore._errors import InputError, import_extra
from propcore.cli import _ground_options as ground
from propcore.cli import _options as option
from propcore.cli._ground_options import text

_GEOTIFF, _PICTURES = (".tif", ".tiff"), (".png", ".svg", ".pdf", ".kmz")


def map_command(
    words: ground.Words,
    output: Annotated[
        list[Path],
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .tif, .png or .kmz file. Repeatable."
        ),
    ],
    radius: Annotated[
        str | None, text("--radius", "VALUE", "Around each site, such as 30km; or all of a scene.")
    ] = None,
    terrain: ground.Terrain = None,
    scene: ground.Scene = None,
    scene_options: ground.SceneOptions = None,
    inside: Annotated[bool, typer.Option("--inside", help="Map inside buildings too.")] = False,
    site: Annotated[list[str] | None, text("--site", "LAT,LON", "Or a .qth. Repeatable.")] = None,
    sites: ground.Sites = None,
    frequency: option.Frequency = None,
    tx_height: option.TxHeight = None,
    rx_height: option.RxHeight = None,
    resolution: Annotated[
        str | None, text("--resolution", "VALUE", "Of a pixel; by default the terrain's.")
    ] = None,
    spacing: ground.Spacing = None,
    power: ground.Power = None,
    antenna: ground.Antenna = None,
    tx_gain: ground.TxGain = None,
    azimuth: ground.Azimuth = None,
    downtilt: ground.Downtilt = None,
    cable_loss: ground.CableLoss = None,
    limits: Annotated[
        str | None, text("--limits", "LOW..HIGH", "The ends of the color scale, such as -110..-60.")
    ] = None,
    workers: Annotated[int, text("--workers", "N", "Threads to use; -1 for every core.")] = 1,
    out_of_range: option.OutOfRange = "warn",
    crs: ground.Crs = None,
    unit: ground.Unit = None,
    fill: ground.Fill = None,
    clutter: ground.Clutter = None,
    clutter_classes: ground.ClutterClasses = None,
    clutter_fill: ground.ClutterFill = None,
    columns: ground.Columns = None,
    encoding: ground.Encoding = None,
    decimal: ground.Decimal = None,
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
    if not site and not sites:
        raise InputError("give --site LATITUDE,LONGITUDE, or a list with --sites")
    kmz = any(path.suffix.lower() == ".kmz" for path in output)
    _scene.check_options(scene, scene_options or inside, terrain=terrain, spacing=spacing)
    _scene.check_options(scene, None, fill=fill, clutter_file=clutter, **{"output .kmz": kmz})
    if not scene and not radius:
        raise InputError("give --radius, such as 30km")
    link = option.link_settings(frequency, None, tx_height, rx_height)
    try:
        fields = _ground.site_fields(
            antenna,
            power_dbm=power,
            gain_dbi=tx_gain,
            azimuth_deg=azimuth,
            downtilt_deg=downtilt,
            cable_loss_db=cable_loss,
        )
        if scene:
            built = _scene.open_scene(scene, scene_options, crs=crs, unit=unit)
            radio = _scene.Radio(words, frequency, tx_height, rx_height, out_of_range)
            reading = {"columns": columns, "encoding": encoding, "decimal": decimal}
            masts = _scene.read_masts(built, radio, site or (), sites, fields, reading)
            sizes = _ground.quantities(radius_m=radius, resolution_m=resolution)
            _write(_scene.coverage(built, radio, masts, sizes, inside, workers), output, ends)
            return
        model = _ground.read_model(words, link, out_of_range, tx_gain_dbi=tx_gain)
        model, listed = _stations.transmitters(model, site or (), "--site", fields)
        if sites:
            listed += _ground.read_sites(sites, columns, fields, encoding=encoding, decimal=decimal)
        result = terrain_map(
            model,
            _ground.open_terrain(terrain, crs, unit, fill, clutter, clutter_classes, clutter_fill),
            listed,
            workers=workers,
            **_ground.quantities(radius_m=radius, resolution_m=resolution, spacing_m=spacing),
        )
    except InputError as error:
        raise _ground.in_options(error) from None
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

            (write_kmz if path.suffix.lower() == ".kmz" else plot_map)(result, path, limits=ends)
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
