"""Tools as the crib sees them: sister copies, their wear, and the copies on the line against the stock."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from cpload.base.words import count
from cpload.model.plan import Plan, StationLoad
from cpload.model.scenario import Scenario
from cpload.report.summary import Answer
from cpload.report.text import number, share
from cpload.rules.magazine import Tool
from cpload.rules.wear import loaded
from cpload.solving.result import Result

MOST_HOMES = 4  # stations named beside a tool


class Need(NamedTuple):
    """The copies of a tool on all machines of the line."""

    tool: str
    copies: int
    stock: int | None
    life: Fraction | None
    stations: list[str]

    @property
    def spare(self) -> int | None:
        return None if self.stock is None else self.stock - self.copies


def slots(line: Scenario, load: StationLoad, tool: str) -> int:
    """What all copies of a tool take in one magazine."""
    return line.tool_slots[tool] * load.copies(tool)


def private_slots(line: Scenario, load: StationLoad) -> int:
    return load.slots_used - sum(slots(line, load, tool) for tool in load.tools)


def named(load: StationLoad, tool: str) -> str:
    return tool + (f" (x{copies:,})" if (copies := load.copies(tool)) > 1 else "")


def worn(load: StationLoad, tool: str) -> Fraction | None:
    """The share of its copies' life that the plan uses up, if the tool wears."""
    return load.wear[tool] / load.copies(tool) if tool in load.wear else None


def wear(load: StationLoad, tool: str) -> str:
    return "" if (used := worn(load, tool)) is None else share(used)


def needs(line: Scenario, plan: Plan) -> list[Need]:
    """The tools in use, the scarcest first. There is no list where no tool has a life or a stock."""
    if line.rules.isdisjoint(("life", "stock")):
        return []
    homes: dict[str, list[str]] = {}
    for load in plan.stations:
        for name in load.tools:
            homes.setdefault(name, []).append(load.name)
    copies, found = loaded(line, plan), []
    for name, tool in line.tools.items():
        if name in homes:
            limits = (tool.stock, tool.life) if isinstance(tool, Tool) else (None, None)
            found.append(Need(name, copies[name], *limits, homes[name]))
    return sorted(found, key=lambda need: (need.spare is None, need.spare or 0, -need.copies))


def tool_list(line: Scenario, plan: Plan) -> Answer | None:
    if not (found := needs(line, plan)):
        return None
    columns = {
        "Tool": [need.tool for need in found],
        "Copies": [f"{need.copies:,}" for need in found],
        "Stock": ["" if need.stock is None else f"{need.stock:,}" for need in found],
        "Spare": [_spare(need.spare) for need in found],
        "Life": [number(need.life) if need.life else "" for need in found],
        "Stations": [_homes(need.stations) for need in found],
    }
    used = {name: cells for name, cells in columns.items() if any(cells)}
    title = "Tools against the stock" if "Stock" in used else "Tools on the line"
    rows = list(zip(*used.values(), strict=True))
    return Answer(title, header=list(used), rows=rows, numeric=range(1, len(used) - 1))


def _spare(spare: int | None) -> str:
    return "" if spare is None else f"{-spare:,} short" if spare < 0 else f"{spare:,}"


def _homes(names: list[str]) -> str:
    more = len(names) - MOST_HOMES
    return ", ".join(names[:MOST_HOMES]) + f" and {more:,} more" * (more > 0)


class Change(NamedTuple):
    """`left` has the copies of each of the tools that a machine holds afterwards."""

    station: str
    unload: tuple[str, ...]
    load: tuple[str, ...]
    left: dict[str, int]

    @property
    def unloading(self) -> str:
        return ", ".join(
            tool + f" (keep {count(self.left[tool], 'copy')})" * (self.left[tool] > 0) for tool in self.unload
        )

    @property
    def loading(self) -> str:
        return ", ".join(
            tool + f" ({self.left[tool]:,} copies in all)" * (self.left[tool] > 1) for tool in self.load
        )


def changes(result: Result) -> Iterator[Change]:
    loads = {load.name: load for load in (result.plan.stations if result.plan else ())}
    for change in result.retooling or ():
        load = loads.get(change.station)
        held = {tool: load.copies(tool) for tool in load.tools} if load else {}
        left = {tool: held.get(tool, 0) for tool in (*change.unload, *change.load)}
        yield Change(change.station, change.unload, change.load, left)
