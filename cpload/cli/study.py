"""`cpload study`."""

from typing import Any

import click

from cpload.base.errors import InputError, show, suggest
from cpload.cli.batch import Batch, batch_options
from cpload.study.report.paper import GROUPS, METHODS, paper_tables, study_cases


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
    batch, names = Batch(**options), (groups or "").replace(",", " ").split() or GROUPS
    for name in names:
        if name not in GROUPS:
            raise InputError(f"unknown group {show(name)}", suggest(name, GROUPS))
    batch.check_outputs()
    cases = study_cases([group for group in GROUPS if group in names], batch.seed)
    outcomes = batch.run([case for some in cases.values() for case in some], METHODS)
    finished = {group: [line for line in outcomes if line.case in some] for group, some in cases.items()}
    tables = paper_tables({group: lines for group, lines in finished.items() if lines})
    batch.deliver("The study of Kirkavak and Dincer, repeated", outcomes, tables)
