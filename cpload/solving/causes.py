"""Reasons why a line has no plan that are plain at a glance. Each is a proof, and takes linear time."""

from collections.abc import Iterator, Sequence
from itertools import chain

from cpload.base.errors import show
from cpload.base.values import total
from cpload.base.words import listing
from cpload.model.scenario import Operation, Part, Scenario, Station
from cpload.rules import RULES
from cpload.rules.magazine import slots_for
from cpload.rules.utilization import above
from search import bounds


def plain_cause(scenario: Scenario) -> str | None:
    """Why there can be no plan, in the user's words, or None if no plain reason applies."""
    if not bounds.SCOPE.proves(scenario):
        return None
    own = (cause for rule in reversed(RULES) for cause in rule.causes(scenario))
    return next(chain(_misfits(scenario), own, _overfull_pins(scenario)), None) or shortfall(scenario)


def shortfall(scenario: Scenario) -> str | None:
    """What the line as a whole lacks."""
    return next(filter(None, (rule.shortfall(scenario) for rule in reversed(RULES))), None)


class _Room:
    """The largest magazine and the most time among some stations."""

    def __init__(self, scenario: Scenario, stations: Sequence[Station]) -> None:
        self.slots = max(float("inf") if station.slots is None else station.slots for station in stations)
        self.time = max(map(scenario.available, stations))


def _misfits(scenario: Scenario) -> Iterator[str]:
    """An operation, or a together group, that fits none of the stations it may use."""
    stations, limit = {station.name: station for station in scenario.stations}, scenario.limit
    rooms: dict[tuple[str, ...] | None, _Room] = {None: _Room(scenario, scenario.stations)}
    for part in scenario.parts:
        for group in _suspects(scenario, part, rooms[None]):
            pins = [operation.stations for operation in group if operation.stations]
            common = set(pins[0]).intersection(*pins) if pins else set()
            names = tuple(name for name in pins[0] if name in common) if pins else None
            if names == ():
                yield f"{_subject(part, group)} has no station that all of them may use"
                return
            if names not in rooms:
                rooms[names] = _Room(scenario, [stations[name] for name in names or ()])
            room, among = rooms[names], f" that it may use ({listing(names)})" if names else ""
            if (slots := slots_for(scenario, group)) > room.slots:
                tools = list(dict.fromkeys(tool for operation in group for tool in operation.tools))
                detail = f" (its tools are {listing(tools)})" if tools else ""
                need = f"{_subject(part, group)} needs {slots:,} slots{detail}"
                yield f"{need}, and the largest magazine{among} has {room.slots:,}"
            if (
                limit
                and (
                    level := part.volume
                    * (part.handling + total(map(scenario.least_time, group)))
                    / room.time
                )
                > limit
            ):
                effect = f"takes any station{among} to at least {above(level, limit)}"
                yield f"{_subject(part, group)} alone {effect}"


def _suspects(scenario: Scenario, part: Part, room: _Room) -> Iterator[list[Operation]]:
    longest = scenario.limit * room.time / part.volume if scenario.limit and part.volume else None
    for op in part.operations:
        slots = op.slots + sum(map(scenario.tool_slots.__getitem__, op.tools))
        if (
            op.stations
            or slots > room.slots
            or (longest is not None and scenario.least_time(op) + part.handling > longest)
        ):
            yield [op]
    named = {operation.name: operation for operation in part.operations} if part.together else {}
    yield from ([named[name] for name in names] for names in part.together if len(names) > 1)


def _subject(part: Part, group: list[Operation]) -> str:
    kind = "operation" if len(group) == 1 else "the together group"
    return f"{kind} {listing([operation.name for operation in group])} of part {show(part.name)}"


def _overfull_pins(scenario: Scenario) -> Iterator[str]:
    pinned: dict[str, list[tuple[Part, Operation]]] = {}
    for part, operation in scenario.operations():
        if operation.stations and len(operation.stations) == 1:
            pinned.setdefault(operation.stations[0], []).append((part, operation))
    for station in (station for station in scenario.stations if station.name in pinned):
        held = pinned[station.name]
        subject = f"the operations pinned to {show(station.name)} ({listing([op.name for _, op in held])})"
        slots = slots_for(scenario, [operation for _, operation in held])
        if station.slots is not None and slots > station.slots:
            yield f"{subject} need {slots:,} slots, and its magazine has {station.slots:,}"
        level = total(
            part.volume * scenario.least_time(operation) for part, operation in held
        ) / scenario.available(station)
        if scenario.limit is not None and level > scenario.limit:
            yield f"{subject} put it at {above(level, scenario.limit)}"
