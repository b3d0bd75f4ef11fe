"""Bounds on the goals that count: visits, copies of tools, and moves."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import accumulate

from search.instance import Instance


def fewest_visits(instance: Instance) -> int:
    """Each part needs stations for its work and its tools, and only so many parts fit in one piece."""
    loads = list(accumulate(sorted(instance.max_load, reverse=True)))
    rooms = list(accumulate(sorted(instance.magazine, reverse=True)))
    visits, whole = 0, []
    for operations in instance.routes:
        work = sum(instance.work[op] for op in operations)
        needed = 1 + max(bisect_left(loads, work), bisect_left(rooms, instance.need(operations)))
        visits += needed
        if needed == 1 and len(instance.routes) == len(instance.members):  # no part shares its work
            whole.append(work)
    whole.sort()
    sums = [0, *accumulate(whole)]
    split = 0
    for first in range(len(whole)):  # a station holds no more of these parts than it does of their smallest
        held = bisect_left(sums, sums[first] + loads[0] + 1) - 1 - first
        split = max(split, len(whole) - first - held * instance.stations)
    return max(visits + split, 1 + bisect_left(loads, instance.total_work), sum(map(bool, instance.min_load)))


def fewest_tools(instance: Instance) -> int:
    """Each tool is on enough stations for its users' work, and at best on the smallest pools."""
    loads = list(accumulate(sorted(instance.max_load, reverse=True)))
    machines = list(accumulate(sorted(instance.machines)))
    works = (sum([instance.work[op] for op in users]) for users in instance.users)
    return sum(machines[bisect_left(loads, work, hi=len(loads) - 1)] for work in works)


def fewest_moves(instance: Instance, least: Sequence[int] = (), most: Sequence[int] = ()) -> int:
    """What has lost its place must move. So must the excess of a station, and what another lacks."""
    forced = 0
    loose: list[int] = []
    staying: list[list[int]] = [[] for _ in instance.weight]
    for work, homes, mask in zip(instance.work, instance.homes, instance.allowed, strict=True):
        kept = max((homes.count(home) for home in homes if home >= 0 and mask >> home & 1), default=0)
        forced += len(homes) - kept
        (staying[homes[0]] if homes and kept == len(homes) else loose).append(work)
    leaving, arriving, free, largest = 0, 0, sum(loose), max(1, *instance.work)
    for works, low, high in zip(staying, least or instance.min_load, most or instance.max_load, strict=True):
        load = sum(works)
        leaving += bisect_left([0, *accumulate(sorted(works, reverse=True))], load - high)
        arriving += -(-max(0, low - load - free) // largest)
    return forced + max(leaving, 0 if instance.work_varies else arriving)


FEWEST: dict[str, Callable[[Instance], int]] = {
    "visits": fewest_visits,
    "tools": fewest_tools,
    "moves": fewest_moves,
}
