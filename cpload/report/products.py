"""Several products on one line: their stays at the stations, and the tasks that they share."""

from fractions import Fraction
from typing import NamedTuple

from cpload.model.plan import Plan
from cpload.model.scenario import Operation, Part, Scenario
from cpload.report.summary import Answer
from cpload.report.text import number, share

Step = list[tuple[Part, Operation]]
"""An operation; or on a mixed-model line a task, as each product has it."""


class Product(NamedTuple):
    part: Part
    stays: dict[str, Fraction]  # by station, over its machines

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


def tasks(held: Step) -> tuple[list[Step], bool]:
    """Each task of a station once, and whether their order suits every product."""
    import networkx as nx

    found: dict[str, Step] = {}
    for part, operation in held:
        found.setdefault(operation.name, []).append((part, operation))
    graph, place = nx.DiGraph(), {name: n for n, name in enumerate(found)}
    graph.add_nodes_from(found)
    for part, operation in held:
        n = part.names[operation.name]
        before = (
            [op.name for op in part.operations[max(0, n - 1) : n]] if part.is_sequence else operation.after
        )
        graph.add_edges_from((name, operation.name) for name in before or () if name in found)
    try:
        return [found[name] for name in nx.lexicographical_topological_sort(graph, key=place.get)], True
    except nx.NetworkXUnfeasible:
        return list(found.values()), False
