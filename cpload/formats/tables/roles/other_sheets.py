"""Find the tables other than the routing: the sheets beside it, tables of arcs, and a plan."""

from cpload.base.errors import InputError
from cpload.formats.tables.cells.headers import Header, key_of
from cpload.formats.tables.cells.sheet import Sheet
from cpload.formats.tables.roles.header_row import Chosen, assign, find_table, likely_header
from cpload.formats.tables.roles.routing_rows import is_total
from cpload.formats.tables.roles.table import Columns, Table, listing
from cpload.formats.tables.vocabulary import ARCS, PLAN, SHEET_NAMES, SIDE_SHEETS


def sheet_kind(sheet: Sheet) -> str:
    key = key_of(sheet.name)
    return next((kind for kind, names in SHEET_NAMES.items() if key in names), "")


def find_beside(sheets: list[Sheet], ends: Chosen) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for sheet in sheets:
        kind = sheet_kind(sheet)
        if kind in tables:
            both = listing([tables[kind].sheet.name, sheet.name])
            raise InputError(f"the sheets {both} both stand for the {kind}", "Rename one.")
        if kind == "precedence":
            tables[kind] = find_arcs([sheet], ends)
        elif kind in SIDE_SHEETS and (table := _side_table(sheet, kind)):
            tables[kind] = table
    return tables


def _side_table(sheet: Sheet, kind: str) -> Table | None:
    """The first role is required. A sheet of rules or settings without its headers is just prose."""
    roles = SIDE_SHEETS[kind]
    required = list(roles)[: 2 if kind in ("rules", "settings") else 1]
    if table := find_table(sheet, lambda headers: assign(headers, roles, {}), *required):
        table.keep_best(roles)
        table.check_overflow("operations")
        table.rows = [row for row in table.rows if not is_total(table.text(row, required[0]))]
    elif len(required) == 1:
        titles, place = likely_header([sheet])
        problem = f"no column for the {required[0]} was recognized. The headers found are {listing(titles)}"
        raise InputError(problem, f"Use the headers {', '.join(roles)}, or rename the sheet.", place)
    return table


def find_arcs(sheets: list[Sheet], chosen: Chosen) -> Table:
    """A table whose headers say which way its arcs point. They are never taken by position."""
    sheets = sorted(sheets, key=lambda sheet: sheet_kind(sheet) != "precedence")
    for sheet in sheets:
        if table := find_table(sheet, lambda headers: _arc_ends(headers, chosen), "from", "to"):
            table.check_overflow("from", "to")
            return table
    titles, place = likely_header(sheets)
    remedy = "Head the columns from and to, or name them with --columns from=HEADER,to=HEADER"
    raise InputError(f"the headers {listing(titles)} do not say which operation comes first", remedy, place)


def _arc_ends(headers: list[Header], chosen: Chosen) -> Columns:
    columns = assign(headers, ARCS, chosen)
    alone = [] if "to" in columns else [headers[column].keys[0] for column in columns.get("from", ())]
    if alone == ["before", "after"] and not chosen:
        columns["to"] = [columns["from"].pop()]
    if operation := columns.pop("operation", None):
        if alone == ["before"]:
            columns["to"] = columns.pop("from")  # "task, before": the task comes before these
        columns.setdefault("to" if "from" in columns else "from", operation[:1])
    return columns


def find_plan(sheets: list[Sheet], *, needs_part: bool) -> Table:
    required = list(PLAN)[0 if needs_part else 1 :]
    sheets = [sheet for sheet in sheets if key_of(sheet.name) == "assignment"] or sheets
    found = (find_table(sheet, lambda headers: assign(headers, PLAN, {}), *required) for sheet in sheets)
    if not (tables := [table for table in found if table]):
        titles, place = likely_header(sheets)
        problem = f"this is no plan. The headers found are {listing(titles)}"
        raise InputError(problem, "A plan has the columns part, operation and station.", place)
    if len(tables) > 1:
        problem = f"the sheets {listing(table.sheet.name for table in tables)} each hold a plan"
        raise InputError(problem, "Name the right one Assignment.")
    tables[0].keep_best(PLAN)
    tables[0].check_overflow()
    return tables[0]
