"""The tables and the verdict of a comparison."""

from collections.abc import Sequence

from cpload.base.words import count
from cpload.report.text import number, percent
from cpload.study.report.document import Table, figure, p_value
from cpload.study.run.runs import PROVEN, Run
from cpload.study.statistics.outcomes import Duel, Outcome, mean, tally
from cpload.study.statistics.paired import LEVEL, fewest

YARDSTICK = "the tightest bound that any run proved"


def method_cells(outcomes: Sequence[Outcome], method: str, columns: Sequence[str]) -> list[str]:
    """A method's figures over some lines, under these headers."""
    sums = tally(outcomes, method)
    counts = {"Wins": sums.wins, "Ties": sums.ties, "Proofs": sums.proofs, "Failed": sums.failed}
    times = {"To best (s)": sums.best_seconds, "Time (s)": sums.seconds, "Total (s)": sums.total_seconds}
    cells = {"Method": method, "Plans": f"{sums.plans}/{sums.runs}", "Mean gap": percent(sums.mean_gap)}
    cells |= {column: str(amount) for column, amount in counts.items()}
    cells |= {column: figure(seconds, 2) for column, seconds in times.items()}
    if all(len(line.runs) == 1 for line in outcomes):  # there is nobody to beat
        cells["Wins"] = cells["Ties"] = "-"
    return [cells[column] for column in columns]


def line_table(line: Outcome) -> Table:
    """With several seeds, the figures are means over the runs that found a plan."""
    case, rows = line.case, []
    for method, runs in line.runs.items():
        first, best = mean(run.first_value for run in runs), mean(run.value for run in runs)
        figures = method_cells([line], method, ["Mean gap", "To best (s)", "Time (s)"])
        rows.append([method, _value(first), _value(best), *figures, _proofs(runs)])
    facts = [case.objective, f"LP bound {_value(line.lp_bound)}", f"best bound {_value(line.bound)}"]
    if case.best_known is not None:
        facts.append(f"best known {_value(case.best_known)}")
    header = ["Method", "First", "Best", "Gap", "To best (s)", "Time (s)", "Proven"]
    return Table(case.name, header, rows, lead=", ".join(facts))


def _value(value: float | None) -> str:
    return "-" if value is None else number(value)


def _proofs(runs: Sequence[Run]) -> str:
    statuses = [run.status for run in runs]
    words = {"infeasible": "infeasible", "unknown": "no plan", "failed": "failed"}
    if len(runs) == 1:
        return {"optimal": "yes", "feasible": "no", **words}[statuses[0]]
    others = [f"{statuses.count(status)} {word}" for status, word in words.items() if status in statuses]
    return ", ".join([f"{sum(status in PROVEN for status in statuses)}/{len(runs)}", *others])


def summary_tables(outcomes: Sequence[Outcome], methods: Sequence[str], duels: Sequence[Duel]) -> list[Table]:
    tables = [_overall(outcomes, methods)]
    if known := [line for line in outcomes if line.case.best_known is not None]:
        tables.append(_against_known(known, methods))
    if duels:
        tables.append(_pairs(duels))
    return tables


def _overall(outcomes: Sequence[Outcome], methods: Sequence[str]) -> Table:
    note = f"Gaps are to {YARDSTICK} on the line."
    if any(line.best is not None and line.bound is None for line in outcomes):
        note += " Where none did, they are to the best plan."
    if not all(line.even for line in outcomes):
        note += " Each mean covers that method's own plans only, so the means are not like for like."
    header = ["Method", "Plans", "Mean gap", "Wins", "Ties", "Proofs", "Failed", "To best (s)", "Total (s)"]
    rows = [method_cells(outcomes, method, header) for method in methods]
    return Table(f"Summary of {count(len(outcomes), 'line')}", header, rows, note)


def _against_known(outcomes: Sequence[Outcome], methods: Sequence[str]) -> Table:
    rows = []
    for method in methods:
        leads, gaps, runs = [], [], 0
        for line in outcomes:
            case, known = line.case, line.case.best_known or 0.0
            runs += len(line.runs[method])
            for value in (run.value for run in line.runs[method] if run.value is not None):
                leads.append(0 if abs(value - known) <= case.known_within else case.sign * (known - value))
                gaps.append(case.gap(value, known) if leads[-1] else 0.0)
        better, worse = sum(lead > 0 for lead in leads), sum(lead < 0 for lead in leads)
        counts = [str(amount) for amount in (better, worse, runs - len(leads))]
        rows.append([method, f"{len(leads) - worse}/{runs}", *counts, percent(mean(gaps))])
    header = ["Method", "As good or better", "Better", "Worse", "No plan", "Mean shortfall"]
    return Table("Against the best known", header, rows)


def _pairs(duels: Sequence[Duel]) -> Table:
    rows = [
        [
            f"{duel.one} - {duel.other}",
            "-".join(map(str, duel.record)),
            str(duel.tests.pairs),
            percent(duel.tests.mean),
            figure(duel.tests.t, 2),
            p_value(duel.tests.t_p),
            f"{duel.tests.plus:g}/{duel.tests.minus:g}",
            p_value(duel.tests.rank_p),
            duel.better or ("unclear" if duel.disputed else "-"),
        ]
        for duel in duels
    ]
    note = (
        "W-T-L: lines that the first method won, tied and lost; a plan beats no plan. N: lines on which both "
        "always found a plan, the pairs of the two-sided t-test (t, p) and Wilcoxon test (R+/R-, p). "
        f"Better: by both tests at {LEVEL:.0%}{', after Holm correction of each p' if duels[1:] else ''}."
    )
    header = ["Pair", "W-T-L", "N", "Gap diff", "t", "p", "R+/R-", "p", "Better"]
    return Table("Paired tests", header, rows, note)


def verdict(outcomes: Sequence[Outcome], methods: Sequence[str], duels: Sequence[Duel]) -> str:
    """One line that claims no more than the tests show."""
    sums = {method: tally(outcomes, method) for method in methods}
    if not duels:
        ((name, own),) = sums.items()
        return f"{name} found a plan in {own.plans} of {count(own.runs, 'run')}, and proved {own.proofs}."
    if not any(some.plans for some in sums.values()):
        return "No method found a plan, so there is nothing to test."
    finding = _finding(methods, duels)
    if all(line.even for line in outcomes):
        return finding + "."
    plans = ", ".join(f"{method} {some.plans}/{some.runs}" for method, some in sums.items())
    if not any(duel.tests.pairs for duel in duels):
        return f"Plans found: {plans}. {finding}."
    return f"Plans found: {plans}. Where both of a pair found plans: {finding[0].lower()}{finding[1:]}."


def _finding(methods: Sequence[str], duels: Sequence[Duel]) -> str:
    beaten: dict[str, list[str]] = {method: [] for method in methods}
    for duel in duels:
        if duel.better:
            beaten[duel.better].append(duel.other if duel.better == duel.one else duel.one)
    ranked = sorted(beaten.items(), key=lambda item: -len(item[1]))
    if claims := [f"{method} beats {', '.join(losers)}" for method, losers in ranked if losers]:
        return "; ".join(claims) + " (significant)"
    most = max(duel.tests.unequal for duel in duels)
    if not any(duel.tests.pairs for duel in duels):
        return "No two methods always found plans on the same line, so there is no test"
    if not most:
        return "The plans are equally good on every line"
    if most < (needed := fewest(len(duels))):
        return f"Too few lines to tell; the plans differ on {most}, and a verdict needs {needed}"
    if disputed := [duel for duel in duels if duel.disputed]:
        duel = max(disputed, key=lambda duel: abs(duel.record[0] - duel.record[2]))
        (lost, behind), (won, ahead) = sorted([(duel.record[2], duel.other), (duel.record[0], duel.one)])
        return f"The two tests disagree; {ahead} won {count(won, 'line')} against {behind} and lost {lost:,}"
    return "No significant difference between the methods"


def warnings(outcomes: Sequence[Outcome]) -> list[str]:
    """What a reader must know before trusting the tables."""
    found = [
        f"{line.case.name}: a plan contradicts what {run.method} claims to have proven. Please report this."
        for line in outcomes
        for run in line.every_run
        if line.refutes(run)
    ]
    if failed := [run for line in outcomes for run in line.every_run if run.status == "failed"]:
        found.append(
            f"{count(len(failed), 'run')} failed, which counts as no plan. The first, {failed[0].method} on "
            f"{failed[0].line}, {failed[0].error}. To run them again, add --retry-failed."
        )
    return found
