"""Fill in a page. All pages share one style sheet, and users' text is escaped."""

import base64
import importlib.resources
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from propcore._errors import import_extra
from propcore.files import atomic_write
from propcore.report._style import save_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PAGE_FILE = "report.html"


def require_extra() -> Any:
    """Return Jinja2, or say that the report's packages are missing."""
    import_extra("matplotlib", "report", "A report")
    return import_extra("jinja2", "report", "A report")


def write_page(
    template: str,
    folder: Path,
    figures: Mapping[str, "Figure"],
    filters: Mapping[str, Callable[..., str]],
    /,
    **values: Any,
) -> Path:
    """Write the figures, and a page that holds them as ``pictures``; return its path."""
    jinja2, files = require_extra(), importlib.resources.files(__package__)
    folder.mkdir(parents=True, exist_ok=True)
    pictures = {}
    for name, figure in figures.items():
        save_figure(figure, folder / f"{name}.png")
        pictures[name] = base64.b64encode((folder / f"{name}.png").read_bytes()).decode()
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: files.joinpath(name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"number": _number, "percent": _percent, **filters}
    page = environment.get_template(template).render(pictures=pictures, **values)
    with atomic_write(folder / PAGE_FILE) as file:
        file.write(page)
    return folder / PAGE_FILE


def _number(value: float | None, digits: int = 1) -> str:
    if value is None:
        return "–"
    return f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−").replace("inf", "∞")


def _percent(share: float | None, digits: int = 1) -> str:
    return "–" if share is None else f"{100 * share:.{digits}f} %"
