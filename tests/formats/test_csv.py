"""One routing as people save it, and what must not be guessed."""

from fractions import Fraction

import pytest

from cpload import InputError, read_scenario
from cpload.formats import read_source

CLEAN = 'operation,time,predecessors\n10,72.5,\n20,8,10\n30,1250,10\n40,0.25,"20,30"\n'
TIMES = {"10": Fraction(145, 2), "20": 8, "30": 1250, "40": Fraction(1, 4)}
ARCS = {("10", "20"), ("10", "30"), ("20", "40"), ("30", "40")}
BARE = "Task,Duration\n10,72.5\n20,8\n30,1250\n40,0.25\n"

FORMS = {
    "clean": CLEAN,
    "semicolons": "Zelle 2, Welle;;\r\n;;\r\nVorgang;Zeit;Vorgänger\r\n10;72,5;\r\n20;8;10\r\n"
    "30;1.250;10\r\n40;0,25;20, 30\r\n;;\r\nSumme;1.330,75;\r\nStand: Mai;;\r\n",
    "tabs": "TASK_ID\tTASK_NAME\tDURATION\tPREDECESSORS\r10\ta\t72.5\t-\r20\tb\t8\t10\r30\tc\t1 250\t10\r"
    "40\td\t.25\t20 30",
    "hint": "sep=|\nop|time|after\n10|72.5|none\n20|8|10\n30|1,250|10\n40|2.5E-1|20;30\n",
    "any order": "Op,Time (s),Immediate predecessor(s)\n"
    '40,0.25,"[20, 30]"\n10,72.5,0\n30,1250,010\n20,8,10.0\n',
    "clock": "op,time,pred\n10,0:01:12.5,\n20,0:08,10\n30,00:20:50,10\n40,0:00:00.25,20+30\n",
    "units": "op,time,pred\n,[s],\n10,72.5,\n20,8 sec,10\n30,20:50,10\n40,250ms,20 and 30\n",
    "successors": "op,time,successors\n10,72.5,20/30\n20,8,40\n30,1250,40\n40,0.25,\n",
    "spread": "op,time,Predecessor 1,Predecessor 2\n10,72.5,,\n20,8,10,\n30,1250,10,\n40,0.25,20,30\n",
    "counter": "No.,Task,Setup time,Run time,Pred\n"
    "1,10,9,72.5,\n2,20,9,8,10\n3,30,9,1250,10\n4,40,9,0.25,20 30\n",
    "ids": "Task,ID,Time,Pred\nsaw,10,72.5,\nmill,20,8,10\nmill,30,1250,10\nwash,40,0.25,20 30\n",
    "padded": " Operation , TIME , predecessors \n"
    ' 10 ,72.5\n20\xa0, ８ , "10" \n30,1250,10,\n40,0.25, "20,30" \n',
    "pages": CLEAN.replace("30,1250", "Subtotal,80.5,\noperation,time,predecessors\n30,1250") + ",1330.75,\n",
    "ruled": CLEAN.replace("\n", "\n--,--,--\n", 1),
    "misspelt": CLEAN.replace("predecessors", "predecesors"),
    "unknown words": CLEAN.replace("operation,time,predecessors", "Työvaihe,Kesto aika,Edeltäjät"),
    "unknown total": CLEAN + "Yhteensä,1330.75,\n",
    "space hint": "sep= \nop time after\n10 72.5\n20 8 10\n30 1250 10\n40 0.25 20 30\n",
    "quote hint": 'sep="\n' + CLEAN,
    "empty hint": "sep=\r\n" + CLEAN,
    "summed ids": CLEAN + "Total,1330.75,20\n",
}


def read(path, **options):
    return read_scenario(path, stations=3, **options)


def times(part):
    return {operation.name: operation.time for operation in part.operations}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_is_the_same_line(save, form):
    (part,) = read(save(FORMS[form])).parts
    assert (times(part), set(part.arcs)) == (TIMES, ARCS)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16", "utf-16-le"])
def test_encodings(save, encoding):
    assert set(read(save(FORMS["semicolons"], encoding=encoding)).parts[0].arcs) == ARCS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("72.5,", "72.5,40"), "row 2.*cycle: '10' -> "),
        (CLEAN.replace("8,10", "8,11"), "row 3, cell C3: unknown predecessor '11'"),
        (CLEAN + "20,1,\n", "row 6, cell A6: duplicate operation '20', already on row 3"),
        (CLEAN.replace("20,8", "20,"), "cell B3: operation '20' has no time"),
        (CLEAN.replace("20,8", ",8"), "cell A3: the operation has no name"),
        (CLEAN.replace("20,8", "20,-8"), "cell B3: time is -8"),
        (CLEAN.replace("20,8", "20,8-9"), "cell B3.*not a number"),
        (CLEAN.replace("20,8", "20,0:08"), "cell B2.*has no unit"),
        (CLEAN.replace("8,10", "8,#REF!"), "cell C3.*#REF!"),
        (CLEAN.replace('"20,30"', "20,30"), "cell D5: '30' stands under no header"),
        (CLEAN.replace('"20,30"', "20.3"), "cell C5.*became a number"),
        (CLEAN.replace("20,8", '20,"8'), "row 3: a quotation mark"),
        (CLEAN.replace("30,1250", "Total,3,\n30,1250"), "row 4: 'Total' is named like a total"),
        ("op,time\nsaha,1\npora,2\nhio,3\npesu,4\nYhteensä,10\n", "row 6.*sum of the rows above"),
        ('op,time\na,5\nb,"1,250"\n', "cell B3: time '1,250' could be 1.250 or 1250"),
        ("op;time\na;1.250\n", "cell B2.*could be"),
        ("op;time\na;1.250\nb;1.5\nc;1,5\n", "cell B2.*could be"),
        ("op,time,screws\n1,9,0\n2,8,1\n3,7,0\n4,9,1\n5,9,2\n6,9,0\n", "looks like predecessors"),
        ("op,machine time,manual time\na,1,2\n", "could each be the time"),
        ("op,time,Time\na,1,2\n", "could each be the time"),
        ("op,time,volume,volume\na,1,2,3\n", "two columns are headed 'volume'"),
        ("op,time,volume\na,1,2\nb,1,3\n", "cell C3.*two volumes"),
        ("part,op,time,volume\np,a,1,2\nq,b,1,\n", "row 3: part 'q' has no volume"),
        ("op,time,slots\na,1,1.5\n", "cell C2: slots is 1.5"),
        ("op,time,stations\na,1,\nb,1,4\n", "row 3.*unknown station 'M4'"),
        ('op,time,tools\na,1,"drill 8,5"\n', "one tool or two"),
        ("op,time,machines\na,1,2\n", "could count machines"),
        ("op,time\n", "no operations"),
        ("72.5\n8\n", "no table was found"),
    ],
)
def test_nothing_is_misread(save, text, words):
    with pytest.raises(InputError, match=f"line.csv: .*{words}"):
        read(save(text))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("op,time\na,1.250\n", "1.25"),
        ("op;time\na;1,250\nb;2,5\n", "1.25"),
        ("op;time\na;1,250\nb;2.5\n", "1250"),
        ("op;time\na;1'250.5\n", "1250.5"),
        ("op;time\na;1.250.000\n", "1250000"),
        ("op;time\na;0,125\n", "0.125"),
        ("op,time\na,1.5 min\nb,30 s\n", "90"),
        ("op,Time (min)\na,1.5\n", "1.5"),
        ("op,Time (h:mm)\na,1:30\n", "5400"),
        ("op,Standard minutes\na,1.5\n", "1.5"),
    ],
)
def test_numbers(save, text, value):
    assert read(save(text)).parts[0].operations[0].time == Fraction(value)


def test_columns_overrules_the_guess(save):
    path = save(FORMS["unknown words"])
    assert read(path, columns={"operation": "työvaihe", "time": "KESTO_AIKA", "ignore": "Edeltäjät"})
    for wrong, words in [("time=Kesto", "no header"), ("tyme=x", "Did you mean 'time'"), ("time", "ROLE=")]:
        with pytest.raises(InputError, match=words):
            read(path, columns=wrong)


def test_the_notes_tell_of_row_order_and_of_what_was_left_out(save):
    source = read_source(save("op,time,cell\na,1,M1\nb,2,M1\nTotal,3,\n"), stations=2)
    assert source.scenario.parts[0].arcs == (("a", "b"),)
    assert "row order is a fixed sequence" in source.notes[0]
    assert source.notes[-1] == "Not read: column 'cell'; row 4 (totals or remarks)."
    source = read_source(save("op,time,predecessors\na,1,\nb,2,\n"), stations=2)
    assert source.scenario.parts[0].arcs == ()
    assert "any order" in source.notes[0]
    assert "do not rise" in read_source(save("op,time\n20,1\n10,2\n"), stations=2).notes[-1]


def test_names_that_look_like_something_else(save):
    text = "op,time,pred\n0,1,\n1,2,0\nTotal runout check,5,\nsum,4,1\nrough cut,1,\n'=1+1,1,rough cut\n"
    (part,) = read(save(text)).parts
    assert part.arcs == (("0", "1"), ("1", "sum"), ("rough cut", "=1+1"))
    assert len(part.operations) == 6


def test_parts_volumes_tools_and_stations(save):
    line = read(
        save(
            "Part No,Qty,Op,Time,Tools,Slots,Allowed machines\nshaft,40,a,1,T1 T2,,1; 3\n,,b,2,t1,2,any\n"
            "shaft total,,,3,,,\ngear,5,,,,,\n,,a,4,face mill,,m2\nTotal,45,,7,,2,\n"
        )
    )
    assert [(part.name, part.volume) for part in line.parts] == [("shaft", 40), ("gear", 5)]
    assert line.tools == {"T1": 1, "T2": 1, "face mill": 1}
    assert [(op.tools, op.slots, op.stations) for _, op in line.operations()] == [
        (("T1", "T2"), 0, ("M1", "M3")),
        (("T1",), 2, None),
        (("face mill",), 0, ("M2",)),
    ]


def test_one_time_column_a_product(save):
    text = "task,pred,time Basic model,Time (XL)\na,,1,2\nb,a,,3\nc,b,4,0\nDemand,,10,20\n"
    basic, large = read(save(text), columns="time=time Basic model,time=Time (XL)").parts
    assert (basic.volume, times(basic), basic.arcs) == (10, {"a": 1, "c": 4}, (("a", "c"),))
    assert (large.name, large.volume, times(large)) == ("XL", 20, {"a": 2, "b": 3, "c": 0})
    assert [part.name for part in read(save("task,Model A,Model S\na,1,2\n")).parts] == ["Model A", "Model S"]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Task,Predecessor\n20,10\n30,10\n40,20\n40,30\n", None),
        ("from;to\n10;20\n10;30\n20;40\n30;40\n", None),
        ("after,before\n20,10\n30,10\n40,20\n40,30\n", None),
        ("Predecessor,Successor\n10,20 30\n20 30,40\n", None),
        ("op,successors\n10,20 30\n20,40\n30,40\n40,-\n", None),
        ("y,x\n20,10\n30,10\n40,20 30\n", "from=x,to=y"),
    ],
)
def test_arcs_kept_apart(save, text, columns):
    assert set(read(save(BARE), precedence=save(text, "arcs.csv"), columns=columns).parts[0].arcs) == ARCS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,y\n10,20\n30,20\n", "row 1.*which operation comes first"),
        ("from,to\n10,21\n", "row 2, cell B2: unknown operation '21'"),
        ("from,to\n10,20\n20,10\n", "row 3.*cycle"),
    ],
)
def test_a_fault_in_the_arcs_names_their_file(save, text, words):
    with pytest.raises(InputError, match=f"arcs.csv: {words}"):
        read(save(BARE), precedence=save(text, "arcs.csv"))


def test_a_yearly_quantity_is_the_volume_and_another_quantity_is_asked_about(save):
    line = read_scenario(save("Op,Time,Annual Qty\n10,4,1200\n20,5,\n"), stations=2)
    assert line.parts[0].volume == 1200
    with pytest.raises(InputError, match="'Sales Qty' looks like volume"):
        read_scenario(save("Op,Time,Sales Qty\n10,4,1200\n20,5,\n"), stations=2)
