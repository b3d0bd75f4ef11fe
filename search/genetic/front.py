"""The best of two aims, on DEAP's Pareto archive."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, TypeVar

from deap import base, tools

Item = TypeVar("Item")


class _Fitness(base.Fitness):
    weights = (-1, -1)  # whole numbers, so that fractions stay exact


class _Member(Generic[Item]):
    def __init__(self, item: Item, costs: tuple[Any, Any]) -> None:
        self.item, self.fitness = item, _Fitness(costs)

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Member[Item]":
        return self


class Front(Generic[Item]):
    """The items that no other beats on both costs, by rising first cost. Of equals, the latest stays."""

    def __init__(self, costs: Callable[[Item], tuple[Any, Any]], items: Iterable[Item] = ()) -> None:
        self._costs, self._archive = costs, tools.ParetoFront(similar=lambda one, other: True)
        for item in items:
            self.add(item)

    def add(self, item: Item) -> None:
        member = _Member(item, self._costs(item))
        for twin in (other for other in self._archive if other.fitness == member.fitness):
            twin.item = item
        self._archive.update([member])

    def __iter__(self) -> Iterator[Item]:
        return (member.item for member in self._archive)

    def __len__(self) -> int:
        return len(self._archive)
