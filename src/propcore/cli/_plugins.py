"""``propcore plugins``: who provides what, and what failed."""

import textwrap

import typer


def plugins() -> None:
    """List the installed plugins, their models and antennas, and what failed to load and why."""
    from propcore.registry._loader import REGISTRY

    for plugin, faults in REGISTRY.survey():
        typer.echo(str(plugin))
        for kind, names in plugin.provides.items():
            if names:
                text = f"{kind}s: {', '.join(sorted(names))}"
                typer.echo(textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="    "))
        for fault in faults:
            typer.echo(f"  failed: {fault}")
