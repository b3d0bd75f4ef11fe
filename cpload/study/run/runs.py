"""A job to run, the record of its run, and the key that ties the two together."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path

from cpload import __version__
from cpload.solving.settings import Settings
from cpload.study.run.cases import Case

PROVEN = ("optimal", "infeasible")
STATUSES = (*PROVEN, "feasible", "unknown", "failed")


@dataclass(frozen=True, kw_only=True)
class Run:
    """One row of runs.csv."""

    line: str
    method: str
    seed: int
    status: str = "failed"
    value: float | None = None
    bound: float | None = None
    gap: float | None = None
    lp_bound: float | None = None
    lp_gap: float | None = None
    best_known: float | None = None
    first_value: float | None = None
    first_seconds: float | None = None
    best_seconds: float | None = None
    seconds: float | None = None
    objective: str
    operations: int
    time_limit: float
    iterations: int | None
    workers: int
    error: str = ""
    version: str
    trace: tuple[tuple[float, float], ...] = ()  # (seconds, value) of each better plan
    key: str


@dataclass(frozen=True)
class Job:
    """All that a worker needs. `blank` is the row that it fills in."""

    blank: Run
    scenario: bytes
    settings: Settings

    @property
    def sizing(self) -> bool:
        return self.blank.objective == "stations"

    def failed(self, error: str) -> Run:
        return replace(self.blank, error=" ".join(error.split())[:300])


def plan_jobs(cases: Sequence[Case], methods: Sequence[str], seeds: range, limits: Settings) -> list[Job]:
    """Line by line, so that a study that is cut short still has whole lines to compare."""
    return [
        _job(case, replace(limits, method=method, seed=seed))
        for case in cases
        for seed in seeds
        for method in methods
    ]


def _job(case: Case, settings: Settings) -> Job:
    identity = ascii((case.name, case.digest, settings, code_version()))
    blank = Run(
        line=case.name,
        method=settings.method,
        seed=settings.seed,
        best_known=case.best_known,
        objective=case.objective,
        operations=case.scenario.operation_count,
        time_limit=settings.time_limit,
        iterations=settings.iterations,
        workers=settings.workers or 1,
        version=code_version(),
        key="k" + hashlib.sha256(identity.encode()).hexdigest()[:24],  # never a number to a spreadsheet
    )
    return Job(blank, case.packed, settings)


@cache
def code_version() -> str:
    """The release, and a hash of the solvers' source, so that an edited method counts as new."""
    package = Path(__file__).resolve().parents[2]
    folders = [package.parent / "search", *(package / name for name in ("bounds", "exact", "planning"))]
    digest = hashlib.sha256(version("ortools").encode())
    for paths in (package.glob("*.py"), *(folder.rglob("*.py") for folder in folders)):
        for path in sorted(paths, key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:8]}"
