"""The cost in the ordered model, and what a limit on it says about the loads."""

from collections.abc import Generator

from cpload.exact.constraints import stations_for
from cpload.exact.variables import Variables
from search.bounds import level_span
from search.instance import Instance


def load_limits(instance: Instance, ceiling: int | None) -> tuple[list[int], list[int]]:
    """The least and most load of each station in any plan that costs no more than the ceiling."""
    if ceiling is None or instance.objective == "visits":
        return instance.load_limits()
    if instance.objective == "maximin":
        return instance.load_limits(-ceiling)
    if instance.objective == "minimax":
        return instance.load_limits(0, ceiling)
    low, high = level_span(instance)
    return instance.load_limits(high - ceiling, low + ceiling)


def cost(v: Variables, floor: int | None, ceiling: int | None) -> Generator[None, None, int]:
    """A variable for the cost, held between the floor and the ceiling."""
    top = v.instance.total_work * max(v.instance.weight) + v.instance.size
    terms = (yield from _visits(v)) if v.instance.objective == "visits" else _balance(v)
    return v.model.sum(-top if floor is None else floor, terms, top if ceiling is None else ceiling)


def _balance(v: Variables) -> list[tuple[int, int]]:
    instance, model = v.instance, v.model
    levels = list(zip(instance.weight, v.loads, strict=True))
    hinted = [weight * model.hint(load) for weight, load in levels]
    low, high = level_span(instance)
    terms = []
    if instance.objective != "maximin":
        top = max(weight * most for weight, most in zip(instance.weight, v.frame.most, strict=True))
        terms.append((1, model.integer(high, top, max(hinted))))
    if instance.objective != "minimax":
        bottom = min(weight * least for weight, least in zip(instance.weight, v.frame.least, strict=True))
        terms.append((-1, model.integer(bottom, low, min(hinted))))
    for sign, extreme in terms:  # an equation, or the search would creep down the slack one unit at a time
        model.maximum((sign, extreme), [(sign * weight, load) for weight, load in levels])
    return terms


def _visits(v: Variables) -> Generator[None, None, list[tuple[int, int]]]:
    """A part visits enough stations for its work and its tools, and brings work only where it visits."""
    instance, model, most = v.instance, v.model, v.frame.most
    terms = []
    for operations in instance.members:
        visits = [v.any_on(operations, station) for station in range(instance.stations)]
        work = sum(instance.work[op] for op in operations)
        for station, visit in enumerate(visits):
            if work > most[station]:
                brought = [(instance.work[op], v.on(op, station)) for op in operations]
                model.between(None, [*brought, (-most[station], visit)], 0)
            yield
        needed = max(stations_for(work, most), stations_for(instance.need(operations), instance.magazine))
        terms.append((1, model.sum(needed, [(1, visit) for visit in visits], instance.stations)))
    return terms
