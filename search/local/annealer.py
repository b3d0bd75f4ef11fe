"""Run one anneal in short slices, and pass what it finds to the board."""

import time
from collections.abc import Generator

import numpy as np

from search.board import Board
from search.instance import SMALLEST
from search.local.cooling import Recipe, cool
from search.local.state import Walk, free_prices, line_of, walk_from

SLICE = 40_000  # tries between two looks at the board


class Annealer:
    """Anneals assignments of the board's instance. Threads may share it."""

    def __init__(self, board: Board, source: str) -> None:
        self.board, self.source = board, source
        self.line = line_of(board.instance)

    def anneal(self, walk: Walk, recipe: Recipe, first: float, effort: int, *, forget: bool = False) -> Generator[None, None, None]:
        """Go from `first` to the end of the schedule in `effort` tries, or faster if time would run out.

        With `forget`, the walk's best is one that it finds after leaving its start.
        """
        board, size = self.board, len(walk.at)
        prices = free_prices(board.instance)
        rounds = min(3000, max(150, effort // (2 * size)))
        rounds = max(rounds, effort // SLICE)
        tries = 1 + effort // rounds
        progress, stride, unoffered = first, (1 - first) / rounds, 0
        while progress + stride / 2 < 1:
            count = max(1, min(SLICE // tries, rounds // 16, round((1 - progress) / stride)))
            began = time.monotonic()
            cool(self.line, prices, walk, recipe, progress, stride, count, tries)
            progress, unoffered = progress + count * stride, unoffered + count * tries
            if unoffered > 30 * size or walk.tally[0]["best_cost"] == board.bound:  # a check costs time too
                self._offer(walk)
                unoffered = 0
            if forget:
                self._offer(walk)
                walk.tally["best_excess"], forget = np.inf, False
            if board.iterations is None:
                rounds_left = max(1.0, 0.9 * board.remaining / (time.monotonic() - began + 1e-9) * count)
                stride = max((1 - first) / rounds, (1 - progress) / rounds_left)
                stride = min(stride, max(1e-9, 1 - progress))
                if progress > 1 - 1e-8:
                    break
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
