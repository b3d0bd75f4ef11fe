"""A sheet as a grid of cells, whichever kind of file it came from."""

from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from cpload.base.errors import InputError, show
from cpload.base.values import MAX_OPERATIONS

MAX_ROWS = 5 * MAX_OPERATIONS
MAX_COLUMNS = 1_000

ERROR_VALUES = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"}


@dataclass(frozen=True, slots=True)
class Figure:
    """A cell that a workbook holds as a number. A time cell has a `unit`, and its value is in seconds."""

    text: str
    value: Decimal
    unit: str = ""


@dataclass(frozen=True, slots=True)
class Broken:
    """A cell without a usable value. It is an error only in a column that is read."""

    text: str
    problem: str
    remedy: str


Cell = str | Figure | Broken


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    def at(self, column: int | None) -> Cell:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass
class Sheet:
    """The rows that are not empty. A text file has a `separator`, and a workbook's sheet has a `name`."""

    rows: list[Row]
    name: str = ""
    separator: str = ""
    hidden: bool = False

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        places = [f"sheet {show(self.name)}"] if self.name else []
        if row:
            places.append(f"row {row.number}")
            if column is not None:
                places.append(f"cell {letters(column)}{row.number}")
        return ", ".join(places)


def shown(cell: Cell) -> str:
    """What a person sees in a cell."""
    return cell.strip().strip("\u200b\ufeff").strip() if isinstance(cell, str) else cell.text


def usable(cell: Cell) -> str:
    """What a person sees in a cell that is to be read."""
    if isinstance(cell, Broken):
        raise InputError(cell.problem, cell.remedy)
    return shown(cell)


def error_cell(text: str) -> Broken:
    return Broken(text, f"the cell holds the error {text}", "Repair its formula, or type the value.")


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def check_size(rows: int, columns: int, most_rows: int = MAX_ROWS) -> None:
    for what, count, most in (("rows", rows, most_rows), ("columns", columns, MAX_COLUMNS)):
        if count > most:
            raise InputError(f"the table is above the limit of {most:,} {what}", "Delete what is not needed.")
