"""Tell a routing's operations from the totals, headings and remarks among them."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from cpload.errors import InputError, show
from cpload.formats.tables import vocabulary as known
from cpload.formats.tables.headers import header, words_of
from cpload.formats.tables.layout import LISTS
from cpload.formats.tables.names import name_in
from cpload.formats.tables.numbers import Numbers
from cpload.formats.tables.sheet import Broken, Row, shown
from cpload.formats.tables.table import Table
from cpload.values import total

_TOTAL = re.compile("|".join(known.TOTALS), re.IGNORECASE)
_BESIDE_TOTAL = {"time", "times", "work", "content", "task", "tasks", "grand", "sub", "of", "all", "cycle"}


def mentions_total(text: str) -> bool:
    return (
        bool(_TOTAL.search(text))
        and not text.startswith('"')
        and bool(set(words_of(text)) & set(known.TOTALS))
    )


def is_total(text: str) -> bool:
    """ "Total" and "Total time (s):", but not "Total runout check" or a name in quotes."""
    if not mentions_total(text):
        return False
    words = [word for word in words_of(text) if word not in _BESIDE_TOTAL and word not in known.SECONDS]
    return len(words) == 1 and words[0] in known.TOTALS


@dataclass
class Rows:
    """The rows of each part's operations. Without a part column, the one part is named ""."""

    parts: dict[str, list[Row]] = field(default_factory=dict)
    skipped: list[int] = field(default_factory=list)
    volumes: Row | None = None  # under time columns that are products
    headings: dict[str, Row] = field(default_factory=dict)  # a part's own row, above its operations


def sort_rows(table: Table, times: list[Numbers]) -> Rows:
    """Leaves only the operations in `table.rows`."""
    rows, part, kept, closed = Rows(), "", [], False
    mentioned = _mentioned(table)
    for index, row in enumerate(table.rows):
        name, timed = table.text(row, "operation"), any(shown(row.at(column.column)) for column in times)
        bare = not any(shown(row.at(column)) for role in LISTS for column in table.columns.get(role, ()))
        gap = row.number > (table.rows[index - 1] if index else table.head).number + 1
        if not name and not kept and _take_units(row, times):
            continue
        if bare and len(times) > 1 and header(_label(row)).rank(known.ROLES["volume"]) is not None:
            rows.volumes = row
        elif bare and name not in mentioned and _is_sum(table, row, name, kept, times[0]):
            rows.skipped.append(row.number)
            closed = True
        elif bare and not timed and (not name or _is_remark(name, closed, gap)):
            if table.text(row, "part") and not name:
                part = table.read(row, table.column("part"), name_in)
                rows.headings[part] = row
            else:
                rows.skipped.append(row.number)
        else:
            part = table.read(row, table.column("part"), name_in) or part
            rows.parts.setdefault(part, []).append(row)
            kept.append(row)
            closed = False
    if not kept:
        raise table.fault("there are no operations under the header", "Add one row for each operation.")
    if "" in rows.parts and len(rows.parts) > 1:
        raise table.fault("the part is missing", "Fill in the cell.", kept[0], table.column("part"))
    _check_last(table, kept, mentioned, times[0])
    table.rows = kept
    return rows


def _mentioned(table: Table) -> set[str]:
    cells = (
        row.at(column) for role in LISTS[:2] for column in table.columns.get(role, ()) for row in table.rows
    )
    return {word.strip() for cell in cells for word in re.split("[,;]", shown(cell))} - {""}


def _label(row: Row) -> str:
    return next((text for cell in row.cells if (text := shown(cell))), "")


def _take_units(row: Row, times: list[Numbers]) -> bool:
    """A second header row that holds only units."""
    units = [header(shown(row.at(column.column))) for column in times]
    if not all(found.unit and not found.words for found in units):
        return False
    for column, found in zip(times, units, strict=True):
        column.unit = found.unit
    return True


def _is_sum(table: Table, row: Row, name: str, above: list[Row], times: Numbers) -> bool:
    if is_total(name or _label(row)) or (not name and is_total(table.text(row, "description"))):
        return True
    if name:  # "Housing total" only if it is one
        return mentions_total(name) and _adds_up(row, above, times)
    if isinstance(row.at(times.column), Broken):
        return row is table.rows[-1] and sum(bool(shown(cell)) for cell in row.cells) == 1
    return mentions_total(_label(row)) or _adds_up(row, above, times)


def _adds_up(row: Row, above: list[Row], times: Numbers) -> bool:
    """Whether a row's time is the sum of all the rows above it, or of an unbroken run of two or more."""
    with suppress(InputError):
        if not (wanted := times.time(row)):
            return False
        run = []
        for index in range(len(above) - 1, -1, -1):
            run.append((times.time(above[index]) or (Fraction(0), ""))[0])
            starts = index == 0 or above[index - 1].number < above[index].number - 1
            if starts and len(run) > 1 and abs(total(run) - wanted[0]) <= wanted[0] / 10**9:
                return True
    return False


def _is_remark(text: str, after_total: bool, after_gap: bool) -> bool:
    return (
        text.startswith(("# ", "//")) or after_total or (after_gap and (":" in text or len(text.split()) > 3))
    )


def _check_last(table: Table, rows: list[Row], mentioned: set[str], times: Numbers) -> None:
    """A total in a language that we do not know would double the work."""
    last, name = rows[-1], table.text(rows[-1], "operation")
    linked = any(shown(last.at(column)) for role in LISTS for column in table.columns.get(role, ()))
    if linked or name in mentioned or len(rows) < 5 or re.search(r'[\d"]|^[a-zA-Z]{0,3}$', name):
        return
    if _adds_up(last, rows[:-1], times):
        remedy = "If it is a total, name it Total. If it is an operation, put its name in double quotes."
        raise table.fault(f"the time of {show(name)} is the sum of the rows above it", remedy, last)
