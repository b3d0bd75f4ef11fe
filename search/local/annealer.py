"""Run one anneal in short slices, and pass what it finds to the board."""

import time
from collections.abc import Iterator

import numpy as np

from search.board import Board
from search.instance import SMALLEST
from search.local.cooling import cool
from search.local.pricing import Recipe
from search.local.state import Walk, free_prices, line_of, walk_from

SLICE = 40_000  # tries between two looks at the board: less overhead, or a quicker stop
FEWEST_SLICES = 16  # in one anneal: the same trade for short ones
FEWEST_ROUNDS, MOST_ROUNDS = 150, 3_000  # changes of price in one anneal: smooth cooling, or time for moves
ROUND_TRIES = 2  # an operation, in a round between those limits: the same trade
OFFER_TRIES = 30  # an operation, between two offers: less time in the board's check, or fresher plans
TIME_SHARE = 0.9  # of the time left that an anneal plans to use: slower cooling, or a safer finish


class Annealer:
    """Anneals assignments of the board's instance. Threads may share it."""

    def __init__(self, board: Board, source: str) -> None:
        self.board, self.source = board, source
        self.line = line_of(board.instance)

    def anneal(self, walk: Walk, recipe: Recipe, first: float, effort: int) -> Iterator[None]:
        """Go from `first` to the end of the schedule in `effort` tries, or faster if time would run out.

        The walk's best is the best after its first slice, so that a child never just repeats its parent.
        """
        board, size, prices = self.board, len(walk.at), free_prices(self.board.instance)
        rounds = max(FEWEST_ROUNDS, min(MOST_ROUNDS, effort // (ROUND_TRIES * size)), effort // SLICE)
        tries, progress, stride, unoffered = 1 + effort // rounds, first, (1 - first) / rounds, 0
        while (left := round((1 - progress) / stride)) > 0:
            count, began = max(1, min(SLICE // tries, rounds // FEWEST_SLICES, left)), time.monotonic()
            cool(self.line, prices, walk, recipe, progress, stride, count, tries)
            seconds, unoffered = time.monotonic() - began, unoffered + count * tries
            if (
                unoffered > OFFER_TRIES * size
                or progress == first
                or walk.tally[0]["best_cost"] == board.bound
            ):
                self._offer(walk)
                unoffered = 0
            if progress == first and left > count:
                walk.tally["best_excess"], walk.tally["packed"] = np.inf, 0
            progress += count * stride
            if board.iterations is None:
                affordable = max(1.0, TIME_SHARE * board.remaining * count / (seconds + 1e-9))
                stride = max((1 - first) / rounds, (1 - progress) / affordable)
            yield
        if board.best is None:
            board.offer(walk.best.tolist(), self.source)
        self._offer(walk)

    def score(self, walk: Walk) -> None:
        """Make the walk's own assignment its best."""
        cool(self.line, free_prices(self.board.instance), walk, Recipe(), 0.0, 0.0, 0, 0)

    def _offer(self, walk: Walk) -> None:
        tally, board = walk.tally[0], self.board
        if not tally["best_excess"] and (tally["best_cost"], tally["best_moved"]) < (board.cost, board.moves):
            board.offer(walk.best.tolist(), self.source)


def warm_up() -> None:
    line = line_of(SMALLEST)
    cool(line, free_prices(SMALLEST), walk_from(line, [0], 0), Recipe(), 0.0, 1.0, 1, 1)
