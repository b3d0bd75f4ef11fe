"""--unordered reaches every command that reads a line."""

import json

from click.testing import CliRunner

from cpload import read_scenario
from cpload.cli import compare
from cpload.cli.root import cli

JOBS = "job,time\na,1\nb,2\nc,1\n"


def test_convert_and_check(save, tmp_path):
    path, options = str(save(JOBS)), ["--stations", "2", "--unordered"]
    assert CliRunner().invoke(cli, ["convert", path, str(tmp_path / "a.toml"), *options]).exit_code == 0
    assert read_scenario(tmp_path / "a.toml").parts[0].arcs == ()
    plan = save("operation,station\na,M1\nb,M2\nc,M1\n", "plan.csv")
    runs = [CliRunner().invoke(cli, ["check", path, str(plan), "--json", *options[:n]]) for n in (2, 3)]
    assert [json.loads(run.stdout)["valid"] for run in runs] == [False, True]


def test_compare(save, monkeypatch):
    readings = []
    monkeypatch.setattr(
        compare, "run_batch", lambda study, *_, **__: readings.append(study.keywords["reading"])
    )
    CliRunner().invoke(
        cli, ["compare", str(path := save(JOBS)), "--methods", "h1", "--stations", "2", "--unordered"]
    )
    assert read_scenario(path, **readings[0]).parts[0].arcs == ()
