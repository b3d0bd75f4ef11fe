"""A scenario as the content of a file. A format that would change the problem is refused."""

from pathlib import Path

from cpload.base.errors import InputError
from cpload.formats import document, salbp
from cpload.formats.source import numbered
from cpload.model.scenario import Scenario

LOSSLESS = (".toml", ".json", ".xlsx")
PARTIAL = (".csv", ".tsv", ".alb", ".in2")
MODELS = (".lp", ".mps")

_USE_ANOTHER = "Write .toml or .json, which hold everything."


def dumps(scenario: Scenario, kind: str) -> tuple[str | bytes, list[str]]:
    """The content for an extension, and warnings about what it leaves out."""
    if kind == ".toml":
        return document.dumps_toml(scenario), []
    if kind == ".json":
        return document.dumps_json(scenario), []
    if kind in MODELS:
        from cpload.formats.linear import dumps_lp, dumps_mps

        return dumps_lp(scenario) if kind == ".lp" else dumps_mps(scenario), []
    if kind == ".xlsx":
        from cpload.formats.tables.writer import dumps_workbook

        book = dumps_workbook(scenario)
        _check_table(scenario, book, kind)
        return book, []
    _refuse_losses(scenario, kind)
    if kind in (".alb", ".in2"):
        text = salbp.dumps_alb(scenario) if kind == ".alb" else salbp.dumps_in2(scenario)
    else:
        from cpload.formats.tables.writer import dumps_delimited

        text = dumps_delimited(scenario, "," if kind == ".csv" else "\t")
        _check_table(scenario, text.encode(), kind)
    return text, _warnings(scenario, kind)


def _refuse_losses(scenario: Scenario, kind: str) -> None:
    stations, parts = scenario.stations, scenario.parts
    operations = [operation for _, operation in scenario.operations()]
    losses = {
        "unequal magazines": len({station.slots for station in stations}) > 1,
        "pooled machines": any(station.machines > 1 for station in stations),
        "stations' own periods": any(station.period for station in stations),
        "together and apart": any(part.together or part.apart for part in parts),
    }
    if kind in (".csv", ".tsv"):
        losses["tool sizes"] = any(scenario.tools[tool] != 1 for op in operations for tool in op.tools)
    else:
        losses["several parts"] = len(parts) > 1
        losses["volumes"] = any(part.volume != 1 for part in parts)
        losses["tools and slots"] = any(op.tools or op.slots for op in operations)
        losses["permitted stations"] = any(op.stations for op in operations)
    if lost := [what for what, found in losses.items() if found]:
        remedy = "Write .xlsx, .toml or .json, which hold everything."
        raise InputError(f"the {kind} format cannot hold this line's {', '.join(lost)}", remedy)


def _warnings(scenario: Scenario, kind: str) -> list[str]:
    """What options can give back, and the labels that are gone."""
    table, slots = kind in (".csv", ".tsv"), scenario.stations[0].slots
    options = {
        "--stations": None if kind == ".alb" else len(scenario.stations),
        "--slots": slots,
        "--period": scenario.period and document.digits(scenario.period),
        "--objective": None
        if scenario.objective == ("maximin" if table else "minimax")
        else scenario.objective,
        "--max-utilization": scenario.max_utilization and document.digits(scenario.max_utilization),
    }
    operations = [operation for _, operation in scenario.operations()]
    names = [station.name for station in scenario.stations]
    renamed = scenario.parts[0].name != "P1" or any(op.name != str(n) for n, op in enumerate(operations, 1))
    labels = {
        "station names": names != [station.name for station in numbered(len(names))],
        "unused tools": bool(scenario.tools.keys() - {tool for op in operations for tool in op.tools}),
        "part and operation names": renamed and not table,
        "descriptions": not table and any(op.description for op in operations),
    }
    warnings = []
    if given := " ".join(f"{flag} {value}" for flag, value in options.items() if value is not None):
        warnings.append(f"The {kind} format does not hold the whole line. Read it with: {given}")
    if lost := [what for what, found in labels.items() if found]:
        warnings.append(f"Left out: {', '.join(lost)}.")
    return warnings


def _check_table(scenario: Scenario, data: bytes, kind: str) -> None:
    """Tables are read with much tolerance, so make sure that this one reads back as it was meant."""
    from cpload.formats.tables.scenario import read_tables

    try:
        again = read_tables(Path("line" + kind), data, None, None).finish(len(scenario.stations), None, None)
    except InputError as error:
        raise InputError(f"it would not read back ({error.place}: {error.problem})", _USE_ANOTHER) from None
    if _essence(again.scenario, kind) != _essence(scenario, kind):
        raise InputError(f"some names or texts would not survive in the {kind} format", _USE_ANOTHER)


def _essence(scenario: Scenario, kind: str) -> list:
    position = {station.name: index for index, station in enumerate(scenario.stations)}
    essence: list = [
        (part.name, part.volume, part.arcs, part.together, part.apart) for part in scenario.parts
    ]
    for _, op in scenario.operations():
        essence.append((op.name, op.time, op.tools, op.slots, op.description))
        essence.append([position[name] for name in op.stations or ()])
    if kind == ".xlsx":
        keys = ("stations", "tools", "name", "period", "objective", "max_utilization")
        essence += [getattr(scenario, key) for key in keys]
    return essence
