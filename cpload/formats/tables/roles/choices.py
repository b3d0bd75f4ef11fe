"""What --columns chooses, and the --columns that a note or an error offers."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass

from cpload.base.errors import InputError, show, suggest
from cpload.formats.tables.cells.headers import key_of
from cpload.formats.tables.vocabulary import READINGS, ROLES

Option = str | Mapping[str, str] | None  # --columns, as typed or from Python
Chosen = dict[str, list[str]]
"""The headers that --columns gives each role."""

SKIPPED_SHEET = "skipped sheet"  # an ignore= that has turned out to name a sheet

_KEYS = (*ROLES, "sum", "times", "ignore", "sheet", "from", "to", *READINGS)
_SPELLINGS = {"predecessor": "predecessors", "after": "predecessors", "tool": "tools"}
_SPELLINGS |= {key_of(role): role for role in ROLES}
_TIMES = {"time", "sum", "times"}


@dataclass(frozen=True)
class Choices:
    pairs: tuple[tuple[str, str], ...] = ()

    def of(self, *roles: str) -> Chosen:
        chosen: Chosen = {}
        for role, title in self.pairs:
            if role in roles:
                chosen.setdefault(role, []).append(title)
        return chosen

    @property
    def columns(self) -> Chosen:
        """Those of the routing. The pieces of a sum, and the times of stations, are time columns."""
        chosen = self.of(*ROLES, "sum", "times", "ignore")
        for role in ("sum", "times"):
            if role in chosen:
                chosen["time"] = chosen.get("time", []) + chosen.pop(role)
        return chosen

    def last(self, key: str) -> str:
        return self.of(key).get(key, [""])[-1]

    def flag(self, *pairs: tuple[str, str]) -> str:
        """The --columns that adds these choices to those made so far, ready to paste into a shell."""
        roles = {role for role, _ in pairs} - {"ignore"}
        roles |= _TIMES if roles & _TIMES else set()
        titles = {key_of(title) for role, title in pairs if role not in ("sheet", *READINGS)}
        kept = [(r, t) for r, t in self.pairs if r not in roles and (r == "sheet" or key_of(t) not in titles)]
        entries = (("ignore" if role == SKIPPED_SHEET else role, title) for role, title in (*kept, *pairs))
        text = ",".join(f"{role}={' '.join(title.split())}" for role, title in entries)
        text = "".join(filter(str.isprintable, text))
        return "--columns " + (shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"')


def parse_columns(columns: Option) -> Choices:
    """ROLE=HEADER,... A role may come more than once."""
    if isinstance(columns, str):
        entries = re.split(r",(?=\s*\w+\s*=)", columns.strip(" ,")) if columns else []
        given = [entry.partition("=")[::2] for entry in entries]
    else:
        given = list((columns or {}).items())
    pairs = []
    for key, value in given:
        if not (title := str(value).strip()):
            raise InputError(f"--columns has no header for {show(key)}", "Write ROLE=HEADER,ROLE=HEADER.")
        if (role := _SPELLINGS.get(key_of(key), key_of(key))) not in _KEYS:
            raise InputError(f"--columns has the unknown role {show(key)}", suggest(key, _KEYS))
        if role in READINGS and title not in READINGS[role]:
            raise InputError(f"--columns has {role}={show(title)}", f"Use {' or '.join(READINGS[role])}.")
        pairs.append((role, title))
    return Choices(tuple(pairs))
