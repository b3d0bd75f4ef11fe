"""Assignments in which the tools fit, whatever the loads."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from search.instance import SMALLEST, Instance
from search.magazines.changes import refit
from search.magazines.state import empty_kits, line_of

SLICE = 1_500_000  # tries x operations, between two yields: less overhead, or a quicker stop


def series(instance: Instance, rng: Random) -> Iterator[list[int] | None]:
    """Yields None while it works, and each assignment that it finds."""
    line = line_of(instance)
    while line.allowed.all():
        kits = empty_kits(instance, line, rng.getrandbits(64))
        while not refit(line, kits, 1 + SLICE // max(100, instance.size + len(line.size))):
            yield None
        yield [(-onward).bit_length() - 1 for onward in kits.onward.tolist()]


def warm_up() -> None:
    next(series(replace(SMALLEST, tools=[(0,)], tool_slots=[1], magazine=[1]), Random(0)))
