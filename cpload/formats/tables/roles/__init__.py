"""Stage two: which sheet is which, and the role of each column and row. Stage three sees only a Layout."""

from dataclasses import dataclass
from pathlib import Path

from cpload.base.errors import InputError
from cpload.formats import files
from cpload.formats.tables.cells import load_sheets
from cpload.formats.tables.roles.header_row import Chosen, Option, parse_columns
from cpload.formats.tables.roles.other_sheets import find_arcs, find_beside
from cpload.formats.tables.roles.routing_columns import find_routing
from cpload.formats.tables.roles.routing_rows import Rows, sort_rows
from cpload.formats.tables.roles.table import Table
from cpload.formats.tables.vocabulary import ROLES


@dataclass(frozen=True)
class Layout:
    routing: Table
    rows: Rows  # those of the routing, by their role
    beside: dict[str, Table]  # the workbook's other tables, by kind
    arcs: list[Table]  # the tables of precedence, in the workbook or in a second file
    unread: list[str]  # the names of the sheets that have no role
    notes: list[str]


def find_layout(path: Path, data: bytes, precedence: Path | None = None, columns: Option = None) -> Layout:
    chosen = parse_columns(columns, (*ROLES, "ignore", "sheet", "from", "to"))
    ends: Chosen = {role: chosen.pop(role) for role in ("from", "to") if role in chosen}
    title = chosen.pop("sheet", [None])[-1]
    sheets, notes = load_sheets(path, data)
    routing = find_routing(sheets, chosen, title)
    beside = find_beside([sheet for sheet in sheets if sheet is not routing.sheet], ends)
    arcs = [beside["precedence"]] if "precedence" in beside else []
    if precedence:
        with files.blamed(precedence):
            arcs.append(find_arcs(load_sheets(precedence, files.read_bytes(precedence))[0], ends))
        arcs[-1].file = str(precedence)
    if ends and not arcs:
        problem = "--columns from= and to= name the columns of a table of arcs"
        raise InputError(problem, "Add --precedence FILE.")
    read = [table.sheet.name for table in (routing, *beside.values())]
    unread = [sheet.name for sheet in sheets if sheet.name not in read]
    return Layout(routing, sort_rows(routing), beside, arcs, unread, notes)
