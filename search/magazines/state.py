"""The arrays of the search over magazines. A set of stations is a number, with a bit for each.

Many changes are judged at once, each in a lane. Lane 0 has no change. The rows of `Kits.sets` are each
tool's stations, then each operation's station and all later ones, then all stations, then spare rows.
"""

from typing import NamedTuple

import numpy as np

from search.arrays import flat
from search.dice import dice_of
from search.instance import Instance
from search.reach import reduced

SET, LANES = np.int16, 64
BEFORE, TOOLS = 2, 3  # rows that an operation reads in one go. Any more are joined into a spare row first
TALLY = np.dtype([("stranded", np.int64), ("rounds", np.int64), ("stamp", np.int64)])


class Line(NamedTuple):
    """Each pair of `x_from` and `x` holds a list for each operation."""

    tools_from: np.ndarray
    tools: np.ndarray
    joins_from: np.ndarray
    joins: np.ndarray  # in threes: a spare row, and the two rows that it joins
    reads: np.ndarray  # [operation]: rows of its predecessors, then of its tools
    allowed: np.ndarray
    least: np.ndarray  # by operation: the least weight
    size: np.ndarray  # by tool
    magazine: np.ndarray


class Kits(NamedTuple):
    """What each magazine holds, and what follows if each operation takes the first station that it can."""

    sets: np.ndarray  # [row, lane]
    cost: np.ndarray  # by lane: the weight of the operations that find no station
    void: np.ndarray  # by lane: whether it changes nothing, or overfills a magazine
    kit: np.ndarray  # by station: its tools
    length: np.ndarray  # and their number
    room: np.ndarray  # and its free slots
    stranded: np.ndarray  # a list of those operations
    weight: np.ndarray  # by operation: grows while it is stranded
    stamp: np.ndarray  # by tool: the last change that has dealt with it
    tally: np.ndarray
    dice: np.ndarray


def line_of(instance: Instance) -> Line:
    """An operation's private slots become a tool of its own."""
    tools, sizes = list(instance.tools), list(instance.tool_slots)
    for op, slots in enumerate(instance.slots):
        if slots:
            tools[op] += (len(sizes),)
            sizes.append(slots)
    everywhere, reads = len(sizes) + instance.size, []
    joins: list[list[int]] = [[] for _ in tools]
    for op, before in enumerate(reduced(instance.before, instance.members)):
        groups = ([len(sizes) + other for other in before], BEFORE), ([*tools[op]], TOOLS)
        for spare, (rows, most) in enumerate(groups, everywhere + 1):
            while len(rows) > most:
                joins[op] += [spare, rows.pop(), rows.pop()]
                rows.append(spare)
            reads += rows + [everywhere] * (most - len(rows))
    fitting = np.array(instance.footprints)[:, None] <= instance.magazine
    least = np.sqrt(np.maximum(1, instance.footprints))
    return Line(
        *flat(tools),
        *flat(joins),
        np.array(reads, np.uint32).reshape(instance.size, -1),
        (fitting @ (1 << np.arange(instance.stations)) & instance.allowed).astype(SET),
        least / least.mean(),
        np.array(sizes, np.int64),
        np.array(instance.magazine, np.int64),
    )


def empty_kits(line: Line, seed: int) -> Kits:
    size, tools, stations = len(line.allowed), len(line.size), len(line.magazine)
    sets = _aligned(tools + size + 3)
    sets[tools:] = -1
    return Kits(
        sets,
        _aligned(1)[0],
        np.zeros(LANES, np.bool_),
        np.zeros((stations, tools + 1), np.uint32),
        np.zeros(stations, np.int64),
        line.magazine.copy(),
        np.zeros(size + 1, np.uint32),
        line.least.copy(),
        np.zeros(tools, np.int64),
        np.zeros(1, TALLY),
        dice_of(seed),
    )


def _aligned(rows: int) -> np.ndarray:
    """Rows of zeros that straddle no line of the cache."""
    spare = np.zeros((rows + 1) * LANES, SET)
    return spare[-spare.ctypes.data % 64 // spare.itemsize :][: rows * LANES].reshape(rows, LANES)
