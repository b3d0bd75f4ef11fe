"""Tables 1 to 8 of Kirkavak and Dincer (1993), in kind, from runs on generated lines."""

from collections.abc import Mapping, Sequence

from cpload.report.text import percent
from cpload.study.report.document import Table, figure, p_value
from cpload.study.report.summary import YARDSTICK, method_cells
from cpload.study.run.runs import PROVEN
from cpload.study.statistics.outcomes import Outcome, mean
from cpload.study.statistics.paired import LEVEL, Paired, paired_tests, rejects

Scores = Mapping[str, float | None]
"""One line's value under each column. IIS and BIS are the initial and best integer solutions of the
printed MILP, H1 to H4 the paper's rules, and BS its best strategy."""

TITLE = "The study of Kirkavak and Dincer, repeated"
METHODS = ("h1", "h2", "h3", "h4", "rules", "milp", "exact", "ga")
GROUPS = ("group1", "group2", "group3", "medium", "tooled", "large")
VALUE_TABLES = {f"group{n}": f"Table {n + 2}. Rules on control group {n}" for n in (1, 2, 3)}
VALUE_TABLES["medium"] = "Medium problems"
RULES = ("H1", "H2", "H3", "H4")
COLUMNS = ("LP", "IIS", "BIS", *RULES, "BS", "exact", "ga")
SIZES = (50, 100, 200, 500, 2000)  # operations at which a new row of the table by size begins

# The last rows of the paper's Tables 3 to 5, from LP to BS.
PUBLISHED = {
    "group1": (0.86, 0.83, 0.86, 0.81, 0.81, 0.80, 0.79, 0.82),
    "group2": (0.89, 0.65, 0.76, 0.68, 0.72, 0.74, 0.74, 0.80),
    "group3": (None, None, None, 0.77, 0.75, 0.76, 0.79, 0.81),
}
# Each table's lines, and the alternative that the paper sets against each of PAIRS.
PAIRS = [(one, other) for one in ("BS", "BIS", "IIS") for other in (*RULES, "BS") if one != other]
TESTS = {
    6: (("group1",), ">>>> >>>>> ##>>#"),
    7: (("group2",), ">>>> >#### #<<<<"),
    8: (("group1", "group2"), ">>>> >>>># ####<"),
}
OUR_PAIRS = [("exact", "BS"), ("exact", "BIS"), ("ga", "BS"), ("ga", "BIS"), ("exact", "ga")]
ALTERNATIVES = {">": "greater", "<": "less", "#": "two-sided"}


def paper_tables(groups: Mapping[str, Sequence[Outcome]]) -> list[Table]:
    """Every table that the groups at hand allow."""
    scores = {group: [_scores(line) for line in lines] for group, lines in groups.items()}
    tables = [_solutions(n, groups[f"group{n}"]) for n in (1, 2) if f"group{n}" in groups]
    tables += [_values(title, groups[group]) for group, title in VALUE_TABLES.items() if group in groups]
    for number, (members, _) in TESTS.items():
        if groups.keys() >= set(members):
            tables.append(_tests(number, [line for group in members for line in scores[group]]))
    if balanced := {group: scores[group] for group in VALUE_TABLES if group in groups}:
        tables += [_averages(balanced), _distances(balanced)]
    return [*tables, _by_size([line for lines in groups.values() for line in lines])]


def hypotheses(number: int, lines: Sequence[Scores]) -> list[tuple[str, Paired]]:
    """The paper's tests of Table 6, 7 or 8 with its own alternatives, then ours, two-sided."""
    signs = TESTS[number][1].replace(" ", "") + "#" * len(OUR_PAIRS)
    return [
        (f"{a} {sign.replace('#', '!=')} {b}", paired_tests(_both(lines, a, b), ALTERNATIVES[sign]))
        for (a, b), sign in zip(PAIRS + OUR_PAIRS, signs, strict=True)
    ]


def _both(lines: Sequence[Scores], one: str, other: str) -> list[tuple[float, float]]:
    pairs = ((line.get(one), line.get(other)) for line in lines)
    return [(first, second) for first, second in pairs if first is not None and second is not None]


def _scores(line: Outcome) -> Scores:
    values = {method: runs[0].value for method, runs in line.runs.items()}
    named = {"LP": line.lp_bound, "IIS": line.runs["milp"][0].first_value, "BIS": values["milp"]}
    return values | named | {"BS": values["rules"]} | {rule: values[rule.lower()] for rule in RULES}


def _solutions(number: int, lines: Sequence[Outcome]) -> Table:
    rows = []
    for line in lines:
        runs = [line.runs[method][0] for method in ("milp", "exact", "ga")]
        row = [line.case.name, figure(line.lp_bound, 4)]
        row += [figure(runs[0].first_value, 4), figure(runs[0].first_seconds, 2)]
        for run in runs:
            mark = "*" if run.status in PROVEN else " "
            row += [figure(run.value, 4) + mark, figure(run.best_seconds, 2)]
        rows.append(row)
    note = "IIS, BIS: the printed MILP's initial and best solution. s: seconds to find it. *: proven."
    header = ["Problem", "LP", "IIS", "s", "BIS ", "s", "exact ", "s", "ga ", "s"]
    return Table(f"Table {number}. Solutions of control group {number}", header, rows, note)


def _values(title: str, lines: Sequence[Outcome]) -> Table:
    scores = [_scores(line) for line in lines]
    rows = [
        [line.case.name, *(figure(score[column], 3) for column in COLUMNS)]
        for line, score in zip(lines, scores, strict=True)
    ]
    note = "H1 to H4: the rules. BS: the best of them. A dash is no plan, and is left out of the average."
    return Table(title, ["Problem", *COLUMNS], [*rows, ["Average", *_means(scores, 3)]], note)


def _means(lines: Sequence[Scores], decimals: int) -> list[str]:
    return [figure(mean(line[column] for line in lines), decimals) for column in COLUMNS]


def _tests(number: int, lines: Sequence[Scores]) -> Table:
    def decision(p: float | None) -> list[str]:
        return [p_value(p), "-" if p is None else "reject" if rejects(p) else "keep"]

    rows = []
    for name, test in hypotheses(number, lines):
        by_t = [figure(test.mean, 4), figure(test.t, 2), *decision(test.t_p)]
        by_rank = [f"{test.plus:g}", f"{test.minus:g}", *decision(test.rank_p)]
        rows.append([name, str(test.pairs), *by_t, *by_rank])
    subject = {6: "control group 1", 7: "control group 2", 8: "groups 1 and 2 pooled"}[number]
    note = (
        f"Paired t-test (N - 1 degrees of freedom), then Wilcoxon signed-rank test, each at {LEVEL:.0%} "
        "against the null hypothesis of equal means. A dash: the values do not vary enough for the test."
    )
    header = ["Alternative", "N", "Diff", "t", "p", "Null", "R+", "R-", "p", "Null"]
    return Table(f"Table {number}. Tests on {subject}", header, rows, note)


def _averages(groups: Mapping[str, Sequence[Scores]]) -> Table:
    rows = []
    for group, lines in groups.items():
        if group in PUBLISHED:
            rows.append([f"{group}, paper", *(figure(value, 2) for value in PUBLISHED[group]), "-", "-"])
        rows.append([f"{group}, here", *_means(lines, 3)])
    return Table("Averages beside the paper's", ["Lines", *COLUMNS], rows)


def _distances(groups: Mapping[str, Sequence[Scores]]) -> Table:
    """The relative figures in which the paper's text states its findings."""
    pairs = [("BIS", "IIS"), ("BS", "BIS"), ("BIS", "LP"), ("BS", "LP"), ("exact", "LP"), ("ga", "LP")]
    rows = []
    for group, lines in groups.items():
        row = [group]
        for pair in pairs:
            both = _both(lines, *pair)
            base = sum(second for _, second in both)
            row.append(percent(round(sum(first for first, _ in both) / base - 1, 12) if base else None))
        rows.append(row)
    note = "How far the first average is above the second, over the lines on which both have a value."
    return Table("Relative differences", ["Lines", *(f"{one}/{other}" for one, other in pairs)], rows, note)


def _by_size(lines: Sequence[Outcome]) -> Table:
    bands: dict[tuple[bool, int], list[Outcome]] = {}
    for line in lines:
        scenario = line.case.scenario
        band = sum(scenario.operation_count >= size for size in SIZES)
        bands.setdefault((bool(scenario.tools), band), []).append(line)
    header = ["Operations", "Method", "Plans", "Proofs", "Mean gap", "To best (s)", "Time (s)"]
    rows = []
    for (tooled, _), members in sorted(bands.items()):
        counts = sorted(line.case.scenario.operation_count for line in members)
        span = "-".join(dict.fromkeys((str(counts[0]), str(counts[-1]))))
        name = f"{span}, {'shared tools' if tooled else 'sequences'}"
        for method in ("rules", "milp", "exact", "ga"):
            rows.append([name if method == "rules" else "", *method_cells(members, method, header[1:])])
    note = f"Gaps are to {YARDSTICK}, over each method's own plans. Times are means."
    return Table("Exact or metaheuristic, by size of line", header, rows, note)
