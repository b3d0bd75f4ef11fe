"""A scenario as the content of a file, in the format of its extension."""

from pathlib import Path

from cpload.formats import document, files
from cpload.scenario import Scenario


def dumps(scenario: Scenario, path: Path) -> str | bytes:
    kind = files.extension(path, (".toml", ".json"), "writes")
    return document.dumps_toml(scenario) if kind == ".toml" else document.dumps_json(scenario)
