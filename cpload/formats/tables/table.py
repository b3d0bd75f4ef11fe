"""A table within a sheet: its header row, and the role of each column."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from cpload.base.errors import InputError, show, suggest
from cpload.formats import files
from cpload.formats.tables.headers import Header, header, is_known, key_of
from cpload.formats.tables.sheet import Cell, Figure, Row, Sheet, check_size, letters, shown

HEADER_WITHIN = 100  # rows that are not empty

Roles = Mapping[str, tuple[str, ...]]
Chosen = dict[str, list[str]]
"""The headers that --columns gives each role."""

T = TypeVar("T")


def load_sheets(path: Path, data: bytes) -> tuple[list[Sheet], list[str]]:
    """The sheets that hold anything, and notes on the encoding. The content decides what the file is."""
    notes: list[str] = []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls workbook, or one with a password", "Save it as a plain .xlsx.")
    if data.startswith(b"PK\x03\x04") or (data and path.suffix.lower() in (".xlsx", ".xlsm")):
        from cpload.formats.tables.workbook import read_workbook

        sheets = read_workbook(data)
    else:
        from cpload.formats.tables.delimited import read_delimited

        text, notes = files.decode(data)
        sheets = [read_delimited(text)]
    if not any(sheet.rows for sheet in sheets):
        raise InputError("the file is empty", "Check that it was saved.")
    return [sheet for sheet in sheets if sheet.rows], notes


@dataclass
class Table:
    """`columns` lists each role's columns, the likeliest first. `rows` are those under the header."""

    sheet: Sheet
    head: Row
    headers: list[Header]
    columns: dict[str, list[int]]
    rows: list[Row] = field(default_factory=list)
    file: str = ""  # if it is not the file being read

    def column(self, role: str) -> int | None:
        return self.columns[role][0] if role in self.columns else None

    def text(self, row: Row, role: str) -> str:
        return shown(row.at(self.column(role)))

    def read(self, row: Row, column: int | None, reader: Callable[..., T], *arguments: Any) -> T:
        """`reader(cell, *arguments)`, with the cell's place on any error."""
        try:
            return reader(row.at(column), *arguments)
        except InputError as error:
            raise error.at(self.sheet.place(row, column), file=self.file) from None

    def fault(
        self, problem: str, remedy: str, row: Row | None = None, column: int | None = None
    ) -> InputError:
        return InputError(problem, remedy, self.sheet.place(row or self.head, column), self.file)

    def unread(self) -> list[int]:
        """The columns that have a header and no role."""
        used = {column for columns in self.columns.values() for column in columns}
        return [column for column, found in enumerate(self.headers) if found.text and column not in used]

    def titles(self, columns: Iterable[int]) -> str:
        return listing(self.headers[column].text or f"column {letters(column)}" for column in columns)

    def keep_best(self, roles: Iterable[str]) -> None:
        """One column for each of these roles. Two under the same header leave no way to choose."""
        for role in roles:
            if columns := self.columns.get(role):
                if len(columns) > 1 and self.headers[columns[0]].keys == self.headers[columns[1]].keys:
                    problem = f"two columns are headed {self.titles(columns[:1])}"
                    raise self.fault(problem, "Rename or delete one.", self.head, columns[1])
                del columns[1:]

    def check_overflow(self, lists: Iterable[str] = ()) -> None:
        """A cell under no header is a remark, unless a separator may have cut it from its neighbour."""
        named = [bool(found.text) for found in self.headers]
        used = {column for columns in self.columns.values() for column in columns}
        open_ended = {column + 1 for role in lists for column in self.columns.get(role, ())}
        open_ended = {c for c in open_ended if c not in used and (c >= len(named) or not named[c])}
        for row in self.rows:
            beyond = range(len(named), len(row.cells)) if self.sheet.separator else ()
            for column in (*open_ended, *beyond):
                if text := shown(row.at(column)):
                    remedy = "Keep a list in one cell, or give the column a header."
                    if self.sheet.separator:
                        remedy = (
                            f"Put quotes around a cell that holds {self.sheet.separator!r}, or add a header."
                        )
                    raise self.fault(f"{show(text)} stands under no header", remedy, row, column)


def find_table(sheet: Sheet, match: Callable[[list[Header]], dict[str, list[int]] | None]) -> Table | None:
    """The table under the row that `match` finds most roles in, before the data begin."""
    best, start = None, 0
    for index, row in enumerate(sheet.rows[:HEADER_WITHIN]):
        if best and (index > start + 3 or any(map(_is_number, row.cells))):
            break
        headers = [header(shown(cell)) for cell in row.cells[:1000]]
        if (columns := match(headers)) and (best is None or len(columns) > len(best.columns)):
            best, start = Table(sheet, row, headers, columns), index
    if best:
        check_size(0, len(best.head.cells))
        titles = [found.text for found in best.headers]
        best.rows = [row for row in sheet.rows[start + 1 :] if not _repeats(row, titles)]
    return best


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, Figure) or bool(re.fullmatch(r"[\d.,:]+", shown(cell)))


def _repeats(row: Row, titles: list[str]) -> bool:
    return len(titles) > 1 and all(shown(row.at(column)) == title for column, title in enumerate(titles))


def assign(headers: list[Header], roles: Roles, chosen: Chosen | None = None) -> dict[str, list[int]] | None:
    """The columns of each role: as `chosen`, else by their headers. None if a chosen header is absent."""
    columns: dict[str, list[int]] = {}
    for role, titles in (chosen or {}).items():
        for title in titles:
            if not (found := _named(headers, title)):
                return None
            columns.setdefault(role, []).extend(found)
    taken = {column for found in columns.values() for column in found}
    for role, synonyms in roles.items():
        if role not in columns:
            ranks = {
                column: found.rank(synonyms) for column, found in enumerate(headers) if column not in taken
            }
            if ranked := sorted((rank, column) for column, rank in ranks.items() if rank is not None):
                columns[role] = [column for _, column in ranked]
                taken.update(columns[role])
    return columns


def _named(headers: list[Header], title: str) -> list[int]:
    """The columns with this header: exactly, else in any spelling, else without its unit."""
    key = key_of(title)
    return (
        [column for column, found in enumerate(headers) if found.text == title]
        or [column for column, found in enumerate(headers) if key and key == found.keys[1]]
        or [column for column, found in enumerate(headers) if key and key == found.keys[0]]
    )


def parse_columns(columns: str | Mapping[str, str] | None, roles: Iterable[str]) -> Chosen:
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


def likely_header(sheets: list[Sheet]) -> tuple[Sheet, Row, list[str]]:
    """Where no table was recognized: the row that looks most like a header, and its titles."""

    def likeness(found: tuple[Sheet, Row]) -> tuple[int, int]:
        titles = [shown(cell) for cell in found[1].cells[:50] if shown(cell) and not _is_number(cell)]
        return len(titles) + sum(map(is_known, titles)), -found[1].number

    sheet, row = max(((sheet, row) for sheet in sheets for row in sheet.rows[:20]), key=likeness)
    return sheet, row, [shown(cell) for cell in row.cells if shown(cell)]


def listing(texts: Iterable[str], most: int = 20) -> str:
    items = [show(text) for text in texts]
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")
