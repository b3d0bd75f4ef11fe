"""XLS workbooks, read through xlrd, which gives a formula's stored value and not the formula."""

import io

import xlrd

from cpload.base.errors import InputError
from cpload.formats.tables.cells.pages import Page, is_zero
from cpload.formats.tables.cells.sheet import Cell, error_cell
from cpload.formats.tables.cells.values import number_cell


def read_xls(data: bytes) -> list[Page]:
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception:  # an .xlsx with a password comes in the same kind of container
        remedy = "Open it in a spreadsheet program, and save it as .xlsx without a password."
        raise InputError("the workbook is damaged, or has a password", remedy) from None
    formats = {key: found.format_str for key, found in book.format_map.items()}
    styles = [formats.get(style.format_key) or "General" for style in book.xf_list]
    return [_page(sheet, styles) for sheet in book.sheets()]


def _page(sheet: xlrd.sheet.Sheet, styles: list[str]) -> Page:
    page = Page(sheet.name, hidden=bool(sheet.visibility))
    for number, row in enumerate(sheet.get_rows(), 1):
        page.rows[number] = cells = [_cell(cell, styles) for cell in row]
        page.zeros.update((number, column) for column, cell in enumerate(cells) if is_zero(cell))
    page.merged = [((top + 1, left), (bottom, right - 1)) for top, bottom, left, right in sheet.merged_cells]
    return page


def _cell(cell: xlrd.sheet.Cell, styles: list[str]) -> Cell:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return number_cell(cell.value, styles[cell.xf_index])
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    return str(bool(cell.value)).upper() if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
