"""Stage three: the scenario, or the plan, that tables with known roles describe."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cpload.formats.source import Draft
from cpload.formats.tables.cells.names import Names
from cpload.formats.tables.roles import find_layout
from cpload.formats.tables.scenario import equipment
from cpload.formats.tables.scenario.keys import read_settings
from cpload.formats.tables.scenario.notes import account
from cpload.formats.tables.scenario.parts import Routing


def read_tables(
    path: Path, data: bytes, precedence: Path | None, columns: str | Mapping[str, str] | None
) -> Draft:
    layout = find_layout(path, data, precedence, columns)
    routing, beside = Routing(layout), layout.beside
    stations = equipment.read_stations(beside["stations"], routing.unit) if "stations" in beside else []
    tools = equipment.read_tools(beside["tools"]) if "tools" in beside else equipment.tools_named(layout)
    names = {
        "tools": Names("tool", tools, "Add it to the sheet Tools."),
        "stations": equipment.station_names(stations),
    }
    parts = routing.parts(names)
    settings: dict[str, Any] = {"name": path.stem.encode(errors="replace").decode()}
    if "settings" in beside:
        settings = read_settings(beside["settings"], routing.unit)
    return Draft(stations, parts, settings | {"tools": tools}, account(routing, parts, tools), routing.locate)
