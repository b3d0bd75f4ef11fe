"""What the shop floor must do to get from a start plan to a new one."""

from typing import Any

from cpload.model.plan import Assignment, Plan, check
from cpload.model.scenario import Scenario
from cpload.solving.result import Move, Retooling


def changes_from(scenario: Scenario, start: Assignment | None, plan: Plan | None) -> dict[str, Any]:
    """A result's `moves` and `retooling`."""
    if start is None or plan is None:
        return {}
    return {"moves": moves_from(start, plan), "retooling": retooling_from(scenario, start, plan)}


def moves_from(start: Assignment, plan: Plan) -> tuple[Move, ...]:
    return tuple(
        Move(*key, old=start.get(key), new=station)
        for key, station in plan.assignment.items()
        if start.get(key) != station
    )


def retooling_from(scenario: Scenario, start: Assignment, plan: Plan) -> tuple[Retooling, ...]:
    """The stations whose tools, or copies of them, change. One that is gone gives up all of its tools."""
    old: dict[str, dict[str, int]] = {}
    for part, operation in scenario.operations():
        if (station := start.get((part.name, operation.name))) is not None:
            old.setdefault(station, {}).update(dict.fromkeys(operation.tools, 1))
    for was in check(scenario, start).stations if "life" in scenario.rules else ():
        old.setdefault(was.name, {}).update({tool: was.copies(tool) for tool in was.wear})
    new = {now.name: {tool: now.copies(tool) for tool in now.tools} for now in plan.stations}
    changes = []
    for station in new | old:
        had, has = old.get(station, {}), new.get(station, {})
        if had != has:
            load = tuple(tool for tool in has if has[tool] > had.get(tool, 0))
            changes.append(Retooling(station, load, tuple(t for t in had if had[t] > has.get(t, 0))))
    return tuple(changes)
