import json
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from click.testing import CliRunner
from tiny import measure, random_start, tiny_line, valid_plans

from cpload import (
    InputError,
    Operation,
    Part,
    Scenario,
    Station,
    check,
    read_plan,
    read_scenario,
    solve,
    tradeoff,
)
from cpload.cli.example import bundled
from cpload.cli.root import cli
from cpload.planning import tradeoffs
from cpload.solving.solver import pursue_objective


@pytest.mark.parametrize("against", ["visits", "tools", "moves"])
def test_the_front_is_exact_on_tiny_lines(against):
    longer = 0
    for seed in range(70):
        line = tiny_line(seed, "minimax", most_operations=6)
        start = random_start(line, seed) if against == "moves" or seed % 4 == 0 else None
        answer = tradeoff(line, against=against, start=start, workers=1, time_limit=600)
        points = {(plan.value, measure(line, plan, against, start)) for plan in valid_plans(line)}
        best = sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))
        plans = [check(line, result.assignment) for result in answer.front]
        assert all(plan.valid for plan in plans)
        assert [(plan.value, measure(line, plan, against, start)) for plan in plans] == best, seed
        assert [result.measures[against] for result in answer.front] == [count for _, count in best]
        assert [result.status for result in answer.front] == ["optimal", *["feasible"] * 9][: len(best)]
        assert (answer.result.status, answer.complete) == (
            ("optimal", True) if best else ("infeasible", False)
        )
        longer += len(best) > 1
    assert longer > 10


def test_a_level_plan_that_was_cut_short_gets_the_time_that_is_left(monkeypatch):
    def hasty(job, yields):
        settings, job.settings = job.settings, replace(job.settings, method="rules")
        rough.append(pursue_objective(job, yields))
        job.settings = settings
        return rough[0]

    rough, line = [], read_scenario(bundled()["plant"])
    monkeypatch.setattr(tradeoffs, "pursue_objective", hasty)
    answer = tradeoff(line, against="tools", workers=1, time_limit=600)
    assert rough[0].value > answer.result.value == solve(line, then=[], time_limit=600).value
    assert (answer.result.status, answer.result.gap, answer.complete) == ("optimal", 0, True)


def test_a_larger_line_gets_a_spread_of_plans_and_no_false_claim():
    rng = Random(2)
    parts = [Part(f"P{p}", [Operation(str(j), rng.randint(1, 400)) for j in range(14)]) for p in range(12)]
    answer = tradeoff(
        Scenario([Station(f"M{k}") for k in range(8)], parts), iterations=2, workers=1, time_limit=600
    )
    visits = [result.plan.visits for result in answer.front]
    assert len(visits) >= 5 and visits == sorted(set(visits), reverse=True) and visits[-1] == 12
    assert not answer.complete


@pytest.mark.parametrize("options", [{"against": "range"}, {"against": "moves"}, {"then": "tools"}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        tradeoff(tiny_line(1), **options)


def test_the_command_shows_the_front_and_writes_every_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arguments = ["tradeoff", "example:together", "--out", "f.json", "--out", "f.html", "--out-each", "p.csv"]
    done = CliRunner().invoke(cli, arguments, catch_exceptions=False)
    front = json.loads(Path("f.json").read_text())["front"]
    assert done.exit_code == 0 and len(front) > 1 and "What balance costs" in done.stdout
    assert "The plans of the front" in Path("f.html").read_text()
    for number, plan in enumerate(front, 1):
        assert read_plan(f"p-{number}.csv") == {
            (r["part"], r["operation"]): r["station"] for r in plan["assignment"]
        }
