"""Which engines run for each method, in which order, and on which cores.

Cheap methods come first, and nothing heavy is imported until they have left the line unsettled.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import takewhile
from random import Random

from cpload.solving.encode import Encoding
from cpload.solving.lp import Relaxation
from cpload.solving.settings import Settings, usable_cores
from search import bounds, compiled, fill, paper
from search.board import Board, Engine
from search.homing import without_idle_moves
from search.instance import Stations
from search.schedule import for_a_while, in_turn, run_lanes, sharing

BEAM_MOST_OPERATIONS = 2_000
LUMPY = 25  # operations a station, below which packing them is the hard part
SAT_TINY = 400  # cells (operations x stations), up to which CP-SAT finds the fewest moves
SAT_SMALL = 1_200  # up to which it often proves a plan optimal
SAT_LARGE = 8_000  # and up to which it may still prove that there is none
FILL_SECONDS = 0.15  # after that, loading the kernels is the quicker way
SPARING_SECONDS = 1.5
OVERTIME = 0.2  # seconds past the limit, for undoing idle moves


class Portfolio:
    def __init__(
        self, encoding: Encoding, board: Board, settings: Settings, tick: Callable[[], None]
    ) -> None:
        self.encoding, self.board, self.instance, self.tick = encoding, board, board.instance, tick
        self.method, self.workers = settings.method, settings.workers or usable_cores()
        self.rng, self.cells = Random(settings.seed), board.instance.size * board.instance.stations

    def run(self, relaxation: Relaxation) -> None:
        self._search(relaxation)
        board = self.board
        if board.best and board.moves:
            if self.method in ("auto", "exact", "ga") and board.remaining > 0:
                self._spare_moves(board.best)
            plan = without_idle_moves(self.instance, board.best, lambda: board.remaining < -OVERTIME)
            board.offer(plan, "start")

    def _search(self, relaxation: Relaxation) -> None:
        if self.method == "milp":
            from cpload.exact import printed

            self._stage(
                in_turn(relaxation.run, partial(printed.run, encoding=self.encoding, workers=self.workers))
            )
        elif self.method in ("rules", "h1", "h2", "h3", "h4"):
            chosen = (1, 2, 3, 4) if self.method == "rules" else (int(self.method[1]),)
            self._stage(in_turn(partial(paper.best_strategy, rules=chosen), relaxation.run, bounds.averages))
        else:
            cheap = [for_a_while(paper.best_strategy, 0.15), relaxation.run, bounds.averages]
            if self.method == "auto" and not any(self.instance.homes):  # it would ignore the start plan
                cheap.append(for_a_while(fill.run, 0.15, FILL_SECONDS * (1 + self.instance.size / 10_000)))
            self._stage(in_turn(*cheap, for_a_while(bounds.structure, 0.1)))
            if self.method == "exact":
                self._stage(partial(_cp_sat, workers=self.workers))
            elif self.method == "auto":
                self._auto()
            else:
                self._stage(*[self._evolution()] * self.workers)

    def _auto(self) -> None:
        instance, workers = self.instance, self.workers
        lumpy = instance.size <= min(LUMPY * instance.stations, BEAM_MOST_OPERATIONS)
        if not lumpy or instance.objective in ("range", "visits") or instance.max_moves is not None:
            self._beside_cp_sat(self._evolution())
            return
        beam = self._beam()
        if instance.tool_slots:  # the beam does not see which tools later stations will need
            self._beside_cp_sat(sharing((beam, 1), (self._evolution(), 5)))
            return
        self._stage(*[for_a_while(beam, 0.05, 0.15)] * workers)
        if instance.objective == "minimax" and not instance.total_slots:  # classic line balancing
            self._stage(*[sharing((beam, 10), (self._evolution(), 1))] * workers)
        else:
            self._beside_cp_sat(sharing((beam, 1), (self._evolution(), 1)))

    def _beside_cp_sat(self, search: Engine) -> None:
        """Search on every core, but lend half of them to CP-SAT if the line is not settled at once."""
        provers = max(1, self.workers // 2)
        cp_sat = for_a_while(partial(self._prover, workers=provers), 0.9 if self.workers > 1 else 0.4)
        lender = in_turn(for_a_while(search, 0.05, 1.0), cp_sat, search)
        self._stage(lender, *[search] * (self.workers - provers))

    def _prover(self, board: Board, rng: Random, workers: int) -> Iterator[None]:
        """CP-SAT, for as long as it is likely to settle the open question."""
        instance, patience = self.instance, 0.7 * board.remaining
        grain = instance.total_work / instance.size * min(instance.weight) / 20

        def promising() -> bool:
            if board.best is None or self.cells <= SAT_TINY:
                return self.cells <= SAT_LARGE
            # When only the last digits of the balance are open, annealing is the likelier to close them.
            last_digits = instance.objective != "visits" and board.cost - (board.bound or 0) < grain
            late = board.iterations is None and board.remaining < patience
            return self.cells <= SAT_SMALL and not (last_digits and late)

        if promising():
            yield from takewhile(lambda _: promising(), _cp_sat(board, rng, workers))

    def _spare_moves(self, plan: Stations) -> None:
        """With the cost settled, spend a little of the time left on an equal plan with fewer moves."""
        self.board.reopen()
        if self.method == "exact" or (self.method == "auto" and self.cells <= SAT_TINY):
            self._stage(partial(_fewest_moves, plan=plan))
        else:
            self._stage(*[for_a_while(self._evolution(), 1.0, SPARING_SECONDS)] * self.workers)

    def _evolution(self) -> Engine:
        self._stage(compiled.loading(compiled.ANNEALER))
        if self.board.done:
            return in_turn()
        from search.genetic.evolution import Evolution

        return Evolution(self.board, breed=self.method != "restarts").run

    def _beam(self) -> Engine:
        self._stage(compiled.loading(compiled.BEAM))
        if self.board.done:
            return in_turn()
        from search.stationwise.beam import Beam

        return Beam(self.instance).run

    def _stage(self, *lanes: Engine) -> None:
        run_lanes(self.board, lanes, self.rng, self.tick)


def _cp_sat(board: Board, rng: Random, workers: int) -> Iterator[None]:
    from cpload.exact import ordered

    yield from ordered.run(board, rng, workers)


def _fewest_moves(board: Board, rng: Random, plan: Stations) -> Iterator[None]:
    from cpload.exact.ordered import fewest_moves

    repeatable = board.iterations is not None
    seconds = SPARING_SECONDS if repeatable else min(SPARING_SECONDS, 0.8 * board.remaining)
    board.offer(fewest_moves(board.instance, plan, seconds, lambda: board.done, repeatable), "cp-sat")
    yield
