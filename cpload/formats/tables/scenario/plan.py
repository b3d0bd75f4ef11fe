"""A plan as a table, as cpload writes it and an engineer edits it."""

from cpload.base.errors import show
from cpload.formats.cells import unguard
from cpload.formats.tables.cells.names import Names, name_in
from cpload.formats.tables.cells.sheet import Cell, Row, Sheet
from cpload.formats.tables.roles.labels import is_total
from cpload.formats.tables.roles.other_sheets import find_plan
from cpload.formats.tables.scenario.equipment import station_names
from cpload.formats.tables.vocabulary import PLAN
from cpload.model.scenario import Key, Scenario


def read_table(sheets: list[Sheet], scenario: Scenario | None) -> dict[Key, str]:
    """A row without a station is left out, so that the check reports that operation."""
    parts = scenario.parts if scenario else ()
    table = find_plan(sheets, needs_part=len(parts) != 1)
    part_names = Names("part", (part.name for part in parts))
    operations = {part.name: Names("operation", (op.name for op in part.operations)) for part in parts}
    stations = station_names(list(scenario.stations)) if scenario else Names("station", ())
    plan: dict[Key, str] = {}
    rows: dict[Key, Row] = {}
    part, strangers = parts[0].name if len(parts) == 1 else "", Names("operation", ())
    for row in table.rows:
        texts = [text for role in PLAN if (text := table.text(row, role))]
        has_operation = bool(table.text(row, "operation"))
        if has_operation and len(texts) == 1:
            continue
        part = table.read(row, "part", _name, part_names) or part
        if not has_operation and (len(texts) < 2 or any(map(is_total, texts))):
            continue
        operation = table.read(row, "operation", _name, operations.get(part, strangers))
        for role, name in (("part", part), ("operation", operation)):
            if not name:
                raise table.fault(f"the {role} is missing", "Fill in the cell.", row, table.column(role))
        if (first := rows.setdefault((part, operation), row)) is not row:
            problem = f"operation {show(operation)} of part {show(part)} is already on row {first.number}"
            raise table.fault(problem, "Remove one of the two rows.", row)
        if station := table.read(row, "station", _name, stations):
            plan[part, operation] = station
    if not plan:
        raise table.fault("no operation under the header has a station", "Add one row for each operation.")
    return plan


def _name(cell: Cell, names: Names) -> str:
    """The scenario's name for a cell's text. An unknown one is passed on, for the check to report."""
    if isinstance(cell, str):
        for text in (cell, unguard(cell)) if cell[:1] != "'" else (unguard(cell), cell):
            if text in names.names:
                return text
    text = name_in(cell)
    return text and (names.find(text) or text)
