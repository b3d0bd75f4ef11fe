"""What a researcher may set."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Rates:
    population: int = 5  # members: diversity, or quick progress
    tournament: int = 2  # members that compete to be a parent: the opposite trade
    crossover: float = 0.65  # the share of bred children with two parents: new ground, or refining one
    mutation: float = 0.5  # the chance that each annealing setting is drawn anew, and not handed down
    immigration: float = 0.1  # the share of children that start from scratch
