"""The operations that the engines treat as one, and their work in whole numbers."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from cpload.model.scenario import Key, Operation, Part, Scenario
from cpload.rules import RULES

Steps = list[tuple[Part, Operation]]
"""Operations that must share a station, with their parts."""


def units(line: Scenario) -> list[tuple[int, Steps]]:
    """In a workable order, each with the number of a group of parts that shares no unit with another."""
    groups: dict[str, list[Sequence[Key]]] = {}
    for group in (group for rule in RULES for group in rule.joined(line) if group):
        groups.setdefault(group[0][0], []).append(group)
    if any(key[0] != part for part, some in groups.items() for group in some for key in group):
        return [(0, steps) for steps in _joined(line.parts, [g for some in groups.values() for g in some])]
    return [
        (n, steps) for n, part in enumerate(line.parts) for steps in _joined([part], groups.get(part.name))
    ]


def _joined(parts: Sequence[Part], groups: list[Sequence[Key]] | None) -> list[Steps]:
    """A joined group, and all that lies between its members, is one unit."""
    if not groups:
        return [[(part, operation)] for part in parts for operation in part.order]
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from((part.name, operation.name) for part in parts for operation in part.order)
    graph.add_edges_from(((part.name, one), (part.name, other)) for part in parts for one, other in part.arcs)
    graph.add_edges_from(arc for group in groups for arc in pairwise([*group, group[0]]))
    merged = nx.condensation(graph)
    found: dict[int, Steps] = {}
    for part in parts:
        for operation in part.order:
            found.setdefault(merged.graph["mapping"][part.name, operation.name], []).append((part, operation))
    rank = {node: index for index, node in enumerate(found)}
    return [found[node] for node in nx.lexicographical_topological_sort(merged, key=rank.get)]


def whole_work(
    line: Scenario, steps: list[Steps], times: list[list[list[Fraction]]]
) -> tuple[list[list[int]], Fraction]:
    """Time x volume in the largest grain that measures it all: a row for each kind, then handling."""
    handling = [part.handling for part in line.parts]
    per = math.lcm(*{t.denominator for kind in (*times, [handling]) for own in kind for t in own})
    each = math.lcm(*{part.volume.denominator for part in line.parts})
    volume = {part.name: int(part.volume * each) for part in line.parts}
    rows = []
    for kind in times:
        rows.append([0] * len(steps))
        for op, (unit, own) in enumerate(zip(steps, kind, strict=True)):
            for (part, _), time in zip(unit, own):  # noqa: B905  (a keyword would double the time of this loop)
                rows[-1][op] += time.numerator * (per // time.denominator) * volume[part.name]
    rows.append([int(part.handling * per) * volume[part.name] for part in line.parts])
    common = math.gcd(*(math.gcd(*row) for row in rows)) or 1
    return [[amount // common for amount in row] for row in rows], Fraction(common, per * each)


def most_on_one(rows: list[list[int]]) -> int:
    """The most that one station's amounts can add up to, given such rows."""
    return max(map(sum, rows[:-1])) + sum(rows[-1])
