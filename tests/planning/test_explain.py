import pytest
from tiny import moved, random_start, tiny_line, valid_plans

from cpload import Operation, Part, Scenario, Station, check, explain
from cpload.goals import OBJECTIVES
from cpload.planning import conflicts

QUICK = {"workers": 1, "time_limit": 60}


def has_plan(line):
    return any(valid_plans(line))


def test_conflicts_and_repairs_agree_with_brute_force():
    explained = 0
    for seed in range(130):
        line = tiny_line(seed, OBJECTIVES[seed % 4], most_operations=5)
        answer = explain(line, **QUICK)
        if has_plan(line):
            assert answer.result.plan.valid and (answer.conflict, answer.repairs) == (None, ())
            continue
        explained += 1
        core = answer.conflict.scenario
        assert answer.result.status == "infeasible" and not has_plan(core)
        assert answer.conflict.minimal or answer.conflict.facts == (answer.result.cause,)
        facts = set(conflicts.facts_of(core))
        assert not answer.conflict.minimal or all(
            has_plan(conflicts.restricted(core, facts - {fact}))
            for fact in facts
            if fact.kind != "operation" or core.operation_count > 1
        )
        assert answer.repairs
        for repair in answer.repairs:
            assert repair.change and check(repair.scenario, repair.plan.assignment).valid
    assert explained > 20


def test_a_limit_on_moves_can_be_the_conflict():
    explained = 0
    for seed in range(25):
        line = tiny_line(seed, plain=True, most_operations=4)
        start = random_start(line, seed)
        if fewest := min(moved(start, plan) for plan in valid_plans(line)):
            explained += 1
            answer = explain(line, start=start, max_moves=fewest - 1, **QUICK)
            assert any("start plan" in fact for fact in answer.conflict.facts)
            assert answer.repairs[0].change.startswith(f"allow {fewest} move")
    assert explained > 8


def squeezed(slots=3):
    """Three operations of 2 slots on two magazines of 3: there is room in all, but it does not divide."""
    operations = [Operation(name, 1, tools=[f"{name}-tool"]) for name in "abc"] + [Operation("idle", 1)]
    tools = {f"{name}-tool": 2 for name in "abc"}
    return Scenario([Station("M1", slots), Station("M2", slots)], [Part("P", operations)], tools=tools)


def test_it_speaks_in_the_users_words():
    answer = explain(squeezed(), **QUICK)
    text = " ".join(answer.conflict.facts)
    assert "'b-tool'" in text and "'M2'" in text and "idle" not in text and "after" not in text
    assert answer.repairs[0].change in ("1 more slot on 'M1'", "1 more slot on 'M2'")
    assert answer.repairs[1].change.startswith("one more station")


def test_without_a_proof_there_is_no_conflict_but_a_nearest_plan():
    answer = explain(squeezed(), method="h1", **QUICK)
    assert (answer.result.status, answer.conflict) == ("unknown", None)
    assert [violation.rule for violation in answer.result.nearest.violations] == ["magazine"]
    assert answer.repairs and answer.to_dict()["nearest"]["valid"] is False


def test_ctrl_c_leaves_a_true_but_larger_conflict(interrupt):
    begun = interrupt(2)
    answer = explain(squeezed(), **QUICK)
    assert answer.result.interrupted and answer.result.status == "infeasible" and len(begun) == 2
    assert not answer.conflict.minimal and not has_plan(answer.conflict.scenario)


def test_the_number_of_stations_is_named_only_where_more_would_help():
    crossed = [Part("P", [Operation("a", 1, stations=["M2"]), Operation("b", 1, stations=["M1"])])]
    conflict = explain(squeezed().replace(parts=crossed), **QUICK).conflict
    assert conflict.minimal and len(conflict.facts) == 2
    conflict = explain(squeezed(), **QUICK).conflict
    assert conflict.minimal and conflict.facts[-1] == "the line has 2 stations"


@pytest.mark.parametrize(("volume", "repairs"), [(1, ["raise max_utilization to 1e+15"]), (2, [])])
def test_a_repair_stays_within_what_a_scenario_can_hold(volume, repairs):
    line = Scenario([Station("M1")], [Part("P", [Operation("a", 10**15)], volume=volume)], max_utilization=1)
    answer = explain(line, **QUICK)
    assert (answer.result.status, answer.result.notes) == ("infeasible", ())
    assert [repair.change for repair in answer.repairs] == repairs


def test_an_error_in_any_later_solve_keeps_the_proof(interrupt, monkeypatch):
    solves = interrupt(0)
    explain(squeezed(), **QUICK)
    for failing in (2, len(solves) // 2, len(solves)):
        monkeypatch.undo()
        interrupt(failing, ZeroDivisionError)
        answer = explain(squeezed(), **QUICK)
        assert answer.result.status == "infeasible" and "ZeroDivisionError" in answer.result.notes[-1]
        assert answer.repairs and not has_plan(answer.conflict.scenario)
