"""A whole CSV file or workbook as a scenario, with an account of how it was read."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cpload.base.errors import InputError, show
from cpload.formats import files
from cpload.formats.source import Draft, counted
from cpload.formats.tables import sides
from cpload.formats.tables.layout import LISTS, find_routing, sheet_kind
from cpload.formats.tables.links import find_arcs
from cpload.formats.tables.names import Names
from cpload.formats.tables.needs import station_names, tools_named
from cpload.formats.tables.routing import Routing
from cpload.formats.tables.sheet import Sheet, shown
from cpload.formats.tables.table import Chosen, Table, listing, load_sheets, parse_columns
from cpload.formats.tables.vocabulary import COUNTERS, ROLES, SIDE_SHEETS
from cpload.model.scenario import Part


def read_tables(
    path: Path, data: bytes, precedence: Path | None, columns: str | Mapping[str, str] | None
) -> Draft:
    chosen = parse_columns(columns, (*ROLES, "ignore", "sheet", "from", "to"))
    ends: Chosen = {role: chosen.pop(role) for role in ("from", "to") if role in chosen}
    title = chosen.pop("sheet", [None])[-1]
    sheets, notes = load_sheets(path, data)
    table = find_routing(sheets, chosen, title)
    table.check_overflow(LISTS)
    others = [sheet for sheet in sheets if sheet is not table.sheet]
    beside = _beside(others, ends)
    arcs = [beside["precedence"]] if "precedence" in beside else []
    arcs += [_arcs_file(precedence, ends)] if precedence else []
    if ends and not arcs:
        raise InputError(
            "--columns from= and to= name the columns of a table of arcs", "Add --precedence FILE."
        )

    routing = Routing(table, beside, arcs)
    stations = sides.read_stations(beside["stations"], routing.times) if "stations" in beside else []
    tools = sides.read_tools(beside["tools"]) if "tools" in beside else tools_named(table)
    parts = routing.parts(Names("tool", tools, "Add it to the sheet Tools."), station_names(stations))
    settings: dict[str, Any] = {"name": path.stem.encode(errors="replace").decode()}
    if "settings" in beside:
        settings = sides.read_settings(beside["settings"], routing.times)

    notes = [_summary(routing, parts, arcs), *notes, *_remarks(routing, parts), *_left_out(routing, others)]
    if tools and "tools" not in beside:
        notes.append(f"Each of the {counted(len(tools), 'tool')} takes 1 slot: there is no sheet Tools.")
    return Draft(stations, parts, settings | {"tools": tools}, notes, routing.locate)


def _beside(sheets: list[Sheet], ends: Chosen) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for sheet in sheets:
        kind = sheet_kind(sheet)
        if kind in tables:
            both = listing([tables[kind].sheet.name, sheet.name])
            raise InputError(f"the sheets {both} both stand for the {kind}", "Rename one.")
        if kind == "precedence":
            tables[kind] = find_arcs([sheet], ends)
        elif kind in SIDE_SHEETS and (table := sides.side_table(sheet, kind)):
            tables[kind] = table
    return tables


def _arcs_file(path: Path, ends: Chosen) -> Table:
    with files.blamed(path):
        sheets, _ = load_sheets(path, files.read_bytes(path))
        table = find_arcs(sorted(sheets, key=lambda sheet: sheet_kind(sheet) != "precedence"), ends)
    table.file = str(path)
    return table


def _summary(routing: Routing, parts: list[Part], arcs: list[Table]) -> str:
    table = routing.table
    operations = counted(sum(len(part.operations) for part in parts), "operation")
    where = f" from sheet {show(table.sheet.name)}" if table.sheet.name else ""
    sources = [f"column {table.titles(table.columns[role])}" for role in LISTS[:2] if role in table.columns]
    sources += [Path(found.file).name or f"sheet {show(found.sheet.name)}" for found in arcs]
    fixed = sum(part.is_sequence for part in parts)
    links = sum(len(part.arcs) for part in parts if not part.is_sequence)
    if fixed == len(parts):
        order = "no predecessors given, so row order is a fixed sequence"
    elif not fixed and not links:
        order = f"no links in {' or '.join(sources) or 'the table'}, so operations may run in any order"
    else:
        order = f"{counted(links, 'precedence link')} from {' and '.join(sources) or 'the table'}, "
        order += (
            f"and row order as a fixed sequence for {counted(fixed, 'part')}"
            if fixed
            else "row order not used"
        )
    return (
        "; ".join(
            filter(
                None,
                [f"Read {operations} of {counted(len(parts), 'part')}{where}", routing.times.note, order],
            )
        )
        + "."
    )


def _remarks(routing: Routing, parts: list[Part]) -> list[str]:
    """Every choice that the headers do not make obvious."""
    table, notes = routing.table, []
    roles = [
        f"{role} = {table.titles(columns)}"
        for role, columns in table.columns.items()
        if role in ROLES and [table.headers[column].keys[0] for column in columns] != [role]
    ]
    if roles:
        notes.append(f"Columns: {'; '.join(roles)}.")
    if not routing.has_links and "parts" not in routing.beside:
        notes += _out_of_order(routing)
    if len(routing.time_columns) > 1:
        volumes = ", ".join(f"{show(part.name)} (volume {float(part.volume):g})" for part in parts[:10])
        notes.append(
            f"Each time column is a part, placed on its own: {volumes}{'...' if parts[10:] else '.'}"
        )
        if blank := len(table.rows) * len(parts) - sum(len(part.operations) for part in parts):
            notes.append(f"A product skips an operation where its time is blank: {counted(blank, 'cell')}.")
    if "tools" in table.columns and any(op.slots and op.tools for part in parts for op in part.operations):
        notes.append("An operation's slots are its own, on top of the slots of its shared tools.")
    return notes + [note for column in (*routing.time_columns, routing.volumes) for note in column.notes]


def _out_of_order(routing: Routing) -> list[str]:
    """Rows that were sorted by something else are no sequence, and their numbers give that away."""
    table = routing.table
    counters = [column for column in table.unread() if table.headers[column].rank(COUNTERS) is not None]
    for column in (*table.columns["operation"], *counters):
        for rows in routing.rows.parts.values():
            numbers = [shown(row.at(column))[:20] for row in rows]
            if all(map(str.isdecimal, numbers)) and numbers != sorted(numbers, key=int):
                return [f"Check the row order: the numbers under {table.titles([column])} do not rise."]
    return []


def _left_out(routing: Routing, sheets: list[Sheet]) -> list[str]:
    items = []
    for table in (routing.table, *routing.beside.values()):
        if unread := table.unread():
            where = "" if table is routing.table else f" of sheet {show(table.sheet.name)}"
            items.append(f"column{'s' * (len(unread) > 1)} {table.titles(unread)}{where}")
    if rows := routing.rows.skipped:
        numbers = ", ".join(map(str, rows[:10])) + ("..." if rows[10:] else "")
        items.append(f"row{'s' * (len(rows) > 1)} {numbers} (totals or remarks)")
    read = [table.sheet.name for table in routing.beside.values()]
    if names := [sheet.name for sheet in sheets if sheet.name not in read]:
        items.append(f"sheet{'s' * (len(names) > 1)} {listing(names)}")
    return [f"Not read: {'; '.join(items)}."] if items else []
