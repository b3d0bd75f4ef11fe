"""XLSX workbooks, read through openpyxl without trusting a cell that has no true value."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from cpload.base.errors import InputError
from cpload.formats.tables.cells.pages import DAMAGED, UNCALCULATED, Formula, Page
from cpload.formats.tables.cells.sheet import MAX_COLUMNS, MAX_SHEET_ROWS, Cell, check_size, error_cell
from cpload.formats.tables.cells.values import date_cell, duration, figure

MAX_UNPACKED = 250_000_000

_ESCAPE = re.compile(r"_x005F(_x[0-9A-Fa-f]{4}_)|_x(00[01][0-9A-F]|005F|FFF[EF])_")


@contextmanager
def distrusted() -> Iterator[None]:
    """A damaged workbook can fail anywhere in zipfile, an XML parser or the library that reads it."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl lists the features that it would drop on saving
            yield
    except InputError:
        raise
    except Exception:
        raise InputError(*DAMAGED) from None


def members(data: bytes) -> list[str]:
    """The files in a zipped workbook. One that unpacks to too much is refused."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            problem = f"the workbook unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB"
            raise InputError(problem, "Copy the routing into a new workbook.")
        return archive.namelist()


def read_xlsx(data: bytes, only: str = "") -> list[Page]:
    """Every sheet, unless one is named `only`."""
    settings = _inspect(data, sizes=not only)
    stale = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)""", settings))
    book = _Reader(data, values=True)
    files = {sheet.name: link.target for sheet, link in book.parser.find_sheets()}
    wanted = [page for page in book.wb.worksheets if page.title == only] or book.wb.worksheets
    pages = [_page(data, page, book.archive.read(files[page.title]), stale) for page in wanted]
    for page in pages:
        page.rounded = bool(re.search(rb"""fullPrecision=["'](0|false)""", settings))
    return pages


class _Reader(ExcelReader):
    """The reader behind load_workbook, which also knows each sheet's file in the archive."""

    def __init__(self, data: bytes, *, values: bool) -> None:
        super().__init__(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
        self.read()

    def read_strings(self) -> None:
        """As they are stored: openpyxl itself deletes every "x005F_", also from the middle of a name."""
        if (part := self.package.find(SHARED_STRINGS)) is not None:
            with self.archive.open(part.PartName[1:]) as source:
                for _, node in iterparse(source):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(Text.from_tree(node).content)
                        node.clear()


def _inspect(data: bytes, *, sizes: bool) -> bytes:
    """The XML of the workbook's settings. With `sizes`, too many rows are refused before any is parsed."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "xl/workbook.bin" in names or any(name.endswith(".iwa") for name in names):
            raise InputError("this is an .xlsb or a Numbers workbook, which is not read", "Save it as .xlsx.")
        for xml in (archive.read(name) for name in names if sizes and "worksheets/" in name):
            _check_rows(xml)
        return b"".join(archive.read(name) for name in names if name.endswith("workbook.xml"))


def _check_rows(xml: bytes) -> None:
    check_size(xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>"), 0, MAX_SHEET_ROWS)


def _page(data: bytes, source: Any, xml: bytes, stale: bool) -> Page:
    """The streaming reader tells of neither formulas nor merged cells, so the sheet's `xml` is searched."""
    _check_rows(xml)
    page = Page(source.title, hidden=source.sheet_state != "visible")
    if re.search(rb"[<:]f[ >/]", xml):
        twin = _grid(_Reader(data, values=False).wb[source.title])
        page.formulas = {
            (number, column): Formula(cell.value if isinstance(cell.value, str) else "", cell.number_format)
            for number, row in twin
            for column, cell in enumerate(row)
            if cell.data_type == "f"
        }
    for number, row in _grid(source):
        if row:
            page.rows[number] = [
                UNCALCULATED if (number, column) in page.formulas and _is_blank(cell, stale) else _cell(cell)
                for column, cell in enumerate(row)
            ]
    for reference in re.findall(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml):
        left, top, right, bottom = range_boundaries(reference.decode())
        page.merged.append(((top, left - 1), (bottom, right - 1)))
    return page


def _grid(page: Any) -> Iterator[tuple[int, tuple]]:
    page.reset_dimensions()  # some programs state the size wrongly
    for number, row in enumerate(page.iter_rows(), 1):
        check_size(number // 2, 0)  # formatting alone can reach a sheet's last row
        if len(row) > MAX_COLUMNS and any(cell.value is not None for cell in row[MAX_COLUMNS:]):
            check_size(0, len(row))
        yield number, row[:MAX_COLUMNS]


def _is_blank(cell: Any, stale: bool) -> bool:
    """Libraries that write formulas store no result, or 0. A calculated empty text has the type "str"."""
    if cell.value is None:
        return stale or cell.data_type != "str"
    return stale and cell.value in (0, datetime.time(), datetime.timedelta())


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return error_cell(str(value))
    if isinstance(value, str):
        return (
            _ESCAPE.sub(lambda found: found[1] or chr(int(found[2], 16)), value) if "_x" in value else value
        )
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return figure(value, cell.number_format or "General")
    if isinstance(value, datetime.time | datetime.timedelta):
        return duration(value, cell.number_format)
    return date_cell(value)
