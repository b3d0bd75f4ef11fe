"""Arcs that are written whole in one cell."""

import re
from itertools import pairwise

from cpload.base.errors import InputError, show
from cpload.formats.tables.cells.names import Names
from cpload.formats.tables.cells.sheet import Cell, Figure, Row, Sheet, shown
from cpload.formats.tables.roles.content import is_nothing
from cpload.formats.tables.roles.ticks import Arc

_ARROW = re.compile(r"\s*(?:-+>|=>|[→⇒➔>≺<]|\sbefore\s|\sprecedes\s)\s*")
_JOINTS = (_ARROW, *map(re.compile, (r"\s*[,;|]\s*", r"\s+[-–]\s+", r"\s*[-–:/]\s*", r"\s+")))
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")


def pairs_under(
    known: Names, rows: list[Row], columns: list[int], blamed: Sheet | None = None
) -> list[Arc] | None:
    arcs: list[Arc] = []
    for row, column in ((row, c) for row in rows for c in columns if not is_nothing(row.at(c))):
        if pairs := pairs_in(known, row.at(column)):
            arcs += [(row.number, *pair) for pair in pairs]
        elif blamed:
            problem = f"{show(shown(row.at(column)))} is not a pair of the routing's operations"
            raise InputError(
                problem, "Format the cell as Text, and write as in: 3; 5", blamed.place(row, column)
            )
        else:
            return None
    return arcs


def pairs_in(known: Names, cell: Cell) -> list[tuple[str, str]]:
    """3;5 or A -> B -> C, or several such: (1,2) (1,3) or 1-2; 1-3."""
    text = "" if isinstance(cell, Figure) else shown(cell)
    for pieces in (
        [text],
        _BRACKETED.findall(text),
        re.split(r"[;\n]", text),
        text.split(","),
        text.split(),
    ):
        chains = [_chain(known, piece.strip()) for piece in pieces if piece.strip()]
        if chains and all(chains):
            return [pair for chain in chains for pair in pairwise(chain)]
    return []


def _chain(known: Names, text: str) -> list[str]:
    for joint in _JOINTS:
        names = [known.find(piece.strip("'\" ")) or "" for piece in joint.split(text)]
        if all(names) and (len(names) == 2 or (len(names) > 2 and joint is _ARROW)):
            return names
    return []
