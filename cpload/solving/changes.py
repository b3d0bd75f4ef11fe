"""What the shop floor must do to get from a start plan to a new one."""

from typing import Any

from cpload.model.plan import Assignment, Plan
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
    """The stations whose tools change. One that is gone gives up all of its tools."""
    old: dict[str, dict[str, None]] = {}
    for part, operation in scenario.operations():
        if (station := start.get((part.name, operation.name))) is not None:
            old.setdefault(station, {}).update(dict.fromkeys(operation.tools))
    new = {station.name: dict.fromkeys(station.tools) for station in plan.stations}
    changes = []
    for station in new | old:
        had, has = old.get(station, {}), new.get(station, {})
        if had.keys() != has.keys():
            load = tuple(tool for tool in has if tool not in had)
            changes.append(Retooling(station, load, tuple(tool for tool in had if tool not in has)))
    return tuple(changes)
