"""`cpload explain`, and the same for a `cpload solve` that proves its line infeasible."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NoReturn

import click

from cpload.cli.common import Request, tell
from cpload.cli.options import solve_options
from cpload.solving.result import Result

if TYPE_CHECKING:
    from cpload.planning import Explanation


@click.command("explain")
@solve_options
def command(**options: Any) -> None:
    """Say why a line has no plan: a few facts that conflict, and small changes that give it one.

    With neither a plan nor a proof in the time, it shows the nearest plan and by how much it overflows.

    Exit status: 0 there is a plan; 1 proven infeasible; 2 bad input; 3 no plan and no proof; 130 interrupted.

    Try: cpload explain example:explain
    """
    request = Request(**options)
    with request.answering():
        from cpload.planning import explain

        source = request.read()
        settings = request.settings(source.scenario)
        with request.watching(source.scenario) as progress:
            explanation = explain(source.scenario, progress=progress, **settings)
    _deliver(request, explanation, source.notes)


def explain_failure(
    request: Request, result: Result, settings: dict[str, Any], reading: Sequence[str]
) -> NoReturn:
    with request.answering():
        from cpload.planning.explanation import explain_result

        if sys.stderr.isatty():
            tell("There is no plan. Looking for the conflict and a repair; Ctrl-C ends that.")
        explanation = explain_result(result, progress=lambda event: tell(event.message), **settings)
    _deliver(request, explanation, reading)


def _deliver(request: Request, explanation: Explanation, reading: Sequence[str]) -> NoReturn:
    from cpload.report.planning import explained

    request.deliver(explanation.result, reading, explained(explanation, request.details))
