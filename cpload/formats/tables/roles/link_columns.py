"""Precedence under a header that is not a known one: the column that names other rows."""

from cpload.base.errors import show
from cpload.formats.tables import hints
from cpload.formats.tables.cells.sheet import shown
from cpload.formats.tables.roles.content import WIDEST, Content, References, is_nothing
from cpload.formats.tables.roles.table import Table
from cpload.formats.tables.vocabulary import LINKS, words

_ABOUT_OTHERS = words(
    "number count total num qty station stations workstation machine tool part operator shift"
)


def keys_of(table: Table, content: Content) -> list[int]:
    """The columns that differ on every row of a part."""
    columns = sorted([*table.under("operation", "description"), *table.unread()[:WIDEST]])
    groups: list[int | None] = [*table.under("part")[:1]] or [
        None,
        *filter(content.is_grouped, table.unread()[:4]),
    ]
    keys = [c for c in columns if any(content.is_distinct(c, group) for group in groups if group != c)]
    # A data frame is saved with an untitled index from 0, which yields to a numbering of the table's own.
    indexed = keys[:2] == [0, 1] and table.headers[0] == table.untitled(0) and content.texts(0)[0] == "0"
    return keys[1:] if indexed and content.counts(0) and content.counts(1) else keys


def find_links(table: Table, content: Content) -> None:
    """Give the role to each such column, and the role of the operation to the column that they name."""
    if table.under(*LINKS) or not (free := table.unread()[:WIDEST]):
        return
    fixed = "operation" in table.choices.columns
    keys = table.under("operation") + ([] if fixed else keys_of(table, content))
    for key in list(dict.fromkeys(keys))[:6]:
        found = {c: refs for c in free if c != key and _refers(table, c, refs := content.references(c, key))}
        for column, refs in sorted(found.items(), key=lambda item: not _hinted(table, item[0])):
            _weigh(table, content, column, key, refs)
        if table.under(*LINKS):
            return _tell(table)
    for column in free:  # row numbers, pairs, or a slip that reading them will point at
        found_header = table.headers[column]
        if (role := _hinted(table, column)) and found_header.resembles(hints.BEFORE + hints.AFTER):
            long = len(found_header.keys[0]) > 8 and not found_header.has(("previous", "following"))
            if long or (table.guessed and any(map(is_nothing, content.texts(column)))):
                table.give(column, role)


def _tell(table: Table) -> None:
    """The columns of one role are turned round or skipped as one."""
    for role, opposite, which in zip(LINKS, LINKS[::-1], ("earlier", "later"), strict=True):
        if columns := [column for column in table.under(role) if not _hinted(table, column)]:
            turned, skipped = (table.flag(*((it, c) for c in columns)) for it in (opposite, "ignore"))
            verb, subject = ("name", "they are") if columns[1:] else ("names", "it is")
            table.notes.append(
                f"{table.titles(columns)} {verb} {which} operations, so {subject} read as {role}. "
                f"Otherwise type {turned} or {skipped}"
            )


def clear_none_words(table: Table, content: Content) -> None:
    for role, end in zip(LINKS, (0, -1), strict=True):
        for column in table.under(role):
            ends = (0, -1) if role in table.choices.columns else (end,)
            if word := content.none_word(column, table.columns["operation"][0], *ends):
                table.notes.append(f"{show(word)} under {table.titles([column])} is read as none.")
                for row in table.rows:
                    if shown(row.at(column)) == word:
                        row.put(column, "")


def _hinted(table: Table, column: int) -> str:
    found = table.headers[column]
    before, after = found.mentions(hints.BEFORE), found.mentions(hints.AFTER)
    if before == after or found.has(_ABOUT_OTHERS) or found.is_time:
        return ""
    return "predecessors" if before else "successors"


def _are_small(refs: References) -> bool:
    """Digits and letters may be counts or grades, which only happen to be names of operations too."""
    return all(len(name) == 1 for name in refs.targets)


def _refers(table: Table, column: int, refs: References) -> bool:
    """Some operation has no link, and none names itself. Slips do not hide a clear column."""
    clear = refs.several or bool(_hinted(table, column)) or not _are_small(refs)
    slips = refs.linked // 2 if clear and refs.own < 2 and not (refs.earlier and refs.later) else 0
    return 0 < refs.linked < refs.rows - refs.failed and refs.failed + refs.own <= slips


def _weigh(table: Table, content: Content, column: int, key: int, refs: References) -> None:
    hinted, one_way = _hinted(table, column), not (refs.earlier and refs.later)
    role = hinted or ("successors" if refs.later > refs.earlier else "predecessors")
    if not hinted and content.is_ticked(column) and refs.targets <= {"1"}:
        return
    if not hinted and column < key and content.counts(column):  # an index from 0, beside names from 1
        return
    if table.under(*LINKS) and (not one_way or table.headers[column].has(hints.NO_LINK)):
        return
    dense = refs.linked > max(1, refs.rows / 3)
    small = _are_small(refs)
    varied = refs.linked * 2 > refs.rows and len(refs.targets) * 2 >= refs.linked
    telling = (
        (refs.several and refs.linked > 1) or (dense and (varied or not small)) or bool(table.under(*LINKS))
    )
    title, foreign = table.titles([column]), key not in table.under("operation")[:1]
    other = table.headers[column].has((*hints.NO_LINK, *hints.NO_TIME))
    if hinted or (telling and one_way and not other):
        table.give(column, role)
        if key not in table.under("operation"):
            table.promote(key)
    elif refs.failed or refs.own:
        return
    elif dense and (table.guessed or not foreign):
        raise table.doubt(column, role, f"looks like {role}, but its header is not a known one")
    elif one_way and (refs.linked > 1 or not small):
        reading = table.flag((role, column), *[("operation", key)][:foreign])
        table.notes.append(f"{title} could name other operations. If they are {role}, type {reading}")
