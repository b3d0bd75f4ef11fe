"""`cpload solve`."""

from typing import Any

import click

from cpload.cli.common import Request
from cpload.cli.options import solve_options
from cpload.report.files import dumps_json
from cpload.result import FORMAT


@click.command("solve")
@solve_options
def command(**options: Any) -> None:
    """Put operations and tools on the stations, and say how far the plan is from the best possible.

    FILE is a scenario (.toml, .json), a routing table (.xlsx, .csv, .tsv), a line-balancing file
    (.alb, .IN2), or example:NAME. Ctrl-C ends the search and keeps the best plan so far.

    Exit status: 0 a plan; 1 proven infeasible; 2 bad input; 3 no plan and no proof; 130 interrupted.
    """
    request = Request(**options)
    try:
        from cpload.solver import solve

        source = request.read()
        settings = request.settings(source.scenario)
        with request.watching(source.scenario) as progress:
            result = solve(source.scenario, progress=progress, **settings)
    except KeyboardInterrupt:
        if request.as_json:
            click.echo(dumps_json(_empty_result(request)), nl=False)
        raise
    request.deliver(result, source.notes)


def _empty_result(request: Request) -> dict[str, Any]:
    """The JSON for a run that was interrupted before its search began."""
    unknown = ("scenario", "value", "bound", "gap", "lp_bound", "lp_gap", "max_utilization")
    return {
        "format": FORMAT,
        **{key: getattr(request, key) for key in ("objective", "method", "seed")},
        "status": "unknown",
        **dict.fromkeys(unknown),
        "seconds": 0.0,
        **{key: [] for key in ("assignment", "stations", "trace")},
        "interrupted": True,
    }
