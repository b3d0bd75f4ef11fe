"""A cell of cutting times: "drill = 1.5; tap = 0.4", or one time for each of the operation's tools."""

import re
from fractions import Fraction

from cpload.base.errors import InputError, show
from cpload.formats.cells import unguard
from cpload.formats.tables.cells.names import Names
from cpload.formats.tables.cells.sheet import Cell, shown
from cpload.formats.tables.roles.numbers import Numbers

_PAIR = r'\s*+("(?:[^"]|"")*+"|[^;|\n{0}]++)\s*+{0}((?:[^;|\n,]|,(?=\d))++)(?:[;|\n,]\s*+|$)'


def cutting_times(cell: Cell, tools: list[str], numbers: Numbers, unit: str) -> dict[str, Fraction]:
    """`tools` are those that the operation lists."""
    text = unguard(shown(cell))
    if not isinstance(cell, str) or not ("=" in text or re.search(r"^[^:]*[^\d\s:][^:]*:", text[:1000])):
        if (time := numbers.duration(cell, unit)) and not tools:
            raise InputError("there is a cutting time, and no tool", "List the tool, or clear the cell.")
        return {} if time is None else dict.fromkeys(tools, time)
    own = Names("tool", tools)
    pair, start, found = re.compile(_PAIR.format("=" if "=" in text else ":")), 0, {}
    while start < len(text):
        if not (match := pair.match(text, start)):
            raise InputError(f"{show(text)} is no list of cutting times", "Write as in: drill = 1.5; tap = 2")
        name, start = match[1].strip(), match.end()
        try:
            tool = own.one(name)
        except InputError:
            problem = f"there is a cutting time for {show(name)}, which is not among the operation's tools"
            raise InputError(problem, "Add the tool to the operation, or remove its time.") from None
        if tool in found:
            raise InputError(f"tool {show(tool)} has two cutting times", "Remove one.")
        found[tool] = numbers.duration(match[2].strip(), unit)
    return {tool: time for tool, time in found.items() if time is not None}
