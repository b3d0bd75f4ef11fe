"""ODS workbooks, read through odfdo. Each cell is stored with the text that it shows."""

import io
import re
import zipfile
from typing import Any

from odfdo import Document

from cpload.formats.tables.cells.pages import UNCALCULATED, Formula, Page
from cpload.formats.tables.cells.sheet import MAX_COLUMNS, MAX_SHEET_ROWS, Cell, check_size, error_cell
from cpload.formats.tables.cells.values import DAY, date_cell, figure, number_cell

MAX_CELLS = 10_000_000  # a few bytes can ask for a cell to be repeated over the whole sheet

_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def read_ods(data: bytes) -> list[Page]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for xml in archive.read("content.xml").split(b"</table:table>"):
            check_size(xml.count(b"</table:table-row>"), 0, MAX_SHEET_ROWS)
    book = Document(io.BytesIO(data))
    return [_page(table, not book.get_table_displayed(n)) for n, table in enumerate(book.body.tables)]


def _page(table: Any, hidden: bool) -> Page:
    page, number = Page(table.name, hidden), 1
    for row in table.get_elements("descendant::table:table-row"):
        repeats = row.repeated or 1
        if cells := _row(page, row, number):
            check_size(len(page.rows) + repeats, 0, min(MAX_SHEET_ROWS, MAX_CELLS // len(cells)))
            page.rows.update((number + copy, list(cells)) for copy in range(repeats))
        number += repeats
    return page


def _row(page: Page, row: Any, number: int) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for source in row.children:
        keys = source.attributes
        repeats = int(keys.get("table:number-columns-repeated", 1))
        cell, style = ("", "") if source.tag == "table:covered-table-cell" else _cell(source, keys)
        if cell != "":
            check_size(0, min(column + repeats, MAX_COLUMNS + 1))
            cells += [""] * (column - len(cells)) + [cell] * repeats
            if "table:formula" in keys:
                page.formulas[number, column] = Formula(_as_in_excel(keys["table:formula"]), style)
            down, across = (
                int(keys.get(f"table:number-{way}-spanned", 1)) - 1 for way in ("rows", "columns")
            )
            if down or across:
                page.merged.append(((number, column), (number + down, column + across)))
        column += repeats
    return cells


def _cell(source: Any, keys: dict[str, str]) -> tuple[Cell, str]:
    """The cell, and a number format that would show it as it is shown."""
    kind = keys.get("office:value-type")
    text = "\n".join(part.inner_text for part in source.children if part.tag == "text:p")
    if keys.get("calcext:value-type") == "error":
        return error_cell(text), "General"
    if kind in ("float", "percentage", "currency"):
        style = re.sub(r"\d", "0", text) if re.fullmatch(r"0\d+|\d+\.\d*0|\d+:\d\d", text) else f'0"{text}"'
        return figure(float(keys["office:value"]), style), style
    if kind == "time" and (found := _DURATION.fullmatch(keys["office:time-value"])):
        seconds = sum(
            float(n or 0) * size for n, size in zip(found.groups(), (DAY, 3600, 60, 1), strict=True)
        )
        style = _clock_style(seconds, text)
        return number_cell(seconds / DAY, style), style
    if kind == "date":
        return date_cell(keys["office:date-value"]), "General"
    if kind == "boolean":
        return keys["office:boolean-value"].upper(), "General"
    if kind is None and not source.children and "table:formula" in keys:
        return UNCALCULATED, "General"
    return text or keys.get("office:string-value", ""), "General"


def _clock_style(seconds: float, text: str) -> str:
    if not (found := re.fullmatch(r"(\d+):(\d\d)([.,]\d+)?", text)):
        return "[h]:mm:ss"
    shown = int(found[1]) * 60 + int(found[2])
    if abs(shown - seconds) <= 1:
        return "[mm]:ss"
    return "[h]:mm" if abs(shown * 60 - seconds) < 60 and not found[3] else "mm:ss"


def _as_in_excel(formula: str) -> str:
    """of:=SUM([$Study.B2:.D2];1) becomes =SUM(Study!B2:D2,1)."""

    def reference(found: re.Match) -> str:
        return (f"{found[1]}!" if found[1] else "") + found[2] + (f":{found[3]}" if found[3] else "")

    pattern = r"\[\$?('[^']*'|[^.\]]*)\.([$\w]+)(?::\.([$\w]+))?]"
    return re.sub(pattern, reference, "=" + formula.partition("=")[2]).replace(";", ",")
