"""What makes a random line a real plant: kinds of machine, handling, shared tasks, and a peak time.

Each is fitted to the level plan in the steps' `station`, so that this plan stays valid.
"""

import math
from fractions import Fraction
from itertools import chain, groupby

from cpload.base.values import total
from cpload.study.generate.recipe import Recipe
from cpload.study.generate.tooling import Step

SLOWEST = 60  # percent more time, on another kind than that of the level plan
UNABLE = 0.15  # the chance that such a kind cannot do an operation at all
VARIATION = 30  # percent either way, between the products' times for one task


def share_tasks(recipe: Recipe, routes: list[list[Step]]) -> None:
    """Make each route a choice from one list of tasks, with times near those of the list."""
    rng, grid = recipe.stream("tasks"), 10**recipe.decimals
    low, high = (time * grid for time in recipe.times)
    usual = [rng.randint(low, high) for _ in range(recipe.operations[1])]
    for route in routes:
        for step, task in zip(route, sorted(rng.sample(range(len(usual)), len(route))), strict=True):
            time = usual[task] * (100 + rng.randint(-VARIATION, VARIATION)) // 100
            step.task, step.time = task, Fraction(min(high, max(low, time)), grid)


def add_handling(recipe: Recipe, routes: list[list[Step]]) -> None:
    """The first step of each visit bears the part's handling."""
    if recipe.handling is None:
        return
    rng, grid = recipe.stream("handling"), 10**recipe.decimals
    for route in routes:
        time = Fraction(rng.randint(*(end * grid for end in recipe.handling)), grid)
        for _, visit in groupby(route, lambda step: step.station):
            next(visit).handling = time


def add_kinds(recipe: Recipe, routes: list[list[Step]]) -> list[str | None]:
    """Each station's kind. No kind is faster at a step than the one that has it in the level plan."""
    if not recipe.kinds:
        return [None] * recipe.machines
    rng, grid = recipe.stream("kinds"), 10**recipe.decimals
    names = [f"K{number + 1}" for number in range(recipe.kinds)]
    kinds = [names[station % len(names)] for station in range(recipe.machines)]
    rng.shuffle(kinds)
    by_task: dict[int | None, dict[str, int]] = {}
    for step in chain(*routes):
        if step.task is None or step.task not in by_task:
            by_task[step.task] = {name: rng.randint(0, SLOWEST) for name in names if rng.random() >= UNABLE}
        for name, more in sorted((by_task[step.task] | {kinds[step.station]: 0}).items()):
            step.times[name] = step.time + Fraction(math.ceil(step.time * grid * more / 100), grid)
    return [*kinds]


def peak_time(recipe: Recipe, routes: list[list[Step]], pools: list[int]) -> Fraction | None:
    if recipe.peak is None:
        return None
    longest = max(
        total(step.time + step.handling for step in visit) / pools[station]
        for route in routes
        for station, visit in groupby(route, lambda step: step.station)
    )
    grid = 10**recipe.decimals
    return Fraction(math.ceil(longest * (1 + Fraction(str(recipe.peak))) * grid), grid)
