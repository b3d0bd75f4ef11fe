"""Which engines run for each method, in which order, and on which cores.

Cheap methods come first, and nothing heavy is imported until they have left the line unsettled.
"""

from collections.abc import Callable, Iterator
from functools import partial
from random import Random

from cpload.bounds.lp import Relaxation
from cpload.encode import Encoding
from cpload.settings import Settings, usable_cores
from search import bounds, compiled, fill, rules
from search.board import Board, Engine
from search.homing import without_idle_moves
from search.instance import Stations
from search.schedule import for_a_while, in_turn, run_lanes, sharing

BEAM_MOST_OPERATIONS = 2_000
LUMPY = 25  # operations a station, below which packing them is the hard part
SAT_TINY = 400  # operations x stations, up to which CP-SAT finds the fewest moves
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
        self.rng = Random(settings.seed)

    def run(self, relaxation: Relaxation) -> None:
        self._search(relaxation)
        board = self.board
        if board.best and board.moves:
            if self.method in ("auto", "exact", "ga") and board.remaining > 0:
                self._spare_moves(board.best)
            board.offer(
                without_idle_moves(self.instance, board.best, lambda: board.remaining < -OVERTIME), "start"
            )

    def _search(self, relaxation: Relaxation) -> None:
        if self.method == "milp":
            from cpload.exact import printed

            self._stage(
                in_turn(relaxation.run, partial(printed.run, encoding=self.encoding, workers=self.workers))
            )
        elif self.method in ("rules", "h1", "h2", "h3", "h4"):
            chosen = (1, 2, 3, 4) if self.method == "rules" else (int(self.method[1]),)
            self._stage(in_turn(partial(rules.best_strategy, rules=chosen), relaxation.run, bounds.averages))
        else:
            cheap = [for_a_while(rules.best_strategy, 0.15), relaxation.run, bounds.averages]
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
        lumpy = instance.size <= LUMPY * instance.stations
        beam_fits = instance.objective in ("minimax", "maximin") and instance.max_moves is None
        beam_leads = False
        if beam_fits and lumpy and instance.size <= BEAM_MOST_OPERATIONS:
            beam, beam_leads = self._beam(), instance.objective == "minimax" and not instance.total_slots
            if not instance.tool_slots:
                self._stage(*[for_a_while(beam, 0.05, 0.5)] * workers)
            search = sharing(
                (beam, 10 if beam_leads else 0.2 if instance.tool_slots else 1), (self._evolution(), 1)
            )
        else:
            search = self._evolution()
        if beam_leads:
            self._stage(*[search] * workers)
            return
        provers = max(1, workers // 2)
        cp_sat = for_a_while(partial(self._prover, workers=provers), 0.9 if workers > 1 else 0.4)
        self._stage(in_turn(for_a_while(search, 0.05, 1.0), cp_sat, search), *[search] * (workers - provers))

    def _prover(self, board: Board, rng: Random, workers: int) -> Iterator[None]:
        """CP-SAT, for as long as the line is small enough for it to settle the open question."""
        instance, patience = self.instance, 0.7 * board.remaining
        cells = instance.size * instance.stations
        digits = (
            0
            if instance.objective == "visits"
            else instance.total_work / instance.size * min(instance.weight) / 20
        )
        for _ in _cp_sat(board, rng, workers) if cells <= (SAT_SMALL if board.best else SAT_LARGE) else ():
            yield
            if board.best and cells > SAT_SMALL:
                return
            # When only the last digits of the balance are open, annealing is the likelier to close them.
            late = board.iterations is None and board.remaining < patience
            if late and cells > SAT_TINY and board.cost - (board.bound or 0) < digits:
                return

    def _spare_moves(self, plan: Stations) -> None:
        """With the cost settled, spend a little of the time left on an equal plan with fewer moves."""
        board, instance = self.board, self.instance
        board.reopen()
        if self.method == "exact" or (
            self.method == "auto" and instance.size * instance.stations <= SAT_TINY
        ):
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
