"""The score of an assignment, recomputed from nothing. The board judges every offer by it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from search.plant import Plant
from search.scope import BALANCES, STATIONS

if TYPE_CHECKING:
    from search.instance import Instance, Stations


class Score(NamedTuple):
    """Lower is better. A plan is valid when `excess` is 0."""

    excess: float
    cost: int


def score(instance: Instance, at: Stations) -> Score:
    """Recompute everything. Excess counts slots, broken rules, and overload in mean operations."""
    held = _held(instance, at)
    loads = [_load(instance, station, operations) for station, operations in enumerate(held)]
    limits = zip(instance.min_load, loads, instance.max_load, strict=True)
    overload = sum(max(0, least - load, load - most) for least, load, most in limits)
    broken: float = sum(
        at[earlier] > at[op] for op, before in enumerate(instance.before) for earlier in before
    )
    if broken and instance.free and instance.flow_order(at):
        broken = 0
    broken += sum(len(group) - len({at[op] for op in group}) for group in instance.apart)
    if instance.plant:
        broken += _plant_excess(instance, instance.plant, held)
    elif instance.total_slots:
        broken += sum(
            max(0, instance.need(ops) - room) for ops, room in zip(held, instance.magazine, strict=True)
        )
    if instance.restricted:
        broken += sum(not mask >> station & 1 for mask, station in zip(instance.allowed, at, strict=True))
    for goal, cap in instance.caps.items():
        over = max(0, cost(instance, goal, at, loads) - cap)
        overload, broken = overload + over * (goal == "range"), broken + over * (goal not in BALANCES)
    excess = broken + overload * instance.size / max(1, instance.total_work)
    return Score(excess, cost(instance, instance.objective, at, loads))


def cost(instance: Instance, goal: str, at: Stations, loads: Sequence[int]) -> int:
    """The cost of an assignment with these loads under any goal."""
    if goal == "visits":
        return sum([len({at[op] for op in ops}) for ops in instance.routes])
    if goal == "tools" and instance.plant and instance.plant.life:
        held = _held(instance, at)
        return sum(
            pool * _copies(instance, instance.plant, k, held[k]).total()
            for k, pool in enumerate(instance.machines)
        )
    if goal == "tools":
        return sum(
            [instance.machines[station] for ops in instance.users for station in {at[op] for op in ops}]
        )
    if goal == STATIONS:
        return 1 + max(at)
    if goal == "moves":
        return instance.moves(at)
    levels = [load * weight for load, weight in zip(loads, instance.weight, strict=True)]
    return (0 if goal == "maximin" else max(levels)) - (0 if goal == "minimax" else min(levels))


def loads_of(instance: Instance, at: Stations) -> list[int]:
    return [_load(instance, station, operations) for station, operations in enumerate(_held(instance, at))]


def _load(instance: Instance, station: int, operations: list[int]) -> int:
    load = sum(map(instance.work_on(station).__getitem__, operations))
    if instance.plant and instance.plant.handling:
        load += sum(
            instance.plant.handling[part] for part in {p for op in operations for p in instance.served[op]}
        )
    return load


def _copies(instance: Instance, plant: Plant, station: int, operations: list[int]) -> Counter[int]:
    """Of each tool, on each machine of the station."""
    if not plant.life:
        return Counter({tool for op in operations for tool in instance.tools[op]})
    use, pool = (
        _sums(operations, instance.tools, plant.cutting[plant.kind[station]]),
        instance.machines[station],
    )
    return Counter({tool: max(1, -(-cut // (plant.life[tool] * pool))) for tool, cut in use.items()})


def _plant_excess(instance: Instance, plant: Plant, held: list[list[int]]) -> float:
    """Slots beyond the magazines, copies beyond the stock, and stays beyond the peak time."""
    excess, loaded = 0.0, [0] * len(instance.tool_slots)
    for station, operations in enumerate(held):
        slots = sum([instance.slots[op] for op in operations])
        for tool, copies in _copies(instance, plant, station, operations).items():
            slots += copies * instance.tool_slots[tool]
            loaded[tool] += copies * instance.machines[station]
        excess += max(0, slots - instance.magazine[station])
        stays = _sums(operations, instance.served, plant.stay[plant.kind[station]]) if plant.peak else {}
        for part, stay in stays.items():
            over = max(0, stay + plant.stay_handling[part] - plant.peak[station])
            excess += over * len(operations) / max(1, plant.peak[station])
    return excess + sum(max(0, copies - stock) for copies, stock in zip(loaded, plant.stock, strict=False))


def _sums(
    operations: list[int], keys: list[tuple[int, ...]], amounts: list[tuple[int, ...]]
) -> dict[int, int]:
    """The operations' amounts for each of their tools, or parts."""
    sums: dict[int, int] = {}
    for op in operations:
        for key, amount in zip(keys[op], amounts[op], strict=True):
            sums[key] = sums.get(key, 0) + amount
    return sums


def _held(instance: Instance, at: Stations) -> list[list[int]]:
    held: list[list[int]] = [[] for _ in instance.weight]
    for op, station in enumerate(at):
        held[station].append(op)
    return held
