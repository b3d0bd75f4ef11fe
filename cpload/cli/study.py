"""`cpload study`."""

from typing import Any

import click

from cpload.cli.batch import batch_options, run_batch
from cpload.study.comparison import repeat_study
from cpload.study.report.paper import GROUPS


@click.command("study")
@click.option("--groups", metavar="A,B,...", help=f"Only some of {', '.join(GROUPS)}.")
@batch_options(time_limit=3)
def command(groups: str | None, **options: Any) -> None:
    """Repeat the study of Kirkavak and Dincer (1993) on generated lines.

    Prints their Tables 1 to 8 in kind, with the methods exact and ga beside theirs, and then which
    method does best at each size of line. --seed changes the lines too.

    \b
    cpload study --out runs.csv --out study.html
    """
    run_batch(repeat_study, groups=(groups or "").replace(",", " ").split() or GROUPS, **options)
