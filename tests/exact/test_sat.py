import pytest

from cpload.exact import sat

OFF = {"cp_model_presolve": False}


@pytest.mark.parametrize(
    ("largest", "parameters", "workers"),
    [
        (9, {"num_workers": 12}, 12),
        (2**40, {"num_workers": 12}, 8),
        (9, OFF | {"num_workers": 10}, 8),
        (9, OFF | {"num_workers": 2}, 2),
        (9, OFF, 8),
    ],
)
def test_presolve_is_never_off_with_ten_workers(monkeypatch, largest, parameters, workers):
    seen = []

    class Watched(sat.SolveWrapper):
        def set_parameters(self, settings):
            seen.append(settings.num_workers)
            super().set_parameters(settings)

    monkeypatch.setattr(sat, "SolveWrapper", Watched)
    model = sat.Model()
    model.integer(0, largest)
    outcome = sat.finish(sat.solve(model, lambda: False, parameters, lambda solution: None))
    assert (outcome.status, seen) == ("OPTIMAL", [workers])
