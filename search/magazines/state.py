"""The arrays of the search over magazines. A set of stations is a number, with a bit for each."""

from typing import NamedTuple

import numpy as np

from search.arrays import flat
from search.dice import dice_of
from search.instance import Instance

TALLY = np.dtype([("flips", np.int64), ("stranded", np.int64), ("touched", np.int64), ("tries", np.int64)])


class Line(NamedTuple):
    """Each pair of `x_from` and `x` holds a list of lists."""

    tools_from: np.ndarray
    tools: np.ndarray
    before_from: np.ndarray
    before: np.ndarray
    parts_from: np.ndarray  # by tool: the parts that use it
    parts: np.ndarray
    first: np.ndarray  # by part: its first operation, and at last their number
    allowed: np.ndarray
    size: np.ndarray  # by tool


class Kits(NamedTuple):
    """What each magazine holds, and what follows if each operation takes the first station that it can."""

    held: np.ndarray  # by tool: its stations
    room: np.ndarray  # by station: the free slots
    onward: np.ndarray  # by operation: its station and all later ones
    stranded: np.ndarray  # [now or after the move under way, operation]: whether it finds no station
    weight: np.ndarray  # by operation: grows while it is stranded
    cost: np.ndarray  # [now or after the move, part]: the weight of its stranded operations
    flips: np.ndarray  # of the move: each one's tool and station
    touched: np.ndarray  # the parts that it concerns
    stamp: np.ndarray  # by part: the last try that did
    tally: np.ndarray
    dice: np.ndarray


def line_of(instance: Instance) -> Line:
    """An operation's private slots become a tool of its own."""
    tools, users, sizes = list(instance.tools), list(instance.users), list(instance.tool_slots)
    for op, slots in enumerate(instance.slots):
        if slots:
            tools[op] += (len(sizes),)
            users.append([op])
            sizes.append(slots)
    fitting = [
        sum((need <= slots) << station for station, slots in enumerate(instance.magazine))
        for need in instance.footprints
    ]
    return Line(
        *flat(tools),
        *flat(instance.before),
        *flat([sorted({instance.part[op] for op in some}) for some in users]),
        np.searchsorted(instance.part, range(len(instance.members) + 1)),
        np.array(instance.allowed, np.int64) & fitting,
        np.array(sizes, np.int64),
    )


def empty_kits(instance: Instance, line: Line, seed: int) -> Kits:
    size, tools, parts = instance.size, len(line.size), len(instance.members)
    return Kits(
        np.zeros(tools, np.int64),
        np.array(instance.magazine, np.int64),
        np.zeros(size, np.int64),
        np.zeros((2, size), np.int64),
        np.ones(size),
        np.zeros((2, parts)),
        np.zeros((8 * tools, 2), np.int64),
        np.zeros(parts, np.int64),
        np.zeros(parts, np.int64),
        np.zeros(1, TALLY),
        dice_of(seed),
    )
