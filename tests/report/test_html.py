import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from tiny import tiny_line, valid_plans

from cpload import Result
from cpload.goals import OBJECTIVES
from cpload.report.html import dumps_html
from cpload.report.page import POLICY
from cpload.report.svg import Axis

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="there is no Chromium")

PROBE = """<script>
const all = selector => [...document.querySelectorAll(selector)];
const chart = document.querySelector("figure svg");
const tops = {};
for (const block of chart.querySelectorAll("rect")) {
  const box = block.getBBox();
  tops[box.x] = Math.min(tops[box.x] ?? 1e9, box.y);
}
document.body.textContent = JSON.stringify({
  title: document.querySelector("h1").textContent,
  sheets: all(".sheet h2").map(heading => heading.textContent),
  steps: all(".sheet table:last-child tbody tr").length,
  scripts: all("script").length,
  deadLinks: all("a").filter(link => !document.querySelector(link.getAttribute("href"))).length,
  overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
  tops: Object.keys(tops).sort((a, b) => a - b).map(x => tops[x]),
  bound: chart.querySelector("[stroke-dasharray]").getBBox().y,
});
</script>"""


def browse(page, *flags):
    """Chromium's output and the PDF it made, if any. Its sandbox needs a user other than root."""
    with tempfile.TemporaryDirectory() as name:
        folder, user = Path(name), {}
        (folder / "page.html").write_text(page, encoding="utf-8")
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            shutil.chown(folder, "nobody")
            user = {"user": "nobody"}
        offline = [
            "--disable-background-networking",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND",
        ]
        command = [CHROMIUM, "--headless", "--disable-gpu", f"--user-data-dir={folder / 'profile'}", *offline]
        done = subprocess.run(
            [*command, *flags, (folder / "page.html").as_uri()],
            cwd=folder,
            env={"HOME": name, "PATH": os.defpath},
            capture_output=True,
            timeout=120,
            **user,
        )
        if b"No usable sandbox" in done.stderr:
            pytest.skip("Chromium has no usable sandbox here")
        assert done.returncode == 0, done.stderr
        return done.stdout.decode(), b"".join(path.read_bytes() for path in folder.glob("*.pdf"))


def measured(result):
    """What the laid-out page looks like. The page allows no script, so the probe is let in by hand."""
    page = dumps_html(result).replace(POLICY, f"{POLICY}; script-src 'unsafe-inline'")
    dom, _ = browse(page.replace("</body>", PROBE + "</body>"), "--dump-dom", "--window-size=1000,800")
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))


@needs_chromium
def test_the_bound_is_drawn_between_the_columns(pump, result_of):
    page = measured(result_of(*pump, bound=0.85, gap=0.05 / 0.85))
    assert (
        page["bound"] == pytest.approx(sum(page["tops"]) / 2, abs=0.2) and page["tops"][0] > page["tops"][1]
    )
    assert page["sheets"] == ["Set-up sheet: M1", "Set-up sheet: M2"]


@needs_chromium
def test_names_stay_text_in_the_browser(awkward):
    page = measured(awkward)
    assert page["title"] == r"<script>[b]\x1b[2J" and page["scripts"] == 1
    assert page["sheets"] == [f"Set-up sheet: {station.name}" for station in awkward.plan.stations]


@needs_chromium
def test_a_big_line_is_all_there_and_fits_the_window(big):
    page = measured(big)
    assert (page["steps"], len(page["tops"]), page["deadLinks"], page["overflow"]) == (5000, 50, 0, 0)


@needs_chromium
def test_each_station_prints_on_its_own_page(awkward):
    _, pdf = browse(dumps_html(awkward), "--print-to-pdf=page.pdf")
    assert 1 <= len(re.findall(rb"/Type /Page\b", pdf)) - len(awkward.plan.stations) <= 5


def test_the_page_has_every_part_and_fetches_nothing(pump, result_of):
    page = dumps_html(result_of(*pump), ["Row order was used."])
    for expected in (
        "Row order",
        "Magazines",
        "Flow of",
        "Precedence graph of housing",
        "Progress",
        "Main bore",
    ):
        assert expected in page
    assert not re.search(r"https?:|src=|url\(|@import|<script", page)


def test_an_invalid_plan_gets_a_warning_and_no_sheets(pump, result_of):
    line, plan = pump
    page = dumps_html(result_of(line, dict.fromkeys(plan, "M1")))
    assert "NOT VALID" in page and "by 2 slots" in page and "Set-up sheet" not in page


def test_a_page_without_any_plan(pump):
    given = {"objective": "stations", "method": "auto", "seed": 0}
    page = dumps_html(Result(scenario=pump[0], status="infeasible", cause="no <room>", **given))
    assert "INFEASIBLE" in page and "No &lt;room&gt;." in page and "<svg" not in page


@pytest.mark.parametrize("objective", [*OBJECTIVES, "stations"])
def test_any_tiny_line_renders(objective, result_of, shown):
    lines = [
        tiny_line(seed, objective.replace("stations", "minimax"), most_operations=5) for seed in range(30)
    ]
    plans = [(line, plan) for line in lines if (plan := next(valid_plans(line), None))]
    assert plans
    for line, plan in plans:
        result = result_of(line, plan.assignment, objective=objective, bound=float(plan.value), gap=0.0)
        page = dumps_html(result)
        assert page.count('class="sheet"') == len(line.stations) and not re.search(r'="(nan|-?inf)', page)
        assert max(map(len, shown(result).splitlines())) <= 80


def test_ticks_are_round_and_inside():
    assert Axis(0, 0.98).ticks() == pytest.approx([0, 0.2, 0.4, 0.6, 0.8])
    assert Axis(7.8, 10.2, whole=True).ticks() == [8, 9, 10]
    assert Axis(0.0005, 20, log=True).ticks() == pytest.approx([0.001, 0.01, 0.1, 1, 10])


def test_a_result_shows_itself_in_a_notebook(pump, result_of):
    line, plan = pump
    frame = result_of(line.replace(name='"><b>'), plan)._repr_html_()
    (document,) = re.findall('srcdoc="([^"]*)"', frame)
    assert frame.count("<") == 2 and "<b><" not in (inner := html.unescape(document))
    assert "Stacked load of each station" in inner and "Bottleneck" in inner and "Takt: 10" in inner
