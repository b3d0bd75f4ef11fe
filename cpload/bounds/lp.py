from collections.abc import Iterator
from fractions import Fraction
from random import Random

from cpload.encode import Encoding
from search.board import Board


class Relaxation:
    def __init__(self, encoding: Encoding) -> None:
        self.value: Fraction | float | None = None
        self.proven: Fraction | None = None
        self.pending = False

    def run(self, board: Board, rng: Random) -> Iterator[None]:
        yield
