"""A table of finished text, and its forms for the console, a page and Markdown."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console

from cpload.report import page
from cpload.report.text import clean, plain


@dataclass(frozen=True)
class Table:
    """The first column holds names, and the others figures."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    lead: str = ""


def print_table(console: Console, table: Table) -> None:
    """No figure is ever cut or wrapped: the columns close up, and then run past the edge."""
    lines = [[clean(cell) for cell in line] for line in (table.header, *table.rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    space = "  " if sum(widths) + 2 * (len(widths) - 1) <= console.width else " "
    console.print(plain(table.title, "bold"))
    if table.lead:
        console.print(plain(table.lead))
    for number, (name, *figures) in enumerate(lines):
        cells = [name + " " * (widths[0] - cell_len(name)), *map(str.rjust, figures, widths[1:])]
        console.print(plain(space.join(cells).rstrip(), "" if number else "underline"), soft_wrap=True)
    if table.note:
        console.print(plain(table.note, "dim"))
    console.print()


def html_table(table: Table, heading: str = "h2") -> page.Markup:
    return page.join(
        page.tag(heading, table.title),
        page.caption(table.lead) if table.lead else None,
        page.table(table.header, table.rows, range(1, len(table.header))),
        page.caption(table.note) if table.note else None,
    )


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|&]|<(?=[A-Za-z/!?])", r"\\\g<0>", clean(text))


def markdown_table(table: Table) -> str:
    def row(cells: Sequence[str]) -> str:
        return "| " + " | ".join(map(markdown_text, cells)) + " |"

    rule = "|---|" + "--:|" * (len(table.header) - 1)
    grid = "\n".join([row(table.header), rule, *map(row, table.rows)])
    return "\n\n".join(
        filter(
            None,
            [f"### {markdown_text(table.title)}", markdown_text(table.lead), grid, markdown_text(table.note)],
        )
    )


def figure(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"


def p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else figure(p, 3)
