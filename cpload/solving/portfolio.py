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
from search import bounds, compiled, fill, genetic, paper, stationwise
from search.board import Board, Engine
from search.homing import without_idle_moves
from search.instance import Stations
from search.schedule import for_a_while, in_turn, run_lanes, sharing

# Shares are of the time left. More for a cheap step settles more lines without a kernel, and delays the rest.
CHEAP_SHARE, STRUCTURE_SHARE = 0.15, 0.1
FILL_SECONDS, FILL_OPERATIONS = (
    0.15,
    10_000,
)  # and as long again for so many; then kernels are the quicker way

BEAM_MOST_OPERATIONS = 2_000  # its dominance table and its states grow with the square
LUMPY = 25  # operations a station, below which packing them is the hard part, and the beam pays
BEAM_ALONE = 0.05, 0.15  # share and seconds: enough for most easy proofs, before the annealer is loaded
BEAM_TOOLED, BEAM_CLASSIC, BEAM_OTHERWISE = 0.2, 10, 1  # its time against the genetic algorithm's

SAT_TINY = 400  # cells (operations x stations), up to which CP-SAT is worth a core to the end
SAT_SMALL = 1_200  # up to which it often proves a plan optimal
SAT_LARGE = 8_000  # and up to which it may still prove that there is none
SAT_DELAY = 0.05, 1.0  # share and seconds of search before it: a better plan makes its model narrower
SAT_SHARE, SAT_SHARE_ALONE = 0.9, 0.4  # of its cores' time, for proofs against plans; on a single core
SAT_PATIENCE = 0.3  # the share after which it leaves the last digits to annealing, the likelier to close them
LAST_DIGITS = 1 / 20  # of a mean operation: a gap that only a lucky subset sum can close

SPARING_SECONDS = 1.5  # after the cost is settled: a longer wait, for fewer moves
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
            cheap = [for_a_while(paper.best_strategy, CHEAP_SHARE), relaxation.run, bounds.averages]
            # Exact fill would pay no heed to a start plan.
            if self.method == "auto" and fill.SCOPE.suits(self.instance) and not any(self.instance.homes):
                seconds = FILL_SECONDS * (1 + self.instance.size / FILL_OPERATIONS)
                cheap.append(for_a_while(fill.run, CHEAP_SHARE, seconds))
            self._stage(in_turn(*cheap, for_a_while(bounds.structure, STRUCTURE_SHARE)))
            if self.method == "exact":
                self._stage(partial(_cp_sat, workers=self.workers))
            elif self.method == "auto":
                self._auto()
            else:
                self._stage(*[self._evolution()] * self.workers)

    def _auto(self) -> None:
        instance, workers = self.instance, self.workers
        lumpy = instance.size <= min(LUMPY * instance.stations, BEAM_MOST_OPERATIONS)
        if not genetic.SCOPE.suits(instance):  # its plans are then valid only by luck
            self._stage(partial(_cp_sat, workers=workers), self._evolution())
        elif not (lumpy and stationwise.SCOPE.suits(instance)):
            self._beside_cp_sat(self._evolution())
        elif instance.tool_slots:  # the beam does not see which tools later stations will need
            self._beside_cp_sat(sharing((self._beam(), BEAM_TOOLED), (self._evolution(), 1)))
        else:
            beam = self._beam()
            self._stage(*[for_a_while(beam, *BEAM_ALONE)] * workers)
            if instance.objective == "minimax" and not instance.total_slots:  # classic line balancing
                self._stage(*[sharing((beam, BEAM_CLASSIC), (self._evolution(), 1))] * workers)
            else:
                self._beside_cp_sat(sharing((beam, BEAM_OTHERWISE), (self._evolution(), 1)))

    def _beside_cp_sat(self, search: Engine) -> None:
        """Search on every core, but lend half of them to CP-SAT if the line is not settled at once."""
        provers = max(1, self.workers // 2)
        cp_sat = for_a_while(
            partial(self._prover, workers=provers), SAT_SHARE if self.workers > 1 else SAT_SHARE_ALONE
        )
        lender = in_turn(for_a_while(search, *SAT_DELAY), cp_sat, search)
        self._stage(lender, *[search] * (self.workers - provers))

    def _prover(self, board: Board, rng: Random, workers: int) -> Iterator[None]:
        """CP-SAT, for as long as it is likely to settle the open question."""
        instance, patience = self.instance, (1 - SAT_PATIENCE) * board.remaining
        grain = instance.total_work / instance.size * min(instance.weight) * LAST_DIGITS

        def promising() -> bool:
            if board.best is None or self.cells <= SAT_TINY:
                return self.cells <= SAT_LARGE
            last_digits = not self.encoding.goal.counts and board.cost - (board.bound or 0) < grain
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
        if self.instance.objective not in genetic.SCOPE.goals:
            return in_turn()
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
    seconds = SPARING_SECONDS if repeatable else min(SPARING_SECONDS, SAT_SHARE * board.remaining)
    board.offer(fewest_moves(board.instance, plan, seconds, lambda: board.done, repeatable), "cp-sat")
    yield
