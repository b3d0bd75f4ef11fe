"""The genetic loop: select, cross, anneal, replace. Every core breeds from one population."""

import threading
from collections.abc import Iterator
from random import Random

import numpy as np
from deap import base, tools

from search.board import INFEASIBLE, Board
from search.genetic import SCOPE, operators
from search.genetic.individual import Individual
from search.instance import Stations
from search.local.annealer import Annealer
from search.local.pricing import Recipe
from search.local.state import walk_from
from search.scope import COUNTS
from search.starts import first_guess

POPULATION, FOUNDERS = 5, 4  # members, and first children from scratch: diversity, or quick progress
CROSSED, IMMIGRANTS = 0.65, 0.1  # shares of the children: new ground, or refining one parent
TWIN = 0.2  # individuals closer than this compete with each other: diversity, or several tries at one idea
FIRST_EFFORT, USUAL_EFFORT = 100, 500  # tries an operation: better children, or more of them
EARLY_GROWTH, LATE_GROWTH = 2, 20  # each adds one part in so many of all effort so far: the same trade
# Where in the cooling schedule a child starts. Earlier changes more, later keeps more of what it was given.
HOTTEST, HOTTEST_UNTOOLED = -1.0, -0.1  # without shared tools there is little to pack
REHEAT_PACKED, REHEAT_UNPACKED = (-0.4, 0.6), (-0.9, 0.1)  # by whether the mother's packing is worth keeping
# Under a goal that counts. Pairs with _TIGHT are for lines on which hardly a plain move is valid.
TIGHT = 0.03  # mean operations of slack on each station, below which mending is the hard part
FIRST_KEEPING, REHEAT_KEEPING = 0.0, (-0.7, 0.3)  # where a child that keeps every limit starts: as above
FOUNDING = -0.5  # and the first that does not: more change, or more of the best plan's packing
KEEPERS, KEEPERS_TIGHT = (
    0.3,
    0.6,
)  # the share that keeps every limit: sure small gains, or a chance of large ones
MEND, MEND_TIGHT = (0.5, 0.8), (-0.4, 0.1)  # where the others mend the loads: time to mend, or for the count
COUNTING_EFFORT, KEEPING_EFFORT = 1000, 250  # tries an operation, since one long anneal beats several short

Child = tuple[Stations | np.ndarray, Recipe, float]


class Evolution:
    """With `breed` off, every child starts from scratch: the baseline that the algorithm must beat."""

    def __init__(self, board: Board, *, breed: bool = True) -> None:
        self.board, self.instance, self.breed = board, board.instance, breed
        self.annealer = Annealer(board, "ga" if breed else "restarts")
        self.guess = first_guess(board.instance)
        self.population: list[Individual] = []
        self.fame = tools.HallOfFame(1, similar=lambda one, other: not one.distance(other))
        self.logbook = tools.Logbook()
        self.toolbox = base.Toolbox()
        self.toolbox.register("select", operators.select)
        self.toolbox.register("mate", operators.cross, board.instance)
        self.toolbox.register("mutate", operators.mutate)
        self._born = self._spent = 0
        self._lock = threading.Lock()

    def run(self, board: Board, rng: Random) -> Iterator[None]:
        """Breed until the board is done, or `board.iterations` children have been born."""
        if self.guess is None:
            board.prove(INFEASIBLE, SCOPE)
            return
        while not board.done:
            with self._lock:
                if self._born == board.iterations:
                    return
                self._adopt(board.best)
                start, recipe, progress = self._conceive(self.guess, rng)
                effort = self._effort()
            walk = walk_from(self.annealer.line, start, rng.getrandbits(64))
            yield from self.annealer.anneal(walk, recipe, progress, effort)
            child = Individual(walk, recipe)
            with self._lock:
                self._admit(child)
                self.logbook.record(
                    effort=effort, child=child.fitness.values, best=self.fame[0].fitness.values
                )

    def _conceive(self, guess: Stations, rng: Random) -> Child:
        """A child's assignment, its recipe, and the point of the cooling schedule at which it starts."""
        self._born += 1
        if self.instance.objective in COUNTS:
            return self._conceive_counting(guess, rng)
        hottest = HOTTEST if self.instance.tool_slots else HOTTEST_UNTOOLED
        if self._born == 1 and self.board.best:
            return self.board.best, Recipe(), 0.0
        if self._from_scratch(rng):
            return guess, self.toolbox.mutate(None, rng), hottest
        mother, start = self._mated(rng)
        progress = rng.uniform(*(REHEAT_UNPACKED if mother.fitness.values[0] else REHEAT_PACKED))
        return start, self.toolbox.mutate(mother.recipe, rng), max(hottest, progress)

    def _conceive_counting(self, guess: Stations, rng: Random) -> Child:
        """A child keeps every limit from its valid start, or lets the loads go and mends them later."""
        best, tight = self.board.best, self.instance.slack < TIGHT
        founds = self.breed and self._born == 2 and self.instance.objective != "moves"
        if self._born == 1 and best:
            return best, Recipe(), FIRST_KEEPING
        start: Stations | np.ndarray
        if self._from_scratch(rng):
            start, progress = (best, FOUNDING) if best and founds else (guess, HOTTEST)
            recipe = self.toolbox.mutate(None, rng)
        else:
            mother, start = self._mated(rng)
            recipe, progress = self.toolbox.mutate(mother.recipe, rng), rng.uniform(*REHEAT_UNPACKED)
            if not mother.fitness.values[0] and rng.random() < (KEEPERS_TIGHT if tight else KEEPERS):
                return mother.at, recipe, rng.uniform(*REHEAT_KEEPING)
        return start, recipe._replace(mend_from=rng.uniform(*(MEND_TIGHT if tight else MEND))), progress

    def _from_scratch(self, rng: Random) -> bool:
        return not (self.breed and self.population) or self._born <= FOUNDERS or rng.random() < IMMIGRANTS

    def _mated(self, rng: Random) -> tuple[Individual, np.ndarray]:
        """A mother, and her assignment or a cross with another's."""
        toolbox = self.toolbox
        mother, father = toolbox.select(self.population, rng), toolbox.select(self.population, rng)
        return mother, toolbox.mate(mother.at, father.at, rng) if rng.random() < CROSSED else mother.at

    def _effort(self) -> int:
        """Early children are quick, so that easy lines end early. Later ones get a share of all so far."""
        growth = self._spent // LATE_GROWTH if self.board.iterations is None else 0
        size = self.instance.size
        effort = min(FIRST_EFFORT * size + self._spent // EARLY_GROWTH, USUAL_EFFORT * size + growth)
        if self.instance.objective in COUNTS and self.board.iterations is None:
            least = KEEPING_EFFORT * (self.instance.slack < TIGHT) if self._born == 1 else COUNTING_EFFORT
            effort = max(effort, least * size)
        self._spent += effort
        return effort

    def _adopt(self, plan: Stations | None) -> None:
        """Take in the board's plan if another engine, or the start plan, is ahead of the population."""
        ahead = not self.fame or self.fame[0].fitness.values[:2] > (0, self.board.cost)
        if plan is not None and ahead and self.board.source != self.annealer.source:
            walk = walk_from(self.annealer.line, plan, 0)
            self.annealer.score(walk)
            self._admit(Individual(walk, Recipe()))

    def _admit(self, child: Individual) -> None:
        """A child competes with its near twin, if it has one, and else with the worst."""
        self.fame.update([child])
        twin = min(self.population, key=child.distance, default=None)
        if twin is None or child.distance(twin) > TWIN:
            self.population = tools.selBest([child, *self.population], POPULATION)
        elif child.fitness >= twin.fitness:
            self.population[self.population.index(twin)] = child
