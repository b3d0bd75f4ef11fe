"""A loading problem in whole numbers, and the score of an assignment."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

from search import score as scoring
from search.plant import Plant
from search.reach import accumulate
from search.scope import CAPS, PLANT, capped

Stations = Sequence[int]
"""An assignment: the station of each operation."""


SCORED = frozenset({"magazine", "utilization", "precedence", "permitted", "together", "apart", *CAPS, *PLANT})
"""The rules that `Instance.score` sees. Under any other, only the exact checker can accept a plan."""
SYMMETRIC = SCORED - {capped("moves")}
"""The rules for which `Instance.interchangeable` can tell whether stations differ."""
_OF_THE_GRAPH = ("after", "users", "members", "routes", "groups", "heads", "tails", "footprints")
_OF_A_STATION = ("weight", "machines", "min_load", "max_load", "magazine")


@dataclass(frozen=True)
class Instance:
    """Operations are numbered part by part, each after its predecessors; stations in line order.

    A station's load is its sum of `work`, and its level is load x `weight`: levels compare across
    stations as utilizations do. The cost to minimize is the highest level (minimax), minus the lowest
    (maximin), their difference (range), or a count: of part-station pairs (visits), of the tools on all
    machines (tools), or of operations away from their homes (moves).
    """

    objective: str
    # By operation
    work: list[int]  # with a plant, the least on any station
    slots: list[int]  # private, never shared
    tools: list[tuple[int, ...]]
    before: list[tuple[int, ...]]  # direct predecessors
    part: list[int]  # parts that share operations, as on a mixed-model line, have one number here
    served: list[tuple[int, ...]]  # the parts that it belongs to
    allowed: list[int]  # bit k is set if it may run on station k
    homes: list[tuple[int, ...]]  # each entry other than its new station counts as one move
    # By station
    weight: list[int]
    machines: list[int]
    min_load: list[int]
    max_load: list[int]
    magazine: list[int]
    # The rest
    tool_slots: list[int]
    apart: list[tuple[int, ...]]  # no two operations of a group share a station
    plant: Plant | None = None
    free: bool = False  # whether the stations may stand in any order
    caps: Mapping[str, int] = field(default_factory=dict)  # the most that a plan may cost under other goals
    rules: frozenset[str] = frozenset()  # the names of those in force

    @property
    def size(self) -> int:
        return len(self.work)

    @property
    def stations(self) -> int:
        return len(self.weight)

    @property
    def max_moves(self) -> int | None:
        return self.caps.get("moves")

    def counts(self, goal: str) -> bool:
        """Whether a goal matters here, as the objective or through a cap."""
        return goal == self.objective or goal in self.caps

    def toward(self, goal: str, caps: Mapping[str, int]) -> "Instance":
        """The same line under another goal, and these further caps."""
        caps = {**self.caps, **{name: min(cap, self.caps.get(name, cap)) for name, cap in caps.items()}}
        least, most = self.load_limits(-caps.get("maximin", 0), caps.get("minimax"))
        rules = self.rules | set(map(capped, caps))
        other = replace(self, objective=goal, caps=caps, rules=rules, min_load=least, max_load=most)
        vars(other).update({name: known for name, known in vars(self).items() if name in _OF_THE_GRAPH})
        return other

    @cached_property
    def total_work(self) -> int:
        return sum(self.work)

    def of_stations(self, stations: list[int]) -> "Instance":
        """The line of these stations, in this order. A home that is not among them is gone."""
        place = {station: index for index, station in enumerate(stations)}
        masks = {
            mask: sum((mask >> old & 1) << new for old, new in place.items()) for mask in set(self.allowed)
        }
        own: dict[str, Any] = {name: [getattr(self, name)[k] for k in stations] for name in _OF_A_STATION}
        other = replace(
            self,
            **own,
            allowed=[masks[mask] for mask in self.allowed],
            homes=[tuple([place.get(h, -1) for h in homes]) for homes in self.homes]
            if any(self.homes)
            else self.homes,
            plant=self.plant and self.plant.of_stations(stations),
            free=False,
        )
        vars(other).update({name: known for name, known in vars(self).items() if name in _OF_THE_GRAPH})
        return other

    def work_on(self, station: int) -> list[int]:
        return self.plant.work[self.plant.kind[station]] if self.plant else self.work

    @cached_property
    def work_varies(self) -> bool:
        """Whether the work in all depends on the plan. `total_work` is then the least, without handling."""
        return self.plant is not None and (self.plant.unlike or bool(self.plant.handling))

    @cached_property
    def least_work(self) -> int:
        """With one visit for each part."""
        return self.total_work + (sum(self.plant.handling) if self.plant else 0)

    @cached_property
    def most_work(self) -> int:
        if not self.plant:
            return self.total_work
        stops = (min(len(route), self.stations) for route in self.routes)
        return sum(map(max, zip(*self.plant.work, strict=True))) + sum(
            map(int.__mul__, self.plant.handling, stops)
        )

    @cached_property
    def unordered(self) -> bool:
        """Whether the order of the stations is free, and there is something to gain from that."""
        return self.free and any(self.before) and not self._alike

    def flow_order(self, at: Stations) -> list[int] | None:
        """An order of the stations in which everything flows forward, if there is one."""
        upstream: dict[int, set[int]] = {station: set() for station in range(self.stations)}
        for op, before in enumerate(self.before):
            upstream[at[op]].update(at[earlier] for earlier in before if at[earlier] != at[op])
        try:
            return list(TopologicalSorter(upstream).static_order())
        except CycleError:
            return None

    @cached_property
    def slack(self) -> float:
        """How much of a mean operation the limits on load leave each station to spare, or lacking."""
        room = min(sum(self.max_load) - self.least_work, self.most_work - sum(self.min_load))
        room = min(room, self.caps.get("range", room) * self.stations // min(self.weight) // 2)
        return room / self.stations * self.size / max(1, self.total_work)

    @cached_property
    def total_slots(self) -> int:
        """The slots that one station would need to do everything."""
        return sum(self.slots) + sum(self.tool_slots)

    @cached_property
    def shares(self) -> list[float]:
        """Each station's share of the work on a perfectly level line."""
        whole = sum(1 / weight for weight in self.weight)
        return [1 / weight / whole for weight in self.weight]

    @cached_property
    def after(self) -> list[list[int]]:
        """Direct successors."""
        return invert(self.before, self.size)

    @cached_property
    def users(self) -> list[list[int]]:
        """The operations that use each tool."""
        return invert(self.tools, len(self.tool_slots))

    @cached_property
    def members(self) -> list[list[int]]:
        """The operations of each number in `part`."""
        return invert([(part,) for part in self.part], self.part[-1] + 1)

    @cached_property
    def routes(self) -> list[list[int]]:
        """The operations that serve each part. Unlike `members`, they may overlap."""
        return invert(self.served, max(map(max, self.served)) + 1)

    @cached_property
    def groups(self) -> list[list[int]]:
        """The apart groups that each operation is in."""
        return invert(self.apart, self.size)

    @cached_property
    def heads(self) -> list[int]:
        """Work that is done by the time each operation is, its own included."""
        return accumulate(self.work, self.before, self.members)

    @cached_property
    def tails(self) -> list[int]:
        """Work that is left when each operation starts, its own included."""
        return accumulate(self.work, self.after, [ops[::-1] for ops in self.members])

    @cached_property
    def footprints(self) -> list[int]:
        """The slots that each operation takes on a station of its own."""
        size = self.tool_slots.__getitem__
        return [own + sum(map(size, tools)) for own, tools in zip(self.slots, self.tools, strict=True)]

    @cached_property
    def restricted(self) -> bool:
        """Whether any operation is barred from any station."""
        return min(self.allowed) != (1 << self.stations) - 1

    @cached_property
    def interchangeable(self) -> bool:
        """Whether the stations of any plan can be shuffled without changing anything."""
        return self._alike and not any(self.before)

    @cached_property
    def _alike(self) -> bool:
        traits = [getattr(self, name) for name in _OF_A_STATION] + ([self.plant.kind] if self.plant else [])
        same = all(len(set(trait)) == 1 for trait in traits)
        return same and self.rules <= SYMMETRIC and not (self.restricted or self.counts("moves"))

    @cached_property
    def level_span(self) -> tuple[int, int]:
        """By total work alone: the most that the lowest level can be, and the least for the highest."""
        least, most, levels = self.least_work, self.most_work, range(self.most_work * max(self.weight) + 1)
        low = bisect_left(levels, True, key=lambda level: sum(self.load_limits(level)[0]) > most) - 1
        return low, bisect_left(levels, True, key=lambda level: sum(self.load_limits(0, level)[1]) >= least)

    def need(self, operations: Sequence[int]) -> int:
        """The slots that these operations take on one station."""
        tools = {tool for op in operations for tool in self.tools[op]}
        return sum(self.slots[op] for op in operations) + sum(self.tool_slots[tool] for tool in tools)

    def moves(self, at: Stations) -> int:
        if not any(self.homes):
            return 0
        return sum(home != station for homes, station in zip(self.homes, at, strict=True) for home in homes)

    def score(self, at: Stations) -> scoring.Score:
        return scoring.score(self, at)

    def cost(self, goal: str, at: Stations, loads: Sequence[int]) -> int:
        return scoring.cost(self, goal, at, loads)

    def load_limits(self, low: int = 0, high: int | None = None) -> tuple[list[int], list[int]]:
        """The least and most load of each station that keep its level from `low` to `high`."""
        least = [
            max(least, -(-low // weight)) for least, weight in zip(self.min_load, self.weight, strict=True)
        ]
        if high is None:
            return least, list(self.max_load)
        return least, [
            min(most, high // weight) for most, weight in zip(self.max_load, self.weight, strict=True)
        ]


def invert(lists: Sequence[Sequence[int]], size: int) -> list[list[int]]:
    inverse: list[list[int]] = [[] for _ in range(size)]
    for index, items in enumerate(lists):
        for item in items:
            inverse[item].append(index)
    return inverse


SMALLEST = Instance("minimax", [1], [0], [()], [()], [0], [(0,)], [1], [()], [1], [1], [0], [1], [0], [], [])
"""One operation on one station: enough to make numba compile a kernel."""
