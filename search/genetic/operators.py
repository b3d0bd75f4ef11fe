"""Selection, crossover and mutation. Each draws on the generator it is given, never on the global one."""

from collections.abc import Sequence
from random import Random

import numpy as np
from deap import tools

from search.genetic.individual import Individual
from search.instance import Instance
from search.local.cooling import Recipe
from search.starts import mended


def select(population: Sequence[Individual], rng: Random) -> Individual:
    """The better of two."""
    return tools.selBest(rng.choices(population, k=2), 1)[0]


def cross(instance: Instance, mother: np.ndarray, father: np.ndarray, rng: Random) -> np.ndarray:
    """A child that respects precedence and permitted stations, as its parents do."""
    if instance.interchangeable:
        father = _aligned(father, mother, instance.stations)
    if len(instance.members) > 1 and rng.random() < 0.3:
        return _cross_parts(instance, mother, father, rng)
    child = _cross_stations(mother, father, instance.stations, rng)
    return np.array(mended(instance, child.tolist())) if instance.restricted else child


def _cross_parts(instance: Instance, mother: np.ndarray, father: np.ndarray, rng: Random) -> np.ndarray:
    """Some whole parts as the father routes them, the others as the mother does."""
    share = rng.uniform(0.1, 0.5)
    fathers = np.array([rng.random() < share for _ in instance.members])
    return np.where(fathers[instance.part], father, mother)


def _cross_stations(mother: np.ndarray, father: np.ndarray, stations: int, rng: Random) -> np.ndarray:
    """The two ends of the mother's line, and between them the rest in the father's arrangement."""
    length = rng.randint(min(2, stations), max(min(2, stations), 2 * stations // 3))
    first = min(max(0, rng.randint(-length // 2, stations - length // 2)), stations - length)
    last = first + length - 1
    return np.where((first <= mother) & (mother <= last), np.clip(father, first, last), mother)


def _aligned(at: np.ndarray, model: np.ndarray, stations: int) -> np.ndarray:
    """Renumber interchangeable stations so that the assignment looks most like the model."""
    overlap = np.zeros((stations, stations), np.int64)
    np.add.at(overlap, (at, model), 1)
    number = np.zeros(stations, np.uint32)
    for _ in range(stations):
        old, new = divmod(int(overlap.argmax()), stations)
        number[old] = new
        overlap[old], overlap[:, new] = -1, -1
    return number[at]


def mutate(recipe: Recipe | None, rng: Random) -> Recipe:
    """Settings that made a good plan are handed down; each is drawn anew half of the time."""
    fresh = Recipe(
        loose=0.15 * 5 ** rng.random(),
        warm=0.1 * 10 ** rng.random(),
        pull=0.3 * 4 ** rng.random(),
        sharp=0.01 ** rng.random(),
        patchy=rng.random() < 0.6,
        thrift=rng.choice([0.0, 1.0, 2.0, 3.0]),
    )
    return Recipe._make(map(rng.choice, zip(recipe or fresh, fresh, strict=True)))
