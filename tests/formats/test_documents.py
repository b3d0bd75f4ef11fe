"""TOML and JSON scenarios, and the options that change them."""

from fractions import Fraction
from pathlib import Path

import pytest
from tiny import tiny_line

from cpload import InputError, Operation, Part, Scenario, Station, read_scenario, write_scenario
from cpload.formats import MissingStations, files, read_source

SAMPLES = {
    kind: Path(__file__).with_name(f"scenario-format-1.{kind}").read_text(encoding="utf-8")
    for kind in ("toml", "json")
}


@pytest.mark.parametrize("kind", ["toml", "json", "xlsx"])
def test_random_lines_survive_a_round_trip(tmp_path, kind):
    for seed in range(25):
        write_scenario(line := tiny_line(seed), tmp_path / f"line.{kind}")
        assert read_scenario(tmp_path / f"line.{kind}") == line


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends(save, pump, kind, encoding, end):
    assert read_scenario(save(SAMPLES[kind].replace("\n", end), f"line.{kind}", encoding)) == pump


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("machines", "machnes", ["station 'Cell 2'", "unknown key 'machnes'", "Did you mean 'machines'?"]),
        ("description", "remark", ["part 'housing', operation 'face'", "unknown key 'remark'"]),
        ("6.25", "-6.25", ["operation 'bore'", "time is -6.25"]),
        ("6.25", "true", ["not a number"]),
        ("120.5", "1e400", ["volume", "above the limit"]),
        ("0.95", "0.0", ["max_utilization"]),
        ('"range"', '"rnage"', ["Did you mean 'range'?"]),
        ('["Cell 2"]', '["Cell 3"]', ["unknown station 'Cell 3'"]),
        ('["face"]', '["fase"]', ["unknown predecessor 'fase'", "Did you mean 'face'?"]),
        ("[]", '["ream"]', ["cycle: 'face' -> 'bore' -> 'ream' -> 'face'"]),
        ('"cover"', '"housing"', ["duplicate name"]),
        ("6.25", "6,25", ["decimals with a point"]),
        ('"wash"', "“wash”", ["straight quotes"]),
        ("4320", "9" * 5000, ["too long"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_an_error_names_the_file_and_the_line(save, kind, old, new, words):
    text = SAMPLES[kind]
    line = text[: text.index(old)].count("\n") + 1
    with pytest.raises(InputError) as caught:
        read_scenario(path := save(text.replace(old, new, 1), f"line.{kind}"))
    assert caught.value.file == str(path)
    assert caught.value.place.split(",")[0] == f"line {line}"
    assert all(word in str(caught.value) for word in words)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.json", '{"name": "a",\n"name": "b"}', "line 2: duplicate key 'name'"),
        ("a.toml", 'name = "a"\nname = "b"\n', "line 2.*duplicate key"),
        ("a.toml", "format = 2\nnews = 1", "reads format 1"),
        ("a.toml", "[[parts]]\nname = 'a'\nperiod = 3", "line 3.*top of the file"),
        ("a.toml", "[[parts]]\nname = 'a'\n[[parts.operations]]\nname = 'b'", "line 3.*'time' is missing"),
        ("a.toml", "[[parts]]\nname = 'a'\n[[parts.operations]]\nname = 'b'\ntime = nan", "line 5.*finite"),
        ("a.toml", "stations = 3\nparts = []", "line 1: stations is 3"),
        ("a.json", "[1]", "not a table"),
        ("a.json", '{"assignment": []}', "a plan, not a scenario"),
        ("a.json", " \n", "empty"),
        ("a.toml", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "zero byte"),
        ("a.json", "[" * 100_000, "nesting"),
        ("a.toml", "a" + ".a" * 100_000 + " = 1", "nesting"),
        ("a.toml", "x = [" + "{time=1}," * 200_001 + "]", "200,001 operations are above the limit"),
        ("a.json", "[" + '{"time":1},' * 200_001, "200,001 operations are above the limit"),
        ("a.yaml", "a: 1", "reads a scenario from .toml"),
        ("a.xls", "x", "Use .xlsx"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals(save, name, content, words):
    with pytest.raises(InputError, match=words):
        read_scenario(save(content, name))


def test_brackets_in_names_and_comments_are_not_nesting(save):
    text = "# " + "[" * 50 + "\n" + SAMPLES["toml"].replace("Pump line", "{" * 50 + "." * 50)
    assert read_scenario(save(text, "a.toml")).name == "{" * 50 + "." * 50


def test_a_file_above_the_size_limit(save, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="above the limit"):
        read_scenario(save(SAMPLES["toml"], "a.toml"))


def test_numbers_as_names_and_stations_from_the_options(save):
    path = save("[[parts]]\nname = 7\noperations = [{name=1, time=1}, {name=2, time=1, after=[1]}]", "a.toml")
    with pytest.raises(MissingStations, match=r"a\.toml.*--stations"):
        read_scenario(path)
    line = read_scenario(path, stations=2, slots=5, period="7.5")
    assert (line.stations, line.period) == ((Station("M1", 5), Station("M2", 5)), Fraction(15, 2))
    assert line.parts[0].arcs == (("1", "2"),)


def test_options_replace_what_the_file_has_and_say_so(save):
    source = read_source(save(SAMPLES["toml"], "a.toml"), stations=3, slots=20, period=100)
    copies = [Station(name, 20, machines=2, period=4320) for name in ("Cell 2", "M3")]
    assert source.scenario.stations == (Station("M1", 20), *copies)
    assert source.scenario.period == 100
    assert [note.split()[0] for note in source.notes] == ["--stations", "--slots", "--period"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stations": 1}, "'ream'.*cuts off"),
        ({"stations": 0}, "--stations is 0"),
        ({"period": 0}, "--period is 0"),
        ({"columns": "time=x"}, "--columns applies only"),
        ({"precedence": "arcs.csv"}, "--precedence applies only"),
    ],
)
def test_an_option_is_never_ignored(save, options, words):
    with pytest.raises(InputError, match=words):
        read_scenario(save(SAMPLES["toml"], "a.toml"), **options)


def test_a_number_without_a_decimal_form_is_not_rounded(tmp_path):
    line = Scenario([Station("M1")], [Part("a", [Operation("b", Fraction(1, 3))])])
    with pytest.raises(InputError, match="no exact decimal"):
        write_scenario(line, tmp_path / "a.json")
    assert not list(tmp_path.iterdir())
