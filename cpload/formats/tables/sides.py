"""The optional sheets beside a routing: stations, tools, parts, rules and settings."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from cpload.base.errors import InputError, show, suggest
from cpload.base.values import exact
from cpload.formats.document import check_format
from cpload.formats.tables.headers import key_of
from cpload.formats.tables.names import Names, name_in
from cpload.formats.tables.numbers import Numbers
from cpload.formats.tables.rows import is_total
from cpload.formats.tables.sheet import Cell, Row, Sheet, shown
from cpload.formats.tables.table import Table, assign, find_table, likely_header, listing
from cpload.formats.tables.times import Times
from cpload.formats.tables.vocabulary import SIDE_SHEETS
from cpload.goals import OBJECTIVES
from cpload.model.scenario import Station

SETTINGS = ("format", "name", "period", "objective", "max_utilization")


@dataclass
class PartFacts:
    """What the sheets Parts and Rules say of one part."""

    volume: Fraction | None = None
    sequence: bool = False
    rules: list[Row] = field(default_factory=list)


def side_table(sheet: Sheet, kind: str) -> Table | None:
    """The first role is required. A sheet of rules or settings without its headers is just prose."""
    roles = SIDE_SHEETS[kind]
    required = list(roles)[: 2 if kind in ("rules", "settings") else 1]

    def match(headers: list) -> dict[str, list[int]] | None:
        columns = assign(headers, roles) or {}
        return columns if all(role in columns for role in required) else None

    table = find_table(sheet, match)
    if table is None and len(required) == 1:
        _, row, titles = likely_header([sheet])
        problem = f"no column for the {required[0]} was recognized. The headers found are {listing(titles)}"
        raise InputError(
            problem, f"Use the headers {', '.join(roles)}, or rename the sheet.", sheet.place(row)
        )
    if table:
        table.keep_best(roles)
        table.check_overflow(["operations"])
        table.rows = [row for row in table.rows if not is_total(table.text(row, required[0]))]
    return table


def named_rows(table: Table, role: str) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for row in table.rows:
        add_named(rows, table, row, role)
    return rows


def add_named(rows: dict[str, Row], table: Table, row: Row, role: str) -> None:
    column = table.column(role)
    if not (name := table.read(row, column, name_in)).strip():
        raise table.fault(f"the {role} has no name", "Name it, or delete the row.", row, column)
    if name in rows:
        problem = f"duplicate {role} {show(name)}, already on row {rows[name].number}"
        raise table.fault(problem, f"Give each {role} its own name.", row, column)
    rows[name] = row


def numbers(table: Table, role: str) -> Numbers:
    others = [columns[0] for name, columns in table.columns.items() if name in ("period", "volume")]
    return Numbers(table, table.column(role), role, others)


def read_stations(table: Table, times: Times) -> list[Station]:
    slots, machines, periods = (numbers(table, role) for role in ("slots", "machines", "period"))
    stations = []
    for name, row in named_rows(table, "station").items():
        size, count, period = slots.count(row), machines.count(row, least=1), times.period(periods, row)
        try:
            stations.append(Station(name, size, machines=count or 1, period=period))
        except InputError as error:
            raise error.at(table.sheet.place(row)) from None
    return stations


def read_tools(table: Table) -> dict[str, int]:
    slots, sizes = numbers(table, "slots"), {}
    for name, row in named_rows(table, "tool").items():
        if (size := slots.count(row)) is None:
            problem = f"tool {show(name)} has no slots"
            raise table.fault(problem, "Give the slots it takes, under the header slots.", row, slots.column)
        sizes[name] = size
    return sizes


def read_parts(tables: dict[str, Table], names: list[str]) -> dict[str, PartFacts]:
    facts = {name: PartFacts() for name in names}
    parts = Names("part", names)
    if table := tables.get("parts"):
        volumes = numbers(table, "volume")
        for row in named_rows(table, "part").values():
            part = facts[table.read(row, table.column("part"), parts.one)]
            part.volume, part.sequence = volumes.number(row), table.read(row, table.column("sequence"), _yes)
    if table := tables.get("rules"):
        for row in table.rows:
            only = len(names) == 1 and not table.text(row, "part")
            facts[names[0] if only else table.read(row, table.column("part"), parts.one)].rules.append(row)
    return facts


def read_groups(table: Table | None, rows: list[Row], operations: Names) -> dict[str, list[list[str]]]:
    groups: dict[str, list[list[str]]] = {"together": [], "apart": []}
    if table:
        for row in rows:
            rule = table.read(row, table.column("rule"), Names("rule", groups).one)
            groups[rule].append(table.read(row, table.column("operations"), operations.many))
    return groups


def read_settings(table: Table, times: Times) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    keys, column = {key_of(key): key for key in SETTINGS}, table.column("value")
    for given, row in named_rows(table, "setting").items():
        if (key := keys.get(key_of(given))) is None:
            raise table.fault(f"unknown setting {show(given)}", suggest(given, SETTINGS), row)
        if not (text := table.text(row, "value")):
            continue
        if key == "format":
            table.read(row, column, lambda cell: check_format({"format": shown(cell)}))
        elif key == "name":
            settings[key] = table.read(row, column, name_in)
        elif key == "objective":
            settings[key] = table.read(row, column, Names("objective", OBJECTIVES).one)
        else:
            values = Numbers(table, column, key)
            value = times.period(values, row) if key == "period" else _share(values, row, text)
            settings[key] = table.read(row, column, _positive, value, key)
    return settings


def _share(values: Numbers, row: Row, text: str) -> Fraction | None:
    if not text.endswith("%"):
        return values.number(row)
    percent = values.number(Row(row.number, [text[:-1]] * len(row.cells)))
    return percent and percent / 100


def _positive(cell: Cell, value: Fraction | None, what: str) -> Fraction | None:
    return None if value is None else exact(value, what, positive=True)


def _yes(cell: Cell) -> bool:
    text = name_in(cell).casefold()
    if text not in ("yes", "y", "true", "1", "x", "no", "n", "false", "0", "-", ""):
        raise InputError(f"fixed sequence is {show(text)}", "Write yes or no.")
    return text in ("yes", "y", "true", "1", "x")
