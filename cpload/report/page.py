"""The shell of every HTML page: one file, with no scripts and nothing to fetch.

Every `str` is escaped on its way in. Only `Markup`, which `tag` returns, passes as it is.
"""

import html
from collections.abc import Container, Iterable, Sequence
from pathlib import Path

from cpload import __version__
from cpload.report.text import clean

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


class Markup(str):
    """Text that is already HTML or SVG."""


def join(*content: object) -> Markup:
    """Text, markup, and lists or generators of them, in a row. None is left out."""
    return Markup("".join(map(_markup, content)))


def _markup(item: object) -> str:
    if isinstance(item, Markup):
        return item
    if isinstance(item, str | int | float):
        return html.escape(clean(item))
    return "".join(map(_markup, item)) if isinstance(item, Iterable) else ""


def tag(name: str, /, *content: object, **attributes: object) -> Markup:
    """An element. Write `class_` for class and `text_anchor` for text-anchor; None is left out."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_attribute(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{pairs}>{_markup(content)}</{name}>")


def _attribute(value: object) -> str:
    return f"{round(value, 2):g}" if isinstance(value, float) else html.escape(clean(value))


def section(title: str, *content: object, **attributes: object) -> Markup:
    return tag("section", tag("h2", title), content, **attributes)


def caption(*content: object) -> Markup:
    return tag("p", content, class_="caption")


def table(header: Sequence[object], rows: Iterable[Sequence[object]], numeric: Container[int] = ()) -> Markup:
    """`numeric` holds the indexes of the columns to align on the right."""

    def row(cells: Sequence[object], kind: str) -> Markup:
        tags = (tag(kind, cell, class_="n" if i in numeric else None) for i, cell in enumerate(cells))
        return tag("tr", tags)

    return tag("table", tag("thead", row(header, "th")), tag("tbody", (row(cells, "td") for cells in rows)))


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
