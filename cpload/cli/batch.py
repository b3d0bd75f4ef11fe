"""What `compare` and `study` have in common: run many solves, resume, and write the reports."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

import click

from cpload.base.errors import InputError
from cpload.cli import INTERRUPTED, UNKNOWN
from cpload.cli.common import tell
from cpload.cli.options import Decorator, stacked
from cpload.formats import files
from cpload.report.text import count, make_console, plain
from cpload.solving.settings import Settings, usable_cores
from cpload.study.report.summary import warnings
from cpload.study.report.tables import Table, markdown_table, markdown_text, print_table
from cpload.study.run import dispatch
from cpload.study.run.cases import Case
from cpload.study.run.journal import Journal
from cpload.study.run.runs import Job, Run, plan_jobs
from cpload.study.statistics.outcomes import Outcome, gather

PIPED_REPORTS = 10  # how often progress is reported where there is no bar


def batch_options(time_limit: float) -> Decorator:
    return stacked(
        click.option(
            "--time-limit",
            type=float,
            default=time_limit,
            show_default=True,
            metavar="SECONDS",
            help="For each run.",
        ),
        click.option("--iterations", type=int, metavar="N", help="Stop each run after N rounds."),
        click.option("--seed", type=int, default=0, show_default=True, metavar="N", help="The first seed."),
        click.option(
            "--workers", type=int, default=1, show_default=True, metavar="N", help="Cores for each run."
        ),
        click.option(
            "--jobs",
            type=click.IntRange(1),
            metavar="N",
            help="Runs at a time.  [default: as the cores allow]",
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Send the runs to this Dask cluster."),
        click.option(
            "--out",
            multiple=True,
            metavar="FILE",
            help=".csv: a row a run, to resume from. .html, .md: the report. Repeatable.",
        ),
        click.option("--retry-failed", is_flag=True, help="On resuming, run the failed rows again."),
    )


@dataclass
class Batch:
    """The values of the shared options."""

    time_limit: float
    iterations: int | None
    seed: int
    workers: int
    jobs: int | None
    scheduler: str | None
    out: Sequence[str]
    retry_failed: bool
    interrupted: bool = False

    def __post_init__(self) -> None:
        self.limits = Settings(
            time_limit=self.time_limit, iterations=self.iterations, seed=self.seed, workers=self.workers
        )
        if self.scheduler is not None and self.jobs:
            raise InputError("--jobs is for this machine", "On a cluster, each Dask thread takes one run.")
        if len(self._outputs(".csv")) > 1:
            raise InputError("--out names two tables of runs", "Give one .csv file.")

    def check_outputs(self, inputs: Sequence[str | None] = ()) -> None:
        for path in self.out:
            with files.blamed(path):
                files.extension(Path(path), (".csv", ".html", ".md"), "writes a comparison as")
            files.check_writable(path, inputs)

    def run(self, cases: Sequence[Case], methods: Sequence[str], seeds: int = 1) -> list[Outcome]:
        """The lines whose runs have all ended: every line, unless Ctrl-C came."""
        jobs = plan_jobs(cases, methods, range(self.seed, self.seed + seeds), self.limits)
        journal = next(map(Journal, self._outputs(".csv")), None)
        done = self._resume(journal, jobs) if journal else {}
        if waiting := [job for job in jobs if job.blank.key not in done]:
            try:
                with closing(self._start(waiting)) as runs, _progress(len(done), len(jobs)) as advance:
                    for run in runs:
                        if journal:
                            journal.add(run)
                        done[run.key] = run
                        advance(run)
            except KeyboardInterrupt:
                self.interrupted = True
                advice = (
                    "The same command goes on from here."
                    if journal
                    else "With --out runs.csv it could resume."
                )
                tell(f"Interrupted after {len(done):,} of {count(len(jobs), 'run')}. {advice}")
        outcomes = gather(cases, methods, seeds, done.values())
        if not outcomes:
            sys.exit(INTERRUPTED)
        return outcomes

    def deliver(
        self,
        title: str,
        outcomes: Sequence[Outcome],
        tables: Sequence[Table],
        *,
        details: Sequence[Table] = (),
        verdict: str = "",
    ) -> None:
        """Write the files, print the report, and exit. `details` come before the tables that sum them up."""
        lead = [self._conditions(outcomes), *warnings(outcomes)]
        try:
            self._write(title, lead, outcomes, tables, details, verdict)
        finally:  # a file that fails must not cost the results
            console = make_console()
            for table in (*details, *tables):
                print_table(console, table)
            for line in lead:
                console.print(plain(line))
            if verdict:
                console.print(plain(f"Verdict: {verdict}", "bold"), soft_wrap=True)
        if self.interrupted:
            sys.exit(INTERRUPTED)
        if all(run.status == "failed" for line in outcomes for run in line.every_run):
            sys.exit(UNKNOWN)

    def _write(
        self,
        title: str,
        lead: Sequence[str],
        outcomes: Sequence[Outcome],
        tables: Sequence[Table],
        details: Sequence[Table],
        verdict: str,
    ) -> None:
        from cpload.study.report.charts import dumps_report

        for path in self._outputs(".html"):
            files.write_atomically(path, dumps_report(title, lead, tables, outcomes, verdict))
            tell(f"Wrote {path}")
        for path in self._outputs(".md"):
            blocks = [
                f"# {title}",
                *map(markdown_text, [*lead, verdict]),
                *map(markdown_table, [*tables, *details]),
            ]
            files.write_atomically(path, "\n\n".join(filter(None, blocks)) + "\n")
            tell(f"Wrote {path}")

    def _outputs(self, extension: str) -> list[str]:
        return [path for path in dict.fromkeys(self.out) if Path(path).suffix.lower() == extension]

    def _resume(self, journal: Journal, jobs: Sequence[Job]) -> dict[str, Run]:
        found = [journal.runs[job.blank.key] for job in jobs if job.blank.key in journal.runs]
        kept = {run.key: run for run in found if not (self.retry_failed and run.status == "failed")}
        if kept:
            tell(f"Resuming: {len(kept):,} of {count(len(jobs), 'run')} found in {journal.path}.")
        if others := len(journal.runs) - len(found):
            tell(
                f"Not using {count(others, 'row')} of {journal.path} with other files, settings or versions."
            )
        return kept

    def _start(self, jobs: Sequence[Job]) -> dispatch.Runs:
        if self.scheduler is not None:
            return dispatch.run_on_cluster(jobs, self.scheduler, tell)
        most = dispatch.runs_at_once(self.workers)
        if (self.jobs or 1) > most:
            tell(f"Running {most} at a time: this machine has {count(usable_cores(), 'core')}.")
        if self.workers > usable_cores():
            tell(f"Each run has {self.workers} workers on {count(usable_cores(), 'core')}, which slows them.")
        return dispatch.run_locally(jobs, min(self.jobs or most, most))

    def _conditions(self, outcomes: Sequence[Outcome]) -> str:
        runs = next(iter(outcomes[0].runs.values()))
        rounds = f" or {count(self.iterations, 'round')}" if self.iterations else ""
        partial = " Interrupted: only the finished lines are shown." if self.interrupted else ""
        return (
            f"Each run had {self.time_limit:g} s{rounds} on {count(self.workers, 'core')}; "
            f"{count(len(runs), 'seed')}; cpload {runs[0].version}.{partial}"
        )


@contextmanager
def _progress(done: int, total: int) -> Iterator[Callable[[Run], None]]:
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
    task = bar.add_task("", completed=done, total=total)

    def advance(run: Run) -> None:
        bar.advance(task)
        ended = int(bar.tasks[0].completed)
        if run.status == "failed":
            console.print(plain(f"Failed: {run.method} on {run.line}, seed {run.seed}: {run.error}", "red"))
        if not console.is_terminal and ended * PIPED_REPORTS // total > (ended - 1) * PIPED_REPORTS // total:
            tell(f"{ended:,} of {count(total, 'run')} done")

    with bar if console.is_terminal else nullcontext():
        yield advance
