"""The reports on lines with unlike machines, tool life and stock, handling, mixed models and a free order."""

import csv
import html
import io
import re
from dataclasses import replace
from random import Random

import openpyxl
import pytest
from tiny import plant_line, valid_plans

from cpload import Operation, Part, Scenario, Station, check
from cpload.report import loads, plant, sheets, summary
from cpload.report.html import dumps_html
from cpload.solving.changes import changes_from


def words(text):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).split())


def workbook(result):
    content = sheets.dumps_xlsx(result, result.plan, (), summary.NO_ADDENDUM)
    book = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
    return {sheet.title: list(sheet.values)[1:] for sheet in book}


def line_of(*parts, **keys):
    return Scenario([Station("M1", kind="new"), Station("M2")], parts, **{"period": 100} | keys)


def placed(line, **homes):
    return {(part.name, op.name): homes[op.name] for part, op in line.operations()}


@pytest.fixture
def mixed():
    van = [Operation("seat", 4), Operation("door", 6, times={"new": 5}), Operation("test", 2)]
    car = [Operation("door", 3), Operation("test", 1)]
    parts = Part("car", car, volume=6), Part("van", van, volume=2, handling=1)
    line = line_of(*parts, mixed_model=True, peak_time=12)
    return line, placed(line, seat="M1", door="M1", test="M2")


@pytest.fixture
def worn():
    operations = [Operation(name, 3, tools=["drill"], after=[]) for name in "abc"]
    return line_of(Part("P", operations, volume=10), tools={"drill": {"slots": 2, "life": 40, "stock": 4}})


@pytest.mark.parametrize("seed", range(60))
def test_every_output_agrees_with_the_checker(seed, result_of, shown):
    line, rng = plant_line(seed, most_operations=5), Random(seed)
    start = {(p.name, op.name): rng.choice([*line.position] * 4 + ["gone"]) for p, op in line.operations()}
    for assignment in [start, *(plan.assignment for plan in list(valid_plans(line))[-1:])]:
        result = result_of(line, assignment, before=check(line, start))
        result = replace(result, **changes_from(line, start, result.plan))
        text, page = shown(result), dumps_html(result)
        assert ("NOT VALID" in text) == ("NOT VALID" in page) == (result.plan is None)
        assert max(map(len, text.splitlines())) <= 80 and "iframe" in result._repr_html_()
        if not (plan := result.plan):
            continue
        stations, book = result.scenario.stations, workbook(result)
        rows = list(csv.DictReader(io.StringIO(sheets.dumps_csv(result.scenario, plan).decode())))
        blocks, _ = loads._blocks(result.scenario, plan)
        for load, column in zip(plan.stations, blocks, strict=True):
            works = [float(row["work"]) for row in rows if row["station"] == load.name]
            assert sum(works) == pytest.approx(load.work - load.handling)
            assert sum(block[-1] for block in column) == pytest.approx(sum(works))
            assert sum(row[2] for row in book["Tools"] if row[0] == load.name) == load.slots_used
        if "Tool list" in book:
            assert sum(row[1] for row in book["Tool list"]) == plan.tools
        if top := plan.measures["minimax"]:
            mean = sum(load.work for load in plan.stations) / sum(map(line.available, stations))
            balance = re.search(r"Balance +([\d.]+)%", text)[1]
            assert float(balance) == pytest.approx(100 * mean / top, abs=0.06)


def test_a_mixed_line_speaks_of_the_average_piece_and_lists_each_task_once(mixed, result_of, shown):
    result = result_of(*mixed)
    text, page = " ".join(shown(result).split()), words(dumps_html(result))
    for report in (text, page):
        assert "mixed-model" in report and "van 2 10 83.3% M1" in report
        assert "Cycle time 4.75 for the average piece, against a takt of 12.5" in report
    assert re.search(r"M1 new #+\+\.+\| 4.75", text)
    assert (
        "car van Average piece 1 seat - 4 1 2 door 3 5 3.5 handling - 1 0.25 A piece, in all 3 10 4.75"
        in page
    )
    assert "Kind: new" in page and "Peak time: 12" in page
    assert workbook(result)["Products"][0] == ("van", 2, 10, "M1", 12, pytest.approx(10 / 12))


def test_a_mixed_line_without_a_period_has_one_cycle_time(mixed, result_of, shown):
    text = " ".join(shown(result_of(mixed[0].replace(period=None), mixed[1])).split())
    assert text.count("Cycle time") == 1 and "Cycle time 4.75" in text and "Highest load 38" in text


def test_products_with_conflicting_orders_get_their_own(result_of):
    steps = [Operation("a", 1), Operation("b", 1)]
    line = line_of(Part("P", steps), Part("Q", steps[::-1]), mixed_model=True)
    page = words(dumps_html(result_of(line, placed(line, a="M1", b="M1"))))
    assert "different orders: P: 1, 2 Q: 2, 1" in page and "workable" not in page


def test_sister_copies_are_shown_and_a_change_in_them_is_a_tool_change(worn, result_of, shown):
    old, new = placed(worn, a="M1", b="M1", c="M2"), placed(worn, a="M1", b="M2", c="M2")
    result = result_of(worn, new, **changes_from(worn, old, check(worn, new)))
    text, page, book = " ".join(shown(result).split()), words(dumps_html(result)), workbook(result)
    assert "M1 unload drill (keep 1 copy) M2 load drill (2 copies in all)" in text
    assert "M2 drill (x2)" in text and "private" not in text + page
    assert all("Spare Life Stations drill 3 4 1 40 M1, M2" in report for report in (text, page))
    assert "Copies Slots Life used For steps drill 2 4 75.0% 1, 2" in page
    assert book["Tool changes"] == [("M1", "unload", "drill", 1), ("M2", "load", "drill", 2)]
    assert book["Tool list"] == [("drill", 3, 4, 1, 40, "M1, M2")]


def test_a_free_order_is_named(result_of, shown):
    line = line_of(Part("P", [Operation("a", 1), Operation("b", 2)]), station_order="free")
    result = result_of(line, placed(line, a="M2", b="M1"))
    for report in (shown(result), dumps_html(result), str(workbook(result)["Summary"])):
        assert "free order" in report and "Order of the stations: M2, M1" in report


@pytest.mark.parametrize(("times", "sized"), [({}, True), ({"new": 150}, False), ({"M1": 150}, False)])
def test_overload_points_at_size_only_on_identical_stations(result_of, times, sized):
    line = line_of(Part("P", [Operation("a", 120, times=times)]))
    headline = plant.verdicts(result_of(line, placed(line, a="M1")))[0]
    assert headline.word == "OVERLOADED" and ("cpload size" in headline.sentence) == sized


def test_a_huge_line_gets_one_block_for_each_station(pump, result_of, monkeypatch):
    monkeypatch.setattr(loads, "MOST_VISITS", 1)
    assert "<title>M2, 2 operations, time 9</title>" in dumps_html(result_of(*pump))
