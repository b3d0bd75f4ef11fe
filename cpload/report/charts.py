"""The page's charts of magazines, flow and progress. Each is None where it would show nothing."""

from itertools import groupby

from cpload.base.words import count
from cpload.model.plan import Plan
from cpload.model.scenario import Scenario
from cpload.report import summary, svg, tooling
from cpload.report.page import Markup, caption, join, tag
from cpload.report.svg import ALERT, GREY, INK, RULE, SOFT, Axis, Chart, box, colour, label, shorten
from cpload.report.text import duration, number
from cpload.solving.result import Result

MOST_PARTS = 200
MOST_POINTS = 300
SLIVER = 1.5  # pixels: narrower tools are drawn as one block
ROWS_A_PAGE = 34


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
            items = [
                (tooling.named(load, tool), tooling.slots(scenario, load, tool), fills[tool])
                for tool in load.tools
            ]
            if len(slivers := [size for _, size, _ in items if size * scale < SLIVER]) > 1:
                items = [item for item in items if item[1] * scale >= SLIVER]
                items.append((count(len(slivers), "narrow tool"), sum(slivers), SOFT))
            items.append(("private tooling", tooling.private_slots(scenario, load), GREY))
            for name, size, fill in (item for item in items if item[1]):
                marks.append(
                    svg.block(x, y, size * scale, height, fill, name, f"{name}: {count(size, 'slot')}")
                )
                x += size * scale
            over = station.slots is not None and load.slots_used > station.slots
            if station.slots is not None:
                frame = ALERT if over else SOFT
                marks.append(box(left, y, station.slots * scale, height, "none", stroke=frame))
            used = f"{load.slots_used}" + ("" if station.slots is None else f" / {station.slots}")
            marks.append(label(left - 8, y + height / 2, shorten(station.name, left - 12), "end"))
            marks.append(label(svg.WIDTH - 2, y + height / 2, used, "end", fill=ALERT if over else INK))
        drawings.append(svg.drawing(svg.WIDTH, len(rows) * pitch, "Contents of each magazine", marks))
    words = "Each block is a tool, as wide as the slots it takes"
    words += " with its sister copies" * ("life" in scenario.rules) + ". The frame is the magazine."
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
        marks = list(svg.names_across(list(xs), left, pitch, 8))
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
