"""Precedence: from a routing's own columns, and from tables of arcs kept apart."""

from dataclasses import dataclass, field

from cpload.base.errors import InputError
from cpload.formats.tables.headers import Header
from cpload.formats.tables.names import Names
from cpload.formats.tables.sheet import Row, Sheet, shown
from cpload.formats.tables.table import Chosen, Table, assign, find_table, likely_header, listing
from cpload.formats.tables.vocabulary import ARCS


@dataclass
class Links:
    """One part's predecessors, each with the table and row that state it. No entry means a blank cell."""

    names: Names
    after: dict[str, dict[str, tuple[Table, Row]]] = field(default_factory=dict)

    def add(self, before: list[str], after: list[str], table: Table, row: Row) -> None:
        for name in after:
            self.after.setdefault(name, {}).update(dict.fromkeys(before, (table, row)))


def own_links(table: Table, rows: dict[str, Row]) -> Links:
    advice = "Name an operation of the same part."
    links = Links(Names("operation", rows, advice))
    for role in ("predecessors", "successors"):
        names = Names(role[:-1], rows, advice)
        for column in table.columns.get(role, ()):
            for name, row in rows.items():
                if shown(row.at(column)):
                    others = table.read(row, column, names.many)
                    before, after = (others, [name]) if role == "predecessors" else ([name], others)
                    links.add(before, after, table, row)
    return links


def find_arcs(sheets: list[Sheet], chosen: Chosen) -> Table:
    """A table whose headers say which way its arcs point. They are never taken by position."""
    for sheet in sheets:
        if table := find_table(sheet, lambda headers: _match(headers, chosen)):
            table.check_overflow(["from", "to"])
            return table
    sheet, row, titles = likely_header(sheets)
    raise InputError(
        f"the headers {listing(titles)} do not say which operation comes first",
        "Head the columns from and to, or name them with --columns from=HEADER,to=HEADER",
        sheet.place(row),
    )


def _match(headers: list[Header], chosen: Chosen) -> dict[str, list[int]] | None:
    columns = assign(headers, ARCS, chosen) or {}
    if "to" not in columns and len(columns.get("from", ())) == 2 and not chosen:
        first, second = columns["from"]
        if (headers[first].keys[0], headers[second].keys[0]) == ("before", "after"):
            columns["from"], columns["to"] = [first], [second]
    if operation := columns.pop("operation", None):
        if "to" not in columns and [headers[column].keys[0] for column in columns.get("from", ())] == [
            "before"
        ]:
            columns["to"] = columns.pop("from")  # "task, before": the task comes before these
        columns.setdefault("to" if "from" in columns else "from", operation[:1])
    return columns if "from" in columns and "to" in columns else None


def add_arcs(table: Table, parts: dict[str, Links]) -> None:
    """A row without a part holds for the one part that has its operations."""
    names = Names("part", parts)
    everyone = Names("operation", (name for links in parts.values() for name in links.names.names))
    owners: dict[str, set[str]] = {}
    for part, links in parts.items():
        for name in links.names.names:
            owners.setdefault(name, set()).add(part)
    for row in table.rows:
        if table.text(row, "part") and list(parts) != [""]:
            part = table.read(row, table.column("part"), names.one)
            before, after = _ends(table, row, parts[part].names)
        else:
            before, after = _ends(table, row, everyone)
            if not before or not after:
                continue
            homes = set.intersection(*(owners[name] for name in before + after))
            if len(homes) != 1:
                problem = f"{'several parts have' if homes else 'no part has all of'} these operations"
                raise table.fault(problem, "Name the part in a column headed part.", row)
            part = homes.pop()
        parts[part].add(before, after, table, row)


def _ends(table: Table, row: Row, names: Names) -> tuple[list[str], list[str]]:
    before, after = (
        [name for column in table.columns[role] for name in table.read(row, column, names.many)]
        for role in ("from", "to")
    )
    return before, after
