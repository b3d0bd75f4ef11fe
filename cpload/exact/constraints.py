"""The constraints of the ordered model, one function a family. Each yields often."""

from collections.abc import Generator, Iterator
from itertools import accumulate, pairwise

from cpload.exact.sat import FALSE
from cpload.exact.variables import Variables
from search.instance import Instance, Stations


def precedence(v: Variables) -> Iterator[None]:
    """What is done by a station has its predecessors done by then."""
    for op, before in enumerate(v.instance.before):
        for earlier in before:
            for station in range(v.frame.earliest[op], v.frame.latest[earlier]):
                v.model.any_of([~v.by[op][station], v.by[earlier][station]])
            yield


def loads(v: Variables) -> Iterator[None]:
    v.loads = yield from _spread(v, v.instance.work, v.frame.least, v.frame.most)


def magazines(v: Variables) -> Iterator[None]:
    """A station holds the tools of its operations. A tool is on enough stations to get its work done."""
    instance, model = v.instance, v.model
    if not instance.total_slots:
        return
    held: list[list[tuple[int, int]]] = [[] for _ in instance.magazine]
    for size, users in zip(instance.tool_slots, instance.users, strict=True):
        for station, terms in enumerate(held):
            terms.append((size, v.any_on(users, station)))
            yield
        needed = stations_for(sum(instance.work[op] for op in users), v.frame.most)
        model.between(needed, [(1, terms[-1][1]) for terms in held], None)
    if any(instance.slots):
        private = yield from _spread(v, instance.slots, [0] * instance.stations, instance.magazine)
        for terms, slots in zip(held, private, strict=True):
            terms.append((1, slots))
    for terms, room in zip(held, instance.magazine, strict=True):
        model.between(None, terms, room)
        yield


def _spread(
    v: Variables, amounts: list[int], least: list[int], most: list[int]
) -> Generator[None, None, list[int]]:
    """A variable for each station's sum of the amounts, from `least` to `most`.

    With precedence there is also the running sum up to each station, which the stations on both sides
    limit. Along fixed sequences that says everything, and the sums over single stations only cost time.
    """
    instance, model, total = v.instance, v.model, sum(amounts)
    flows = any(instance.before)
    in_sequence = len(v.chains) == len(instance.members) <= instance.size / 2
    direct = not in_sequence or instance.objective == "visits" or instance.max_moves is not None
    spare, lacking = total - sum(least), sum(most) - total
    sums: list[int] = []
    upstream: list[tuple[int, int]] = []
    for station, (low, high) in enumerate(zip(accumulate(least), accumulate(most), strict=True)):
        forms = [v.amounts_on(station, amounts)] if direct else []
        yield
        if flows:
            running = model.sum(
                max(low, high - lacking), v.amounts_by(station, amounts), min(high, low + spare)
            )
            forms.append([(1, running), *upstream])
            upstream = [(-1, running)]
        sums.append(model.sum(least[station], forms[0], most[station]))
        for form in forms[1:]:
            model.between(0, [*form, (-1, sums[-1])], 0)
        yield
    model.between(total, [(1, amount) for amount in sums], total)
    return sums


def apart(v: Variables) -> Iterator[None]:
    for group in v.instance.apart:
        for station in range(v.instance.stations):
            literals = [literal for op in group if (literal := v.on(op, station)) != FALSE]
            if len(literals) > 1:
                v.model.at_most_one(literals)
        yield


def moves(v: Variables) -> list[tuple[int, int]]:
    """Terms that count the operations away from where the start plan has them."""
    return [(1, ~v.on(op, home)) for op, homes in enumerate(v.instance.homes) for home in homes]


def move_limit(v: Variables) -> Iterator[None]:
    if v.instance.max_moves is not None:
        v.model.between(None, moves(v), v.instance.max_moves)
    yield


def symmetry(v: Variables) -> Iterator[None]:
    """Where stations are interchangeable, number them in the order of their largest operations."""
    model, opened = v.model, [FALSE] * v.instance.stations  # opened by the operations so far
    for op in by_size(v.instance):
        for previous, station in pairwise(v.window(op)):
            model.any_of([~v.on(op, station), opened[previous]])
        for station in v.window(op)[: v.instance.stations - 1]:
            was, here = opened[station], v.on(op, station)
            now = opened[station] = model.boolean(model.hint(was) or model.hint(here))
            for clause in ([~now, was, here], [~was, now], [~here, now]):
                model.any_of(clause)
        yield


def by_size(instance: Instance) -> list[int]:
    room, share = max(1, sum(instance.magazine)), max(1, instance.total_work)
    return sorted(
        range(instance.size), key=lambda op: -instance.work[op] / share - instance.footprints[op] / room
    )


def renumbered(instance: Instance, at: Stations) -> list[int]:
    """The twin of a plan that `symmetry` lets through."""
    numbers: dict[int, int] = {}
    for op in by_size(instance):
        numbers.setdefault(at[op], len(numbers))
    return [numbers[station] for station in at]


def stations_for(amount: int, capacities: list[int]) -> int:
    """The fewest stations, at least one, whose capacities add up to the amount."""
    return 1 + sum(held < amount for held in accumulate(sorted(capacities, reverse=True)))
