"""The times of a routing, all in one unit."""

from fractions import Fraction

from cpload.base.errors import show
from cpload.formats.tables.cells.sheet import Row, shown
from cpload.formats.tables.roles.numbers import IN_SECONDS, SPOKEN
from cpload.formats.tables.roles.routing_rows import Rows
from cpload.formats.tables.roles.table import Table


def read_times(table: Table, rows: Rows) -> tuple[dict[int, list[Fraction | None]], str, str]:
    """By row number, the time under each time column; their unit, or ""; and a note on it."""
    found = {}
    for row in rows.operations:
        found[row.number] = [table.read(row, each.column, each.time) for each in rows.times]
    units: dict[str, tuple[Row, int | None]] = {}
    for row in rows.operations:
        if not any(found[row.number]):
            problem = f"operation {show(table.text(row, 'operation'))} has no time"
            raise table.fault(problem, "Fill it in; 0 is allowed.", row, rows.times[0].column)
        for column, time in zip(rows.times, found[row.number], strict=True):
            if time and time[0]:
                units.setdefault(time[1], (row, column.column))
    _check_units(table, units)
    as_given = len(units) < 2 and ":" not in "".join(units)
    values = {
        number: [time and (time[0] if as_given else time[0] * IN_SECONDS.get(time[1], 1)) for time in times]
        for number, times in found.items()
    }
    if not as_given:
        return values, "s", f"times in seconds, from {' and '.join(sorted(units))}"
    unit = next(iter(units), "")
    return values, unit, f"times in {SPOKEN[unit]}" if unit else ""


def _check_units(table: Table, units: dict[str, tuple[Row, int | None]]) -> None:
    for unit, doubt in (("", "has no unit, while other times have one"), ("h:mm", "could be h:mm or m:ss")):
        if unit in units and len(units) > 1:
            row, column = units[unit]
            remedy = "Write all times in the same way, or name the unit in the header, as in: Time (s)"
            remedy = "Write all times as h:mm:ss." if unit else remedy
            raise table.fault(f"the time {show(shown(row.at(column)))} {doubt}", remedy, row, column)
