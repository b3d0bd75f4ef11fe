"""What a header says, whatever its case, spacing and accents."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from itertools import filterfalse

from cpload.formats.tables import vocabulary as known

_FILLERS = ("immediate", "immediately", "direct", "required", "needed", "used", "list")
_ALL = {word for roles in (known.ROLES, known.ARCS, known.PLAN) for role in roles.values() for word in role}


@dataclass(frozen=True)
class Header:
    """`words` leave out the unit. `keys` are the spellings to look up: whole, then without extras."""

    text: str
    words: tuple[str, ...]
    unit: str
    keys: tuple[str, ...]

    def rank(self, synonyms: tuple[str, ...]) -> int | None:
        return next((synonyms.index(key) for key in self.keys if key in synonyms), None)

    @property
    def is_time(self) -> bool:
        if set(self.words) & set(known.OTHER_TIMES):
            return False
        if self.unit and set(self.words) <= {"standard", "std", *known.KINDS_OF_TIME}:  # "Run minutes"
            return True
        return self.keys[0] in known.ROLES["time"] or self.qualifier != self.words

    @property
    def qualifier(self) -> tuple[str, ...]:
        """The words beside "time"."""
        return tuple(word for word in self.words if word not in known.ROLES["time"])

    @property
    def product(self) -> str:
        """The name of the product whose times stand under this header, as the user spelled it."""
        pieces = re.split(r"[\s_()\[\]:]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.text))
        return " ".join(piece for piece in pieces if set(words_of(piece)) & set(self.qualifier)) or self.text


def words_of(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200]).replace("#", " no ").replace("ı", "i")
    bare = "".join(filterfalse(unicodedata.combining, unicodedata.normalize("NFKD", spaced)))
    return re.findall(r"[^\W\d_]+|\d+", bare.casefold())


def key_of(text: str) -> str:
    return "".join(words_of(text))


@lru_cache(maxsize=4096)
def header(text: str) -> Header:
    words, unit = re.sub(r"(?<=\w)time\b", " time", " ".join(words_of(text))).split(), ""
    if words[-2:] in (["h", "mm"], ["hh", "mm"]):
        words[-2:] = ["h"]
    elif words[-2:] in (["m", "ss"], ["mm", "ss"]):
        words = words[: -3 if words[-3:-2] in (["h"], ["hh"]) else -2]
    per = re.search(r"/|\bper\b", text.lower())
    if per and words[-1:] in (["pc"], ["pcs"], ["piece"], ["unit"], ["part"]):
        words = [word for word in words[:-1] if word != "per"]
    # A last "s" or "h" on its own may be a product, as in "Model S".
    if words and words[-1] in known.SECONDS and (len(words[-1]) > 1 or not re.search(r" [SH]$", text)):
        unit = known.SECONDS[words.pop()]
        words = words[:-1] if words[-1:] == ["in"] else words
    outside = words_of(re.sub(r"[(\[].*", "", text[:200], flags=re.DOTALL))
    plain = [word for word in outside if word not in _FILLERS]
    return Header(text, tuple(words), unit, ("".join(words), key_of(text), "".join(plain)))


def is_known(text: str) -> bool:
    """Whether a cell looks like one header, and not like several that were left unsplit."""
    found = header(text.strip())
    return bool(_ALL.intersection(found.keys)) or (found.is_time and not re.search(r"[,;\t|]", text))
