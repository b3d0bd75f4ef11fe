"""Which lines to compare on: scenarios, files and folders, and the rows of a table of best-known values."""

import csv
import io
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from cpload.base.errors import InputError, show
from cpload.base.values import exact, label, listed, whole
from cpload.formats import BENCHMARKS, DOCUMENTS, Name, files
from cpload.model.scenario import Scenario

Line = Scenario | Name
Lines = Line | Iterable[Line] | Mapping[str, Line]

IN_FOLDERS = DOCUMENTS + BENCHMARKS


@dataclass(frozen=True)
class Entry:
    """A scenario or the path of one, and what a table says about it."""

    name: str
    source: Scenario | str
    stations: int | None = None
    cycle_time: str | None = None
    best_known: str | None = None


def list_entries(lines: Lines, table: str | None) -> list[Entry]:
    """Without any lines, the table names them; with some, it annotates them. A file counts once."""
    rows = list(_read_table(table)) if table else []
    given: dict[object, Entry] = {}
    for entry in _named(lines):
        given.setdefault(Path(entry.source).resolve() if isinstance(entry.source, str) else entry.name, entry)
    if not given and not rows:
        raise InputError("there is no line to compare on", "Name scenario files, or give --best-known TABLE.")
    entries, paths = [], [(Path(str(row.source)).resolve(), row) for row in rows]
    for path, entry in given.items():
        found = [row for resolved, row in paths if resolved == path]
        found = found or [row for row in rows if isinstance(path, Path) and Path(row.name).name == path.name]
        if len({row.source for row in found}) > 1:
            problem = f"several files of the table are called {show(Path(found[0].name).name)}"
            raise InputError(problem, "Give the file by the table's path.", file=table or "")
        entries += [replace(row, name=entry.name, source=entry.source) for row in found] or [entry]
    if rows and given and entries == [*given.values()]:
        raise InputError("no row is about the files given", "Check its 'file' column.", file=table or "")
    return entries or rows


def _named(lines: Lines) -> Iterator[Entry]:
    """A folder stands for the scenarios in it. Scenarios that share a name are numbered."""
    if not isinstance(lines, Mapping):
        lines = [lines] if isinstance(lines, Scenario | str | os.PathLike) else listed(lines, "lines")
    seen: Counter[str] = Counter()
    for key, line in lines.items() if isinstance(lines, Mapping) else ((None, line) for line in lines):
        name = "" if key is None else label(key, "a line's name")
        if isinstance(line, Scenario):
            name = name or line.name or "line"
            seen[name] += 1
            yield Entry(name if seen[name] == 1 else f"{name} #{seen[name]}", line)
        elif not isinstance(line, str | os.PathLike):
            raise InputError(f"{show(line)} is not a line", "Give a Scenario or a path.")
        elif not Path(line).is_dir():
            yield Entry(name or os.fspath(line), os.fspath(line))
        elif found := [str(path) for path in Path(line).iterdir() if path.suffix.lower() in IN_FOLDERS]:
            yield from (Entry(path, path) for path in sorted(found))
        else:
            problem = "this folder has no .toml, .json, .alb or .IN2 file"
            raise InputError(problem, "Name the files.", file=os.fspath(line))


def _read_table(table: str) -> Iterator[Entry]:
    try:
        with files.blamed(table):
            text = files.unix_lines(files.decode(files.read_bytes(Path(table)))[0])
        separator = max(",;\t", key=text.partition("\n")[0].count)
        first, *lines = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    except csv.Error:
        raise InputError("this is not a table of text", "Save it as CSV in UTF-8.", file=table) from None
    header = ["_".join(cell.lower().replace("-", " ").split()) for cell in first]
    if "file" not in header or not {"best_known", "stations", "cycle_time"} & set(header):
        remedy = "It needs the column 'file', and 'best_known', 'stations' or 'cycle_time'."
        raise InputError(f"the header is {show(','.join(header))}", remedy, file=table)
    rows = [(number, line) for number, line in enumerate(lines, 2) if "".join(line).strip()]
    if not rows:
        raise InputError("the table has no rows", "Add one for each case.", file=table)
    for number, line in rows:
        try:
            yield _entry(header, line, Path(table).parent)
        except InputError as error:
            raise error.at(f"row {number}", file=table) from None


def _entry(header: list[str], cells: list[str], folder: Path) -> Entry:
    if len(cells) != len(header):
        raise InputError(f"{len(cells)} cells are under {len(header)} headers", "Give each header a cell.")
    row = dict(zip(header, map(str.strip, cells), strict=True))
    stations, cycle, known = (row.get(key) or None for key in ("stations", "cycle_time", "best_known"))
    if not row["file"] or "\0" in row["file"]:
        raise InputError(f"the file is {show(row['file'])}", "Give its path from the table's folder.")
    if stations and cycle:
        raise InputError("both stations and cycle_time are given", "One is sought: leave it empty.")
    if cycle:
        exact(cycle, "cycle_time", positive=True)
    if known:
        exact(known, "best_known")
    count = whole(stations, "stations", least=1) if stations else None
    return Entry(row["file"], str(folder / row["file"]), count, cycle, known)
