"""The process in which runs happen. It takes jobs on standard input, and ends when that closes."""

import gc
import importlib
import os
import pickle
import pkgutil
import queue
import sys
import threading
import time
import traceback
import zlib
from dataclasses import asdict, replace
from functools import cache
from typing import Any, BinaryIO

from cpload.model.scenario import Operation, Part, Scenario, Station
from cpload.solving.result import Result
from cpload.study.run.runs import Job, Run

WITHOUT_KERNELS = ("rules", "h1", "h2", "h3", "h4", "milp")
MAX_TRACE = 60
SETTLE_SECONDS = 3.0


def main() -> None:
    try:
        _serve()
    except BaseException:
        traceback.print_exc()
        os._exit(1)  # without waiting for a solver's threads


def _serve() -> None:
    """Each job gets two answers: None when its clock starts, then (run, whether to use me again)."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the answers
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    while True:
        job = jobs.get()
        scenario = pickle.loads(zlib.decompress(job.scenario))
        _get_ready(job.settings.method, job.sizing)
        gc.collect()
        _send(answers, None)
        settings = {key: value for key, value in asdict(job.settings).items() if value is not None}
        run = _record(job, _solve(scenario, job.sizing, **settings))
        _send(answers, (run, _settled()))


def _listen(jobs: queue.SimpleQueue[Job]) -> None:
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)  # the study is gone: do not outlive it


def _send(answers: BinaryIO, answer: object) -> None:
    pickle.dump(answer, answers)
    answers.flush()


@cache
def _get_ready(method: str, sizing: bool) -> None:
    """Import and compile before the clock starts, so that a first run is timed like the others."""
    packages = ["cpload.solving"]
    importlib.import_module("cpload.exact.simplex")
    if method in ("auto", "exact", "milp"):
        packages.append("cpload.exact")
    if method not in WITHOUT_KERNELS:
        from search.compiled import warm_up

        warm_up()
        packages.append("search")
    for name in packages:
        for module in pkgutil.walk_packages(importlib.import_module(name).__path__, f"{name}."):
            importlib.import_module(module.name)
    operations = [Operation(str(time), time) for time in (3, 1, 2, 5)]
    line = Scenario([Station("1"), Station("2")], [Part("P", operations)], period=9)
    _solve(line, sizing, method=method, time_limit=0.05, workers=1)
    _settled()


def _solve(scenario: Scenario, sizing: bool, **settings: Any) -> Result:
    from cpload.solving.solver import solve

    if sizing:
        from cpload.planning import size

        return size(scenario, **settings)
    return solve(scenario, **settings)


def _settled() -> bool:
    """Whether the solve's threads have ended. One that goes on would slow the next run."""
    patience = time.monotonic() + SETTLE_SECONDS
    busy = [thread for thread in threading.enumerate() if thread.name.startswith("cpload")]
    for thread in busy:
        thread.join(max(0.0, patience - time.monotonic()))
    return not any(thread.is_alive() for thread in busy)


def _record(job: Job, result: Result) -> Run:
    figures = {key: getattr(result, key) for key in ("status", "value", "bound", "gap", "lp_bound", "lp_gap")}
    run = replace(job.blank, seconds=round(result.seconds, 4), **figures)
    if result.value is None:
        return run
    found: dict[float, float] = {}
    for step in result.trace:
        if step.value is not None:
            found.setdefault(step.value, round(step.seconds, 4))
    trace = [(seconds, value) for value, seconds in found.items()] or [(round(result.seconds, 4), 0.0)]
    trace[-1] = (trace[-1][0], result.value)  # the exact value, where the search ran on rounded ones
    stride = -(-len(trace) // MAX_TRACE)
    return replace(
        run,
        first_seconds=trace[0][0],
        first_value=trace[0][1],
        best_seconds=trace[-1][0],
        trace=(*trace[:-1:stride], trace[-1]),
    )


if __name__ == "__main__":
    main()
