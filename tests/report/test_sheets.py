import csv
import json

import openpyxl
import pytest

from cpload import read_plan
from cpload.report.files import dumps_json, write_result
from cpload.solving.result import Move, Retooling


def written(result, path):
    assert write_result(str(path), result, ())
    return path


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_awkward_names_survive_the_round_trip(awkward, tmp_path, name):
    assert read_plan(written(awkward, tmp_path / name), awkward.scenario) == awkward.assignment


def test_no_cell_is_a_formula(awkward, tmp_path):
    book = openpyxl.load_workbook(written(awkward, tmp_path / "plan.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert any(cell.value == "=1+1" for cell in cells) and not any(cell.data_type == "f" for cell in cells)
    with open(written(awkward, tmp_path / "plan.csv"), encoding="utf-8-sig", newline="") as file:
        assert not any(cell.startswith(("=", "+", "-", "@")) for row in csv.reader(file) for cell in row)


def test_rows_are_in_a_workable_order(pump, result_of, tmp_path):
    lines = written(result_of(*pump), tmp_path / "plan.csv").read_text().splitlines()
    assert [line.split(",")[1] for line in lines] == ["operation", "face", "slot", "bore", "ream"]
    assert lines[3] == "housing,bore,M2,1,7,10,70,bar,0,Main bore"


def test_workbook_has_the_summary_the_tools_and_the_changes(pump, result_of, tmp_path):
    changes = {"moves": (Move("housing", "bore", "M1", "M2"),), "retooling": (Retooling("M2", ("bar",), ()),)}
    result = result_of(*pump, objective="stations", value=2, **changes)
    book = openpyxl.load_workbook(written(result, tmp_path / "plan.xlsx"))
    rows = {sheet.title: list(sheet.values)[1:] for sheet in book}
    assert {("Status", "FEASIBLE"), ("Stations", "2")} <= {row[:2] for row in rows["Summary"]}
    assert rows["Stations"] == [("M1", 1, 0.8, 80, 2, 3, 4), ("M2", 1, 0.9, 90, 2, 3, 4)]
    assert [row[:3] for row in rows["Tools"]] == [
        ("M1", "mill", 3),
        ("M2", "bar", 1),
        ("M2", "for housing: ream", 2),
    ]
    assert rows["Moves"] == [("housing", "bore", "M1", "M2")]
    assert rows["Tool changes"] == [("M2", "load", "bar")]


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_an_invalid_plan_never_becomes_a_table(pump, result_of, tmp_path, name):
    line, plan = pump
    assert not write_result(str(tmp_path / name), result_of(line, dict.fromkeys(plan, "M1")), ())
    assert not list(tmp_path.iterdir())


def test_json_is_ascii_and_loses_nothing(awkward):
    text = dumps_json(awkward.to_dict())
    assert text.isascii() and json.loads(text) == awkward.to_dict()
