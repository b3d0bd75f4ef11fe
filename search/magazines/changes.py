"""The kernel: change a magazine so that an operation can run there, and keep that if few others strand.

An operation that stays stranded weighs ever more, so the search leaves every dead end sooner or later.
"""

import math

from search.compiled import kernel, step
from search.dice import roll
from search.magazines.state import Kits, Line

HEAT = 0.25  # in operations of the least weight: motion, or few stranded
WEIGH_EVERY, GAIN, MEMORY = 250, 0.2, 0.985  # tries, and a weight's rise and decay: the same trade
SWAP_ODDS, SWAP_REACH = 50, 2  # against exchanging two whole magazines, and how far apart they may be
FETCHED = 3  # of ten missing tools are taken from another station, and are not a further copy
FINE = 1 << 30


@step
def _flip(line: Line, kits: Kits, tool: int, station: int) -> None:
    """Load or unload a tool."""
    kits.held[tool] ^= 1 << station
    kits.room[station] += line.size[tool] * (1 - 2 * (kits.held[tool] >> station & 1))
    kits.flips[kits.tally[0].flips, 0], kits.flips[kits.tally[0].flips, 1] = tool, station
    kits.tally[0].flips += 1


@step
def _spare_tool(line: Line, kits: Kits, station: int, op: int) -> int:
    """A random tool of the station that the operation, if there is one, does not need. Else -1."""
    tools = len(line.size)
    for attempt in range(2 * tools):
        tool = roll(kits.dice, tools) if attempt < tools else attempt - tools
        spare = kits.held[tool] >> station & 1
        if spare and op >= 0:
            for link in range(line.tools_from[op], line.tools_from[op + 1]):
                spare &= line.tools[link] != tool
        if spare:
            return tool
    return -1


@step
def _fetch(line: Line, kits: Kits, tool: int, station: int, op: int) -> None:
    """Take the tool off another station, and give that one of this station's in return if it fits."""
    for _ in range(len(kits.room)):
        other = roll(kits.dice, len(kits.room))
        if kits.held[tool] >> other & 1:
            _flip(line, kits, tool, other)
            back = _spare_tool(line, kits, station, op)
            if back >= 0 and not kits.held[back] >> other & 1 and line.size[back] <= kits.room[other]:
                _flip(line, kits, back, station)
                _flip(line, kits, back, other)
            return


@step
def _propose(line: Line, kits: Kits) -> None:
    size, stations = len(kits.weight), len(kits.room)
    station = other = roll(kits.dice, stations)
    op = roll(kits.dice, size)
    if not roll(kits.dice, SWAP_ODDS):
        op, other = -1, min(stations - 1, station + 1 + roll(kits.dice, SWAP_REACH))
        for tool in range(len(line.size)):
            if (kits.held[tool] >> station ^ kits.held[tool] >> other) & 1:
                _flip(line, kits, tool, station)
                _flip(line, kits, tool, other)
    else:
        if roll(kits.dice, 2):
            while not kits.stranded[0, op]:
                op = op + 1 if op + 1 < size else 0
        if not line.allowed[op] >> station & 1:
            return
        for link in range(line.tools_from[op], line.tools_from[op + 1]):
            tool = int(line.tools[link])
            if not kits.held[tool] >> station & 1:
                if roll(kits.dice, 10) < FETCHED:
                    _fetch(line, kits, tool, station, op)
                _flip(line, kits, tool, station)
    while kits.room[station] < 0 or kits.room[other] < 0:
        full = station if kits.room[station] < 0 else other
        _flip(line, kits, _spare_tool(line, kits, full, op), full)


@step
def _route(line: Line, kits: Kits, part: int) -> float:
    """Give each operation of the part its first station. Returns the weight of those that have none."""
    cost = 0.0
    for op in range(line.first[part], line.first[part + 1]):
        onward = -1
        for link in range(line.before_from[op], line.before_from[op + 1]):
            onward &= kits.onward[line.before[link]]
        possible = onward & line.allowed[op]
        for link in range(line.tools_from[op], line.tools_from[op + 1]):
            possible &= kits.held[line.tools[link]]
        kits.onward[op] = -(possible & -possible) if possible else onward
        kits.stranded[1, op] = possible == 0
        cost += kits.weight[op] * (possible == 0)
    kits.cost[1, part] = cost
    return cost


@step
def _keep(line: Line, kits: Kits, part: int) -> None:
    kits.cost[0, part] = kits.cost[1, part]
    for op in range(line.first[part], line.first[part + 1]):
        kits.tally[0].stranded += kits.stranded[1, op] - kits.stranded[0, op]
        kits.stranded[0, op] = kits.stranded[1, op]


@step
def _gains(line: Line, kits: Kits) -> bool:
    """Whether the move under way is worth keeping."""
    tally = kits.tally[0]
    tally.touched, allowance = 0, -HEAT * math.log((1 + roll(kits.dice, FINE)) / FINE)
    for flip in range(tally.flips):
        tool = kits.flips[flip, 0]
        for link in range(line.parts_from[tool], line.parts_from[tool + 1]):
            part = line.parts[link]
            if kits.stamp[part] != tally.tries:
                kits.stamp[part], kits.touched[tally.touched] = tally.tries, part
                tally.touched += 1
                allowance += kits.cost[0, part]
    for index in range(tally.touched):
        allowance -= _route(line, kits, kits.touched[index])
        if allowance < 0:
            return False
    return True


@kernel
def refit(line: Line, kits: Kits, tries: int) -> bool:
    """Returns whether no operation is stranded. `onward` then holds their stations."""
    tally = kits.tally[0]
    for _ in range(tries):
        if tally.tries % WEIGH_EVERY == 0 or not tally.stranded:
            for op in range(len(kits.weight)):
                kits.weight[op] = 1 + (kits.weight[op] - 1) * MEMORY + GAIN * kits.stranded[0, op]
            for part in range(len(kits.stamp)):
                _route(line, kits, part)
                _keep(line, kits, part)
            if not tally.stranded:
                return True
        tally.tries, tally.flips = tally.tries + 1, 0
        _propose(line, kits)
        if _gains(line, kits):
            for index in range(tally.touched):
                _keep(line, kits, kits.touched[index])
        else:
            for flip in range(tally.flips):
                _flip(line, kits, kits.flips[flip, 0], kits.flips[flip, 1])
    return False
