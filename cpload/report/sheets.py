"""The plan as a table or a workbook, which can be edited and given back to `check` or `--start`."""

import csv
import io
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import zip_longest

from cpload.formats.cells import guard
from cpload.model.plan import Plan
from cpload.model.scenario import Scenario
from cpload.report import plant, summary
from cpload.report.book import Book, Formula, Row, quoted
from cpload.report.edits.review import CHANGED, Review
from cpload.solving.result import Result

HEADER = ("part", "operation", "station", "step", "time", "volume", "work", "tools", "slots", "description")
TRACKING = ("as written", "tag")  # two more columns in a workbook, by which its formulas follow the edits
ADVICE = "To try a change, edit the stations on the sheet Assignment. This sheet then says whether it holds."
OUTDATED = (
    "The steps, the lists of tools and moves, and any notes below are about the plan before the change."
)


def dumps_csv(scenario: Scenario, plan: Plan) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(HEADER)
    for row in _assignment(scenario, plan):
        writer.writerow(guard(cell) if isinstance(cell, str) else cell for cell in row)
    text = stream.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8


def dumps_xlsx(result: Result, plan: Plan, reading: Sequence[str], addendum: summary.Addendum) -> bytes:
    scenario = result.scenario
    book, review = Book(), Review(scenario, plan)
    _summary(book, result, review, reading, addendum)
    rows = ((*row, row[2], number) for number, row in enumerate(_assignment(scenario, plan), 1))
    assignment = book.table("Assignment", HEADER + TRACKING, rows)
    book.strike(assignment, f"D2:D{len(plan.assignment) + 1}", CHANGED)
    choices = {"validate": "list", "source": f"=Stations!$A$2:$A${len(plan.stations) + 1}"}
    assignment.data_validation(1, 2, len(plan.assignment), 2, choices | {"error_type": "warning"})
    level = "utilization" if scenario.has_period else "load"
    header = ("station", "machines", level, "work", "operations", "slots used", "magazine")
    book.table("Stations", header, _stations(review), shares=2 if scenario.has_period else None)
    lists = [book.table("Tools", ("station", "tool", "slots", "kind"), _tools(scenario, plan))]
    if result.moves is not None:
        moves = ((move.part, move.operation, move.old, move.new) for move in result.moves)
        lists.append(book.table("Moves", ("part", "operation", "from", "to"), moves))
        lists.append(book.table("Tool changes", ("station", "action", "tool"), _tool_changes(result)))
    for sheet in lists:
        book.strike(sheet, "A2:D1048576", CHANGED)
    review.grid.write(book)
    return book.finish()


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


def _stations(review: Review) -> Iterator[Row]:
    for k, (station, load) in enumerate(zip(review.line.stations, review.plan.stations, strict=True)):
        figures = (float(load.utilization), _number(load.work), len(load.operations), load.slots_used)
        yield station.name, station.machines, *review.station(k, figures), station.slots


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


def _summary(
    book: Book, result: Result, review: Review, reading: Sequence[str], addendum: summary.Addendum
) -> None:
    """The status and the figures give way to those of the edited plan. What follows them is marked as old."""
    written: list[Sequence[str]] = [
        ("Status", v.word, v.sentence) for v in plant.verdicts(result, addendum.scope)
    ]
    written += [*plant.figures(result), *summary.facts(result)]
    rows: list[Row] = [(summary.title(result.scenario),), (summary.size(result.scenario),), ()]
    name = plant.bottleneck(review.plan).name  # a user's text stays out of formulas
    home = review.grid.add("bottleneck", [name]).outside(0)

    def text(words: str) -> str:
        return (
            f"{home}&{quoted(words[len(name) :])}"
            if words == name or words.startswith(f"{name} ")
            else quoted(words)
        )

    for old, new in zip_longest(written, review.rows, fillvalue=()):
        cells = zip_longest(old, new, fillvalue="")
        rows.append([Formula(f"IF({CHANGED},{now or quoted('')},{text(was)})", was) for was, now in cells])
    rows += [(ADVICE,), (Formula(f'IF({CHANGED},{quoted(OUTDATED)},"")', ""),)]
    first_note = len(rows) + 1
    rows += [(note,) for note in (plant.advice(result), *reading, *result.notes) if note]
    for answer in filter(None, (plant.before_and_after(result), *addendum.answers)):
        rows += [(), (answer.title,), *filter(None, [answer.header]), *answer.rows]
        rows += [(line,) for line in (*answer.items, *answer.remarks)]
    sheet = book.sheet("Summary")
    for column, width in enumerate((22, 22, 60)):
        sheet.set_column(column, column, width)
    for index, row in enumerate(rows):
        for column, cell in enumerate(row):
            book.write(sheet, index, column, cell, book.bold if index == 0 or column == 1 else None)
    book.strike(sheet, f"A{first_note}:E{len(rows) + 1}", CHANGED)
