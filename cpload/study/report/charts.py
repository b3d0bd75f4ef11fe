"""The charts of a comparison: gap over time, and a performance profile."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from statistics import fmean

from cpload.report.page import Markup, caption, section, tag
from cpload.report.svg import Axis, Chart, colour, legend
from cpload.report.text import number, percent
from cpload.study.report.document import html_table
from cpload.study.report.summary import line_table
from cpload.study.run.runs import Run
from cpload.study.statistics.outcomes import Outcome, same

EARLIEST = 0.01  # seconds; the clock does not tell shorter times apart
SMALLEST_GAP = 1e-6
SAMPLES = 120
MAX_CURVES = 100  # lines that get a chart of their own
OVER_TIME = "The mean gap over all lines that have a plan. No plan yet, or a wider gap, counts as 100%."
PROFILE = (
    "The share of runs that reached the best value of their line and seed within a multiple of the "
    f"time that the quickest method took. Higher is better. Times count as at least {EARLIEST} s."
)


def chart_sections(outcomes: Sequence[Outcome]) -> Iterator[Markup]:
    """The charts of all lines together, and then each line's table with its own."""
    solved, curves = [line for line in outcomes if line.best is not None], {}
    if solved:
        key = legend((method, colour(index)) for index, method in enumerate(solved[0].runs))
        yield section("Gap over time", caption(OVER_TIME), key, _gap_chart(solved, 320))
        yield section("Performance profile", caption(PROFILE), key, _profile(solved))
        curves = {line.case: (key, _gap_chart([line], 240)) for line in solved[:MAX_CURVES]}
    lines = (tag("figure", html_table(line_table(line), "h3"), curves.get(line.case)) for line in outcomes)
    yield section("Line by line", lines)


def _gap_chart(outcomes: Sequence[Outcome], height: int) -> Markup:
    end = max(10 * EARLIEST, *(run.seconds or 0 for line in outcomes for run in line.every_run))
    times = [EARLIEST * (end / EARLIEST) ** (index / SAMPLES) for index in range(SAMPLES)] + [end]
    curves = []
    for method in outcomes[0].runs:
        runs = [_gaps(line, run, times) for line in outcomes for run in line.runs[method]]
        curves.append([fmean(gaps) for gaps in zip(*runs, strict=True)])
    gaps = [gap for curve in curves for gap in curve]
    least = max(SMALLEST_GAP, min((gap for gap in gaps if gap), default=1.0))
    floor = max(SMALLEST_GAP, 10.0 ** (math.floor(math.log10(least)) - (0 in gaps)))

    def write(gap: float) -> str:
        return f"≤{percent(floor)}" if gap == floor and min(gaps) < floor else percent(gap)

    up = Axis(min(floor, 0.1), 1.0, "Gap", write, log=True)
    chart = Chart(Axis(EARLIEST, end, "Seconds", log=True), up, height=height)
    for index, curve in enumerate(curves):
        points = [(times[i], gap) for i, gap in enumerate(curve) if not i or gap != curve[i - 1]]
        chart.steps(points, colour(index), dashed=index % 2 == 1)
    return chart.render("Gap over time for each method")


def _gaps(line: Outcome, run: Run, times: Sequence[float]) -> list[float]:
    moments = [seconds for seconds, _ in run.trace]
    gaps = [1.0, *(min(1.0, line.gap(value) or 0.0) for _, value in run.trace)]
    return [gaps[bisect_right(moments, time)] for time in times]


def time_ratios(outcomes: Sequence[Outcome]) -> dict[str, list[float]]:
    """For each line and seed, each method's time to the best value over the quickest one's."""
    ratios: dict[str, list[float]] = {method: [] for method in outcomes[0].runs}
    for line in outcomes:
        for runs in zip(*line.runs.values(), strict=True):
            scores = {run.method: line.case.sign * run.value for run in runs if run.value is not None}
            times = {
                run.method: max(EARLIEST, run.best_seconds or 0)
                for run in runs
                if run.method in scores and same(scores[run.method], min(scores.values()))
            }
            for method, found in ratios.items():
                found.append(times[method] / min(times.values()) if method in times else math.inf)
    return ratios


def _profile(outcomes: Sequence[Outcome]) -> Markup:
    ratios = time_ratios(outcomes)
    widest = max(ratio for found in ratios.values() for ratio in found if ratio < math.inf)
    end = max(10, 1.5 * widest)
    across = Axis(1, end, "Multiple of the quickest time", lambda x: f"{number(x)}×", log=True)
    chart = Chart(across, Axis(0, 1, "Runs at the best value", percent))
    for index, found in enumerate(map(sorted, ratios.values())):
        corners = sorted({1.0, *found} - {math.inf})
        points = [(ratio, bisect_right(found, ratio) / len(found)) for ratio in corners]
        chart.steps(points, colour(index), dashed=index % 2 == 1)
    return chart.render("Performance profile of the methods")
