"""What depends on where an operation runs, and with what: unlike times, handling, peak time, tool wear."""

from dataclasses import dataclass, field, replace
from typing import TypeVar

Item = TypeVar("Item")

NO_LIMIT = 1 << 60

ByKind = list[list[tuple[int, ...]]]
"""[kind][operation]: an amount for each of the operation's parts, or for each of its tools."""


@dataclass(frozen=True)
class Plant:
    """Stations of one kind take the same times. An empty list means that its rule is not in force."""

    kind: list[int]  # by station
    work: list[list[int]]  # [kind][operation]; the least, where it may not run
    handling: list[int]  # by part: the work that each of its visits adds
    stay: ByKind = field(default_factory=list)  # the time of one piece
    stay_handling: list[int] = field(default_factory=list)  # by part
    peak: list[int] = field(default_factory=list)  # by station: the longest stay, over all of its machines
    cutting: ByKind = field(default_factory=list)
    life: list[int] = field(default_factory=list)  # by tool: the cutting that one copy does, or NO_LIMIT
    stock: list[int] = field(default_factory=list)  # by tool, or NO_LIMIT

    @property
    def unlike(self) -> bool:
        return any(work != self.work[0] for work in self.work)

    def of_stations(self, stations: list[int]) -> "Plant":
        peak = [self.peak[station] for station in stations] if self.peak else []
        return replace(self, kind=[self.kind[station] for station in stations], peak=peak)

    def of_some(self, ops: list[int], tools: list[int], parts: list[int]) -> "Plant":
        """For these operations, tools and parts alone, numbered in this order."""

        def some(values: list[Item], places: list[int]) -> list[Item]:
            return [values[place] for place in places] if values else []

        return replace(
            self,
            work=[some(row, ops) for row in self.work],
            cutting=[some(row, ops) for row in self.cutting],
            stay=[some(row, ops) for row in self.stay],
            handling=some(self.handling, parts),
            stay_handling=some(self.stay_handling, parts),
            life=some(self.life, tools),
            stock=some(self.stock, tools),
        )
