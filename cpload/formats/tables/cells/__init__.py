"""Stage one: a file as sheets of cells, and what a cell says by itself, as a header or as names."""

from pathlib import Path

from cpload.base.errors import InputError
from cpload.formats import files
from cpload.formats.tables.cells.delimited import read_delimited
from cpload.formats.tables.cells.sheet import Sheet


def load_sheets(path: Path, data: bytes) -> tuple[list[Sheet], list[str]]:
    """The sheets that hold anything, and notes on the encoding. The content decides what the file is."""
    notes: list[str] = []
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls workbook, or one with a password", "Save it as a plain .xlsx.")
    if data.startswith(b"PK\x03\x04") or (data and path.suffix.lower() in (".xlsx", ".xlsm")):
        from cpload.formats.tables.cells.workbook import read_workbook

        sheets = read_workbook(data)
    else:
        text, notes = files.decode(data)
        sheets = [read_delimited(text)]
    if not any(sheet.rows for sheet in sheets):
        raise InputError("the file is empty", "Check that it was saved.")
    return [sheet for sheet in sheets if sheet.rows], notes
