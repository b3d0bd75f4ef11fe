"""Find the routing among the sheets, and settle what each of its columns means."""

import difflib
import re

from cpload.base.errors import InputError, show, suggest
from cpload.formats.tables import vocabulary as known
from cpload.formats.tables.cells.headers import Header, header
from cpload.formats.tables.cells.names import Names, items_in, loose
from cpload.formats.tables.cells.sheet import Broken, Sheet, shown
from cpload.formats.tables.roles.header_row import Chosen, assign, find_table, flag, headed, likely_header
from cpload.formats.tables.roles.other_sheets import sheet_kind
from cpload.formats.tables.roles.table import Columns, Table, listing

_PLAN_SHEETS = {"Summary", "Assignment", "Stations", "Tools"}  # as `solve --out` writes them
_BY_NAME = {role: words for role, words in known.ROLES.items() if role != "time"}


def find_routing(sheets: list[Sheet], chosen: Chosen, title: str | None) -> Table:
    if title is not None:
        names = [sheet.name for sheet in sheets if sheet.name]
        if not (sheets := [sheet for sheet in sheets if loose(sheet.name) == loose(title)]):
            raise InputError(f"there is no sheet {show(title)}", suggest(title, names, "Leave sheet= out."))
    found = (find_table(sheet, lambda row: _roles(row, chosen), "operation", "time") for sheet in sheets)
    tables = [table for table in found if table]
    if not tables:
        raise _unrecognized(sheets, chosen)
    best = max(map(_claim, tables))
    table, *rivals = (table for table in tables if _claim(table) == best)
    if rivals:
        raise InputError(
            f"the sheets {listing(rival.sheet.name for rival in (table, *rivals))} each hold a routing",
            f"Choose one with {flag(('sheet', table.sheet.name))}, or join them with a part column.",
        )
    if table.sheet.name == "Assignment" and {sheet.name for sheet in sheets} >= _PLAN_SHEETS:
        raise InputError("this is a plan, not a scenario", "Name the scenario's file first.")
    if "time" not in chosen:
        _check_times(table)
    _choose_operation(table)
    table.keep_best(role for role in known.ROLES if role not in (*known.LISTS, "time"))
    _check_unread(table, chosen)
    if "stations" not in chosen:
        _check_machines(table)
    table.check_overflow(*known.LISTS)
    return table


def _claim(table: Table) -> tuple[bool, bool, bool]:
    kind = sheet_kind(table.sheet)
    return not table.sheet.hidden, kind == "routing", not kind


def _roles(headers: list[Header], chosen: Chosen) -> Columns:
    if not (columns := assign(headers, _BY_NAME, chosen)) and chosen:
        return {}
    taken = {column for found in columns.values() for column in found}
    free = {column: found for column, found in enumerate(headers) if column not in taken}
    for column, found in free.items():  # "Tool 1", "Tool 2"
        for role in known.LISTS:
            if role not in chosen and re.sub(r"(?<=\D)\d+$", "", found.keys[2]) in known.ROLES[role]:
                columns.setdefault(role, []).append(column)
    times = [column for column, found in free.items() if found.is_time]
    products = [c for c, found in free.items() if len(found.words) > 1 and found.words[0] in known.PRODUCTS]
    if "time" not in columns and (times or len(products) > 1):
        columns["time"] = times or products
    return columns


def _check_times(table: Table) -> None:
    """Several time columns are products only if each is plainly named after one."""
    columns = table.columns["time"]
    qualifiers = [table.headers[column].qualifier for column in columns]
    plain = all(words and not set(words) & set(known.KINDS_OF_TIME) for words in qualifiers)
    trials = all("".join(words).isdigit() for words in qualifiers)
    if len(columns) > 1 and (trials or not plain or "part" in table.columns):
        titles = [("time", table.headers[column].text) for column in columns]
        raise table.fault(
            f"the columns {table.titles(columns)} could each be the time",
            f"Choose one with {flag(titles[0])}. If each is a product, type {flag(*titles)}",
        )


def _choose_operation(table: Table) -> None:
    """Of "No.", "Task" and "Name", the operation is the one that the links name. Another describes it."""
    candidates = table.columns["operation"]
    if len(candidates) == 1:
        return
    cells = {row.at(column) for column in table.under(*known.LINKS) for row in table.rows}
    items = [item for cell in cells if not isinstance(cell, Broken) for item, _ in items_in(cell)]
    links = {loose(word) for item in items for word in (item, *item.split())}

    def merit(column: int) -> tuple[int, bool]:
        names = [loose(text) for row in table.rows if (text := shown(row.at(column)))]
        is_name = table.headers[column].rank(known.OPERATION_NAMES) is not None
        worded = not any(letter.isdigit() for name in names for letter in name)
        repeats = len(set(names)) < len(names) and worded and "part" not in table.columns
        return len(links.intersection(names)), bool(names) and not is_name and not repeats

    best = max(candidates, key=merit)
    if sum(table.headers[column].keys == table.headers[best].keys for column in candidates) > 1:
        raise table.fault(f"two columns are headed {table.titles([best])}", "Rename or delete one.")
    table.columns["operation"] = [best]
    others = [c for c in candidates if c != best and table.headers[c].rank(known.COUNTERS) is None]
    if others:
        table.columns.setdefault("description", others[-1:])


def _check_unread(table: Table, chosen: Chosen) -> None:
    """A column that would change the answer must not be passed over for the spelling of its header."""
    for column in table.unread():
        role = _misspelt(table.headers[column], table)
        if not role and not table.under(*known.LINKS) and _links(table, column):
            role = "predecessors"
        if role and role not in chosen:
            raise _doubt(table, column, role, f"looks like {role}, but its header is not a known one")


def _check_machines(table: Table) -> None:
    """Under "Machines", a 2 may be a count as well as a station."""
    for column in table.under("stations"):
        found, texts = table.headers[column], {shown(row.at(column)) for row in table.rows} - {""}
        if found.keys[0] in ("machines", "maschinen") and texts and all(map(str.isdigit, texts)):
            raise _doubt(table, column, "stations", "could count machines, or name the permitted ones")


def _doubt(table: Table, column: int, role: str, problem: str) -> InputError:
    title = table.headers[column].text
    remedy = f"Read it with {flag((role, title))}, or skip it with {flag(('ignore', title))}"
    return table.fault(f"the column {show(title)} {problem}", remedy, column=column)


def _misspelt(found: Header, table: Table) -> str:
    for role in (*known.LINKS, "tools", "volume", "slots"):
        near = difflib.get_close_matches(found.keys[0], known.ROLES[role][:2], cutoff=0.8)
        telling = known.AMOUNTS if role == "volume" else known.ROLES[role][:3]
        within = role != "tools" and set(found.words) & set(telling)
        if role not in table.columns and (near or within):
            return role
    return ""


def _links(table: Table, column: int) -> bool:
    """Whether a column holds nothing but names of other operations, with none on some row."""
    names = Names("operation", (table.text(row, "operation") for row in table.rows))
    linked = 0
    for row in table.rows:
        if own := table.text(row, "operation"):
            try:
                listed = names.many(row.at(column))
            except InputError:
                return False
            if own in listed:
                return False
            linked += bool(listed)
    return len(table.rows) / 3 < linked < len(table.rows) and linked > 1


def _unrecognized(sheets: list[Sheet], chosen: Chosen) -> InputError:
    titles, place = likely_header(sheets)
    headers, found = [header(title) for title in titles], f"The headers found are {listing(titles)}"
    guess = [(role, title) for role, some in chosen.items() for title in some]
    for _, title in guess:
        if not headed(headers, title):
            problem = f"--columns names {show(title)}, which is no header. {found}"
            return InputError(problem, suggest(title, titles, "Use one of them."), place)
    if len(titles) < 2:
        problem = f"no table was found: the first row is {listing(titles)}"
        return InputError(problem, "Separate the columns with commas, semicolons or tabs.", place)
    columns = _roles(headers, chosen)
    missing = [role for role in ("operation", "time") if role not in columns]
    taken = {column for some in columns.values() for column in some}
    spare = [title for column, title in enumerate(titles) if column not in taken]
    links = ["predecessors"] if "predecessors" not in columns and spare[len(missing) :] else []
    guess += zip(missing + links, [*spare, "HEADER", "HEADER"], strict=False)
    remedy = f"Say which header has which role, as in {flag(*guess)}"
    if any(re.fullmatch(r"[\d.,:]+", title) for title in titles):
        remedy = "Put a row of headers above the data, such as: operation, time, predecessors"
    problem = f"no column for the {' or the '.join(missing) or 'routing'} was recognized. {found}"
    return InputError(problem, remedy, place)
