"""Scenario -> integer Instance, and an engine's answers back into the user's terms."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from cpload.goals import GOALS
from cpload.goals.goal import Goal
from cpload.model.plan import Assignment
from cpload.model.scenario import Key, Operation, Part, Scenario
from cpload.rules import RULES
from cpload.rules.magazine import tooling
from search.instance import Instance, Stations

MAX_LEVEL = 1 << 48  # levels stay exact in doubles, and their sums in 64 bits
ROUNDED_WEIGHT = 1 << 20
ROUNDED_WORK = 1 << 36


class Encoding:
    """One scenario in whole numbers. Operations that must share a station become one.

    A station's utilization is its level x `unit`, to within `error`. The error is 0 unless exact
    scaling would overflow. Then the limits on load are widened by it, so that every valid plan is
    valid in the instance too, and every bound is weakened by it on the way back.
    """

    def __init__(
        self, scenario: Scenario, start: Assignment | None = None, max_moves: int | None = None
    ) -> None:
        self.scenario, self.position, self.goal = scenario, scenario.position, GOALS[scenario.objective]
        self.start = start
        units = [(number, part, unit) for number, part in enumerate(scenario.parts) for unit in _units(part)]
        self.units = [unit for _, _, unit in units]
        self.keys = [[(part.name, operation.name) for operation in unit] for _, part, unit in units]
        self.index: dict[Key, int] = {key: op for op, keys in enumerate(self.keys) for key in keys}
        work, weight = self._scale([(part, unit) for _, part, unit in units])
        self.fields: dict[str, Any] = {
            "allowed": [(1 << len(weight)) - 1] * len(work),
            "min_load": [0] * len(weight),
            "max_load": [sum(work)] * len(weight),
        }
        for rule in RULES:
            rule.encode(self)
        instance = Instance(
            objective=scenario.objective,
            rules=scenario.rules,
            work=work,
            weight=weight,
            part=[number for number, _, _ in units],
            homes=self._homes(start),
            machines=[station.machines for station in scenario.stations],
            **self.fields,
        )
        self._instance = (
            instance if max_moves is None else instance.toward(scenario.objective, {"moves": max_moves})
        )
        self.instance = self.toward(scenario.objective, {})

    def toward(self, goal: str, caps: Mapping[str, Fraction]) -> Instance:
        """The instance under a goal, for plans that are at least as good as these values under others."""
        instance = self._with_every_tool if "tools" in (goal, *caps) else self._instance
        return instance.toward(goal, {name: self._most(GOALS[name], value) for name, value in caps.items()})

    @cached_property
    def _with_every_tool(self) -> Instance:
        """The magazines alone have no need to tell a tool with one user from private slots."""
        return replace(self._instance, **tooling(self.scenario, self.units, every_tool=True))

    def at(self, assignment: Assignment) -> list[int]:
        return [self.position[assignment[keys[0]]] for keys in self.keys]

    def assignment(self, at: Stations) -> dict[Key, str]:
        names = list(self.position)
        return {key: names[at[op]] for key, op in self.index.items()}

    def value(self, cost: int, goal: Goal | None = None) -> Fraction:
        """The value of a cost under a goal, or the objective, to within the rounding error."""
        goal = goal or self.goal
        return Fraction(cost) if goal.counts else cost * self.unit * goal.sign

    def bound(self, cost: int, goal: Goal | None = None) -> Fraction:
        """What a bound on the cost proves about the exact value."""
        goal = goal or self.goal
        return max(Fraction(0), self.value(cost, goal) - goal.sign * goal.errors * self.error)

    def _most(self, goal: Goal, value: Fraction) -> int:
        """The most that a plan of this value, or a better one, can cost."""
        if goal.counts:
            return min(math.floor(value), MAX_LEVEL)
        return min((goal.sign * value + goal.errors * self.error) // self.unit, MAX_LEVEL)

    def loads_within(self, limit: Fraction) -> list[int]:
        """The most load that each station may have if its utilization is at most the limit."""
        times = map(self.scenario.available, self.scenario.stations)
        return [min(self._total, (limit * time + self._drift) // self._grain) for time in times]

    def _scale(self, units: list[tuple[Part, list[Operation]]]) -> tuple[list[int], list[int]]:
        scenario = self.scenario
        work, grain = _whole_work(units)
        rates = [1 / scenario.available(station) for station in scenario.stations]
        step = Fraction(math.gcd(*(r.numerator for r in rates)), math.lcm(*(r.denominator for r in rates)))
        weight = [int(rate / step) for rate in rates]
        drift = Fraction(0)  # no station's work is off by more than this
        if max(1, sum(work)) * max(weight) > MAX_LEVEL:
            heaviest = max(ROUNDED_WEIGHT, MAX_LEVEL // max(1, sum(work)))
            if max(weight) > heaviest:
                step = max(rates) / heaviest
                weight = [max(1, round(rate / step)) for rate in rates]
            if sum(work) * max(weight) > MAX_LEVEL:
                divisor = -(-sum(work) // min(ROUNDED_WORK, MAX_LEVEL // max(weight)))
                rounded = [(2 * amount + divisor) // (2 * divisor) for amount in work]
                drift = grain * sum(abs(old - new * divisor) for old, new in zip(work, rounded, strict=True))
                work, grain = rounded, grain * divisor
        self._total, self._drift, self._grain, self.unit = sum(work), drift, grain, grain * step
        self.error = max(
            drift * rate + self._total * grain * abs(rate - whole * step)
            for rate, whole in zip(rates, weight, strict=True)
        )
        return work, weight

    def _homes(self, start: Assignment | None) -> list[tuple[int, ...]]:
        """Where the start plan has each member. A station that is gone is -1: leaving it is a move."""
        if start is None:
            return [()] * len(self.keys)
        return [
            tuple(self.position.get(start[key], -1) for key in keys if key in start) for keys in self.keys
        ]


def _units(part: Part) -> list[list[Operation]]:
    """The part's operations in a workable order. A joined group, and all between, is one unit."""
    if not (groups := [group for rule in RULES for group in rule.joined(part)]):
        return [[operation] for operation in part.order]
    import networkx as nx

    graph = part.graph
    graph.add_edges_from(arc for group in groups for arc in pairwise([*group, *group[:1]]))
    merged = nx.condensation(graph)
    units: dict[int, list[Operation]] = {}
    for operation in part.order:
        units.setdefault(merged.graph["mapping"][operation.name], []).append(operation)
    rank = {node: index for index, node in enumerate(units)}
    return [units[node] for node in nx.lexicographical_topological_sort(merged, key=rank.get)]


def _whole_work(units: list[tuple[Part, list[Operation]]]) -> tuple[list[int], Fraction]:
    """Each unit's time x volume as a multiple of the largest grain that measures them all."""
    times = math.lcm(*{operation.time.denominator for _, unit in units for operation in unit})
    volumes = math.lcm(*{part.volume.denominator for part, _ in units})
    work = []
    for part, unit in units:
        time = 0
        for operation in unit:
            top, bottom = operation.time.as_integer_ratio()
            time += top * (times // bottom)
        top, bottom = part.volume.as_integer_ratio()
        work.append(time * top * (volumes // bottom))
    common = math.gcd(*work) or 1
    return [amount // common for amount in work], Fraction(common, times * volumes)
