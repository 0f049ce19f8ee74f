"""``propcore link``."""

import sys
from pathlib import Path
from typing import Annotated, Any

from propcore._errors import InputError
from propcore.cli import _ground_options as ground
from propcore.cli import _options as option
from propcore.cli._ground_options import text
from propcore.cli._loss import _destinations
from propcore.cli._options import Format


def link(
    words: ground.Words,
    terrain: ground.Terrain = None,
    scene: ground.Scene = None,
    scene_options: ground.SceneOptions = None,
    tx: Annotated[str | None, text("--tx", "LAT,LON", "The transmitter, or a .qth file.")] = None,
    rx: Annotated[str | None, text("--rx", "LAT,LON", "The receiver, or a .qth file.")] = None,
    sites: ground.Sites = None,
    profile: Annotated[
        Path | None, text("--profile", "FILE", "A CSV or ITU-R profile, in place of the terrain.")
    ] = None,
    frequency: option.Frequency = None,
    tx_height: option.TxHeight = None,
    rx_height: option.RxHeight = None,
    power: ground.Power = None,
    antenna: ground.Antenna = None,
    tx_gain: ground.TxGain = None,
    azimuth: ground.Azimuth = None,
    downtilt: ground.Downtilt = None,
    cable_loss: ground.CableLoss = None,
    rx_gain: Annotated[str | None, text("--rx-gain", "VALUE", "Such as 2dBi.")] = None,
    rx_cable_loss: Annotated[str | None, text("--rx-cable-loss", "VALUE", "Such as 1dB.")] = None,
    sensitivity: Annotated[
        str | None, text("--sensitivity", "VALUE", "For the margin, such as -100dBm.")
    ] = None,
    form: option.RowFormat = None,
    output: option.Output = None,
    plot: option.Plot = None,
    out_of_range: option.OutOfRange = "warn",
    spacing: ground.Spacing = None,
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
    """Compute the loss and budget of a link over terrain or in a scene, and draw it.

    Give --tx and --rx, or --sites for every link among a list, or --profile. A model's parameters
    are given as for 'propcore loss'. In a scene, a position may be X,Y,Z in meters.

    \b
    propcore link itm --terrain srtm/ --tx 44.27,-71.30 --rx 44.47,-71.18 --power 20W \\
        --frequency 450MHz --tx-height 30m --rx-height 10m --plot link.png
    propcore link dominant_path --scene office.json --tx 4,3,2.5 --rx 20,11,1 --frequency 2.4GHz
    """
    from propcore.cli import _ground, _link_rows, _scene, _stations
    from propcore.coverage import terrain_link
    from propcore.files import atomic_write

    if [bool(tx or rx), bool(sites), bool(profile)].count(True) != 1 or bool(tx) != bool(rx):
        raise InputError("give --tx and --rx, or --sites, or --profile")
    form, output, plot = _destinations(form, output, plot)
    if sites and (plot or rx_gain or rx_cable_loss):
        raise InputError(
            "a picture, --rx-gain and --rx-cable-loss are for one link; "
            "the sites of a list receive with their own antennas and cables"
        )
    if profile and (terrain or spacing or fill or clutter or azimuth):
        raise InputError(
            "--profile stands for the terrain and the direction; leave their options out"
        )
    settings = option.link_settings(frequency, None, tx_height, rx_height)
    try:
        gains = {"tx_gain_dbi": tx_gain, "rx_gain_dbi": tx_gain if sites else rx_gain}
        sender = _ground.site_fields(
            antenna,
            power_dbm=power,
            gain_dbi=tx_gain,
            azimuth_deg=azimuth,
            downtilt_deg=downtilt,
            cable_loss_db=cable_loss,
        )
        receiver = _ground.quantities(gain_dbi=rx_gain, cable_loss_db=rx_cable_loss)
        step = _ground.quantities(spacing_m=spacing)
        reading = {"encoding": encoding, "decimal": decimal}
        _scene.check_options(scene, scene_options, terrain=terrain, sites=sites, profile=profile)
        _scene.check_options(scene, None, spacing=spacing, fill=fill, clutter_file=clutter)
        found: Any
        if not scene:
            model = _ground.read_model(words, settings, out_of_range, scene=False, **gains)
        if not profile and not scene:
            land = _ground.open_terrain(
                terrain, crs, unit, fill, clutter, clutter_classes, clutter_fill
            )
        if scene:
            built = _scene.open_scene(scene, scene_options, crs=crs, unit=unit)
            radio = _scene.Radio(words, frequency, tx_height, rx_height, out_of_range)
            found, rows = _scene.link(built, radio, str(tx), str(rx), sender, receiver)
        elif sites:
            listed = _ground.read_sites(sites, columns, sender, **reading)
            rows = _link_rows.among(model, land, listed, **step)
        elif profile:
            found = _link_rows.from_file(model, profile, sender, receiver, **reading)
        else:
            model, (start,) = _stations.transmitters(model, [str(tx)], "--tx", sender)
            end = _stations.receiver(model, str(rx), receiver)
            found = terrain_link(model, land, start, end, **step)
    except InputError as error:
        raise _ground.in_options(error) from None
    if not sites and not scene:
        rows = [_link_rows.row_of(found, located=not profile)]
    if sensitivity:
        _link_rows.add_margins(rows, **_ground.quantities(sensitivity_dbm=sensitivity))
    if plot:
        from propcore.report import plot_link

        plot_link(found, plot)
        print(f"wrote {plot}", file=sys.stderr)
    if output:
        with atomic_write(output) as file:
            _link_rows.write(file, rows, form or Format.TABLE, listed=bool(sites))
        print(f"wrote {output}", file=sys.stderr)
    else:
        _link_rows.write(sys.stdout, rows, form or Format.TABLE, listed=bool(sites))
