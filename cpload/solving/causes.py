"""Reasons why a line has no plan that are plain at a glance. Each is a proof, and takes linear time."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from cpload.base.errors import show
from cpload.base.values import total
from cpload.model.scenario import Operation, Part, Scenario, Station

MAX_NAMES = 6


def plain_cause(scenario: Scenario) -> str | None:
    """Why there can be no plan, in the user's words, or None if no plain reason applies."""
    for find in (_misfits, _crowded_groups, _pins_against_flow, _overfull_pins):
        for cause in find(scenario):
            return cause
    return shortfall(scenario)


def shortfall(scenario: Scenario) -> str | None:
    """What the line as a whole lacks: time or slots."""
    if scenario.limit is not None and scenario.mean_utilization > scenario.limit:
        level = _above(scenario.mean_utilization, scenario.limit)
        return f"there is too much work: shared out evenly, it puts every station at {level}"
    rooms = [station.slots for station in scenario.stations if station.slots is not None]
    if len(rooms) == len(scenario.stations):
        slots = _slots(scenario, [operation for _, operation in scenario.operations()])
        if slots > sum(rooms):
            need = f"the tools need {slots:,} slots with each loaded only once"
            return f"{need}, and the magazines have {sum(rooms):,} in all"
    return None


def listing(names: Sequence[str], most: int = MAX_NAMES) -> str:
    """Quoted names, cut short where there are many."""
    shown = [show(name) for name in names[:most]] + [f"{len(names) - most:,} more"] * (len(names) > most)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def _slots(scenario: Scenario, operations: Sequence[Operation]) -> int:
    tools = {tool for operation in operations for tool in operation.tools}
    return sum([operation.slots for operation in operations]) + sum([scenario.tools[tool] for tool in tools])


def _above(level: Fraction, limit: Fraction) -> str:
    digits = next((n for n in (6, 10) if f"{float(level):.{n}g}" != f"{float(limit):.{n}g}"), 17)
    return f"{float(level):.{digits}g}, above max_utilization {float(limit):.{digits}g}"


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
            if (slots := _slots(scenario, group)) > room.slots:
                tools = list(dict.fromkeys(tool for operation in group for tool in operation.tools))
                detail = f" (its tools are {listing(tools)})" if tools else ""
                need = f"{_subject(part, group)} needs {slots:,} slots{detail}"
                yield f"{need}, and the largest magazine{among} has {room.slots:,}"
            if limit and (level := part.volume * total(op.time for op in group) / room.time) > limit:
                effect = f"takes any station{among} to at least {_above(level, limit)}"
                yield f"{_subject(part, group)} alone {effect}"


def _suspects(scenario: Scenario, part: Part, room: _Room) -> Iterator[list[Operation]]:
    longest = scenario.limit * room.time / part.volume if scenario.limit and part.volume else None
    for op in part.operations:
        slots = op.slots + sum(map(scenario.tools.__getitem__, op.tools))
        if op.stations or slots > room.slots or (longest is not None and op.time > longest):
            yield [op]
    named = {operation.name: operation for operation in part.operations} if part.together else {}
    yield from ([named[name] for name in names] for names in part.together if len(names) > 1)


def _subject(part: Part, group: list[Operation]) -> str:
    kind = "operation" if len(group) == 1 else "the together group"
    return f"{kind} {listing([operation.name for operation in group])} of part {show(part.name)}"


def _crowded_groups(scenario: Scenario) -> Iterator[str]:
    for part in scenario.parts:
        for group in part.apart:
            if len(group) > len(scenario.stations):
                yield (
                    f"operations {listing(group)} of part {show(part.name)} must be apart, which takes "
                    f"{len(group):,} stations, and the line has {len(scenario.stations):,}"
                )


def _pins_against_flow(scenario: Scenario) -> Iterator[str]:
    """An operation whose permitted stations are all upstream of where a predecessor can be."""
    position = {station.name: index for index, station in enumerate(scenario.stations)}
    for part in scenario.parts:
        if not any(operation.stations for operation in part.operations):
            continue
        before: dict[str, list[str]] = {}
        for earlier, later in part.arcs:
            before.setdefault(later, []).append(earlier)
        earliest: dict[str, tuple[int, str]] = {}  # with the pinned operation that holds it back
        for op in part.order:
            first, blame = max((earliest[name] for name in before.get(op.name, ())), default=(0, ""))
            if op.stations:
                own = min((position[name] for name in op.stations if position[name] >= first), default=None)
                if own is None:
                    yield (
                        f"operation {show(op.name)} of part {show(part.name)} may run only on "
                        f"{listing(op.stations)}, but it follows {show(blame)}, "
                        f"which cannot run before {show(scenario.stations[first].name)}"
                    )
                    return
                first, blame = own, op.name if own > first else blame
            earliest[op.name] = first, blame


def _overfull_pins(scenario: Scenario) -> Iterator[str]:
    pinned: dict[str, list[tuple[Part, Operation]]] = {}
    for part, operation in scenario.operations():
        if operation.stations and len(operation.stations) == 1:
            pinned.setdefault(operation.stations[0], []).append((part, operation))
    for station in (station for station in scenario.stations if station.name in pinned):
        held = pinned[station.name]
        subject = f"the operations pinned to {show(station.name)} ({listing([op.name for _, op in held])})"
        slots = _slots(scenario, [operation for _, operation in held])
        if station.slots is not None and slots > station.slots:
            yield f"{subject} need {slots:,} slots, and its magazine has {station.slots:,}"
        level = total(part.volume * operation.time for part, operation in held) / scenario.available(station)
        if scenario.limit is not None and level > scenario.limit:
            yield f"{subject} put it at {_above(level, scenario.limit)}"
