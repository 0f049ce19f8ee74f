"""``propcore antenna``."""

import sys
from typing import Annotated

import typer

from propcore.cli import _options as option


def antenna(
    pattern: Annotated[
        str,
        typer.Argument(
            metavar="FILE", help="An MSI/Planet, Radio Mobile or SPLAT! file, or an antenna's name."
        ),
    ],
    plot: option.Plot = None,
) -> None:
    """Describe an antenna pattern, and draw its horizontal and vertical cuts.

    Without --plot, the picture is NAME-pattern.png in the current folder. FILE@GAIN gives the peak
    gain of a format that has none.

    \b
    propcore antenna panel.msi
    propcore antenna yagi.ant@9dBd --plot yagi.svg
    """
    import re
    from pathlib import Path

    from propcore.antenna import _relative, load_antenna
    from propcore.antenna._antenna import split_gain
    from propcore.antenna._beam import beam_of
    from propcore.antenna._msi import is_msi
    from propcore.cli._text import table
    from propcore.report import plot_antenna

    file, gain_dbi = split_gain(pattern)
    relative = gain_dbi is None and Path(file).suffix.lower() in _relative.SUFFIXES
    relative = relative and not is_msi(Path(file))
    found = load_antenna(pattern, peak_gain_dbi=0.0 if relative else None)
    beam = beam_of(found)
    rows = [["Name", found.name]]
    if found.frequency_hz:
        rows.append(["Frequency", f"{found.frequency_hz / 1e6:g} MHz"])
    if relative:
        rows.append(["Peak gain", f"not in the file; to use it, write {Path(file).name}@GAINdBi"])
    else:
        rows.append(["Peak gain", f"{found.peak_gain_dbi:z.2f} dBi"])
    if (short_db := found.peak_gain_dbi - beam.gain_dbi) > 0.05:
        rows.append(["Strongest direction", f"{short_db:.2f} dB below the peak gain"])
    widths = (beam.horizontal_width_deg, beam.vertical_width_deg)
    across, upright = ("no -3 dB points" if w is None else f"{w:.1f} deg" for w in widths)
    rows += [
        ["Beam azimuth", f"{beam.azimuth_deg:z.1f} deg"],
        ["Beam downtilt", f"{-beam.elevation_deg:z.1f} deg"],
        ["Horizontal width", across],
        ["Vertical width", upright],
        ["Front to back", f"{beam.front_to_back_db:z.1f} dB"],
    ]
    sys.stdout.write(table(None, rows))
    plot = plot or Path(re.sub(r"[^\w.-]", "_", Path(file).stem) + "-pattern.png")
    plot_antenna(found, plot, relative=relative)
    print(f"wrote {plot}", file=sys.stderr)
