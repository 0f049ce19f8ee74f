"""Write docs/models.md from the declarations of the built-in models."""

import itertools
import re
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path

import propcore as pc
from propcore.cli._models import family_order
from propcore.cli._sheet import DIFFERENCE_HEADER, PARAMETER_HEADER, describe, spans_text
from propcore.files import atomic_write

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "models.md"
COMMAND = "python tools/model_reference.py"

INTRODUCTION = f"""\
<!-- Generated from the models' declarations. To update it, run: {COMMAND} -->
# Model reference

`propcore info NAME` prints the same facts. [Choosing a model](choosing.md) says where to start, and
[Conventions](conventions.md) what holds for every model.

- Parameters are given in the unit that their name ends with, whatever unit is shown here.
- A blank range means that none is published. A limit is a rule that involves more than one range.
- A `derived` default follows from other parameters. The loss does not need an `optional` one.
- In formulas log is to base 10, and hb and hm are the heights of the base (`tx`) and the user
  (`rx`) in metres. Distance and frequency have the units of the publication.
- "Source" says where a model comes from, not that the original was read. "Checked against" names
  the outside values that the tests hold it to, and "Unconfirmed" what lacks a second source.
"""


def text(plain: str) -> str:
    """Keep Markdown from reading a formula's signs as markup. Code spans stay as they are."""
    pieces = " ".join(plain.split()).split("`")
    pieces[::2] = [re.sub(r"([*<\\]|(?<!\w)_|\](?=\())", r"\\\1", piece) for piece in pieces[::2]]
    return "`".join(pieces)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |" for line in lines)


def section(name: str) -> list[str]:
    sheet = describe(pc.model(name))

    def cells(row: Sequence[str]) -> list[str]:
        first = f"`{row[0]}`" if any(row[0] == other[0] for other in sheet.parameters) else row[0]
        return [first, *map(text, row[1:])]

    blocks = [f"### {name}", text(sheet.summary), *map(text, sheet.remarks.split("\n\n"))]
    blocks.append("\n".join(f"- **{label}:** {text(fact)}" for label, fact in sheet.facts))
    blocks.append(table(PARAMETER_HEADER, map(cells, sheet.parameters)))
    if sheet.differences:
        blocks.append(table(DIFFERENCE_HEADER, map(cells, sheet.differences)))
    return [block for block in blocks if block]


def page() -> str:
    """Return the page. Other plugins that happen to be installed do not change it."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    families = list(project["entry-points"]["propcore"])
    infos = sorted((i for i in pc.models().values() if i.family in families), key=family_order)
    index = [[f"[`{i.name}`](#{i.name})", i.family, spans_text(i), text(i.summary)] for i in infos]
    blocks = [INTRODUCTION.strip(), table(["model", "family", "widest range", "what it is"], index)]
    for family, members in itertools.groupby(infos, lambda info: info.family):
        blocks.append(f"## {family.capitalize()} models")
        blocks += [block for info in members for block in section(info.name)]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    with atomic_write(PAGE) as file:
        file.write(page())
