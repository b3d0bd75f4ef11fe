"""The page's charts of time at the stations: the Yamazumi chart, and each product's stays."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import groupby

from cpload.base.words import count
from cpload.goals import GOALS
from cpload.model.plan import Plan, StationLoad, time_spent
from cpload.model.scenario import Key, Operation, Part, Scenario
from cpload.report import pace, products, summary, svg
from cpload.report.page import Markup, caption, join, tag
from cpload.report.svg import ALERT, INK, SOFT, Axis, Chart, colour, label
from cpload.report.text import number
from cpload.solving.result import Result

MOST_BLOCKS = 600  # on a line with more operations, a block is a part's whole visit
MOST_VISITS = 5000  # and with more visits, which would be thinner than a pixel, a station's whole work
MOST_PRODUCTS = 12
HANDLING = "#8b95a1"

Block = tuple[str | None, str, str, float]
"""Its part if it has just one, its label, what it is, and its work."""


def yamazumi(result: Result, plan: Plan, takt: Fraction | None = None) -> Markup:
    """The Yamazumi chart: a column of operations on each station, and the bound across them."""
    scenario, scale = result.scenario, pace.Scale(result.scenario, takt)
    lines = list(_reference_lines(result, plan, scale))
    top = max([*(float(load.utilization) for load in plan.stations), *(level for _, level, _ in lines)])
    write = (lambda level: number(level * 100) + "%") if scale.shares else number
    across = Axis(0, len(plan.stations), write=lambda _: "")
    chart = Chart(across, Axis(0, top * scale.factor * 1.07 or 1, scale.name, write), height=430, right=4)
    pitch, (blocks, what) = chart.x(1) - chart.x(0), _blocks(scenario, plan)
    few = len(scenario.parts) <= len(svg.PALETTE)  # colours that came round again would mislead
    drawn = {part for column in blocks for part, *_ in column} if few else set()
    fills = {part.name: colour(index) for index, part in enumerate(scenario.parts) if part.name in drawn}
    for index, (station, load) in enumerate(zip(scenario.stations, plan.stations, strict=True)):
        level, available, middle = 0.0, float(scenario.available(station)), chart.x(index + 0.5)
        width = min(pitch * 0.8, 150)
        column = [(fills.get(block[0] or "", colour(0)), *block[1:]) for block in blocks[index]]
        column += [(HANDLING, "handling", "handling", float(load.handling))] * bool(load.handling)
        for fill, text, name, amount in column:
            height = amount / available * scale.factor
            bottom, level = chart.y(level), level + height
            size = f"time {number(height)}" if scale.takt else f"work {number(amount)}"
            y, tip = chart.y(level), f"{station.name}, {name}, {size}"
            chart.add(svg.block(middle - width / 2, y, width, bottom - y, fill, text, tip))
        if pitch > svg.LETTER * len(figure := scale.write(load.utilization)) + 4:
            chart.add(label(middle, chart.top - 4, figure, font_weight=600))
    chart.add(svg.names_across(list(scenario.position), chart.x(0), pitch, chart.bottom + 14))
    if any(kinds := [station.kind or "" for station in scenario.stations]):
        chart.add(svg.names_across(kinds, chart.x(0), pitch, chart.bottom + 30, fill=SOFT))
    for _, level, stroke in lines:
        chart.steps([(0, level * scale.factor)], stroke, dashed=True)
    entries = list(fills.items()) if len(fills) > 1 else []
    entries += [("Handling", HANDLING)] * any(load.handling for load in plan.stations)
    piece = "the average piece" if pace.is_mix(scenario) else "a piece"
    meaning = f"its time for {piece}" if scale.takt else "what its time x volume adds to the station"
    meaning += ", over the station's machines" * bool(scale.takt and scenario.largest_pool > 1)
    words = f"Each block is {what}. Its height is {meaning}."
    keys = svg.legend(entries, dashed=[(name, stroke) for name, _, stroke in lines])
    return join(caption(words), tag("figure", chart.render("Stacked load of each station"), keys))


def _reference_lines(result: Result, plan: Plan, scale: pace.Scale) -> Iterator[tuple[str, float, str]]:
    scenario, bound, units = result.scenario, result.bound, summary.units_of(result)
    write: Callable[[float], str] = scale.write if scale.takt else units.value
    levels = [load.utilization for load in plan.stations]
    if bound is not None and result.objective in ("maximin", "minimax"):
        name = (GOALS[result.objective].titles[1] if pace.takt(scenario) else units.value_name).lower()
        yield f"Bound on the {name}: {write(bound)}", bound, INK
    elif bound and result.objective == "range":
        yield f"Lowest, plus the bound of {write(bound)} on the range", float(min(levels)) + bound, INK
    else:
        mean = pace.mean_level(scenario, plan)
        yield f"Mean: {scale.write(mean)}", float(mean), INK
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


def _blocks(line: Scenario, plan: Plan) -> tuple[list[list[Block]], str]:
    """The blocks of each station, without its handling, and what a block stands for."""
    mix = pace.is_mix(line)
    size = len({name for _, name in plan.assignment}) if mix else plan.visits
    if size > MOST_VISITS:
        sums = (
            (count(len(load.operations), "operation"), load.work - load.handling) for load in plan.stations
        )
        return [[(None, "", name, float(work))] for name, work in sums], "all of a station's operations"
    work = {
        (part.name, op.name): float(time_spent(op, line.stations[line.position[at]])) * float(part.volume)
        for part, op in line.operations()
        if (at := plan.assignment.get((part.name, op.name))) is not None
    }
    if mix:
        known = summary.operations_by_key(line)
        return [_tasks(load, work, known) for load in plan.stations], "a task"
    if line.operation_count > MOST_BLOCKS:
        return [list(_visits(load, work)) for load in plan.stations], "one part's operations"
    columns = (load.operations for load in plan.stations)
    return [[(p, op, f"{p}: {op}", work[p, op]) for p, op in keys] for keys in columns], "an operation"


def _tasks(
    load: StationLoad, work: dict[Key, float], known: dict[Key, tuple[Part, Operation]]
) -> list[Block]:
    steps, _ = products.tasks([known[key] for key in load.operations])
    sums = ((step[0][1].name, sum(work[part.name, op.name] for part, op in step)) for step in steps)
    return [(None, name, name, amount) for name, amount in sums]


def _visits(load: StationLoad, work: dict[Key, float]) -> Iterator[Block]:
    for part, group in groupby(load.operations, key=lambda key: key[0]):
        amounts = [work[key] for key in group]
        yield part, part, f"{part}: {count(len(amounts), 'operation')}", sum(amounts)


def stays(line: Scenario, plan: Plan) -> Markup:
    """A small chart for each product, all on one scale: its time at each station, under the peak time."""
    found, peak = products.products(line, plan), line.peak_time
    limits = (("Peak time", peak, ALERT), ("Takt", pace.takt(line), SOFT))
    lines = [(f"{name}: {number(time)}", float(time), stroke) for name, time, stroke in limits if time]
    top = max([float(found[0].longest[1]), *(time for _, time, _ in lines)]) * 1.1 or 1
    width = svg.WIDTH / 2 - 8 if len(line.stations) <= 12 and len(found) > 1 else svg.WIDTH
    figures = []
    for part, times in found[:MOST_PRODUCTS]:
        across = Axis(0, len(line.stations), write=lambda _: "")
        chart = Chart(across, Axis(0, top, "Time a piece"), width=width, height=200, right=4)
        pitch = chart.x(1) - chart.x(0)
        for station, stay in times.items():
            middle, y, wide = (
                chart.x(line.position[station] + 0.5),
                chart.y(float(stay)),
                min(pitch * 0.8, 80),
            )
            fill, tip = ALERT if peak and stay > peak else colour(0), f"{station}: {number(stay)}"
            chart.add(svg.box(middle - wide / 2, y, wide, chart.bottom - y, fill, tip, fill_opacity=0.6))
            if pitch > svg.LETTER * len(figure := number(stay, 4)) + 2:
                chart.add(label(middle, chart.top - 6, figure, class_="inner"))
        chart.add(svg.names_across(list(line.position), chart.x(0), pitch, chart.bottom + 14))
        for _, time, stroke in lines:
            chart.steps([(0, time)], stroke, dashed=True)
        figures.append(
            tag("figure", tag("h3", part.name), chart.render(f"Time of {part.name} at each station"))
        )
    words = "Each bar is the time for one piece at a station" + ", with handling" * ("handling" in line.rules)
    words += f". The {MOST_PRODUCTS} products with the longest stays are drawn" * (len(found) > MOST_PRODUCTS)
    keys = svg.legend((), dashed=[(name, stroke) for name, _, stroke in lines])
    return join(caption(words + "."), keys, tag("div", figures, class_="multiples"))
