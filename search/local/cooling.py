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
from search.local.state import CURVE, MAXIMIN, MINIMAX, RANGE, VISITS, Line, Prices, Walk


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
def _between(first: float, last: float, progress: float) -> float:
    return first * (last / first) ** progress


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
    if line.objective == VISITS and not (progress > 0.6 and tally.packed and tally.best_excess):
        return line.mean_work
    if progress <= 0 or not tally.packed:
        terms.valid_from = max(0.0, progress)
        spread = recipe.loose * line.mean_work * math.sqrt(len(walk.at) / len(walk.load))
        spread *= _between(1.4, 0.7, min(1.0, progress + 1))
        spread *= 20 ** max(0.0, 2 * progress - 1)  # in the end any valid plan will do
        terms.spread = 0.5 / spread**2
        return spread
    levelled = (progress - terms.valid_from) / (1 - terms.valid_from)
    gap = (
        _aim_within(line, prices)
        if tally.best_excess
        else _aim_below(line, prices, walk, tally.best_cost - 1)
    )
    spread = recipe.warm * line.mean_work
    if recipe.patchy:
        terms.patchy = _between(0.6, 1 + len(walk.load) / (4 + len(walk.load) / 4) / 2, levelled)
        terms.spread = 0.5 / max(spread, gap / 2) ** 2
        return max(0.5, gap * recipe.sharp)
    finest = max(0.3, line.mean_work * 1e-6, gap * recipe.sharp / 5)
    spread = _between(spread, min(spread, finest), levelled)
    terms.outside, terms.spread = 1 / spread, 0.5 / max(spread, gap / 2) ** 2
    return spread


@step
def _steer(prices: Prices, walk: Walk, gain: float) -> None:
    """Aim a station lower while it runs high, so that loose loads are right on average. Gain 0 ends it."""
    for station in range(len(walk.load)):
        lower = (
            prices.level[station] - prices.aim[station] + gain * (walk.load[station] - prices.level[station])
        )
        prices.aim[station] = prices.level[station] - lower * (gain > 0)


@step
def _pressed(pressure: float, broken: bool, rise: float, relief: float) -> float:
    return min(1e12, pressure * rise) if broken else max(1.0, pressure * relief)


@step
def _price_limits(line: Line, prices: Prices, walk: Walk, price: float, spread: float, strict: bool) -> None:
    """When `strict`, prices settle where about one station at a time breaks a limit.

    Otherwise they only shift between the stations: a rise on all of them would freeze the walk.
    """
    terms, tally, pressure = prices.terms[0], walk.tally[0], prices.pressure
    rise, relief = 1.15, 1.15 ** -min(1.0, 2 / len(walk.load))
    if not strict:
        broken = 0
        for station in range(len(walk.load)):
            broken += (
                walk.used[station] > line.magazine[station] or walk.load[station] > line.max_load[station]
            )
        share = max(0.5, broken / len(walk.load))
        rise, relief = 1.1 ** (1 - share), 1.1**-share
    for station in range(len(walk.load)):
        overflows, overloaded = (
            walk.used[station] > line.magazine[station],
            walk.load[station] > line.max_load[station],
        )
        pressure[0, station] = _pressed(pressure[0, station], overflows, rise, relief)
        pressure[1, station] = _pressed(pressure[1, station], overloaded, rise, relief)
        prices.slot[station] = price * pressure[0, station] / line.mean_slots
        prices.load[station] = price * pressure[1, station] * 2 / min(spread, line.mean_work)
    terms.clash = price * _pressed(terms.clash / price, tally.clashes > 0, 1.3, 0.95)
    terms.extra_move = price * _pressed(terms.extra_move / price, tally.moved > line.max_moves, 1.3, 0.9)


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
    strict = progress > (0.4 if visits else 0.0) and (progress > 0.8 or walk.tally[0].packed != 0)
    price = _between(1.0 if visits else 0.1, 6.0, packed) * (1.0 if strict else 8 ** max(0.0, progress))
    _price_limits(line, prices, walk, price, spread, strict)
    pull = recipe.pull * _between(0.8, 10.0, packed)
    if visits:
        _bend(prices, state.PART, _between(0.7, 12.0, packed), 0.22)
        pull /= 4
    elif prices.terms[0].outside or prices.terms[0].patchy:
        pull /= 6
    _bend(prices, state.TOOL, pull / line.mean_slots, 0.3)
    prices.terms[0].any_move = recipe.thrift * _between(0.5, 2.0, abs(progress))

    fineness = math.log2(line.mean_work / spread)
    prices.terms[0].choices = max(4, min(2 * state.HALF + 1, signed(fineness + 7)))
    tools = 3.0 if len(line.tags) else 0.0
    if visits and spread == line.mean_work:
        shares = (4.0, 2.0, tools, 1.0, 1.0, 0.0)
    elif fineness < 2:
        shares = (4.0, 4.0 if progress > 0 else 1.0, tools, 0.0, 0.0, 0.0)
    else:
        shares = (2.0, 4.0, tools / 3, 0.0, 0.0, (8.0 if recipe.patchy else 1.5) * min(1.0, fineness / 6))
    _deal(prices, shares)


@kernel
def cool(
    line: Line,
    prices: Prices,
    walk: Walk,
    recipe: Recipe,
    first: float,
    stride: float,
    rounds: int,
    tries: int,
) -> None:
    """Advance along the schedule by so many rounds of so many tries."""
    record(line, walk)
    for done in range(rounds):
        progress = first + stride * (done + 0.5)
        _steer(
            prices,
            walk,
            min(0.5, 60 * stride) if progress < (0.5 if walk.tally[0].best_excess else 0) else 0.0,
        )
        _set_prices(line, prices, walk, recipe, progress)
        wander(line, prices, walk, tries)
