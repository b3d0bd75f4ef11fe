"""The paper's two tests on paired figures: Student's t and Wilcoxon's signed ranks."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

LEVEL = 0.05
FEWEST = 6  # with fewer differences, no two-sided signed-rank test can reach the level
ENUMERABLE = 13  # up to here, every pattern of signs is tried, which is exact with ties too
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
    import numpy as np
    from scipy import stats

    t = t_p = None
    if len(set(differences)) > 1:
        with warnings.catch_warnings(action="ignore"):  # of lost precision, where they barely vary
            t, t_p = map(float, stats.ttest_1samp(differences, 0, alternative=alternative))
    ranks = stats.rankdata([abs(difference) for difference in unequal])
    plus = float(sum(rank for rank, difference in zip(ranks, unequal, strict=True) if difference > 0))
    if 1 < len(unequal) <= ENUMERABLE:  # what stats.wilcoxon does with ties, but many times faster
        signed = np.copysign(ranks, unequal)
        test = stats.permutation_test([signed], np.sum, permutation_type="samples", alternative=alternative)
    else:
        test = stats.wilcoxon(unequal, alternative=alternative)
    rank_p = float(test.pvalue)
    return Paired(
        len(pairs), len(unequal), fmean(differences), t, t_p, plus, float(sum(ranks)) - plus, rank_p
    )


def rejects(p: float | None) -> bool:
    return p is not None and p < LEVEL


def holm(values: Sequence[float | None]) -> list[float | None]:
    """Holm's correction of p-values for testing several hypotheses at once."""
    adjusted, highest = list(values), 0.0
    for rank, (p, index) in enumerate(sorted((p, i) for i, p in enumerate(values) if p is not None)):
        adjusted[index] = highest = max(highest, min(1.0, p * (len(values) - rank)))
    return adjusted
