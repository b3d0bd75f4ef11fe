"""The .lp and .mps files, solved by other solvers. CPLOAD_SEEDS sets how many lines each one gets."""

import ctypes
import os
import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import ortools
import pytest
from ortools.linear_solver.python import model_builder_helper as solvers
from tiny import optimum, plant_line, tiny_line

from cpload import Operation, Part, Scenario, Station, Tool
from cpload.formats import linear, writers
from cpload.goals import OBJECTIVES

SEEDS = range(int(os.environ.get("CPLOAD_SEEDS", 32)))


def scip(path):
    model, solver = solvers.ModelBuilderHelper(), solvers.ModelSolverHelper("scip")
    assert model.import_from_mps_string(path.read_text())
    solver.solve(model)
    return solver.objective_value() if solver.status() == solvers.SolveStatus.OPTIMAL else None


def highs(path):
    """By the HiGHS library in the ortools wheel. The wheel's own .lp reader takes another dialect."""
    libraries = sorted(Path(ortools.__file__).parent.glob(".libs/*highs*"))
    if not libraries:
        pytest.skip("this ortools wheel has no HiGHS library of its own")
    api = ctypes.CDLL(str(libraries[0]))
    api.Highs_create.restype, api.Highs_getObjectiveValue.restype = ctypes.c_void_p, ctypes.c_double
    solver = ctypes.c_void_p(api.Highs_create())
    api.Highs_setBoolOptionValue(solver, b"output_flag", 0)
    assert api.Highs_readModel(solver, bytes(path)) == 0
    api.Highs_run(solver)
    value = api.Highs_getObjectiveValue(solver) if api.Highs_getModelStatus(solver) == 7 else None
    api.Highs_destroy(solver)
    return value


def solution(program, *arguments, folder):
    """What a program writes to the file named after its last argument."""
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    (path := folder / "solution").unlink(missing_ok=True)
    subprocess.run([program, *arguments, path], check=True, capture_output=True, stdin=subprocess.DEVNULL)
    return path.read_text()


def cbc(path):
    status = solution("cbc", path, "solve", "solution", folder=path.parent).partition("\n")[0]
    return float(status.split()[-1]) if status.startswith("Optimal") else None


def glpk(path):
    text = solution("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-w", folder=path.parent)
    status, value = re.search(r"^s mip \d+ \d+ (\w) (\S+)", text, re.M).groups()
    return float(value) if status == "o" else None


@pytest.fixture(
    params=[(scip, ".mps"), *((solver, kind) for solver in (highs, cbc, glpk) for kind in (".mps", ".lp"))],
    ids=lambda pair: pair[0].__name__ + pair[1],
)
def solved(request, tmp_path):
    solver, kind = request.param

    def solve(line):
        (path := tmp_path / f"line{kind}").write_text(writers.dumps(line, kind)[0], encoding="ascii")
        value = solver(path)
        return value and value * float(linear.value_factor(line, kind))

    return solve


def rescaled(line, seed):
    """Long or tiny times, as a share of a like period or as plain loads."""
    rng = Random(seed)
    scale = Fraction(10) ** rng.choice([-12, -6, -3, 3, 6, 10, 13])
    clock = rng.choice([scale, scale, 1, Fraction(1, 1000)])

    def longer(operation):
        return replace(operation, time=operation.time * scale * (1 - Fraction(rng.randrange(10**9), 10**11)))

    return line.replace(
        stations=[
            replace(station, period=station.period and station.period * clock) for station in line.stations
        ],
        parts=[replace(part, operations=[*map(longer, part.operations)]) for part in line.parts],
        period=line.period * clock,
        max_utilization=line.limit and min(10**15, line.limit * scale / clock * Fraction(101, 100)),
    )


def test_other_solvers_find_the_optimum_at_any_scale(solved):
    for seed in SEEDS:
        line = tiny_line(seed, OBJECTIVES[seed % 4], most_operations=5)
        line = rescaled(line, seed) if seed % 3 else line
        best, near = (
            optimum(line),
            0.01 if line.objective == "visits" else float(line.mean_utilization) / 1000,
        )
        assert solved(line) == (None if best is None else pytest.approx(float(best), abs=near)), seed


def test_other_solvers_find_the_optimum_of_a_plant(solved):
    for seed in SEEDS:
        line = plant_line(seed, OBJECTIVES[seed // 3 % len(OBJECTIVES)], most_operations=5)
        best = optimum(line)
        assert solved(line) == (None if best is None else pytest.approx(float(best), abs=1e-4)), seed


def test_sister_copies_are_general_integers(solved):
    part = Part("P", [Operation("a", 7, tools=["t"])], handling=1)
    stations = [Station("M1"), Station("M2")]
    line = Scenario(
        stations, [part], tools={"t": Tool(life=2)}, period=9, objective="tools", station_order="free"
    )
    assert solved(line) == pytest.approx(4)
    assert all(f"\\ {column}: " in linear.dumps_lp(line) for column in ("H_i_m", "E_t_m", "P_m_n"))


def test_long_numbers(solved):
    parts = [
        Part("P", [Operation("a", 25346287030)], volume=3),
        Part("Q", [Operation("a", 10**10 + 1)], volume=2),
    ]
    line = Scenario([Station(f"M{k}") for k in range(3)], parts, period=4 * 10**11, objective="minimax")
    assert solved(line) == pytest.approx(0.190097152725)


def test_every_digit_is_kept_and_any_name_will_do(solved):
    name = "End\nENDATA \\ é: <= 3"
    operations = [Operation(name, "1234.56789012345"), Operation("b", Fraction(1, 3))]
    line = Scenario([Station(name), Station("2")], [Part(name, operations)], name=name, objective="minimax")
    for text in (linear.dumps_lp(line), linear.dumps_mps(line)):
        assert "1234.56789012345" in text and "0.3333333333333333" in text
    assert solved(line) == pytest.approx(1234.56789012345, rel=1e-10)


def test_a_negated_objective_is_announced():
    text, (note,) = writers.dumps(tiny_line(1, "maximin"), ".mps")
    assert "by -1 " in note and note in text and "OBJSENSE" not in text
    assert writers.dumps(tiny_line(1, "maximin"), ".lp")[1] == []
