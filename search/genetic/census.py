"""DEAP's statistics of the population, for each generation."""

from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from deap import tools

from search.genetic.individual import Individual

SUMMARIES: dict[str, Callable[[Sequence[float]], Any]] = {"min": min, "avg": fmean, "max": max, "std": np.std}


class Census:
    """A generation is as many children as the population has places. The last may be cut short."""

    def __init__(self, places: int, value: Callable[[int], float]) -> None:
        self.places, self.children = places, 0
        self.statistics = tools.Statistics(lambda member: value(int(member.fitness.values[1])))
        for name, summary in SUMMARIES.items():
            self.statistics.register(name, summary)
        self.records: dict[int, dict[str, Any]] = {}

    def count(self, population: Sequence[Individual], seconds: float) -> None:
        """After each child."""
        generation, before = divmod(self.children, self.places)
        self.children += 1
        best = tools.selBest(population, 1)[0]
        valid = [member for member in population if not member.fitness.values[0]]
        values = self.statistics.compile(valid) if valid else {}
        self.records[generation] = {
            "gen": generation,
            "nevals": before + 1,
            "seconds": seconds,
            "size": len(population),
            "valid": len(valid),
            **{name: float(values[name]) if valid else None for name in SUMMARIES},
            "excess": best.fitness.values[0],
            "diversity": fmean(map(best.distance, population)),
        }

    def logbook(self) -> tools.Logbook:
        book = tools.Logbook()
        for record in list(self.records.values()):
            book.record(**record)
            book.header = list(record)
        return book
