"""A scenario as a workbook that holds all of it, or as one routing table."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from cpload.base.errors import InputError, show
from cpload.formats.cells import guard
from cpload.formats.document import FORMAT, digits
from cpload.formats.tables import vocabulary as known
from cpload.formats.tables.cells.names import items_in, loose, name_in, quote
from cpload.formats.tables.cells.sheet import ERROR_VALUES
from cpload.formats.tables.roles.labels import mentions_total
from cpload.model.scenario import Operation, Part, Scenario
from cpload.rules.magazine import Tool

MAX_CELL = 32_767

Value = str | int | Fraction | None
Grid = list[list[Any]]

_TEXT_COLUMNS = {"part", "operation", "station", "tool", "operations", "kind", "tool_times", *known.LISTS}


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
            page.write_row(0, 0, map(_content, grid[0]), bold)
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
    grid = _routing(scenario, alone=True)
    volumes = ["volume", *(part.volume for part, _ in scenario.operations())]
    grid = [[row[0], volume, *row[1:]] for row, volume in zip(grid, volumes, strict=True)]
    used = [cells for cells in zip(*grid, strict=True) if any(value not in (None, "") for value in cells[1:])]
    rows = ([_field(value, separator) for value in row] for row in zip(*used, strict=True))
    csv.writer(output := io.StringIO(), delimiter=separator).writerows(rows)
    return "\ufeff" + output.getvalue()  # the mark tells Excel that this is UTF-8


def _field(value: Value, separator: str) -> str:
    if isinstance(value, int | Fraction):
        text = digits(value)
        return text + "0" if separator != "," and re.fullmatch(r"\d{1,3}\.\d{3}", text) else text
    return value if value == "-" else guard(value or "")


def _sheets(scenario: Scenario) -> dict[str, Grid]:
    sheets: dict[str, Grid] = {
        "Routing": _routing(scenario),
        "Stations": [["station", *known.STATION_KEYS]],
        "Tools": [["tool", *known.TOOL_KEYS]],
        "Parts": [["part", *known.PART_KEYS, "fixed sequence"]],
        "Rules": [["part", "rule", "operations"]],
        "Settings": [["setting", "value"], ["format", FORMAT]],
    }
    sheets["Stations"] += (_row(station, known.STATION_KEYS) for station in scenario.stations)
    for name, given in scenario.tools.items():
        tool = given if isinstance(given, Tool) else Tool(given)
        sheets["Tools"].append([_name(name), *(getattr(tool, key) for key in known.TOOL_KEYS)])
    for part in scenario.parts:
        sheets["Parts"].append([*_row(part, known.PART_KEYS), "yes" if part.is_sequence else "no"])
        for rule in known.GROUPS:
            sheets["Rules"] += ([_name(part.name), rule, _list(group)] for group in getattr(part, rule))
    settings = {key: getattr(scenario, key) for key in known.SETTINGS}
    sheets["Settings"] += ([key, "none" if value == () else _cell(value)] for key, value in settings.items())
    return sheets


def _row(item: Any, keys: Iterable[str]) -> list[Value]:
    return [_name(item.name), *(_cell(getattr(item, key)) for key in keys)]


def _cell(value: Any) -> Value:
    if isinstance(value, tuple):
        return _list(value)
    if isinstance(value, bool):
        return "yes" if value else None
    if isinstance(value, Mapping):
        names = (quote(name) if "=" in name else _list([name]) for name in value)
        return "; ".join(map("{} = {}".format, names, (_field(time, ";") for time in value.values())))
    return _text(value) if isinstance(value, str) else value


def _routing(scenario: Scenario, *, alone: bool = False) -> Grid:
    """Without other sheets, sequences among graphs need their arcs, and a tool of two words its quotes."""
    spell_out = alone and not all(part.is_sequence for part in scenario.parts)
    positions = {station.name: f"M{number}" for number, station in enumerate(scenario.stations, 1)}
    blank = Operation("blank", 0)

    def cell(operation: Operation, key: str) -> Value:
        value, holds = getattr(operation, key), known.OPERATION_KEYS[key].holds
        if value == getattr(blank, key):
            return None
        if alone and holds == "tools":
            return "; ".join(quote(tool) if re.search(r"[\s/+&]", tool) else _list([tool]) for tool in value)
        return _list(map(positions.__getitem__, value)) if alone and holds == "stations" else _cell(value)

    places = list(dict.fromkeys(place for _, operation in scenario.operations() for place in operation.times))
    timed = (known.TIME_ON + _text(place) for place in places)
    grid: Grid = [["part", "operation", "time", *timed, "predecessors", *known.OPERATION_KEYS]]
    for part in scenario.parts:
        for operation, after in zip(part.operations, _predecessors(part, spell_out), strict=True):
            keys = (cell(operation, key) for key in known.OPERATION_KEYS)
            times = (operation.time, *map(operation.times.get, places))
            grid.append([_name(part.name), _name(operation.name), *times, after, *keys])
    return grid


def _predecessors(part: Part, spell_out: bool) -> list[str]:
    names = {loose(operation.name) for operation in part.operations}
    none = next((word for word in ("-", "none") if word not in names), "")
    if part.is_sequence and spell_out:
        return [none, *(_list([before]) for before, _ in part.arcs)]
    return ["" if op.after is None else _list(op.after) or none for op in part.operations]


def _text(text: str) -> str:
    """In quotes if it would not be read back as it is. xlsxwriter takes "<r>" for its own XML."""
    plain = name_in(text) == text and text not in ERROR_VALUES and not text.startswith(('="', "<r>"))
    return text if plain else quote(text)


def _name(name: str) -> str:
    return quote(name) if mentions_total(name) else _text(name)


def _list(names: Iterable[str]) -> str:
    def plain(name: str) -> bool:
        special = name.casefold() in known.NOTHING or name.casefold() in known.ANYWHERE
        return not special and not re.search(r"""["'()\[\]{}]""", name) and items_in(name) == [(name, False)]

    return "; ".join(name if plain(name) and _text(name) == name else quote(name) for name in names)
