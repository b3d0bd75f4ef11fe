"""The parameters of a random line, checked once."""

from dataclasses import dataclass
from fractions import Fraction
from random import Random

from cpload.base.errors import InputError
from cpload.base.values import MAX_COUNT, Number, exact, whole
from cpload.model.scenario import MAX_OPERATIONS, MAX_STATIONS

Range = tuple[int, int]

MAX_GRAPH = 20_000  # operations in one part with a graph: memory grows with the square
MAX_TOOLS_EACH = 20
RIVALS = (("period", "volume"), ("capacity", "fill", "tightness", "spare"))  # one of each at most


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Section 3.3 of the paper, and what its section 6 adds. Each field is an option of `generate`."""

    machines: int = 4
    parts: int = 6
    operations: Range = (6, 14)
    times: Range = (1, 30)
    slots: Range | None = None  # private slots; by default 1 to 5, or none with shared tools
    ratios: Range = (1, 5)
    period: Number | None = None
    volume: int | None = None  # a mean volume, from which the period follows
    utilization: Number = "0.9"
    capacity: int | None = None
    fill: float | None = None
    magazine_spread: float = 0.0
    order_strength: float | None = None
    tools: int = 0
    tools_each: Range = (1, 3)
    tool_slots: Range = (1, 3)
    tightness: float | None = None
    planted: bool = False
    spare: float | None = None
    decimals: int = 0
    unequal: bool = False
    shuffle: bool = False
    objective: str = "maximin"
    seed: int = 0
    name: str = ""

    def __post_init__(self) -> None:
        self._check_numbers()
        self._check_size()
        self._check_combination()

    @property
    def title(self) -> str:
        """The given name, or the paper's MxxNxxOxx: machines, part types, mean operations a part."""
        return self.name or f"M{self.machines:02}N{self.parts:02}O{sum(self.operations) // 2:02}"

    @property
    def planned(self) -> Fraction:
        return exact(self.utilization, "--utilization", positive=True)

    def stream(self, purpose: str) -> Random:
        """Random numbers for one purpose, so that an option leaves the rest of the line as it is."""
        return Random(f"{self.seed} {self.machines} {self.parts} {self.operations} {purpose}")

    def _check_numbers(self) -> None:
        for field, least, most in (
            ("machines", 1, MAX_STATIONS),
            ("parts", 1, MAX_OPERATIONS),
            ("volume", 1, 10**6),
            ("capacity", 0, MAX_COUNT),
            ("tools", 0, MAX_OPERATIONS),
            ("decimals", 0, 9),
            ("seed", 0, 2**63 - 1),
        ):
            if getattr(self, field) is not None:
                whole(getattr(self, field), _option(field), least=least, most=most)
        for field, least, most in (
            ("operations", 1, MAX_OPERATIONS),
            ("times", 1, 10**6),
            ("slots", 0, 1000),
            ("ratios", 1, 10**6),
            ("tools_each", 1, MAX_TOOLS_EACH),
            ("tool_slots", 1, 1000),
        ):
            low, high = getattr(self, field) or (least, most)
            if not least <= low <= high <= most:
                remedy = f"Use LOW-HIGH with {least} <= LOW <= HIGH <= {most:,}."
                raise InputError(f"{_option(field)} is {low}-{high}", remedy)
        for field, lowest, highest in (
            ("utilization", "0.01", "10"),
            ("fill", "0.01", "1"),
            ("magazine_spread", "0", "0.9"),
            ("order_strength", "0", "1"),
            ("tightness", "0.01", "10"),
            ("spare", "0", "10"),
        ):
            value = getattr(self, field)
            if value is not None and not Fraction(lowest) <= exact(value, _option(field)) <= Fraction(
                highest
            ):
                raise InputError(
                    f"{_option(field)} is {value}", f"Use a fraction from {lowest} to {highest}."
                )
        if self.period is not None:
            exact(self.period, "--period", positive=True)

    def _check_size(self) -> None:
        if (count := self.parts * sum(self.operations) // 2) > MAX_OPERATIONS:
            problem = f"about {count:,} operations are above the limit of {MAX_OPERATIONS:,}"
            raise InputError(problem, "Use fewer --parts or --operations.")
        if self.order_strength is not None and self.operations[1] > MAX_GRAPH:
            problem = f"a part with a graph can have at most {MAX_GRAPH:,} operations"
            raise InputError(problem, "Use more --parts, with fewer --operations each.")

    def _check_combination(self) -> None:
        for group in RIVALS:
            given = [_option(field) for field in group if getattr(self, field) is not None]
            if len(given) > 1:
                raise InputError(f"{given[0]} and {given[1]} set the same thing", "Give one of them.")
        if self.planted and (
            (self.capacity, self.fill, self.tightness) != (None,) * 3 or self.magazine_spread
        ):
            raise InputError(
                "a planted line's magazines follow from its hidden plan", "Set them with --spare."
            )
        if self.spare is not None and not self.planted:
            raise InputError("--spare is for planted lines", "Add --planted.")
        if self.tightness is not None and not self.tools:
            raise InputError("--tightness is for shared tools", "Add --tools N, or use --fill.")
        if self.fill is not None and self.tools:
            raise InputError("--fill is for lines without shared tools", "Use --tightness.")
        if 0 < self.tools < self.tools_each[0]:
            raise InputError(f"--tools-each asks for more than the {self.tools} tools", "Raise --tools.")


def _option(field: str) -> str:
    return "--" + field.replace("_", "-")
