from dataclasses import replace
from itertools import product

import pytest
from tiny import optimum, tiny_line

from cpload import InputError, Operation, Part, Scenario, Station, check, group
from cpload.goals import OBJECTIVES
from cpload.planning import splits
from cpload.solving.result import gap_between

QUICK = {"workers": 1, "time_limit": 60}


def shop(seed, machines):
    line = tiny_line(seed, OBJECTIVES[seed % 4], most_operations=4)
    parts = [replace(p, operations=[replace(op, stations=None) for op in p.operations]) for p in line.parts]
    return line.replace(stations=[Station(f"M{k}", 3 + seed % 3) for k in range(machines)], parts=parts)


def best_value(line, stations):
    machines, slots = len(line.stations), line.stations[0].slots
    values = [
        optimum(line.replace(stations=[Station(f"S{n}", slots, machines=m) for n, m in enumerate(split)]))
        for split in product(range(1, machines + 1), repeat=stations)
        if sum(split) == machines
    ]
    best = max if line.objective == "maximin" else min
    return best((value for value in values if value is not None), default=None)


def test_every_row_agrees_with_brute_force():
    recommended = set()
    for seed in range(40):
        line = shop(seed, 3 + seed % 3 // 2)
        grouping = group(line, **QUICK)
        values = [best_value(line, option.stations) for option in grouping.options]
        for option, value in zip(grouping.options, values, strict=True):
            result = option.result
            assert result.status == ("infeasible" if value is None else "optimal")
            if value is not None:
                assert check(result.scenario, result.assignment).valid
                assert result.plan.value == value and result.value == result.bound
                assert option.split == tuple(station.machines for station in result.scenario.stations)
                assert sum(option.split) == len(line.stations)
        top = (max if line.objective == "maximin" else min)(
            (v for v in values if v is not None), default=None
        )
        near = [n for n, v in enumerate(values, 1) if v is not None and gap_between(line, v, top) <= 0.01]
        assert (grouping.recommended and grouping.recommended.stations) == (near[0] if near else None)
        assert grouping.result.status == ("optimal" if near else "infeasible")
        recommended.update(near[:1])
    assert len(recommended) > 1


def lopsided(machines):
    operations = [Operation("mill", machines - 1, slots=2), Operation("drill", 1, slots=2)]
    return Scenario([Station(f"M{k + 1}", 2) for k in range(machines)], [Part("P", operations)], period=1)


def test_machines_follow_the_load_where_splits_are_too_many_to_list(monkeypatch):
    monkeypatch.setattr(splits, "MAX_LISTED", 1)
    grouping = group(lopsided(6), iterations=10, **QUICK)
    assert grouping.recommended.split == (5, 1) and grouping.result.status == "optimal"
    assert [station.name for station in grouping.result.scenario.stations] == ["M1-M5", "M6"]
    assert grouping.options[2].result.status == "feasible"


def test_ctrl_c_and_a_lack_of_time_prove_nothing(interrupt):
    assert {option.result.status for option in group(lopsided(4), time_limit=0).options} == {"unknown"}
    begun = interrupt(3)
    grouping = group(lopsided(4), **QUICK)
    assert grouping.result.interrupted and grouping.recommended.stations == 4 and len(begun) == 3


def test_machines_that_differ_are_refused():
    line = lopsided(2)
    pinned = [Part("P", [Operation("a", 1, stations=["M1"])])]
    for bad, words in (
        (line.replace(stations=[Station("a", 2), Station("b", 3)]), "magazines"),
        (line.replace(stations=[Station("a"), Station("b", period=2)]), "periods"),
        (line.replace(parts=pinned), "tied to stations"),
    ):
        with pytest.raises(InputError, match=words):
            group(bad)
    with pytest.raises(InputError, match="--start"):
        group(line, start={})


def test_a_difference_that_no_float_shows_is_not_proven_away():
    operations = [Operation(f"o{n}", f"1.{n:020}") for n in range(1, 5)]
    one, two = group(Scenario([Station("M1"), Station("M2")], [Part("P", operations)]), **QUICK).options
    assert one.result.status == "optimal"
    assert two.result.status == "feasible" and two.result.gap > 0


def test_a_pool_never_takes_a_name_in_use():
    def named(*names):
        return lopsided(2).replace(stations=[Station(name) for name in names])

    assert group(named("A", "B", "A-B"), **QUICK).recommended.split == (3,)
    pooled = splits.Machines(named("A", "B-C", "A-B", "C")).line((2, 2))
    assert list(pooled.position) == ["A-B-C", "A-B-C (2)"]


def test_an_error_keeps_the_rows_in_hand_and_is_raised_without_one(interrupt):
    interrupt(3, ZeroDivisionError)
    result = group(lopsided(4), **QUICK).result
    assert result.plan.valid and "ZeroDivisionError" in result.notes[-1]
    interrupt(1, ZeroDivisionError)
    with pytest.raises(ZeroDivisionError):
        group(lopsided(4), **QUICK)
