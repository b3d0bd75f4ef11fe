"""A steady-state DEAP genetic algorithm whose children are improved by annealing."""
