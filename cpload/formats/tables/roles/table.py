"""A table within a sheet: its header row, the role of each column, and the rows under them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from cpload.base.errors import InputError, show
from cpload.formats.tables.cells.headers import Header
from cpload.formats.tables.cells.names import name_in
from cpload.formats.tables.cells.sheet import Row, Sheet, letters, shown

Columns = dict[str, list[int]]
"""Each role's columns, the likeliest first."""

T = TypeVar("T")


@dataclass
class Table:
    sheet: Sheet
    head: Row
    headers: list[Header]
    columns: Columns
    rows: list[Row] = field(default_factory=list)
    file: str = ""  # if it is not the file being read

    def column(self, role: str) -> int | None:
        return self.columns[role][0] if role in self.columns else None

    def under(self, *roles: str) -> list[int]:
        """Every column that has one of these roles."""
        return [column for role in roles for column in self.columns.get(role, ())]

    def text(self, row: Row, role: str) -> str:
        return shown(row.at(self.column(role)))

    def read(self, row: Row, where: str | int | None, reader: Callable[..., T], *arguments: Any) -> T:
        """`reader(cell, *arguments)` for a role or a column, with the cell's place on any error."""
        column = self.column(where) if isinstance(where, str) else where
        try:
            return reader(row.at(column), *arguments)
        except InputError as error:
            raise error.at(self.sheet.place(row, column), file=self.file) from None

    def listed(self, row: Row, role: str, reader: Callable[..., list[T]], *arguments: Any) -> list[T]:
        """The items in all the columns of a role, such as Tool 1 and Tool 2."""
        columns = self.columns.get(role, ())
        return [item for column in columns for item in self.read(row, column, reader, *arguments)]

    def named(self, role: str, rows: list[Row] | None = None) -> dict[str, Row]:
        """The rows, or some of them, by the name that each must have to itself."""
        found: dict[str, Row] = {}
        column = self.column(role)
        for row in self.rows if rows is None else rows:
            if not (name := self.read(row, column, name_in)).strip():
                raise self.fault(f"the {role} has no name", "Name it, or delete the row.", row, column)
            if found.setdefault(name, row) is not row:
                problem = f"duplicate {role} {show(name)}, already on row {found[name].number}"
                raise self.fault(problem, f"Give each {role} its own name.", row, column)
        return found

    def fault(
        self, problem: str, remedy: str, row: Row | None = None, column: int | None = None
    ) -> InputError:
        return InputError(problem, remedy, self.sheet.place(row or self.head, column), self.file)

    def unread(self) -> list[int]:
        """The columns that have a header and no role."""
        used = self.under(*self.columns)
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

    def check_overflow(self, *lists: str) -> None:
        """A cell under no header is a remark, unless a separator may have cut it from its neighbour."""
        taken = {*self.under(*self.columns), *self.unread()}
        open_ended = {column + 1 for column in self.under(*lists) if column + 1 not in taken}
        remedy = "Keep a list in one cell, or give the column a header."
        if separator := self.sheet.separator:
            remedy = f"Put quotes around a cell that holds {separator!r}, or add a header."
        for row in self.rows:
            for column in (*open_ended, *range(len(self.headers), len(row.cells) if separator else 0)):
                if text := shown(row.at(column)):
                    raise self.fault(f"{show(text)} stands under no header", remedy, row, column)


def listing(texts: Iterable[str], most: int = 20) -> str:
    items = [show(text) for text in texts]
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")
