"""The annealer's kernels for a line with a `Plant`, compiled when the first such line comes."""

from dataclasses import replace

from search.instance import SMALLEST
from search.local import annealer
from search.plant import Plant


def warm_up() -> None:
    annealer.warm_up(replace(SMALLEST, plant=Plant([0], [[1]], [])))
