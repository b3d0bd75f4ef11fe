"""Find the tables other than the routing: the sheets beside it, and a plan."""

from cpload.base.errors import InputError
from cpload.formats.tables import hints
from cpload.formats.tables.cells.headers import key_of
from cpload.formats.tables.cells.sheet import Sheet
from cpload.formats.tables.roles.header_row import assign, find_table, likely_header
from cpload.formats.tables.roles.labels import is_total
from cpload.formats.tables.roles.table import Table, listing
from cpload.formats.tables.vocabulary import PLAN, SHEET_NAMES, SIDE_SHEETS


def sheet_kind(sheet: Sheet) -> str:
    key = key_of(sheet.name)
    return next((kind for kind, names in SHEET_NAMES.items() if key in names), "")


def find_beside(sheets: list[Sheet]) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for sheet in sheets:
        kind = sheet_kind(sheet)
        if kind in tables:
            both = listing([tables[kind].sheet.name, sheet.name])
            raise InputError(f"the sheets {both} both stand for the {kind}", "Rename one.")
        if kind in SIDE_SHEETS and (table := _side_table(sheet, kind)):
            tables[kind] = table
    return tables


def _side_table(sheet: Sheet, kind: str) -> Table | None:
    """The first role is required. A sheet of rules or settings without its headers is just prose."""
    roles = SIDE_SHEETS[kind]
    required = list(roles)[: 2 if kind in ("rules", "settings") else 1]
    if table := find_table(sheet, lambda headers: assign(headers, roles, {}), *required):
        for column in table.under("life"):
            if table.headers[column].has(hints.PER_PIECE):
                table.drop(column)
        table.keep_best(roles)
        table.check_overflow("operations")
        table.rows = [row for row in table.rows if not is_total(table.text(row, required[0]))]
    elif len(required) == 1:
        titles, place = likely_header([sheet])
        problem = f"no column for the {required[0]} was recognized. The headers found are {listing(titles)}"
        raise InputError(problem, f"Use the headers {', '.join(roles)}, or rename the sheet.", place)
    return table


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
