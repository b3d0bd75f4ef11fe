from fractions import Fraction

import pytest

from cpload import InputError, read_scenario
from cpload.formats import MissingStations, read_source

IN2 = "3\n4\n15\n2\n1,2\n1,3\n-1,-1\n"
ALB = """<number of tasks>
3

<cycle time>
20,5
<order strength>
0,667
<task times>
1 4
3 2
2 15
<precedence relations>
1,2
1,3
<end>
"""


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("g.IN2", IN2),
        ("g.in2", IN2.replace(",", " ").replace("\n", "\r")),
        ("g.IN2", IN2.replace("-1,-1", "1,2\n\x1a")),
        ("g.IN2", IN2.encode() + b"\r\nPfeil gel\x94scht:\r\n2,3\r\n\x1a"),
        ("g.IN2", IN2.encode("utf-16")),
        ("g.alb", ALB),
        ("g.ALB", ALB.replace("\n", " \r\n").encode("utf-8-sig")),
    ],
)
def test_one_graph_in_many_forms(save, name, content):
    line = read_scenario(save(content, name), stations=2)
    (part,) = line.parts
    assert [(op.name, op.time) for op in part.operations] == [("1", 4), ("2", 15), ("3", 2)]
    assert (part.name, part.arcs) == ("P1", (("1", "2"), ("1", "3")))
    assert (line.objective, line.period, [s.name for s in line.stations]) == ("minimax", None, ["M1", "M2"])


def test_no_arcs_is_not_a_sequence(save):
    assert read_scenario(save("2\n1\n1\n-1,-1", "g.IN2"), stations=1).parts[0].arcs == ()


def test_the_cycle_time_and_the_number_of_stations(save):
    assert read_source(save(ALB, "g.alb"), stations=1).cycle_time == Fraction(41, 2)
    with pytest.raises(MissingStations):
        read_scenario(save(ALB, "g.alb"))
    path = save(ALB.replace("<cycle time>\n20,5", "<number of stations>\n3"), "g.alb")
    assert [len(read_scenario(path, stations=given).stations) for given in (None, 2, 5)] == [3, 2, 5]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("g.IN2", IN2.replace("15\n", ""), "line 4: '1,2' stands where"),
        ("g.IN2", IN2.replace("15\n", "15\n9\n"), "line 5: '2' is not an arc"),
        ("g.IN2", IN2.replace("1,3", "1,4"), "line 6: the task is 4"),
        ("g.IN2", IN2.replace("1,3", "2,1"), "line 5.*cycle"),
        ("g.IN2", "9\n1\n", "9 tasks are announced"),
        ("g.IN2", "300000\n1\n", "above the limit"),
        ("g.alb", ALB.replace("3 2\n", ""), "task 3 of 3 has no time"),
        ("g.alb", ALB.replace("3 2\n", "1 2\n"), "line 10: task 1 has a second time"),
        ("g.alb", ALB.replace("2 15", "2 1,500"), "line 11.*ambiguous"),
        ("g.alb", ALB.replace("<end>", "<setup times forward>"), "unknown section"),
        ("g.alb", ALB.partition("<prec")[0], "<precedence relations> is missing"),
    ],
)
def test_refusals(save, name, content, words):
    with pytest.raises(InputError, match=words):
        read_scenario(save(content, name), stations=2)
