"""Rows that look like headers or operations and are none, and the other way round."""

import datetime
from itertools import pairwise
from string import ascii_uppercase

import pytest

from cpload import InputError

NAMES = ["cut", "fold", "weld", "grind", "paint", "label"]
TIMES = [12, 31, 17, 25, 9, 22]
ROWS = [[name, time, above] for name, time, above in zip(NAMES, TIMES, ["", *NAMES], strict=False)]


def csv(*rows):
    return "".join(";".join(map(str, row)) + "\n" for row in rows)


def times(found):
    (part,) = found.scenario.parts
    return [op.time for op in part.operations]


@pytest.mark.parametrize("head", [[], [["Úkon", "Doba", "Předchůdci"]]])
@pytest.mark.parametrize(("name", "after"), [("J", "H"), ("S", "O, P")])
def test_letters_that_spell_headers(save, source, head, name, after):
    chain = enumerate(pairwise(["", *ascii_uppercase]), 30)
    rows = [[own, time, after if own == name else above] for time, (above, own) in chain]
    found = source(save(csv(*head, *rows)))
    assert times(found) == list(range(30, 56))
    assert (after[0], name) in found.scenario.parts[0].arcs


def test_a_lettered_matrix_beside_an_unknown_time(save, source):
    rows = [[own, 30 + i, *(int(j == i + 1) for j in range(5))] for i, own in enumerate("EFGHS")]
    assert times(source(save(csv(["Úkon", "Doba", *"EFGHS"], *rows)))) == [30, 31, 32, 33, 34]


def test_a_form_with_a_title_unused_rows_and_a_date(book, source):
    head = [["Line 4", "", "Rev. 2"], [], ["No", "Elemen Kerja", "Waktu (detik)"]]
    rows = [[n, *row[:2]] for n, row in enumerate(ROWS, 1)]
    foot = [[7, "", 0], [8, "", 0], ["", "Keseluruhan", 116], [], ["Disetujui", "JK", "12.03.2024"]]
    found = source(book(Form=head + rows + foot))
    assert times(found) == TIMES
    assert "Rev. 2" not in " ".join(found.notes)


@pytest.mark.parametrize(
    ("width", "foot"),
    [(2, [["Összesen", 116]]), (2, [["Összesen", 116], ["Ütem", 40]])],
)
def test_a_footer_in_an_unknown_language(save, source, width, foot):
    found = source(save(csv(*(row[:width] for row in [["op", "time", "after"], *ROWS]), *foot)))
    assert times(found) == TIMES
    assert f"Taken as a footer: '{foot[0][0]}'" in " ".join(found.notes)


@pytest.mark.parametrize("last", [["cure", 40, "label"], ["cure", 20], ["cure", 40], ['"""cure"""', 40]])
def test_a_last_operation_stays_one(save, source, last):
    assert times(source(save(csv(["op", "time", "after"], *ROWS, last)))) == [*TIMES, last[1]]


def test_figures_after_the_only_gap(book, source):
    rows = [["op", "time"], *(row[:2] for row in ROWS), [], ["Ritmo", 40], ["Puestos", 5]]
    assert times(source(book(Line=rows))) == TIMES


def test_a_small_figure_above_the_takt(save, source):
    rows = [[n, time, n - 1] for n, time in enumerate(TIMES, 1)]
    assert times(source(save(csv(["op", "time", "after"], *rows, ["Puestos", 5], ["Ritmo", 40])))) == TIMES


@pytest.mark.parametrize("head", [["Tarea", "Tiempo", "Precedencia"], ["Úkon", "Doba", "Předchůdci"]])
def test_figures_beside_the_header(book, source, head):
    rows = [[*head, "", "Demanda", 400], [*ROWS[0], "", "Turno", 480], *ROWS[1:]]
    assert times(source(book(Line=rows))) == TIMES


def test_an_index_is_no_precedence_and_two_columns_of_it_are(save, source):
    links = [(0, 0), (1, 0), (1, 0), (2, 3), (3, 0), (4, 5)]
    rows = [[n, n + 1, time, *links[n]] for n, time in enumerate(TIMES)]
    (part,) = source(save(csv(["", "Úkon", "Doba", "Před 1", "Před 2"], *rows))).scenario.parts
    assert {"".join(arc) for arc in part.arcs} == {"12", "13", "24", "34", "35", "46", "56"}


def test_a_long_last_row_of_a_sequence_is_pointed_out(save, source):
    found = source(save(csv(["op", "time"], *(row[:2] for row in ROWS), ["Ütem", 60])))
    assert "'Ütem' on row 8 is read as an operation" in " ".join(found.notes)


@pytest.mark.parametrize("head", [["Czynność", "Czas", "Poprzedniki"], ["Vorgang", "Zeit", "Davor"]])
def test_a_list_of_shifts_is_not_the_routing(book, source, head):
    assert (
        times(source(book(Shifts=[["Name", "Time"], ["early", 480], ["late", 450]], L2=[head, *ROWS])))
        == TIMES
    )


def test_times_under_unknown_names_are_products_with_a_flag_for_the_other_reading(save, source):
    rows = zip(NAMES, TIMES, [20, 14, 30, 11, 19, 25], strict=True)
    found = source(save(csv(["op", "Time kayak", "Time canoe"], *rows)))
    assert [part.name for part in found.scenario.parts] == ["kayak", "canoe"]
    assert "--columns" in " ".join(found.notes)


def test_a_long_last_row_that_precedence_leaves_out_is_pointed_out(save, source):
    found = source(save(csv(["op", "time", "after"], *ROWS, ["Tahtiaika", 40])))
    assert "'Tahtiaika' on row 8 is read as an operation" in " ".join(found.notes)


@pytest.mark.parametrize("titles", ["RUESTZEIT_MIN;STUECKZEIT_MIN", "tiempo_preparacion;tiempo_ciclo_seg"])
def test_a_setup_time_is_not_the_time(save, source, titles):
    assert times(source(save(f"op;{titles}\na;15;4\nb;30;7\n"))) == [4, 7]


def test_a_count_of_operators_is_not_the_operation(save, source):
    rows = [[n, 1 + (n in (2, 5)), time] for n, time in enumerate(TIMES, 1)]
    assert times(source(save(csv(["Poř.", "Op.", "Time"], *rows)))) == TIMES


def test_components_with_gaps_are_not_offered_as_parts(save, source):
    rows = [[n, "" if n == 3 else f"Q{n}", n, time] for n, time in enumerate(TIMES, 1)]
    assert times(source(save(csv(["Step", "Part No", "Qty", "Time"], *rows)))) == TIMES
    rows = [[1, "Q1", 5, ""], [2, "", 6, 1], [3, "Q3", 7, 2], [4, "Q4", 8, ""]]
    assert times(source(save(csv(["Step", "Part No", "Time", "After"], *rows)))) == [5, 6, 7, 8]


def test_minutes_and_seconds_in_another_script(book, source):
    rows = [["op", "Время, мин:сек"], ["a", (datetime.time(1, 2), "h:mm:ss")]]
    assert times(source(book(Line=rows))) == [62]


def test_formats_with_an_unknown_unit(book, source):
    def table(other):
        return book(Line=[["op", "time"], ["a", (90, '0" mp"')], ["b", (2, other)]])

    assert times(source(table('0.0" mp"'))) == [90, 2]
    with pytest.raises(InputError, match=r"cell B2.*'mp' is not a known one"):
        source(table('0" min"'))
