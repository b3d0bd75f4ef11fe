"""Files of format 1 as they were first written. Add samples; never edit these."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from cpload import Operation, Part, Scenario, Station, Tool, check, read_plan, read_scenario, solve

HERE = Path(__file__).parent

HOUSING = [
    Operation("face", "4.5", tools=["face-mill"], after=[], description="Fräsen, both sides"),
    Operation("bore", "6.25", tools=["drill 8,5", "face-mill"], after=["face"]),
    Operation("ream", Fraction(10**20 // 3, 10**20), slots=2, after=["bore"], stations=["Cell 2"]),
]
PUMP = Scenario(
    [Station("M1", 12), Station("Cell 2", 10, machines=2, period=4320)],
    [
        Part("housing", HOUSING, volume="120.5", together=[["bore", "ream"]], apart=[["face", "ream"]]),
        Part("cover", [Operation("=1+1", 0), Operation("wash", 3)]),
    ],
    tools={"face-mill": 3, "drill 8,5": 1},
    name="Pump line",
    period="4800.5",
    objective="range",
    max_utilization="0.95",
)


@pytest.mark.parametrize("kind", ["toml", "json", "xlsx"])
def test_a_scenario_opens_whole(kind):
    assert read_scenario(HERE / f"scenario-format-1.{kind}") == PUMP


@pytest.mark.parametrize("kind", ["toml", "json", "xlsx"])
def test_a_plant_opens_whole(kind):
    cuts = {"drill 8,5": "1.125", "tap": 0}
    housing = [
        Operation("face", "4.5", times={"5-axis": "3.2", "Cell 2": 5}, tools=["face-mill"]),
        Operation("bore", times={"5-axis": 6}, tools=["drill 8,5", "tap"], tool_times=cuts),
    ]
    assert read_scenario(HERE / f"plant-format-1.{kind}") == Scenario(
        [Station("M1", kind="5-axis"), Station("Cell 2", 10)],
        [Part("housing", housing, volume=120, handling="0.8"), Part("cover", [Operation("face", 2)])],
        tools={"face-mill": 3, "drill 8,5": Tool(life="240.5", stock=6), "tap": Tool(2, stock=1)},
        name="Pump plant",
        period=4800,
        objective="minimax",
        mixed_model=True,
        peak_time="75.5",
        station_order="free",
    )


def test_a_result_opens_as_the_plan_that_it_describes():
    path = HERE / "result-format-1.json"
    plan, frozen = check(PUMP, read_plan(path)), json.loads(path.read_text(encoding="utf-8"))
    assert plan.valid
    assert float(plan.value) == frozen["value"]
    assert [station.slots_used for station in plan.stations] == [s["slots_used"] for s in frozen["stations"]]


def test_a_new_result_keeps_every_key():
    frozen = json.loads((HERE / "result-format-1.json").read_text(encoding="utf-8"))
    new = solve(PUMP, method="rules", start=read_plan(HERE / "result-format-1.json"), workers=1).to_dict()
    assert frozen.keys() <= new.keys()
    for key in ("assignment", "stations", "trace"):
        assert frozen[key][0].keys() <= new[key][0].keys()
