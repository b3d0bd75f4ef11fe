"""Random precedence graphs of a given order strength."""

from collections.abc import Iterable
from random import Random

CANDIDATES = 6


def random_graph(size: int, strength: float, rng: Random) -> list[list[int]]:
    """Each node's direct predecessors, all lower than itself, with no redundant arc.

    The order strength is the share of all pairs of nodes that a path joins. It is met to the
    nearest pair: each node takes about as many ancestors as keep the graph so far on target.
    """
    wanted = round(strength * _pairs(size))
    closed: list[int] = []  # each node with its ancestors, as a bitset
    graph = []
    joined = 0
    for node in range(size):
        owed = strength * _pairs(node + 1) - joined
        least = wanted - joined - (_pairs(size) - _pairs(node + 1))  # the later nodes cannot add more
        noise = rng.uniform(-1, 1) * min(strength, 1 - strength) * node / 2
        budget = min(node, wanted - joined, max(least, round(owed + noise), 0))
        candidates: Iterable[int]
        if least > 0 or owed > node:
            candidates = reversed(range(node))  # trying every node always meets the budget exactly
        else:
            near = {node - int((node + 1) ** rng.random()) for _ in range(CANDIDATES if node else 0)}
            candidates = sorted(near, reverse=True)
        before, ancestors = _choose(candidates, closed, budget)
        graph.append(before)
        closed.append(ancestors | 1 << node)
        joined += ancestors.bit_count()
    return graph


def _choose(candidates: Iterable[int], closed: list[int], budget: int) -> tuple[list[int], int]:
    """Take each candidate, from the highest down, that adds ancestors within the budget."""
    before: list[int] = []
    ancestors = count = 0
    for other in candidates:
        if count == budget:
            break
        grown = ancestors | closed[other]
        if count < grown.bit_count() <= budget:
            before.append(other)
            ancestors, count = grown, grown.bit_count()
    return before[::-1], ancestors


def _pairs(size: int) -> int:
    return size * (size - 1) // 2
