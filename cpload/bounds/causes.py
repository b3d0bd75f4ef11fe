from cpload.scenario import Scenario


def plain_cause(scenario: Scenario) -> str | None:
    return None
