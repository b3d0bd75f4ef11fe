"""F1, F2 and F3 as Kirkavak and Dincer (1993) print them, for any solver.

The numbers in the comments are those of their constraints. Minimax, permitted stations, together and
apart are not in the paper, and are added in the plainest way.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from cpload.model.scenario import Key, Scenario

Rational = int | Fraction
Terms = list[tuple[Rational, int]]
"""(coefficient, column) pairs."""


class Column(NamedTuple):
    """A variable from 0 to `most`. It is binary, unless it is one of the utilizations Z1 and Z2."""

    name: str
    most: Rational = 1
    binary: bool = True


class Row(NamedTuple):
    name: str
    terms: Terms
    sense: str  # "<=", ">=" or "="
    limit: Rational


class Loads(NamedTuple):
    """A station's utilization is its sum of `work` x its `weight` / its `time`. `most` limits the sum."""

    work: Sequence[Rational]
    weight: Sequence[int]
    time: Sequence[Rational]
    most: Sequence[Rational] | None


def exact_loads(scenario: Scenario) -> Loads:
    time, limit = [scenario.available(station) for station in scenario.stations], scenario.limit
    work = [operation.time * part.volume for part, operation in scenario.operations()]
    return Loads(work, [1] * len(time), time, None if limit is None else [limit * each for each in time])


def terms_in(scenario: Scenario) -> int:
    """About how many coefficients the formulation has. Costs far less than making it."""
    links = sum(len(group) for part in scenario.parts for group in (*part.together, *part.apart))
    links += sum(len(part.arcs) for part in scenario.parts)
    tools = sum(len(operation.tools) for _, operation in scenario.operations())
    return (5 * scenario.operation_count + 2 * links + 2 * tools) * len(scenario.stations)


class Formulation:
    """Columns and rows come one at a time. Their names count parts, operations, tools and stations from 1."""

    def __init__(self, scenario: Scenario, loads: Loads | None = None) -> None:
        self.scenario, self.loads = scenario, loads or exact_loads(scenario)
        self.stations = range(len(scenario.stations))
        self.operations = [operation for _, operation in scenario.operations()]
        self.number: dict[Key, int] = {
            (p.name, op.name): n for n, (p, op) in enumerate(scenario.operations())
        }
        self.labels = [
            f"{i}_{j + 1}" for i, p in enumerate(scenario.parts, 1) for j in range(len(p.operations))
        ]
        uses = Counter(tool for operation in self.operations for tool in operation.tools)
        self.users: dict[str, list[int]] = {tool: [] for tool in scenario.tools if uses[tool] > 1}  # E_t = 1
        for op, operation in enumerate(self.operations):
            for tool in filter(self.users.__contains__, operation.tools):
                self.users[tool].append(op)
        self.maximize = scenario.objective == "maximin"
        self._first_y = len(self.operations) * len(self.stations)
        self._first_z = self._first_y + len(self.users) * len(self.stations)

    def x(self, op: int, station: int) -> int:
        return op * len(self.stations) + station

    def columns(self) -> Iterator[Column]:
        scenario, loads = self.scenario, self.loads
        for label, operation in zip(self.labels, self.operations, strict=True):
            permitted = set(operation.stations or ())
            for m, station in enumerate(scenario.stations, 1):
                yield Column(f"X_{label}_{m}", int(not permitted or station.name in permitted))
        yield from (Column(f"Y_{t + 1}_{m + 1}") for t in range(len(self.users)) for m in self.stations)
        if scenario.objective == "visits":
            yield from (
                Column(f"Z_{i + 1}_{m + 1}") for i in range(len(scenario.parts)) for m in self.stations
            )
        else:
            top = sum(loads.work) * max(map(Fraction, loads.weight, loads.time))
            yield from (Column(name, top, binary=False) for name, _ in self._extremes())

    def objective(self) -> Terms:
        if self.scenario.objective == "visits":
            return [(1, self._first_z + n) for n in range(len(self.scenario.parts) * len(self.stations))]
        return [(-1 if n else 1, self._first_z + n) for n in range(len(self._extremes()))]

    def rows(self) -> Iterator[Row]:
        for family in (self._utilization, self._visits, self._magazines, self._flow, self._groups):
            yield from family()
        for op, label in enumerate(self.labels):  # (4), (7')
            yield Row(f"assign_{label}", [(1, self.x(op, m)) for m in self.stations], "=", 1)

    def _extremes(self) -> list[tuple[str, str]]:
        high, low = ("Z1", "<="), ("Z2", ">=")
        return {"maximin": [low], "minimax": [high], "range": [high, low], "visits": []}[
            self.scenario.objective
        ]

    def _utilization(self) -> Iterator[Row]:
        """(1), (1'), (2') and (1''), multiplied by the station's time so that decimals stay exact."""
        work, weight, time, most = self.loads
        for m in self.stations:
            load: Terms = [(amount, self.x(op, m)) for op, amount in enumerate(work) if amount]
            level = load if weight[m] == 1 else [(amount * weight[m], column) for amount, column in load]
            for n, (name, sense) in enumerate(self._extremes()):
                yield Row(f"{name}_{m + 1}", [*level, (-time[m], self._first_z + n)], sense, 0)
            if most is not None and load:
                yield Row(f"limit_{m + 1}", load, "<=", most[m])

    def _visits(self) -> Iterator[Row]:
        for i, part in enumerate(self.scenario.parts if self.scenario.objective == "visits" else ()):  # (2'')
            ops = [self.number[part.name, operation.name] for operation in part.operations]
            for m in self.stations:
                yield self._implies(
                    f"visit_{i + 1}_{m + 1}", ops, m, self._first_z + i * len(self.stations) + m
                )

    def _magazines(self) -> Iterator[Row]:
        sizes, count = self.scenario.tools, len(self.stations)
        private = [
            op.slots + sum(sizes[t] for t in op.tools if t not in self.users) for op in self.operations
        ]
        for m, station in enumerate(self.scenario.stations):  # (2), (3')
            terms: Terms = [(slots, self.x(op, m)) for op, slots in enumerate(private) if slots]
            terms += [
                (sizes[tool], self._first_y + t * count + m)
                for t, tool in enumerate(self.users)
                if sizes[tool]
            ]
            if station.slots is not None and terms:
                yield Row(f"magazine_{m + 1}", terms, "<=", station.slots)
        for t, users in enumerate(self.users.values()):
            holds = [self._first_y + t * count + m for m in self.stations]
            for m in self.stations:  # (4')
                yield self._implies(f"tool_{t + 1}_{m + 1}", users, m, holds[m])
            yield Row(f"copies_{t + 1}", [(1, column) for column in holds], "<=", len(users))  # (5')

    def _implies(self, name: str, operations: list[int], station: int, column: int) -> Row:
        return Row(
            name, [*((1, self.x(op, station)) for op in operations), (-len(operations), column)], "<=", 0
        )

    def _flow(self) -> Iterator[Row]:
        for part in self.scenario.parts:  # (3), (6')
            for arc in part.arcs:
                first, second = (self.number[part.name, name] for name in arc)
                terms: Terms = [(m + 1, self.x(first, m)) for m in self.stations]
                terms += [(-m - 1, self.x(second, m)) for m in self.stations]
                yield Row(f"flow_{self.labels[first]}_{self.labels[second]}", terms, "<=", 0)

    def _groups(self) -> Iterator[Row]:
        for i, part in enumerate(self.scenario.parts, 1):
            for g, names in enumerate(part.together, 1):
                ops = [self.number[part.name, name] for name in names]
                for n, m in ((n, m) for n in range(1, len(ops)) for m in self.stations):
                    yield Row(
                        f"together_{i}_{g}_{n}_{m + 1}",
                        [(1, self.x(ops[0], m)), (-1, self.x(ops[n], m))],
                        "=",
                        0,
                    )
            for g, names in enumerate(part.apart, 1):
                for m in self.stations if len(names) > 1 else ():
                    terms: Terms = [(1, self.x(self.number[part.name, name], m)) for name in names]
                    yield Row(f"apart_{i}_{g}_{m + 1}", terms, "<=", 1)
