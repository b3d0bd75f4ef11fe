import pytest

import cpload.planning.session


@pytest.fixture
def interrupt(monkeypatch):
    """interrupt(n) presses Ctrl-C as the nth solve of a question begins, or raises another error.

    Returns the solves begun.
    """

    def arm(count, error=KeyboardInterrupt):
        solve, begun = cpload.planning.session.solve, []

        def counted(scenario, **options):
            begun.append(scenario)
            if len(begun) == count:
                raise error
            return solve(scenario, **options)

        monkeypatch.setattr(cpload.planning.session, "solve", counted)
        return begun

    return arm
