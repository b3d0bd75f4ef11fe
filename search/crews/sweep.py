"""One sweep: load the stations from the ends of the line inwards, keeping the best states each time."""

from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from search.crews.loads import expand
from search.crews.state import Crew, End, Layer, Pool, empty_pool, first_layer, scratch_for
from search.crews.wages import appraise
from search.instance import Instance

FORWARD, BACKWARD, NARROWER_END = range(3)  # the ways to sweep
CANDIDATES = 3  # appraised for each state that is kept: a better choice, or wider beams sooner
ROUNDS, FIRST_ROUNDS = 2, 60  # of adjusting a state's wages, and the first state's: likewise
PATIENCE = 1_000  # steps for each state of a full beam and each station: better loads, or wider beams sooner
MOST_STEPS = 5_000_000  # on one state: more allow harder proofs, but nothing can stop them midway
SLICE = 500_000  # steps between two looks at the board: less overhead, or a quicker stop
SAMPLE, PROBE = 16, 2_000  # states and places from which the narrower end is judged: surer, or cheaper


class Outcome(NamedTuple):
    plan: list[int] | None
    proven: bool  # that there is no plan: no state was ever dropped


class Sweep:
    def __init__(self, instance: Instance, ends: Sequence[End], crew: Crew, width: int) -> None:
        self.instance, self.ends, self.crew, self.width = instance, ends, crew, width
        self.scratch = scratch_for(instance)
        self.complete = True
        self.trail: list[tuple[np.ndarray, np.ndarray]] = []  # each layer's states, and their parents

    def run(self, way: int) -> Generator[None, None, Outcome]:
        layer = first_layer(self.instance)
        pool = empty_pool(*layer.left.shape)
        pool.left[0], pool.parent[0], pool.tally["count"] = layer.left[0], 0, 1
        layer = yield from self._choose(self.ends[FORWARD], layer, pool, FIRST_ROUNDS)
        while len(layer.left) and layer.left[0, :-1].any():
            end = self.ends[(yield from self._narrower_end(layer)) if way == NARROWER_END else way]
            pool = yield from self._children(end, layer, CANDIDATES * self.width)
            layer = yield from self._choose(end, layer, pool, ROUNDS)
        return Outcome(self._plan(), proven=False) if len(layer.left) else Outcome(None, self.complete)

    def _children(self, end: End, layer: Layer, size: int) -> Generator[None, None, Pool]:
        pool, state = empty_pool(size, layer.left.shape[1]), 0
        patience = min(
            PATIENCE * max(1, size // CANDIDATES // len(layer.left)), MOST_STEPS // self.instance.stations
        )
        while state < len(layer.left):
            state = expand(end, self.crew, layer, pool, self.scratch, state, patience, SLICE)
            yield
        return pool

    def _choose(self, end: End, old: Layer, pool: Pool, rounds: int) -> Generator[None, None, Layer]:
        """The next layer: the best of the pool, once each state has wages of its own."""
        count = int(pool.tally["count"][0])
        new = Layer(pool.left[:count], old.wages[pool.parent[:count]])
        batch = 1 + SLICE // self.crew.time.size
        for first in range(0, count, batch):
            appraise(end, self.crew, pool, new, self.scratch, first, min(count, first + batch), rounds)
            yield
        alive = int(np.isfinite(pool.strain[:count]).sum())
        self.complete &= not pool.tally["dropped"][0]
        best = np.argsort(pool.strain[:count])[: alive if self.complete else min(alive, self.width)]
        self.trail.append((new.left[best], pool.parent[best]))
        return Layer(self.trail[-1][0], new.wages[best])

    def _narrower_end(self, layer: Layer) -> Generator[None, None, int]:
        """The end at which a few of the states have fewer children."""
        stride = 1 + len(layer.left) // SAMPLE
        sample, sizes = Layer(layer.left[::stride].copy(), layer.wages[::stride].copy()), []
        for end in self.ends:
            pool = yield from self._children(end, sample, min(PROBE, CANDIDATES * self.width))
            sizes.append((pool.tally["count"][0], -pool.tally["limit"][0]))
        return sizes.index(min(sizes))

    def _plan(self) -> list[int]:
        at, state = np.zeros(self.instance.size, np.int64), 0
        for (lefts, parents), (earlier, _) in zip(self.trail[:0:-1], self.trail[-2::-1], strict=True):
            change, state = lefts[state] ^ earlier[parents[state]], parents[state]
            taken = np.unpackbits(change.view(np.uint8), count=len(at), bitorder="little")
            at[taken == 1] = int(change[-1]).bit_length() - 1
        return at.tolist()
