"""`cpload solve`."""

from typing import Any

import click

from cpload.cli.common import Request
from cpload.cli.options import solve_options


@click.command("solve")
@solve_options
def command(**options: Any) -> None:
    """Put operations and tools on the stations, and say how far the plan is from the best possible.

    FILE is a scenario (.toml, .json), a routing table (.xlsx, .csv, .tsv), a line-balancing file
    (.alb, .IN2), or example:NAME. Ctrl-C ends the search and keeps the best plan so far.

    Exit status: 0 a plan; 1 proven infeasible; 2 bad input; 3 no plan and no proof; 130 interrupted.
    """
    request = Request(**options)
    with request.answering():
        from cpload.solving.solver import solve

        source = request.read()
        settings = request.settings(source.scenario)
        with request.watching(source.scenario) as progress:
            result = solve(source.scenario, progress=progress, **settings)
    if result.status == "infeasible":
        from cpload.cli.explain import explain_failure

        explain_failure(request, result, settings, source.notes)
    request.deliver(result, source.notes)
