"""The lines of a comparison: from files, or from a table of best-known values."""

import csv
import hashlib
import io
import math
import pickle
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from cpload.base.errors import InputError, show
from cpload.base.values import exact, whole
from cpload.formats import MissingStations, files, read_scenario
from cpload.model.scenario import Scenario
from cpload.solving.result import gap_between


@dataclass(frozen=True, eq=False)
class Case:
    """One line. With `sizing`, the question is the fewest stations and not the best balance."""

    name: str
    scenario: Scenario
    file_hash: str = ""
    sizing: bool = False
    best_known: float | None = None
    known_within: float = 0.0  # how far `best_known` may have been rounded

    @property
    def objective(self) -> str:
        return "stations" if self.sizing else self.scenario.objective

    @property
    def sign(self) -> int:
        """Value x sign is to be minimized."""
        return -1 if self.objective == "maximin" else 1

    @cached_property
    def digest(self) -> str:
        """Changes with the file, and with every option or second file that shapes the scenario."""
        return hashlib.sha256(ascii((self.file_hash, self.sizing, self.scenario)).encode()).hexdigest()

    @cached_property
    def packed(self) -> bytes:
        """The scenario as it travels to a worker, which needs none of the files."""
        return zlib.compress(pickle.dumps(self.scenario), 1)

    def gap(self, value: float, bound: float) -> float:
        if self.sizing:
            return max(0.0, (value - bound) / value)
        return gap_between(self.scenario, value, bound) or 0.0


@dataclass(frozen=True)
class Entry:
    """A file to read, and what a table says about it."""

    name: str
    path: str
    stations: int | None = None
    cycle_time: str | None = None
    best_known: str | None = None


def list_entries(paths: Mapping[str, str], table: str | None) -> list[Entry]:
    """`paths` maps names to paths. Without any, the table names them; with some, it annotates them."""
    rows = list(_read_table(table)) if table else []
    if not paths:
        return rows
    entries = []
    for path, name in {Path(path).resolve(): name for name, path in reversed([*paths.items()])}.items():
        found = [row for row in rows if Path(row.path).resolve() == path]
        found = found or [row for row in rows if Path(row.path).name == path.name]
        if len({row.path for row in found}) > 1:
            problem = f"several files of the table are called {show(path.name)}"
            raise InputError(problem, "Give the file by the table's path.", file=table or "")
        own = [Entry(name, paths[name], row.stations, row.cycle_time, row.best_known) for row in found]
        entries += own or [Entry(name, paths[name])]
    if rows and all(entry == Entry(entry.name, entry.path) for entry in entries):
        raise InputError("no row is about the files given", "Check its 'file' column.", file=table or "")
    order = {name: index for index, name in enumerate(paths)}
    return sorted(entries, key=lambda entry: order[entry.name])


def load_cases(entries: Sequence[Entry], reading: Mapping[str, Any], goal: Mapping[str, Any]) -> list[Case]:
    """Read every line now, so that bad input shows before the first run. A repeat is dropped."""
    cases = (_load(entry, reading, goal) for entry in entries)
    return list({case.name: case for case in cases}.values())


def _load(entry: Entry, reading: Mapping[str, Any], goal: Mapping[str, Any]) -> Case:
    name, options = entry.name, dict(reading)
    for option, fixed in (("stations", entry.stations), ("period", entry.cycle_time)):
        if fixed is not None and options.get(option) is not None:
            raise InputError(f"the table already sets --{option}", "Leave the option out.", file=entry.path)
    if entry.stations is not None:
        name, options["stations"] = f"{name} m={entry.stations}", entry.stations
    if entry.cycle_time is not None:
        name, options["period"] = f"{name} c={entry.cycle_time}", entry.cycle_time
    try:
        scenario = read_scenario(entry.path, **options)
    except MissingStations:
        if entry.cycle_time is None:
            raise
        scenario = read_scenario(entry.path, **options | {"stations": 1})
    if changes := {key: value for key, value in goal.items() if value is not None}:
        scenario = scenario.replace(**changes)
    content = Path(entry.path).read_bytes() if Path(entry.path).is_file() else b""
    known, within = None, 0.0
    if entry.best_known is not None:
        known, decimals = float(entry.best_known), len(entry.best_known.partition(".")[2])
        within = 0.5 * 10.0**-decimals if decimals >= 6 else 4 * math.ulp(known)
    sizing = entry.cycle_time is not None
    if sizing and len(scenario.stations) > 1:
        from cpload.planning import size

        with files.blamed(entry.path):
            size(scenario, method="rules", time_limit=0)  # refuses unequal stations now, not in each run
    return Case(name, scenario, hashlib.sha256(content).hexdigest(), sizing, known, within)


def _read_table(table: str) -> Iterator[Entry]:
    try:
        with files.blamed(table):
            text = files.unix_lines(files.decode(files.read_bytes(Path(table)))[0])
        separator = max(",;\t", key=text.partition("\n")[0].count)
        lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator))
    except csv.Error:
        raise InputError("this is not a table of text", "Save it as CSV in UTF-8.", file=table) from None
    header = ["_".join(cell.lower().replace("-", " ").split()) for cell in (lines[0] if lines else ())]
    if "file" not in header or not {"best_known", "stations", "cycle_time"} & set(header):
        remedy = "It needs the column 'file', and 'best_known', 'stations' or 'cycle_time'."
        raise InputError(f"the header is {show(','.join(header))}", remedy, file=table)
    rows = [(number, line) for number, line in enumerate(lines[1:], 2) if "".join(line).strip()]
    if not rows:
        raise InputError("the table has no rows", "Add one for each case.", file=table)
    for number, line in rows:
        try:
            if len(line) != len(header):
                raise InputError(
                    f"{len(line)} cells are under {len(header)} headers", "Give each header a cell."
                )
            yield _entry(
                {key: cell.strip() for key, cell in zip(header, line, strict=True)}, Path(table).parent
            )
        except InputError as error:
            raise error.at(f"row {number}", file=table) from None


def _entry(row: dict[str, str], folder: Path) -> Entry:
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
