"""The hidden sheet that holds the working: columns of any length, side by side."""

from collections.abc import Iterable
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from cpload.report.book import Book, Cell, Formula

SHEET = "Working"


class Column(NamedTuple):
    """Items count from 0, and item 0 is on row 2, as on the sheet Assignment."""

    letter: str
    cells: list[Cell]

    def at(self, item: int) -> str:
        return f"{self.letter}{item + 2}"

    def span(self, first: int, end: int) -> str:
        return f"${self.letter}${first + 2}:${self.letter}${end + 1}"

    @property
    def whole(self) -> str:
        return self.span(0, max(1, len(self.cells)))

    def outside(self, item: int) -> str:
        """A reference from another sheet, which stays true when its row is sorted."""
        return f"{SHEET}!${self.letter}${item + 2}"


class Grid:
    def __init__(self) -> None:
        self._columns: list[tuple[str, Column]] = []
        self._names: dict[str, str] = {}
        self._totals = self.add("totals")

    def add(self, title: str, cells: Iterable[Cell] = ()) -> Column:
        column = Column(xl_col_to_name(len(self._columns)), list(cells))
        self._columns.append((title, column))
        return column

    def define(self, name: str, formula: str, value: int = 0) -> None:
        """One figure, by a name that any sheet can use."""
        self._names[name] = self._totals.outside(len(self._totals.cells))
        self._totals.cells.append(Formula(formula, value))

    def write(self, book: Book) -> None:
        sheet = book.sheet(SHEET)
        sheet.hide()
        for index, (title, column) in enumerate(self._columns):
            for row, cell in enumerate([title, *column.cells]):
                book.write(sheet, row, index, cell)
        for name, place in self._names.items():
            book.workbook.define_name(name, f"={place}")
