"""Find a sheet's header row, and match its headers to roles: as --columns chooses, else by their words."""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping

from cpload.base.errors import InputError, show, suggest
from cpload.formats.tables.cells.headers import Header, header, is_known, key_of
from cpload.formats.tables.cells.sheet import Cell, Figure, Row, Sheet, check_size, shown
from cpload.formats.tables.roles.table import Columns, Table

HEADER_WITHIN = 100  # rows that are not empty

Option = str | Mapping[str, str] | None  # --columns, as typed or from Python
Chosen = dict[str, list[str]]
"""The headers that --columns gives each role."""


def find_table(sheet: Sheet, match: Callable[[list[Header]], Columns], *required: str) -> Table | None:
    """The table under the row that `match` finds most roles in, before the data begin."""
    best, start = None, 0
    for index, row in enumerate(sheet.rows[:HEADER_WITHIN]):
        if best and (index > start + 3 or any(map(_is_number, row.cells))):
            break
        headers = [header(shown(cell)) for cell in row.cells[:1000]]
        columns = match(headers)
        if columns.keys() >= set(required) and (best is None or len(columns) > len(best.columns)):
            best, start = Table(sheet, row, headers, columns), index
    if best:
        check_size(0, len(best.head.cells))
        titles = [found.text for found in best.headers]
        best.rows = [row for row in sheet.rows[start + 1 :] if not _repeats(row, titles)]
    return best


def likely_header(sheets: list[Sheet]) -> tuple[list[str], str]:
    """Where no table was recognized: the titles of the row that looks most like a header, and its place."""

    def likeness(found: tuple[Sheet, Row]) -> tuple[int, int]:
        titles = [shown(cell) for cell in found[1].cells[:50] if shown(cell) and not _is_number(cell)]
        return len(titles) + sum(map(is_known, titles)), -found[1].number

    sheet, row = max(((sheet, row) for sheet in sheets for row in sheet.rows[:20]), key=likeness)
    return [shown(cell) for cell in row.cells if shown(cell)], sheet.place(row)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, Figure) or bool(re.fullmatch(r"[\d.,:]+", shown(cell)))


def _repeats(row: Row, titles: list[str]) -> bool:
    return len(titles) > 1 and all(shown(row.at(column)) == title for column, title in enumerate(titles))


def assign(headers: list[Header], roles: Mapping[str, tuple[str, ...]], chosen: Chosen) -> Columns:
    """The columns of each role: as `chosen`, else by their headers. Empty if a chosen header is absent."""
    columns: Columns = {}
    for role, titles in chosen.items():
        for title in titles:
            if not (found := headed(headers, title)):
                return {}
            columns.setdefault(role, []).extend(found)
    taken = {column for found in columns.values() for column in found}
    for role, synonyms in roles.items():
        ranks = {c: found.rank(synonyms) for c, found in enumerate(headers) if c not in taken}
        ranked = sorted((rank, column) for column, rank in ranks.items() if rank is not None)
        if ranked and role not in columns:
            columns[role] = [column for _, column in ranked]
            taken.update(columns[role])
    return columns


def headed(headers: list[Header], title: str) -> list[int]:
    """The columns with this header: exactly, else in any spelling, else without its unit."""
    key = key_of(title)
    return (
        [column for column, found in enumerate(headers) if found.text == title]
        or [column for column, found in enumerate(headers) if key and key == found.keys[1]]
        or [column for column, found in enumerate(headers) if key and key == found.keys[0]]
    )


def parse_columns(columns: Option, roles: Iterable[str]) -> Chosen:
    """ROLE=HEADER,... A role may come more than once."""
    if isinstance(columns, str):
        entries = re.split(r",(?=\s*\w+\s*=)", columns.strip(" ,")) if columns else []
        pairs = [entry.partition("=")[::2] for entry in entries]
    else:
        pairs = list((columns or {}).items())
    chosen: Chosen = {}
    for given, title in pairs:
        if not str(title).strip():
            raise InputError(f"--columns has no header for {show(given)}", "Write ROLE=HEADER,ROLE=HEADER.")
        role = {"predecessor": "predecessors", "after": "predecessors", "tool": "tools"}.get(key_of(given))
        if (role := role or key_of(given)) not in roles:
            raise InputError(f"--columns has the unknown role {show(given)}", suggest(given, roles))
        chosen.setdefault(role, []).append(str(title).strip())
    return chosen


def flag(*pairs: tuple[str, str]) -> str:
    """The --columns that gives these roles these headers, ready to paste into a shell."""
    text = ",".join(f"{role}={' '.join(title.split())[:60]}" for role, title in pairs)
    text = "".join(filter(str.isprintable, text))
    return "--columns " + (shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"')
