"""The times of a routing, all in one unit."""

from dataclasses import dataclass
from fractions import Fraction

from cpload.base.errors import show
from cpload.formats.tables.numbers import IN_SECONDS, Numbers
from cpload.formats.tables.sheet import Row, shown
from cpload.formats.tables.table import Table

_SPOKEN = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours"}


@dataclass(frozen=True)
class Times:
    """Each row's time under each time column, by row number. `unit` is "" if the table does not say."""

    values: dict[int, list[Fraction | None]]
    unit: str
    note: str

    def period(self, numbers: Numbers, row: Row) -> Fraction | None:
        """A length of time from another sheet, in the unit of the routing."""
        if (found := numbers.time(row)) is None:
            return None
        value, unit = found
        if unit == "m:ss" or (":" in unit and not self.unit):
            problem = f"the period {show(shown(row.at(numbers.column)))} is ambiguous"
            remedy = "Write a plain number, in the unit of the operations' times."
            raise numbers.table.fault(problem, remedy, row, numbers.column)
        if unit and not self.unit:
            problem = f"the period is in {_SPOKEN[unit]}, but the operations' times have no unit"
            remedy = "Put their unit in the header, as in: Time (min)"
            raise numbers.table.fault(problem, remedy, row, numbers.column)
        return value * IN_SECONDS[unit] / IN_SECONDS[self.unit] if unit else value


def read_times(table: Table, columns: list[Numbers]) -> Times:
    found = {row.number: [column.time(row) for column in columns] for row in table.rows}
    units: dict[str, tuple[Row, int | None]] = {}
    for row in table.rows:
        if not any(found[row.number]):
            problem = f"operation {show(table.text(row, 'operation'))} has no time"
            raise table.fault(problem, "Fill it in; 0 is allowed.", row, columns[0].column)
        for column, time in zip(columns, found[row.number], strict=True):
            if time and time[0]:
                units.setdefault(time[1], (row, column.column))
    _check_units(table, units)
    as_given = len(units) < 2 and ":" not in "".join(units)
    values = {
        number: [time and (time[0] if as_given else time[0] * IN_SECONDS.get(time[1], 1)) for time in times]
        for number, times in found.items()
    }
    if not as_given:
        return Times(values, "s", f"times in seconds, from {' and '.join(sorted(units))}")
    unit = next(iter(units), "")
    return Times(values, unit, f"times in {_SPOKEN[unit]}" if unit else "")


def _check_units(table: Table, units: dict[str, tuple[Row, int | None]]) -> None:
    for unit, doubt in (("", "has no unit, while other times have one"), ("h:mm", "could be h:mm or m:ss")):
        if unit in units and len(units) > 1:
            row, column = units[unit]
            remedy = "Write all times in the same way, or name the unit in the header, as in: Time (s)"
            remedy = "Write all times as h:mm:ss." if unit else remedy
            raise table.fault(f"the time {show(shown(row.at(column)))} {doubt}", remedy, row, column)
