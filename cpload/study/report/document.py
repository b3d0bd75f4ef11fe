"""A report of finished text, and its forms for the console, a page and Markdown."""

import re
from collections.abc import Iterable, Sequence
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


@dataclass(frozen=True)
class Report:
    """`lead` holds the conditions and the warnings, and `details` the tables that `tables` sum up."""

    title: str
    lead: Sequence[str]
    tables: Sequence[Table]
    details: Sequence[Table] = ()
    verdict: str = ""

    def print(self, console: Console) -> None:
        for table in (*self.details, *self.tables):
            _print_table(console, table)
        for line in self.lead:
            console.print(plain(line))
        if self.verdict:
            console.print(plain(f"Verdict: {self.verdict}", "bold"), soft_wrap=True)

    def html(self, charts: Iterable[page.Markup]) -> str:
        box = page.tag("p", page.tag("b", "Verdict"), page.tag("span", self.verdict), class_="verdict fair")
        lead = [*map(page.caption, self.lead), box if self.verdict else None]
        return page.page(self.title, lead, map(html_table, self.tables), charts)

    def markdown(self) -> str:
        blocks = [f"# {self.title}", *map(_escaped, [*self.lead, self.verdict])]
        for table in (*self.tables, *self.details):
            header, *rows = (f"| {' | '.join(map(_escaped, row))} |" for row in (table.header, *table.rows))
            grid = "\n".join([header, "|---|" + "--:|" * (len(table.header) - 1), *rows])
            blocks += [f"### {_escaped(table.title)}", _escaped(table.lead), grid, _escaped(table.note)]
        return "\n\n".join(filter(None, blocks)) + "\n"


def _print_table(console: Console, table: Table) -> None:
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


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|&]|<(?=[A-Za-z/!?])", r"\\\g<0>", clean(text))


def figure(value: float | None, decimals: int) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"


def p_value(p: float | None) -> str:
    return "<0.001" if p is not None and p < 0.001 else figure(p, 3)
