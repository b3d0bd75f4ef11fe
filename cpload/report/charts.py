"""The charts of the result page. Each is None where it would show nothing."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import groupby

from cpload.base.words import count
from cpload.goals import GOALS
from cpload.model.plan import Plan, StationLoad
from cpload.model.scenario import Key, Scenario
from cpload.report import summary, svg
from cpload.report.page import Markup, caption, join, tag
from cpload.report.svg import ALERT, INK, RULE, SOFT, Axis, Chart, box, colour, label, shorten
from cpload.report.text import clean, duration, number
from cpload.solving.result import Result

MOST_BLOCKS = 600  # on a line with more operations, a block of the load chart is a part's whole visit
MOST_PARTS = 200
MOST_POINTS = 300
ROWS_A_PAGE = 34
GREY = "#aab3be"


def loads(result: Result, plan: Plan, takt: Fraction | None = None) -> Markup:
    """The Yamazumi chart: a column of operations on each station, and the bound across them."""
    scenario, scale = result.scenario, summary.Scale(result.scenario, takt)
    lines = list(_reference_lines(result, plan, scale))
    top = max([*(float(load.utilization) for load in plan.stations), *(level for _, level, _ in lines)])
    write = (lambda level: number(level * 100) + "%") if scale.shares else number
    across = Axis(0, len(plan.stations), write=lambda _: "")
    chart = Chart(across, Axis(0, top * scale.factor * 1.07 or 1, scale.name, write), height=430, right=4)
    pitch, work = chart.x(1) - chart.x(0), _work(scenario)
    few = len(scenario.parts) <= len(svg.PALETTE)  # colours that came round again would mislead
    fills = {part.name: colour(index if few else 0) for index, part in enumerate(scenario.parts)}
    single = scenario.operation_count <= MOST_BLOCKS
    for index, (station, load) in enumerate(zip(scenario.stations, plan.stations, strict=True)):
        level, available, middle = 0.0, float(scenario.available(station)), chart.x(index + 0.5)
        width = min(pitch * 0.8, 150)
        for part, name, amount in _blocks(load, work, single):
            bottom, level = chart.y(level), level + amount / available * scale.factor
            tip = f"{station.name}, {part}: {name}, work {number(amount)}"
            y, text = chart.y(level), name if single else part
            chart.add(_block(middle - width / 2, y, width, bottom - y, fills[part], text, tip))
        if pitch > svg.LETTER * len(figure := scale.write(load.utilization)) + 4:
            chart.add(label(middle, chart.top - 4, figure, font_weight=600))
    chart.add(_station_names(plan, chart.x(0), pitch, chart.bottom + 14))
    for _, level, stroke in lines:
        chart.steps([(0, level * scale.factor)], stroke, dashed=True)
    parts = list(fills.items()) if few and len(fills) > 1 else []
    blocks = "an operation" if single else "one part's operations"
    height = "its time for a piece" if scale.takt else "what its time x volume adds to the station"
    words = f"Each block is {blocks}. Its height is {height}."
    keys = svg.legend(parts, dashed=[(name, stroke) for name, _, stroke in lines])
    return join(caption(words), tag("figure", chart.render("Stacked load of each station"), keys))


def _reference_lines(result: Result, plan: Plan, scale: summary.Scale) -> Iterator[tuple[str, float, str]]:
    scenario, bound, units = result.scenario, result.bound, summary.units_of(result)
    write: Callable[[float], str] = scale.write if scale.takt else units.value
    levels = [load.utilization for load in plan.stations]
    if bound is not None and result.objective in ("maximin", "minimax"):
        name = GOALS[result.objective].titles[not scale.shares].lower()
        yield f"Bound on the {name}: {write(bound)}", bound, INK
    elif bound and result.objective == "range":
        yield f"Lowest, plus the bound of {write(bound)} on the range", float(min(levels)) + bound, INK
    else:
        yield f"Mean: {scale.write(scenario.mean_utilization)}", float(scenario.mean_utilization), INK
    if scale.takt:
        yield f"Takt: {number(scale.takt)}", scale.full, ALERT
    elif scale.shares and max(levels) > 1 and scenario.limit != 1:
        yield "All of the time: 100%", 1.0, ALERT
    if (
        scenario.limit
        and scenario.limit <= 2 * max(levels)
        and not (scale.takt and scenario.limit == scale.full)
    ):
        yield f"Limit: {scale.write(scenario.limit)}", float(scenario.limit), SOFT if scale.takt else ALERT


def _work(scenario: Scenario) -> dict[Key, float]:
    return {(part.name, op.name): float(op.time) * float(part.volume) for part, op in scenario.operations()}


def _blocks(load: StationLoad, work: dict[Key, float], single: bool) -> Iterator[tuple[str, str, float]]:
    """(part, what it is, its work) for each operation, or else for each part."""
    for part, group in groupby(load.operations, key=lambda key: key[0]):
        keys = list(group)
        if single:
            yield from ((part, key[1], work[key]) for key in keys)
        else:
            yield part, count(len(keys), "operation"), sum(work[key] for key in keys)


def _block(x: float, y: float, width: float, height: float, fill: str, text: str, tip: str) -> Markup:
    """A box, with its text inside where that fits."""
    edge = 1 if min(width, height) > 3 else 0
    shape = box(x, y, width, height, fill, tip, fill_opacity=0.6, stroke="#fff", stroke_width=edge)
    if height < 13 or width < svg.LETTER * min(len(text), 5) + 2:
        return shape
    return join(shape, label(x + width / 2, y + height / 2, shorten(text, width - 2), class_="inner"))


def _station_names(plan: Plan, left: float, pitch: float, y: float) -> Iterator[Markup]:
    """As many of the names as there is room for."""
    longest = min(10, max(len(clean(load.name)) for load in plan.stations))
    stride = math.ceil((longest * svg.LETTER + 10) / pitch)
    for index in range(0, len(plan.stations), stride):
        yield label(left + (index + 0.5) * pitch, y, shorten(plan.stations[index].name, pitch * stride - 4))


def _margin(names: list[str]) -> float:
    return min(170, 16 + svg.LETTER * max(map(len, names)))


def magazines(scenario: Scenario, plan: Plan) -> Markup | None:
    """Each magazine as a row of its tools, in a frame of its size."""
    if not any(load.slots_used for load in plan.stations):
        return None
    pairs = list(zip(scenario.stations, plan.stations, strict=True))
    left = _margin([station.name for station in scenario.stations])
    scale = (svg.WIDTH - left - 80) / max(max(load.slots_used, station.slots or 0) for station, load in pairs)
    fills = {tool: colour(index) for index, tool in enumerate(scenario.tools)}
    pitch = 30 if len(pairs) <= 20 else 20
    drawings = []
    for first in range(0, len(pairs), ROWS_A_PAGE):
        marks: list[Markup] = []
        for row, (station, load) in enumerate(rows := pairs[first : first + ROWS_A_PAGE]):
            x, y, height = left, row * pitch + 2, pitch - 6
            items = [(tool, scenario.tools[tool], fills[tool]) for tool in load.tools]
            items.append(("private tooling", load.slots_used - sum(size for _, size, _ in items), GREY))
            for name, size, fill in (item for item in items if item[1]):
                marks.append(_block(x, y, size * scale, height, fill, name, f"{name}: {count(size, 'slot')}"))
                x += size * scale
            over = station.slots is not None and load.slots_used > station.slots
            if station.slots is not None:
                frame = ALERT if over else SOFT
                marks.append(box(left, y, station.slots * scale, height, "none", stroke=frame))
            used = f"{load.slots_used}" + ("" if station.slots is None else f" / {station.slots}")
            marks.append(label(left - 8, y + height / 2, shorten(station.name, left - 12), "end"))
            marks.append(label(svg.WIDTH - 2, y + height / 2, used, "end", fill=ALERT if over else INK))
        drawings.append(svg.drawing(svg.WIDTH, len(rows) * pitch, "Contents of each magazine", marks))
    words = "Each block is a tool, as wide as the slots it takes. The frame is the magazine."
    return join(caption(words), drawings)


def flow(scenario: Scenario, plan: Plan) -> Markup:
    """Each part's stops along the line."""
    routes = list(summary.routes(scenario, plan).items())[:MOST_PARTS]
    left = _margin([part for part, _ in routes])
    pitch = (svg.WIDTH - left) / len(plan.stations)
    xs = {load.name: left + (index + 0.5) * pitch for index, load in enumerate(plan.stations)}
    radius = max(2.0, min(10, pitch / 2 - 1))
    drawings = []
    for first in range(0, len(routes), ROWS_A_PAGE):
        rows = routes[first : first + ROWS_A_PAGE]
        height = 26 + 24 * len(rows)
        marks = list(_station_names(plan, left, pitch, 8))
        marks += (tag("path", d=f"M{x:.1f} 20V{height}", stroke=RULE) for x in xs.values() if pitch > 6)
        for row, (part, stops) in enumerate(rows):
            y, fill, ends = 36 + 24 * row, colour(first + row), [xs[station] for station in stops]
            marks.append(label(left - 8, y, shorten(part, left - 12), "end"))
            marks.append(tag("path", d=f"M{ends[0]:.1f} {y}H{ends[-1]:.1f}", stroke=fill, stroke_width=2))
            for station, names in stops.items():
                tip = tag("title", f"{part} on {station}: {shorten(', '.join(names[:50]), 1500)}")
                marks.append(tag("circle", tip, cx=xs[station], cy=y, r=radius, fill="#fff", stroke=fill))
                marks.append(label(xs[station], y, len(names) if radius >= 7 else "", class_="inner"))
        drawings.append(svg.drawing(svg.WIDTH, height, "Stations that each part visits", marks))
    words = f"Parts move from left to right and stop at the circles: {count(plan.visits, 'visit')} in all."
    words += " A number counts the operations done there." if radius >= 7 else ""
    words += f" The first {MOST_PARTS} parts are drawn." if len(scenario.parts) > MOST_PARTS else ""
    return join(caption(words), drawings)


def progress(result: Result) -> Markup | None:
    """The best plan and the best bound over time."""
    units = summary.units_of(result)
    plans, bounds = _improvements(result, "value"), _improvements(result, "bound")
    levels = [level for _, level, _ in plans + bounds]
    if not levels:
        return None
    began, end = max(1e-4, result.trace[0].seconds), max(result.seconds, result.trace[-1].seconds, 1e-3)
    wide = end > 30 * began
    across = Axis(began * 0.8 if wide else 0, end, "Seconds" + (" (log scale)" if wide else ""), log=wide)
    low, high = min(levels), max(levels)
    margin = (high - low) * 0.1 or high * 0.01 or 0.01
    write = (lambda level: number(level * 100, 9) + "%") if units.shares and not units.counts else number
    up = Axis(max(0, low - margin), high + margin, units.value_name, write, whole=units.counts)
    chart = Chart(across, up, height=260)
    chart.steps([point[:2] for point in bounds], INK, dashed=True)
    chart.steps([point[:2] for point in plans], GREY)
    fills = {source: colour(index) for index, source in enumerate(dict.fromkeys(point[2] for point in plans))}
    for seconds, level, source in plans:
        chart.dot(seconds, level, fills[source], f"{source}: {units.value(level)} after {duration(seconds)}")
    keys = svg.legend(fills.items(), dashed=[("Best bound", INK)] if bounds else [])
    words = caption("Each dot is a better plan, coloured by the method that found it.") if plans else None
    return join(words, tag("figure", chart.render("Best plan and bound over time"), keys))


def _improvements(result: Result, field: str) -> list[tuple[float, float, str]]:
    """(seconds, level, source) wherever the field changed, thinned out to the first, the last and some."""
    runs = groupby(result.trace, key=lambda step: getattr(step, field))
    points = [((step := next(run)).seconds, level, step.source) for level, run in runs if level is not None]
    return points[: -1 : 1 + len(points) // MOST_POINTS] + points[-1:]
