"""Files in and out. The extension picks the format, and each reader is imported only when needed."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cpload.base.errors import InputError
from cpload.base.values import Number
from cpload.formats import files
from cpload.formats.source import Draft, MissingStations, Source
from cpload.model.scenario import Key, Scenario

__all__ = ["MissingStations", "Source", "read_plan", "read_scenario", "read_source", "write_scenario"]

Name = str | os.PathLike[str]
Columns = str | Mapping[str, str]

DOCUMENTS = (".toml", ".json")
BENCHMARKS = (".alb", ".in2")
TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")


def read_scenario(
    path: Name,
    *,
    stations: int | None = None,
    slots: int | None = None,
    period: Number | None = None,
    precedence: Name | None = None,
    columns: Columns | None = None,
) -> Scenario:
    """Read a TOML, JSON, CSV, TSV, XLSX, .alb or .IN2 file.

    `stations` (their number), `slots` and `period` supply what the file lacks, and replace what it has.
    For tables, `precedence` is a second file of arcs, and `columns` maps roles to headers.
    """
    return read_source(
        path, stations=stations, slots=slots, period=period, precedence=precedence, columns=columns
    ).scenario


def read_source(path: Name, **options: Any) -> Source:
    """As read_scenario, with notes on how the file was read."""
    with files.blamed(path):
        draft = _draft(Path(path), options.pop("precedence", None), options.pop("columns", None))
        return draft.finish(**options)


def _draft(path: Path, precedence: Name | None, columns: Columns | None) -> Draft:
    data = files.read_bytes(path)
    kind = files.extension(path, DOCUMENTS + BENCHMARKS + TABLES, "reads a scenario from")
    name = path.stem.encode(errors="replace").decode()
    if kind in TABLES:
        from cpload.formats.tables.roles import find_layout
        from cpload.formats.tables.scenario import read_tables

        layout = find_layout(path, data, None if precedence is None else Path(precedence), columns)
        return read_tables(layout, name)
    if precedence is not None or columns:
        option = "--columns" if columns else "--precedence"
        raise InputError(f"{option} applies only to CSV, TSV and XLSX files", "Leave it out.")
    text, notes = files.decode(data)
    if kind in BENCHMARKS:
        from cpload.formats.salbp import read_alb, read_in2

        return (read_alb if kind == ".alb" else read_in2)(text, name)
    from cpload.formats.document import read_document

    draft = read_document(text, kind)
    draft.notes += notes
    return draft


def read_plan(path: Name, scenario: Scenario | None = None) -> dict[Key, str]:
    """Read {(part, operation): station} from a result file, or from a table with those three columns.

    With the `scenario`, names that a spreadsheet has altered (010 to 10) are matched to its own.
    """
    with files.blamed(path):
        data = files.read_bytes(Path(path))
        if files.extension(Path(path), (".json", *TABLES), "reads a plan from") == ".json":
            from cpload.formats.result import read_result

            return read_result(files.decode(data)[0])
        from cpload.formats.tables.cells import load_sheets
        from cpload.formats.tables.scenario.plan import read_table

        return read_table(load_sheets(Path(path), data)[0], scenario)


def write_scenario(scenario: Scenario, path: Name) -> None:
    """Write a scenario as TOML, JSON or XLSX, with nothing lost."""
    from cpload.formats.writers import LOSSLESS, dumps

    with files.blamed(path):
        kind = files.extension(Path(path), LOSSLESS, "writes a whole scenario as")
        files.write_atomically(path, dumps(scenario, kind)[0])
