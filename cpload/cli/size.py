"""`cpload size`."""

from typing import Any

import click

from cpload.cli.common import Request
from cpload.cli.options import solve_options


@click.command("size")
@solve_options
def command(**options: Any) -> None:
    """Find the fewest identical stations that hold the tools and stay within --max-utilization (default 1).

    The stations are like the file's, or as --slots and --period say. An .alb file's cycle time is
    its period. The plan is then levelled under --objective.

    Try: cpload size example:size
    """
    request = Request(**options)
    with request.answering():
        from cpload.formats import MissingStations
        from cpload.planning import size

        try:
            source = request.read()
        except MissingStations:
            source = request.read(stations=1)
        line = source.scenario
        if source.cycle_time and not line.has_period:
            line = line.replace(period=source.cycle_time)
        settings = request.settings(line)
        with request.watching(line, "stations") as progress:
            result = size(line, objective=request.objective, progress=progress, **settings)
    request.deliver(result, source.notes)
