"""The console's table of stations, with a bar for the load and one for the magazine."""

import math
from collections.abc import Sequence
from fractions import Fraction

from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from cpload.model.plan import Plan, StationLoad
from cpload.model.scenario import Scenario, Station
from cpload.report.pace import Scale
from cpload.report.summary import step_count
from cpload.report.text import clean, is_fancy, number, plain

MOST_STATIONS = 20  # shown in full
EXTREMES = 3  # of each kind on a longer line
NAME_WIDTH = 18
KIND_WIDTH = 12
MARKS = {True: ("■", "□", "·"), False: ("#", "+", ".")}  # operations, handling, idle; fancy or not

Pair = tuple[Station, StationLoad]


def bar(share: float, width: int, style: str, fancy: bool, handling: float = 0) -> Text:
    """Only a full share fills the bar, and only none leaves it empty. `handling` is a part of the share."""
    cells = width if share >= 1 else 0 if share <= 0 else min(width - 1, max(1, round(share * width)))
    handled = min(cells, max(1, round(handling * width))) if handling else 0
    full, other, empty = MARKS[fancy]
    return Text.assemble(
        (full * (cells - handled) + other * handled, style), (empty * (width - cells), "dim")
    )


def print_stations(
    console: Console, scenario: Scenario, plan: Plan, details: bool, scale: Scale
) -> Sequence[StationLoad]:
    """Returns the stations that it showed: of a long line, only the extremes."""
    pairs = list(zip(scenario.stations, plan.stations, strict=True))
    shown = pairs if details or len(pairs) <= MOST_STATIONS else _extremes(pairs)
    console.print(_table(console, scenario, shown, scale))
    if any(load.handling for _, load in shown):
        full, other, _ = MARKS[is_fancy(console)]
        console.print(Text(f"  {full} operations  {other} handling", "dim"))
    if len(shown) < len(pairs):
        names = {station.name for station, _ in shown}
        rest = [load.utilization for station, load in pairs if station.name not in names]
        low, high = scale.write(min(rest)), scale.write(max(rest))
        spread = f"at {low}" if low == high else f"between {low} and {high}"
        console.print(Text(f"  These are the extremes. The other {len(rest):,} are {spread}.", "dim"))
    return [load for _, load in shown]


def _extremes(pairs: list[Pair]) -> list[Pair]:
    """The lightest, the heaviest, and those with the least room in the magazine, in line order."""
    by_load = sorted(range(len(pairs)), key=lambda k: pairs[k][1].utilization)
    rooms = ((s.slots - load.slots_used, k) for k, (s, load) in enumerate(pairs) if s.slots is not None)
    chosen = {*by_load[:EXTREMES], *by_load[-EXTREMES:], *(k for _, k in sorted(rooms)[:EXTREMES])}
    return [pairs[k] for k in sorted(chosen)]


def _table(console: Console, scenario: Scenario, pairs: list[Pair], scale: Scale) -> Table:
    fancy, limit = is_fancy(console), scenario.limit
    names = [clean(s.name) + (f" (x{s.machines})" if s.machines > 1 else "") for s, _ in pairs]
    levels = [scale.write(load.utilization) for _, load in pairs]
    fills = [f"{load.slots_used}" + ("" if s.slots is None else f"/{s.slots}") for s, load in pairs]
    magazines = any(s.slots is not None for s, _ in pairs)
    slots = magazines or any(load.slots_used for _, load in pairs)
    name_width = max(len("Station"), min(NAME_WIDTH, 2 + max(map(cell_len, names))))
    level_digits, fill_digits = max(map(len, levels)), max(map(len, fills))
    room = console.width - name_width - level_digits - 12 - (fill_digits + 4 if slots else 0)
    kind_width = min(KIND_WIDTH, max(cell_len(clean(s.kind or "")) for s, _ in pairs))
    kind_width = kind_width and max(kind_width, len("Kind"))
    room -= (kind_width and kind_width + 2) + 2 * scenario.mixed_model
    fill_width = max(4, room // 3) if magazines else 0
    load_width = max(4, room - fill_width - bool(scale.takt))
    top = max(scale.full, *(float(load.utilization) for _, load in pairs)) or 1.0
    ceiling = limit or Fraction(scale.full) or math.inf

    table = Table(box=None, pad_edge=False, header_style="bold", padding=(0, 1))
    table.add_column("Station", width=name_width, overflow="fold")
    if kind_width:
        table.add_column("Kind", width=kind_width, overflow="fold")
    table.add_column(scale.name + (f" (takt {number(scale.takt)})" if scale.takt else ""), overflow="fold")
    if slots:
        table.add_column("Magazine" if magazines else "Slots", overflow="fold")
    table.add_column("Tasks" if scenario.mixed_model else "Ops", justify="right", overflow="fold")
    for (station, load), name, level, fill in zip(pairs, names, levels, fills, strict=True):
        style = "cyan" if load.utilization <= ceiling else "yellow" if limit is None else "red"
        handling = float(load.handling / scenario.available(station)) / top
        cells = [bar(float(load.utilization) / top, load_width, style, fancy, handling)]
        if scale.takt:
            at = round(scale.full / top * load_width)
            cells[0] = cells[0][:at] + Text("|", "bold") + cells[0][at:]
        cells[0].append(" " + level.rjust(level_digits))
        if slots:
            cells.append(_magazine(station, load, fill_width, fancy) + " " + fill.rjust(fill_digits))
        steps = step_count(scenario, load)
        kind = [plain(station.kind or "")] * bool(kind_width)
        table.add_row(Padding(plain(name), (0, 0, 0, 2)), *kind, *cells, f"{steps:,}")
    return table


def _magazine(station: Station, load: StationLoad, width: int, fancy: bool) -> Text:
    if station.slots is None:
        return Text(" " * width)
    share = load.slots_used / station.slots if station.slots else load.slots_used
    return bar(share, width, "red" if load.slots_used > station.slots else "magenta", fancy)
