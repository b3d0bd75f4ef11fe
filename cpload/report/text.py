"""Users' text and numbers, made fit to show. Rich is imported only when something is drawn."""

from __future__ import annotations

import math
import os
import re
import sys
from fractions import Fraction
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

PIPED_WIDTH = 80
WIDEST = 120
SMALLEST_PERCENT = 0.0001

# Control characters, line separators, overrides of the writing direction, and what no file can hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def clean(text: object) -> str:
    """One printable line: tabs and line breaks become spaces, and other controls are spelled out."""
    return _UNPRINTABLE.sub(lambda match: " " if match[0] in "\t\r\n" else ascii(match[0])[1:-1], str(text))


def plain(text: object, style: str = "") -> Text:
    """A user's text for the console. It is never read as markup, and cannot steer the terminal."""
    from rich.text import Text

    return Text(clean(text), style)


def make_console(stderr: bool = False) -> Console:
    """A console that reads no markup in strings (style a `Text`), and is 80 columns wide when piped."""
    from rich.console import Console

    class PipeConsole(Console):
        def on_broken_pipe(self) -> None:  # rich would exit with 1, which here means "infeasible"
            self.quiet = True

    console = PipeConsole(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not (sys.stderr if stderr else sys.stdout).isatty() and "COLUMNS" not in os.environ:
        console.width = PIPED_WIDTH
    elif console.width > WIDEST:
        console.width = WIDEST
    return console


def is_fancy(console: Console) -> bool:
    """Whether to draw with more than ASCII."""
    return console.is_terminal and not console.options.ascii_only and not console.legacy_windows


def number(value: float | Fraction, digits: int = 6) -> str:
    """At most `digits` significant digits, but every whole one, and never an exponent."""
    if not value:
        return "0"
    if 0.001 <= (size := float(value)) < 10**digits - 1:  # here the quick format has no exponent
        return f"{size:,.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(float(value)))))
    text = f"{float(value):,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(share: float | None) -> str:
    """A gap or a gain. Only an exact 0 reads as "0%"."""
    if share is None:
        return "-"
    if 0 < abs(share) * 100 < SMALLEST_PERCENT:
        return f"<{SMALLEST_PERCENT}%"
    return number(share * 100, 3 if abs(share) >= 0.01 else 2) + "%"


def share(part: Fraction) -> str:
    """A percentage that reads as 100% only if it is."""
    digits = next((n for n in range(1, 12) if part == 1 or round(part * 100, n) != 100), 12)
    return f"{float(part) * 100:,.{digits}f}%"


def duration(seconds: float) -> str:
    return f"{seconds:,.1f} s" if seconds >= 10 else f"{seconds:.2f} s" if seconds >= 0.005 else "<0.01 s"
