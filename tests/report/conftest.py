"""Results made by hand, so that the reports are tested apart from any solver."""

import io
from random import Random

import pytest
from rich.console import Console

from cpload import Operation, Part, Progress, Result, Scenario, Station, check
from cpload.report.console import print_result

AWKWARD = [
    "=1+1",
    "<b>",
    "[/x]",
    "<r>x</r>",
    "007",
    " pad ",
    "'=2",
    "-",
    'a,"b";c',
    "Ölkanal 孔",
    "@x :smile:",
]


@pytest.fixture
def result_of():
    def make(scenario, assignment, **fields):
        plan = check(scenario, assignment)
        found = {"status": "unknown", "nearest": plan}
        if plan.valid:
            value = float(plan.value)
            trace = (Progress(0.01, value, None, None, "h1"),)
            found = {"status": "feasible", "plan": plan, "value": value, "trace": trace}
        usual = {"objective": scenario.objective, "method": "auto", "seed": 0, "seconds": 0.5}
        return Result(scenario=scenario, **usual | found | fields)

    return make


@pytest.fixture
def pump():
    """A line and a valid plan with loads of 80 and 90. The operations are listed against their order."""
    operations = [
        Operation("ream", 2, slots=2, after=["bore"]),
        Operation("bore", 7, tools=["bar"], after=["face"], description="Main bore"),
        Operation("face", 5, tools=["mill"], after=[]),
        Operation("slot", 3, tools=["mill"], after=["face"]),
    ]
    parts = [Part("housing", operations, volume=10)]
    stations = [Station("M1", 4), Station("M2", 4)]
    line = Scenario(stations, parts, tools={"mill": 3, "bar": 1}, period=100, name="Pump")
    homes = {"face": "M1", "slot": "M1", "bore": "M2", "ream": "M2"}
    return line, {("housing", name): station for name, station in homes.items()}


@pytest.fixture
def awkward(result_of):
    """Every name is one that some format would take for something else."""
    parts = [
        Part(
            name,
            [
                Operation(op, 1, tools=[op], after=AWKWARD[:i][-1:], description=op)
                for i, op in enumerate(AWKWARD)
            ],
        )
        for name in AWKWARD[:3]
    ]
    line = Scenario(map(Station, AWKWARD), parts, tools=dict.fromkeys(AWKWARD, 1), name="<script>[b]\x1b[2J")
    return result_of(line, {(part.name, op.name): op.name for part, op in line.operations()})


@pytest.fixture
def big(result_of):
    """5,000 operations on 50 stations."""
    rng = Random(0)
    parts = [
        Part(
            f"P{p}",
            [Operation(f"O{j}", rng.randint(1, 9), tools=[f"T{rng.randrange(60)}"]) for j in range(50)],
        )
        for p in range(100)
    ]
    tools = {f"T{t}": 1 for t in range(60)}
    line = Scenario([Station(f"M{k}", 60) for k in range(50)], parts, tools=tools, period=700)
    return result_of(line, {(part.name, f"O{j}"): f"M{j}" for part in parts for j in range(50)})


@pytest.fixture
def shown():
    def show(result, *, width=80, **options):
        stream = io.StringIO()
        print_result(Console(file=stream, width=width, force_terminal=False), result, **options)
        return stream.getvalue()

    return show
