import math
from random import Random
from statistics import fmean

import pytest
from scipy import stats

from cpload import Operation, Part, Scenario, Station
from cpload.study.report.charts import time_ratios
from cpload.study.report.paper import hypotheses
from cpload.study.report.summary import summary_tables, verdict, warnings
from cpload.study.run.cases import Case
from cpload.study.run.runs import Run
from cpload.study.statistics.outcomes import Outcome, duels
from cpload.study.statistics.paired import holm, paired_tests, rejects

# From N. Kirkavak and C. Dincer, "Analytical loading models in Flexible Manufacturing Systems" (1993):
# the t statistics of Tables 6 to 8, and whether each null hypothesis was rejected (R) or accepted (A),
# which is the same for both tests.
PUBLISHED = {
    6: ("2.24 2.61 2.53 2.85 3.13 3.44 4.42 4.79 2.90 1.28 1.21 3.11 3.66 0.47", "RRRRRRRRRAARRA"),
    7: ("4.83 3.43 2.39 2.44 2.62 1.66 0.15 0.11 -1.81 -1.55 -2.25 -3.07 -3.76 -7.08", "RRRRRAAAAARRRR"),
    8: ("4.29 3.48 3.12 3.28 4.05 3.34 1.87 2.12 0.02 -0.42 -1.10 -1.44 -1.52 -3.42", "RRRRRRRRAAAAAR"),
}
COLUMNS = ("LP", "IIS", "BIS", "H1", "H2", "H3", "H4", "BS")
LINES = {6: slice(16), 7: slice(16, 32), 8: slice(32)}
# The figures of its Tables 3 and 4, in the order of COLUMNS. A dash: no integer solution was found.
FIGURES = """
M02N08O05 0.89 0.86 0.88 0.89 0.87 0.87 0.87 0.89
M02N08O10 0.87 0.86 0.87 0.86 0.88 0.81 0.81 0.88
M02N08O15 0.86 0.84 0.86 0.86 0.86 0.86 0.86 0.86
M02N08O20 0.85 0.85 0.85 0.82 0.82 0.80 0.80 0.82
M02N16O05 0.88 0.88 0.88 0.88 0.87 0.86 0.86 0.88
M02N16O10 0.86 0.86 0.86 0.86 0.6  0.86 0.85 0.86
M02N16O15 0.83 0.83 0.83 0.78 0.78 0.74 0.74 0.78
M02N16O20 0.79 0.79 0.79 0.68 0.68 0.75 0.75 0.75
M03N08O05 0.89 0.85 0.89 0.88 0.86 0.87 0.83 0.88
M03N08O10 0.88 0.75 0.88 0.73 0.75 0.73 0.73 0.75
M03N08O15 0.88 0.74 0.87 0.84 0.85 0.69 0.69 0.85
M03N08O20 0.86 0.80 0.86 0.70 0.71 0.72 0.72 0.72
M03N16O05 0.88 0.85 0.88 0.88 0.87 0.86 0.86 0.88
M03N16O10 0.87 0.84 0.86 0.86 0.86 0.83 0.83 0.86
M03N16O15 0.86 0.81 0.86 0.68 0.73 0.77 0.77 0.77
M03N16O20 0.85 0.84 0.84 0.71 0.70 0.72 0.72 0.72
M04N05O05 0.89 0.77 0.83 0.79 0.88 0.84 0.85 0.88
M04N05O10 0.89 0.61 0.75 0.68 0.68 0.50 0.63 0.68
M04N05O15 0.89 0.66 0.76 0.79 0.85 0.71 0.71 0.85
M04N05O20 0.88 0.54 0.68 0.48 0.54 0.63 0.63 0.63
M04N10O05 0.89 0.71 0.89 0.79 0.79 0.82 0.82 0.82
M04N10O10 0.89 0.67 0.82 0.66 0.66 0.83 0.83 0.83
M04N10O15 0.88 0.70 0.77 0.77 0.73 0.82 0.82 0.82
M04N10O20 0.87 0.73 0.80 0.56 0.57 0.78 0.78 0.78
M05N05O05 0.90 0.60 0.69 0.73 0.71 0.82 0.75 0.82
M05N05O10 0.90 0.61 0.80 0.69 0.83 0.51 0.51 0.83
M05N05O15 0.89 -    -    0.87 0.86 0.63 0.57 0.87
M05N05O20 0.89 -    -    0.45 0.43 0.58 0.58 0.58
M05N10O05 0.89 -    -    0.65 0.87 0.81 0.81 0.87
M05N10O10 0.89 0.71 0.78 0.70 0.70 0.87 0.85 0.87
M05N10O15 0.88 0.66 0.76 0.86 0.86 0.86 0.84 0.86
M05N10O20 0.88 0.46 0.55 0.46 0.48 0.81 0.81 0.81
"""


def papers_tests(table, misprint):
    cells = map(str.split, FIGURES.strip().splitlines())
    rows = {name: dict(zip(COLUMNS, row, strict=True)) for name, *row in cells}
    rows["M02N16O10"]["H2"] = misprint
    lines = [{key: float(cell) for key, cell in row.items() if cell != "-"} for row in rows.values()]
    return [test for _, test in hypotheses(table, lines[LINES[table]])[:14]]


@pytest.mark.parametrize("table", PUBLISHED)
def test_the_papers_tables_give_its_decisions_and_its_t_values(table):
    statistics, decisions = PUBLISHED[table]
    corrected = papers_tests(table, "0.86")
    assert " ".join(f"{test.t:.2f}" for test in corrected) == statistics
    for tests in (corrected, papers_tests(table, "0.6")):
        assert "".join("AR"[rejects(test.t_p)] for test in tests) == decisions
        assert "".join("AR"[rejects(test.rank_p)] for test in tests) == decisions


def test_equal_differences_share_a_rank_despite_floating_point():
    test = paired_tests([(0.3, 0.2), (0.1, 0.2), (0.9, 0.4), (0.5, 0.5)])
    assert (test.pairs, test.unequal, test.plus, test.minus) == (4, 3, 4.5, 1.5)


@pytest.mark.parametrize("count", [1, 2, 5, 9, 14, 16])
def test_the_signed_rank_test_agrees_with_trying_every_pattern_of_signs(count):
    differences = Random(count).choices([-3, -2, -1, 1, 1, 2, 3], k=count)
    sums = [0]
    for rank in stats.rankdata([abs(difference) for difference in differences]).tolist():
        sums += [total + rank for total in sums]
    pairs = [(difference, 0) for difference in differences]
    plus = paired_tests(pairs).plus
    greater, less = fmean(total >= plus for total in sums), fmean(total <= plus for total in sums)
    expected = {"greater": greater, "less": less, "two-sided": min(1, 2 * greater, 2 * less)}
    assert {side: paired_tests(pairs, side).rank_p for side in expected} == expected


@pytest.mark.parametrize(("wins", "losses", "near"), [(11, 3, 1e-9), (530, 470, 1e-9), (531, 470, 1e-3)])
def test_with_every_difference_tied_it_is_the_sign_test(wins, losses, near):
    exact = 2 * sum(math.comb(wins + losses, n) for n in range(losses + 1)) / 2 ** (wins + losses)
    assert paired_tests([(1, 0)] * wins + [(0, 1)] * losses).rank_p == pytest.approx(exact, rel=near)


def test_undefined_tests_have_no_p():
    for pairs in ([], [(1, 1)] * 9):
        assert (paired_tests(pairs).t_p, paired_tests(pairs).rank_p) == (None, None)
    constant = paired_tests([(2, 1)] * 6)
    assert (constant.t_p, constant.rank_p) == (None, 2 / 2**6)
    assert paired_tests([(2, 1)]).rank_p == 1


def test_holm():
    assert holm([0.04, 0.01, None, 0.011]) == pytest.approx([0.08, 0.04, None, 0.04])


def outcomes(objective="maximin", bound=1.0, **values):
    """One line for each position in the lists of values. A tuple is several seeds."""
    scenario = Scenario([Station("M")], [Part("P", [Operation("O", 1)])], objective=objective)

    def run(method, value):
        limits = {"time_limit": 1, "iterations": None, "workers": 1, "version": "", "key": ""}
        return Run(
            line="L", method=method, seed=0, objective=objective, operations=1, value=value, bound=bound,
            status="unknown" if value is None else "feasible", best_seconds=len(method), **limits,
        )  # fmt: skip

    return [
        Outcome(
            Case("L", scenario),
            {
                method: [run(method, value) for value in (seeds if isinstance(seeds, tuple) else [seeds])]
                for method, seeds in zip(values, line, strict=True)
            },
        )
        for line in zip(*values.values(), strict=True)
    ]


def verdict_on(lines):
    methods = list(lines[0].runs)
    return verdict(lines, methods, duels(lines, methods))


HIGH, LOW = [0.9 + n / 100 for n in range(8)], [0.8 + n / 200 for n in range(8)]


def test_the_verdict_follows_the_objective():
    assert verdict_on(outcomes(a=HIGH, b=LOW)) == "a beats b (significant)."
    assert verdict_on(outcomes("minimax", 0.5, a=HIGH, b=LOW)) == "b beats a (significant)."


def test_ties_and_tiny_samples_name_no_winner():
    assert "equally good" in verdict_on(outcomes(a=HIGH, b=HIGH))
    assert "Too few lines" in verdict_on(outcomes(a=HIGH[:5], b=LOW[:5]))
    assert "No significant" in verdict_on(outcomes(a=HIGH, b=HIGH[::-1]))


def test_more_methods_need_more_lines_for_a_verdict():
    assert verdict_on(outcomes(a=HIGH[:5], b=LOW[:5])).endswith("a verdict needs 6.")
    assert verdict_on(outcomes(a=HIGH[:6], b=LOW[:6], c=LOW[:6])).endswith("a verdict needs 7.")
    assert verdict_on(outcomes(a=HIGH[:7], b=LOW[:7], c=LOW[:7])) == "a beats b, c (significant)."


def test_a_disputed_verdict_gives_the_record():
    lines = outcomes(a=HIGH, b=[0.1, *(value - n / 1000 for n, value in enumerate(HIGH[1:], 1))])
    assert verdict_on(lines).endswith("tests disagree; a won 8 lines against b and lost 0.")


def test_seeds_are_not_counted_as_lines():
    lines = outcomes(a=[tuple(HIGH)], b=[tuple(LOW)])
    assert duels(lines, ["a", "b"])[0].tests.pairs == 1
    assert "Too few lines" in verdict_on(lines)


def test_a_missing_plan_loses_the_line_and_stays_out_of_the_tests():
    lines = outcomes(a=[*HIGH, None, None], b=[*LOW, 0.1, None])
    (duel,) = duels(lines, ["a", "b"])
    assert (duel.record, duel.tests.pairs) == ((8, 0, 1), 8)
    assert verdict_on(lines).startswith("Plans found: a 8/10, b 9/10.")
    summary = summary_tables(lines, ["a", "b"], [duel])[0]
    assert [row[1:5] for row in summary.rows] == [["8/10", "6.5%", "8", "0"], ["9/10", "26.2%", "1", "0"]]
    assert "not like for like" in summary.note
    assert "b 0/1. No two methods" in verdict_on(outcomes(a=[0.9], b=[None]))
    assert "nothing to test" in verdict_on(outcomes(a=[None], b=[None]))


def test_a_bound_that_a_plan_beats_is_reported_and_not_used():
    lines = outcomes(bound=0.85, a=[0.9], b=[0.8])
    assert lines[0].bound is None
    assert "contradicts" in warnings(lines)[0]


def test_the_profile_times_only_runs_that_reach_the_best_value():
    lines = outcomes(a=[0.9, 0.8, None], bbb=[0.9, 0.9, 0.7])
    assert time_ratios(lines) == {"a": [1, math.inf, math.inf], "bbb": [3, 1, 1]}
