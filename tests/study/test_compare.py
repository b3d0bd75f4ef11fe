import csv
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from click.testing import CliRunner

from cpload import read_scenario, solve
from cpload.cli.root import cli
from cpload.study.run import cases, dispatch, pool, worker

CHAIN = "4\n5\n5\n5\n5\n1,2\n2,3\n3,4\n-1,-1\n"


@pytest.fixture(autouse=True)
def lines(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CliRunner().invoke(cli, ["generate", "--count", "2", "--out", "lines"])
    return sorted(Path("lines").iterdir())


def compare(arguments="lines --methods h1,h2", *more):
    return CliRunner().invoke(cli, ["compare", *more, *arguments.split(), "--out", "runs.csv"])


def rows():
    with open("runs.csv", newline="") as file:
        return list(csv.DictReader(file))


def test_every_run_is_a_row_with_the_value_that_solve_gives(lines):
    result = compare("lines --methods h1,rules --seeds 2 --objective range --out report.html --out report.md")
    assert result.exit_code == 0
    assert len({(row["line"], row["method"], row["seed"]) for row in rows()}) == len(rows()) == 8
    for row in rows():
        expected = solve(read_scenario(row["line"]), method=row["method"], objective="range")
        assert float(row["value"]) == expected.value
        assert float(row["first_seconds"]) <= float(row["best_seconds"]) <= float(row["seconds"])
    assert all(str(text) in result.stdout for text in (*lines, "LP bound", "Paired tests", "Verdict:"))
    assert Path("report.html").read_text().count("<svg") == 4
    assert "| h1 - rules |" in Path("report.md").read_text()


def test_resuming_repeats_nothing_and_reports_the_same():
    first, written = compare(), Path("runs.csv").read_bytes()
    again = compare()
    assert (again.stdout, Path("runs.csv").read_bytes()) == (first.stdout, written)
    assert "4 of 4 runs found" in again.stderr
    compare("lines --methods h1,h2,h3")
    assert [row["method"] for row in rows()[4:]] == ["h3", "h3"]


@pytest.mark.parametrize("change", ["--time-limit 9", "--iterations 5", "--objective minimax", "--slots 99"])
def test_other_settings_reuse_no_row(change):
    compare("lines --methods h1")
    compare(f"lines --methods h1 {change}")
    assert len({row["key"] for row in rows()}) == 4


def test_a_changed_file_or_version_reuses_no_row(lines, monkeypatch):
    compare()
    lines[0].write_text(lines[0].read_text().replace("period = 9600", "period = 9700"))
    compare()
    assert [row["line"] for row in rows()[4:]] == [str(lines[0])] * 2
    monkeypatch.setattr(cases, "code_version", lambda: "another")
    compare()
    assert len(rows()) == 10


def test_a_row_that_was_cut_off_is_run_again():
    compare()
    Path("runs.csv").write_bytes(Path("runs.csv").read_bytes()[:-60])
    assert "3 of 4 runs found" in compare().stderr
    assert "4 of 4 runs found" in compare().stderr


def break_h2(patch, fault):
    """Make each worker run this code in place of a run of h2."""

    def begin(lifeline):
        solve = worker.answer

        def faulty(scenario, sizing, settings):
            if scenario.name and settings.method == "h2":
                exec(fault, {"os": os, "re": re, "time": time})
            return solve(scenario, sizing, settings)

        worker.answer = faulty
        worker.begin(lifeline)

    patch.setattr(worker, "begin", begin)


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        ("os._exit(9)", "crashed: exit status 9"),
        ("os.kill(os.getpid(), 9)", "crashed: ended by signal 9"),
        ("1 / 0", "ZeroDivisionError"),
        ("time.sleep(60)", "hung"),
        ("re.match('(a+)+b', 'a' * 99)", "hung"),  # which never lets another thread run
    ],
)
def test_a_crash_or_a_hang_is_a_failed_row_and_the_study_goes_on(fault, error, monkeypatch):
    command = "lines --methods h2,h1 --time-limit 0.5"
    with monkeypatch.context() as patch:
        break_h2(patch, fault)
        patch.setattr(pool, "GRACE_SECONDS", 1.0)
        result = compare(command)
    assert result.exit_code == 0
    assert "2 runs failed" in result.stdout
    assert [(row["method"], error in row["error"]) for row in rows() if row["status"] == "failed"] == [
        ("h2", True)
    ] * 2
    assert "2 runs failed" in compare(command).stdout
    assert "failed" not in compare(command, "--retry-failed").stdout
    assert len(rows()) == 6


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_ctrl_c_keeps_the_finished_runs():
    program = [sys.executable, "-m", "cpload", "compare", "lines", "--methods", "h1,h2", "--seeds", "2000"]
    with subprocess.Popen([*program, "--out", "runs.csv"], stderr=subprocess.PIPE, text=True) as study:
        while study.poll() is None and not (Path("runs.csv").exists() and rows()):
            time.sleep(0.02)
        study.send_signal(signal.SIGINT)
        assert "The same command goes on from here" in study.communicate(timeout=60)[1]
    assert study.returncode == 130
    assert 0 < len(rows()) < 8000
    assert all(row["value"] and row["key"] for row in rows())


@pytest.mark.parametrize(
    ("options", "at_once"), [("", 8), ("--workers 3", 2), ("--jobs 99", 8), ("--jobs 3", 3)]
)
def test_the_cores_are_not_oversubscribed(options, at_once, monkeypatch):
    asked = []
    monkeypatch.setattr(dispatch, "usable_cores", lambda: 8)
    monkeypatch.setattr(
        dispatch, "run_locally", lambda jobs, most: (asked.append(most) or job.failed("") for job in jobs)
    )
    assert compare(f"lines --methods h1 {options}").exit_code == 3
    assert set(asked) == {at_once}


def test_a_table_gives_the_files_their_stations_and_best_known_values():
    Path("set").mkdir()
    Path("set/chain.IN2").write_text(CHAIN)
    Path("set/known.csv").write_text(
        "file,stations,best_known\nchain.IN2,2,10\nchain.IN2,4,4\nchain.IN2,1,21\n"
    )
    result = compare("--best-known set/known.csv --methods rules")
    assert {row["line"]: row["value"] for row in rows()} == {
        "chain.IN2 m=2": "10.0",
        "chain.IN2 m=4": "5.0",
        "chain.IN2 m=1": "20.0",
    }
    against = result.stdout.partition("Against the best known")[2].splitlines()[2]
    assert against.split() == ["rules", "2/3", "1", "1", "0", "6.67%"]


def test_a_table_of_cycle_times_asks_for_the_fewest_stations():
    Path("chain.IN2").write_text(CHAIN)
    Path("known.csv").write_text(
        "file;cycle time;best known\nchain.IN2;10;2\nchain.IN2;9;4\nabsent.IN2;9;4\n"
    )
    assert compare("chain.IN2 --best-known known.csv --methods rules").exit_code == 0
    assert {(row["line"], row["objective"], float(row["value"])) for row in rows()} == {
        ("chain.IN2 c=10", "stations", 2),
        ("chain.IN2 c=9", "stations", 4),
    }


def test_sizing_unequal_stations_is_refused_before_the_first_run():
    CliRunner().invoke(cli, ["generate", "--unequal", "--out", "unequal.toml"])
    Path("known.csv").write_text("file,cycle_time\nunequal.toml,9600\n")
    assert "identical stations" in compare("--best-known known.csv --methods rules").stderr
    assert not Path("runs.csv").exists()


def test_names_stay_text(lines):
    shutil.copy(lines[0], "=1+<b>[red].toml")
    assert "=1+<b>[red].toml" in compare("=1+<b>[red].toml --methods h1 --out report.html").stdout
    assert rows()[0]["line"].startswith("'=")
    assert "=1+&lt;b&gt;[red]" in Path("report.html").read_text()
    assert "1 of 1 run found" in compare("=1+<b>[red].toml --methods h1").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("lines --methods h1,exakt", "Did you mean 'exact'"),
        ("lines --methods h1,h1", "twice"),
        ("lines missing.toml --methods h1", "no such file"),
        ("--methods h1", "no line"),
        ("lines --methods h1 --time-limit -1", "time limit"),
        ("lines --methods h1 --out report.pdf", "'.pdf'"),
        ("lines --methods h1 --out nowhere/report.html", "folder does not exist"),
        ("--methods h1 --best-known bad.csv", "bad.csv: row 2: stations is 'two'"),
    ],
)
def test_bad_input_is_refused_before_the_first_run(arguments, message):
    Path("bad.csv").write_text("file,stations\nchain.IN2,two\n")
    result = compare(arguments)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not Path("runs.csv").exists()


def test_a_foreign_table_is_never_written_to():
    Path("runs.csv").write_text("part,operation\n")
    assert "not a table of runs" in compare().stderr
    assert Path("runs.csv").read_text() == "part,operation\n"


def test_the_study_prints_the_papers_tables_and_resumes():
    command = ["study", "--groups", "group1", "--time-limit", "0.05", "--out", "runs.csv"]
    result = CliRunner().invoke(cli, command)
    assert result.exit_code == 0
    assert all(
        text in result.stdout for text in ("Table 1.", "Table 3.", "Table 6.", "group1, paper", "by size")
    )
    assert len(rows()) == 16 * 8
    assert not any(row["error"] for row in rows())
    assert CliRunner().invoke(cli, command).stdout == result.stdout
    assert len(rows()) == 16 * 8


@pytest.mark.parametrize("named", ["lines", "--best-known known.csv"])
@pytest.mark.parametrize("link", ["report.md", "report.html"])
def test_an_output_that_leads_to_a_scenario_is_refused_before_any_run(lines, named, link):
    Path("known.csv").write_text(f"file,best_known\n{lines[0]},1\n")
    before = lines[0].read_bytes()
    Path(link).symlink_to(lines[0])
    result = compare(f"{named} --methods h1 --out {link}")
    assert result.exit_code == 2 and "never overwritten" in result.stderr
    assert lines[0].read_bytes() == before and not Path("runs.csv").exists()
