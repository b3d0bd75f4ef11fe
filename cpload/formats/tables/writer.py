"""A scenario as a workbook that holds all of it, or as one routing table."""

import csv
import io
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from cpload.base.errors import InputError, show
from cpload.formats.cells import guard
from cpload.formats.document import FORMAT, digits
from cpload.formats.tables.names import items_in, loose, name_in, quote
from cpload.formats.tables.rows import mentions_total
from cpload.formats.tables.sheet import ERROR_VALUES
from cpload.formats.tables.vocabulary import NOTHING
from cpload.model.scenario import Part, Scenario

MAX_CELL = 32_767

Value = str | int | Fraction | None
Grid = list[list[Any]]

_TEXT_COLUMNS = {"part", "operation", "predecessors", "tools", "stations", "station", "tool", "operations"}


def dumps_workbook(scenario: Scenario) -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        bold, as_text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        for title, grid in _sheets(scenario).items():
            page = book.add_worksheet(title)
            page.freeze_panes(1, 0)
            for column, heading in enumerate(grid[0]):
                width = min(max(len(str(row[column] or "")) for row in grid[:500]) + 3, 50)
                # In a column formatted as text, a list typed as 1,2 stays a list.
                page.set_column(column, column, width, as_text if heading in _TEXT_COLUMNS else None)
            page.write_row(0, 0, grid[0], bold)
            for number, row in enumerate(grid[1:], 1):
                for column, value in enumerate(row):
                    if isinstance(content := _content(value), float):
                        page.write_number(number, column, content)
                    elif content:
                        page.write_string(number, column, content)
    return output.getvalue()


def _content(value: Value) -> str | float | None:
    """A number goes in as text if a spreadsheet would cut its digits."""
    if isinstance(value, int | Fraction):
        text = digits(value)
        return float(text) if len(text.replace(".", "").strip("0")) <= 15 else text
    if value and len(value) > MAX_CELL:
        problem = f"{show(value)} is longer than the {MAX_CELL:,} characters of a cell"
        raise InputError(problem, "Write .toml or .json instead.")
    return value


def dumps_delimited(scenario: Scenario, separator: str) -> str:
    """The routing alone, with the volumes. Stations appear by their positions, as M1, M2 and so on."""
    numbers = {station.name: f"M{number}" for number, station in enumerate(scenario.stations, 1)}
    grid = _routing(scenario, numbers, alone=True)
    volumes = ["volume", *(part.volume for part, _ in scenario.operations())]
    grid = [[row[0], volume, *row[1:]] for row, volume in zip(grid, volumes, strict=True)]
    used = [
        column for column in range(len(grid[0])) if any(row[column] not in (None, "") for row in grid[1:])
    ]
    output = io.StringIO()
    csv.writer(output, delimiter=separator).writerows(
        [_field(row[c], separator) for c in used] for row in grid
    )
    return "\ufeff" + output.getvalue()  # the mark tells Excel that this is UTF-8


def _field(value: Value, separator: str) -> str:
    if isinstance(value, int | Fraction):
        text = digits(value)
        return text + "0" if separator != "," and re.fullmatch(r"\d{1,3}\.\d{3}", text) else text
    return value if value == "-" else guard(value or "")


def _sheets(scenario: Scenario) -> dict[str, Grid]:
    parts = scenario.parts
    rules = [
        (part, rule, group)
        for part in parts
        for rule in ("together", "apart")
        for group in getattr(part, rule)
    ]
    return {
        "Routing": _routing(scenario, {station.name: station.name for station in scenario.stations}),
        "Stations": [
            ["station", "slots", "machines", "period"],
            *([_name(item.name), item.slots, item.machines, item.period] for item in scenario.stations),
        ],
        "Tools": [["tool", "slots"], *([_name(name), slots] for name, slots in scenario.tools.items())],
        "Parts": [
            ["part", "volume", "fixed sequence"],
            *([_name(part.name), part.volume, "yes" if part.is_sequence else "no"] for part in parts),
        ],
        "Rules": [
            ["part", "rule", "operations"],
            *([_name(part.name), rule, _list(group)] for part, rule, group in rules),
        ],
        "Settings": [
            ["setting", "value"],
            ["format", FORMAT],
            ["name", _text(scenario.name)],
            ["period", scenario.period],
            ["objective", scenario.objective],
            ["max_utilization", scenario.max_utilization],
        ],
    }


def _routing(scenario: Scenario, stations: dict[str, str], *, alone: bool = False) -> Grid:
    """Without other sheets, sequences among graphs need their arcs, and a tool of two words its quotes."""
    spell_out = alone and not all(part.is_sequence for part in scenario.parts)
    doubtful = {tool for tool in scenario.tools if alone and re.search(r"[\s/+&]", tool)}
    grid: Grid = [["part", "operation", "time", "predecessors", "tools", "slots", "stations", "description"]]
    for part in scenario.parts:
        for operation, after in zip(part.operations, _predecessors(part, spell_out), strict=True):
            permitted = _list(stations[name] for name in operation.stations or ())
            tools = "; ".join(quote(t) if t in doubtful else _list([t]) for t in operation.tools)
            needs: list[Value] = [tools, operation.slots or None, permitted]
            names = [_name(part.name), _name(operation.name)]
            grid.append([*names, operation.time, after, *needs, _text(operation.description)])
    return grid


def _predecessors(part: Part, spell_out: bool) -> list[str]:
    names = {loose(operation.name) for operation in part.operations}
    none = next((word for word in ("-", "none") if word not in names), "")
    if part.is_sequence and spell_out:
        return [none, *(_list([before]) for before, _ in part.arcs)]
    return ["" if op.after is None else _list(op.after) or none for op in part.operations]


def _text(text: str) -> str:
    """In quotes if it would not be read back as it is. xlsxwriter takes "<r>" for its own XML."""
    return (
        text
        if name_in(text) == text and text not in ERROR_VALUES and not text.startswith(('="', "<r>"))
        else quote(text)
    )


def _name(name: str) -> str:
    return quote(name) if mentions_total(name) else _text(name)


def _list(names: Iterable[str]) -> str:
    def plain(name: str) -> bool:
        special = name.casefold() in NOTHING or name.casefold() in ("all", "any", "*")
        return not special and not re.search(r"""["'()\[\]{}]""", name) and items_in(name) == [(name, False)]

    return "; ".join(name if plain(name) and _text(name) == name else quote(name) for name in names)
