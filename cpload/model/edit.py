"""Changes to a scenario, gathered from several rules and then made at once."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import replace
from typing import Any

from cpload.model.scenario import Key, Part, Scenario


class Edit:
    """New values of fields, by the name of what has them. With `kept`, all other operations go."""

    def __init__(self, line: Scenario, kept: Container[Key] | None = None) -> None:
        self.line, self._kept = line, kept
        self.scenario: dict[str, Any] = {}
        self.stations: dict[str, dict[str, Any]] = defaultdict(dict)
        self.parts: dict[str, dict[str, Any]] = defaultdict(dict)
        self.operations: dict[Key, dict[str, Any]] = defaultdict(dict)

    def keeps(self, part: Part, operation: str) -> bool:
        return self._kept is None or (part.name, operation) in self._kept

    def made(self) -> Scenario:
        stations = [replace(station, **self.stations[station.name]) for station in self.line.stations]
        parts = []
        for part in self.line.parts:
            operations = tuple(
                replace(op, **changes) if (changes := self.operations.get((part.name, op.name))) else op
                for op in (part.operations if self._kept is None else part.order)
                if self.keeps(part, op.name)
            )
            if operations == part.operations and part.name not in self.parts:
                parts.append(part)
            elif operations:
                parts.append(replace(part, operations=operations, **self.parts[part.name]))
        return self.line.replace(stations=stations, parts=parts, **self.scenario)
