"""A Graphviz file, read through pydot, as a table of arcs."""

import re
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from pyparsing import ParseBaseException

from cpload.base.errors import InputError
from cpload.formats.files import unix_lines
from cpload.formats.tables.cells.names import quote
from cpload.formats.tables.cells.sheet import Row, Sheet

with warnings.catch_warnings(action="ignore"):  # pyparsing warns of how pydot builds its grammar
    from pydot.dot_parser import GraphParser

_NODE = re.compile(r'"((?:[^"\\]|\\.)*)"|[^:]*', re.DOTALL)  # without its port
_DEFAULTS = ("node", "edge", "graph")


def read_dot(text: str) -> Sheet:
    text = unix_lines(text)
    try:
        graph = GraphParser.parser.parse_string(text, parse_all=True)[0].obj_dict
    except (ParseBaseException, RecursionError) as error:
        remedy = "Write arcs as in: digraph { a -> b; b -> c }"
        raise InputError(
            "this is not valid Graphviz", remedy, f"line {getattr(error, 'lineno', 1)}"
        ) from None
    if graph["type"] != "digraph":
        raise InputError("the graph has no directions", "Write digraph, and arcs as in: a -> b")
    sheet, lines = Sheet([Row(0, ["from", "to"])], derived="line"), _first_lines(text)
    for part in _graphs(graph):
        for name, nodes in part["nodes"].items():
            for label in filter(None, (node["attributes"].get("label") for node in nodes)):
                sheet.labels[_name(name)] = _name(label) if label.startswith('"') else label
        for edge in (edge for edges in part["edges"].values() for edge in edges):
            style, way = (str(edge["attributes"].get(key)).strip('"') for key in ("style", "dir"))
            tails, heads = map(_ends, edge["points"][:: -1 if way == "back" else 1])
            for pair in ((a, b) for a in tails for b in heads if style != "invis"):  # invis only lays it out
                sheet.rows.append(Row(lines.get(frozenset(pair), 1), [*map(quote, pair)]))
    sheet.rows.sort(key=lambda row: row.number)
    return sheet


def _graphs(graph: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    """A graph and all within it, including the groups that arcs start or end at."""
    yield graph
    inner = [part for parts in graph["subgraphs"].values() for part in parts]
    for part in inner + [end for ends in graph["edges"] for end in ends if not isinstance(end, str)]:
        yield from _graphs(part)


def _ends(end: Any) -> list[str]:
    if isinstance(end, str):
        return [_name(end)]
    parts = list(_graphs(end))
    nodes = [name for part in parts for name in part["nodes"] if name not in _DEFAULTS]
    nodes += [name for part in parts for ends in part["edges"] for name in ends if isinstance(name, str)]
    return list(dict.fromkeys(map(_name, nodes)))


def _name(node: str) -> str:
    found = _NODE.match(node)
    assert found
    return found[0] if found[1] is None else found[1].replace('\\"', '"')


def _first_lines(text: str) -> dict[frozenset[str], int]:
    """pydot keeps no places, so an arc is put on the first line where its ends stand near each other."""
    lines: dict[frozenset[str], int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        names = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([\w.]+)', line)]
        for index, name in enumerate(names if "->" in line else ()):
            for other in names[index + 1 : index + 10]:
                lines.setdefault(frozenset((name, other)), number)
    return lines
