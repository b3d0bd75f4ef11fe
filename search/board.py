"""What all engines of one solve share: the best plan, the best bound, and the clock."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from random import Random

from search.instance import Instance, Stations
from search.scope import BALANCES, Scope

INFEASIBLE = 1 << 62
"""The bound that says there is no plan."""
LAST_DIGITS = 1 / 20  # of a mean operation: a gap that only a lucky subset sum can close


def strict() -> bool:
    """Tests set CPLOAD_STRICT, so that a fault that users would be spared is an error."""
    return bool(os.environ.get("CPLOAD_STRICT"))


def contradiction(source: str) -> None:
    """A plan beats a bound. For users the plan wins, and the bound goes."""
    if strict():
        raise AssertionError(f"a checked plan contradicts the bound from {source}")


class Board:
    """Engines `offer` plans and `prove` bounds, from any thread, and stop when it is `done`."""

    def __init__(self, instance: Instance, seconds: float, iterations: int | None = None) -> None:
        self.instance = instance
        self.iterations = iterations  # if set, engines count their work and never consult the clock
        self.best: list[int] | None = None
        self.cost = INFEASIBLE
        self.moves = 0  # of the best plan, from the start plan; fewer break a tie in cost
        self.source, self.finder = "", 0  # the engine and the thread that found the best plan
        self.nearest: list[int] | None = None  # the least invalid assignment, while there is no plan
        self.close_miss = False  # whether the tools all but fit, in a search that has yet to fit them
        self.rules_best: list[int] | None = None  # the plan of the paper's best strategy
        self.notes: list[str] = []
        self.paused = 0.0  # seconds that were not charged to the limit
        self.accepts: Callable[[Stations], bool] = lambda at: True
        self.satisfied: Callable[[int], bool] = lambda bound: False
        self.listener: Callable[[str, str], None] = lambda source, message: None
        self._bounds: list[tuple[int, str]] = []  # rising, each with its source
        self._excess = float("inf")
        self._began = time.monotonic()
        self._deadline = self._began + seconds
        self._pauses: list[str] = []
        self._paused_at: float | None = None
        self._stopped = self._settled = False
        self._lock = threading.RLock()

    @property
    def bound(self) -> int | None:
        """No plan costs less than this."""
        bounds = self._bounds
        return bounds[-1][0] if bounds else None

    @property
    def prover(self) -> str:
        """Of the bound."""
        return self._bounds[-1][1] if self._bounds else ""

    @property
    def at_last_digits(self) -> bool:
        """Whether the plan is all but as level as the bound allows."""
        return self.within(LAST_DIGITS)

    def within(self, operations: float) -> bool:
        """Whether the plan's balance is nearer to the bound than so many mean operations."""
        instance = self.instance
        grain = instance.total_work / instance.size * min(instance.weight) * operations
        return instance.objective in BALANCES and self.cost - (self.bound or 0) < grain

    @property
    def elapsed(self) -> float:
        return (self._paused_at or time.monotonic()) - self._began - self.paused

    @property
    def remaining(self) -> float:
        return self._deadline + self.paused - (self._paused_at or time.monotonic())

    @property
    def done(self) -> bool:
        return self._stopped or self._settled or self.remaining <= 0

    def stop(self) -> None:
        """End the solve. Nothing on the board changes after this."""
        with self._lock:
            self._stopped = True

    def settle(self) -> None:
        """End the search. Plans may still be offered."""
        self._deadline = min(self._deadline, self._deadline - self.remaining)

    def offer(self, at: Stations, source: str) -> bool:
        """Keep an assignment if it is the best so far. Returns whether it is valid."""
        excess, cost = self.instance.score(at)
        moves = self.instance.moves(at)
        if not excess and cost <= self.cost and not self.accepts(at):
            return False
        with self._lock:
            if self._stopped:
                pass
            elif not excess and cost < self.cost:
                self.best, self.cost, self.moves, self.nearest = list(at), cost, moves, None
                self.source, self.finder = source, threading.get_ident()
                while self._bounds and self._bounds[-1][0] > cost:
                    contradiction(self._bounds[-1][1])
                    self._bounds = self._bounds[:-1]
                self._changed(source)
            elif not excess and cost == self.cost and moves < self.moves:
                self.best, self.moves = list(at), moves
            elif self.best is None and excess < self._excess:
                self.nearest, self._excess = list(at), excess
        return not excess

    def prove(self, bound: int, scope: Scope) -> None:
        """Record that no plan costs less than `bound`, if the line is within the prover's scope."""
        with self._lock:
            if self._stopped or not scope.proves(self.instance):
                pass
            elif bound > self.cost:
                contradiction(scope.name)
            elif self.bound is None or bound > self.bound:
                self._bounds = [*self._bounds, (bound, scope.name)]
                self._changed(scope.name)

    def note(self, text: str) -> None:
        """Tell the user something in the result."""
        with self._lock:
            if text not in self.notes:
                self.notes.append(text)

    @contextmanager
    def pause(self, reason: str) -> Iterator[None]:
        """Stop the clock, and say why."""
        with self._lock:
            if reason not in self._pauses:
                self.listener("setup", reason)
            self._pauses.append(reason)
            self._paused_at = self._paused_at or time.monotonic()
        try:
            yield
        finally:
            with self._lock:
                self._pauses.remove(reason)
                if self._paused_at and not self._pauses:
                    self.paused += time.monotonic() - self._paused_at
                    self._paused_at = None

    def _changed(self, source: str) -> None:
        bound = self.bound
        self._settled = bound is not None and (
            bound >= self.cost or (self.best is not None and self.satisfied(bound))
        )
        self.listener(source, "")


Engine = Callable[[Board, Random], Iterator[None]]
"""Every method has this shape. It yields often, so that it can be stopped or share a core."""
