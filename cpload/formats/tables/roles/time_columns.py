"""What several time columns are: products, the pieces of one time, stations' own times, or rivals."""

from itertools import permutations

from cpload.base.errors import InputError
from cpload.formats.tables import hints
from cpload.formats.tables import vocabulary as known
from cpload.formats.tables.cells.headers import header
from cpload.formats.tables.cells.sheet import Sheet, shown
from cpload.formats.tables.roles.content import Content, amount
from cpload.formats.tables.roles.places import Places
from cpload.formats.tables.roles.table import Table


def find_cutting(table: Table, tools: Sheet | None) -> None:
    """Where tools have a life, a Cutting time beside another time is what wears them."""
    titles = (header(shown(cell)) for row in (tools.rows[:10] if tools else ()) for cell in row.cells[:60])
    wear = any(found.rank(known.TOOL_KEYS["life"].words) is not None for found in titles)
    times = table.under("time")
    cutting = [column for column in times if table.headers[column].rank(hints.CUTTING) is not None]
    free = "time" not in table.choices.columns and "tool_times" not in table.columns
    if wear and free and len(cutting) == 1 < len(times):
        table.give(cutting[0], "tool_times")


def settle_times(table: Table, content: Content, places: Places, *, listed: bool) -> None:
    """`listed` says that a sheet names the parts."""
    columns = table.plain_times
    table.summed = bool(table.choices.last("sum"))
    if table.places:
        _beside_places(table, columns, places)
    elif len(columns) > 1 and "time" not in table.choices.columns:
        _interpret(table, content, columns, places, listed)
    if not table.summed:
        _spread_merged(table)


def _beside_places(table: Table, plain: list[int], places: Places) -> None:
    own = [("times", column) for column in table.places]
    if len(plain) > 1 and not table.summed:
        one, pieces = table.flag(("time", plain[0]), *own), table.flag(*(("sum", c) for c in plain), *own)
        remedy = (
            f"If only one of them counts, type as in {one}. If they are pieces of one time, type {pieces}"
        )
        raise table.fault(f"the columns {table.titles(plain)} could each be the plain time", remedy)
    what = "the times on those stations or kinds" if places.names else "the times of one station each"
    blank = f"takes the time under {table.titles(plain)}" if plain else "means that it cannot run there"
    note = f"Read as {what}: {table.titles(table.places)}. A blank {blank}."
    if not plain and len(own) > 1 and "time" not in table.choices.columns:
        note += " " + _offer(table, list(table.places), ("products", "one"))
    table.notes.append(note.strip())


def _as_stations(table: Table, columns: list[int], places: Places) -> tuple[str, ...]:
    return ("stations",) if places.could_be(table, columns) else ()


def undecided(table: Table, columns: list[int], places: Places, *pairs: tuple[str, int | str]) -> InputError:
    readings = ("one", "pieces", "products", *_as_stations(table, columns, places))
    remedy = _offer(table, columns, readings, *pairs)
    return table.fault(f"the columns {table.titles(columns)} could each be the time", remedy)


def _offer(table: Table, columns: list[int], readings: tuple[str, ...], *pairs: tuple[str, int | str]) -> str:
    """The flags for those of these readings that the table allows."""
    rows = [row for row in Content(table).rows if any(amount(row.at(c)) is not None for c in columns)]
    full = [column for column in columns if all(amount(row.at(column)) is not None for row in rows)]
    offers = {
        "one": ("If only one of them counts, type as in", "time", full[:1]),
        "pieces": ("If they are pieces of one time, type", "sum", columns),
        "products": ("If each is a product, type", "time", [] if table.under("part", "volume") else columns),
        "stations": ("If each is a machine or a worker, type", "times", columns),
    }
    return ". ".join(
        f"{words} {table.flag(*pairs, *((role, column) for column in some))}"
        for words, role, some in map(offers.__getitem__, readings)
        if some
    )


def _interpret(table: Table, content: Content, columns: list[int], places: Places, listed: bool) -> None:
    qualifiers = [table.headers[column].qualifier for column in columns]
    named = listed or any(word in hints.EDITIONS for words in qualifiers for word in words)
    coded = all(any(len(word) == 1 or word.isdigit() for word in words) for words in qualifiers)
    if not listed and _are_pieces(qualifiers):
        table.summed = True
        table.notes.append(
            f"The columns {table.titles(columns)} are added up, as pieces of one time. "
            + _offer(table, columns, ("one", "products"))
        )
        return
    plain = all(words and not set(words) & set(known.KINDS_OF_TIME) for words in qualifiers)
    trials = all("".join(words).isdigit() for words in qualifiers)
    other = all(any(map(_is_no_product, words)) for words in qualifiers)
    unlike = not coded and _are_unlike(content, columns)
    if trials or not plain or "part" in table.columns or (not named and (other or unlike)):
        raise undecided(table, columns, places)
    others = ("one", "pieces", *(() if listed else _as_stations(table, columns, places)))
    table.notes.append("The time columns are read as products. " + _offer(table, columns, others))


def _are_pieces(qualifiers: list[tuple[str, ...]]) -> bool:
    """Value-added and not, or any word beside its own negation."""
    if len(set(qualifiers)) < len(qualifiers):
        return False
    joined = ["".join(words) for words in qualifiers]
    if len(joined) == 2 and any(
        len(a) > 1 and b == no + a for a, b in permutations(joined) for no in hints.NEGATIONS
    ):
        return True
    valued = [bool(set(words) & set(hints.PIECES)) for words in qualifiers]
    rest = (
        set(words) & {"walk", "walking", "travel"}
        for words, va in zip(qualifiers, valued, strict=True)
        if not va
    )
    return sum(valued) > 1 and all(rest)


def _is_no_product(word: str) -> bool:
    return word in (*hints.ALTERNATIVES, *hints.ACTIVITIES, *hints.PIECES) or (
        len(word) > 6 and word.endswith("ing")
    )


def _are_unlike(content: Content, columns: list[int]) -> bool:
    """Variants of a product take about as long. A fraction of another time on every row is none."""
    for small, large in permutations(columns[:8], 2):
        pairs = [
            (a, b) for row in content.rows if (a := amount(row.at(small))) and (b := amount(row.at(large)))
        ]
        if len(pairs) > 3 and all(a < b for a, b in pairs) and sum(b - 2 * a for a, b in pairs) > 0:
            return True
    return False


def _spread_merged(table: Table) -> None:
    """A time merged across several products holds for each."""
    times, others = table.under("time"), set(table.under(*table.columns)) - set(table.under("time", "ignore"))
    for row in table.rows if table.sheet.spans else ():
        for left, right in table.sheet.spans.get(row.number, {}).items():
            if left not in others and (left in times or amount(row.at(left)) is not None):
                for column in times:
                    if left < column <= right:
                        row.put(column, row.at(left))
