"""What several time columns are: products, the pieces of one time, or alternatives of which one counts."""

from itertools import permutations

from cpload.base.errors import InputError
from cpload.formats.tables import hints
from cpload.formats.tables import vocabulary as known
from cpload.formats.tables.roles.content import Content, amount
from cpload.formats.tables.roles.table import Table


def settle_times(table: Table, content: Content, *, listed: bool) -> None:
    """`listed` says that a sheet names the parts."""
    columns = table.columns["time"]
    table.summed = bool(table.choices.last("sum"))
    if len(columns) > 1 and "time" not in table.choices.columns:
        _interpret(table, content, columns, listed)
    if not table.summed:
        _spread_merged(table)


def undecided(table: Table, columns: list[int], *pairs: tuple[str, int | str]) -> InputError:
    remedy = _offer(table, columns, ("one", "pieces", "products"), *pairs)
    return table.fault(f"the columns {table.titles(columns)} could each be the time", remedy)


def _offer(table: Table, columns: list[int], readings: tuple[str, ...], *pairs: tuple[str, int | str]) -> str:
    """The flags for those of these readings that the table allows."""
    rows = [row for row in Content(table).rows if any(amount(row.at(c)) is not None for c in columns)]
    full = [column for column in columns if all(amount(row.at(column)) is not None for row in rows)]
    offers = {
        "one": ("If only one of them counts, type as in", "time", full[:1]),
        "pieces": ("If they are pieces of one time, type", "sum", columns),
        "products": ("If each is a product, type", "time", [] if table.under("part", "volume") else columns),
    }
    return ". ".join(
        f"{words} {table.flag(*pairs, *((role, column) for column in some))}"
        for words, role, some in map(offers.__getitem__, readings)
        if some
    )


def _interpret(table: Table, content: Content, columns: list[int], listed: bool) -> None:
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
        raise undecided(table, columns)
    table.notes.append("The time columns are read as products. " + _offer(table, columns, ("one", "pieces")))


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
