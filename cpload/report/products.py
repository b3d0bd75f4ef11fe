"""Each product's stays at the stations, against the peak time. A stay is divided over a pool's machines."""

from fractions import Fraction
from typing import NamedTuple

from cpload.model.plan import Plan
from cpload.model.scenario import Part, Scenario
from cpload.report.summary import Answer
from cpload.report.text import number, share


class Product(NamedTuple):
    part: Part
    stays: dict[str, Fraction]  # by station

    @property
    def longest(self) -> tuple[str, Fraction]:
        return max(self.stays.items(), key=lambda stop: stop[1])


def products(line: Scenario, plan: Plan) -> list[Product]:
    """The longest stay first. There are none unless the line has mixed models or a peak time."""
    if not line.mixed_model and line.peak_time is None:
        return []
    found = {part.name: Product(part, {}) for part in line.parts}
    for station, load in zip(line.stations, plan.stations, strict=True):
        for part, stay in load.stays.items():
            found[part].stays[load.name] = stay / station.machines
    return sorted((each for each in found.values() if each.stays), key=lambda each: -each.longest[1])


def longest_stays(line: Scenario, plan: Plan) -> Answer | None:
    peak, rows = line.peak_time, []
    for product in products(line, plan):
        station, stay = product.longest
        against = [share(stay / peak)] if peak else []
        rows.append((product.part.name, number(product.part.volume), number(stay), *against, station))
    header = ("Product", "Volume", "Longest stay", *["Of the peak"] * bool(peak), "At")
    title = f"Products against the peak time of {number(peak)}" if peak else "Each product's longest stay"
    remarks = ["A stay at a pool is divided by its machines."] * (line.largest_pool > 1)
    return Answer(title, (), header, rows, range(1, len(header) - 1), remarks) if rows else None
