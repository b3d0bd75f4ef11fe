"""Solve, check and example, run in this process."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

import cpload.solving.solver
from cpload import Progress, read_scenario
from cpload.cli.example import bundled, locate
from cpload.cli.root import NAMES, cli

QUICK = ("--method", "rules", "--workers", "1")
LINE = """
format = 1
period = 10
stations = [{ name = "M1", slots = 2 }, { name = "M2", slots = 2 }]
[[parts]]
name = "P"
operations = [{ name = "a", time = 4, slots = 2 }, { name = "b", time = 5, slots = 1 }]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.toml").write_text(LINE)


def run(*arguments):
    return CliRunner().invoke(cli, arguments, catch_exceptions=False)


@pytest.mark.parametrize("name", NAMES)
def test_every_command_is_listed_and_has_help(name):
    assert f"  {name} " in run("--help").stdout
    assert run(name, "--help").stdout.startswith(f"Usage: cpload {name}")


def test_json_is_alone_on_stdout_and_equals_the_file():
    done = run(
        "solve", "line.toml", *QUICK, "--objective", "minimax", "--json", "--out", "r.json", "--out", "r.html"
    )
    result = json.loads(done.stdout)
    assert (done.exit_code, result["objective"], result["value"]) == (0, "minimax", 0.5)
    assert json.loads(Path("r.json").read_text()) == result
    assert done.stderr.splitlines() == ["Wrote r.json", "Wrote r.html"]


def test_options_reach_the_solver(monkeypatch):
    seen, solve = {}, cpload.solving.solver.solve
    monkeypatch.setattr(
        cpload.solving.solver,
        "solve",
        lambda line, **given: seen.update(given, line=line) or solve(line, **given),
    )
    line = ["--stations", "3", "--slots", "5", "--period", "20.5", "--max-utilization", "0.9"]
    run(
        "solve",
        "line.toml",
        *QUICK,
        *line,
        "--time-limit",
        "2",
        "--gap",
        "0.1",
        "--iterations",
        "7",
        "--seed",
        "3",
    )
    assert [seen[key] for key in ("time_limit", "gap", "iterations", "seed", "workers")] == [2, 0.1, 7, 3, 1]
    assert [station.slots for station in seen["line"].stations] == [5, 5, 5]
    assert (seen["line"].period, float(seen["line"].limit)) == (20.5, 0.9)


@pytest.mark.parametrize(
    ("options", "status", "code"),
    [
        (("--slots", "1", "--method", "exact", "--workers", "1"), "infeasible", 1),
        (("--time-limit", "0", *QUICK), "unknown", 3),
    ],
)
def test_without_a_plan_there_is_still_json_but_no_table(options, status, code):
    Path("old.csv").write_text("kept")
    done = run("solve", "line.toml", *options, "--json", "--out", "old.csv")
    assert (done.exit_code, json.loads(done.stdout)["status"]) == (code, status)
    assert Path("old.csv").read_text() == "kept" and "Did not write old.csv" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.toml"], "missing.toml: no such file"),
        (["example:machinin"], "Did you mean 'machining'?"),
        (["line.toml", "--out", "nowhere/r.json"], "folder does not exist"),
        (["line.toml", "--out", "r.pdf"], ".json, .html, .xlsx, .csv"),
        (["line.toml", "--start", "plan.csv", "--out", "./plan.csv"], "never overwritten"),
        (["plan.csv", "--out", "plan.csv"], "never overwritten"),
        (["line.toml", "--time-limit", "nan"], "time limit"),
        (["line.toml", "--method", "magic"], "unknown method"),
    ],
)
def test_bad_input_is_refused_before_the_solve(arguments, message, monkeypatch):
    monkeypatch.setattr(cpload.solving.solver, "solve", lambda *_, **__: pytest.fail("it was solved"))
    Path("plan.csv").write_text("kept")
    done = run("solve", *arguments, "--json")
    assert (done.exit_code, done.stdout) == (2, "") and message in done.stderr
    assert Path("plan.csv").read_text() == "kept"


def test_one_failed_output_costs_nothing_else(monkeypatch):
    solve = cpload.solving.solver.solve

    def lose_the_folder(line, progress, **settings):
        Path("gone").rmdir()
        progress(Progress(0, None, None, None, "setup", "Compiling."))
        return solve(line, **settings)

    Path("gone").mkdir()
    monkeypatch.setattr(cpload.solving.solver, "solve", lose_the_folder)
    done = run("solve", "line.toml", *QUICK, "--out", "gone/r.json", "--out", "r.csv")
    assert done.exit_code == 2 and "Routes" in done.stdout and Path("r.csv").exists()
    assert done.stderr.startswith("Compiling.\nError: gone/r.json")


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_written_plan_checks_and_restarts(name):
    value = json.loads(run("solve", "example:small", *QUICK, "--json", "--out", name).stdout)["value"]
    checked = run("check", "example:small", name, "--json")
    assert (checked.exit_code, json.loads(checked.stdout)["value"]) == (0, value)
    again = run("solve", "example:small", *QUICK, "--start", name, "--max-moves", "0")
    assert again.exit_code == 0 and "0 moves" in again.stdout
    assert "at most 0 operations" in " ".join(again.stdout.split())


def test_check_names_the_rule_that_an_edit_broke():
    run("solve", "line.toml", *QUICK, "--out", "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    book["Assignment"]["C2"], book["Assignment"]["C3"] = "M2", "M1"
    book.save("plan.xlsx")
    done = run("check", "line.toml", "plan.xlsx")
    assert done.exit_code == 1 and "NOT VALID" in done.stdout and "'b' on 'M1' is upstream" in done.stdout
    result = json.loads(run("check", "line.toml", "plan.xlsx", "--json").stdout)
    assert not result["valid"] and [broken["rule"] for broken in result["violations"]] == ["precedence"]


def test_check_prints_a_hand_made_plan():
    with open("plan.csv", "w", newline="") as file:
        csv.writer(file).writerows([("part", "operation", "station"), ("P", "a", "M1"), ("P", "b", "M2")])
    assert run("check", "line.toml", "plan.csv", "--out", "plan.html").exit_code == 0
    assert "Set-up sheet: M2" in Path("plan.html").read_text()


def test_check_of_a_scenario_alone():
    done = run("check", "line.toml")
    assert done.exit_code == 0 and "VALID" in done.stdout and "45.00%" in done.stdout
    assert json.loads(run("check", "line.toml", "--json").stdout)["total_work"] == 9
    Path("line.toml").write_text(LINE.replace("time = 4", "tme = 4"))
    done = run("check", "line.toml")
    assert done.exit_code == 2 and "line.toml" in done.stderr and "'tme'" in done.stderr


@pytest.mark.parametrize("name", bundled())
def test_examples_are_listed_printed_and_readable(name):
    assert f"\n{name} " in "\n" + run("example").stdout
    text = run("example", name).stdout
    assert text.startswith("# ") and "invented" in text.lower()
    Path("copy.toml").write_text(text, encoding="utf-8")
    assert read_scenario("copy.toml").parts == read_scenario(bundled()[name]).parts


@pytest.mark.parametrize("name", ["small", "machining", "large"])
def test_examples_have_plans(name):
    assert run("solve", f"example:{name}", *QUICK).exit_code == 0


def test_a_file_for_a_command_gets_a_hint():
    done = run("line.toml")
    assert done.exit_code == 2 and "cpload solve line.toml" in done.stderr


ROUTING = "Task,Time (min),Station\ncut,2,S1\nbend,1,S1\nweld,1,S1\npaint,2,S2\n"


def test_a_station_column_is_the_start_plan():
    Path("r.csv").write_text(ROUTING)
    result = json.loads(run("solve", "r.csv", "--json", "--max-moves", "1").stdout)
    assert (result["before"]["measures"]["minimax"], result["measures"]["minimax"]) == (4, 3)
    assert [move["operation"] for move in result["moves"]] == ["weld"]
    assert "Before and after" in run("solve", "r.csv").stdout
    assert "moves" not in json.loads(run("solve", "r.csv", "--json", "--start", "none").stdout)
    assert json.loads(run("check", "r.csv", "r.csv", "--json").stdout)["values"]["minimax"] == 4
    assert run("group", "r.csv").exit_code == 0


@pytest.mark.parametrize(
    "option", [("--takt", "4"), ("--takt", "4:00"), ("--period", "0:04:00"), ("--takt", "240 s")]
)
def test_a_takt_or_a_period_may_be_a_clock_time(option):
    Path("r.csv").write_text(ROUTING)
    result = json.loads(run("solve", "r.csv", "--json", *option).stdout)
    assert (result["objective"], result["value"]) == ("minimax" if option[0] == "--takt" else "maximin", 0.75)


def test_a_takt_is_for_each_piece_of_every_part():
    line = read_scenario(locate("example:small"), takt="1:30")
    assert line.period == 90 * sum(part.volume for part in line.parts)


@pytest.mark.parametrize("option", [("--takt", "3", "--period", "3"), ("--takt", "1:75"), ("--takt", "0:00")])
def test_a_bad_takt_is_refused(option):
    done = run("solve", "example:small", *option)
    assert done.exit_code == 2 and "--takt" in done.stderr


def test_an_alb_file_is_drawn_against_its_cycle_time():
    Path("a.alb").write_text(
        "<number of tasks>\n2\n<cycle time>\n7\n<task times>\n1 6\n2 4\n<precedence relations>\n"
    )
    assert "takt 7" in run("solve", "a.alb", "--stations", "2", "--out", "a.html").stdout
    assert "Takt: 7" in Path("a.html").read_text()
