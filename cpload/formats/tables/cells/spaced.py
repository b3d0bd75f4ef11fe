"""Text whose columns are split by spaces: aligned as in a printed report, or one space between cells."""

import re
from collections import Counter
from itertools import pairwise
from operator import itemgetter

from cpload.formats.files import unix_lines

_NUMBER = re.compile(r"\d[\d.,:]*(?<![,:])")
_QUANTITY = re.compile(_NUMBER.pattern + r"(?: ?[^\W\d]{1,7})?")
_CELL = re.compile(r'"(?:[^"]|"")*"(?!\S)|\[[^]]*]|\{[^}]*}|(?:\S*[,;] +)*\S+')
_WIDE_CELL = re.compile(r"\S+(?: \S+)*")


def splits_better(sample: str, separator: str, records: list[list[str]]) -> bool:
    """Whether spaces separate more numbers than `separator`, which gave the `records`."""
    lines = [line.split() for line in unix_lines(sample).split("\n")[:100] if line.strip()]
    spaced = [words for words in lines if len(words) > 1 and any(map(_NUMBER.fullmatch, words))]
    split = sum(any(_QUANTITY.fullmatch(cell.strip()) for cell in record) for record in records)
    if not spaced or len(spaced) < split or (separator == "\t" and split):
        return False
    width, rows = max(Counter(map(len, records)).items(), key=itemgetter(1), default=(0, 0))
    if rows >= 0.8 * len(lines) and (width > 2 or separator != ","):
        return False
    # In "1 5,75" and "C 30 A,B" the comma is a decimal mark or part of a list.
    between_words = re.search(rf"[^\W\d]{{3}} *{re.escape(separator)}", sample)
    distinct = len({words[0] for words in spaced}) == len(spaced)
    return len(spaced) > 1.5 * split + 1 or not split or (distinct and not between_words)


def split_at_spaces(text: str) -> list[list[str]]:
    """One record for each line."""
    lines = [
        "" if re.fullmatch(r"[\s=+|_-]*", line) else line
        for line in unix_lines(text).expandtabs().split("\n")
    ]
    if (aligned := _aligned(lines)) is not None:
        return aligned
    records = [_CELL.findall(line) for line in lines]
    first = next((index for index, record in enumerate(records) if any(map(_NUMBER.fullmatch, record))), 0)
    if _are_names_and_times([record for record in records[first:] if record]):
        cut = (re.fullmatch(r"(.*?)\s*(\S+(?: [(\[].*[)\]])?)", " ".join(record)) for record in records)
        return [list(found.groups()) if found else [] for found in cut]
    if heads := [record for record in records[:first] if record]:
        heads[-1][:] = re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", " ".join(heads[-1]))  # "Time (s)" is one
        if (width := len(heads[-1])) > 2:  # a list in the last column may hold spaces
            for record in records[first:]:
                record[width - 1 :] = [" ".join(record[width - 1 :])]
    return [[cell[1:-1] if re.fullmatch('"[^"]*"', cell) else cell for cell in record] for record in records]


def _are_names_and_times(records: list[list[str]]) -> bool:
    """Lines such as "seat gasket 20": some words, then a number."""
    ends = all(_NUMBER.fullmatch(record[-1]) for record in records)
    words = all(word.isalpha() and len(word) > 1 for record in records for word in record[:-1])
    starts = {record[0] for record in records}
    linked = any(word in starts for record in records for word in record[1:])
    return ends and words and not linked and max(map(len, records), default=0) > 2


def _aligned(lines: list[str]) -> list[list[str]] | None:
    """Cut at the gutters that run down the whole table, so that names keep spaces and blanks their place."""
    table = [line for line in lines if "  " in line.strip()]
    if len(table) < 2 or len(table) < 0.6 * sum(map(bool, lines)) or max(map(len, table)) > 2000:
        return None
    inked = [" "] * max(map(len, table))
    for start, end in {found.span() for line in table for found in _WIDE_CELL.finditer(line)}:
        inked[start:end] = "x" * (end - start)
    starts = [0, *[found.start() for found in re.finditer("x+", "".join(inked))][1:]]
    cut = [[line[start:end].strip() for start, end in pairwise([*starts, None])] for line in lines]
    ragged = any("  " in cell for record in cut for cell in record)
    records = [_WIDE_CELL.findall(line) for line in lines] if ragged else cut
    numbered = sum(any(_NUMBER.fullmatch(cell) for cell in record[1:]) for record in records)
    return records if numbered * 2 >= len(table) else None
