"""The scenario document, format 1: the same keys in TOML and in JSON."""

import inspect
import json
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cpload.base.errors import InputError, show, suggest
from cpload.base.values import MAX_DECIMALS, listed
from cpload.formats import syntax
from cpload.formats.files import unix_lines
from cpload.formats.source import Draft
from cpload.formats.syntax import Keys
from cpload.model.scenario import Operation, Part, Scenario, Station
from cpload.rules import readers
from cpload.rules.magazine import Tool

FORMAT = 1

_CLASSES: dict[str, type] = {"scenario": Scenario, "station": Station, "part": Part, "operation": Operation}


def _keys(kind: str) -> tuple[tuple[str, ...], dict[str, Any]]:
    """A table's required keys, then its optional keys with the value that goes unwritten."""
    defaults = {key: given.default for key, given in inspect.signature(_CLASSES[kind]).parameters.items()}
    if kind == "scenario":
        defaults |= {"format": None, "stations": None}
    required = tuple(key for key, default in defaults.items() if default is inspect.Parameter.empty)
    return required, {key: default for key, default in defaults.items() if key not in required}


_KEYS = {kind: _keys(kind) for kind in _CLASSES}
_NAMES = {kind: {"name", *(key for key, field in readers(kind).items() if field.names)} for kind in _CLASSES}


def read_document(text: str, kind: str) -> Draft:
    text = unix_lines(text)
    return _Reader(syntax.parse(text, kind), lambda keys: syntax.line_of(text, kind, keys)).draft()


def check_format(document: Mapping[str, Any]) -> None:
    if (given := document.get("format")) is not None and str(given) not in ("1", "1.0"):
        remedy = "Write format = 1, or upgrade cpload if a newer version made the file."
        raise InputError(f"format is {show(given)}, and this cpload reads format {FORMAT}", remedy)


def as_names(value: Any) -> Any:
    """Whole numbers may stand for names, alone or in lists."""
    if type(value) is list:
        return [as_names(item) for item in value]
    return str(value) if type(value) is int and abs(value) < 10**40 else value


class _Reader:
    """Builds the objects of a document. `line` gives the place of a key in its file."""

    def __init__(self, document: Any, line: Callable[[Keys], str]) -> None:
        self.document, self.line = document, line

    def draft(self) -> Draft:
        if isinstance(self.document, Mapping):
            check_format(self.document)
            if "assignment" in self.document:
                raise InputError("this is a plan, not a scenario", "Name the scenario's file first.")
        settings = self._fields("scenario", self.document, ())
        settings.pop("format", None)
        stations = self._each("station", settings.pop("stations", ()), ("stations",))
        parts = self._each("part", settings.pop("parts"), ("parts",))
        return Draft(stations, parts, settings, locate=lambda error: self._locate(error, ()))

    def _each(self, kind: str, tables: Any, keys: Keys) -> list:
        try:
            tables = listed(tables, f"{kind}s")
        except InputError as error:
            remedy = f"Write one table for each {kind}, as `cpload example` shows."
            raise InputError(error.problem, remedy, self.line(keys)) from None
        return [self._build(kind, table, (*keys, index)) for index, table in enumerate(tables)]

    def _build(self, kind: str, table: Any, keys: Keys) -> Any:
        fields = self._fields(kind, table, keys)
        if kind == "part":
            fields["operations"] = self._each("operation", fields["operations"], (*keys, "operations"))
        try:
            return _CLASSES[kind](**fields)
        except InputError as error:
            raise error.at(self._names(keys[:-2])).at(self._locate(error, keys)) from None

    def _fields(self, kind: str, table: Any, keys: Keys) -> dict[str, Any]:
        required, optional = _KEYS[kind]
        if not isinstance(table, Mapping):
            remedy = f"Write a table with {' and '.join(required)}, as `cpload example` shows."
            raise self._fault(f"the {kind} is {show(table)}, which is not a table of keys", remedy, keys)
        fields = {}
        for key, value in table.items():
            if key not in optional and key not in required:
                raise self._fault(f"unknown key {show(key)}", _remedy_for(key, kind), (*keys, key))
            if value is not None:
                fields[key] = as_names(value) if key in _NAMES[kind] else value
        for key in required:
            if key not in fields:
                raise self._fault(f"the key {show(key)} is missing", "Add it.", keys)
        return fields

    def _fault(self, problem: str, remedy: str, keys: Keys) -> InputError:
        return InputError(problem, remedy, self._names(keys)).at(self.line(keys))

    def _names(self, keys: Keys) -> str:
        """The tables that `keys` pass through, in the user's words."""
        places, table = [], self.document
        for key, index in zip(keys[::2], keys[1::2], strict=False):
            table = table[key][index]
            name = table.get("name") if isinstance(table, Mapping) else None
            places.append(f"{str(key)[:-1]} " + (f"no. {int(index) + 1}" if name is None else show(name)))
        return ", ".join(places)

    def _locate(self, error: InputError, keys: Keys) -> str:
        """The line of an error that arose in the table at `keys`, or in one below it."""
        kind, *names = error.subject or ("",)
        if kind == "tool":
            return self.line(self._within(("tools", *names), error))
        duplicate = error.problem == "duplicate name"
        if kind and not keys:
            table = "stations" if kind == "station" else "parts"
            keys = (table, _index(self.document[table], names[0], duplicate))
        if kind == "operation":
            operations = self.document["parts"][keys[1]]["operations"]
            keys = (*keys, "operations", _index(operations, names[1], duplicate))
        words = error.problem.split()
        key = words[1] if words[0] in ("unknown", "duplicate") else words[0]
        return self.line(self._within((*keys, key), error))

    def _within(self, keys: Keys, error: InputError) -> Keys:
        """One step further, if `keys` lead to a table and the error names one of its entries."""
        table = self.document
        for key in keys:
            table = table.get(key) if isinstance(table, Mapping) else table[key]
        entries, problem = table if isinstance(table, Mapping) else (), error.problem
        named = [key for key in entries if problem.startswith(f"{key} ") or f" {show(key)}" in problem]
        return (*keys, *named[:1])


def _index(tables: list, name: str, second: bool) -> int:
    return [index for index, table in enumerate(tables) if as_names(table["name"]) == name][second]


def _remedy_for(key: str, kind: str) -> str:
    required, optional = _KEYS[kind]
    if kind != "scenario" and key in _KEYS["scenario"][1]:
        return "It is a key of the whole scenario: move it to the top of the file."
    return suggest(key, [*required, *optional])


def to_document(scenario: Scenario) -> dict[str, Any]:
    """Plain dicts and lists, without defaults. A number is an int, a Decimal, or else a Fraction."""
    keys = [key for key in _KEYS["scenario"][1] if key not in ("format", "stations", "tools")]
    top = {key: getattr(scenario, key) for key in (*keys, "tools")}
    return {
        "format": FORMAT,
        **{key: _plain(value) for key, value in top.items() if value not in (_KEYS["scenario"][1][key], {})},
        "stations": _plain(scenario.stations),
        "parts": _plain(scenario.parts),
    }


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Fraction):
        return decimal(value)
    if isinstance(value, Tool):
        return {key: _plain(amount) for key, amount in vars(value).items() if amount is not None}
    if isinstance(value, Station | Part | Operation):
        required, optional = _KEYS[type(value).__name__.lower()]
        keys = [*required, *(key for key, default in optional.items() if getattr(value, key) != default)]
        keys.sort(key=lambda key: key == "operations")  # the long list goes last
        return {key: _plain(getattr(value, key)) for key in keys}
    return {key: _plain(item) for key, item in value.items()} if isinstance(value, Mapping) else value


def decimal(number: Fraction) -> int | Decimal | Fraction:
    if number.denominator == 1:
        return number.numerator
    for places in range(1, MAX_DECIMALS + 1):
        if 10**places % number.denominator == 0:
            return Decimal(f"{number.numerator * 10**places // number.denominator}e-{places}")
    return number


def digits(number: int | Decimal | Fraction) -> str:
    """A number written out in full."""
    number = decimal(number) if isinstance(number, Fraction) else number
    if isinstance(number, Fraction):
        raise InputError(f"the number {show(number)} has no exact decimal form", "Round it first.")
    return format(number, "f") if isinstance(number, Decimal) else str(number)


def dumps_toml(scenario: Scenario) -> str:
    """One line an operation, as people write it. TOML libraries spread each list over many lines."""
    document = to_document(scenario)
    tools, tables = document.pop("tools", None), {key: document.pop(key) for key in ("stations", "parts")}
    blocks = [_toml_lines(document)]
    if tools:
        blocks.append("[tools]\n" + _toml_lines(tools))
    blocks += [f"[[{key}]]\n{_toml_lines(table)}" for key in tables for table in tables[key]]
    return "\n".join(blocks)


def _toml_lines(table: dict[str, Any]) -> str:
    return "".join(f"{_toml_key(key)} = {_toml(value)}\n" for key, value in table.items())


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _scalar(key)


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml_key(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if not isinstance(value, list):
        return _scalar(value)
    if value and isinstance(value[0], dict):
        return "[\n" + "".join(f"  {_toml(item)},\n" for item in value) + "]"
    return "[" + ", ".join(map(_toml, value)) + "]"


def dumps_json(scenario: Scenario) -> str:
    """One line an operation. The json module cannot write a decimal exactly."""
    pairs = (f'  "{key}": {_json(value, "  ")}' for key, value in to_document(scenario).items())
    return "{\n" + ",\n".join(pairs) + "\n}\n"


def _json(value: Any, indent: str) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_scalar(key)}: {_json(item, indent)}" for key, item in value.items()) + "}"
    if not isinstance(value, list):
        return _scalar(value)
    if value and isinstance(value[0], dict):
        rows = (f"{indent}  {_json(item, indent + '  ')}" for item in value)
        return "[\n" + ",\n".join(rows) + f"\n{indent}]"
    return "[" + ", ".join(_json(item, indent) for item in value) + "]"


_quoted = json.JSONEncoder(ensure_ascii=False).encode


def _scalar(value: Any) -> str:
    if isinstance(value, str):
        return re.sub("[\x7f-\x9f]", lambda found: f"\\u{ord(found[0]):04x}", _quoted(value))
    return str(value).lower() if isinstance(value, bool) else digits(value)
