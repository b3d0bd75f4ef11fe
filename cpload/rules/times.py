"""Unlike machines and workers: an operation's time depends on its station, and without one it cannot run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from cpload.base.errors import show, suggest
from cpload.base.values import amounts, label, optional
from cpload.base.words import listing
from cpload.rules.rule import MAX_STATED, Fact, Field, Rule

if TYPE_CHECKING:
    from cpload.rules.rule import Encoding, Operation, Part, Places, Scenario


class Times(Rule):
    name = "times"
    fields = (Field("station", "kind", optional(label), names=True), Field("operation", "times", amounts))

    def applies(self, line: Scenario) -> bool:
        return any(operation.times for _, operation in line.operations())

    def validate(self, line: Scenario) -> None:
        known = {**line.position, **{station.kind: 0 for station in line.stations if station.kind}}
        for part, op in line.operations():
            problem = remedy = ""
            for key in (key for key in op.times if key not in known):
                problem = f"times names {show(key)}, which is neither a station nor the kind of one"
                remedy = suggest(key, known, "Give a station that kind, or remove this time.")
            if op.time is None and op.stations and not problem:
                stations = (
                    line.stations[line.position[name]] for name in op.stations if name in line.position
                )
                if all(op.time_on(station) is None for station in stations):
                    problem = f"it can run nowhere: it has no time on {listing(op.stations)}"
                    remedy = "Give it a time there, or other stations."
            if problem:
                raise part.fault(op.name, problem, remedy).at(f"part {show(part.name)}")

    def check_part(self, part: Part, at: Places) -> Iterator[tuple[Fact, str]]:
        for op in part.operations:
            if op.time is None and op.name in at and op.time_on(at.line.stations[at[op.name]]) is None:
                yield Fact("operation", part.name, op.name), f"{at.where(op.name)} has no time there"

    def encode(self, encoding: Encoding) -> None:
        line = encoding.scenario
        masks = [sum(1 << line.position[station.name] for station in alike) for alike in line.kinds]
        for part, op in line.operations():
            if op.time is None:
                able = (op.time_on(alike[0]) is not None for alike in line.kinds)
                encoding.fields["allowed"][encoding.index[part.name, op.name]] &= sum(
                    map(int.__mul__, masks, able)
                )

    def barred(self, line: Scenario, operation: Operation) -> Iterable[str]:
        if operation.time is not None:
            return ()
        return (station.name for station in line.stations if operation.time_on(station) is None)

    def clauses(self, line: Scenario, part: Part, operation: Operation) -> Iterator[str]:
        if operation.time is None and any(self.barred(line, operation)):
            yield f"has a time only on {listing(list(operation.times), MAX_STATED)}"
