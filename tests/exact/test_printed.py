import ctypes
import tempfile
from fractions import Fraction
from pathlib import Path
from random import Random

import ortools
import pytest
from ortools.linear_solver.python import model_builder_helper as solvers
from tiny import moved, optimum, random_start, tiny_line

from cpload import InputError, Operation, Part, Scenario, Station, solve
from cpload.exact import printed, sat
from cpload.formats import linear
from cpload.goals import OBJECTIVES
from cpload.model.formulation import Formulation
from cpload.solving.encode import Encoding
from search.board import INFEASIBLE, Board


def test_agrees_with_brute_force():
    for seed in range(100):
        line = tiny_line(seed, OBJECTIVES[seed % 4], most_operations=5)
        start, most = (random_start(line, seed), seed % 4 + 1) if seed % 5 == 1 else ({}, None)
        encoding = Encoding(line, start, most)
        board = Board(encoding.instance, 60)
        list(printed.run(board, Random(0), encoding=encoding))
        best = optimum(line, lambda plan, start=start, most=most: moved(start, plan) <= (most or 0))
        if best is None:
            assert (board.best, board.bound) == (None, INFEASIBLE)
        else:
            assert encoding.value(board.cost) == best == encoding.bound(board.bound)


def test_f1_has_the_size_that_the_paper_states():
    machines, parts, each = 4, 3, 5
    operations = [Operation(f"o{j}", j + 1, slots=1) for j in range(each)]
    stations = [Station(f"M{m}", 9) for m in range(machines)]
    model = Formulation(Scenario(stations, [Part(f"P{i}", operations) for i in range(parts)]))
    assert len(list(model.columns())) == 1 + machines * parts * each
    assert len(list(model.rows())) == 2 * machines + 2 * parts * each - parts


def test_a_model_too_large_is_skipped_or_refused(monkeypatch):
    monkeypatch.setattr(sat, "MAX_TERMS", 5)
    monkeypatch.setattr(linear, "MAX_TERMS", 5)
    line = tiny_line(1, plain=True)
    result = solve(line, method="milp", workers=1)
    assert (result.status, result.notes) == ("unknown", (sat.TOO_LARGE,))
    with pytest.raises(InputError, match="above the limit"):
        linear.dumps_mps(line)


def mps_optimum(text):
    model, solver = solvers.ModelBuilderHelper(), solvers.ModelSolverHelper("scip")
    assert model.import_from_mps_string(text)
    solver.solve(model)
    return solver.objective_value() if solver.status() == solvers.SolveStatus.OPTIMAL else None


def lp_optimum(text):
    """By the HiGHS library in the ortools wheel. The wheel's own .lp reader takes another dialect."""
    libraries = sorted(Path(ortools.__file__).parent.glob(".libs/*highs*"))
    if not libraries:
        pytest.skip("this ortools wheel has no HiGHS library of its own")
    highs = ctypes.CDLL(str(libraries[0]))
    highs.Highs_create.restype, highs.Highs_getObjectiveValue.restype = ctypes.c_void_p, ctypes.c_double
    solver = ctypes.c_void_p(highs.Highs_create())
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "line.lp")).write_text(text)
        highs.Highs_setBoolOptionValue(solver, b"output_flag", 0)
        assert highs.Highs_readModel(solver, bytes(path)) == 0
    highs.Highs_run(solver)
    value = highs.Highs_getObjectiveValue(solver) if highs.Highs_getModelStatus(solver) == 7 else None
    highs.Highs_destroy(solver)
    return value


def test_other_solvers_find_the_same_optimum_in_an_export():
    for seed in range(40):
        line = tiny_line(seed, OBJECTIVES[seed % 4], most_operations=5)
        best = optimum(line)
        expected = None if best is None else pytest.approx(float(best), abs=1e-6)
        assert mps_optimum(linear.dumps_mps(line)) == expected
        assert lp_optimum(linear.dumps_lp(line)) == expected


def test_an_export_keeps_every_digit_and_takes_any_name():
    name = "End\nENDATA \\ é: <= 3"
    operations = [Operation(name, "1234.56789012345"), Operation("b", Fraction(1, 3))]
    line = Scenario([Station(name), Station("2")], [Part(name, operations)], name=name, objective="minimax")
    for text, read in ((linear.dumps_lp(line), lp_optimum), (linear.dumps_mps(line), mps_optimum)):
        assert text.isascii() and "1234.56789012345" in text and "0.3333333333333333" in text
        assert read(text) == pytest.approx(1234.56789012345, rel=1e-12)
