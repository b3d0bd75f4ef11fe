"""Close the gap from both sides with ever wider sweeps."""

import threading
from collections.abc import Generator, Iterator
from random import Random

from search.board import Board
from search.crews import SCOPE
from search.crews.crew import Roster
from search.crews.state import end_of, words_for
from search.crews.sweep import BACKWARD, CANDIDATES, FORWARD, NARROWER_END, Sweep
from search.instance import SMALLEST, Instance

FIRST_WIDTH, GROWTH = 8, 1.5  # slower growth tries more ways, faster reaches a proof sooner
MAX_BYTES = 150 << 20  # in one sweep: memory, or width
PLACE_BYTES = 50  # for a place in a pool, beside its bits and wages
MAX_MISSES = 2  # costs tried in vain at one width before the one just below the best plan: leaps, or steps
EXTRA_ROUNDS = 3  # under `iterations`, beyond one for each doubling of them: strength, or time


class Beam:
    """Every core takes the next width in turn, and bisects the gap with it."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.roster = instance, Roster(instance)
        self.ends = [end_of(instance, backward=backward) for backward in (False, True)]
        self.ways = [NARROWER_END, FORWARD, BACKWARD]
        state = 8 * words_for(instance) + 4
        place = PLACE_BYTES + 2 * state + 12 * instance.stations
        self.widest = MAX_BYTES // (CANDIDATES * (place + instance.stations * state))
        self._width, self._rounds = float(FIRST_WIDTH), 0
        self._lock = threading.Lock()

    def run(self, board: Board, rng: Random) -> Iterator[None]:
        """Runs until the board is done, or to a width that is in proportion to `board.iterations`."""
        while not board.done:
            with self._lock:
                if board.iterations and self._rounds > EXTRA_ROUNDS + board.iterations.bit_length():
                    return
                width, way = int(self._width), self.ways[self._rounds % len(self.ways)]
                self._width, self._rounds = min(self.widest, self._width * GROWTH), self._rounds + 1
            missed: list[int] = []
            while not board.done and (cost := board.cost - 1) not in missed:
                if board.best is not None and len(missed) < MAX_MISSES and width < 50:
                    cost = (
                        cost + max([board.bound or 0, *[miss + 1 for miss in missed if miss < cost]])
                    ) // 2
                if not (yield from self._settle(board, cost, width, way, rng)):
                    missed.append(cost)
                yield

    def _settle(
        self, board: Board, cost: int, width: int, way: int, rng: Random
    ) -> Generator[None, None, bool]:
        """Look for a plan of this cost or less. Returns whether the question is now settled."""
        sweep = Sweep(self.instance, self.ends, self.roster.crew(cost, rng), width).run(way)
        try:
            while cost < board.cost and (board.bound is None or board.bound <= cost):
                yield next(sweep)
            return True
        except StopIteration as end:
            plan, proven = end.value
        if plan is not None:
            board.offer(plan, SCOPE.name)
        if proven:
            board.prove(cost + 1, SCOPE)
        return board.cost <= cost or proven


def warm_up() -> None:
    beam = Beam(SMALLEST)
    list(Sweep(SMALLEST, beam.ends, beam.roster.crew(1, Random(0)), 1).run(FORWARD))
