"""Stage three: the scenario, or the plan, that tables with known roles describe."""

from cpload.formats.source import Draft
from cpload.formats.tables.cells.names import Names
from cpload.formats.tables.roles import Layout
from cpload.formats.tables.scenario import equipment
from cpload.formats.tables.scenario.keys import read_settings
from cpload.formats.tables.scenario.notes import account
from cpload.formats.tables.scenario.parts import Routing


def read_tables(layout: Layout, name: str) -> Draft:
    """`name` is the scenario's, unless there is a sheet Settings."""
    routing, beside = Routing(layout), layout.beside
    stations = equipment.read_stations(beside["stations"], routing.unit) if "stations" in beside else []
    tools = equipment.read_tools(beside["tools"]) if "tools" in beside else equipment.tools_named(layout)
    tool_names = Names("tool", tools, "Add it to the sheet Tools.")
    parts = routing.parts(tool_names, equipment.station_names(stations))
    settings = read_settings(beside["settings"], routing.unit) if "settings" in beside else {"name": name}
    return Draft(stations, parts, settings | {"tools": tools}, account(routing, parts, tools), routing.locate)
