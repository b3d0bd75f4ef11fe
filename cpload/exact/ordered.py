"""The exact engine: CP-SAT on the ordered model, in attempts of growing length.

A ceiling on the cost narrows every load and every window, and a narrow model is settled quickly. So
the engine climbs from the bound with ever wider ceilings, and in between descends from the best plan.
"""

import time
from collections.abc import Callable, Generator, Iterator
from random import Random

from cpload.exact import constraints, objective, sat
from cpload.exact.model import MAX_TERMS, build, frame_for, terms_in
from search import bounds
from search.board import INFEASIBLE, Board
from search.instance import Instance, Stations

SOURCE = "cp-sat"
WORK_PER_ITERATION = 0.01  # all work is in CP-SAT's deterministic time, which is roughly seconds
FIRST_WORK, GROWTH = 0.5, 3
YOUNG = 0.3  # a run is young while it has had less than this share of the engine's time

# Clause learning alone is several times faster here than with presolve and the LP, whose bound is weak.
LEAN = {
    "linearization_level": 0,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "use_sat_inprocessing": False,
}
SUBSOLVERS = ["no_lp", "quick_restart_no_lp", "default_lp", "quick_restart", "core", "max_lp"]


def run(board: Board, rng: Random, workers: int = 1) -> Iterator[None]:
    """Offer plans and prove bounds until the board is done. CP-SAT runs on between this one's yields."""
    yield from bounds.averages(board, rng)
    engine = _Engine(board, rng, workers)
    work = FIRST_WORK
    while engine.active:
        if board.best is None:
            yield from engine.find(work)
        else:
            yield from engine.climb(work)
            yield from engine.descend(work * 4)
        work *= GROWTH


class _Engine:
    def __init__(self, board: Board, rng: Random, workers: int) -> None:
        self.board, self.instance, self.rng, self.workers = board, board.instance, rng, workers
        self.allowance = board.iterations * WORK_PER_ITERATION if board.iterations else float("inf")
        self.began = time.monotonic()
        self.stride = 1
        self.ended = False
        self.tools_fit = not self.instance.total_slots  # known to, if the loads are left aside

    @property
    def floor(self) -> int:
        return self.board.bound or 0

    @property
    def active(self) -> bool:
        return not (self.ended or self.board.done or self.allowance <= 0)

    def find(self, work: float) -> Iterator[None]:
        """Look for any plan: first with the loads left aside, which settles most tight magazines."""
        if not self.tools_fit:
            status = yield from self._attempt(None, work, lean=False, with_loads=False)
            self.tools_fit = status == "OPTIMAL"
        if self.board.best is None:
            yield from self.climb(work / 2)
        if self.board.best is None:
            yield from self._attempt(None, work, lean=True)
        if self.board.best is None and self.tools_fit:
            yield from self._attempt(None, work / 2, lean=False)

    def climb(self, work: float) -> Iterator[None]:
        """Rule out ever wider bands of cost above the bound."""
        top = min(self.board.cost, self.instance.total_work * max(self.instance.weight))
        while (ceiling := self.floor + self.stride - 1) < min(top, (self.floor + self.board.cost) // 2):
            if (yield from self._attempt(ceiling, work, lean=True)) != "INFEASIBLE":
                return
            self.stride = self.stride * 2 if self.instance.objective != "visits" else 1

    def descend(self, work: float) -> Iterator[None]:
        """Improve on the best plan, or show that nothing does. Starts over if the gap closes a lot."""
        while self.active:
            cost = self.board.cost
            hint = self.board.best if self.workers > 1 else None
            status = yield from self._attempt(cost - (hint is None), work, lean=True, hint=hint)
            if status != "STALE":
                return

    def _attempt(
        self,
        ceiling: int | None,
        work: float,
        *,
        lean: bool,
        with_loads: bool = True,
        hint: Stations | None = None,
    ) -> Generator[None, None, str]:
        """Search the plans that cost no more than the ceiling. Returns CP-SAT's status, or STALE."""
        board, instance, symmetric = self.board, self.instance, self.instance.interchangeable
        if not self.active:
            return "UNKNOWN"
        beyond = INFEASIBLE if ceiling is None else ceiling + 1
        frame = frame_for(instance, ceiling, symmetric=symmetric)
        yield
        if frame is None:
            board.prove(beyond, SOURCE)
            return "INFEASIBLE"
        if terms_in(instance, frame) * self.workers > MAX_TERMS:
            board.note("The line is too large for an exact model to fit in memory, so CP-SAT was skipped.")
            self.ended = True
            return "UNKNOWN"
        stale = self._staleness(ceiling)
        v = yield from build(instance, frame, hint, symmetric=symmetric, with_loads=with_loads)
        if ceiling is not None:
            v.model.minimize([(1, (yield from objective.cost(v, board.bound, ceiling)))])
        costs = []

        def found(solution: list[int]) -> None:
            at = v.stations(solution)
            costs.append(instance.score(at).cost)
            board.offer(at, SOURCE)

        parameters: dict[str, object] = {"num_workers": self.workers, "random_seed": self.rng.getrandbits(30)}
        parameters |= {"max_deterministic_time": min(work, self.allowance)} | (LEAN if lean else {})
        if self.workers > 1 and lean:
            parameters |= {"subsolvers": SUBSOLVERS}
        search = sat.solve(
            v.model,
            lambda: board.done or stale(),
            found,
            lambda bound: ceiling is None or board.prove(min(bound, beyond), SOURCE),
            **parameters,
        )
        status, spent = sat.finish(search) if board.iterations else (yield from search)
        self.allowance -= max(spent, WORK_PER_ITERATION / 10)
        if status == "INFEASIBLE":
            board.prove(beyond, SOURCE)
        elif status == "OPTIMAL" and ceiling is not None:
            board.prove(min(costs), SOURCE)
            self.ended = True
        elif status == "MODEL_INVALID":
            board.note("The numbers are too large for CP-SAT, so it was skipped.")
            self.ended = True
        elif stale():
            return "STALE"
        return status

    def _staleness(self, ceiling: int | None) -> Callable[[], bool]:
        """A test of whether the board has moved on so far that a new, narrower model would be quicker."""
        board, began = self.board, time.monotonic()

        def stale() -> bool:
            if ceiling is None:
                return board.best is not None and not board.iterations
            if board.iterations or board.cost > ceiling:
                return False
            now = time.monotonic()
            young = now - began < max(0.2, YOUNG * (now - self.began))
            return (board.cost - self.floor) * (2 if young else 8) <= ceiling - self.floor

        return stale


def fewest_moves(
    instance: Instance, at: Stations, seconds: float, stop: Callable[[], bool], deterministic: bool = False
) -> list[int]:
    """Among the plans that cost no more than `at`, the one found with the fewest moves from the homes."""
    deadline, plans = time.monotonic() + seconds, [list(at)]
    ceiling = instance.score(at).cost

    def over() -> bool:
        return stop() or (not deterministic and time.monotonic() >= deadline)

    def search() -> Iterator[None]:
        frame = frame_for(instance, ceiling, symmetric=False)
        if frame is None or terms_in(instance, frame) > MAX_TERMS:
            return
        v = yield from build(instance, frame, at, symmetric=False)
        yield from objective.cost(v, None, ceiling)
        v.model.minimize([(1, v.model.sum(0, constraints.moves(v), instance.moves(at)))])
        limit = {"max_deterministic_time": seconds} if deterministic else {}
        yield from sat.solve(
            v.model, over, lambda s: plans.append(v.stations(s)), num_workers=1, **LEAN, **limit
        )

    if seconds > 0 and instance.moves(at) and not over():
        for _ in search():
            if over():
                break
    scores = ((plan, instance.score(plan)) for plan in plans[:1] + plans[1:][-1:])
    kept = [plan for plan, score in scores if not score.excess and score.cost <= ceiling]
    return min(kept, key=instance.moves, default=plans[0])
