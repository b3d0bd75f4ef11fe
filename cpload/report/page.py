"""The shell of every HTML page: one file, with no scripts and nothing to fetch.

Every `str` is escaped on its way in. Only `Markup`, which `tag` returns, passes as it is.
"""

import html
from collections.abc import Container, Iterable, Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path

from cpload import __version__
from cpload.report.text import clean

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


class Markup(str):
    """Text that is already HTML or SVG."""


def join(*content: object) -> Markup:
    """Text, markup, and lists or generators of them, in a row. None is left out."""
    return Markup("".join(map(_markup, content)))


@lru_cache(maxsize=4096)
def _escaped(text: str) -> str:
    return html.escape(clean(text))


def _markup(item: object) -> str:
    if type(item) is str:  # by far the most common
        return _escaped(item)
    if isinstance(item, str):
        return item if isinstance(item, Markup) else _escaped(item)
    if isinstance(item, (int, float)):
        return str(item)
    return "".join(map(_markup, item)) if isinstance(item, Iterable) else ""


def tag(name: str, /, *content: object, **attributes: object) -> Markup:
    """An element. Write `class_` for class and `text_anchor` for text-anchor; None is left out."""
    pairs = [f' {_key(key)}="{_attribute(value)}"' for key, value in attributes.items() if value is not None]
    return Markup(f"<{name}{''.join(pairs)}>{''.join(map(_markup, content))}</{name}>")


@cache
def _key(key: str) -> str:
    return key.rstrip("_").replace("_", "-")


def _attribute(value: object) -> str:
    return f"{round(value, 2):g}" if isinstance(value, float) else _escaped(str(value))


def section(title: str, *content: object, **attributes: object) -> Markup:
    return tag("section", tag("h2", title), content, **attributes)


def caption(*content: object) -> Markup:
    return tag("p", content, class_="caption")


def table(header: Sequence[object], rows: Iterable[Sequence[object]], numeric: Container[int] = ()) -> Markup:
    """`numeric` holds the indexes of the columns to align on the right."""

    def lines(kind: str, some: Iterable[Sequence[object]]) -> Markup:
        cells = (f'<{kind} class="n">' if i in numeric else f"<{kind}>" for i in range(len(header)))
        row = "<tr>" + "".join(f"{start}%s</{kind}>" for start in cells) + "</tr>"
        columns = map(_column, zip(*some, strict=True))
        return Markup("".join([row % each for each in zip(*columns, strict=True)]))

    return tag("table", tag("thead", lines("th", [header])), tag("tbody", lines("td", rows)))


def _column(cells: Sequence[object]) -> Sequence[object]:
    """The cells as markup. One look at all of a long column mostly shows that it needs no escaping."""
    if {str, int}.issuperset(map(type, cells)):
        whole = "".join(map(str, cells))
        if html.escape(clean(whole)) == whole:
            return cells
    return [*map(_markup, cells)]


def filled_table(
    columns: Mapping[str, Sequence[object]] | Sequence[tuple[str, Sequence[object]]],
    numeric: Container[object],
) -> Markup:
    """A table of those titled columns that hold anything. `numeric` has titles or indexes."""
    pairs = columns.items() if isinstance(columns, Mapping) else columns
    used = [(n, title, cells) for n, (title, cells) in enumerate(pairs) if any(cells)]
    right = {i for i, (n, title, _) in enumerate(used) if n in numeric or title in numeric}
    rows = zip(*(cells for *_, cells in used), strict=True)
    return table([title for _, title, _ in used], rows, right)


def page(title: str, *body: object) -> str:
    """A whole document, with `title` as its heading."""
    style = Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
    head = Markup(
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}"><link rel="icon" href="data:,">'
    )
    content = tag("main", tag("h1", title), body, tag("footer", f"Made by cpload {__version__}"))
    halves = tag("head", head, tag("title", title), tag("style", style)), tag("body", content)
    return f"<!DOCTYPE html>\n{tag('html', halves, lang='en')}\n"
