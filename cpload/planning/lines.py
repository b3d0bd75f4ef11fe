"""The same parts on a longer or a shorter line."""

from dataclasses import replace
from itertools import count as numbers

from cpload.model.scenario import Operation, Part, Scenario, Station
from search.scope import BALANCES, Scope

SCOPE = Scope(
    "line length",
    goals=(*BALANCES, "visits"),
    knows=("magazine", "utilization", "precedence", "permitted", "together", "apart"),
)
"""Under these rules a further station never hurts, and one for each operation is always enough."""


def extended(scenario: Scenario, more: int, like: Station) -> Scenario:
    """With copies of a station at the end. An operation that lists its stations does not gain them."""
    taken = {station.name for station in scenario.stations}
    names = (name for number in numbers(len(taken) + 1) if (name := f"M{number}") not in taken)
    return scenario.replace(
        stations=[*scenario.stations, *(replace(like, name=next(names)) for _ in range(more))]
    )


def shortened(scenario: Scenario, count: int) -> Scenario:
    """Its first stations. Every operation must be permitted on one of them."""
    names = {station.name for station in scenario.stations[:count]}

    def confined(operation: Operation) -> Operation:
        if operation.stations is None:
            return operation
        return replace(operation, stations=tuple(name for name in operation.stations if name in names))

    parts: list[Part] = [
        replace(part, operations=tuple(map(confined, part.operations)))
        if any(operation.stations for operation in part.operations)
        else part
        for part in scenario.parts
    ]
    return scenario.replace(stations=scenario.stations[:count], parts=parts)
