"""Unlike machines, tool wear, handling and mixed models, in tables and in documents. All data is invented."""

import shlex
from dataclasses import replace
from fractions import Fraction

import pytest
from click.testing import CliRunner
from tiny import plant_line

from cpload import InputError, Operation, Part, Scenario, Station, Tool, read_scenario, write_scenario
from cpload.cli import check, convert
from cpload.formats import read_source, writers
from cpload.formats import source as drafts

STATIONS = [["Station", "Machine type"], ["M1", "5-axis"], ["M2", "3-axis"], ["M3", "3-axis"]]
WORKERS = "Task,Worker A,Worker B,After\na,4,6,\nb,-,3,a\nc,5,Inf,a\n"


def times(line):
    return [(op.time, dict(op.times)) for _, op in line.operations()]


@pytest.mark.parametrize("kind", writers.LOSSLESS)
def test_random_plants_come_back_whole(tmp_path, kind):
    for seed in range(40):
        write_scenario(line := plant_line(seed), path := tmp_path / f"line{kind}")
        assert writers._essence(read_scenario(path), ".xlsx") == writers._essence(line, ".xlsx"), seed


@pytest.mark.parametrize(
    "name",
    [
        "s",
        "cell (min)",
        "Setup",
        "time",
        "1",
        "010",
        "=1+1",
        "a = b; c",
        '"q"',
        "Total",
        "x",
        "-",
        "é:ü",
        " a",
    ],
)
def test_any_name_will_do_for_a_kind_or_a_tool(tmp_path, name):
    cut = Operation("a", times={name: "1.125"}, tools=[name], tool_times={name: "1.125"})
    operations = [cut, Operation("b", times={"m2": 2, "M2": 3})]
    stations = [Station("M1", kind=name), Station("M2", kind="m2")]
    line = Scenario(stations, [Part("P", operations)], tools={name: Tool(life=5)})
    write_scenario(line, path := tmp_path / "line.xlsx")
    assert read_scenario(path) == line


@pytest.mark.parametrize(
    "headers",
    [
        ("Time 5-axis", "Time 3-axis"),
        ("5-axis (s)", "3-axis (s)"),
        ("5 Axis", "3_axis"),
        ("Cycle time on 5-axis [min]", "time (3-axis) min"),
    ],
)
@pytest.mark.parametrize("first", ["Operation", "Työvaihe"])
def test_a_column_for_each_kind(book, source, first, headers):
    rows = [[first, *headers], ["face", 3, 4.5], ["bore", 6, "-"], ["tap", "", 2], ["wash", 7, 8]]
    line = source(book(Routing=rows, Stations=STATIONS)).scenario
    both = [{"5-axis": 3, "3-axis": 4.5}, {"5-axis": 6}, {"3-axis": 2}, {"5-axis": 7, "3-axis": 8}]
    assert times(line) == [(None, own) for own in both]
    assert ([station.kind for station in line.stations], line.objective) == (
        ["5-axis", "3-axis", "3-axis"],
        "minimax",
    )


def test_a_blank_takes_the_plain_time_and_units_convert(book):
    rows = [["Op", "5-axis (s)", "Time (min)", "M3 (s)"], ["a", 30, 1, ""], ["b", "", 2, 100]]
    found = read_source(book(Routing=rows, Stations=STATIONS))
    assert times(found.scenario) == [(60, {"5-axis": 30}), (120, {"M3": 100})]


def test_workers_give_the_stations(save, source):
    found = read_source(save(WORKERS))
    assert [station.name for station in found.scenario.stations] == ["Worker A", "Worker B"]
    assert [own for _, own in times(found.scenario)] == [
        {"Worker A": 4, "Worker B": 6},
        {"Worker B": 3},
        {"Worker A": 5},
    ]
    assert "--station-order free" in " ".join(found.notes)
    assert times(source(save(WORKERS)).scenario)[1] == (None, {"Worker B": 3, "M3": 3})


def test_a_workers_short_times_are_no_predecessors(save):
    line = read_scenario(
        save("Xyz,Worker 1,Worker 2,Worker 3\n1,4,6,5\n2,9,3,-\n3,7,8,2\n4,1,2,2\n5,4,3,1\n")
    )
    assert [len(own) for _, own in times(line)] == [3, 2, 3, 3, 3]


@pytest.mark.parametrize("headers", ["Time Anna,Time Bo", "Time,Worker 1,Worker 2"])
def test_a_note_offers_the_reading_as_stations(save, offers, headers):
    more = ",5" * (headers.count(",") - 1)
    path = save(f"Task,{headers}\na,4,6{more}\nb,4,3{more}\n")
    (flag,) = (flag for flag in offers(*read_source(path, stations=2).notes) if "times=" in flag)
    assert [len(own) for _, own in times(read_scenario(path, columns=flag))] == [2, 2]


def test_names_of_stations_do_not_capture_other_columns(book):
    rows = [["Op", "Drill time", "Drill", "Mill", "Setup time"], ["a", 4, 1, 0, 9], ["b", 5, 0, 1, 9]]
    line = read_scenario(book(Routing=rows, Stations=[["station"], ["Drill"], ["Mill"], ["Setup"]]))
    assert times(line) == [(4, {}), (5, {})]


def test_wear_handling_and_settings_convert_their_units(book):
    path = book(
        Routing=[
            ["Op", "Time (s)", "Tools", "Cutting time"],
            ["a", 40, "drill; tap", "drill: 0,5 min, Tap: 0:05"],
            ["b", 50, "drill; tap", 12],
        ],
        Tools=[["Tool", "Tool life (min)", "In stock"], ["drill", 30, 4], ["tap", "", ""]],
        Parts=[["Part", "Handling time"], ["pump", "0:12"]],
        Settings=[
            ["setting", "value"],
            ["Peak time", "2 min"],
            ["Mixed model", "yes"],
            ["station order", "Free"],
        ],
    )
    line = read_scenario(path, stations=2)
    assert line.tools == {"drill": Tool(life=1800, stock=4), "tap": 1}
    assert [dict(op.tool_times) for _, op in line.operations()] == [
        {"drill": 30, "tap": 5},
        {"drill": 12, "tap": 12},
    ]
    assert (line.parts[0].handling, line.peak_time, line.mixed_model, line.station_order) == (
        12,
        120,
        True,
        "free",
    )


def test_a_life_in_pieces_is_no_time(book):
    tools = [["tool", "slots", "Life (pcs)"], ["drill", 2, 500]]
    found = read_source(book(Routing=[["op", "time", "tools"], ["a", 1, "drill"]], Tools=tools), stations=1)
    assert found.scenario.tools == {"drill": 2} and "'Life (pcs)'" in found.notes[-1]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (
            {"Routing": [["op", "Time 5-axis", "Time 4-axis"], ["a", 1, 2]]},
            "C1.*neither a station.*Did you mean",
        ),
        ({"Routing": [["op", "time", "time on lathe"], ["a", 1, 2]]}, "C1.*neither a station"),
        ({"Routing": [["op", "5-axis", "Time 5-axis"], ["a", 2, 2]]}, "C1.*two columns"),
        ({"Routing": [["op", "M1", "M2"], ["a", "-", "-"], ["b", 2, 3]]}, "B2.*can run nowhere"),
        ({"Routing": [["op", "M1", "M2", "stations"], ["a", 2, "", "M2"]]}, "row 2.*can run nowhere"),
        ({"Routing": [["op", "time", "tool times"], ["a", 1, "tap = 1"]]}, "C2.*'tap'.*not among"),
        ({"Routing": [["op", "time", "tools", "tool times"], ["a", 1, "t", "t = 1; 2"]]}, "D2.*as in"),
        ({"Tools": [["tool", "life"], ["tap", 0]]}, "B2.*life"),
        ({"Tools": [["tool", "stock"], ["tap", 1.5]]}, "B2.*stock"),
        ({"Parts": [["part", "handling"], ["P", "soon"]]}, "B2.*handling"),
        ({"Settings": [["setting", "value"], ["mixed_model", "often"]]}, "B2.*yes or no"),
        ({"Settings": [["setting", "value"], ["station_order", "any"]]}, "B2.*'fixed'"),
    ],
)
def test_a_fault_in_a_table_has_its_cell(book, sheets, message):
    sheets = {"Routing": [["op", "time"], ["a", 1]], "Stations": STATIONS} | sheets
    path = book(**sheets)
    with pytest.raises(InputError, match=f"line.xlsx.*{message}"):
        read_scenario(path)


DOCUMENT = """peak_time = 9
mixed_model = false
station_order = "fixed"
[tools.tap]
slots = 1
life = 5
[[stations]]
name = "M1"
kind = "old"
[[stations]]
name = "M2"
kind = "new"
[[parts]]
name = "P"
handling = 1
[[parts.operations]]
name = "a"
tools = ["tap"]
tool_times = { tap = 1 }
[parts.operations.times]
M2 = 3
new = 2
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("new = 2", "neww = 2", "line 22.*neither a station.*'new'"),
        ("new = 2", 'new = "x"', "line 22.*times of 'new'"),
        ('name = "a"', 'name = "a"\nstations = ["M1"]', "line 16.*can run nowhere"),
        ("M2 = 3\nnew = 2", "", "line 16.*can run nowhere"),
        ("life = 5", "life = 0", "line 6.*life"),
        ("life = 5", "live = 5", "line 6.*unknown key.*'life'"),
        ("life = 5", "stock = [1]", "line 6.*stock"),
        ("{ tap = 1 }", "{ drill = 1 }", "line 19.*not among its tools"),
        ("{ tap = 1 }", "[1]", "line 19.*Give a table"),
        ('kind = "old"', "kind = true", "line 9.*kind"),
        ("handling = 1", "handling = -1", "line 15.*handling"),
        ("peak_time = 9", "peak_time = 0", "line 1:.*peak_time"),
        ("= false", '= "yes"', "line 2.*true or false"),
        ('"fixed"', "[1]", "line 3.*station_order"),
    ],
)
def test_a_fault_in_a_document_has_its_line(save, old, new, message):
    with pytest.raises(InputError, match=f"line.toml: {message}"):
        read_scenario(save(DOCUMENT.replace(old, new), "line.toml"))


@pytest.mark.parametrize("kind", [".toml", ".json"])
def test_the_early_count_takes_each_operation_once(save, monkeypatch, kind):
    monkeypatch.setattr(drafts, "MAX_OPERATIONS", 2)

    def read(count, time):
        step = Operation("a", time, times={"time": 1}, tools=["t"], tool_times={"t": 1})
        part = Part("P", [replace(step, name=str(number)) for number in range(count)])
        line = Scenario([Station("M1", kind="time")], [part], tools={"t": 1}, peak_time=9)
        return read_scenario(save(writers.dumps(line, kind)[0], "line" + kind))

    assert read(2, 1).operation_count == 2
    with pytest.raises(InputError, match="3 operations are above"):
        read(3, None)


def test_fewer_stations_drop_their_times_or_name_what_is_stranded(save):
    with pytest.raises(InputError, match=r"line 16.*--stations leaves it no station"):
        read_scenario(save(DOCUMENT, "line.toml"), stations=1)
    path = save(DOCUMENT + "old = 7", "line.toml")
    assert times(read_scenario(path, stations=1)) == [(None, {"old": 7})]
    assert times(read_scenario(path, stations=3))[0][1]["M3"] == 3


def test_options_come_before_the_default_objective(save):
    path = save("part,op,time (s)\nA,face,1\nB,face,2\n")
    line = read_scenario(path, stations=2, mixed_model=True, peak_time="1:15", station_order="free")
    assert (line.objective, line.peak_time, line.station_order) == ("minimax", 75, "free")
    stated = save('objective = "range"\n' + DOCUMENT, "line.toml")
    assert read_scenario(stated, mixed_model=True).objective == "range"
    for bad in ({"mixed_model": "no"}, {"peak_time": 0}, {"station_order": "any"}):
        with pytest.raises(InputError, match="--" + next(iter(bad)).replace("_", "-")):
            read_scenario(stated, **bad)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("part,op,time\nA,face,1\nB,face,2\n", 1),
        ("part,op,time\nA,10,1\nA,O1,1\nA,Op 20,1\nB,10,2\nB,O1,1\nB,Op 20,1\n", 0),
        ("op,Model A,Model B\n10,1,2\n20,3,4\n", 1),
    ],
)
def test_shared_tasks_get_one_note(save, text, told):
    for mixed, count in ((False, told), (True, 0)):
        notes = read_source(save(text), stations=2, mixed_model=mixed).notes
        assert sum("--mixed-model" in note for note in notes) == count


@pytest.mark.parametrize("kind", writers.PARTIAL)
def test_partial_formats_refuse_by_name(save, kind):
    with pytest.raises(InputError) as caught:
        writers.dumps(read_scenario(save(DOCUMENT, "line.toml")), kind)
    for words in ("tool life and stock", "kinds of station", "times by kind or station", "handling times"):
        assert words in caught.value.problem


def test_a_table_comes_back_with_the_options_in_its_warning(save, tmp_path):
    parts = [Part(name, [Operation("a", 2, tools=["t"], tool_times={"t": Fraction(1, 8)})]) for name in "PQ"]
    settings = {"mixed_model": True, "peak_time": 9, "station_order": "free"}
    line = Scenario([Station("M1")], parts, tools={"t": 1}, name="line", **settings)
    content, (warning,) = writers.dumps(line, ".csv")
    arguments = [
        str(save(content)),
        str(out := tmp_path / "out.toml"),
        *shlex.split(warning.split("with:")[1]),
    ]
    assert CliRunner().invoke(convert.command, arguments).exit_code == 0
    assert read_scenario(out) == line


def test_check_says_that_the_work_is_the_least(save):
    output = CliRunner().invoke(check.command, [str(save(DOCUMENT, "line.toml"))]).output
    assert "Total work at least 4 " in " ".join(output.split())
