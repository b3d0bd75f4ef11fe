"""XLSX workbooks, read through openpyxl without trusting a cell that has no true value."""

import datetime
import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries

from cpload.base.errors import InputError
from cpload.formats.tables.cells.sheet import (
    MAX_COLUMNS,
    Broken,
    Cell,
    Figure,
    Row,
    Sheet,
    check_size,
    error_cell,
    shown,
)

MAX_UNPACKED = 250_000_000
MAX_SHEET_ROWS = 250_000

_UNCALCULATED = Broken(
    "=...", "the cell holds a formula that was never calculated", "Recalculate the workbook and save it."
)
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|FFF[EF])_")


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl lists the features that it would drop on saving
            stale = _inspect(data)
            book = _open(data, values=True)
            read = book.archive.read
            members = {sheet.name: link.target for sheet, link in book.parser.find_sheets()}
            return [_sheet(data, page, read(members[page.title]), stale) for page in book.wb.worksheets]
    except InputError:
        raise
    except Exception:  # a damaged archive can fail anywhere in zipfile, the XML parser or openpyxl
        remedy = "Open it in a spreadsheet program and save it as .xlsx."
        raise InputError("the file is damaged, or is not an XLSX workbook", remedy) from None


def _open(data: bytes, *, values: bool) -> ExcelReader:
    """The reader behind load_workbook, which also knows each sheet's file in the archive."""
    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    reader.read()
    return reader


def _inspect(data: bytes) -> bool:
    """Refuse what is too large. True if the program that wrote the file left its formulas uncalculated."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            problem = f"the workbook unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB"
            raise InputError(problem, "Copy the routing into a new workbook.")
        books = [name for name in archive.namelist() if name.endswith("workbook.xml")]
        return any(re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read(name)) for name in books)


def _sheet(data: bytes, page: Any, xml: bytes, stale: bool) -> Sheet:
    """The streaming reader tells of neither formulas nor merged cells, so the sheet's `xml` is searched."""
    check_size(xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>"), 0, MAX_SHEET_ROWS)
    formulas = set()
    if re.search(rb"[<:]f[ >/]", xml):
        twin = _grid(_open(data, values=False).wb[page.title])
        formulas = {(cell.row, cell.column) for _, row in twin for cell in row if cell.data_type == "f"}
    rows = []
    for number, row in _grid(page):
        cells = [
            _UNCALCULATED if (number, column) in formulas and _is_placeholder(cell, stale) else _cell(cell)
            for column, cell in enumerate(row, 1)
        ]
        while cells and cells[-1] == "":
            cells.pop()
        if any(map(shown, cells)):
            rows.append(Row(number, cells))
    _fill_merged(rows, re.findall(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml))
    return Sheet(rows, name=page.title, hidden=page.sheet_state != "visible")


def _grid(page: Any) -> Iterator[tuple[int, tuple]]:
    page.reset_dimensions()  # some programs state the size wrongly
    for number, row in enumerate(page.iter_rows(), 1):
        check_size(number // 2, 0)  # formatting alone can reach a sheet's last row
        if len(row) > MAX_COLUMNS and any(cell.value is not None for cell in row[MAX_COLUMNS:]):
            check_size(0, len(row))
        yield number, row[:MAX_COLUMNS]


def _is_placeholder(cell: Any, stale: bool) -> bool:
    """Libraries that write formulas store no result, or 0. A calculated empty text has the type "str"."""
    if cell.value is None:
        return stale or cell.data_type != "str"
    return stale and cell.value in (0, datetime.time(), datetime.timedelta())


def _fill_merged(rows: list[Row], ranges: list[bytes]) -> None:
    """A cell merged downwards holds for every row that it spans."""
    numbers = [row.number for row in rows]
    for reference in ranges:
        left, top, _, bottom = range_boundaries(reference.decode())
        spanned = rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        if spanned and spanned[0].number == top and (value := spanned[0].at(left - 1)) != "":
            for row in spanned[1:]:
                row.cells.extend([""] * (left - len(row.cells)))
                row.cells[left - 1] = value


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return error_cell(str(value))
    if isinstance(value, str):
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), value) if "_x" in value else value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _figure(value, cell.number_format)
    if isinstance(value, datetime.time | datetime.timedelta):
        return _duration(value, cell.number_format)
    day = str(value).removesuffix(" 00:00:00")
    remedy = "A spreadsheet makes dates of entries such as 1-2. Format the cell as Text and type it again."
    return Broken(day, f"the cell holds the date {day}", remedy)


def _figure(number: float, style: str) -> Figure:
    """62.49999999999999 is a formula's way to say 62.5, which is also what the spreadsheet shows."""
    rounded = Decimal(f"{number:.15g}") if isinstance(number, float) else Decimal(number)
    value = rounded if len(rounded.as_tuple().digits) <= 12 else Decimal(repr(number))
    text = format(value, "f")
    if padding := re.fullmatch(r"(0+)(?:\.(0+))?", style or ""):  # ids such as 0010 and 1.10
        whole, _, decimals = text.partition(".")
        decimals = decimals and decimals.ljust(len(padding[2] or ""), "0")
        text = whole.zfill(len(padding[1])) + (decimals and "." + decimals)
    return Figure(text, value)


def _duration(value: datetime.time | datetime.timedelta, style: str) -> Cell:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    seconds = Decimal(value // datetime.timedelta(microseconds=1)) / 10**6
    style = re.sub(r'"[^"]*"|\[\$[^]]*]', "", style.lower())
    if seconds >= 3600 and not re.search(r"h|\[[ms]", style):
        problem = f"the cell holds {value}, but its format hides the hours"
        return Broken(str(value), problem, "Type it as h:mm:ss, such as 0:01:30, and show the hours.")
    return Figure(str(value), seconds, "h:mm:ss" if "s" in style else "h:mm")
