"""A steady-state DEAP genetic algorithm whose children are improved by annealing."""

from search.scope import BALANCES, Scope

SCOPE = Scope(
    "ga",
    goals=(*BALANCES, "visits"),
    knows=("magazine", "utilization", "precedence", "permitted", "together", "apart", "moves"),
)
