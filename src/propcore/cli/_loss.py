"""``propcore loss`` and ``propcore compare``."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from propcore._errors import InputError
from propcore.cli import _options as option
from propcore.cli._options import Format

_FORMATS = {".csv": Format.CSV, ".json": Format.JSON, ".txt": Format.TABLE}
_TABLE_POINTS, _PLOT_POINTS = 20, 500

_VALUES_HELP = """
Any parameter is an option by its name (--environment open, --frequency-hz 9e8, --los, --no-los) or
a word such as environment=open; 'propcore info MODEL' lists them. A number may be a list (1km,2km)
or a range (1km..20km). MODEL may be a sum (okumura_hata+p2109), and may carry parameters of its
own (tr38901:environment=uma,los=false). A model over terrain takes --profile FILE.
"""
_LOSS_HELP = f"""Compute a model's loss, as a table, CSV, JSON or a plot.
{_VALUES_HELP}
\b
propcore loss free_space --frequency 2.4GHz --distance 10m..1km
"""
_COMPARE_HELP = f"""Tabulate or plot several models for one link.

In a plot, each model is dashed outside its valid range.
{_VALUES_HELP}
\b
propcore compare free_space tr38901:environment=uma,los=false \\
    --frequency 3.5GHz --distance 10m..20km --plot compare.png
"""


def _command(*, compared: bool) -> Callable[..., None]:
    """Return either command; they differ only in how many models they take and name."""

    def command(
        words: Annotated[
            list[str], typer.Argument(metavar="MODEL", help="A name or a sum, then any parameters.")
        ],
        frequency: option.Frequency = None,
        distance: option.Distance = None,
        tx_height: option.TxHeight = None,
        rx_height: option.RxHeight = None,
        points: option.Points = None,
        linear: option.Linear = False,
        out_of_range: option.OutOfRange = "warn",
        form: option.RowFormat = None,
        output: option.Output = None,
        plot: option.Plot = None,
    ) -> None:
        from propcore.cli import _links, _results, _words
        from propcore.files import atomic_write

        models, settings = _words.split_words(words)
        if not models:
            raise InputError("name a model; 'propcore models' lists them")
        if len(models) > 1 and not compared:
            raise InputError(
                f"loss takes one model, not {' and '.join(models)}; compare takes more"
            )
        form, output, plot = _destinations(form, output, plot)
        links = _links.evaluate(
            models,
            option.link_settings(frequency, distance, tx_height, rx_height) + settings,
            points=points or (_TABLE_POINTS if form else _PLOT_POINTS),
            linear=linear,
            policy=out_of_range,
        )
        if plot:
            _results.draw(plot, links, linear=linear)
            print(f"wrote {plot}", file=sys.stderr)
        if form and output:
            with atomic_write(output) as file:
                _results.write_rows(file, links, form, compared=compared)
            print(f"wrote {output}", file=sys.stderr)
        elif form:
            _results.write_rows(sys.stdout, links, form, compared=compared)

    command.__doc__ = _COMPARE_HELP if compared else _LOSS_HELP
    return command


def _destinations(
    form: Format | None, output: Path | None, plot: Path | None
) -> tuple[Format | None, Path | None, Path | None]:
    """Return the format of the rows if any are wanted, their file, and the picture's."""
    if output is None or str(output) == "-":
        return form or (None if plot and not output else Format.TABLE), None, plot
    suffix = output.suffix.lower()
    if suffix in (".png", ".svg", ".pdf") and not plot:
        return form, None, output
    if not form and suffix not in _FORMATS:
        raise InputError(f"{output}: end the name with .csv, .json or .txt, or give --format")
    return form or _FORMATS[suffix], output, plot


loss, compare = _command(compared=False), _command(compared=True)
