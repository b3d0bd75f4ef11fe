"""A job to run, the record of its run, and the version of the code that runs it."""

import hashlib
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path

from cpload import __version__
from cpload.solving.settings import Settings

Trace = tuple[tuple[float, float], ...]  # (seconds, value) of each better plan

PROVEN = ("optimal", "infeasible")
STATUSES = (*PROVEN, "feasible", "unknown", "failed")
NOT_SOLVERS = ("cli", "formats", "report", "study")  # the folders whose edits change no run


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
    trace: Trace = ()
    key: str


@dataclass(frozen=True)
class Job:
    """All that a worker needs. `blank` is the row that it fills in."""

    blank: Run
    scenario: bytes
    settings: Settings
    plant: bool  # whether the line may need the kernels for a real plant

    @property
    def sizing(self) -> bool:
        return self.blank.objective == "stations"

    def failed(self, error: str) -> Run:
        return replace(self.blank, error=" ".join(error.split())[:300])


@cache
def code_version() -> str:
    """The release, and a hash of the solvers' source, so that an edited method counts as new."""
    package = Path(__file__).resolve().parents[2]
    ours = [path for path in package.rglob("*.py") if path.relative_to(package).parts[0] not in NOT_SOLVERS]
    digest = hashlib.sha256(version("ortools").encode())
    for path in sorted([*ours, *package.with_name("search").rglob("*.py")], key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:8]}"
