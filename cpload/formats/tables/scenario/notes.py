"""The account of how a table was read, and of what was left out."""

from collections.abc import Sized
from pathlib import Path

from cpload.base.errors import show
from cpload.base.words import count
from cpload.formats.tables.cells.sheet import shown
from cpload.formats.tables.roles import Layout
from cpload.formats.tables.roles.table import listing
from cpload.formats.tables.scenario.parts import Routing
from cpload.formats.tables.vocabulary import COUNTERS, LINKS, ROLES
from cpload.model.scenario import Part


def account(routing: Routing, parts: list[Part], tools: Sized) -> list[str]:
    layout = routing.layout
    operations = count(sum(len(part.operations) for part in parts), "operation")
    where = f" from sheet {show(layout.routing.sheet.name)}" if layout.routing.sheet.name else ""
    read = f"Read {operations} of {count(len(parts), 'part')}{where}"
    summary = "; ".join(filter(None, [read, routing.time_note, _order(routing, parts)])) + "."
    notes = [summary, *layout.notes, *_remarks(routing, parts), *layout.routing.notes, *_left_out(layout)]
    if tools and "tools" not in layout.beside:
        notes.append(f"Each of the {count(len(tools), 'tool')} takes 1 slot: there is no sheet Tools.")
    return notes


def _order(routing: Routing, parts: list[Part]) -> str:
    layout, table = routing.layout, routing.table
    sources = [f"column {table.titles(table.columns[role])}" for role in LINKS if role in table.columns]
    sources += [t.origin or Path(t.file).name or f"sheet {show(t.sheet.name)}" for t in layout.arcs]
    fixed = sum(part.is_sequence for part in parts)
    links = sum(len(part.arcs) for part in parts if not part.is_sequence)
    if fixed == len(parts):
        return "no predecessors given, so row order is a fixed sequence (--unordered lifts it)"
    if not fixed and not links:
        return f"no links in {' or '.join(sources) or 'the table'}, so operations may run in any order"
    stated = f"{count(links, 'precedence link')} from {' and '.join(sources) or 'the table'}"
    if fixed:
        return f"{stated}, and row order as a fixed sequence for {count(fixed, 'part')}"
    return f"{stated}, row order not used"


def _remarks(routing: Routing, parts: list[Part]) -> list[str]:
    """Every choice that the headers do not make obvious."""
    table, notes = routing.table, []
    roles = [
        f"{role} = {table.titles(columns)}"
        for role, columns in (table.columns | {"time": table.plain_times}).items()
        if role in ROLES and [table.headers[c].keys[0] for c in columns] not in ([], [role.replace("_", "")])
    ]
    if roles:
        notes.append(f"Columns: {'; '.join(roles)}.")
    if table.sheet.is_turned:
        notes.append("The operations run across the sheet, one a column.")
    if not table.head.number:
        notes.append("There are no headers, so each column's role is taken from what it holds.")
    if routing.unordered and any(part.arcs for part in parts):
        notes.append("--unordered leaves the precedence that the table states as it is.")
    if not routing.has_links and not routing.unordered and "parts" not in routing.beside:
        notes += _out_of_order(routing)
    if routing.products > 1:
        volumes = ", ".join(f"{show(part.name)} (volume {float(part.volume):g})" for part in parts[:10])
        end = "..." if parts[10:] else "."
        notes.append(f"Each time column is a part: {volumes}{end}")
        if blank := len(routing.rows.operations) * len(parts) - sum(len(part.operations) for part in parts):
            notes.append(f"A product skips an operation where its time is blank: {count(blank, 'cell')}.")
    if "tools" in table.columns and any(op.slots and op.tools for part in parts for op in part.operations):
        notes.append("An operation's slots are its own, on top of the slots of its shared tools.")
    return notes + [note for column in (*routing.rows.times, routing.volumes) for note in column.notes]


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


def _left_out(layout: Layout) -> list[str]:
    items = []
    for table in (layout.routing, *layout.beside.values()):
        if unread := table.unread():
            where = "" if table is layout.routing else f" of sheet {show(table.sheet.name)}"
            items.append(f"column{'s' * (len(unread) > 1)} {table.titles(unread)}{where}")
    if rows := layout.rows.skipped:
        word = layout.routing.sheet.line(1).split()[0]
        numbers = ", ".join(layout.routing.sheet.line(number).split()[1] for number in rows[:10])
        numbers += "..." if rows[10:] else ""
        items.append(f"{word}{'s' * (len(rows) > 1)} {numbers} (totals or remarks)")
    if names := layout.unread:
        items.append(f"sheet{'s' * (len(names) > 1)} {listing(names)}")
    return [f"Not read: {'; '.join(items)}."] if items else []
