"""The one exact judge of any plan. It knows no solver, and every engine's output passes through it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from cpload.base.errors import show, suggest
from cpload.base.values import total
from cpload.model.scenario import Key, Operation, Part, Scenario, Station

Assignment = Mapping[Key, str]
"""The station of each (part, operation)."""

MAX_SUGGESTIONS = 5


@dataclass(frozen=True)
class StationLoad:
    """What a plan puts on one station. `operations` are in a workable order."""

    name: str
    work: Fraction
    utilization: Fraction
    slots_used: int
    tools: tuple[str, ...]
    operations: tuple[Key, ...]


@dataclass(frozen=True)
class Violation:
    """A broken rule: unknown, missing, permitted, precedence, together, apart, magazine or utilization."""

    rule: str
    message: str


@dataclass(frozen=True)
class Plan:
    """An assignment with its exact figures, and whatever rules it breaks."""

    assignment: Assignment
    stations: tuple[StationLoad, ...]
    objective: str
    visits: int
    violations: tuple[Violation, ...]

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def value(self) -> Fraction:
        """The exact value under the plan's objective."""
        low = min(station.utilization for station in self.stations)
        high = max(station.utilization for station in self.stations)
        values = {"maximin": low, "minimax": high, "range": high - low, "visits": Fraction(self.visits)}
        return values[self.objective]


def check(scenario: Scenario, assignment: Assignment) -> Plan:
    """Score {(part, operation): station} with exact arithmetic, and list every rule that it breaks."""
    position = {station.name: index for index, station in enumerate(scenario.stations)}
    held: list[list[tuple[Part, list[Operation]]]] = [[] for _ in position]
    placed: dict[Key, str] = {}
    violations: list[Violation] = []
    for part in scenario.parts:
        at: dict[str, int] = {}
        for operation in part.order:
            key = (part.name, operation.name)
            station = assignment.get(key)
            if station is None:
                violations.append(Violation("missing", f"{_name(*key)} is on no station"))
            elif station not in position:
                violations.append(
                    Violation("unknown", f"{_name(*key)} is on the unknown station {show(station)}")
                )
            else:
                placed[key] = station
                at[operation.name] = position[station]
                visits = held[position[station]]
                if not visits or visits[-1][0] is not part:
                    visits.append((part, []))
                visits[-1][1].append(operation)
        violations += _part_violations(scenario, part, at)
    if len(placed) < len(assignment):
        violations += _strangers(scenario, assignment)
    loads = tuple(_load(scenario, station, held[index]) for index, station in enumerate(scenario.stations))
    violations += _station_violations(scenario, loads)
    return Plan(placed, loads, scenario.objective, sum(map(len, held)), tuple(violations))


def _name(part: str, operation: str) -> str:
    return f"operation {show(operation)} of part {show(part)}"


def _load(scenario: Scenario, station: Station, visits: list[tuple[Part, list[Operation]]]) -> StationLoad:
    operations = [operation for _, some in visits for operation in some]
    work = _work(visits)
    tools = tuple(dict.fromkeys(tool for operation in operations for tool in operation.tools))
    slots = sum(operation.slots for operation in operations) + sum(scenario.tools[tool] for tool in tools)
    keys = tuple((part.name, operation.name) for part, some in visits for operation in some)
    return StationLoad(station.name, work, work / scenario.available(station), slots, tools, keys)


def _work(visits: list[tuple[Part, list[Operation]]]) -> Fraction:
    """The sum of time x volume, added up in integers over each denominator."""
    tops: dict[int, int] = {}
    for part, operations in visits:
        volume, per = part.volume.as_integer_ratio()
        for operation in operations:
            top, bottom = operation.time.as_integer_ratio()
            tops[bottom * per] = tops.get(bottom * per, 0) + top * volume
    return total(Fraction(top, bottom) for bottom, top in tops.items())


def _part_violations(scenario: Scenario, part: Part, at: dict[str, int]) -> Iterator[Violation]:
    def station(name: str) -> str:
        return scenario.stations[at[name]].name

    def where(name: str) -> str:
        return f"{show(name)} on {show(station(name))}"

    prefix = f"part {show(part.name)}"
    for operation in part.operations:
        if operation.stations and operation.name in at and station(operation.name) not in operation.stations:
            allowed = ", ".join(map(show, operation.stations))
            yield Violation("permitted", f"{prefix}: {where(operation.name)} may run only on {allowed}")
    for before, after in part.arcs:
        if before in at and after in at and at[before] > at[after]:
            yield Violation(
                "precedence", f"{prefix}: {where(after)} is upstream of its predecessor {where(before)}"
            )
    for group in part.together:
        present = [name for name in group if name in at]
        if len({at[name] for name in present}) > 1:
            yield Violation("together", f"{prefix}: {', '.join(map(where, present))} must be together")
    for group in part.apart:
        first: dict[int, str] = {}
        for name in group:
            if name in at and first.setdefault(at[name], name) != name:
                yield Violation(
                    "apart", f"{prefix}: {where(first[at[name]])} and {where(name)} must be apart"
                )


def _station_violations(scenario: Scenario, loads: tuple[StationLoad, ...]) -> Iterator[Violation]:
    for station, load in zip(scenario.stations, loads, strict=True):
        prefix = f"station {show(station.name)}"
        if station.slots is not None and load.slots_used > station.slots:
            yield Violation(
                "magazine", f"{prefix} needs {load.slots_used} slots and its magazine has {station.slots}"
            )
        if scenario.limit is not None and load.utilization > scenario.limit:
            level, limit = float(load.utilization), float(scenario.limit)
            yield Violation("utilization", f"{prefix} is at {level:.10g}, above max_utilization {limit:.10g}")


def _strangers(scenario: Scenario, assignment: Assignment) -> Iterator[Violation]:
    known = {part.name: dict.fromkeys(op.name for op in part.operations) for part in scenario.parts}
    strangers = [(part, name) for part, name in assignment if name not in known.get(part, ())]
    for index, (part, name) in enumerate(strangers):
        hint = ""
        if index < MAX_SUGGESTIONS:
            hint = suggest(name, known[part]) if part in known else suggest(part, known)
        yield Violation("unknown", f"{_name(part, name)} is not in the scenario. {hint}".rstrip(". "))
