"""The planning commands and their bundled examples."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from cpload.cli.root import cli


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    options = ("--workers", "1", "--method", "exact", "--time-limit", "60")
    return CliRunner().invoke(cli, [*arguments, *options], catch_exceptions=False)


@pytest.mark.parametrize("command", ["solve", "explain"])
def test_an_infeasible_line_gets_its_conflict_and_repair(command):
    done = run(command, "example:explain", "--out", "r.json")
    assert done.exit_code == 1 and "1 more slot on 'M3'" in done.stdout and "'cut-seat'" in done.stdout
    content = json.loads(Path("r.json").read_text())
    assert [row["operation"] for row in content["conflict"]["operations"]] == ["hone", "cut-seat", "gauge"]
    assert content["assignment"] == [] and len(content["repairs"][0]["assignment"]) == 9


def test_explain_says_when_there_is_nothing_to_explain():
    done = run("explain", "example:together")
    assert done.exit_code == 0 and "nothing to explain" in done.stdout


def test_names_stay_text():
    text = CliRunner().invoke(cli, ["example", "explain"]).stdout
    Path("line.toml").write_text(text.replace("M3", "[/x]\\u001b"))
    assert "[/x]" in (shown := run("explain", "line.toml").stdout) and "\x1b" not in shown


def test_size_takes_the_cycle_time_of_an_alb_file():
    Path("a.alb").write_text(
        "<number of tasks>\n3\n<cycle time>\n10\n<task times>\n1 6\n2 6\n3 4\n"
        "<precedence relations>\n1,2\n<end>\n"
    )
    assert json.loads(run("size", "a.alb", "--json").stdout)["value"] == 2
    assert json.loads(run("size", "a.alb", "--json", "--period", "16").stdout)["value"] == 1


def test_the_size_example_writes_every_output():
    done = run("size", "example:size", "--out", "r.html", "--out", "r.xlsx", "--out", "r.csv")
    assert done.exit_code == 0 and "no plan needs fewer stations" in done.stdout
    assert CliRunner().invoke(cli, ["check", "example:size", "r.csv", "--stations", "5"]).exit_code == 0


def test_group_shows_each_row_and_saves_the_pooled_line():
    done = run(
        "group", "example:group", "--out", "r.json", "--out", "r.html", "--out-scenario", "pooled.toml"
    )
    assert done.exit_code == 0 and done.stdout.count("proven best") == 5 and "Recommended" in done.stdout
    content = json.loads(Path("r.json").read_text())
    assert content["recommended"]["split"] == [4, 2] and content["options"][0]["status"] == "infeasible"
    assert CliRunner().invoke(cli, ["check", "pooled.toml", "r.json"]).exit_code == 0


def test_the_replan_example_keeps_to_its_moves():
    run("solve", "example:small", "--out", "old.json")
    moves = json.loads(
        run("solve", "example:replan", "--start", "old.json", "--max-moves", "2", "--json").stdout
    )["moves"]
    assert [move["operation"] for move in moves if move["old"] is None] == ["polish"] and len(moves) <= 3


def test_the_page_and_the_workbook_hold_the_answer():
    run("explain", "example:explain", "--out", "why.html")
    assert "1 more slot on" in (page := Path("why.html").read_text()) and "cut-seat" in page
    run("group", "example:group", "--out", "pools.html", "--out", "pools.xlsx")
    cells = {cell for row in load_workbook("pools.xlsx", data_only=True)["Summary"].values for cell in row}
    for text in ("3+1+2", "It is proven that no plan on 2 stations is better under maximin."):
        assert text in cells and text in Path("pools.html").read_text()


def test_a_proof_under_a_limit_on_moves_says_so_and_names_the_gone_machine():
    run("solve", "example:small", "--out", "old.json")
    shorter = ("--stations", "2", "--slots", "40", "--start", "old.json", "--max-moves", "1")
    shown = run("solve", "example:small", *shorter).stdout
    assert "no plan with at most 1 move meets" in shown and "was on 'M3', which is gone" in shown


def test_check_says_why_a_sized_plan_does_not_fit_the_file():
    run("size", "example:size", "--out", "r.csv")
    assert "The plan names 5 stations" in CliRunner().invoke(cli, ["check", "example:size", "r.csv"]).stdout


def test_likely_slips_get_a_warning():
    assert not run("solve", "example:together", "--gap", "1", "--out", "other.json").stderr.count("Warning")
    done = run("solve", "example:small", "--start", "other.json", "--gap", "5", "--max-utilization", "95")
    assert done.exit_code == 0
    assert all(text in done.stderr for text in ("right plan?", "means 500%", "means 9,500%"))


def test_a_plan_workbook_is_not_taken_for_a_routing():
    run("solve", "example:small", "--out", "plan.xlsx")
    done = run("solve", "plan.xlsx")
    assert done.exit_code == 2 and "this is a plan" in done.stderr


def test_a_plain_cause_is_given_once():
    assert run("solve", "example:small", "--max-utilization", "0.5").stdout.count("too much work") == 1
    assert "the largest magazine has 1" in " ".join(
        run("group", "example:group", "--slots", "1").stdout.split()
    )


def test_a_recommendation_says_when_fewer_stations_are_still_open(interrupt):
    assert "Not all rows" not in run("group", "example:group").stdout
    interrupt(4)
    done = run("group", "example:group")
    assert done.exit_code == 130 and "Not all rows with fewer stations are settled" in done.stdout
