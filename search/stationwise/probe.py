"""One sweep of the beam: is there a plan that keeps every load within given limits?"""

import os
from collections.abc import Generator, Sequence
from functools import cached_property
from random import Random
from typing import NamedTuple

import numpy as np

from search import bounds, packing
from search.arrays import bit_rows
from search.instance import Instance
from search.stationwise.loads import expand
from search.stationwise.state import Layer, Line, Task, empty_layer, scratch_for

SLICE = 500_000  # steps between two looks at the board
MAX_STEPS = 8_000_000  # on one state
SAMPLE = 8  # states from which the next direction is chosen
K = dict(quota=4, steps=1000, lo=-1.5, hi=0.5, ways=(0, 1, 2, 2), sq=1, ct=1, tl=1, dff=1, noise=0.3, grow=1.6, log=0)
K.update(eval(os.environ.get("K", "{}")))


class Outcome(NamedTuple):
    plan: list[int] | None
    proven: bool  # that there is no plan


class Probe:
    """Loads stations from both ends of the line inwards, and keeps the best `width` states each time."""

    def __init__(self, instance: Instance, lines: Sequence[Line], least: Sequence[int], most: Sequence[int]) -> None:
        self.instance, self.lines = instance, lines  # forward, then backward
        self.least, self.most = bounds.tightened(instance, least, most)
        if lines[0].plain:  # dominance compares loads with the upper limit alone
            self.least = [0] * instance.stations
        self.hopeless = bounds.impossible(instance, least, most)
        self.from_below = instance.objective == "maximin"
        if not self.hopeless:
            self.windows = np.array(bounds.windows(instance, self.least, self.most))
            self.permits = bit_rows(instance.allowed, instance.stations).T.astype(np.bool_)

    @cached_property
    def measures(self) -> tuple[np.ndarray, np.ndarray]:
        """Sizes by operation and room by station, of things other than work that add up."""
        instance = self.instance
        rows = [
            ([sizes[work] for work in instance.work], [room] * instance.stations)
            for sizes, room in packing.strongest(instance.work, max(self.most), 3)
        ]
        rows += [(instance.slots, instance.magazine)] * any(instance.slots)
        return (
            np.array([sizes for sizes, _ in rows], np.int64).reshape(len(rows), instance.size),
            np.array([rooms for _, rooms in rows], np.int64).reshape(len(rows), instance.stations),
        )

    def sweep(self, width: int, rng: Random) -> Generator[None, None, Outcome]:
        if self.hopeless:
            return Outcome(None, proven=True)
        import copy
        self.measures
        self = copy.copy(self)
        self.width, self.tastes = width, self._tastes(rng)
        self.buffer = empty_layer(self.instance, 3 * width + 200)
        self.scratch = scratch_for(self.lines[0], 3 * width + 200, max(self.most), len(self.measures[0]))
        ends, way = [0, self.instance.stations - 1], 0 if self.instance.interchangeable else rng.choice(K["ways"])
        layers, stations, complete = [empty_layer(self.instance, 1)], [], True
        while ends[0] <= ends[1]:
            end = way if way < 2 else (yield from self._narrower_end(layers[-1], ends))
            layer = (yield from self._every_state(layers[-1], ends, end)) if complete else None
            if layer is None:
                layer, complete = (yield from self._best_states(layers[-1], ends, end)), False
            if not len(layer.score):
                self.depth = len(layers)
                return Outcome(None, complete)
            layers.append(layer)
            stations.append(ends[end])
            ends[end] += -1 if end else 1
        return Outcome(self._plan(layers, stations), proven=False)

    def _tastes(self, rng: Random) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each end, an order and a value of the operations: a random blend of what makes one awkward."""
        instance, work = self.instance, self.lines[0].work
        slack = instance.total_work - sum(self.least) if self.from_below else sum(self.most) - instance.total_work
        scale = (1 + slack) * 10 ** rng.uniform(K["lo"], K["hi"])
        share = work / max(1, *self.most)
        noise = np.random.default_rng(rng.getrandbits(32)).random(instance.size)
        long, few, early, packed = (K[name] * rng.random() ** 2 for name in ("sq", "ct", "tl", "dff"))
        awkward = long * share**2 - few * share.mean() / 2
        for sizes, rooms in zip(*self.measures, strict=True):
            awkward = awkward + packed * sizes / max(1, rooms.mean()) * (sizes.sum() / max(1, rooms.sum())) ** 8
        tastes = []
        for tails in (instance.tails, instance.heads):
            urgent = np.array(tails) / max(1, *tails)
            order = np.argsort(-(long * share + early * urgent + 1e-9) * (1 + K["noise"] * noise), kind="stable")
            value = (-work if self.from_below else work) + scale * (awkward + early * urgent * share.mean() * 2)
            tastes.append((order, value))
        return tastes

    def _task(self, ends: list[int], end: int, quota: int, steps: int) -> Task:
        station, (earliest, latest) = ends[end], self.windows
        rest = slice(ends[0] + 1 - end, ends[1] + 1 - end)
        sizes, rooms = self.measures
        return Task(
            *self.tastes[end],
            may=self.permits[station] & (earliest <= station) & (station <= latest),
            must=(earliest >= station if end else latest <= station) | (ends[0] == ends[1]),
            sizes=sizes,
            rest_sizes=rooms[:, rest].sum(axis=1),
            least=self.least[station],
            most=self.most[station],
            rest_least=sum(self.least[rest]),
            rest_most=sum(self.most[rest]),
            magazine=self.instance.magazine[station],
            lean=self.from_below,
            quota=quota,
            steps=min(MAX_STEPS, steps),
        )

    def _restart(self, kept: Layer | None = None) -> np.ndarray:
        """Empty the buffer, or leave only these states in it. Returns the tally."""
        self.scratch.table[:] = 0
        tally = self.scratch.tally
        if kept is None:
            tally[0] = (0, 0, 0, -np.inf)
        else:
            tally["count"], tally["floor"] = len(kept.score), kept.score[-1]
            for column, values in zip(self.buffer, kept, strict=True):
                column[: len(values)] = values
        return tally[0]

    def _best(self) -> Layer:
        scores = self.buffer.score[: self.scratch.tally[0]["count"]]
        return self.buffer.take(np.argsort(-scores, kind="stable")[: self.width])

    def _every_state(self, layer: Layer, ends: list[int], end: int) -> Generator[None, None, Layer | None]:
        """The whole next layer, or None if it is too wide."""
        budget = self.width * K["steps"] * 4 + 20_000
        task, tally, state = self._task(ends, end, 1 << 60, budget), self._restart(), 0
        while state < len(layer.score):
            state = expand(self.lines[end], task, layer, state, self.buffer, self.scratch, 3 * self.width + 100, SLICE)
            if tally["dropped"] or tally["steps"] > budget or tally["count"] >= 3 * self.width + 100:
                return None
            yield
        return self.buffer.take(np.argsort(-self.buffer.score[: tally["count"]], kind="stable"))

    def _best_states(self, layer: Layer, ends: list[int], end: int) -> Generator[None, None, Layer]:
        layer = Layer(*(column[: self.width] for column in layer))
        plenty = self.width // len(layer.score)
        task, tally, state = self._task(ends, end, K["quota"] * plenty, K["steps"] * plenty), self._restart(), 0
        while state < len(layer.score):
            state = expand(self.lines[end], task, layer, state, self.buffer, self.scratch, 2 * self.width, SLICE)
            if tally["count"] >= 2 * self.width:
                self._restart(self._best())
            yield
        return self._best()

    def _narrower_end(self, layer: Layer, ends: list[int]) -> Generator[None, None, int]:
        """The end at which a few of the states have fewer loads to choose from."""
        sample, sizes = layer.take(slice(None, None, 1 + len(layer.score) // SAMPLE)), []
        for end in (0, 1):
            task, tally = self._task(ends, end, 1 << 60, min(20_000, 500 + 20 * self.width)), self._restart()
            expand(self.lines[end], task, sample, 0, self.buffer, self.scratch, len(self.buffer.score), SLICE)
            sizes.append((tally["dropped"], tally["count"] + tally["steps"] / 1000))
        yield
        return int(sizes[1] < sizes[0])

    def _plan(self, layers: list[Layer], stations: list[int]) -> list[int]:
        at, state = np.zeros(self.instance.size, np.int64), 0
        for layer, station in zip(layers[:0:-1], stations[::-1], strict=True):
            done = np.unpackbits(layer.done[state].view(np.uint8), count=len(at), bitorder="little")
            at[done == 1], state = station, layer.parent[state]
        return at.tolist()
