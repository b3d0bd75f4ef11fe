"""CSV and TSV text. The separator is found from the content, whatever the extension says."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from cpload.base.errors import InputError
from cpload.formats.tables.cells.headers import is_known
from cpload.formats.tables.cells.sheet import ERROR_VALUES, Cell, Row, Sheet, check_size, error_cell

SEPARATORS = "\t;,|"


def read_delimited(text: str) -> Sheet:
    text = text.replace("\r\r\n", "\r\n")
    if hint := re.match(r'"?sep=(.)"?[ \t,;]*(\r\n?|\n)', text, re.IGNORECASE):
        separator, text = hint[1], hint[2] + text[hint.end() :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _fit(text[:50_000], candidate))
    check_size(max(text.count("\n"), text.count("\r")), 0)
    try:
        rows = _rows(text, separator)
    except InputError:  # perhaps only spaces after a closing quote
        rows = _rows(re.sub(rf'"[ \xa0]++(?=[{re.escape(separator)}\r\n]|$)', '"', text), separator)
    return Sheet(rows, separator=separator)


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """How well a separator splits a text: known headers in one row, then rows of one width."""
    try:
        rows = list(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 100))
    except csv.Error:
        return 0, 0
    rows = [row for row in rows if len(row) > 1]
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
