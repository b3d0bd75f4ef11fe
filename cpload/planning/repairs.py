"""Small changes that give a line a plan. Each comes with a plan of the repaired line, checked."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from cpload.base.errors import show
from cpload.base.values import MAX_COUNT
from cpload.model.plan import Assignment, Plan, check
from cpload.model.scenario import MAX_STATIONS, Part, Scenario
from cpload.planning.lines import extended
from cpload.planning.session import FEW_OPERATIONS, Session
from cpload.solving.causes import listing

PROBE_SHARE = 0.15  # of the time for one kind of repair
LIMIT_DIGITS = 4
MAX_LISTED = 8

Rule = tuple[str, str, tuple[str, ...]]
"""("pin", "together" or "apart", the part, the operations)."""


@dataclass(frozen=True)
class Repair:
    """A change in words, the line with that change, and a valid plan of it."""

    change: str
    scenario: Scenario = field(repr=False)
    plan: Plan = field(repr=False)


@dataclass(frozen=True)
class _Change:
    slots: Mapping[str, int] = field(default_factory=dict)  # more of them, by station
    rules: tuple[Rule, ...] = ()  # lifted
    limit: Fraction | None = None  # a new max_utilization
    moves: int | None = None  # a new limit on them
    stations: int = 0  # more of them


def find_repairs(session: Session, seconds: float, nearest: Plan | None) -> tuple[Repair, ...]:
    """The smallest repair found of each kind that helps alone; if none does, one that combines them."""
    search = _Search(session)
    loosest = search.loosest()
    kinds = [kind for kind in ("moves", "rules", "limit", "slots") if getattr(loosest, kind)]
    starts = [_Change(**{kind: getattr(loosest, kind)}) for kind in kinds]
    end = time.monotonic() + seconds
    with session.interruptible():
        search.allow((end - time.monotonic()) / (len(starts) + 2))
        search.lengthen(_Change())
        for done, start in enumerate(starts):
            search.allow((end - time.monotonic()) / (len(starts) - done))
            search.tighten(start, search.least_overflow(nearest) if start.slots else None)
        if not search.found:
            search.allow(max(end - time.monotonic(), session.remaining / 2))
            search.lengthen(loosest)
    found = sorted(search.found.values(), key=lambda pair: _size(pair[0]))
    return tuple(Repair(_describe(session.scenario, change), *outcome) for change, outcome in found)


class _Search:
    def __init__(self, session: Session) -> None:
        self.session, self.scenario = session, session.scenario
        self.found: dict[int, tuple[_Change, tuple[Scenario, Plan]]] = {}  # the best of each series
        self._series, self._end, self._slice = 0, 0.0, 0.0
        self._failed: list[_Change] = []

    def allow(self, seconds: float) -> None:
        """Begin a new series of probes."""
        self._series += 1
        self._end, self._slice = time.monotonic() + seconds, max(PROBE_SHARE * seconds, 0.25)

    def loosest(self) -> _Change:
        line = self.scenario
        plenty = sum(line.tools.values()) + sum(operation.slots for _, operation in line.operations())
        return _Change(
            slots={
                s.name: plenty - s.slots for s in line.stations if s.slots is not None and s.slots < plenty
            },
            rules=tuple(rule for part in line.parts for rule in _rules(part)),
            limit=line.limit
            and _round_up(line.limit + line.total_work / min(map(line.available, line.stations))),
            moves=None if self.session.settings.max_moves is None else line.operation_count,
        )

    def lengthen(self, change: _Change) -> None:
        """Add twice as many stations each time, until that helps."""
        most = min(self.scenario.operation_count, MAX_STATIONS - len(self.scenario.stations))
        more = int(change == _Change())
        while (
            more <= most and not self.tighten(replace(change, stations=more)) and more < most and self._time()
        ):
            more = min(most, 2 * more or 1)

    def least_overflow(self, nearest: Plan | None) -> Assignment | None:
        """A plan that only the magazines rule out. Failing to find a plan, `ga` makes that excess small."""
        session = self.session
        if (
            nearest is None
            and session.settings.method == "auto"
            and self.scenario.operation_count > FEW_OPERATIONS
        ):
            nearest = session.probe(self.scenario, self._time() / 3, method="ga").nearest
        if (
            nearest
            and session.settings.max_moves is None
            and {v.rule for v in nearest.violations} == {"magazine"}
        ):
            return nearest.assignment
        return None

    def tighten(self, change: _Change, known: Assignment | None = None) -> bool:
        """If the change gives a plan, go on to ever smaller ones that do. One plan may be known."""
        best = self._keep(change, known) if known else self._attempt(change)
        while best is not None and (smaller := self._first(self._smaller(best))) is not None:
            best = smaller
        return best is not None

    def _first(self, changes: Iterator[_Change]) -> _Change | None:
        for change in changes:
            if not self._time():
                break
            if (needed := self._attempt(change)) is not None:
                return needed
        return None

    def _time(self) -> float:
        return max(0.0, min(self._end - time.monotonic(), self.session.remaining))

    def _attempt(self, change: _Change) -> _Change | None:
        """Solve the changed line, and return as much of the change as its plan needs."""
        if change in self._failed or not self._time():
            return None
        session, seconds = self.session, min(self._slice, self._time())
        line, moves = _apply(self.scenario, change), change.moves or session.settings.max_moves
        options: dict[str, Any] = {
            "max_moves": moves,
            "method": "auto" if session.settings.method == "auto" else "exact",
        }
        if change.limit:  # the lowest peak, and not just any plan
            result = session.solve(line.replace(objective="minimax"), seconds, **options)
        else:
            result = session.probe(line, seconds, **options)
        if result.plan is None:
            self._failed.append(change)
            return None
        return self._keep(change, result.assignment)

    def _keep(self, change: _Change, assignment: Assignment) -> _Change:
        needed = self._needed(change, assignment)
        repaired = _apply(self.scenario, needed)
        plan = check(repaired, assignment)
        if not plan.valid:
            raise AssertionError(f"a repair's plan failed the checker: {plan.violations[0].message}")
        self.found[self._series] = needed, (repaired, plan)
        return needed

    def _needed(self, change: _Change, assignment: Assignment) -> _Change:
        line, used = _apply(self.scenario, _Change(stations=change.stations)), set(assignment.values())
        plan, start, allowed = (
            check(line, assignment),
            self.session.start or {},
            self.session.settings.max_moves,
        )
        rooms = (
            (load, s.slots)
            for load, s in zip(plan.stations, line.stations, strict=True)
            if s.slots is not None
        )
        peak = max(load.utilization for load in plan.stations)
        moves = sum(start.get(key, station) != station for key, station in assignment.items())
        added = line.stations[len(self.scenario.stations) :]
        parts = {part.name: part for part in line.parts}
        return _Change(
            slots={load.name: load.slots_used - room for load, room in rooms if load.slots_used > room},
            rules=tuple(rule for rule in change.rules if _broken(rule, parts[rule[1]], assignment)),
            limit=_round_up(peak) if line.limit and peak > line.limit else None,
            moves=moves if allowed is not None and moves > allowed else None,
            stations=max((n for n, station in enumerate(added, 1) if station.name in used), default=0),
        )

    def _smaller(self, change: _Change) -> Iterator[_Change]:
        """Changes that would be an improvement, the boldest first."""
        yield from (replace(change, stations=fewer) for fewer in _below(change.stations, 0))
        if change.rules:
            half = len(change.rules) // 2
            yield from (
                replace(change, rules=rules) for rules in (change.rules[:half], change.rules[half:]) if half
            )
            yield from (
                replace(change, rules=tuple(r for r in change.rules if r != rule)) for rule in change.rules
            )
        if change.slots:
            yield from (replace(change, slots=slots) for slots in self._fewer_slots(change.slots))
        if change.moves:
            allowed = self.session.settings.max_moves or 0
            yield from (replace(change, moves=fewer) for fewer in _below(change.moves, allowed + 1))

    def _fewer_slots(self, slots: Mapping[str, int]) -> Iterator[dict[str, int]]:
        names = [station.name for station in self.scenario.stations if station.slots is not None]
        total, peak = sum(slots.values()), max(slots.values())
        for each in (1, 2, 4, 8, 16):  # a little everywhere, of which a plan seldom needs all
            if each * len(names) < total and each < peak:
                yield dict.fromkeys(names, each)
        for name, more in slots.items():
            yield from ({**slots, name: fewer} for fewer in _below(more, 0))
        yield from ({name: total - 1} for name in names if total > 1)
        yield from ({name: total} for name in names if len(slots) > 1)


def _below(count: int, least: int) -> list[int]:
    return [fewer for fewer in dict.fromkeys([(count + least) // 2, count - 1]) if least <= fewer < count]


def _size(change: _Change) -> tuple[int, ...]:
    """A new station is the largest change, then a lifted rule, a higher limit, more slots, more moves."""
    return change.stations, len(change.rules), bool(change.limit), sum(change.slots.values())


def _round_up(level: Fraction) -> Fraction:
    scale = Fraction(10) ** max(0, LIMIT_DIGITS - 1 - math.floor(math.log10(level)))
    return math.ceil(level * scale) / scale


def _rules(part: Part) -> Iterator[Rule]:
    yield from (("pin", part.name, (operation.name,)) for operation in part.operations if operation.stations)
    yield from (("together", part.name, names) for names in dict.fromkeys(part.together))
    yield from (("apart", part.name, names) for names in dict.fromkeys(part.apart))


def _broken(rule: Rule, part: Part, assignment: Assignment) -> bool:
    kind, _, names = rule
    stations = {assignment[part.name, name] for name in names}
    if kind == "pin":
        return any(op.name == names[0] and stations.isdisjoint(op.stations or ()) for op in part.operations)
    return len(stations) > 1 if kind == "together" else len(stations) < len(names)


def _apply(scenario: Scenario, change: _Change) -> Scenario:
    lifted = set(change.rules)

    def freed(part: Part) -> Part:
        def keeps(kind: str) -> Callable[[tuple[str, ...]], bool]:
            return lambda names: (kind, part.name, names) not in lifted

        return replace(
            part,
            operations=tuple(
                op if keeps("pin")((op.name,)) else replace(op, stations=None) for op in part.operations
            ),
            together=tuple(filter(keeps("together"), part.together)),
            apart=tuple(filter(keeps("apart"), part.apart)),
        )

    line = extended(scenario, change.stations, scenario.stations[-1])
    stations = [
        s if s.slots is None else replace(s, slots=min(MAX_COUNT, s.slots + change.slots.get(s.name, 0)))
        for s in line.stations
    ]
    parts = list(map(freed, line.parts)) if lifted else line.parts
    return line.replace(stations=stations, parts=parts, max_utilization=change.limit or line.max_utilization)


def _describe(scenario: Scenario, change: _Change) -> str:
    steps = []
    for more in sorted(set(change.slots.values()), reverse=True):
        stations = [name for name, amount in change.slots.items() if amount == more]
        where = "each of " * (len(stations) > 1) + listing(stations, MAX_LISTED)
        steps.append(f"{more:,} more slot{'s' * (more > 1)} on {where}")
    for kind, part, names in change.rules:
        rule = "run on any station" if kind == "pin" else "share a station" if kind == "apart" else "be apart"
        steps.append(f"let {listing(names)} of part {show(part)} {rule}")
    if len(change.slots) + len(change.rules) > MAX_LISTED:
        slots, rules = sum(change.slots.values()), len(change.rules)
        steps = [f"{slots:,} more slots over {len(change.slots):,} magazines"] * bool(slots)
        steps += [f"lift {rules:,} of the pins and together or apart rules"] * bool(rules)
    if change.limit:
        steps.append(f"raise max_utilization to {float(change.limit):.15g}")
    if change.moves:
        steps.append(f"allow {change.moves:,} move{'s' * (change.moves > 1)}")
    if change.stations:
        amount = "one more station" if change.stations == 1 else f"{change.stations:,} more stations"
        steps.append(f"{amount} like {show(scenario.stations[-1].name)}, at the end of the line")
    return "; ".join(steps)
