"""runs.csv: one row a run, added as each ends, and read back to resume."""

import csv
import io
import os
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from cpload.base.errors import InputError
from cpload.formats.cells import guard, unguard
from cpload.study.run.runs import STATUSES, Run, Trace

COLUMNS = [field.name for field in fields(Run)]
READERS: dict[object, Callable[[str], Any]] = {
    str: unguard,
    int: int,
    float: float,
    int | None: lambda cell: int(cell) if cell else None,
    float | None: lambda cell: float(cell) if cell else None,
    Trace: lambda cell: tuple((float(a), float(b)) for a, b in (step.split(":") for step in cell.split())),
}


class Journal:
    """Rows are only ever added. Those of other settings stay, and are told apart by their key."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        try:
            data = self.path.read_bytes() if self.path.is_file() else b""
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror})", file=os.fspath(path)) from None
        header, *lines = data.decode("utf-8-sig", errors="replace").split("\n")
        if data and header.strip() != ",".join(COLUMNS):
            problem = "this file exists and is not a table of runs as cpload writes it"
            raise InputError(problem, "Choose another name, or move the file away.", file=os.fspath(path))
        self.runs = {run.key: run for run in map(_parse, lines) if run}
        # What the next row needs before it: the header, or the end of a row that was cut off.
        self._lead = _line(COLUMNS) if not data else "" if data.endswith(b"\n") else "\n"

    def add(self, run: Run) -> None:
        row = _line([_write(getattr(run, column)) for column in COLUMNS])
        try:
            with self.path.open("ab") as stream:
                stream.write((self._lead + row).encode(errors="backslashreplace"))
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            remedy = "Put that right, and give the same command to go on."
            raise InputError(f"cannot be written ({error.strerror})", remedy, file=str(self.path)) from None
        self._lead = ""


def _line(cells: list[str]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()


def _write(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(f"{seconds}:{figure}" for seconds, figure in value)
    if isinstance(value, str):
        return guard(value.replace("\r", " ").replace("\n", " "))
    return "" if value is None else repr(value)


def _parse(line: str) -> Run | None:
    """A damaged row is no run, so that it is run again."""
    try:
        cells = zip(fields(Run), next(csv.reader([line])), strict=True)
        run = Run(**{field.name: READERS[field.type](cell) for field, cell in cells})
    except (ValueError, csv.Error):
        return None
    has_plan = run.status in ("optimal", "feasible")
    return run if run.status in STATUSES and has_plan == (run.value is not None) == bool(run.trace) else None
