"""``propcore run`` and ``propcore sweep``."""

import sys
import time
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from propcore._errors import InputError, MissingExtraError
from propcore.cli._folder import progress_bar, staged

if TYPE_CHECKING:
    from propcore.study import Study, StudyResult

_CHECKPOINT_FILE, _SAMPLES_FILE, _GEOTIFF_FILE = "checkpoint.npz", "samples.npy", "map.tif"
_PENDING_SAMPLES_FILE = "checkpoint-samples.npy"

Scenario = Annotated[Path, typer.Argument(help="The scenario, a TOML file.")]
Out = Annotated[Path, typer.Option("--out", "-o", help="The folder for the results.")]
Workers = Annotated[
    int, typer.Option(help="Threads to use; all cores by default.", show_default=False)
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
Report = Annotated[bool, typer.Option(help="Draw the pictures and the page.")]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in samples=1e7. Repeatable."),
]


def run(
    scenario: Scenario,
    out: Out,
    workers: Workers = -1,
    scheduler: Scheduler = None,
    changes: Changes = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on from the folder's checkpoint.")
    ] = False,
    samples: Annotated[
        bool, typer.Option("--raw-samples", help=f"Write every user to {_SAMPLES_FILE}.")
    ] = False,
    report: Report = True,
    resolution: Annotated[
        str | None, typer.Option(metavar="VALUE", help="The maps' pixel size, such as 50m.")
    ] = None,
) -> None:
    """Run a coverage study, and write its summary, maps and report."""
    from propcore.files import parse_quantity
    from propcore.report import _page
    from propcore.study import _map

    resolution_m = None if resolution is None else parse_quantity(resolution, "resolution_m")
    study = _load(scenario, changes)
    if report:
        _require_report()
        _map.plan_grid(study._compiled.network, resolution_m, None)
    out.mkdir(parents=True, exist_ok=True)
    checkpoint = out / _CHECKPOINT_FILE
    if resume != checkpoint.exists():
        _note(
            "there is no checkpoint yet, so the run starts afresh"
            if resume
            else "starting afresh; the unfinished run is kept as checkpoint.previous.npz"
        )
    first, started_s = list[int](), time.perf_counter()
    try:
        with progress_bar("Dropping users") as advance:

            def progress(done: int, total: int) -> None:
                first[:] = first or [done]
                advance(done, total)

            result = study.run(
                workers=workers,
                scheduler=scheduler,
                checkpoint=checkpoint,
                resume=resume,
                samples_file=out / _PENDING_SAMPLES_FILE if samples else None,
                progress=progress,
            )
        elapsed_s = time.perf_counter() - started_s
        # What an earlier run left and this one does not write would pass for part of it.
        stale = [_page.PAGE_FILE, *_page.PICTURE_FILES, _GEOTIFF_FILE, _SAMPLES_FILE]
        moves = {_PENDING_SAMPLES_FILE: _SAMPLES_FILE} if samples else {}
        with staged(out, stale, moves) as stage:
            result.save(stage)
            if report:
                _write_pictures(study, result, stage, resolution_m, workers)
    except KeyboardInterrupt:
        _note("stopped; --resume goes on from here" if checkpoint.exists() else "stopped")
        raise
    checkpoint.unlink()
    _print_result(result, (1 - first[0] / result.samples) * result.links, elapsed_s)
    print(f"Wrote {out / (_page.PAGE_FILE if report else 'summary.json')}")


def sweep(
    scenario: Scenario,
    key: Annotated[str, typer.Argument(help="What to vary, such as sites.downtilt_deg.")],
    values: Annotated[str, typer.Argument(help="Its values, such as 0,4,8 or 700MHz,2GHz.")],
    out: Out,
    workers: Workers = -1,
    scheduler: Scheduler = None,
    changes: Changes = None,
    report: Report = True,
) -> None:
    """Run a study at several values of one key, with the same random numbers."""
    from propcore.report import plot_sweep

    study = _load(scenario, changes)
    listed = _typed(f"[{values}]")
    if not isinstance(listed, list):
        listed = [_typed(text) for text in values.split(",")]
    if report:
        _require_report()
    out.mkdir(parents=True, exist_ok=True)
    with progress_bar("Dropping users") as advance:
        swept = study.sweep(key, listed, workers=workers, scheduler=scheduler, progress=advance)
    with staged(out, ["sweep.png"]) as stage:
        swept.to_csv(stage / "sweep.csv")
        if report:
            plot_sweep(swept, stage / "sweep.png")
    width = max(len(key), *(len(str(value)) for value in swept.values))
    print(f"{key:>{width}}  coverage %    95 % interval  median SINR dB")
    for value, result in zip(swept.values, swept.results, strict=True):
        probability, (low, high) = result.coverage
        print(
            f"{value!s:>{width}}  {100 * probability:10.2f}  {100 * low:6.2f} to {100 * high:<6.2f}"
            f" {result.percentile('sinr_db', 50):14.2f}"
        )
    print(f"Wrote {out / 'sweep.csv'}{' and sweep.png' if report else ''}")


def _load(scenario: Path, changes: list[str] | None) -> "Study":
    from propcore.study import Study

    pairs = [change.partition("=") for change in changes or []]
    for key, equals, _ in pairs:
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not {key!r}")
    return Study.load(scenario, {key.strip(): _typed(text) for key, _, text in pairs})


def _typed(text: str) -> Any:
    """Return a value as TOML would read it, or else as text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text.strip()


def _require_report() -> None:
    from propcore.report._page import require_extra

    try:
        require_extra()
    except MissingExtraError as error:
        raise MissingExtraError(f"{error}, or pass --no-report") from None


def _write_pictures(
    study: "Study", result: "StudyResult", folder: Path, resolution_m: float | None, workers: int
) -> None:
    from propcore.report import write_study_report

    try:
        coverage_map = study.map(resolution_m=resolution_m, workers=workers)
    except InputError as error:
        # The run itself is sound, and may have taken hours.
        _note(f"no maps: {error}")
        coverage_map = None
    write_study_report(result, folder, coverage_map)
    if coverage_map and coverage_map.crs:
        try:
            coverage_map.to_geotiff(folder / _GEOTIFF_FILE)
        except MissingExtraError as error:
            _note(str(error))


def _print_result(result: "StudyResult", links: float, elapsed_s: float) -> None:
    from propcore.report._page import conditions_text, estimate_texts

    summary = result.summary
    for note in summary["notes"]:
        _note(note)
    if summary.get("precision_reached") is False:
        _note("the samples ran out before the requested precision was reached")
    if conditions := conditions_text(summary["scenario"]):
        print(
            "Coverage  {} (95 % interval {}), with {}".format(
                *estimate_texts(result.coverage), conditions
            )
        )
    if result.uplink_coverage:
        print("Uplink    {} (95 % interval {})".format(*estimate_texts(result.uplink_coverage)))
    for label, name, unit in ("SINR", "sinr_db", "dB"), ("Power", "power_dbm", "dBm"):
        levels = " / ".join(f"{result.percentile(name, percent):.1f}" for percent in (5, 50, 95))
        print(f"{label:<9} {levels} {unit} at 5 / 50 / 95 % of users")
    print(
        f"{result.samples:,} users and {result.links:,} links in {elapsed_s:.2f} s "
        f"({links / elapsed_s / 1e6:,.1f} million links a second)"
    )


def _note(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)
