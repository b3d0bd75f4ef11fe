"""What the runs say: line by line, method by method, and between each two methods."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from statistics import fmean

from cpload.study.run.cases import Case
from cpload.study.run.runs import PROVEN, Run
from cpload.study.statistics.paired import Paired, holm, paired_tests, rejects

NOISE = 1e-12


def mean(figures: Iterable[float | None]) -> float | None:
    """The mean of the figures that exist."""
    known = [figure for figure in figures if figure is not None]
    return fmean(known) if known else None


@dataclass(frozen=True)
class Outcome:
    """All runs on one line, by method."""

    case: Case
    runs: dict[str, list[Run]]

    @cached_property
    def every_run(self) -> list[Run]:
        return [run for runs in self.runs.values() for run in runs]

    @cached_property
    def best(self) -> float | None:
        values = [run.value for run in self.every_run if run.value is not None]
        return min(values, key=lambda value: self.case.sign * value, default=None)

    @cached_property
    def lp_bound(self) -> float | None:
        return next((run.lp_bound for run in self.every_run if run.lp_bound is not None), None)

    @cached_property
    def bound(self) -> float | None:
        """The tightest bound that any run proved. All methods are measured against this one."""
        bounds = [run.bound for run in self.every_run if run.bound is not None and not self.refutes(run)]
        return max(bounds, key=lambda bound: self.case.sign * bound, default=None)

    def refutes(self, run: Run) -> bool:
        """Whether a plan on this line contradicts what a run claims to have proven."""
        if self.best is None or run.bound is None:
            return self.best is not None and run.status == "infeasible"
        return self.case.sign * (run.bound - self.best) > 0 and not same(run.bound, self.best)

    def gap(self, value: float | None) -> float | None:
        if value is None or self.best is None:
            return None
        return self.case.gap(value, self.best if self.bound is None else self.bound)

    def mean_gap(self, method: str) -> float | None:
        return mean(self.gap(run.value) for run in self.runs[method])

    def plans(self, method: str) -> int:
        return sum(run.value is not None for run in self.runs[method])

    @property
    def even(self) -> bool:
        """Whether all methods found equally many plans."""
        return len(set(map(self.plans, self.runs))) == 1

    @cached_property
    def leaders(self) -> list[str]:
        """The methods that no other beats, if there is a plan at all."""
        unbeaten = [one for one in self.runs if all(self.versus(one, other) >= 0 for other in self.runs)]
        return [] if self.best is None else unbeaten

    def versus(self, one: str, other: str) -> int:
        """1 if `one` did better, -1 if worse, 0 if equal. More plans win; then the better mean value."""
        if lead := self.plans(one) - self.plans(other):
            return 1 if lead > 0 else -1
        first, second = (mean(run.value for run in self.runs[method]) for method in (one, other))
        if first is None or second is None or same(first, second):
            return 0
        return 1 if self.case.sign * (second - first) > 0 else -1


def same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=NOISE)


def gather(cases: Sequence[Case], methods: Sequence[str], seeds: int, runs: Iterable[Run]) -> list[Outcome]:
    """The lines on which every run has ended. The runs come in the order of their seeds."""
    found = {case.name: Outcome(case, {method: [] for method in methods}) for case in cases}
    for run in runs:
        found[run.line].runs[run.method].append(run)
    return [line for line in found.values() if len(line.every_run) == len(methods) * seeds]


@dataclass(frozen=True)
class Tally:
    """One method over some lines. A mean is None where there is nothing to average."""

    runs: int
    plans: int
    proofs: int
    failed: int
    wins: int  # lines on which it alone is best
    ties: int
    mean_gap: float | None
    best_seconds: float | None  # the mean time to the best plan
    seconds: float | None  # the mean time of a run
    total_seconds: float


def tally(outcomes: Sequence[Outcome], method: str) -> Tally:
    runs = [run for line in outcomes for run in line.runs[method]]
    return Tally(
        runs=len(runs),
        plans=sum(line.plans(method) for line in outcomes),
        proofs=sum(run.status in PROVEN for run in runs),
        failed=sum(run.status == "failed" for run in runs),
        wins=sum(line.leaders == [method] for line in outcomes),
        ties=sum(method in line.leaders and len(line.leaders) > 1 for line in outcomes),
        mean_gap=mean(line.mean_gap(method) for line in outcomes),
        best_seconds=mean(run.best_seconds for run in runs),
        seconds=mean(run.seconds for run in runs),
        total_seconds=sum(run.seconds or 0 for run in runs),
    )


@dataclass(frozen=True)
class Duel:
    """Two methods. The tests are on their gaps, over the lines where both always found a plan."""

    one: str
    other: str
    record: tuple[int, int, int]  # wins, ties and losses of `one`, over the lines with any plan
    tests: Paired
    better: str | None  # by both tests, after Holm's correction
    disputed: bool  # one test alone finds a difference


def duels(outcomes: Sequence[Outcome], methods: Sequence[str]) -> list[Duel]:
    pairs = list(combinations(methods, 2))
    tests = [paired_tests(_gaps(outcomes, *pair)) for pair in pairs]
    by_t, by_rank = holm([test.t_p for test in tests]), holm([test.rank_p for test in tests])
    found = []
    for (one, other), test, t_p, rank_p in zip(pairs, tests, by_t, by_rank, strict=True):
        results = [line.versus(one, other) for line in outcomes if line.plans(one) or line.plans(other)]
        ahead = (test.mean or 0) < 0
        agree = rejects(rank_p) and (t_p is None or rejects(t_p)) and ahead == (test.plus < test.minus)
        better = (one if ahead else other) if agree else None
        record = (results.count(1), results.count(0), results.count(-1))
        found.append(Duel(one, other, record, test, better, not agree and (rejects(t_p) or rejects(rank_p))))
    return found


def _gaps(outcomes: Sequence[Outcome], one: str, other: str) -> list[tuple[float, float]]:
    return [
        (line.mean_gap(one) or 0.0, line.mean_gap(other) or 0.0)
        for line in outcomes
        if line.plans(one) == line.plans(other) == len(line.runs[one])
    ]
