"""The cooling schedule: how the prices change along one anneal. The temperature is always 1.

An anneal first packs, then levels. While it packs, the balance is loose, and a concave cost on the
number of operations that use a tool on a station draws each tool's users together, long before the
last of them leaves and frees a slot. Under `visits` the same cost draws each part together, from start
to end. Throughout, a station that breaks a limit sees the price of that limit rise.
"""

import math
from typing import NamedTuple

from search.arrays import signed
from search.compiled import kernel, step
from search.local import state
from search.local.energy import record, wander
from search.local.state import CURVE, FEWEST_CHOICES, MAXIMIN, MINIMAX, RANGE, VISITS, Line, Prices, Walk

# A pair is a value at the start of its phase and at the end, unless it says otherwise.
LOOSENESS = (1.4, 0.7)  # scales the spread while packing: freedom to move whole tools, or less to level later
LAST_RESORT = 20  # widens it by the end if nothing packs: any valid plan, or a level one
PATCHINESS, PATCHY_STATIONS = 0.6, 4  # a miss's first price, and its taper on long lines: motion, or hits
FINEST_PATCHY, FINEST_EVEN = 0.5, 0.3  # the least spreads, in work: exact loads, or a walk that still moves
FINEST_SHARE, EVEN_SHARPNESS = 1e-6, 5  # the same in mean operations, and as a divisor of the recipe's gap
STEERING, MAX_GAIN = 60, 0.5  # corrections of the aims, over a phase and at once: prompt, or steady
STEER_UNTIL = 0.5  # while there is no valid plan: loads that are right on average, or time to level them
LIMIT_PRICE, VISITS_LIMIT_PRICE = (0.1, 6.0), (1.0, 6.0)  # of a broken limit: shortcuts, or valid plans
LATE_PRICE = 8  # its further rise while levelling, until strict: a valid plan soon, or a good one
OVERLOAD_PRICE = 2  # of one spread of overload, against one tool too many: which limit is mended first
STRICT_FROM, VISITS_STRICT_FROM = 0.8, 0.4  # even if not packed; at the earliest: validity, or time to roam
VISITS_LEVEL_FROM = 0.6  # if only loads are over their limit: a valid plan, or more time for fewer visits
STRICT_RISE, LENIENT_RISE = 1.15, 1.1  # of a station's pressure each round: quick repair, or steady prices
STRICT_BROKEN, LENIENT_BROKEN = 2, 0.5  # stations, and share of them, that may be broken: roaming, or plans
CLASH_PRESSURE, MOVE_PRESSURE = (1.3, 0.95), (1.3, 0.9)  # rise and relief: keeping the rule, or crossing it
MAX_PRESSURE = 1e12  # higher would mend nothing more, and drown the other terms in rounding
TOOL_PULL, PART_PULL = (0.8, 10.0), (0.7, 12.0)  # between the carriers of a tag: fluid groups, or firm ones
TOOL_POWER, PART_POWER = 0.3, 0.22  # lower is nearer the true cost, higher gives more slope to follow
VISITS_EASING, LEVEL_EASING = 4, 6  # divide the tools' pull: freedom for parts or loads, or packed magazines
THRIFT = (0.5, 2.0)  # scales the price of a move, from mid-schedule to either end: balance, or fewer moves
# Fineness is how often the mean operation must be halved to reach the spread.
FINE, FULLY_FINE = 2, 6  # where re-splits begin, and get their full share: exact sums, or cheap moves
SPARE_CHOICES = 7  # candidates of a re-split beyond the fineness: a likelier hit, or a quicker try
# Shares of the moves. Shifts are cheapest; swaps keep loads level; the others go further, but cost far more.
PIECE_MIX = (4.0, 2.0, 3.0, 1.0, 1.0, 0.0)  # SHIFT, SWAP, TOOL_OUT, PIECE, PIECE_SWAP, RESPLIT
PACKING_MIX = (4.0, 1.0, 3.0, 0.0, 0.0, 0.0)
COARSE_MIX = (4.0, 4.0, 3.0, 0.0, 0.0, 0.0)
EVEN_MIX = (2.0, 4.0, 1.0, 0.0, 0.0, 1.5)
PATCHY_MIX = (2.0, 4.0, 1.0, 0.0, 0.0, 8.0)


class Recipe(NamedTuple):
    """The settings of one anneal. Progress runs from -1 to 0 while it packs, and on to 1 while it levels.

    Even levelling squeezes all loads at once. Patchy levelling charges the logarithm of each station's
    miss, so that most stations sit on their mark while a few take up the error and keep the walk moving.
    """

    loose: float = 0.45  # the spread of the loads while packing, as a share of what chance would give
    warm: float = 1.0  # the spread at which levelling starts, in mean operations
    pull: float = 1.0  # scales the attraction between the users of a tool
    sharp: float = 0.1  # the share of the gap to a level line that is still worth fighting for
    patchy: bool = False
    thrift: float = 0.0  # the price of each operation that is away from its place in the start plan


@step
def _between(ends: tuple[float, float], progress: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** progress


@step
def _bend(prices: Prices, kind: int, height: float, power: float) -> None:
    """Make so many operations with one tag on one station cost height x count^power."""
    below = 0.0
    for count in range(CURVE + 1):
        cost = height * (count + 1.0) ** power
        prices.curve[kind, count], below = cost - below, cost


@step
def _aim_below(line: Line, prices: Prices, walk: Walk, cost: int) -> float:
    """Set the loads that reach this cost. Returns how far they are from a level line, in work."""
    low, high, level, weight = 1 << 62, 0, prices.level[0] * line.weight[0], 0.0
    for station in range(len(walk.load)):
        low = min(low, walk.load[station] * line.weight[station])
        high = max(high, walk.load[station] * line.weight[station])
        weight += line.weight[station] / len(walk.load)
    if line.objective == RANGE:
        low = max(0, min(max((low + high - cost) // 2, math.ceil(level) - cost), signed(level)))
        high = low + cost
    else:
        low, high = (-cost, 1 << 62) if line.objective == MAXIMIN else (0, cost)
    for station in range(len(walk.load)):
        prices.least[station] = -(-low // line.weight[station])
        prices.most[station] = high // line.weight[station]
    under = 0.0 if line.objective == MINIMAX else level - low
    return max(0.0, under, 0.0 if line.objective == MAXIMIN else high - level) / weight


@step
def _aim_within(line: Line, prices: Prices) -> float:
    """Set the loads that make a valid plan. Returns how far they are from a level line, in work."""
    room = math.inf
    for station in range(len(line.weight)):
        prices.least[station], prices.most[station] = 0, line.max_load[station]
        room = min(room, line.max_load[station] - prices.level[station])
    return max(0.0, room)


@step
def _price_balance(line: Line, prices: Prices, walk: Walk, recipe: Recipe, progress: float) -> float:
    """Returns the difference in load that matters at this point."""
    terms, tally = prices.terms[0], walk.tally[0]
    terms.spread = terms.outside = terms.patchy = 0.0
    if line.objective == VISITS and not (progress > VISITS_LEVEL_FROM and tally.packed and tally.best_excess):
        return line.mean_work
    if progress <= 0 or not tally.packed:
        terms.valid_from = max(0.0, progress)
        spread = recipe.loose * line.mean_work * math.sqrt(len(walk.at) / len(walk.load))
        spread *= _between(LOOSENESS, min(1.0, progress + 1))
        spread *= LAST_RESORT ** max(0.0, 2 * progress - 1)
        terms.spread = 0.5 / spread**2
        return spread
    levelled = (progress - terms.valid_from) / (1 - terms.valid_from)
    if tally.best_excess:
        gap = _aim_within(line, prices)
    else:
        gap = _aim_below(line, prices, walk, tally.best_cost - 1)
    spread = recipe.warm * line.mean_work
    if recipe.patchy:
        tapered = len(walk.load) / (PATCHY_STATIONS + len(walk.load) / PATCHY_STATIONS)
        terms.patchy = _between((PATCHINESS, 1 + tapered / 2), levelled)
        terms.spread = 0.5 / max(spread, gap / 2) ** 2
        return max(FINEST_PATCHY, gap * recipe.sharp)
    finest = max(FINEST_EVEN, line.mean_work * FINEST_SHARE, gap * recipe.sharp / EVEN_SHARPNESS)
    spread = _between((spread, min(spread, finest)), levelled)
    terms.outside, terms.spread = 1 / spread, 0.5 / max(spread, gap / 2) ** 2
    return spread


@step
def _steer(prices: Prices, walk: Walk, gain: float) -> None:
    """Aim a station lower while it runs high, so that loose loads are right on average. Gain 0 ends it."""
    for station in range(len(walk.load)):
        level = prices.level[station]
        lower = level - prices.aim[station] + gain * (walk.load[station] - level)
        prices.aim[station] = level - lower * (gain > 0)


@step
def _pressed(pressure: float, broken: bool, factors: tuple[float, float]) -> float:
    rise, relief = factors
    return min(MAX_PRESSURE, pressure * rise) if broken else max(1.0, pressure * relief)


@step
def _price_limits(line: Line, prices: Prices, walk: Walk, price: float, spread: float, strict: bool) -> None:
    """When `strict`, prices settle where about one station at a time breaks a limit.

    Otherwise they only shift between the stations: a rise on all of them would freeze the walk.
    """
    terms, tally, pressure, used, load = prices.terms[0], walk.tally[0], prices.pressure, walk.used, walk.load
    factors = STRICT_RISE, STRICT_RISE ** -min(1.0, STRICT_BROKEN / len(load))
    if not strict:
        broken = 0
        for station in range(len(load)):
            broken += used[station] > line.magazine[station] or load[station] > line.max_load[station]
        share = max(LENIENT_BROKEN, broken / len(load))
        factors = LENIENT_RISE ** (1 - share), LENIENT_RISE**-share
    for station in range(len(load)):
        pressure[0, station] = _pressed(pressure[0, station], used[station] > line.magazine[station], factors)
        pressure[1, station] = _pressed(pressure[1, station], load[station] > line.max_load[station], factors)
        prices.slot[station] = price * pressure[0, station] / line.mean_slots
        prices.load[station] = price * pressure[1, station] * OVERLOAD_PRICE / min(spread, line.mean_work)
    terms.clash = price * _pressed(terms.clash / price, tally.clashes > 0, CLASH_PRESSURE)
    terms.extra_move = price * _pressed(terms.extra_move / price, tally.moved > line.max_moves, MOVE_PRESSURE)


@step
def _deal(prices: Prices, shares: tuple[float, ...]) -> None:
    """Draw each kind of move in proportion to its share."""
    for index in range(len(prices.mix)):
        place, kind = (index + 0.5) / len(prices.mix) * sum(shares), 0
        while place > shares[kind]:
            place, kind = place - shares[kind], kind + 1
        prices.mix[index] = kind


@step
def _set_prices(line: Line, prices: Prices, walk: Walk, recipe: Recipe, progress: float) -> None:
    visits = line.objective == VISITS
    packed = (progress + 1) / 2 if visits else min(1.0, progress + 1)
    spread = _price_balance(line, prices, walk, recipe, progress)
    settled = progress > STRICT_FROM or walk.tally[0].packed != 0
    strict = settled and progress > (VISITS_STRICT_FROM if visits else 0.0)
    price = _between(VISITS_LIMIT_PRICE if visits else LIMIT_PRICE, packed)
    price *= 1.0 if strict else LATE_PRICE ** max(0.0, progress)
    _price_limits(line, prices, walk, price, spread, strict)
    pull = recipe.pull * _between(TOOL_PULL, packed)
    if visits:
        _bend(prices, state.PART, _between(PART_PULL, packed), PART_POWER)
        pull /= VISITS_EASING
    elif prices.terms[0].outside or prices.terms[0].patchy:
        pull /= LEVEL_EASING
    _bend(prices, state.TOOL, pull / line.mean_slots, TOOL_POWER)
    prices.terms[0].any_move = recipe.thrift * _between(THRIFT, abs(progress))

    fineness = math.log2(line.mean_work / spread)
    prices.terms[0].choices = max(FEWEST_CHOICES, min(2 * state.HALF + 1, signed(fineness + SPARE_CHOICES)))
    if visits and spread == line.mean_work:
        mix = PIECE_MIX
    elif fineness < FINE:
        mix = COARSE_MIX if progress > 0 else PACKING_MIX
    else:
        mix = PATCHY_MIX if recipe.patchy else EVEN_MIX
    shifts, swaps, tools, pieces, piece_swaps, resplits = mix
    resplits *= min(1.0, fineness / FULLY_FINE)
    _deal(prices, (shifts, swaps, tools * (len(line.tags) > 0), pieces, piece_swaps, resplits))


@kernel
def cool(
    line: Line, prices: Prices, walk: Walk, recipe: Recipe, first: float, pace: float, rounds: int, tries: int
) -> None:
    """Advance along the schedule by so many rounds of so many tries."""
    record(line, walk)
    for done in range(rounds):
        progress = first + pace * (done + 0.5)
        steering = progress < (STEER_UNTIL if walk.tally[0].best_excess else 0)
        _steer(prices, walk, min(MAX_GAIN, STEERING * pace) if steering else 0.0)
        _set_prices(line, prices, walk, recipe, progress)
        wander(line, prices, walk, tries)
