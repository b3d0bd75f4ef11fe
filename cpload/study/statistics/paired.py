"""The paper's two tests on paired figures: Student's t and Wilcoxon's signed ranks."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from statistics import NormalDist, fmean

LEVEL = 0.05
MAX_EXACT = 1000  # differences; the work of the exact signed-rank test grows with their cube
DECIMALS = 12  # differences that agree this far are tied, whatever floating point made of them


@dataclass(frozen=True)
class Paired:
    """A figure is None where its test is not defined."""

    pairs: int
    unequal: int = 0
    mean: float | None = None
    t: float | None = None
    t_p: float | None = None
    plus: float = 0.0  # the sum of the ranks of the positive differences
    minus: float = 0.0
    rank_p: float | None = None


def paired_tests(pairs: Sequence[tuple[float, float]], alternative: str = "two-sided") -> Paired:
    """Test first minus second. `alternative` is "two-sided", "greater" or "less".

    The t-test needs differences that vary. The signed-rank test drops equal pairs, and gives equal
    differences their mean rank.
    """
    differences = [round(first - second, DECIMALS) for first, second in pairs]
    unequal = [difference for difference in differences if difference]
    if not unequal:
        return Paired(len(pairs), mean=0.0 if pairs else None)
    from scipy import stats

    t = t_p = None
    if len(set(differences)) > 1:
        with warnings.catch_warnings(action="ignore"):  # of lost precision, where they barely vary
            t, t_p = map(float, stats.ttest_1samp(differences, 0, alternative=alternative))
    ranks = stats.rankdata([abs(difference) for difference in unequal])
    plus = float(sum(rank for rank, difference in zip(ranks, unequal, strict=True) if difference > 0))
    minus = float(sum(ranks)) - plus
    tail = {"two-sided": min(plus, minus), "greater": minus, "less": plus}[alternative]
    chance = _chance_of_at_most(round(2 * tail), [round(2 * rank) for rank in ranks])  # ranks may be halves
    rank_p = min(1.0, 2 * chance if alternative == "two-sided" else chance)
    return Paired(len(pairs), len(unequal), fmean(differences), t, t_p, plus, minus, rank_p)


def _chance_of_at_most(total: int, ranks: list[int]) -> float:
    """That the ranks, each taken on the toss of a coin, add up to no more than the total."""
    import numpy as np

    if len(ranks) > MAX_EXACT:
        normal = NormalDist(sum(ranks) / 2, math.hypot(*ranks) / 2)
        return normal.cdf(total + math.gcd(*ranks) / 2)
    ways = np.zeros(total + 1)  # to reach each sum; 2 ** MAX_EXACT fits a float
    ways[0], reach = 1, 1
    for rank in sorted(rank for rank in ranks if rank <= total):
        reach = min(total + 1, reach + rank)
        ways[rank:reach] += ways[: reach - rank].copy()
    return math.ldexp(ways.sum(), -len(ranks))


def fewest(tests: int) -> int:
    """The differences with which the first of so many two-sided signed-rank tests can pass Holm's level."""
    return next(differences for differences in count(1) if rejects(tests * 2 / 2**differences))


def rejects(p: float | None) -> bool:
    return p is not None and p < LEVEL


def holm(values: Sequence[float | None]) -> list[float | None]:
    """Holm's correction of p-values for testing several hypotheses at once."""
    adjusted, highest = list(values), 0.0
    for rank, (p, index) in enumerate(sorted((p, i) for i, p in enumerate(values) if p is not None)):
        adjusted[index] = highest = max(highest, min(1.0, p * (len(values) - rank)))
    return adjusted
