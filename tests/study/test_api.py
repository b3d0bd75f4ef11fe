"""Generating and comparing from Python."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import cpload
from cpload import InputError, Recipe, compare, generate, preset, repeat_study
from cpload.cli.root import cli

LINES = [generate(Recipe(seed=seed)).scenario for seed in range(3)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_generate_gives_the_commands_line_however_the_values_are_written():
    options = "--operations 3-5 --tools 9 --tightness 0.7 --seed 4 --out line.toml"
    CliRunner().invoke(cli, ["generate", *options.split()])
    made = generate(Recipe(operations=[3.0, "5"], tools=9.0, tightness="0.7", seed="4"))
    assert (made.scenario, made.hidden) == (cpload.read_scenario("line.toml"), None)


def test_the_results_are_data_and_nothing_is_printed(capfd):
    steps = []
    comparison = compare(LINES, ["h1", "rules"], seeds=2, progress=steps.append)
    assert capfd.readouterr() == ("", "")
    names = ["M04N06O10", "M04N06O10 #2", "M04N06O10 #3"]
    assert [(run.line, run.seed, run.method, run.value) for run in comparison.runs] == [
        (name, seed, method, cpload.solve(line, method=method).value)
        for name, line in zip(names, LINES, strict=True)
        for seed in (0, 1)
        for method in ("h1", "rules")
    ]
    (pair,) = comparison.pairs
    assert (pair.one, pair.other, pair.record[0], pair.better) == ("h1", "rules", 0, None)
    assert (comparison.methods["rules"].runs, comparison.methods["rules"].wins) == (6, pair.record[2])
    assert [(step.done, step.total) for step in steps] == [(done, 12) for done in range(13)]
    assert not comparison.interrupted


def test_the_command_resumes_from_the_written_runs_and_writes_the_same_reports():
    cpload.write_scenario(LINES[0], "a.toml")
    comparison = compare(Path("a.toml"), ["h1", "h2"], time_limit=3, reading={"slots": 99})
    for name in ("runs.csv", "runs.csv", "ours.md", "ours.html"):
        comparison.write(Path(name))
    options = "a.toml --methods h1,h2 --time-limit 3 --slots 99 --out runs.csv --out its.md --out its.html"
    assert "2 of 2 runs found" in CliRunner().invoke(cli, ["compare", *options.split()]).stderr
    assert len(Path("runs.csv").read_text().splitlines()) == 3
    assert all(
        Path(f"ours.{kind}").read_bytes() == Path(f"its.{kind}").read_bytes() for kind in ("md", "html")
    )


def test_ctrl_c_returns_the_finished_runs_and_the_journal_goes_on():
    def interrupt(step):
        if step.run:
            raise KeyboardInterrupt

    lines = {"first": LINES[0], "second": LINES[1]}
    cut = compare(lines, ["h1", "h2"], journal="runs.csv", progress=interrupt)
    assert (cut.interrupted, len(cut.runs), cut.verdict, cut.methods["h1"].runs) == (True, 1, "", 0)
    cut.write("report.html")
    assert "Interrupted" in Path("report.html").read_text()
    whole = compare(lines, ["h1", "h2"], journal="runs.csv")
    assert cut.runs[0] in whole.runs
    assert [run.line for run in whole.runs] == ["first", "first", "second", "second"]


def test_the_documented_script_runs_without_a_main_guard():
    page = (Path(__file__).parents[2] / "docs/comparing.md").read_text(encoding="utf-8")
    Path("script.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1])
    ended = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stderr, ended.stdout.count("rules beats h1")) == (0, "", 1)
    assert "<svg" in Path("report.html").read_text()


def test_the_study_writes_the_papers_tables():
    study = repeat_study(["medium"], time_limit=0.02)
    study.write("study.md")
    assert (len(study.runs), study.warnings) == (10 * 8, ())
    assert "### Medium problems" in Path("study.md").read_text()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Recipe(operations=5), "not a range"),
        (lambda: Recipe(machines=None), "not a number"),
        (lambda: Recipe(fill="full"), "not a number"),
        (lambda: generate(preset("medium")), "not a recipe"),
        (lambda: preset("mediun"), "Did you mean 'medium'"),
        (lambda: preset("medium", seed="x"), "not a number"),
        (lambda: compare([], ["h1"]), "no line"),
        (lambda: compare([Recipe()], ["h1"]), "not a line"),
        (lambda: compare(LINES, "h1"), "not a list"),
        (lambda: compare(LINES, []), "no method"),
        (lambda: compare(LINES, ["h1"], seeds=0), "seeds is 0"),
        (lambda: compare(LINES, ["h1"], jobs=0), "jobs is 0"),
        (lambda: compare(LINES, ["h1"], objective="best"), "objective"),
        (lambda: compare(LINES, ["h1"], journal="runs.md"), "'.md'"),
        (lambda: repeat_study(["group4"]), "unknown group"),
        (lambda: repeat_study(seeds=2), "its own seeds"),
    ],
)
def test_bad_input_is_an_input_error(call, message):
    with pytest.raises(InputError, match=message):
        call()
