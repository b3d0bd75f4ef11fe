"""How a solve is to be run, checked once."""

import math
import os
from dataclasses import dataclass

from cpload.base.errors import InputError, show, suggest
from cpload.base.values import whole

METHODS = ("auto", "exact", "ga", "rules", "h1", "h2", "h3", "h4", "milp", "restarts")
MAX_WORKERS = 256


@dataclass(frozen=True)
class Settings:
    method: str = "auto"
    time_limit: float = 10.0
    gap: float = 0.0
    iterations: int | None = None
    seed: int = 0
    workers: int | None = None
    max_moves: int | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"unknown method {show(self.method)}", suggest(self.method, METHODS))
        for what, number in (("the time limit", self.time_limit), ("the gap", self.gap)):
            if not isinstance(number, int | float) or not math.isfinite(number) or number < 0:
                raise InputError(f"{what} is {show(number)}", "Use a finite number of 0 or more.")
        vars(self)["seed"] = whole(self.seed, "the seed", most=2**63 - 1)
        for name, least, most in (
            ("iterations", 1, 10**9),
            ("workers", 1, MAX_WORKERS),
            ("max_moves", 0, 10**9),
        ):
            if (count := getattr(self, name)) is not None:
                vars(self)[name] = whole(count, name, least=least, most=most)


def usable_cores() -> int:
    """The cores that this process may run on."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_WORKERS)
