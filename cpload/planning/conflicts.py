"""A small set of facts that already rule out every plan. Each fact is dropped if a proof does without it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import NamedTuple

from cpload.base.errors import show
from cpload.model.plan import Assignment
from cpload.model.scenario import Operation, Part, Scenario
from cpload.planning.session import Session
from cpload.solving.causes import listing, shortfall

KINDS = ("moves", "limit", "pin", "together", "apart", "operation", "order", "magazine", "tool")
PROBE_SHARE = 0.15  # of the time that is left
MAX_NAMES = 12
FEW_FACTS = 40


class Fact(NamedTuple):
    """`owner` is a part, station or tool; `item` an operation's name or a group's number."""

    kind: str
    owner: str = ""
    item: str | int = ""


@dataclass(frozen=True)
class Conflict:
    """`scenario` is what is left of the line, proven infeasible, and `facts` say it in words.

    It is `minimal` if a plan was found without each single fact.
    """

    facts: tuple[str, ...]
    minimal: bool
    scenario: Scenario = field(repr=False)


def takes_whole_line(scenario: Scenario, cause: str | None) -> bool:
    """Whether the cause is a sum over the line, which is then the conflict."""
    return cause is not None and cause == shortfall(scenario)


def find_conflict(session: Session, cause: str | None) -> Conflict:
    """Shrink the session's scenario, which is proven infeasible, for as long as there is time."""
    scenario = session.scenario
    if cause and takes_whole_line(scenario, cause):
        return Conflict((cause,), False, scenario)
    shrinking = _Shrinking(session)
    with session.interruptible():
        shrinking.run()
    line = restricted(scenario, shrinking.kept)
    moves = session.settings.max_moves if Fact("moves") in shrinking.kept else None
    return Conflict(
        tuple(_statements(line, moves, session.start or {})), shrinking.kept <= shrinking.needed, line
    )


class _Shrinking:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.facts = [Fact("moves")] * (session.settings.max_moves is not None) + [
            *facts_of(session.scenario)
        ]
        self.kept = set(self.facts)
        self.needed: set[Fact] = set()
        tooled = any(fact.kind == "magazine" for fact in self.facts)
        packing = session.settings.method == "auto" and not tooled and len(self.facts) > FEW_FACTS
        self.method = "auto" if packing else "exact"  # whichever proves soonest

    def run(self) -> None:
        """Whole kinds go first, then ever smaller batches. Facts left in doubt get a longer second try."""
        for kind in KINDS:
            self._drop(self._open(kind), PROBE_SHARE)
        for share in (PROBE_SHARE, 3 * PROBE_SHARE):
            for kind in KINDS:
                batch = len(self._open(kind)) if share == PROBE_SHARE else 1
                while batch and self.session.remaining:
                    batch, facts = (batch + 1) // 2, self._open(kind)
                    for first in range(0, len(facts), batch):
                        self._drop(facts[first : first + batch], share)
                    batch *= batch > 1

    def _open(self, kind: str) -> list[Fact]:
        return [
            fact for fact in self.facts if fact.kind == kind and fact in self.kept and fact not in self.needed
        ]

    def _drop(self, facts: list[Fact], share: float) -> None:
        session = self.session
        if not facts or not session.remaining:
            return
        rest = self.kept.difference(facts)
        status = "feasible"
        if any(fact.kind == "operation" for fact in rest):
            moves = session.settings.max_moves if Fact("moves") in rest else None
            seconds = max(share * session.remaining, 0.25)
            status = session.probe(
                restricted(session.scenario, rest), seconds, method=self.method, max_moves=moves
            ).status
        if status == "infeasible":
            self.kept = rest - _idle(session.scenario, rest)
        elif status != "unknown" and len(facts) == 1:
            self.needed.update(facts)


def facts_of(scenario: Scenario) -> Iterator[Fact]:
    yield from [Fact("limit")] * (scenario.limit is not None)
    yield from (Fact("magazine", station.name) for station in scenario.stations if station.slots is not None)
    yield from (Fact("tool", tool) for tool in scenario.tools)
    for part in scenario.parts:
        yield from [Fact("order", part.name)] * bool(part.arcs)
        yield from (Fact("together", part.name, number) for number in range(len(part.together)))
        yield from (Fact("apart", part.name, number) for number in range(len(part.apart)))
        for operation in part.order:
            yield Fact("operation", part.name, operation.name)
            yield from [Fact("pin", part.name, operation.name)] * bool(operation.stations)


def _idle(scenario: Scenario, facts: set[Fact]) -> set[Fact]:
    """Facts that say nothing about the operations that are left."""
    left = [
        (part, op) for part, op in scenario.operations() if Fact("operation", part.name, op.name) in facts
    ]
    used = {Fact("tool", tool) for _, op in left for tool in op.tools}
    used |= {Fact("pin", part.name, op.name) for part, op in left} | {
        Fact("order", part.name) for part, _ in left
    }
    return {fact for fact in facts if fact.kind in ("tool", "pin", "order")} - used


def restricted(scenario: Scenario, facts: set[Fact]) -> Scenario:
    """The line with only these facts. Any plan of the whole line gives one of this."""
    parts = [part for whole in scenario.parts if (part := _restricted_part(whole, facts))]
    return scenario.replace(
        stations=[
            s if Fact("magazine", s.name) in facts else replace(s, slots=None) for s in scenario.stations
        ],
        parts=parts,
        tools={tool: slots for tool, slots in scenario.tools.items() if Fact("tool", tool) in facts},
        objective="minimax",
        max_utilization=scenario.limit if Fact("limit") in facts else None,
    )


def _restricted_part(part: Part, facts: set[Fact]) -> Part | None:
    kept = {op.name for op in part.operations if Fact("operation", part.name, op.name) in facts}
    direct: dict[str, list[str]] = {}
    for before, after in part.arcs if Fact("order", part.name) in facts else ():
        direct.setdefault(after, []).append(before)
    earlier: dict[str, dict[str, None]] = {}  # the nearest predecessors that are kept
    operations = []
    for op in part.order:
        earlier[op.name] = {
            name: None
            for before in direct.get(op.name, ())
            for name in ([before] if before in kept else earlier[before])
        }
        if op.name in kept:
            tools = [tool for tool in op.tools if Fact("tool", tool) in facts]
            stations = op.stations if Fact("pin", part.name, op.name) in facts else None
            operations.append(
                Operation(
                    op.name,
                    op.time,
                    tools=tools,
                    slots=op.slots,
                    after=[*earlier[op.name]],
                    stations=stations,
                )
            )

    def groups(kind: str) -> list[list[str]]:
        wanted = (names for n, names in enumerate(getattr(part, kind)) if Fact(kind, part.name, n) in facts)
        return [left for names in wanted if len(left := [name for name in names if name in kept]) > 1]

    if not operations:
        return None
    return Part(part.name, operations, volume=part.volume, together=groups("together"), apart=groups("apart"))


def _statements(line: Scenario, max_moves: int | None, start: Assignment) -> Iterator[str]:
    magazines = sorted((s for s in line.stations if s.slots is not None), key=lambda s: s.slots or 0)
    for part in line.parts:
        yield from _part_statements(line, part, bool(magazines), {} if max_moves is None else start)
    for slots, tools in groupby(sorted(line.tools, key=line.tools.__getitem__), line.tools.__getitem__):
        yield _each(tools, "tool {} takes", "tools {} each take") + f" {_slots(slots)}"
    for room, stations in groupby(magazines, lambda station: station.slots or 0):
        names = [station.name for station in stations]
        yield _each(names, "the magazine of {} has", "the magazines of {} each have") + f" {_slots(room)}"
    if line.limit is not None:
        yield f"no station may be above max_utilization {float(line.limit):.10g}"
    if max_moves is not None:
        yield f"at most {max_moves:,} operation{'s' * (max_moves != 1)} may move from the start plan"
    yield f"the line has {len(line.stations):,} station{'s' * (len(line.stations) > 1)}"


def _part_statements(line: Scenario, part: Part, slots_matter: bool, start: Assignment) -> Iterator[str]:
    owner = f"part {show(part.name)}"
    for op in part.operations:
        needs = [listing(op.tools, MAX_NAMES)] * bool(op.tools)
        needs += [f"{_slots(op.slots)} of its own"] * bool(op.slots and slots_matter)
        clauses = [f"needs {', and '.join(needs)}"] * bool(needs)
        clauses += [f"brings a load of {float(op.time * part.volume):.10g}"] * bool(line.limit and op.time)
        clauses += [f"comes after {listing(op.after or (), MAX_NAMES)}"] * bool(op.after)
        clauses += [f"may run only on {listing(op.stations or (), MAX_NAMES)}"] * bool(op.stations)
        if old := start.get((part.name, op.name)):
            gone = all(station.name != old for station in line.stations)
            clauses.append(f"was on {show(old)}" + ", which is gone" * gone)
        yield f"{owner}: {show(op.name)} {'; '.join(clauses) or 'must be done'}"
    yield from (f"{owner}: {listing(names, MAX_NAMES)} must be together" for names in part.together)
    yield from (f"{owner}: {listing(names, MAX_NAMES)} must be apart" for names in part.apart)


def _each(names: Iterable[str], one: str, several: str) -> str:
    listed = list(names)
    return (one if len(listed) == 1 else several).format(listing(listed, MAX_NAMES))


def _slots(count: int) -> str:
    return f"{count:,} slot{'s' * (count != 1)}"
