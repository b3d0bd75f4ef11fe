"""Names and lists of names in cells. Double quotes make any text one name, exactly as written."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property

from cpload.base.errors import InputError, show, suggest
from cpload.formats.cells import unguard
from cpload.formats.tables.cells.sheet import Cell, Figure, shown, usable
from cpload.formats.tables.vocabulary import NOTHING

_QUOTED = r'"((?:[^"]|"")*+)"'
_ITEM = re.compile(rf"\s*+(?:{_QUOTED}\s*(?=[,;|\r\n]|$)|([^,;|\r\n]+))")
_JOINTS = re.compile(r"(?:\s+and\s|[\s/+&、，；])+")
_ANDS = {"und", "et", "y", "e", "ve", "dan", "en", "och", "i", "и"}
DASH = re.compile(r"[-–—−]")
_THROUGH = re.compile(
    r"\.{2,3}|[-–—−…~～〜:]|\s(?:to|thru|through|bis|a|à|al|até|hasta|ile|s/d|tot|до)\s", re.I
)


def quote(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def name_in(cell: Cell) -> str:
    text = usable(cell)
    if text.startswith("'") and isinstance(cell, str) and unguard(cell) != cell:
        return unguard(cell)
    if text.startswith('"') and (quoted := re.fullmatch(_QUOTED, text)):
        return quoted[1].replace('""', '"')
    return text


def items_in(cell: Cell) -> list[tuple[str, bool]]:
    """The pieces between commas, semicolons, bars and line ends, and whether each was in quotes."""
    text = unguard(usable(cell))
    if text[:1] + text[-1:] in ("[]", "{}", "()") and not re.search(r"[][(){}]", text[1:-1]):
        text = re.sub(r"'([^',]*)'", r"\1", text[1:-1])  # a list as a program prints it
    return [
        (item[2].strip(), False) if item[1] is None else (item[1].replace('""', '"'), True)
        for item in _ITEM.finditer(text.strip())
    ]


def loose(name: str) -> str:
    """What is left of a name after a spreadsheet or a typist: 010, 10 and 10.0 are the same."""
    key = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    if number := re.fullmatch(r"(\d+)(?:\.(\d+))?", key):
        return f"{number[1].lstrip('0') or 0}.{(number[2] or '').rstrip('0')}"
    return key


def natural(name: str) -> list[tuple[int, str]]:
    """A key that sorts M2 before M10."""
    return [
        (len(piece.lstrip("0")), piece.lstrip("0")) if piece.isdecimal() else (0, piece)
        for piece in _pieces(name)
    ]


def stem(name: str) -> str:
    """What the names of one series share: "op#" for OP10 and OP20, "a" for A and B."""
    if len(name) == 1 and name.isascii() and name.isalpha():
        return "a"
    return "".join("#" if piece.isdecimal() else piece for piece in _pieces(name))


def _pieces(name: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d_]+", name.casefold())


class Names:
    """The names of one kind that cells may refer to."""

    def __init__(self, kind: str, names: Iterable[str], advice: str = "", *, dash: str = "") -> None:
        self.kind, self.names, self.advice = kind, dict.fromkeys(names), advice
        self.aliases: dict[str, str] = {}
        self.dash = dash  # what stands between two names in 4-6: a "range", a "list", or nothing that is read
        self.ranges: dict[str, list[str]] = {}  # those that were met
        self._quiet = False

    @cached_property
    def _loosely(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self.names:
            key = loose(name)
            found[key] = None if key in found else name
        return {loose(alias): name for alias, name in self.aliases.items()} | found

    def find(self, text: str) -> str | None:
        return text if text in self.names else self._loosely.get(loose(text))

    def one(self, cell: Cell) -> str:
        if not (text := name_in(cell)):
            raise InputError(f"the {self.kind} is missing", "Fill in the cell.")
        if (name := self.find(text)) is None:
            raise self._unknown(text)
        return name

    def many(self, cell: Cell) -> list[str]:
        """The names that a cell lists, each once. `-`, `0` and the like mean none, unless they are names."""
        text, items = shown(cell), items_in(cell)
        if not text:
            return []
        if text in self.names and not (items and items[0][1]):
            if len(items) > 1 and all(self.find(item) for item, _ in items):
                remedy = "Put the name in double quotes, or put semicolons between the names."
                raise InputError(f"{show(text)} could be one {self.kind} or several", remedy)
            return [text]
        if isinstance(cell, Figure) and text.casefold() not in NOTHING and self.find(text) is None:
            raise self._unknown(text, number=cell.value % 1 != 0 or cell.value > 999 or bool(cell.unit))
        return list(dict.fromkeys(name for item, exact in items for name in self._split(item, exact)))

    def maybe(self, cell: Cell) -> list[str] | None:
        """As `many`, but None for a cell that holds anything else."""
        self._quiet = True  # looking for the nearest name is slow
        try:
            return self.many(cell)
        except InputError:
            return None
        finally:
            self._quiet = False

    def _split(self, item: str, exact: bool) -> list[str]:
        if (name := self.find(item)) is not None:
            return [name]
        if not exact and item.casefold() in NOTHING:
            return []
        words = [item] if exact else [word for word in _JOINTS.split(item) if word]
        words[1:-1] = [word for word in words[1:-1] if word not in _ANDS or self.find(word)]
        names = [self.find(word) for word in words]
        if self.dash and not exact and None in names:
            if spanned := self._span(item):
                return spanned
            spans = [[name] if name else self._span(word) for name, word in zip(names, words, strict=True)]
            if all(spans):
                return [name for span in spans for name in span]
        if not any(names):
            raise self._unknown(item, number=bool(re.fullmatch(r"\d+\.\d+", item)))
        if None in names:
            raise self._unknown(words[names.index(None)])
        return [name for name in names if name]

    @cached_property
    def _series(self) -> tuple[list[str], dict[str, int]]:
        """The order that a range runs in: that of the numbers or letters, else that of the rows."""
        order = list(self.names)
        if len({stem(name) for name in order}) == 1:
            order.sort(key=natural)
        return order, {name: index for index, name in enumerate(order)}

    def _span(self, text: str) -> list[str]:
        """The names from 4 to 6 in "4-6". Three names, or two that fall, can only be a list."""
        listed = [name for piece in DASH.split(text) if (name := self.find(piece.strip()))]
        is_list = len(listed) == len(DASH.split(text)) > 1
        if is_list and (self.dash == "list" or len(listed) > 2):
            return listed
        order, position = self._series
        for joint in _THROUGH.finditer(text[:200]):
            start, end = text[: joint.start()].strip(), text[joint.end() :].strip()
            first, last = self.find(start), self.find(end) or self.find(start.rstrip("0123456789") + end)
            if first and last and position[first] < position[last]:
                self.ranges[text] = order[position[first] : position[last] + 1]
                return self.ranges[text]
        return listed if is_list else []

    def is_dashed_list(self, text: str) -> bool:
        """Whether a cell shows that its table writes lists with dashes."""
        names = [self.find(piece.strip()) or "" for piece in DASH.split(text)]
        if len(names) < 2 or not all(names) or self.find(text):
            return False
        return len(names) > 2 or self._series[1][names[0]] > self._series[1][names[1]]

    def _unknown(self, text: str, *, number: bool = False) -> InputError:
        if number or self._quiet:
            problem = f"unknown {self.kind} {show(text)}, perhaps a list such as 1,2 that became a number"
            return InputError(problem, "Format the cell as Text and type it again, with semicolons: 1; 2")
        return InputError(f"unknown {self.kind} {show(text)}", suggest(text, self.names, self.advice))
