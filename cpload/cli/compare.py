"""`cpload compare`."""

from pathlib import Path
from typing import Any

import click

from cpload.base.errors import InputError, show, suggest
from cpload.base.values import repeated
from cpload.cli.batch import Batch, batch_options
from cpload.cli.example import locate
from cpload.cli.options import file_options, goal_options
from cpload.formats import BENCHMARKS, DOCUMENTS
from cpload.solving.settings import METHODS
from cpload.study.report.summary import line_table, summary_tables, verdict
from cpload.study.run.cases import list_entries, load_cases
from cpload.study.statistics.outcomes import duels

MAX_RUNS = 1_000_000


@click.command("compare")
@click.argument("files", nargs=-1, metavar="FILE...")
@click.option("--methods", required=True, metavar="A,B,...", help=f"Any of {', '.join(METHODS)}.")
@click.option("--seeds", type=click.IntRange(1), default=1, metavar="N", help="Runs of a method on a line.")
@click.option(
    "--best-known",
    metavar="TABLE",
    help="A CSV of file, best_known, and stations or cycle_time. Without FILE, all its rows are run.",
)
@batch_options(time_limit=10)
@goal_options
@file_options
def command(files: tuple[str, ...], methods: str, seeds: int, best_known: str | None, **options: Any) -> None:
    """Run every method on every file under equal limits, and test which is better.

    \b
    cpload compare lines/*.toml --methods exact,ga --seeds 3 --out runs.csv
    """
    goal = {key: options.pop(key) for key in ("objective", "max_utilization")}
    reading = {key: options.pop(key) for key in ("stations", "slots", "period", "precedence", "columns")}
    batch, names = Batch(**options), _methods(methods)
    if not files and not best_known:
        raise InputError("there is no line to compare on", "Name scenario files, or give --best-known TABLE.")
    entries = list_entries({name: locate(name) for file in files for name in _expand(file)}, best_known)
    batch.check_outputs([best_known, reading["precedence"], *{entry.path for entry in entries}])
    if (runs := len(entries) * len(names) * seeds) > MAX_RUNS:
        raise InputError(f"{runs:,} runs are above the limit of {MAX_RUNS:,}", "Use fewer --seeds.")
    outcomes = batch.run(load_cases(entries, reading, goal), names, seeds)
    pairs = duels(outcomes, names)
    batch.deliver(
        f"Comparison of {', '.join(names)}",
        outcomes,
        summary_tables(outcomes, names, pairs),
        details=[line_table(line) for line in outcomes],
        verdict=verdict(outcomes, names, pairs),
    )


def _methods(text: str) -> list[str]:
    names = text.replace(",", " ").split() or [text]
    for name in names:
        if name not in METHODS:
            raise InputError(f"unknown method {show(name)}", suggest(name, METHODS))
    if twin := repeated(names):
        raise InputError(f"--methods lists {show(twin)} twice", "Remove one. For more runs, use --seeds.")
    return names


def _expand(file: str) -> list[str]:
    """A folder stands for the scenarios in it."""
    if not Path(file).is_dir():
        return [file]
    found = sorted(
        str(path) for path in Path(file).iterdir() if path.suffix.lower() in DOCUMENTS + BENCHMARKS
    )
    if not found:
        raise InputError("this folder has no .toml, .json, .alb or .IN2 file", "Name the files.", file=file)
    return found
