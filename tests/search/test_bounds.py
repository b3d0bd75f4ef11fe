from itertools import combinations
from random import Random

import pytest
from tiny import optimum, tiny_line

from cpload.goals import OBJECTIVES
from cpload.solving.encode import Encoding
from search import bounds, packing
from search.board import INFEASIBLE, Board


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_no_bound_cuts_off_the_optimum(objective):
    tighter = 0
    for seed in range(250):
        line = tiny_line(seed, objective, plain=seed % 3 == 0, most_operations=6)
        encoding, best = Encoding(line), optimum(line)
        board = Board(encoding.instance, 60)
        list(bounds.averages(board, Random(0)))
        first = board.bound
        list(bounds.structure(board, Random(0)))
        tighter += board.bound > first
        if best is not None:
            sign = -1 if objective == "maximin" else 1
            assert board.bound != INFEASIBLE, seed
            assert sign * encoding.bound(board.bound) <= sign * best, seed
    assert tighter > 20


def test_whatever_fits_a_station_still_fits_when_resized():
    rng, checked = Random(0), 0
    for _ in range(150):
        capacity = rng.randint(2, 40)
        work = [rng.randint(0, capacity) for _ in range(7)]
        fitting = [some for count in range(8) for some in combinations(work, count) if sum(some) <= capacity]
        for sizes, room in packing.strongest(work, capacity, 1000):
            assert max(sum(sizes[amount] for amount in some) for some in fitting) <= room
            checked += 1
    assert checked > 1000


def test_resizing_sees_that_three_do_not_fit():
    assert packing.stations_needed([34] * 10, 100) == 5
