"""Put the ordered model together."""

from collections.abc import Generator

from cpload.exact import constraints, objective
from cpload.exact.variables import Frame, Variables
from search import bounds
from search.instance import Instance, Stations


def frame_for(instance: Instance, ceiling: int | None, *, symmetric: bool) -> Frame | None:
    """What holds for plans that cost no more than the ceiling. None if that shows there are none."""
    least, most = objective.load_limits(instance, ceiling)
    if not _can_add_up(instance, least, most):
        return None
    least, most = bounds.tightened(instance, least, most)
    windows = bounds.windows(instance, least, most) if _can_add_up(instance, least, most) else None
    if windows is None:
        return None
    earliest, latest = windows
    if symmetric:
        for rank, op in enumerate(constraints.by_size(instance)):
            earliest[op], latest[op] = 0, min(rank, instance.stations - 1)
    return Frame(least, most, earliest, latest)


def _can_add_up(instance: Instance, least: list[int], most: list[int]) -> bool:
    return all(map(int.__le__, least, most)) and sum(least) <= instance.total_work <= sum(most)


def terms_in(instance: Instance, frame: Frame) -> int:
    """About how large the model is."""
    spans = [last - first + 1 for first, last in zip(frame.earliest, frame.latest, strict=True)]
    per_station = (
        8 + 2 * (len(before) + len(tools)) + len(groups)
        for before, tools, groups in zip(instance.before, instance.tools, instance.groups, strict=True)
    )
    return sum(map(int.__mul__, spans, per_station)) + instance.size * instance.stations // 2


def build(
    instance: Instance, frame: Frame, hint: Stations | None, *, symmetric: bool, with_loads: bool = True
) -> Generator[None, None, Variables]:
    """The variables and every rule of the line, with no objective yet."""
    if symmetric and hint is not None:
        hint = constraints.renumbered(instance, hint)
    v = Variables(instance, frame, hint)
    yield from v.create()
    families = [constraints.precedence, constraints.magazines, constraints.apart, constraints.move_limit]
    for family in [constraints.loads] * with_loads + families + [constraints.symmetry] * symmetric:
        yield from family(v)
    return v
