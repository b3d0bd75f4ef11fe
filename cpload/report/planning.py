"""What `explain` and `group` add under the console report."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from rich.console import Console, ConsoleOptions, Group, RenderableType
from rich.table import Table
from rich.text import Text

from cpload.planning import Explanation, Grouping
from cpload.planning.conflicts import Conflict
from cpload.planning.grouping import TOLERANCE, Option
from cpload.report.summary import Units, sentence
from cpload.report.text import count, percent, plain

MOST_FACTS = 16
STATUSES = {
    "optimal": "proven best",
    "feasible": "not proven",
    "infeasible": "no plan, proven",
    "unknown": "no plan found",
}


def explanation_view(explanation: Explanation, details: bool = False) -> RenderableType:
    result = explanation.result
    if result.plan:
        return Text(
            "The line has a plan, so there is nothing to explain. `cpload solve` looks for the best one."
        )
    blocks = [*_conflict(explanation.conflict, details), Text()] if explanation.conflict else []
    if not explanation.repairs:
        return Group(*blocks, Text("No repair was found in the time."))
    heading = "Repair" if len(explanation.repairs) == 1 else "Repairs: any one will do"
    remark = "Checked by solving the changed line. A smaller change may exist."
    if not explanation.conflict:
        remark += " It is not proven that any is needed."
    changes = _bullets(sentence(repair.change) for repair in explanation.repairs)
    return Group(*blocks, Text(heading, "bold"), changes, _remark(remark))


def _conflict(conflict: Conflict, details: bool) -> Iterator[RenderableType]:
    facts, line = list(conflict.facts), conflict.scenario
    cut = not details and len(facts) > MOST_FACTS
    if cut:
        parts = [f"{part.name} ({len(part.operations):,})" for part in line.parts]
        more = f" and {len(parts) - MOST_FACTS:,} more" * (len(parts) > MOST_FACTS)
        summary = f"{count(line.operation_count, 'operation')}, of {', '.join(parts[:MOST_FACTS])}{more}"
        facts = [summary, *[fact for fact in facts if not fact.startswith("part ")][-MOST_FACTS:]]
    yield Text("Conflict: no plan meets all of these", "bold")
    yield _bullets(map(sentence, facts))
    if len(conflict.facts) > 1:
        remark = (
            "Without any one of them there is a plan for the rest."
            if conflict.minimal
            else "Not all may be needed: `cpload explain` with a longer --time-limit narrows it down."
        )
        yield _remark(remark + " --details lists every fact." * cut)


def grouping_view(grouping: Grouping) -> RenderableType:
    options, chosen = grouping.options, grouping.recommended
    first = next(
        (n for n, option in enumerate(options) if option.result.status != "infeasible"), len(options)
    )
    line = grouping.result.scenario
    units = Units(line, line.objective, [option.result.value for option in options])
    table = Table(box=None, padding=(0, 1), header_style="dim")
    for name in ("", "Stations", "Machines in each", units.value_name, "Bound", ""):
        table.add_column(
            name, justify="left" if name in ("", "Machines in each") else "right", overflow="fold"
        )
    for option in options[first:]:
        result, style = option.result, "bold" if option is chosen else ""
        cells = ["*" * (option is chosen), str(option.stations), _split(option)]
        table.add_row(
            *cells, units.value(result.value), units.value(result.bound), STATUSES[result.status], style=style
        )
    blocks: list[RenderableType] = [Text("The best split for each number of stations", "bold")]
    blocks += [table] * (first < len(options))
    if first:
        blocks.append(_remark(f"It is proven that there is no plan with {count(first, 'station')} or fewer."))
    if chosen:
        advice = (
            f"Recommended: {count(chosen.stations, 'station')} ({_split(chosen)}), the fewest within "
            f"{percent(TOLERANCE)} of the best row. Larger pools queue less and keep running when a machine "
            "is down. Its plan is shown above."
        )
        blocks += [Text(), _Hanging("* ", Text(advice))]
    return Group(*blocks)


def _split(option: Option) -> str:
    """Such as 4+2, with a long run of equal pools as 10x1."""
    runs = [(size, len(list(run))) for size, run in groupby(option.split or ())]
    return "+".join(f"{n}x{size}" if n > 4 else "+".join([str(size)] * n) for size, n in runs) or "-"


class _Hanging:
    """Text after a lead, with further lines indented to match."""

    def __init__(self, lead: str, text: Text) -> None:
        self.lead, self.text = lead, text

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Text]:
        for index, line in enumerate(self.text.wrap(console, max(10, options.max_width - len(self.lead)))):
            line.rstrip()
            yield Text.assemble(" " * len(self.lead) if index else self.lead, line)


def _bullets(lines: Iterable[str]) -> Group:
    return Group(*(_Hanging("  - ", plain(line)) for line in lines))


def _remark(text: str) -> _Hanging:
    return _Hanging("  ", Text(text, "dim"))
