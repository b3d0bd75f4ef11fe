"""The plan as a table or a workbook, which can be edited and given back to `check` or `--start`."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from cpload.formats.cells import guard
from cpload.model.plan import Plan
from cpload.model.scenario import Scenario
from cpload.report import summary
from cpload.solving.result import Result

Cell = str | int | float | None
Row = Sequence[Cell]

HEADER = ("part", "operation", "station", "step", "time", "volume", "work", "tools", "slots", "description")
WIDEST_COLUMN = 60


def dumps_csv(scenario: Scenario, plan: Plan) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(HEADER)
    for row in _assignment(scenario, plan):
        writer.writerow(guard(cell) if isinstance(cell, str) else cell for cell in row)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def dumps_xlsx(result: Result, plan: Plan, reading: Sequence[str], addendum: summary.Addendum) -> bytes:
    import xlsxwriter

    stream, scenario = io.BytesIO(), result.scenario
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        book = _Book(workbook)
        _summary(book, result, reading, addendum)
        assignment = book.table("Assignment", HEADER, _assignment(scenario, plan))
        choices = {"validate": "list", "source": f"=Stations!$A$2:$A${len(plan.stations) + 1}"}
        assignment.data_validation(1, 2, len(plan.assignment), 2, choices | {"error_type": "warning"})
        level = "utilization" if scenario.has_period else "load"
        header = ("station", "machines", level, "work", "operations", "slots used", "magazine")
        book.table("Stations", header, _stations(scenario, plan), shares=2 if scenario.has_period else None)
        book.table("Tools", ("station", "tool", "slots", "kind"), _tools(scenario, plan))
        if result.moves is not None:
            moves = ((move.part, move.operation, move.old, move.new) for move in result.moves)
            book.table("Moves", ("part", "operation", "from", "to"), moves)
            book.table("Tool changes", ("station", "action", "tool"), _tool_changes(result))
    return stream.getvalue()


def _number(value: Fraction) -> int | float:
    return value.numerator if value.denominator == 1 else float(value)


def _assignment(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    """Station by station, in a workable order."""
    known = summary.operations_by_key(scenario)
    for station in plan.stations:
        for step, key in enumerate(station.operations, 1):
            part, op = known[key]
            amounts = map(_number, (op.time, part.volume, op.time * part.volume))
            yield *key, station.name, step, *amounts, ", ".join(op.tools), op.slots, op.description


def _stations(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    for station, load in zip(scenario.stations, plan.stations, strict=True):
        amounts = (float(load.utilization), _number(load.work), len(load.operations))
        yield station.name, station.machines, *amounts, load.slots_used, station.slots


def _tools(scenario: Scenario, plan: Plan) -> Iterator[Row]:
    known = summary.operations_by_key(scenario)
    for station in plan.stations:
        for tool in station.tools:
            yield station.name, tool, scenario.tools[tool], "shared"
        for part, operation in map(known.__getitem__, station.operations):
            if operation.slots:
                yield station.name, f"for {part.name}: {operation.name}", operation.slots, "private"


def _tool_changes(result: Result) -> Iterator[Row]:
    for change in result.retooling or ():
        yield from ((change.station, "unload", tool) for tool in change.unload)
        yield from ((change.station, "load", tool) for tool in change.load)


def _summary(book: "_Book", result: Result, reading: Sequence[str], addendum: summary.Addendum) -> None:
    verdict = summary.verdict(result, addendum.scope)
    advice = "To try a change, edit the stations on the sheet Assignment and run: cpload check FILE THIS.xlsx"
    rows: list[Row] = [
        (summary.title(result.scenario),),
        (summary.size(result.scenario),),
        (),
        ("Status", verdict.word, verdict.sentence),
        *summary.facts(result),
        (),
        *((note,) for note in (*reading, *result.notes, advice)),
    ]
    for answer in addendum.answers:
        rows += [(), (answer.title,), *filter(None, [answer.header]), *answer.rows]
        rows += [(line,) for line in (*answer.items, *answer.remarks)]
    sheet = book.sheet("Summary")
    for column, width in enumerate((22, 14, 60)):
        sheet.set_column(column, column, width)
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            book.write(sheet, index, column, cell, book.bold if index == 0 or column == 1 else None)


class _Book:
    """Writes text as text, whatever it looks like."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.bold = workbook.add_format({"bold": True})
        self.heading = workbook.add_format({"bold": True, "bg_color": "#E4E9F0", "bottom": 1})
        self.text = workbook.add_format({"num_format": "@"})
        self.share = workbook.add_format({"num_format": "0.00%"})

    def sheet(self, name: str) -> Any:
        sheet = self.workbook.add_worksheet(name)
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:J1048576"})
        return sheet

    def table(self, name: str, header: Sequence[str], rows: Iterable[Row], shares: int | None = None) -> Any:
        """`shares` is the column, if any, to show as percentages."""
        sheet, widths, last = self.sheet(name), [len(title) + 2 for title in header], 0
        sheet.write_row(0, 0, header, self.heading)
        for last, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                style = self.text if isinstance(cell, str) else self.share if column == shares else None
                self.write(sheet, last, column, cell, style)
                widths[column] = max(widths[column], len(cell) if isinstance(cell, str) else 8)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, min(width + 2, WIDEST_COLUMN))
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, last, len(header) - 1)
        return sheet

    def write(self, sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
        if isinstance(cell, int | float):
            sheet.write_number(row, column, cell, style)
        elif cell and cell.startswith("<r>"):  # xlsxwriter would copy it into the file as XML
            sheet.write_rich_string(row, column, *cell[:2], cell[2:])
        elif cell:
            sheet.write_string(row, column, cell, style)
