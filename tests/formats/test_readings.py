"""Where a table can be read in two ways, the reading is named, and the flag for the other one works."""

import pytest

from cpload import InputError, read_scenario
from cpload.formats import read_source


def work(path, **options):
    line = read_scenario(path, stations=2, **options)
    return {part.name: sum(map(line.least_time, part.operations)) for part in line.parts}


def arcs(found):
    return {"".join(arc) for part in found.scenario.parts for arc in part.arcs}


@pytest.mark.parametrize(
    "titles",
    [
        "Time current,Time proposed",
        "Zeit Ist,Zeit Soll",
        "Handling time,Fastening time",
        "Tijd grijpen time,Tijd lopen time",
        "Zx-1,Zx-2",
        'a "b" $c,"x, to=y"',
    ],
)
def test_time_columns_that_may_be_no_products_are_asked_about(save, offers, titles):
    path = save(f"Op,{titles}\na,30,4\nb,20,3\nc,25,5\nd,25,8\n")
    with pytest.raises(InputError, match="could each be the time") as caught:
        work(path)
    totals = [sorted(work(path, columns=columns).values()) for columns in offers(caught.value.remedy)]
    assert totals == [[100], [120], [20, 100], [20]]


def test_products_say_what_else_they_could_be(save, source, offers):
    path = save("Op,Time sedan,Time coupe\na,30,28\nb,20,22\n")
    assert work(path) == {"sedan": 50, "coupe": 50}
    assert [work(path, columns=flag) for flag in offers(*source(path).notes)] == [
        {"P1": n} for n in (50, 100, 48)
    ]


def test_an_offered_flag_keeps_the_choices_made(book, offers):
    rows = [["Op", "Alfa", "Beta"], ["a", 1, 2], ["b", 3, 4]]
    path = book(Old=rows, New=[*rows, ["c", 5, 6]])
    with pytest.raises(InputError) as caught:
        work(path, columns="sheet=Old")
    assert work(path, columns=offers(caught.value.remedy)[0]) == {"P1": 4}


def test_an_error_names_the_sheet_that_looks_like_the_routing(book):
    rows = [["Faena", "Z1", "Z2"], *([f"f{n}", 10 + n * n, 30 - n * n] for n in range(5))]
    with pytest.raises(InputError, match=r"sheet 'Datos'.*'Z1', 'Z2'"):
        work(book(Metas=[["Model", "Cycle time"], ["Z1", 60], ["Z2", 55]], Datos=rows))


def test_a_column_that_is_no_time_is_not_taken_for_one(save, offers):
    path = save("Op,Cost\na,5\nb,7\n")
    with pytest.raises(InputError, match="no column for the time") as caught:
        work(path)
    assert work(path, columns=offers(caught.value.remedy)[0]) == {"P1": 12}


def test_parts_under_an_unknown_header(save, source):
    path = save("Tuote;Vaihe;Sekuntia\nakseli;10;5\nakseli;20;7\nakseli;30;1\nratas;10;4\nratas;20;9\n")
    assert "read as the part" in " ".join(source(path).notes)
    assert work(path) == {"akseli": 13, "ratas": 13}


def test_one_operation_for_each_part_stays_so(save, source, offers):
    found = source(save("Job,Part No,Time\n1,Q1,5\n2,Q2,6\n3,Q3,7\n4,Q4,8\n"))
    assert (len(found.scenario.parts), offers(*found.notes)) == (4, ["ignore=Part No"])


def test_a_dash_is_a_range_unless_the_table_lists_with_it(save, source):
    text = "op,time,after\n1,1,\n2,1,\n3,1,\n4,1,1-3\n"
    assert arcs(source(save(text))) == {"14", "24", "34"}
    assert arcs(source(save(text), columns="dash=list")) == {"14", "34"}
    assert arcs(source(save(text + "5,1,1-2-4\n"))) == {"14", "34", "15", "25", "45"}


def test_a_matrix_with_letters_that_are_also_units(save, source):
    names = "EFGHS"
    rows = [f"{own},5," + ",".join("01"[j == i + 1] for j in range(5)) for i, own in enumerate(names)]
    assert arcs(source(save("\n".join(["Task,Time,E,F,G,H,S", *rows])))) == {"EF", "FG", "GH", "HS"}


def test_arcs_that_run_both_ways_need_their_direction(save, offers):
    path, second = save("op,time\na,1\nb,1\nc,1\n"), save("a,b\nc,b\n", "arcs.csv")
    with pytest.raises(InputError, match="which operation comes first") as caught:
        read_source(path, stations=2, precedence=second)
    found = [read_source(path, stations=2, precedence=second, columns=c) for c in offers(caught.value.remedy)]
    assert list(map(arcs, found)) == [{"ab", "cb"}, {"ba", "bc"}]


def test_a_repeated_name_without_a_serial_number(save, offers):
    path = save("op,time\nsew,1\ntrim,2\nsew,4\n")
    with pytest.raises(InputError, match="duplicate operation 'sew'") as caught:
        work(path)
    (part,) = read_scenario(path, stations=2, columns=offers(caught.value.remedy)[0]).parts
    assert list(part.names) == ["sew", "trim", "sew (row 4)"]


@pytest.mark.parametrize("last", ["Output", "Cycle test", "Efficiency test", '"""Takt"""', "final check"])
def test_a_last_operation_is_no_footer(save, last):
    assert work(save(f"op,time\ncut,10\nfold,20\nweld,15\n{last},30\n")) == {"P1": 75}


def test_a_last_operation_without_a_time_is_still_missed(save):
    for text in ("op,time\n1,5\n2,6\n3,\n", "op,time\ncut,5\nfold,6\npack,\n"):
        with pytest.raises(InputError, match="has no time"):
            work(save(text))


TOOLS = [("a", "x", "", "x"), ("b", "", "✓", ""), ("c", "X", "-", "")]


def tools(found):
    return [op.tools for _, op in found.scenario.operations()]


@pytest.mark.parametrize(
    ("titles", "slots"),
    [("T1,T2,T3", None), ("Werkzeug 1,Werkzeug 2,Werkzeug 3", None), ("Fräs,Borr,Såg", 2)],
)
def test_tools_as_ticks(save, source, titles, slots):
    text = f"op,time,{titles}\n" + "".join(f"{name},1,{','.join(ticks)}\n" for name, *ticks in TOOLS)
    first, second, third = titles.split(",")
    found = source(save(text + "Total,3,2,1,1\n"), slots=slots)
    assert tools(found) == [(first, third), (second,), (first,)]


def test_other_ticks_are_offered_as_tools(save, source, offers):
    found = source(path := save("op,time,Fräs,Borr\na,1,x,\nb,1,x,x\n"))
    assert tools(found) == [(), ()]
    assert tools(source(path, columns=offers(*found.notes)[0])) == [("Fräs",), ("Fräs", "Borr")]


@pytest.mark.parametrize("turned", [False, True])
def test_a_sheet_of_ticks(book, source, turned):
    ticks = [("", "saw", "tap", "hone"), *TOOLS]
    routing = [["op", "time"], ["a", 1], ["b", 1], ["c", 1]]
    path = book(Routing=routing, Tools=list(zip(*ticks, strict=True)) if turned else ticks)
    assert tools(source(path)) == [("saw", "hone"), ("tap",), ("saw",)]


def test_unordered(save, source):
    path = save("part,op,time\np,a,1\np,b,1\n")
    assert (arcs(source(path)), arcs(source(path, unordered=True))) == ({"ab"}, set())
    found = source(save("op,time,after\na,1,\nb,1,a\n"), unordered=True)
    assert (arcs(found), found.notes[-1].split()[:2]) == ({"ab"}, ["--unordered", "leaves"])
    with pytest.raises(InputError, match="--unordered applies only to tables"):
        read_scenario(save("2\n1\n1\n1,2\n", "g.IN2"), stations=2, unordered=True)
