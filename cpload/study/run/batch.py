"""Get a run for every job: from the journal if it is there, or else by running it."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

from cpload.base.words import count
from cpload.study.run.dispatch import Start
from cpload.study.run.journal import Journal
from cpload.study.run.runs import Job, Run


class Step(NamedTuple):
    """News of a batch: a run that has ended, a notice, or with neither, that the runs begin."""

    done: int
    total: int
    run: Run | None = None
    message: str = ""


def run_all(
    jobs: Sequence[Job], start: Start, journal: Journal | None, retry: bool, progress: Callable[[Step], None]
) -> list[Run]:
    """The runs, in the order of their jobs. After Ctrl-C, only those that have ended."""
    done: dict[str, Run] = {}
    total = count(len(jobs), "run")

    def tell(message: str = "", run: Run | None = None) -> None:
        progress(Step(len(done), len(jobs), run, message))

    if journal:
        found = [journal.runs[job.blank.key] for job in jobs if job.blank.key in journal.runs]
        done = {run.key: run for run in found if not (retry and run.status == "failed")}
        if done:
            tell(f"Resuming: {len(done):,} of {total} found in {journal.path}.")
        if rest := len(journal.runs) - len(found):
            tell(f"Not using {count(rest, 'row')} of {journal.path} with other files, settings or versions.")
    if waiting := [job for job in jobs if job.blank.key not in done]:
        try:
            with closing(start(waiting, tell)) as runs:
                tell()
                for run in runs:
                    if journal:
                        journal.add(run)
                    done[run.key] = run
                    tell(run=run)
        except KeyboardInterrupt:
            hint = "The same command goes on from here" if journal else "With --out runs.csv it could resume"
            tell(f"Interrupted after {len(done):,} of {total}. {hint}.")
    return [done[job.blank.key] for job in jobs if job.blank.key in done]
