"""A plan as a table, as cpload writes it and an engineer edits it."""

from pathlib import Path

from cpload.base.errors import InputError, show
from cpload.formats.cells import unguard
from cpload.formats.tables.headers import Header, key_of
from cpload.formats.tables.names import Names, name_in
from cpload.formats.tables.needs import station_names
from cpload.formats.tables.rows import is_total
from cpload.formats.tables.sheet import Cell, Row, Sheet
from cpload.formats.tables.table import Table, assign, find_table, likely_header, listing, load_sheets
from cpload.formats.tables.vocabulary import ROLES, STATION
from cpload.model.scenario import Key, Scenario

_ROLES = {"part": ROLES["part"], "operation": ROLES["operation"], "station": STATION}


def read_table(path: Path, data: bytes, scenario: Scenario | None) -> dict[Key, str]:
    """A row without a station is left out, so that the check reports that operation."""
    parts = scenario.parts if scenario else ()
    table = _find(load_sheets(path, data)[0], needs_part=len(parts) != 1)
    part_names = Names("part", (part.name for part in parts))
    operations = {part.name: Names("operation", (op.name for op in part.operations)) for part in parts}
    stations = station_names(list(scenario.stations)) if scenario else Names("station", ())
    plan: dict[Key, str] = {}
    rows: dict[Key, Row] = {}
    part, strangers = parts[0].name if len(parts) == 1 else "", Names("operation", ())
    for row in table.rows:
        texts = [text for role in _ROLES if (text := table.text(row, role))]
        if not table.text(row, "operation") and (len(texts) < 2 or any(map(is_total, texts))):
            part = table.read(row, table.column("part"), _name, part_names) or part
            continue
        if len(texts) == 1 and table.text(row, "operation"):
            continue
        part = table.read(row, table.column("part"), _name, part_names) or part
        operation = table.read(row, table.column("operation"), _name, operations.get(part, strangers))
        for role, name in (("part", part), ("operation", operation)):
            if not name:
                raise table.fault(f"the {role} is missing", "Fill in the cell.", row, table.column(role))
        if (first := rows.setdefault((part, operation), row)) is not row:
            problem = f"operation {show(operation)} of part {show(part)} is already on row {first.number}"
            raise table.fault(problem, "Remove one of the two rows.", row)
        if station := table.read(row, table.column("station"), _name, stations):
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


def _find(sheets: list[Sheet], *, needs_part: bool) -> Table:
    required = list(_ROLES)[0 if needs_part else 1 :]

    def match(headers: list[Header]) -> dict[str, list[int]] | None:
        columns = assign(headers, _ROLES) or {}
        return columns if all(role in columns for role in required) else None

    sheets = [sheet for sheet in sheets if key_of(sheet.name) == "assignment"] or sheets
    tables = [table for sheet in sheets if (table := find_table(sheet, match))]
    if not tables:
        sheet, row, titles = likely_header(sheets)
        problem = f"this is no plan. The headers found are {listing(titles)}"
        raise InputError(problem, "A plan has the columns part, operation and station.", sheet.place(row))
    if len(tables) > 1:
        problem = f"the sheets {listing(table.sheet.name for table in tables)} each hold a plan"
        raise InputError(problem, "Name the right one Assignment.")
    tables[0].keep_best(_ROLES)
    tables[0].check_overflow()
    return tables[0]
