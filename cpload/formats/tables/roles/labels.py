"""The labels of rows that are no operations: totals, and the figures and signatures under a table."""

import re

from cpload.formats.tables import hints
from cpload.formats.tables import vocabulary as known
from cpload.formats.tables.cells.headers import words_of

_TOTAL = re.compile("|".join(known.TOTALS), re.IGNORECASE)
_BESIDE_TOTAL = {"time", "times", "work", "content", "task", "tasks", "grand", "sub", "of", "all", "cycle"}
_BESIDE_TOTAL |= {"sam", "smv"}
_FIGURES, _FILLING = set(hints.FIGURES), {*hints.BESIDE_LABELS, *hints.LABELS, *known.SECONDS, *known.TOTALS}


def mentions_total(text: str) -> bool:
    """Whether text that is not in quotes has a word such as "total"."""
    if not _TOTAL.search(text) or text.startswith('"'):
        return False
    return not set(words_of(text)).isdisjoint(known.TOTALS)


def is_total(text: str) -> bool:
    """True of "Total" and "Total time (s):", but not of "Total runout check"."""
    if not mentions_total(text):
        return False
    return sum(word not in _BESIDE_TOTAL and word not in known.SECONDS for word in words_of(text)) == 1


def is_figure(text: str) -> bool:
    """True of "Target cycle time (s)" and "Checked by: AB", but not of "Efficiency test"."""
    words = _words(text)[:8]
    return any(
        "".join(words[start:end]) in _FIGURES and _FILLING.issuperset(words[:start] + words[end:])
        for start in range(len(words))
        for end in range(start + 1, min(start + 3, len(words)) + 1)
    )


def may_be_figure(text: str) -> bool:
    """True of "Output per hour", and of "Output", which could as well be an operation."""
    words = _words(text)
    return _FILLING.issuperset(words) and not set(words).isdisjoint(hints.LABELS)


def _words(text: str) -> list[str]:
    return [] if text.startswith('"') else words_of(re.split(r"[:=(\[]", text, maxsplit=1)[0])
