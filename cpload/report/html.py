"""The result as one page for the screen and the printer, with a set-up sheet for each station."""

import html
from collections.abc import Iterator, Sequence

from cpload.base.words import count
from cpload.model.plan import Plan, StationLoad
from cpload.model.scenario import Operation, Part, Scenario, Station
from cpload.report import charts, plant, summary
from cpload.report.graph import precedence
from cpload.report.page import Markup, caption, join, page, section, table, tag
from cpload.report.text import number
from cpload.solving.result import Result

MOST_USERS = 6  # operations named beside a tool
FRAME_HEIGHT = 1020  # pixels

Steps = list[tuple[Part, Operation]]


def dumps_html(
    result: Result, reading: Sequence[str] = (), addendum: summary.Addendum = summary.NO_ADDENDUM
) -> str:
    scenario = result.scenario
    sections = [(title, content) for title, content in _sections(result, addendum) if content]
    links = [tag("a", title, href=f"#part-{index}") for index, (title, _) in enumerate(sections)]
    if result.plan:
        links.append(tag("a", "Set-up sheets", href="#station-0"))
    return page(
        summary.title(scenario),
        _head(result, addendum.scope),
        map(caption, (*reading, *result.notes)),
        tag("nav", links),
        map(_answer, addendum.answers),
        (section(title, content, id=f"part-{index}") for index, (title, content) in enumerate(sections)),
        _sheets(scenario, result.plan) if result.plan else None,
    )


def fragment(result: Result) -> str:
    """The headlines and the chart of the loads, for a notebook. A frame keeps its style to itself."""
    chart = charts.loads(result, result.plan) if result.plan else None
    document = page(summary.title(result.scenario), _head(result, ""), map(caption, result.notes), chart)
    style = f"width:100%;height:{FRAME_HEIGHT if chart else FRAME_HEIGHT // 3}px;border:0"
    return f'<iframe sandbox title="cpload result" style="{style}" srcdoc="{html.escape(document)}"></iframe>'


def _head(result: Result, scope: str) -> Markup:
    blocks = ((plant.figures(result), "figures"), (summary.facts(result), "figures proof"))
    change, advice = plant.before_and_after(result), plant.advice(result)
    return join(
        caption(summary.size(result.scenario)),
        map(_verdict, plant.verdicts(result, scope)),
        tag("p", summary.sentence(result.cause)) if result.cause else None,
        (tag("div", map(_figure, facts), class_=style) for facts, style in blocks if facts),
        tag("p", advice, class_="fair") if advice else None,
        _answer(change) if change else None,
    )


def _sections(result: Result, addendum: summary.Addendum) -> Iterator[tuple[str, Markup | None]]:
    scenario, plan = result.scenario, result.plan or result.nearest
    if plan:
        mark = "" if plan.valid else " (NOT VALID)"
        yield "Broken rules", None if plan.valid else _violations(result, plan)
        yield (
            f"Load on each station{mark}",
            join(charts.loads(result, plan, addendum.takt), _stations(scenario, plan)),
        )
        yield f"Magazines{mark}", charts.magazines(scenario, plan)
    if result.plan:
        yield "Changes to the start plan", _changes(result)
        yield "Flow of the parts", charts.flow(scenario, result.plan)
        yield "Precedence", precedence(scenario, result.plan)
    yield "Progress of the search", charts.progress(result)


def _verdict(verdict: summary.Verdict) -> Markup:
    word, tone, sentence = verdict
    return tag("p", tag("b", word), " ", tag("span", sentence), class_=f"verdict {tone}")


def _figure(fact: summary.Fact) -> Markup:
    return tag("div", tag("span", fact.name), tag("b", fact.figure), tag("span", fact.remark))


def _answer(answer: summary.Answer) -> Markup:
    return section(
        answer.title,
        Markup(answer.chart),
        tag("ul", (tag("li", item) for item in answer.items)) if answer.items else None,
        table(answer.header, answer.rows, answer.numeric) if answer.rows else None,
        map(caption, answer.remarks),
    )


def _violations(result: Result, plan: Plan) -> Markup:
    return join(
        None if result.method == summary.GIVEN else _verdict(summary.NEAREST),
        tag("p", summary.overflow(result.scenario, plan)),
        table(("Rule", "What is wrong"), ((broken.rule, broken.message) for broken in plan.violations)),
    )


def _stations(scenario: Scenario, plan: Plan) -> Markup:
    units = summary.Units(scenario, "minimax")
    rows = [
        (
            tag("a", station.name, href=f"#station-{index}") if plan.valid else station.name,
            station.machines,
            units.level(load.utilization),
            number(load.work),
            f"{len(load.operations):,}",
            len(load.tools),
            _fill(station, load),
        )
        for index, (station, load) in enumerate(zip(scenario.stations, plan.stations, strict=True))
    ]
    header = ("Station", "Machines", units.level_name, "Work", "Operations", "Shared tools", "Slots used")
    return table(header, rows, numeric=range(1, 7))


def _fill(station: Station, load: StationLoad) -> str:
    return f"{load.slots_used:,}" + ("" if station.slots is None else f" of {station.slots:,}")


def _changes(result: Result) -> Markup | None:
    if result.moves is None:
        return None
    moves = [(move.part, move.operation, move.old or "(new)", move.new) for move in result.moves]
    tools = [(item.station, ", ".join(item.unload), ", ".join(item.load)) for item in result.retooling or ()]
    return join(
        tag("p", summary.sentence(summary.moved(result.moves))),
        table(("Part", "Operation", "From", "To"), moves) if moves else None,
        table(("Station", "Unload", "Load"), tools) if tools else None,
    )


def _sheets(scenario: Scenario, plan: Plan) -> Iterator[Markup]:
    known, units = summary.operations_by_key(scenario), summary.Units(scenario, "minimax")
    for index, (station, load) in enumerate(zip(scenario.stations, plan.stations, strict=True)):
        steps = [known[key] for key in load.operations]
        facts = [
            f"{summary.title(scenario)}, station {index + 1} of {len(plan.stations)}",
            f"{station.machines} machines, tooled alike" if station.machines > 1 else "",
            f"{units.level_name} {units.level(load.utilization)}",
            f"Slots used {_fill(station, load)}" if load.slots_used else "",
        ]
        yield section(
            f"Set-up sheet: {station.name}",
            caption(" · ".join(filter(None, facts))),
            _tool_list(scenario, load, steps),
            _step_list(steps) if steps else tag("p", "No operation runs here."),
            id=f"station-{index}",
            class_="sheet",
        )


def _tool_list(scenario: Scenario, load: StationLoad, steps: Steps) -> Markup | None:
    users: dict[str, list[int]] = {tool: [] for tool in load.tools}
    for step, (_, operation) in enumerate(steps, 1):
        for tool in operation.tools:
            users[tool].append(step)
    tick = tag("span", class_="box")
    rows = [(tick, tool, scenario.tools[tool], _some(numbers)) for tool, numbers in users.items()]
    if private := [step for step, (_, operation) in enumerate(steps, 1) if operation.slots]:
        slots = sum(operation.slots for _, operation in steps)
        rows.append((tick, tag("i", "private tooling"), slots, _some(private)))
    header = ("Loaded", "Tool", "Slots", "For steps")
    return join(tag("h3", "Tools to load"), table(header, rows, numeric={2})) if rows else None


def _some(steps: list[int]) -> str:
    more = len(steps) - MOST_USERS
    return ", ".join(map(str, steps[:MOST_USERS])) + (f" and {more:,} more" if more > 0 else "")


def _step_list(steps: Steps) -> Markup:
    columns: dict[str, Sequence[object]] = {
        "Step": range(1, len(steps) + 1),
        "Part": [part.name for part, _ in steps],
        "Operation": [op.name for _, op in steps],
        "Description": [op.description for _, op in steps],
        "Tools": [", ".join(op.tools) for _, op in steps],
        "Private slots": [op.slots or "" for _, op in steps],
        "Time": [number(op.time) for _, op in steps],
        "Volume": [number(part.volume) for part, _ in steps],
        "Work": [number(op.time * part.volume) for part, op in steps],
    }
    used = {name: cells for name, cells in columns.items() if any(cells)}
    numeric = {i for i, name in enumerate(used) if name in ("Private slots", "Time", "Volume", "Work")}
    heading = tag("h3", f"{count(len(steps), 'operation')}, in a workable order")
    return join(heading, table(list(used), zip(*used.values(), strict=True), numeric))
