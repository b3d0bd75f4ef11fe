"""A routing's rows made into parts: one a value of the part column, or one a time column."""

from dataclasses import dataclass, replace
from fractions import Fraction

from cpload.base.errors import InputError, show
from cpload.formats.source import check_count
from cpload.formats.tables import sides
from cpload.formats.tables.links import Links, add_arcs, own_links
from cpload.formats.tables.names import Names, name_in
from cpload.formats.tables.needs import listed_in
from cpload.formats.tables.numbers import Numbers
from cpload.formats.tables.rows import sort_rows
from cpload.formats.tables.sheet import Broken, Cell, Row
from cpload.formats.tables.table import Table
from cpload.formats.tables.times import read_times
from cpload.model.scenario import Operation, Part


@dataclass
class Route:
    """The rows of one part, and which of the time columns is its own."""

    name: str
    rows: dict[str, Row]
    links: Links
    column: int = 0


class Routing:
    """`beside` holds the workbook's other tables by kind; `arcs` are the tables of precedence."""

    def __init__(self, table: Table, beside: dict[str, Table], arcs: list[Table]) -> None:
        self.table, self.beside = table, beside
        numeric = [column for role in ("time", "volume") for column in table.columns.get(role, ())]
        self.time_columns = [Numbers(table, column, "time", numeric) for column in table.columns["time"]]
        self.volumes = Numbers(table, table.column("volume"), "volume", numeric)
        self.slots = Numbers(table, table.column("slots"), "slots", numeric)
        self.rows = sort_rows(table, self.time_columns)
        check_count(len(table.rows) * len(self.time_columns))
        named: dict[str, dict[str, Row]] = {part: {} for part in self.rows.parts}
        for part, rows in self.rows.parts.items():
            for row in rows:
                sides.add_named(named[part], table, row, "operation")
        self.times = read_times(table, self.time_columns)
        links = {part: own_links(table, rows) for part, rows in named.items()}
        for found in arcs:
            add_arcs(found, links)
        self.has_links = bool(arcs) or "predecessors" in table.columns or "successors" in table.columns
        self.routes = self._routes(named, links)

    def _routes(self, named: dict[str, dict[str, Row]], links: dict[str, Links]) -> list[Route]:
        table = self.table
        if len(self.time_columns) == 1:
            return [Route(part or self._only_name(), named[part], links[part]) for part in named]
        for role in ("part", "volume"):
            if role in table.columns:
                problem = f"a {role} column cannot go with one time column a product"
                remedy = "Give the volumes in a row named Volume, or in a sheet Parts."
                raise table.fault(problem, remedy, column=table.column(role))
        products = [table.headers[column].product for column in table.columns["time"]]
        if len(set(products)) < len(products):
            problem = f"the time columns {table.titles(table.columns['time'])} do not name different products"
            raise table.fault(problem, "Rename or delete one.")
        return [Route(name, named[""], links[""], column) for column, name in enumerate(products)]

    def _only_name(self) -> str:
        listed = list(sides.named_rows(self.beside["parts"], "part")) if "parts" in self.beside else []
        return listed[0] if len(listed) == 1 else "P1"

    def parts(self, tools: Names, stations: Names) -> list[Part]:
        facts = sides.read_parts(self.beside, [route.name for route in self.routes])
        volumes = {route.name: self._volume(route, facts[route.name].volume) for route in self.routes}
        if any(volume is not None for volume in volumes.values()):
            for route in (route for route in self.routes if volumes[route.name] is None):
                problem = f"part {show(route.name)} has no volume, while other parts have one"
                raise self.table.fault(problem, "Fill it in.", next(iter(route.rows.values())))
        return [
            self._part(route, facts[route.name], volumes[route.name], tools, stations)
            for route in self.routes
        ]

    def _volume(self, route: Route, volume: Fraction | None) -> Fraction | None:
        column, rows = self.volumes, [self.rows.headings.get(route.name), *route.rows.values()]
        if self.rows.volumes:
            column, rows = self.time_columns[route.column], [self.rows.volumes]
        for row in rows if column.column is not None else ():
            if row and (value := column.number(row)) is not None:
                if volume not in (None, value):
                    both = f"{float(volume or 0):g} and {float(value):g}"
                    problem = f"part {show(route.name)} has two volumes, {both}"
                    remedy = "Give a part one volume, or skip the column with --columns ignore=HEADER"
                    raise self.table.fault(problem, remedy, row, column.column)
                volume = value
        return volume

    def _part(
        self, route: Route, facts: sides.PartFacts, volume: Fraction | None, tools: Names, stations: Names
    ) -> Part:
        after: dict[str, list[str]] = {name: list(links) for name, links in route.links.after.items()}
        if facts.sequence:
            for table, row in (source for links in route.links.after.values() for source in links.values()):
                problem = f"part {show(route.name)} is marked as a fixed sequence, but has predecessors"
                raise table.fault(problem, "Remove them, or the mark in the sheet Parts.", row)
            after = {}
        elif not after and (self.has_links or self._marks_sequences()):
            after = {name: [] for name in route.rows}
        operations = [self._operation(route, name, after.get(name), tools, stations) for name in route.rows]
        groups = sides.read_groups(self.beside.get("rules"), facts.rules, route.links.names)
        try:
            part = Part(route.name, operations, volume=1 if volume is None else volume, **groups)
            absent = {name for name, row in route.rows.items() if self._time(route, row) is None}
            return _without(part, absent) if absent else part
        except InputError as error:
            raise self._placed(error, route, facts) from None

    def _marks_sequences(self) -> bool:
        return "parts" in self.beside and "sequence" in self.beside["parts"].columns

    def _time(self, route: Route, row: Row) -> Fraction | None:
        return self.times.values[row.number][route.column]

    def _operation(
        self, route: Route, name: str, after: list[str] | None, tools: Names, stations: Names
    ) -> Operation:
        table, row = self.table, route.rows[name]
        return Operation(
            name,
            self._time(route, row) or 0,
            tools=listed_in(table, row, "tools", tools),
            slots=self.slots.count(row) or 0,
            after=after,
            stations=listed_in(table, row, "stations", stations) or None,
            description=_description(row.at(table.column("description"))),
        )

    def _placed(self, error: InputError, route: Route, facts: sides.PartFacts) -> InputError:
        """A cycle is shown at a row that states one of its links; other faults of a part are in its rules."""
        if error.subject[0] == "operation":
            links = route.links.after[error.subject[2]]
            closing = error.problem.rsplit(" -> ", 2)[-2]
            table, row = links[max(links, key=lambda name: closing.endswith(show(name)))]
            return error.at(table.sheet.place(row), file=table.file)
        return error.at(self.beside["rules"].sheet.place() if facts.rules else self.table.sheet.place())

    def locate(self, error: InputError) -> str:
        if error.subject[:1] != ("operation",):
            return ""
        route = next(route for route in self.routes if route.name == error.subject[1])
        return self.table.sheet.place(route.rows[error.subject[2]])


def _description(cell: Cell) -> str:
    return cell.text if isinstance(cell, Broken) else name_in(cell)


def _without(part: Part, absent: set[str]) -> Part:
    """A product that skips some operations keeps the order that ran through them."""
    reach: dict[str, dict[str, None]] = {}
    kept = {}
    for operation in part.order:
        before = {name: None for link in operation.after or () for name in reach[link]}
        reach[operation.name] = before if operation.name in absent else {operation.name: None}
        kept[operation.name] = operation if part.is_sequence else replace(operation, after=tuple(before))
    together, apart = (
        [[name for name in group if name not in absent] for group in groups]
        for groups in (part.together, part.apart)
    )
    operations = [kept[op.name] for op in part.operations if op.name not in absent]
    return Part(part.name, operations, volume=part.volume, together=together, apart=apart)
