"""The genetic loop: select, cross, anneal, replace. Every core breeds from one population."""

import os
import threading
from collections.abc import Iterator
from functools import partial
from random import Random

import numpy as np
from deap import base, tools

from search.board import INFEASIBLE, Board
from search.genetic import operators
from search.genetic.individual import Individual
from search.instance import Stations
from search.local.annealer import Annealer
from search.local.cooling import Recipe
from search.local.state import walk_from
from search.starts import first_guess

K = dict(size=8, first=100, grow=25, new=0.1, cross=0.5, twin=0.1, lo=-0.8, hi=0.3, tour=2, mid=500, founders=4, log=0)
K.update(eval(os.environ.get("K", "{}")))


class Evolution:
    """With `breed` off, every child starts from scratch: the baseline that the algorithm must beat."""

    def __init__(self, board: Board, *, breed: bool = True) -> None:
        self.board, self.breed = board, breed
        self.annealer = Annealer(board, "ga" if breed else "restarts")
        self.guess = first_guess(board.instance)
        self.population: list[Individual] = []
        self.fame = tools.HallOfFame(1, similar=lambda one, other: not one.distance(other))
        self.logbook = tools.Logbook()
        self.toolbox = base.Toolbox()
        self.toolbox.register("select", operators.select, contestants=K["tour"])
        self.toolbox.register("mate", partial(operators.cross, board.instance))
        self.toolbox.register("mutate", operators.mutate)
        self._born = self._spent = 0
        self._lock = threading.Lock()

    def run(self, board: Board, rng: Random) -> Iterator[None]:
        """Breed until the board is done, or `board.iterations` children have been born."""
        if self.guess is None:
            board.prove(INFEASIBLE, "bounds")
            return
        while not board.done:
            with self._lock:
                if self._born == board.iterations:
                    return
                self._adopt(board.best)
                start, recipe, heat = self._conceive(self.guess, rng)
                effort = self._effort()
            walk = walk_from(self.annealer.line, start, rng.getrandbits(64))
            yield from self.annealer.anneal(walk, recipe, heat, effort, forget=True)
            child = Individual(walk, recipe)
            if K["log"]:
                print(f"{board.remaining:.1f}", effort, round(heat, 2), *[round(x, 2) for x in recipe[:4]], child.fitness.values[:2], [int(i.fitness.values[1]) for i in self.population])
            with self._lock:
                self._admit(child)
                self.logbook.record(effort=effort, child=child.fitness.values, best=self.fame[0].fitness.values)

    def _conceive(self, guess: Stations, rng: Random) -> tuple[Stations | np.ndarray, Recipe, float]:
        """A child's assignment, its recipe, and the point of the schedule to which it is reheated."""
        instance, toolbox = self.board.instance, self.toolbox
        hottest = -1.0 if instance.tool_slots or instance.objective == "visits" else -0.1
        self._born += 1
        if self._born == 1:
            return self.board.best or guess, Recipe(), -0.0 if self.board.best and instance.objective != "visits" else hottest
        if not self.breed or len(self.population) < K["founders"] and self._born <= K["founders"] or not self.population or rng.random() < K["new"]:
            return guess, toolbox.mutate(None, rng), hottest
        mother, father = toolbox.select(self.population, rng), toolbox.select(self.population, rng)
        start = toolbox.mate(mother.at, father.at, rng) if rng.random() < K["cross"] else mother.at
        return start, toolbox.mutate(mother.recipe, rng), max(hottest, rng.uniform(K["lo"], K["hi"]))

    def _effort(self) -> int:
        """Early children are quick, so that easy lines end early. Later ones get a share of all so far."""
        size = self.board.instance.size
        effort = min(K["first"] * size + self._spent // 2, K["mid"] * size + self._spent // K["grow"])
        self._spent += effort
        return effort

    def _adopt(self, plan: Stations | None) -> None:
        """Take in the board's plan if another engine, or the start plan, is ahead of the population."""
        if plan is not None and (not self.fame or self.fame[0].fitness.values[:2] > (0, self.board.cost)):
            walk = walk_from(self.annealer.line, plan, 0)
            self.annealer.score(walk)
            self._admit(Individual(walk, Recipe()))

    def _admit(self, child: Individual) -> None:
        """A child competes with its near twin, if it has one, and else with the worst."""
        self.fame.update([child])
        twin = min(self.population, key=child.distance, default=None)
        if twin is None or child.distance(twin) > K["twin"]:
            self.population = tools.selBest([child, *self.population], K["size"])
        elif child.fitness >= twin.fitness:
            self.population[self.population.index(twin)] = child
