"""Close the gap from both sides with ever wider sweeps, under minimax or maximin."""

import threading
from collections.abc import Generator, Iterator
from functools import lru_cache
from random import Random

from search.board import INFEASIBLE, Board
from search.instance import Instance
from search.stationwise.probe import K, Outcome, Probe
from search.stationwise.state import line_of

FIRST_WIDTH = 4
MAX_BYTES = 150 << 20  # in the layers of one sweep
MAX_MISSES = 3  # costs tried in vain at one width, before the one just below the best plan


class Beam:
    """Every core takes the next width in turn."""

    def __init__(self, instance: Instance) -> None:
        lines = [line_of(instance, forward=forward) for forward in (True, False)]
        self.widest = MAX_BYTES // ((instance.stations + 12) * (20 + instance.size // 8))
        self._width, self._sweeps = float(FIRST_WIDTH), 0
        self._lock = threading.Lock()

        @lru_cache(8)
        def probe(cost: int) -> Probe:
            if cost == INFEASIBLE - 1:
                return Probe(instance, lines, *instance.load_limits())
            limits = (-cost, None) if instance.objective == "maximin" else (0, cost)
            return Probe(instance, lines, *instance.load_limits(*limits))

        self._probe = probe

    def run(self, board: Board, rng: Random) -> Iterator[None]:
        """Runs until the board is done, or for `board.iterations` widths."""
        while not board.done and self._sweeps != board.iterations:
            with self._lock:
                width = int(self._width)
                self._width, self._sweeps = min(self.widest, self._width * K["grow"]), self._sweeps + 1
            missed: list[int] = []
            while not board.done and board.cost - 1 not in missed:
                cost = board.cost - 1
                if board.best is not None and board.bound is not None and len(missed) < MAX_MISSES:
                    lowest = max([board.bound, *[miss + 1 for miss in missed if miss < cost]])
                    cost = (lowest + cost) // 2
                if not (yield from self._settle(board, cost, width, rng)):
                    missed.append(cost)
            yield

    def _settle(self, board: Board, cost: int, width: int, rng: Random) -> Generator[None, None, bool]:
        """Look for a plan of this cost or less. Returns whether the question is now settled."""
        sweep = self._probe(cost).sweep(width, rng)
        try:
            while cost < board.cost and (board.bound is None or board.bound <= cost):
                yield next(sweep)
            return True
        except StopIteration as end:
            outcome: Outcome = end.value
        if K["log"]:
            print(round(board.remaining, 2), cost, width, outcome.plan is not None, outcome.proven)
        if outcome.proven:
            board.prove(cost + 1, "beam")
        elif outcome.plan is not None:
            board.offer(outcome.plan, "beam")
        return board.cost <= cost or outcome.proven


def warm_up() -> None:
    instance = Instance("minimax", [1], [0], [()], [()], [0], [1], [()], [1], [1], [0], [], [])
    list(Beam(instance)._probe(1).sweep(1, Random(0)))
