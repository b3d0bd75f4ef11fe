"""`cpload tradeoff`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from cpload.cli import BAD_INPUT
from cpload.cli.common import Request
from cpload.cli.options import file_options, limit_option, output_options, search_options, start_options


@click.command("tradeoff")
@click.argument("file")
@click.option(
    "--against",
    type=click.Choice(["visits", "tools", "moves"]),
    default="visits",
    show_default=True,
    help="What to trade the bottleneck against. moves needs a start plan.",
)
@limit_option
@search_options
@file_options
@start_options
@output_options
@click.option(
    "--out-each",
    multiple=True,
    metavar="FILE",
    help="Write every plan: plan.xlsx gives plan-1.xlsx, and so on.",
)
def command(against: str, out_each: tuple[str, ...], **options: Any) -> None:
    """Show what balance costs in visits, tools or moves: the plans that no other beats on both.

    The report and --out are about the most level plan, and list the others.

    Try: cpload tradeoff example:visits --out front.html
    """
    request = Request(objective="minimax", **options)
    replace(request, out=[_numbered(path, 1) for path in out_each])  # refuses a bad name now
    with request.answering():
        from cpload.planning import tradeoff
        from cpload.report.front import traded

        source = request.read()
        settings = request.settings(source.scenario)
        with request.watching(source.scenario) as progress:
            answer = tradeoff(source.scenario, against=against, progress=progress, **settings)
    plans = [(_numbered(path, n), result) for n, result in enumerate(answer.front, 1) for path in out_each]
    failed = request.write_each(plans, source.notes)
    request.deliver(answer.result, source.notes, traded(answer), status=BAD_INPUT if failed else None)


def _numbered(path: str, number: int) -> str:
    return f"{path.removesuffix(Path(path).suffix)}-{number}{Path(path).suffix}"
