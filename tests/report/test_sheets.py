import csv
import json
import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from cpload import Operation, Part, Scenario, Station, read_plan
from cpload.report.files import dumps_json, write_result
from cpload.solving.result import Move, Retooling


def written(result, path):
    assert write_result(str(path), result, ())
    return path


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_awkward_names_survive_the_round_trip(awkward, tmp_path, name):
    assert read_plan(written(awkward, tmp_path / name), awkward.scenario) == awkward.assignment


def test_no_name_becomes_a_formula(awkward, tmp_path):
    book = openpyxl.load_workbook(written(awkward, tmp_path / "plan.xlsx"))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if "1+1" in str(cell.value) and "$" not in cell.value} == {"s"}
    with open(written(awkward, tmp_path / "plan.csv"), encoding="utf-8-sig", newline="") as file:
        assert not any(cell.startswith(("=", "+", "-", "@")) for row in csv.reader(file) for cell in row)


def test_rows_are_in_a_workable_order(pump, result_of, tmp_path):
    lines = written(result_of(*pump), tmp_path / "plan.csv").read_text().splitlines()
    assert [line.split(",")[1] for line in lines] == ["operation", "face", "slot", "bore", "ream"]
    assert lines[3] == "housing,bore,M2,1,7,10,70,bar,0,Main bore"


def test_workbook_has_the_summary_the_tools_and_the_changes(pump, result_of, tmp_path):
    changes = {"moves": (Move("housing", "bore", "M1", "M2"),), "retooling": (Retooling("M2", ("bar",), ()),)}
    result = result_of(*pump, objective="stations", value=2, **changes)
    book = openpyxl.load_workbook(written(result, tmp_path / "plan.xlsx"), data_only=True)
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


def test_names_that_look_like_escapes_are_stored_as_the_format_says(result_of, tmp_path):
    names = [
        "_x005F_",
        "_x0041_",
        "_x005F_x0041_",
        "_x0041\x01",
        "<r>_x000a_ & \x02</r>",
        "x005F_",
        " _x0020_ ",
    ]
    line = Scenario([Station("M1")], [Part("P", [Operation(name, 1) for name in names])])
    path = written(result_of(line, {("P", name): "M1" for name in names}), tmp_path / "plan.xlsx")
    with zipfile.ZipFile(path) as archive:
        stored = ElementTree.XML(archive.read("xl/sharedStrings.xml"))

    def decoded(run):
        return re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), run)

    assert {"".join(map(decoded, item.itertext())) for item in stored} >= set(names)


def test_a_name_like_an_escape_survives_the_plans_workbook(tmp_path, result_of):
    name = "a_x005F_b_x000D_"
    line = Scenario([Station(name)], [Part(name, [Operation(name, 1)])])
    write_result(str(tmp_path / "p.xlsx"), result_of(line, {(name, name): name}), [])
    assert read_plan(tmp_path / "p.xlsx") == {(name, name): name}
