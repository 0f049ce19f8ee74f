"""``propcore fit``."""

import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from propcore._errors import InputError
from propcore.cli import _options as option
from propcore.cli._folder import staged
from propcore.cli._ground_options import text

if TYPE_CHECKING:
    from propcore.core import Model

_Text = str | None
_Texts = list[str] | None
_KEYWORDS = "not_heard|sensitivity_dbm|max_loss_db|tx_power_dbm|grid_m|block_m"


def fit(
    file: Annotated[Path, typer.Argument(help="The measurements, a table.")],
    words: Annotated[
        _Texts,
        typer.Argument(metavar="[MODEL]...", help="Models to tune; all that apply by default."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="The folder for the model and the report.")
    ] = None,
    frequency: option.Frequency = None,
    tx_height: option.TxHeight = None,
    rx_height: option.RxHeight = None,
    free: Annotated[_Texts, text("--free", "NAMES", "Fit these, not an offset and slope.")] = None,
    sites: Annotated[Path | None, text("--sites", "FILE", "The site list.")] = None,
    column: Annotated[_Texts, text("--column", "FIELD=HEADER", "Name a column.")] = None,
    site_column: Annotated[
        _Texts, text("--site-column", "FIELD=HEADER", "Name a column of the site list.")
    ] = None,
    header: Annotated[_Text, text("--header", "A,B,...", "For a file that has none.")] = None,
    where: Annotated[_Texts, text("--where", "HEADER=CELL", "Use only these rows.")] = None,
    grid: Annotated[_Text, text("--grid", "VALUE", "The step, if positions are in steps.")] = None,
    encoding: Annotated[_Text, text("--encoding", "NAME", "The measurements' encoding.")] = None,
    decimal: Annotated[_Text, text("--decimal", "MARK", "Their decimal mark, . or ,")] = None,
    tx_power: Annotated[
        _Text, text("--tx-power", "VALUE", "With both antennas' gains, such as 43dBm.")
    ] = None,
    sensitivity: Annotated[
        _Text, text("--sensitivity", "VALUE", "Censor the powers from this down.")
    ] = None,
    max_loss: Annotated[
        _Text, text("--max-loss", "VALUE", "Censor the losses from this up.")
    ] = None,
    not_heard: Annotated[
        _Texts, text("--not-heard", "CELL", "What marks a censored reading, such as NP.")
    ] = None,
    robust: Annotated[bool, typer.Option("--robust", help="Resist outliers.")] = False,
    block: Annotated[_Text, text("--block", "VALUE", "The side of the folds' squares.")] = None,
    folds: Annotated[int, text("--folds", "N", "How many; 0 for errors in sample.")] = 5,
    krige: Annotated[bool, typer.Option("--krige", help="Map the residuals by kriging.")] = False,
    report: Annotated[bool, typer.Option(help="Draw the pictures and the page.")] = True,
) -> None:
    """Tune models to measurements, rank them, and save the best.

    Give a model's parameters after a colon, as in okumura_hata:environment=open.
    """
    from propcore.calibration import rank, read_measurements
    from propcore.cli import _fit_results, _words
    from propcore.files import parse_quantity
    from propcore.report._html import require_extra

    def quantity(typed: _Text, name: str) -> float | None:
        return None if typed is None else parse_quantity(typed, name)

    if out and report:
        require_extra()
    models = _models(words or [])
    link = option.link_settings(frequency, None, tx_height, rx_height)
    shared = _words.full_names(link, [name for name, _ in link], "fit")
    inputs: dict[str, Any] = {name: quantity(str(typed), name) for name, typed in shared.items()}
    names = _free_names(free, models) if free else None
    options = {"robust": robust, "folds": folds, "block_m": quantity(block, "block_m")}
    amounts: dict[str, Any] = {
        "tx_power_dbm": quantity(tx_power, "tx_power_dbm"),
        "sensitivity_dbm": quantity(sensitivity, "sensitivity_dbm"),
        "max_loss_db": quantity(max_loss, "max_loss_db"),
        "grid_m": quantity(grid, "grid_m"),
    }
    try:
        found = read_measurements(
            file,
            _pairs(column, "--column"),
            sites=sites,
            site_columns=_pairs(site_column, "--site-column"),
            not_heard=not_heard or (),
            where=_pairs(where, "--where"),
            header=None if header is None else [name.strip() for name in header.split(",")],
            encoding=encoding,
            decimal=decimal,
            **amounts,
            **inputs,
        )
        faults = [fault._replace(problem=_in_options(fault.problem)) for fault in found.faults]
        found = found._replace(faults=faults)
        for fault in faults:
            print(f"warning: {fault}", file=sys.stderr)
        if krige and (found.positions_m is None or not folds):
            raise InputError("--krige needs the positions of the readings, and folds")
        ranking = rank(found, models, names, **options)
    except InputError as error:
        raise InputError(_in_options(str(error))) from None
    _fit_results.show(found, ranking, krige=krige, hint=not models)
    if out:
        out.mkdir(parents=True, exist_ok=True)
        with staged(out, _fit_results.FILES) as stage:
            _fit_results.write(found, ranking, stage, krige=krige, report=report)
        print(f"Wrote {out / 'model.json'}" + (f" and {out / 'report.html'}" if report else ""))


def _models(words: list[str]) -> "list[Model]":
    from propcore.cli._words import read_sum, split_words

    named, settings = split_words(words)
    for name, _ in settings:
        raise InputError(f"give {name} after its model and a colon, as in MODEL:{name}=VALUE")
    sums = ([term.model.bind(**term.values) for term in read_sum(name)] for name in named)
    return [sum(others, first) for first, *others in sums]


def _free_names(free: list[str], models: "list[Model]") -> list[str]:
    from propcore.calibration._links import LINE
    from propcore.cli._words import full_names

    if not models:
        raise InputError("--free names the parameters of a model, so name the model too")
    known = dict.fromkeys([*(name for model in models for name in model.info.parameters), *LINE])
    typed = [name.strip() for names in free for name in names.split(",")]
    return list(full_names([(name, "") for name in typed], known, models[0].name))


def _pairs(texts: _Texts, flag: str) -> dict[str, str]:
    pairs = {}
    for item in texts or ():
        name, equals, value = item.partition("=")
        if not equals or name in pairs:
            raise InputError(f"{flag} takes NAME=VALUE, once for each name, not {item!r}")
        pairs[name] = value
    return pairs


def _in_options(message: str) -> str:
    """Let advice that names a Python keyword name the command's option."""
    message = re.sub(
        r'(site_)?columns=\{"(\w+)": "(.*?)"\}',
        lambda match: f"--{'site-' if match[1] else ''}column '{match[2]}={match[3]}'",
        message.removeprefix("fit: "),
    )
    message = message.replace("; add a first row that", "; give --header, or a first row that")
    return re.sub(
        rf"(?<!')\b({_KEYWORDS})\b",
        lambda match: "--" + re.sub("_(dbm|db|m)$", "", match[1]).replace("_", "-"),
        message,
    )
