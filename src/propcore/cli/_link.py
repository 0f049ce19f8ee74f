"""``propcore link``."""

import sys
from pathlib import Path
from typing import Annotated, Any

from propcore._errors import InputError
from propcore.cli import _options as option
from propcore.cli._ground_options import Shared, Words, text, with_shared
from propcore.cli._loss import _destinations
from propcore.cli._options import Format


@with_shared
def link(
    shared: Shared,
    words: Words,
    tx: Annotated[str | None, text("--tx", "LAT,LON", "The transmitter, or a .qth file.")] = None,
    rx: Annotated[str | None, text("--rx", "LAT,LON", "The receiver, or a .qth file.")] = None,
    profile: Annotated[
        Path | None, text("--profile", "FILE", "A CSV or ITU-R profile, in place of the terrain.")
    ] = None,
    rx_gain: Annotated[str | None, text("--rx-gain", "VALUE", "Such as 2dBi.")] = None,
    rx_cable_loss: Annotated[str | None, text("--rx-cable-loss", "VALUE", "Such as 1dB.")] = None,
    sensitivity: Annotated[
        str | None, text("--sensitivity", "VALUE", "For the margin, such as -100dBm.")
    ] = None,
    form: option.RowFormat = None,
    output: option.Output = None,
    plot: option.Plot = None,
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

    sites = shared.sites
    if [bool(tx or rx), bool(sites), bool(profile)].count(True) != 1 or bool(tx) != bool(rx):
        raise InputError("give --tx and --rx, or --sites, or --profile")
    form, output, plot = _destinations(form, output, plot)
    if sites and (plot or rx_gain or rx_cable_loss):
        raise InputError(
            "a picture, --rx-gain and --rx-cable-loss are for one link; "
            "the sites of a list receive with their own antennas and cables"
        )
    if shared.scene and not tx:
        raise InputError(f"--{'sites' if sites else 'profile'} does not go with --scene")
    if profile:
        shared.refuse_terrain("--profile", "crs", "unit", "azimuth")
    model = _ground.read_model(words, shared, shared.tx_gain if sites else rx_gain)
    sender = _ground.site_fields(shared)
    receiver = _ground.quantities(gain_dbi=rx_gain, cable_loss_db=rx_cable_loss)
    step = _ground.quantities(spacing_m=shared.spacing)
    found: Any
    if shared.scene:
        scene = _scene.open_scene(shared.scene, shared)
        found, row = _scene.link(model, scene, shared, (str(tx), str(rx)), sender, receiver)
        rows = [row]
    elif profile:
        reading = {"encoding": shared.encoding, "decimal": shared.decimal}
        found = _link_rows.from_file(model, profile, sender, receiver, **reading)
        rows = [_link_rows.row_of(found, located=False)]
    elif sites:
        terrain = _ground.open_terrain(shared)
        rows = _link_rows.among(model, terrain, _ground.read_sites(sites, shared, sender), **step)
    else:
        terrain = _ground.open_terrain(shared)
        model, (start,) = _stations.transmitters(model, [str(tx)], "--tx", sender)
        end = _stations.receiver(model, str(rx), receiver)
        found = terrain_link(model, terrain, start, end, **step)
        rows = [_link_rows.row_of(found)]
    # A model that takes the gain, as P.452 does, has a use for it with no budget.
    idle = rx_cable_loss or (rx_gain and "rx_gain_dbi" not in model.parameters)
    if idle and "power_dbm" not in rows[0]:
        raise InputError("--rx-gain and --rx-cable-loss need --power")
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
