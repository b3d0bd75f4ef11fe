import pytest

import cpload.planning.session


@pytest.fixture
def interrupt(monkeypatch):
    """interrupt(n) presses Ctrl-C as the nth solve of a question begins. Returns the solves begun."""

    def arm(count):
        solve, begun = cpload.planning.session.solve, []

        def counted(scenario, **options):
            begun.append(scenario)
            if len(begun) == count:
                raise KeyboardInterrupt
            return solve(scenario, **options)

        monkeypatch.setattr(cpload.planning.session, "solve", counted)
        return begun

    return arm
