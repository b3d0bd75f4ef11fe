"""A stored value and its number format, as the cell that a person sees."""

import datetime
import re
from decimal import Decimal
from functools import lru_cache

from openpyxl.styles.numbers import is_date_format

from cpload.formats.tables.cells.sheet import Broken, Cell, Figure
from cpload.formats.tables.vocabulary import SECONDS, bare

DAY = 86_400


def number_cell(number: float, style: str) -> Cell:
    """A number as a workbook stores it, where a time is a fraction of a day."""
    if not _is_calendar(style):
        return figure(number, style)
    if re.search("[dy]", _codes(style)) or not 0 <= number < 1e6:
        return date_cell(datetime.date(1899, 12, 30) + datetime.timedelta(min(max(number, 0), 1e6)))
    return duration(datetime.timedelta(milliseconds=round(number * DAY * 1000)), style)


def date_cell(value: object) -> Broken:
    day = str(value).removesuffix(" 00:00:00")
    remedy = "A spreadsheet makes dates of entries such as 1-2. Format the cell as Text and type it again."
    return Broken(day, f"the cell holds the date {day}", remedy)


def figure(number: float, style: str) -> Cell:
    """62.49999999999999 is a formula's way to say 62.5, which is also what the spreadsheet shows."""
    rounded = Decimal(f"{number:.15g}") if isinstance(number, float) else Decimal(number)
    value = rounded if len(rounded.as_tuple().digits) <= 12 else Decimal(repr(number))
    text = format(value, "f")
    if style == "General":
        return Figure(text, value)
    if re.fullmatch(r'[0#]+(?:\\:|":"|:)00', style) and text.isdecimal():  # 102 is shown as 1:02
        return f"{text[:-2] or 0}:{text[-2:].zfill(2)}"
    if padding := re.fullmatch(r"(0+)(?:\.(0+))?", style):  # ids such as 0010 and 1.10
        whole, _, decimals = text.partition(".")
        decimals = decimals and decimals.ljust(len(padding[2] or ""), "0")
        text = whole.zfill(len(padding[1])) + (decimals and "." + decimals)
    return Figure(text, value, label=SECONDS.get(bare(word := _word(style)), ""), word=word)


def duration(value: datetime.time | datetime.timedelta, style: str) -> Cell:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    seconds, style = Decimal(value // datetime.timedelta(microseconds=1)) / 10**6, _codes(style)
    if seconds >= 3600 and not re.search(r"h|\[[ms]", style):
        problem = f"the cell holds {value}, but its format hides the hours"
        return Broken(str(value), problem, "Type it as h:mm:ss, such as 0:01:30, and show the hours.")
    return Figure(str(value), seconds, "h:mm:ss" if "s" in style else "h:mm")


_is_calendar = lru_cache(maxsize=1024)(is_date_format)


def _codes(style: str) -> str:
    return re.sub(r'"[^"]*"|\[(?![hms]+])[^]]*]', "", style.lower())


@lru_cache(maxsize=1024)
def _word(style: str) -> str:
    """The word that a format such as 0.0 "min" writes beside its number."""
    text = re.sub(r'\[[^]]*]|[_*].|["\\]|general', "", style.partition(";")[0].lower())
    words = re.findall(r"[^\W\d_]+", re.split(r"/|\bper\b", text)[0])
    return words[0] if len(words) == 1 and words[0] != "e" else ""
