"""Precedence: from a routing's own columns, and from separate tables of arcs."""

from cpload.formats.tables.cells.names import Names
from cpload.formats.tables.cells.sheet import Row, shown
from cpload.formats.tables.roles.table import Table
from cpload.formats.tables.vocabulary import LINKS


class Links:
    """One part's predecessors, each with the table and row that state it. No entry means a blank cell."""

    def __init__(self, table: Table, rows: dict[str, Row]) -> None:
        self.names = Names("operation", rows, "Name an operation of the same part.")
        self.after: dict[str, dict[str, tuple[Table, Row]]] = {}
        for role in LINKS:
            names = Names(role[:-1], rows, self.names.advice)
            for column in table.under(role):
                for name, row in rows.items():
                    if shown(row.at(column)):
                        others = table.read(row, column, names.many)
                        before, after = (others, [name]) if role == "predecessors" else ([name], others)
                        self.add(before, after, table, row)

    def add(self, before: list[str], after: list[str], table: Table, row: Row) -> None:
        for name in after:
            self.after.setdefault(name, {}).update(dict.fromkeys(before, (table, row)))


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
            part = table.read(row, "part", names.one)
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
    return table.listed(row, "from", names.many), table.listed(row, "to", names.many)
