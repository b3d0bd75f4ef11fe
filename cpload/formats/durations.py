"""A period or a takt as typed: a number in the file's own unit, a clock time, or a number with a unit."""

import re
from fractions import Fraction

from cpload.base.errors import InputError, show
from cpload.base.values import Number, positive

SECONDS = {"ms": Fraction(1, 1000), "s": Fraction(1), "min": Fraction(60), "h": Fraction(3600)}
SPOKEN = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours"}

_CLOCK = re.compile(r"(?:(\d{1,9}):(?=[0-5]?\d:))?(\d{1,9}):([0-5]\d(?:\.\d{1,30})?)")
_WITH_UNIT = re.compile(r"([\d.]+) ?(ms|s|min|h)")


def read_duration(given: Number, option: str, unit: str) -> tuple[Fraction, list[str]]:
    """In the `unit` of the file's times, or in seconds if it names none; and a note if it was converted."""
    text = given.strip() if isinstance(given, str) else ""
    if clock := _CLOCK.fullmatch(text):
        seconds = 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + Fraction(clock[3])
    elif timed := _WITH_UNIT.fullmatch(text):
        seconds = positive(timed[1], option) * SECONDS[timed[2]]
    elif ":" in text:
        raise InputError(f"{option} is {show(given)}", "Write a clock time as m:ss or h:mm:ss.")
    else:
        return positive(given, option), []
    amount = positive(seconds, option) / SECONDS.get(unit, 1)
    note = f"{option} {text} is {float(amount):,.10g} {SPOKEN.get(unit, 'seconds')}."
    if clock and not clock[1]:
        note += f" For hours and minutes, write {text}:00."
    if unit not in SECONDS:
        note += " The file names no unit: if its times are not seconds, give a plain number."
    return amount, [note]
