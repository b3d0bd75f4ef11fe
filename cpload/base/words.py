"""Counts and lists of names, for messages."""

from collections.abc import Sequence

from cpload.base.errors import show

MAX_NAMES = 6


def count(amount: int, noun: str) -> str:
    plural = noun[:-1] + "ies" if noun.endswith("copy") else noun + "s"
    return f"{amount:,} {noun if amount == 1 else plural}"


def listing(names: Sequence[str], most: int = MAX_NAMES) -> str:
    """Quoted names, cut short where there are many."""
    shown = [show(name) for name in names[:most]] + [f"{len(names) - most:,} more"] * (len(names) > most)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
