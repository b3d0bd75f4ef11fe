"""The examples in the manual are read as the manual says."""

import re
import textwrap
from pathlib import Path

from cpload import read_scenario, solve
from cpload.formats import read_source

DOCS = Path(__file__).parents[2] / "docs"


def block(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return textwrap.dedent(re.search(f"```{language}\n(.*?) *```", text, re.DOTALL)[1])


def test_the_spreadsheet(save):
    source = read_source(save(block("spreadsheets.md", "csv")), stations=3, slots=2)
    assert list(source.notes) == block("spreadsheets.md", "text").splitlines()
    assert solve(source.scenario, method="rules", workers=1).plan.valid


def test_the_scenario(save):
    line = read_scenario(save(block("scenario-format.md", "toml"), "line.toml"))
    assert solve(line, method="rules", workers=1).plan.valid
