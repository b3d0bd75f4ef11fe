"""What `compare` and `study` have in common: their options, their progress, and how they end."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from click import IntRange, option

from cpload.base.errors import InputError
from cpload.base.words import count
from cpload.cli import INTERRUPTED, UNKNOWN
from cpload.cli.common import tell
from cpload.cli.options import Decorator, stacked
from cpload.report.text import make_console, plain
from cpload.study.comparison import Comparison, check_output
from cpload.study.run.batch import Step

PIPED_REPORTS = 10  # how often progress is reported where there is no bar


def batch_options(time_limit: float) -> Decorator:
    shown = partial(option, show_default=True)
    jobs = "Runs at a time.  [default: as the cores allow]"
    files = ".csv: a row a run, to resume from. .html, .md: the report. Repeatable."
    return stacked(
        shown("--time-limit", type=float, default=time_limit, metavar="SECONDS", help="For each run."),
        option("--iterations", type=int, metavar="N", help="Stop each run after N rounds."),
        shown("--seed", type=int, default=0, metavar="N", help="The first seed."),
        shown("--workers", type=int, default=1, metavar="N", help="Cores for each run."),
        option("--jobs", type=IntRange(1), metavar="N", help=jobs),
        option("--scheduler", metavar="ADDRESS", help="Send the runs to this Dask cluster."),
        option("--out", multiple=True, metavar="FILE", help=files),
        option("--retry-failed", is_flag=True, help="On resuming, run the failed rows again."),
    )


def run_batch(study: Callable[..., Comparison], out: Sequence[str], **options: Any) -> None:
    """Check the outputs, run the study, write the files, print the report, and exit."""
    kinds = {path: check_output(path) for path in out}
    journals = [path for path in kinds if kinds[path] == ".csv"]
    if len(journals) > 1:
        raise InputError("--out names two tables of runs", "Give one .csv file.")
    with _watching() as progress:
        comparison = study(journal=next(iter(journals), None), outputs=out, progress=progress, **options)
    if not comparison._outcomes:
        sys.exit(INTERRUPTED)
    try:
        for path in (path for path in kinds if path not in journals):
            comparison.write(path)
            tell(f"Wrote {path}")
    finally:  # a file that fails must not cost the results
        comparison._report.print(make_console())
    if comparison.interrupted:
        sys.exit(INTERRUPTED)
    if all(run.status == "failed" for run in comparison.runs):
        sys.exit(UNKNOWN)


@contextmanager
def _watching() -> Iterator[Callable[[Step], None]]:
    """A bar on a terminal, and a few lines elsewhere. A failure is reported at once."""
    from rich import progress

    console = make_console(stderr=True)
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), "runs", progress.TimeElapsedColumn())
    bar = progress.Progress(
        *columns,
        "left:",
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        refresh_per_second=2,
        redirect_stdout=False,
        speed_estimate_period=3600,
    )
    task = bar.add_task("", visible=False)

    def show(step: Step) -> None:
        done, total, run = step.done, step.total, step.run
        bar.update(task, completed=done, total=total, visible=True)
        if step.message:
            console.print(plain(step.message), soft_wrap=True)
        if run and run.status == "failed":
            console.print(plain(f"Failed: {run.method} on {run.line}, seed {run.seed}: {run.error}", "red"))
        if run and not console.is_terminal and done * PIPED_REPORTS % total < PIPED_REPORTS:
            tell(f"{done:,} of {count(total, 'run')} done")

    with bar if console.is_terminal else nullcontext():
        yield show
