"""The one entry: run the engines, keep the best plan and the best bound, and report only what holds."""

import time
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from cpload.base.errors import InputError
from cpload.base.values import Number
from cpload.model.plan import Assignment, Plan, check
from cpload.model.scenario import Scenario
from cpload.solving.causes import plain_cause
from cpload.solving.changes import moves_from, retooling_from
from cpload.solving.encode import Encoding
from cpload.solving.lp import Relaxation
from cpload.solving.portfolio import Portfolio
from cpload.solving.result import Progress, Result, gap_between
from cpload.solving.settings import Settings
from search import bounds
from search.board import INFEASIBLE, Board, contradiction
from search.instance import SCORED, Stations

WRAP_UP_SECONDS = 6e-6  # per operation, held back from the search for the final check


def solve(
    scenario: Scenario,
    *,
    objective: str | None = None,
    max_utilization: Number | None = None,
    method: str = "auto",
    time_limit: float = 10.0,
    gap: float = 0.0,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: Assignment | None = None,
    max_moves: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the best plan that the time allows. Prints nothing.

    `progress` is called on the calling thread. Ctrl-C ends the search, and the result, marked
    `interrupted`, holds the best plan so far.
    """
    began = time.monotonic()
    settings = Settings(method, time_limit, gap, iterations, seed, workers, max_moves)
    if max_moves is not None and start is None:
        raise InputError("a limit on moves needs a plan to move from", "Give a start plan (--start PLAN).")
    if objective not in (None, scenario.objective):
        scenario = scenario.replace(objective=objective)
    if max_utilization is not None:
        scenario = scenario.replace(max_utilization=max_utilization)
    return _Run(scenario, settings, start, began).solve(progress or (lambda event: None))


class _Run:
    """One solve: translates between the board's whole numbers and the user's exact terms."""

    def __init__(
        self, scenario: Scenario, settings: Settings, start: Assignment | None, began: float
    ) -> None:
        self.scenario, self.settings, self.start, self.began = scenario, settings, start, began
        self.encoding = Encoding(scenario, start, settings.max_moves)
        seconds = (
            settings.time_limit - WRAP_UP_SECONDS * scenario.operation_count - (time.monotonic() - began)
        )
        self.board = Board(self.encoding.instance, seconds, settings.iterations)
        self.relaxation = Relaxation(self.encoding)
        self.events: list[Progress] = []
        self.board.listener = self._record
        self.board.satisfied = self._within_gap
        self._checked = lru_cache(8)(self._valid_value)
        if settings.max_moves is not None:
            most = f"{settings.max_moves:,} operation" + "s" * (settings.max_moves != 1)
            self.board.note(f"The status and the best bound hold for plans that move at most {most}.")
        if self.encoding.error or not scenario.rules <= SCORED:
            self.board.accepts = lambda at: self._checked(tuple(at)) is not None
        if self.encoding.error:
            self.board.note(
                "The numbers have too many digits to scale exactly, so the search ran on rounded values. "
                "The plan is scored exactly, and the bound allows for an error of "
                f"{float(self.encoding.error):.1e}."
            )

    def solve(self, progress: Callable[[Progress], None]) -> Result:
        told = 0

        def tell() -> None:
            nonlocal told
            while told < len(self.events):
                told += 1
                progress(self.events[told - 1])

        interrupted = False
        given = None if self.start is None else self._given(self.start)
        cause = plain_cause(self.scenario)
        try:
            if cause:
                self.board.prove(INFEASIBLE, bounds.SCOPE)
            else:
                Portfolio(self.encoding, self.board, self.settings, tell).run(self.relaxation)
            tell()
            if self.settings.iterations and self.board.remaining <= 0:
                self.board.note("The time limit came before the last iteration, so this run may not repeat.")
        except KeyboardInterrupt:
            interrupted = True
        finally:
            self.board.stop()
        return self._result(given, cause, interrupted)

    def _given(self, start: Assignment) -> Plan | None:
        """The start plan, if it is valid. Operations that the scenario no longer has are passed over."""
        plan = check(
            self.scenario, {key: station for key, station in start.items() if key in self.encoding.index}
        )
        if broken := [violation.message for violation in plan.violations if violation.rule != "missing"]:
            more = f", and {len(broken) - 1} more" if len(broken) > 1 else ""
            self.board.note(f"The start plan is not valid as it stands: {broken[0]}{more}.")
        if not plan.valid:
            return None
        self.board.offer([homes[0] for homes in self.encoding.instance.homes], "start")
        return plan

    def _seconds(self) -> float:
        return time.monotonic() - self.began - self.board.paused

    def _plan(self, at: Stations) -> Plan:
        return check(self.scenario, self.encoding.assignment(at))

    def _valid_value(self, at: Stations) -> Fraction | None:
        plan = self._plan(at)
        return plan.value if plan.valid else None

    def _value(self, at: Stations, cost: int) -> Fraction | None:
        """The exact value of an assignment. On rounded numbers its cost only approximates that."""
        return self._checked(tuple(at)) if self.encoding.error else self.encoding.value(cost)

    def _best_value(self) -> Fraction | None:
        return None if self.board.best is None else self._value(self.board.best, self.board.cost)

    def _within_gap(self, bound: int) -> bool:
        gap = self.settings.gap
        return 0 < gap >= (gap_between(self.scenario, self._best_value(), self.encoding.bound(bound)) or 0)

    def _bound(self) -> Fraction | None:
        bound = self.board.bound
        return None if bound in (None, INFEASIBLE) else self.encoding.bound(bound or 0)

    def _record(self, source: str, message: str) -> None:
        value, bound = self._best_value(), self._bound()
        gap = gap_between(self.scenario, value, bound)
        self.events.append(Progress(self._seconds(), _float(value), _float(bound), gap, source, message))

    def _result(self, given: Plan | None, cause: str | None, interrupted: bool) -> Result:
        scenario, board = self.scenario, self.board
        sign = self.encoding.goal.sign
        plan = None if board.best is None else self._plan(board.best)
        if plan and not plan.valid:
            raise AssertionError(f"an engine's plan failed the checker: {plan.violations[0].message}")
        if given and (plan is None or sign * given.value <= sign * plan.value):
            plan = given
        value = plan.value if plan else None
        infeasible = plan is None and board.bound == INFEASIBLE
        known = [] if infeasible else [b for b in (self._bound(), self.relaxation.proven) if b is not None]
        holding = [bound for bound in known if value is None or sign * bound <= sign * value]
        if holding != known:
            contradiction("the LP, or from rounded numbers")
        bound = max(holding, key=lambda b: sign * b, default=None)
        if plan:
            status = "optimal" if bound == value else "feasible"
        else:
            status = "infeasible" if infeasible else "unknown"
        at = board.rules_best
        rules = None if at is None else self._value(at, board.instance.score(at).cost)
        nearest = self._plan(board.nearest) if status == "unknown" and board.nearest else None
        return Result(
            scenario=scenario,
            objective=scenario.objective,
            method=self.settings.method,
            seed=self.settings.seed,
            status=status,
            plan=plan,
            value=_float(value),
            bound=_float(bound),
            gap=gap_between(scenario, value, bound),
            lp_bound=_float(self.relaxation.value),
            lp_gap=gap_between(scenario, value, self.relaxation.value),
            trace=tuple(event for event in self.events if not event.message),
            rules_value=_float(rules),
            cause=cause,
            nearest=nearest if nearest and not nearest.valid else None,
            moves=moves_from(self.start, plan) if plan and self.start is not None else None,
            retooling=retooling_from(scenario, self.start, plan) if plan and self.start is not None else None,
            notes=tuple(board.notes),
            interrupted=interrupted,
            seconds=self._seconds(),
        )


def _float(number: Fraction | float | None) -> float | None:
    return None if number is None else float(number)
