"""Random lines with kinds, tool wear, handling, mixed models and a free order."""

from random import Random

import pytest

from cpload import InputError, Recipe, check, generate, preset, read_scenario, write_scenario

RULES = {
    "times": {"kinds": 3},
    "life": {"tool_life": 3},
    "stock": {"stock": 0},
    "handling": {"handling": (1, 4)},
    "mixed": {"mixed_model": True},
    "peak": {"peak": 0},
    "order": {"free_order": True},
}


@pytest.mark.parametrize("seed", range(30))
def test_the_hidden_plan_is_valid_and_level_under_any_mix(seed, tmp_path):
    rng = Random(seed)
    rules = rng.sample(sorted(RULES), 1 + seed % len(RULES))
    options = {key: value for rule in rules for key, value in RULES[rule].items()}
    shape = {"unequal": seed % 2 == 0, "shuffle": seed % 3 == 0, "order_strength": rng.choice([None, 0.5])}
    recipe = Recipe(seed=seed, planted=True, tools=8, spare=0, decimals=seed % 2, **shape, **options)
    made = generate(recipe)
    plan = check(made.scenario, made.hidden)
    assert plan.valid, plan.violations
    assert {station.utilization for station in plan.stations} == {recipe.planned}
    assert made.scenario.rules & RULES.keys() == set(rules)
    write_scenario(made.scenario, path := tmp_path / "line.toml")
    assert read_scenario(path) == made.scenario


def test_no_kind_is_faster_than_the_hidden_one():
    line = generate(Recipe(planted=True, kinds=3)).scenario
    assert (line.mean_utilization, line.objective) == (Recipe().planned, "minimax")


def test_the_preset_has_every_rule():
    assert set().union(*(generate(recipe).scenario.rules for recipe in preset("plant"))) >= RULES.keys()


@pytest.mark.parametrize("options", [{"tool_life": 2}, {"stock": 0}, {"kinds": 5}, {"peak": -1}])
def test_options_that_do_not_fit_are_refused(options):
    with pytest.raises(InputError, match="--" + next(iter(options)).replace("_", "-")):
        Recipe(**options)
