"""Fit the tools with the loads left aside, by a search over the magazines' contents."""

from search.instance import Instance
from search.scope import BALANCES

MAX_STATIONS = 62  # one bit each
MAX_OPERATIONS = 600  # beyond this, a change of tools touches too many of them


def pays(instance: Instance) -> bool:
    """Whether shared tools, more than one magazine holds, are most of what fills the magazines."""
    return (
        instance.objective in BALANCES
        and 1 < instance.stations <= MAX_STATIONS
        and instance.size <= MAX_OPERATIONS
        and sum(instance.tool_slots) > min(instance.magazine)
        and 2 * sum(instance.slots) < sum(instance.magazine)
        and instance.max_moves is None
        and "order" not in instance.rules
    )
