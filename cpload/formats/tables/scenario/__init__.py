"""Stage three: the scenario, or the plan, that tables with known roles describe."""

from cpload.formats.source import Draft
from cpload.formats.tables.cells.names import Names
from cpload.formats.tables.roles import Layout
from cpload.formats.tables.scenario import equipment
from cpload.formats.tables.scenario.current import Current
from cpload.formats.tables.scenario.keys import read_settings
from cpload.formats.tables.scenario.notes import account
from cpload.formats.tables.scenario.parts import Routing


def read_tables(layout: Layout, name: str, *, unordered: bool = False, numbered: bool = False) -> Draft:
    """`name` is the scenario's, unless there is a sheet Settings. `numbered`: --stations is given."""
    routing, beside, current = Routing(layout, unordered), layout.beside, Current(layout)
    stations = equipment.read_stations(beside["stations"], routing.unit) if "stations" in beside else []
    stations = stations or equipment.stations_headed(layout.routing)
    stations = stations if stations or numbered else current.stations()
    sheet = beside.get("tools")
    tools = equipment.read_tools(sheet, routing.unit) if sheet else equipment.tools_named(layout)
    tool_names = Names("tool", tools, "Add it to the sheet Tools.")
    parts = routing.parts(tool_names, equipment.station_names(stations))
    plan = current.plan(routing, parts, stations) if current.at else None
    settings = read_settings(beside["settings"], routing.unit) if "settings" in beside else {"name": name}
    notes = account(routing, parts, tools) + current.notes
    settings, one_list = settings | {"tools": tools}, routing.products > 1
    return Draft(
        stations, parts, settings, notes, routing.locate, plan=plan, unit=routing.unit, one_list=one_list
    )
