"""The pace of a line: its demand and takt, and the scale on which charts show a station's level."""

from fractions import Fraction

from cpload.base.values import total
from cpload.model.plan import Plan
from cpload.model.scenario import Scenario
from cpload.report.summary import Units
from cpload.report.text import number


def takt(line: Scenario) -> Fraction | None:
    """The time that a line of one part, or of mixed models, has for a piece, if it has one period."""
    if len(line.parts) > 1 and not line.mixed_model:
        return None
    periods = {station.period or line.period for station in line.stations}
    period, volume = periods.pop() if len(periods) == 1 else None, demand(line)
    return period / volume if period and volume else None


def demand(line: Scenario) -> Fraction:
    return total(part.volume for part in line.parts)


def is_mix(line: Scenario) -> bool:
    """Whether a piece means the average piece of several products."""
    return line.mixed_model and len(line.parts) > 1


def mean_level(line: Scenario, plan: Plan) -> Fraction:
    """The plan's own mean utilization or load, which unlike times and handling may put above the line's."""
    return total(load.work for load in plan.stations) / total(map(line.available, line.stations))


class Scale:
    """How a chart writes a station's level. A line with a takt has times for a piece, against it."""

    def __init__(self, line: Scenario, cycle_time: Fraction | None = None) -> None:
        own, self._units = takt(line), Units(line, "minimax")
        self.takt = own or (None if line.has_period else cycle_time)
        self.factor = float(own or 1)  # from a level to what is shown
        self.shares = line.has_period and not own
        self.name = ("Average piece" if is_mix(line) else "Time a piece") if own else self._units.level_name
        self.full = 1.0 if line.has_period else float(self.takt or 0)  # the level that uses all the time

    def write(self, level: float | Fraction) -> str:
        return self._units.level(level) if self.shares else number(level * self.factor)
