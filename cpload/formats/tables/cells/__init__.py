"""Stage one: a file as sheets of cells, and what a cell says by itself, as a header or as names."""

from pathlib import Path

from cpload.base.errors import InputError
from cpload.formats import content, files
from cpload.formats.tables.cells.delimited import read_delimited
from cpload.formats.tables.cells.pages import DAMAGED, settle
from cpload.formats.tables.cells.sheet import MAX_ROWS, Sheet


def load_sheets(
    path: Path, data: bytes, most_rows: int = MAX_ROWS, only: str = ""
) -> tuple[list[Sheet], list[str]]:
    """The sheets that hold anything, and notes on their reading. The content decides what the file is.

    If an .xlsx workbook has a sheet named `only`, the others are not loaded.
    """
    if content.is_workbook(data):
        sheets, notes = _workbook(data, only)
    else:
        text, notes = files.decode(data)
        if path.suffix.lower() in content.WORKBOOKS and not (
            content.kind_of(text) or content.is_tabular(text)
        ):
            raise InputError(*DAMAGED)
        sheets = _text(text, most_rows)
    if not any(sheet.rows for sheet in sheets):
        raise InputError("the file is empty", "Check that it was saved.")
    return [sheet for sheet in sheets if sheet.rows], notes


def _workbook(data: bytes, only: str) -> tuple[list[Sheet], list[str]]:
    from cpload.formats.tables.cells import workbook

    with workbook.distrusted():
        if not data.startswith(b"PK"):
            from cpload.formats.tables.cells.old_workbook import read_xls

            return settle(read_xls(data))
        if "content.xml" in workbook.members(data):
            from cpload.formats.tables.cells.open_document import read_ods

            return settle(read_ods(data))
        return settle(workbook.read_xlsx(data, only))


def _text(text: str, most_rows: int) -> list[Sheet]:
    kind = content.kind_of(text)
    if kind == ".html":
        from cpload.formats.tables.cells.web_page import read_html

        return settle(read_html(text))[0]
    if kind == ".dot":
        from cpload.formats.tables.cells.graphviz import read_dot

        return [read_dot(text)]
    if kind == ".xml":
        raise InputError("this is an XML file, which is not read", "Save the table as .xlsx or .csv.")
    return [read_delimited(text, most_rows)]
