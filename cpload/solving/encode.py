"""Scenario -> integer Instance, and an engine's answers back into the user's terms."""

import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise

from cpload.model.plan import Assignment
from cpload.model.scenario import Key, Operation, Part, Scenario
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
        self.scenario = scenario
        units = [(number, part, unit) for number, part in enumerate(scenario.parts) for unit in _units(part)]
        self.keys = [[(part.name, operation.name) for operation in unit] for _, part, unit in units]
        self.index: dict[Key, int] = {key: op for op, keys in enumerate(self.keys) for key in keys}
        self.position = {station.name: index for index, station in enumerate(scenario.stations)}
        work, weight, max_load = self._scale([(part, unit) for _, part, unit in units])
        slots, tools, tool_slots, magazine = _tooling(scenario, [unit for _, _, unit in units])
        allowed = self._allowed([unit for _, _, unit in units])
        apart = []
        for part in scenario.parts:
            for names in part.apart:
                group = Counter(self.index[part.name, name] for name in names)
                for op in (op for op, count in group.items() if count > 1):
                    allowed[op] = 0  # both together and apart: it can run nowhere
                if len(group) > 1:
                    apart.append(tuple(group))
        self.instance = Instance(
            objective=scenario.objective,
            work=work,
            slots=slots,
            tools=tools,
            before=self._before(),
            part=[number for number, _, _ in units],
            allowed=allowed,
            homes=self._homes(start),
            weight=weight,
            max_load=max_load,
            magazine=magazine,
            tool_slots=tool_slots,
            apart=apart,
            max_moves=max_moves,
        )

    def assignment(self, at: Stations) -> dict[Key, str]:
        names = list(self.position)
        return {key: names[at[op]] for key, op in self.index.items()}

    def value(self, cost: int) -> Fraction:
        """The objective value of a cost, to within the rounding error."""
        if self.scenario.objective == "visits":
            return Fraction(cost)
        return cost * self.unit * (-1 if self.scenario.objective == "maximin" else 1)

    def bound(self, cost: int) -> Fraction:
        """What a bound on the cost proves about the exact objective value."""
        slack = {"maximin": -1, "minimax": 1, "range": 2, "visits": 0}[self.scenario.objective] * self.error
        return max(Fraction(0), self.value(cost) - slack)

    def _scale(self, units: list[tuple[Part, list[Operation]]]) -> tuple[list[int], list[int], list[int]]:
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
        everything = sum(work)
        self.unit = grain * step
        self.error = max(
            drift * rate + everything * grain * abs(rate - whole * step)
            for rate, whole in zip(rates, weight, strict=True)
        )
        limit = scenario.limit
        most = [
            everything if limit is None else min(everything, (limit / rate + drift) // grain)
            for rate in rates
        ]
        return work, weight, most

    def _before(self) -> list[tuple[int, ...]]:
        before: list[list[int]] = [[] for _ in self.keys]
        for part in self.scenario.parts:
            for first, second in part.arcs:
                earlier, later = self.index[part.name, first], self.index[part.name, second]
                if earlier != later:
                    before[later].append(earlier)
        return [tuple(ops) if len(ops) < 2 else tuple(sorted(set(ops))) for ops in before]

    def _allowed(self, units: list[list[Operation]]) -> list[int]:
        allowed = [(1 << len(self.position)) - 1] * len(units)
        for op, unit in enumerate(units):
            for operation in unit:
                if operation.stations:
                    allowed[op] &= sum(1 << self.position[name] for name in operation.stations)
        return allowed

    def _homes(self, start: Assignment | None) -> list[tuple[int, ...]]:
        """Where the start plan has each member. A station that is gone is -1: leaving it is a move."""
        if start is None:
            return [()] * len(self.keys)
        return [
            tuple(self.position.get(start[key], -1) for key in keys if key in start) for keys in self.keys
        ]


def _units(part: Part) -> list[list[Operation]]:
    """The part's operations in a workable order. A together group, and all between, is one unit."""
    if not part.together:
        return [[operation] for operation in part.order]
    import networkx as nx

    graph = part.graph
    graph.add_edges_from(arc for group in part.together for arc in pairwise([*group, *group[:1]]))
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


def _tooling(
    scenario: Scenario, units: list[list[Operation]]
) -> tuple[list[int], list[tuple[int, ...]], list[int], list[int]]:
    """Private slots, shared tools, their sizes, and magazines. A tool with one user is private."""
    sizes = scenario.tools
    needs = [
        unit[0].tools if len(unit) == 1 else tuple(dict.fromkeys(tool for op in unit for tool in op.tools))
        for unit in units
    ]
    uses = Counter(tool for tools in needs for tool in tools)
    shared = {
        tool: index for index, tool in enumerate(t for t, count in uses.items() if count > 1 and sizes[t])
    }
    slots = [sum(operation.slots for operation in unit) for unit in units]
    everything = sum(slots) + sum(sizes[tool] for tool in uses)
    magazine = [everything if s.slots is None else min(everything, s.slots) for s in scenario.stations]
    if min(magazine) == everything:  # no magazine can overflow
        return [0] * len(units), [()] * len(units), [], [0] * len(magazine)
    for op, tools in enumerate(needs):
        for tool in tools:
            if tool not in shared:
                slots[op] += sizes[tool]
    numbers = [tuple([shared[tool] for tool in tools if tool in shared]) for tools in needs]
    return slots, numbers, [sizes[tool] for tool in shared], magazine
