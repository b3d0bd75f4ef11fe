"""One invented line in the forms, languages and layouts that planners save it in."""

import pytest

TIMES = [42, 17, 55, 23, 38, 29]
GRAPH = {(0, 2), (1, 2), (2, 3), (2, 4), (3, 5), (4, 5)}
CHAIN = {(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)}
BEFORE = [[], [], [0, 1], [2], [2], [3, 4]]
AFTER = [[2], [2], [3, 4], [5], [5], []]
WORDS = ["cut panel", "fold edge", "rivet frame", "fit hinge", "seal joint", "pack crate"]
SERIES = {"n": "123456", "a": "ABCDEF", "t": [f"{n}0" for n in "123456"], "w": WORDS}
SERIES["c"] = [f"KT-{n}" for n in (305, 112, 940, 277, 518, 631)]
SERIES["r"] = ["fold edge", "cut panel", "fold edge", "fit hinge", "cut panel", "pack crate"]


def table(head, row, foot="", joint=" ", none=""):
    """`row` has {n}, {a}, {t}, {c}, {w} or {r} for a name, {pn} or {sn} for its links, and {time}."""
    lines = [head] if head else []
    for index, time in enumerate(TIMES):
        cells = {key: names[index] for key, names in SERIES.items()}
        for prefix, links in (("p", BEFORE), ("s", AFTER)):
            for key, names in SERIES.items():
                cells[prefix + key] = joint.join(names[other] for other in links[index]) or none
        extra = {"few": index % 2 + 1, "zone": index // 2 + 1, "most": time - 5 - index, "rest": 5 + index}
        lines.append(row.format(time=time, **cells, **extra))
    return "\n".join(lines) + "\n" + foot


def matrix(arcs, tick="x", blank="", separator=","):
    return [separator.join(tick if (i, j) in arcs else blank for j in range(6)) for i in range(6)]


def shape(scenario):
    (part,) = scenario.parts
    return [op.time for op in part.operations], {(part.names[a], part.names[b]) for a, b in part.arcs}


REVERSED = {(b, a) for a, b in GRAPH}
LETTERED = table("Task,Time", "{a},{time}")
NUMBERED = table("Task,Time", "{n},{time}")
WORDED = table("Task,Time", "{w},{time}")

GRAPHS = {
    "export": table(
        "ROUTE_STEP|WORK_CTR|QUEUE_HRS|STD_SEC_PER_PC|PREV_STEPS", "{t}|W{few}|{rest}|{time}|{pt}"
    ),
    "camel case": table("stepId,setupSecs,laborSecsPerUnit,dependsOnIds", "{t},{rest},{time},{pt}"),
    "slips": table("Opertaion,Tmie,Predecssors,Operators", "{a},{time},{pa},{few}"),
    "plurals": table("Activities,Durations,Prerequisite tasks", "{a},{time},{pa}"),
    "polish": table("Lp.;Czynność;Poprzedzające;Pracochłonność", "{n};{w};{pn};{time},0", joint=","),
    "russian": table("Участок сборки;;\n\nПереход;Норма;После", "{t};{time};{pt}", "Итого;204;\n", none="—"),
    "chinese": table("工序,作业时间(秒),紧前工序", "{a},{time},{pa}", "节拍,70,\n", joint="、", none="无"),
    "japanese": table("番号\t作業名\t人数\t所要\t先行作業", "{n}\t{w}\t{few}\t{time}\t{pn}", joint=","),
    "indonesian": table("No,Elemen Kerja,Waktu Baku (detik),Pendahulu", "{n},{w},{time},{pn}", joint=" dan "),
    "followers": table("Tehtävä,Seuraajat,Sekuntia", "{a},{sa},{time}"),
    "time first": table("Varighet,Oppgave,Etter", "{time},{w},{pw}", joint=";"),
    "code last": table("Operation,Time,Predecessors,Schlüssel", "{r},{time},{pc},{c}"),
    "code and unknown links": table("Task,Kód,Time,Po", "{w},{c},{time},{pc}"),
    "index of a data frame": table(",duration,predecessors", '{n},{time},"[{pn}]"', joint=", "),
    "no header": table("", "{a};{w};{time};{pa}", joint=","),
    "no header, all numbers": table("", "{n},{time},{pn}", none="0"),
    "no header, a title": table("Crate line", "{t}\t{time}\t{pt}"),
    "no header, spread": table("", "{n} {time} {pn}"),
    "no names": table("Time,Predecessors", "{time},{pn}"),
    "positions": table("Task,Time,Predecessors", "{r},{time},{pn}"),
    "sheet rows": "\n\n\n\nTask,Time,After\ncut,42\nfold,17\nrivet,55,6 7\nfit,23,8\nseal,38,8\npack,29,9 10",
    "spaces": table("Tâche Durée (s) Après", "{a} {time} {pa}", joint=", ", none="-"),
    "aligned": table("Report 7\nTask          After      Time\n" + "-" * 29, "{w:<14}{pn:<9}{time:>6}"),
    "markdown": table("| Task | Time | After |\n|:--|--:|---|", "| {a} | {time} | {pa} |", joint=", "),
    "web page": table(
        "<html><body><table><tr><th>Op<th>Time<th>After", "<tr><td>{n}<td>{time}<td>{pn}", joint="<br>"
    ),
    "across": "Vaihe,A,B,C,D,E,F\nEdeltää,,,A B,C,C,D E\nSekuntia,42,17,55,23,38,29\n",
    "across with a total": "Crates\nOp;10;20;30;40;50;60;Total\nTime (s);42;17;55;23;38;29;204\n"
    "After;;;10,20;30;30;40,50\n",
    "ranges": table("Op,Time,After", "{a},{time},{pa}", joint="–"),
    "worded ranges": table("Op,Time,After", "OP{t},{time},{pt}", joint=" to ")
    .replace(",10 to ", ",OP10 to OP")
    .replace(",30\n", ",OP30\n")
    .replace(",40 to ", ",OP40..OP"),
    "arcs beside": "Task,Time,,From,To\nA,42,,A,C\nB,17,,B,C\nC,55,,C,D\nD,23,,C,E\nE,38,,D,F\nF,29,,E,F\n",
    "pairs beside": "Task,Time,Precedence\nA,42,A>C\nB,17,B>C\nC,55,C>D; C>E\nD,23,D>F\nE,38,E>F\nF,29,\n",
    "matrix": "Nr,Dauer,1,2,3,4,5,6\n"
    + "".join(f"{n + 1},{TIMES[n]},{row}\n" for n, row in enumerate(matrix(REVERSED))),
    "matrix, unknown words": "Úkol,A,B,C,D,E,F,Trvání\n"
    + "".join(f"{'ABCDEF'[n]},{row},{TIMES[n]}\n" for n, row in enumerate(matrix(GRAPH, "1", "0"))),
    "footer": table("Op,Time,After", "{t},{time},{pt}", "Cadência da linha,70,s\nPeças por turno,410,\n"),
    "footer under words": table("Op,Time,After", "{w},{time},{pw}", "\nRitmo,70,\n", joint=";"),
    "short footers": table("Op,Time,After", "{a},{time},{pa}", "CT,70,\nNumber of workers,3,\n"),
    "own word for none": table("Hoạt động,Thời gian,Việc trước", "{a},{time},{pa}", none="Không"),
    "long form": table(
        "Nº,Operación,Minutos,Op. previa", "{n},{w},{time},{pn}", "".join(f"{n},,0,\n" for n in range(7, 30))
    ),
    "footer aside": table("Op,Text,Time,After", "{n},{w},{time},{pn}", ",Takt,70,\n,Efficiency,87%,\n"),
    "form": table(
        "Op,Description,Time,After",
        "{n},{w},{time},{pn}",
        "7,,0,\n8,,0,\n9,,,\nTotal,,204,\nErstellt: ____,,Geprüft:,Datum:\n",
    ),
    "form of formulas": table("Op,Time,After", "{a},{time},{pa}", "0,0,0\n0,0,0\n,204,\n,Signed,\n"),
    "sections": table("Op,Time,After\nFRAME WORK,,", "{t},{time},{pt}").replace(
        "40,23", "Finishing,,\n40,23"
    ),
    "pieces": table("Op,Tiempo VA,Tiempo NVA,After", "{a},{most},{rest},{pa}"),
    "negated pieces": table("Op,Zeit produktiv,Zeit nicht produktiv,After", "{a},{most},{rest},{pa}"),
    "components in a graph": table("Op,Time,Part No,After", "{n},{time},{c},{pn}"),
}
CHAINS = {
    "bulletin": table(
        "STYLE,4471\nSl.,Operation,M/C,SMV,Manpower", "{n},{r},SN,{time},{few}", ",TOTAL SMV,,204,9\n"
    ),
    "serial in Turkish": table("Sıra;İşlem;Süre", "{n}.;{r};{time}"),
    "serial, unknown words": table("Poř.,Úkon,Pracovníků,Norma", "{n},{r},{few},{time}"),
    "plural": table("Work elements,Element times (sec)", "{w},{time}"),
    "description alone": table("Description,Seconds", "{w},{time}"),
    "no header": table("", "{w},{time}"),
    "spaces and decimal commas": table("", "{n} {time},0"),
    "exponents": table("Vaihe,Sekuntia", "{a},{time:.2E}"),
    "times alone": table("Time", "{time}"),
    "minutes and seconds": table("Step,Lapse", "{w},0'{time}\""),
    "takt": table("Op,Time", "{w},{time}", "Taktzeit (s),70\nSchichten,2\n"),
    "unknown takt": table("Op,Time", "{n},{time}", "Tahtiaika,70\n"),
    "takt on top": table("Op,Time\nTakt time,70", "{w},{time}"),
    "sign-off": table("Op,Time", "{w},{time}", "Prepared by,R. Osei\nApproved by,\n"),
    "components": table("Seq,Time,Part number,Qty", "{t},{time},{c},{few}"),
    "names with spaces": table("Task name Time (s)", "{w} {time}"),
    "across without titles": "1,2,3,4,5,6\n42,17,55,23,38,29\n",
    "figures after an unknown total": table(
        "Op,Time", "{n},{time}", "Toplam süre,204\nÇevrim,70\nKişi,3\nVardiya,2\nHedef,9\n"
    ),
    "figures after a total": table("Op,Time", "{w},{time}", "Total,204\nPitch,70\nOperators,3\n"),
    "described components": table("Op,Description,Part,Time", "{t},{w},{c},{time}"),
    "station numbers": table("Zona,Faena,Lapso", "{zone},{w},{time}"),
}
ARCS = {
    "from and to": (NUMBERED, "To operation no.,From operation no.\n3,1\n3,2\n4,3\n5,3\n6,4\n6,5\n"),
    "german": (LETTERED, "Nr;von Vorgang;nach Vorgang\n1;A;C\n2;B;C\n3;C;D\n4;C;E\n5;D;F\n6;E;F\n"),
    "misspelt": (LETTERED, "Tsak,Sucessors\nA,C\nB,C\nC,D E\nD,F\nE,F\n"),
    "unknown words": (LETTERED, "Úloha,Čeká na\nC,A B\nD,C\nE,C\nF,D E\n"),
    "no header": (NUMBERED, "1 3\n2 3\n3 4\n3 5\n4 6\n5 6\n"),
    "counted": (NUMBERED, "k,u,v\n1,1,3\n2,2,3\n3,3,4\n4,3,5\n5,4,6\n6,5,6\n"),
    "positions": (table("Name,Time", "{r},{time}"), "a,b\n1,3\n2,3\n3,4\n3,5\n4,6\n5,6\n"),
    "positions from 0": (WORDED, "source,target\n0,2\n1,2\n2,3\n2,4\n3,5\n4,5\n"),
    "codes": (table("Task,Ref,Time", "{r},{a},{time}"), "from,to\nA,C\nB,C\nC,D\nC,E\nD,F\nE,F\n"),
    "pairs": (NUMBERED, "Relación\n1-3\n2-3\n3-4\n3-5\n4-6\n5-6\n"),
    "quoted pairs": (NUMBERED, 'arc\n"1,3"\n"2,3"\n"3,4"\n"3,5"\n"4,6"\n"5,6"\n'),
    "split pairs": (NUMBERED, "arc\n1;3\n2;3\n3;4\n3;5\n4;6\n5;6\n"),
    "bracketed pairs": (NUMBERED, "(1,3)\n(2,3)\n(3,4)\n(3,5)\n(4,6)\n(5,6)\n"),
    "one line of pairs": (NUMBERED, "(1,3), (2,3), (3,4), (3,5), (4,6), (5,6)\n"),
    "arrows": (LETTERED, "A -> C -> D -> F\nB -> C -> E -> F\n"),
    "matrix": (LETTERED, ",A,B,C,D,E,F\n" + "\n".join(map("{},{}".format, "ABCDEF", matrix(GRAPH)))),
    "bare matrix": (WORDED, "\n".join(matrix(GRAPH, "1", "0", " "))),
    "graphviz": (
        LETTERED,
        '/* line */ strict digraph "x" { rankdir=LR; node [shape=box]\n {A B} -> C -> {D; "E"}\n'
        "subgraph cluster_1 { D:e -> F [color=red] } F -> E [dir=back]; A -> B [style=invis] }",
    ),
    "graphviz labels": (
        WORDED,
        "digraph {"
        + "".join(f'n{n} [label="{word}\\n{TIMES[n]} s"];' for n, word in enumerate(WORDS))
        + "".join(f"n{a} -> n{b};" for a, b in GRAPH)
        + "}",
    ),
}


@pytest.mark.parametrize("form", GRAPHS)
def test_a_routing_with_precedence(save, source, form):
    assert shape(source(save(GRAPHS[form])).scenario) == (TIMES, GRAPH)


@pytest.mark.parametrize("form", CHAINS)
def test_a_routing_in_row_order(save, source, form):
    assert shape(source(save(CHAINS[form])).scenario) == (TIMES, CHAIN)


@pytest.mark.parametrize("form", ARCS)
def test_precedence_in_a_second_file(save, source, form):
    routing, arcs = ARCS[form]
    assert shape(source(save(routing), precedence=save(arcs, "arcs.txt")).scenario) == (TIMES, GRAPH)


def cells(text):
    return [[int(cell) if cell.isdigit() else cell for cell in line.split(",")] for line in text.splitlines()]


@pytest.mark.parametrize("form", ["unknown words", "matrix", "arrows"])
def test_precedence_on_a_sheet_of_any_name(book, source, form):
    routing, arcs = ARCS[form]
    assert shape(source(book(Tiden=cells(routing), Ordning=cells(arcs))).scenario) == (TIMES, GRAPH)


def test_the_sheet_that_looks_most_like_a_routing_is_read(book, source):
    path = book(Mål=[["Vare", "Antall"], ["X", 60], ["Y", 55]], Linje=cells(GRAPHS["time first"]))
    assert shape(source(path).scenario) == (TIMES, GRAPH)
