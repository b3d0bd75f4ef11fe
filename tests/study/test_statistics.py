import math
import os
import re
from pathlib import Path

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

# From Kirkavak and Dincer (1993): the t statistics of Tables 6 to 8, and whether each null hypothesis
# was rejected (R) or accepted (A), which is the same for both tests.
PUBLISHED = {
    6: ("2.24 2.61 2.53 2.85 3.13 3.44 4.42 4.79 2.90 1.28 1.21 3.11 3.66 0.47", "RRRRRRRRRAARRA"),
    7: ("4.83 3.43 2.39 2.44 2.62 1.66 0.15 0.11 -1.81 -1.55 -2.25 -3.07 -3.76 -7.08", "RRRRRAAAAARRRR"),
    8: ("4.29 3.48 3.12 3.28 4.05 3.34 1.87 2.12 0.02 -0.42 -1.10 -1.44 -1.52 -3.42", "RRRRRRRRAAAAAR"),
}
COLUMNS = ("LP", "IIS", "BIS", "H1", "H2", "H3", "H4", "BS")
LINES = {6: slice(16), 7: slice(16, 32), 8: slice(32)}


def papers_tests(table, misprint):
    text = Path(os.environ["CPLOAD_PAPER"]).read_text(encoding="utf-8")
    tables = re.search(r"^Table 3$(.*?)^Table 5$", text, re.S | re.M)[1]
    cells = [row.split("\t") for row in tables.splitlines() if re.match(r"M\d\dN", row)]
    without_integer_solutions = COLUMNS[:1] + COLUMNS[3:]
    rows = {
        name: dict(zip(COLUMNS if len(row) == len(COLUMNS) else without_integer_solutions, row, strict=True))
        for name, *row in cells
    }
    rows["M02N16O10"]["H2"] = misprint
    lines = [{key: float(cell) for key, cell in row.items()} for row in rows.values()]
    return [test for _, test in hypotheses(table, lines[LINES[table]])[:14]]


@pytest.mark.skipif("CPLOAD_PAPER" not in os.environ, reason="set CPLOAD_PAPER to the text of the paper")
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


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_small_samples_agree_with_scipys_wilcoxon(alternative):
    differences = [3, -1, 1, 4, 4, -2, 7, 5]
    expected = stats.wilcoxon(differences, alternative=alternative, method=stats.PermutationMethod()).pvalue
    assert paired_tests([(d, 0) for d in differences], alternative).rank_p == pytest.approx(expected)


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
