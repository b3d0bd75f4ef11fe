"""The checker, and for each rule a tiny line whose optimum it changes, on every engine."""

from fractions import Fraction

import networkx as nx
import pytest

from cpload import InputError, Operation, Part, Scenario, Station, check, solve


def line(a=None, b=None, stations=None, tools=None, limit=None, **part):
    """Times 3, 3, 2, 2 on two stations: 5 and 5, unless a rule forbids it."""
    operations = [
        Operation("a", 3, **{"after": [], **(a or {})}),
        Operation("b", 3, **(b or {})),
        Operation("c", 2),
        Operation("d", 2),
    ]
    stations = stations or [Station("A"), Station("B")]
    return Scenario(
        stations, [Part("P", operations, **part)], tools=tools, objective="minimax", max_utilization=limit
    )


SMALL_B = [Station("A", 4), Station("B", 1)]
RULES = {
    "precedence": (line(a={"after": None}), 6),
    "permitted": (line({"stations": ["A"]}, {"stations": ["A"]}), 6),
    "together": (line(together=[["a", "b"]]), 6),
    "apart": (line(apart=[["a", "c"], ["a", "d"]]), 6),
    "magazine": (line({"slots": 2}, {"tools": ["T"]}, SMALL_B, {"T": 2}), 6),
    "utilization": (line(limit="4.9"), None),
}
LEVEL = {("P", "a"): "A", ("P", "b"): "B", ("P", "c"): "A", ("P", "d"): "B"}


@pytest.mark.parametrize("rule", RULES)
def test_the_checker_names_the_broken_rule(rule):
    assert check(line(), LEVEL).valid
    assert {violation.rule for violation in check(RULES[rule][0], LEVEL).violations} == {rule}


@pytest.mark.parametrize("method", ["auto", "exact", "ga", "milp"])
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_changes_the_optimum(rule, method):
    scenario, best = RULES[rule]
    assert solve(scenario, method=method, iterations=5, workers=1).value == best


def test_missing_and_unknown_names_are_listed():
    plan = check(line(), {("P", "a"): "A", ("P", "b"): "C", ("P", "cc"): "A", ("P", "d"): "B"})
    assert [violation.rule for violation in plan.violations] == ["unknown", "missing", "unknown"]
    assert "Did you mean 'c'" in plan.violations[-1].message


def test_a_shared_tool_counts_once_and_decimals_are_exact():
    part = Part("P", [Operation("a", 0.1, tools=["T"]), Operation("b", 0.2, tools=["T"], slots=1)], volume=2)
    scenario = Scenario([Station("A", 4, machines=2, period=0.3)], [part], tools={"T": 3}, max_utilization=1)
    plan = check(scenario, {("P", "a"): "A", ("P", "b"): "A"})
    assert (plan.valid, plan.value, plan.stations[0].slots_used) == (True, Fraction(1), 4)


def test_a_part_comes_from_a_graph_and_a_cycle_is_shown():
    graph = nx.DiGraph([("cut", "drill"), ("drill", "wash")])
    nx.set_node_attributes(graph, 1, "time")
    assert nx.utils.edges_equal(Part.from_graph("P", graph).graph.edges, graph.edges)
    graph.add_edge("wash", "cut")
    with pytest.raises(InputError, match="'cut' -> 'drill' -> 'wash' -> 'cut'"):
        Part.from_graph("P", graph)
