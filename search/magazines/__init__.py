"""Fit the tools with the loads left aside, by a search over the magazines' contents."""

from search.instance import Instance
from search.scope import BALANCES

MAX_STATIONS = 15  # one bit each, of a number so small that many are worked on at once
MAX_OPERATIONS = 400  # beyond this, annealing gets further in the time


def pays(instance: Instance) -> bool:
    """Whether the line is small, and its shared tools are too many for one magazine."""
    return (
        instance.objective in BALANCES
        and 1 < instance.stations <= MAX_STATIONS
        and instance.size <= MAX_OPERATIONS
        and sum(instance.tool_slots) > min(instance.magazine)
        and instance.max_moves is None
        and "order" not in instance.rules
    )
