"""Lay out text for a terminal. Nothing that passes through here is read as markup."""

import sys
from collections.abc import Collection, Iterable, Sequence

_WIDTH_IN_FILES = 160


def table(
    header: Sequence[str] | None,
    rows: Iterable[Sequence[str]],
    *,
    prose: Collection[int] = (),
    for_file: bool = False,
) -> str:
    """Return a table. Only the `prose` columns wrap, so no number or name is ever cut."""
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Column, Table

    on_screen = sys.stdout.isatty() and not for_file
    console = Console(markup=False, emoji=False, highlight=False, force_terminal=on_screen)
    cells = [list(row) for row in rows]
    titles = header or [""] * len(cells[0])
    least = [
        max(
            (cell_len(piece) for row in (titles, *cells) for piece in _pieces(row[k], k in prose)),
            default=0,
        )
        for k in range(len(titles))
    ]
    room = sum(max(n, 16) if k in prose else n for k, n in enumerate(least)) + 2 * len(least) - 2
    console.width = max(console.width if on_screen else _WIDTH_IN_FILES, room)
    columns = [
        Column(title, no_wrap=k not in prose, overflow="fold") for k, title in enumerate(titles)
    ]
    layout = Table(*columns, box=None, pad_edge=False, show_header=header is not None)
    for row in cells:
        layout.add_row(*row)
    with console.capture() as captured:
        console.print(layout)
    return "".join(f"{line.rstrip()}\n" for line in captured.get().splitlines())


def _pieces(cell: str, wraps: bool) -> list[str]:
    return cell.split() if wraps else cell.splitlines()
