"""The stations as the kernels see them when a plan may cost only so much."""

from random import Random

import numpy as np

from search.crews.state import Crew
from search.crews.wages import HALVINGS
from search.instance import Instance

LEAST_SHARE = 1e-4  # that an operation seems to take: true soft prices, or no overflow
NOISE = 0.05  # at most, on the shares behind soft prices: sweeps that differ, or sound ranks


class Roster:
    """Who may do what, and how fast."""

    def __init__(self, instance: Instance) -> None:
        self.instance, stations = instance, range(instance.stations)
        self.allowed = np.array([[mask >> k & 1 for mask in instance.allowed] for k in stations], bool)
        self.work = np.array([instance.work_on(k) for k in stations], np.int64) * self.allowed

    def crew(self, cost: int, rng: Random) -> Crew:
        """Only the appeal is random, and no proof rests on that."""
        limits = zip(self.instance.load_limits(0, cost)[1], self.work.sum(axis=1).tolist(), strict=True)
        capacity = np.array([min(most, everything) for most, everything in limits], np.int64)
        room = capacity[:, None]
        fitting = self.allowed & (self.work <= room)
        time = np.where(fitting, self.work, room + 1)
        share = np.where(fitting, self.work / np.maximum(1, room), np.inf).T.copy()
        noise = np.random.default_rng(rng.getrandbits(62)).uniform(-1, 1, (len(share), 1))
        seeming = np.maximum(LEAST_SHARE, share) * (1 + NOISE * rng.random() * noise)
        appeal = seeming ** -(1 << HALVINGS)
        return Crew(capacity, time, share, appeal, _twins(capacity, time), self.instance.unordered)


def _twins(capacity: np.ndarray, time: np.ndarray) -> np.ndarray:
    twins = np.zeros(len(capacity), np.uint64)
    alike: dict[tuple[int, bytes], int] = {}
    for station, room in enumerate(capacity.tolist()):
        traits = room, time[station].tobytes()
        twins[station] = earlier = alike.get(traits, 0)
        alike[traits] = earlier | 1 << station
    return twins
