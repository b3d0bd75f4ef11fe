"""CSV and TSV text. The separator is found from the content, whatever the extension says."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from cpload.base.errors import InputError
from cpload.formats.tables.cells.headers import is_known
from cpload.formats.tables.cells.sheet import ERROR_VALUES, Cell, Row, Sheet, check_size, error_cell
from cpload.formats.tables.cells.spaced import split_at_spaces, splits_better

SEPARATORS = "\t;,|"


def read_delimited(text: str, most_rows: int) -> Sheet:
    text = text.replace("\r\r\n", "\r\n")
    if hint := re.match(r'"?sep=([^\r\n]?)"?[ \t,;]*(\r\n?|\n)', text, re.IGNORECASE):
        text = hint[2] + text[hint.end() :]
    # A line that names no separator, or a quotation mark, which cannot be one, says nothing.
    separator = hint[1] if hint and hint[1] not in '"' else _separator(text[:50_000])
    _check_length(text, separator, most_rows)
    if separator == " ":
        records = enumerate(split_at_spaces(text), 1)
        return Sheet([Row(n, [*map(_cell, record)]) for n, record in records if any(record)], separator=" ")
    try:
        rows = _rows(text, separator)
    except InputError:  # perhaps only spaces after a closing quote
        rows = _rows(re.sub(rf'"[ \xa0]++(?=[{re.escape(separator)}\r\n]|$)', '"', text), separator)
    return Sheet(rows, separator=separator)


def _check_length(text: str, separator: str, most_rows: int) -> None:
    """Before any cell is made. Empty lines, and line ends within quotes, are no rows."""
    lines = max(text.count("\n"), text.count("\r"))
    check_size(lines, 0)
    if lines > most_rows:
        records = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        with suppress(csv.Error):
            check_size(sum(1 for _ in islice(filter(any, records), most_rows + 1)), 0, most_rows)


def _separator(sample: str) -> str:
    records = {candidate: _records(sample, candidate) for candidate in SEPARATORS}
    best = max(SEPARATORS, key=lambda candidate: _fit(records[candidate]))
    return " " if not _fit(records[best])[0] and splits_better(sample, best, records[best]) else best


def _records(sample: str, separator: str) -> list[list[str]]:
    """The first rows, as far as the separator splits them."""
    try:
        rows = list(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 100))
    except csv.Error:
        return []
    return [row for row in rows if len(row) > 1]


def _fit(rows: list[list[str]]) -> tuple[int, int]:
    """How well a separator splits a text: known headers in one row, then rows of one width."""
    known = max((sum(map(is_known, row[:50])) for row in rows), default=0)
    return known if known > 1 else 0, max(Counter(map(len, rows)).values(), default=0)


def _rows(text: str, separator: str) -> list[Row]:
    records = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    rows, number = [], 0
    try:
        for number, record in enumerate(records, 1):
            if "".join(record).strip():
                rows.append(Row(number, [_cell(field) for field in record]))
    except csv.Error as error:
        problem = "a cell is too long" if "limit" in str(error) else "a quotation mark is out of place"
        remedy = "Close each quoted cell, and double any quotation mark inside it."
        raise InputError(problem, remedy, f"row {number + 1}") from None
    return rows


def _cell(field: str) -> Cell:
    if field in ERROR_VALUES:
        return error_cell(field)
    if field.startswith('="') and re.fullmatch(r'="[^"]*"', field):  # how exports keep leading zeros
        return field[2:-1]
    return field
