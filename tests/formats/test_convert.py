from random import Random

import openpyxl
import pytest
from click.testing import CliRunner

from cpload import Operation, Part, Scenario, Station, read_scenario, write_scenario
from cpload.cli.root import cli
from cpload.formats import read_source

AWKWARD = [
    *(
        "=1+1",
        "<b>",
        "[/x]",
        "<r>x</r>",
        "a, b",
        "a;b",
        " a",
        "a ",
        "a\r\nb",
        "\x01\x7f",
        '"q"',
        "'=x",
        "#N/A",
    ),
    *("Total", "-", "0", "all", "1", "01", "1.0", "1,2", "2", "A", "a", "T1 T2", "operation", "😀", "M2"),
]
NUMBERS = ["0", "1.125", "1250", "0.33333333333333333333", "1e-30", "123456789012345.5"]


def convert(*arguments):
    return CliRunner().invoke(cli, ["convert", *map(str, arguments)])


def awkward_line(seed):
    rng = Random(seed)
    stations, tools, parts = rng.sample(AWKWARD, 3), rng.sample(AWKWARD, 4), []
    for name, linked in zip(rng.sample(AWKWARD, 2), (True, False), strict=True):
        names = rng.sample(AWKWARD, 8)
        operations = [
            Operation(
                own,
                rng.choice(NUMBERS),
                tools=rng.sample(tools, rng.randint(0, 2)),
                after=rng.sample(names[:index], min(index, rng.randint(0, 2))) if linked else None,
                stations=rng.sample(stations, rng.randint(0, 2)) or None,
                description=rng.choice(AWKWARD),
            )
            for index, own in enumerate(names)
        ]
        parts.append(Part(name, operations, volume=rng.choice(NUMBERS)))
    return Scenario(map(Station, stations), parts, tools=dict.fromkeys(tools, 1), name=rng.choice(AWKWARD))


def test_nothing_is_lost_between_toml_xlsx_and_json(tmp_path, pump):
    paths = [tmp_path / name for name in ("a.toml", "b.xlsx", "c.json", "d.toml")]
    for line in (pump, *map(awkward_line, range(20))):
        write_scenario(line, paths[0])
        assert [convert(*paths[step : step + 2]).exit_code for step in range(3)] == [0, 0, 0]
        assert read_scenario(paths[-1]) == line
        cells = (cell for page in openpyxl.load_workbook(paths[1]) for row in page for cell in row)
        assert all(cell.data_type != "f" for cell in cells)


@pytest.mark.parametrize("kind", ["csv", "tsv"])
def test_a_table_keeps_the_routing_and_says_how_to_read_it(tmp_path, kind):
    for line in map(awkward_line, range(20)):
        write_scenario(line, tmp_path / "a.json")
        run = convert(tmp_path / "a.json", tmp_path / f"b.{kind}", "--slots", 4, "--period", "7.5")
        assert "Read it with: --stations 3 --slots 4 --period 7.5" in run.stderr
        again = read_scenario(tmp_path / f"b.{kind}", stations=3)
        assert [(p.name, p.volume, p.arcs) for p in again.parts] == [
            (p.name, p.volume, p.arcs) for p in line.parts
        ]
        assert again.total_work == line.total_work


@pytest.mark.parametrize("kind", ["alb", "IN2"])
def test_a_simple_line_as_a_benchmark_file(save, tmp_path, kind):
    run = convert(save("op,time\nsaw,2.5\nmill,3\n"), tmp_path / f"b.{kind}", "--stations", 2)
    assert "Left out: part and operation names" in run.stderr
    (part,) = read_scenario(tmp_path / f"b.{kind}", stations=2).parts
    assert ([op.time for op in part.operations], part.arcs) == ([2.5, 3], (("1", "2"),))


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("b.csv", "pooled machines"),
        ("b.alb", "several parts"),
        ("b.pdf", "not supported"),
        ("a.toml", "never overwritten"),
        ("no/b.json", "does not exist"),
    ],
)
def test_a_refusal_changes_nothing(tmp_path, pump, target, words):
    write_scenario(pump, tmp_path / "a.toml")
    run = convert(tmp_path / "a.toml", tmp_path / target, "--slots", 12)
    assert (run.exit_code, words in run.stderr) == (2, True)
    assert [read_scenario(path) for path in tmp_path.iterdir()] == [pump]


def test_options_go_into_the_file(tmp_path):
    options = ("--objective", "visits", "--max-utilization", "0.5", "--stations", 4)
    assert convert("example:small", tmp_path / "b.xlsx", *options).exit_code == 0
    line = read_scenario(tmp_path / "b.xlsx")
    assert (line.objective, line.max_utilization, len(line.stations)) == ("visits", 0.5, 4)


@pytest.mark.parametrize(("kind", "word"), [("lp", "subject to"), ("mps", "endata")])
def test_the_formulation(tmp_path, kind, word):
    assert convert("example:small", tmp_path / f"b.{kind}").exit_code == 0
    assert word in (tmp_path / f"b.{kind}").read_text().lower()


def test_an_alb_file_keeps_its_cycle_time(save, tmp_path):
    text = "<number of tasks>\n1\n<cycle time>\n20.5\n<task times>\n1 6\n<precedence relations>\n<end>\n"
    first, second = save(text, "a.alb"), tmp_path / "b.alb"
    assert "Warning" not in convert(first, second).stderr and second.read_text().split() == text.split()
    for options, cycle_time in (((), 20.5), (("--period", 7), 7)):
        assert convert(first, second, "--stations", 2, *options).exit_code == 0
        again = read_source(second)
        assert (again.cycle_time, len(again.scenario.stations)) == (cycle_time, 2)
    assert "cycle time is left out" in convert(first, tmp_path / "b.in2", "--stations", 2).stderr
    assert "names no stations" in convert(save("op,time\nsaw,2\n"), second).stderr


@pytest.mark.parametrize("then", [[], ["visits", "minimax"]])
@pytest.mark.parametrize("kind", ["toml", "json", "xlsx"])
def test_a_ranking_survives_writing_and_reading(tmp_path, kind, then):
    line = Scenario([Station("A")], [Part("P", [Operation("a", 1)])], name="n", then=then, within="0.5%")
    write_scenario(line, tmp_path / f"line.{kind}")
    assert read_scenario(tmp_path / f"line.{kind}") == line
