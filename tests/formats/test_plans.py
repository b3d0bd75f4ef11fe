import pytest

from cpload import InputError, Operation, Part, Scenario, Station, check, read_plan

LINE = Scenario(
    [Station("M1"), Station("M2")], [Part("Gehäuse", [Operation(name, 1) for name in ("010", "=1+1", " a")])]
)
PLAN = {("Gehäuse", "010"): "M1", ("Gehäuse", "=1+1"): "M2", ("Gehäuse", " a"): "M2"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_table_with_other_columns_and_guarded_names(save, encoding):
    text = "Plan;;;\r\nStation;step;Operation;PART\r\n"
    text += "M1;1;010;Gehäuse\r\n;;;\r\nM2 ;1;'=1+1;Gehäuse\r\nM2;2;' a;\r\n"
    assert read_plan(save(text + "Total;4;;\r\n", encoding=encoding)) == PLAN


def test_the_scenario_repairs_what_a_spreadsheet_changed(save):
    assert read_plan(save("op,station\n10,1\n=1+1,m2\na,M2\n"), LINE) == PLAN


def test_the_sheet_named_assignment_is_the_plan(book):
    head = ["part", "operation", "station"]
    rows = [["Gehäuse", 10, "M1"], ["Gehäuse", "'=1+1", 2], ["Gehäuse", " a", "M2"]]
    assert read_plan(book(Before=[head, ["x", "y", "z"]], Assignment=[head, *rows]), LINE) == PLAN


def test_no_other_sheet_of_a_plan_is_loaded(book):
    rows = [["part", "operation", "station"], ["p", "a", "M1"]]
    too_wide = [[1] * 1001]
    assert read_plan(book(Assignment=rows, Working=too_wide)) == {("p", "a"): "M1"}


def test_blank_and_unknown_stations_are_left_to_the_check(save):
    plan = read_plan(save("part,operation,station\nGehäuse,010,\nGehäuse,=1+1,M7\nGehäuse,a,M2\n"), LINE)
    assert [violation.rule for violation in check(LINE, plan).violations] == ["missing", "unknown"]


ENTRY = '{"part": "p", "operation": 1, "station": "M1"}'


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("p.csv", "part,operation,station\np,a,M1\np,a,M2\n", "row 3.*already on row 2"),
        ("p.csv", "part,operation,station\np,,M1\n", "cell B2: the operation is missing"),
        ("p.csv", "part,operation,station\np,a,#N/A\n", "cell C2.*#N/A"),
        ("p.csv", "part,operation,time\np,a,1\n", "no plan.*'time'"),
        ("p.json", '{"format": 1, "assignment": []}', "holds no plan"),
        ("p.json", '{"format": 2, "assignment": []}', "reads format 1"),
        ("p.json", '{"parts": []}', "no result"),
        ("p.json", f'{{"assignment": [{ENTRY},\n{ENTRY}]}}', "line 2.*listed twice"),
        ("p.json", '{"assignment": [{"part": "p"}]}', "incomplete"),
        ("p.html", "<p>", "reads a plan from"),
    ],
)
def test_refusals(save, name, text, words):
    with pytest.raises(InputError, match=f"{name}: .*{words}"):
        read_plan(save(text, name))
