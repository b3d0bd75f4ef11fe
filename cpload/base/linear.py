"""The pieces of a linear program, for no solver in particular."""

from fractions import Fraction
from typing import NamedTuple

Rational = int | Fraction
Terms = list[tuple[Rational, int]]
"""(coefficient, column) pairs."""


class Column(NamedTuple):
    """A variable from 0 to `most`."""

    name: str
    most: Rational = 1
    binary: bool = True


class Row(NamedTuple):
    name: str
    terms: Terms
    sense: str  # "<=", ">=" or "="
    limit: Rational
