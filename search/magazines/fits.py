"""Assignments in which the tools fit, whatever the loads."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from search.instance import SMALLEST, Instance
from search.magazines.rounds import refit
from search.magazines.state import empty_kits, line_of

SLICE = 150_000  # rounds x operations, between two yields: less overhead, or a quicker stop
PATIENCE = 150  # slices before it starts over: new ground, or time to finish


def series(instance: Instance, rng: Random) -> Iterator[list[int] | None]:
    """Yields None while it works, and each assignment that it finds."""
    line = line_of(instance)
    while line.allowed.all():
        kits = empty_kits(line, rng.getrandbits(64))
        for _ in range(PATIENCE):
            if (lane := refit(line, kits, SLICE // max(100, instance.size))) >= 0:
                onward = kits.sets[len(line.size) :][: instance.size, lane].tolist()
                yield [(-stations).bit_length() - 1 for stations in onward]
                break
            yield None


def warm_up() -> None:
    line = line_of(replace(SMALLEST, tools=[(0,)], tool_slots=[1], magazine=[1]))
    refit(line, empty_kits(line, 0), 0)
