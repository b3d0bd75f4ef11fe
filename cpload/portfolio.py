"""Which engines run for each method, and on which cores."""

from collections.abc import Callable
from functools import partial
from random import Random

from cpload.bounds.lp import Relaxation
from cpload.encode import Encoding
from cpload.settings import Settings, usable_cores
from search import rules
from search.board import Board, Engine
from search.schedule import in_turn, run_lanes


def run(
    encoding: Encoding, board: Board, settings: Settings, relaxation: Relaxation, tick: Callable[[], None]
) -> None:
    method, workers = settings.method, settings.workers or usable_cores()
    lane: Engine = rules.best_strategy
    if method in ("h1", "h2", "h3", "h4"):
        lane = partial(rules.best_strategy, rules=(int(method[1]),))
    elif method == "milp":
        from cpload.exact import printed

        lane = partial(printed.run, encoding=encoding, workers=workers)
    elif method != "rules":
        from cpload.exact import ordered

        lane = in_turn(lane, partial(ordered.run, workers=workers))
    run_lanes(board, [in_turn(relaxation.run, lane)], Random(settings.seed), tick)
