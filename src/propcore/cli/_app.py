"""The list of commands. Their modules import heavy packages only when a command runs."""

from typing import Annotated

import typer

import propcore
from propcore.cli import (
    _antenna,
    _config,
    _data,
    _fit,
    _link,
    _loss,
    _map,
    _models,
    _new_plugin,
    _plugins,
    _run,
)

# Without markup, "[coverage]" in a help text stays as written, and --help does not wait for rich.
app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from propcore.native import ISA, SUPPORTED_ISAS

        print(f"propcore {propcore.__version__}")
        print(f"CPU variant: {ISA} (supported here: {', '.join(SUPPORTED_ISAS)})")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Show the version and the CPU variant in use.",
        ),
    ] = False,
) -> None:
    """Radio propagation loss, and Monte Carlo coverage studies."""
    # A bad PROPCORE_ISA should be reported as itself, not as a failure of every plugin.
    import propcore.native  # noqa: F401


# These two take the options of any model, which are known only once it is named.
_OPEN_ENDED = {"ignore_unknown_options": True}

app.command("models")(_models.models)
app.command("info")(_models.info)
app.command("loss", context_settings=_OPEN_ENDED)(_loss.loss)
app.command("compare", context_settings=_OPEN_ENDED)(_loss.compare)
app.command("link", context_settings=_OPEN_ENDED)(_link.link)
app.command("map", context_settings=_OPEN_ENDED)(_map.map_command)
app.command("run")(_run.run)
app.command("sweep", context_settings=_OPEN_ENDED)(_run.sweep)
app.command("fit")(_fit.fit)
app.command("antenna")(_antenna.antenna)
app.add_typer(_data.app, name="data")
app.command("plugins")(_plugins.plugins)
app.command("new-plugin")(_new_plugin.new_plugin)
app.command("config")(_config.config)
