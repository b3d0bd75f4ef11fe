"""The kernel: judge many changes of the magazines at once, and take one that strands few operations.

An operation that stays stranded weighs ever more, so the search leaves every dead end sooner or later.
"""

import math

import numpy as np

from search.arrays import signed, unsigned
from search.compiled import kernel, step
from search.dice import roll
from search.magazines.proposals import equip, exchange
from search.magazines.state import LANES, SET, Kits, Line

UNIT = 8  # the cost of a stranded operation of mean weight
HEAT = 0.11  # in such operations: motion, or few stranded
WEIGH_EVERY, GAIN, MEMORY = 10, 0.1, 0.98  # rounds, and a weight's rise and decay: the same trade
EXCHANGES, FOCUSED = 2, 32  # lanes for whole magazines, and up to which they serve a stranded operation
WHIMS = np.array([-HEAT * UNIT * math.log(-math.log((lot + 0.5) / 1024)) for lot in range(1024)])


@step
def _judge(line: Line, kits: Kits) -> None:
    """In every lane, give each operation its first station, and add up the weights of those with none."""
    sets, cost = kits.sets, kits.cost
    for lane in range(LANES):
        cost[lane] = 0
    for op in range(len(line.allowed)):
        for join in range(line.joins_from[op], line.joins_from[op + 1], 3):
            for lane in range(LANES):
                sets[line.joins[join], lane] = (
                    sets[line.joins[join + 1], lane] & sets[line.joins[join + 2], lane]
                )
        rows, own = line.reads[op], sets[unsigned(len(line.size) + op)]
        one, other, first, second, third = (
            sets[rows[0]],
            sets[rows[1]],
            sets[rows[2]],
            sets[rows[3]],
            sets[rows[4]],
        )
        allowed, weight = line.allowed[op], SET(UNIT * kits.weight[op])
        for lane in range(LANES):
            onward = SET(one[lane] & other[lane])
            possible = SET(onward & allowed & first[lane] & second[lane] & third[lane])
            lost = SET(-SET(possible == 0))
            own[lane] = possible | -possible | onward & lost
            cost[lane] += weight & lost


@step
def _adopt(line: Line, kits: Kits, lane: int) -> None:
    sets, tools, changed = kits.sets, len(line.size), 0
    for tool in range(tools):
        changed |= sets[tool, 0] ^ sets[tool, lane]
        sets[tool, 0] = sets[tool, lane]
    for station in range(len(kits.room)):
        if changed >> station & 1:
            count, room = 0, line.magazine[station]
            for tool in range(tools):
                held = sets[tool, 0] >> station & 1
                kits.kit[station, unsigned(count)] = tool
                count, room = count + held, room - held * line.size[tool]
            kits.length[station], kits.room[station] = count, room
    stranded = 0
    for op in range(len(line.allowed)):
        possible = sets[unsigned(tools + op), lane] & line.allowed[op]
        for link in range(line.tools_from[op], line.tools_from[op + 1]):
            possible &= sets[line.tools[link], 0]
        kits.stranded[unsigned(stranded)] = op
        stranded += possible == 0
    kits.tally[0].stranded = stranded


@kernel
def refit(line: Line, kits: Kits, rounds: int) -> int:
    """Returns the lane in which no operation is stranded, or -1."""
    tally, size = kits.tally[0], len(line.allowed)
    for _ in range(rounds):
        for tool in range(len(line.size)):
            held = kits.sets[tool, 0]
            for lane in range(LANES):
                kits.sets[tool, lane] = held
        for lane in range(1, LANES):
            tally.stamp += 1
            if lane <= EXCHANGES:
                exchange(line, kits, lane)
            elif lane <= FOCUSED:
                equip(line, kits, lane, signed(kits.stranded[unsigned(roll(kits.dice, tally.stranded))]))
            else:
                equip(line, kits, lane, roll(kits.dice, size))
        _judge(line, kits)
        chosen, least = 0, np.inf
        for lane in range(LANES):
            cost = kits.cost[lane] - WHIMS[unsigned(roll(kits.dice, len(WHIMS)))]
            if not kits.void[lane] and cost < least:
                chosen, least = lane, cost
        if chosen or not tally.rounds:
            _adopt(line, kits, chosen)
        if not tally.stranded:
            return chosen
        tally.rounds += 1
        if tally.rounds % WEIGH_EVERY == 0:
            for op in range(size):
                kits.weight[op] = line.least[op] + (kits.weight[op] - line.least[op]) * MEMORY
            for index in range(tally.stranded):
                kits.weight[kits.stranded[index]] += GAIN
    return -1
