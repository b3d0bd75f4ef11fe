"""Which engines run for each method, and on which cores."""

from collections.abc import Callable
from functools import partial
from random import Random

from cpload.bounds.lp import Relaxation
from cpload.encode import Encoding
from cpload.settings import Settings, usable_cores
from search import bounds, compiled, fill, rules
from search.board import Board, Engine
from search.schedule import in_turn, run_lanes


def run(
    encoding: Encoding, board: Board, settings: Settings, relaxation: Relaxation, tick: Callable[[], None]
) -> None:
    method, workers = settings.method, settings.workers or usable_cores()
    rng = Random(settings.seed)

    def stage(*lanes: Engine) -> None:
        run_lanes(board, lanes, rng, tick)

    if method in ("h1", "h2", "h3", "h4"):
        stage(in_turn(partial(rules.best_strategy, rules=(int(method[1]),)), relaxation.run))
    elif method == "rules":
        stage(in_turn(rules.best_strategy, relaxation.run))
    elif method == "milp":
        from cpload.exact import printed

        stage(in_turn(relaxation.run, partial(printed.run, encoding=encoding, workers=workers)))
    elif method == "exact":
        from cpload.exact import ordered

        stage(in_turn(bounds.averages, rules.best_strategy, bounds.structure, relaxation.run, partial(ordered.run, workers=workers)))
    else:
        stage(in_turn(bounds.averages, rules.best_strategy, *[fill.run][: method == "auto"], bounds.structure))
        stage(compiled.loading(compiled.ANNEALER))
        if not board.done:
            from search.genetic.evolution import Evolution

            stage(*[Evolution(board, breed=method != "restarts").run] * workers)
