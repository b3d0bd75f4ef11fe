import pytest
from tiny import tiny_line, valid_plans

from cpload import Operation, Part, Scenario, Station
from cpload.goals import OBJECTIVES
from cpload.solving.causes import plain_cause


def test_a_cause_is_given_only_where_brute_force_finds_no_plan():
    causes = 0
    for seed in range(600):
        line = tiny_line(seed, OBJECTIVES[seed % 4], most_operations=6)
        if plain_cause(line):
            causes += 1
            assert next(valid_plans(line), None) is None
    assert causes > 50


def line(first, second, third=None, *, limit=None, **groups):
    operations = [
        Operation(name, **{"time": 4} | given)
        for name, given in zip("abc", (first, second, third or {}), strict=True)
    ]
    stations = [Station("M1", 3), Station("M2", 4)]
    return Scenario(
        stations, [Part("P", operations, **groups)], tools={"drill": 2}, period=10, max_utilization=limit
    )


ON_1, ON_2 = {"stations": ["M1"]}, {"stations": ["M2"]}


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (line({"slots": 3, "tools": ["drill"]}, {}), "'a' of part 'P' needs 5 slots (its tools are 'drill')"),
        (line({"slots": 4, **ON_1}, {}), "the largest magazine that it may use ('M1') has 3"),
        (line({"time": 11}, {}, limit=1), "at least 1.1, above max_utilization 1"),
        (line({"slots": 3}, {"slots": 2}, together=[["a", "b"]]), "group 'a' and 'b' of part 'P' needs 5"),
        (line(ON_1, ON_2, together=[["a", "b"]]), "no station that all of them may use"),
        (line({}, {}, apart=[["a", "b", "c"]]), "takes 3 stations, and the line has 2"),
        (line(ON_2, {}, ON_1), "may run only on 'M1', but it follows 'a', which cannot run before 'M2'"),
        (line({"slots": 2, **ON_1}, {"slots": 2, **ON_1}), "pinned to 'M1' ('a' and 'b') need 4 slots"),
        (line(ON_1, ON_1, limit=0.7), "put it at 0.8, above max_utilization 0.7"),
        (line({}, {}, limit=0.5), "every station at 0.6"),
        (line({"slots": 3}, {"slots": 3}, {"slots": 2}), "need 8 slots with each loaded only once"),
    ],
)
def test_each_cause_is_in_the_users_words(scenario, words):
    assert words in plain_cause(scenario)
