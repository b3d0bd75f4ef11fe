"""Whether a line's stations are alike enough to be added, removed or pooled."""

from cpload.base.errors import InputError, show
from cpload.model.scenario import Scenario


def refuse_unlike_stations(scenario: Scenario) -> None:
    first, alike = scenario.stations[0], set(scenario.kinds[0])
    for other in scenario.stations:
        for what, differs, remedy in (
            ("kind", other not in alike, "Size a line of one kind of machine."),
            ("magazine", other.slots != first.slots, "Give one magazine size for all, with --slots."),
            (
                "time",
                scenario.available(other) != scenario.available(first),
                "Give all the same period and machines.",
            ),
        ):
            if differs:
                problem = f"sizing needs identical stations, and {show(other.name)} has another {what}"
                raise InputError(f"{problem} than {show(first.name)}", remedy)
    refuse_named_times(scenario, "sizing needs identical stations")


def refuse_named_times(scenario: Scenario, need: str) -> None:
    for part, operation in scenario.operations():
        for name in filter(scenario.position.__contains__, operation.times):
            place = f"part {show(part.name)}, operation {show(operation.name)}"
            raise InputError(
                f"{need}, and this has a time of its own on {show(name)}", "Give it one time.", place
            )
