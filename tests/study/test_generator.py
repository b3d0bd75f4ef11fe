from fractions import Fraction
from random import Random
from statistics import fmean

import networkx as nx
import pytest
from click.testing import CliRunner
from tiny import optimum

from cpload import check, read_plan, read_scenario
from cpload.cli.root import cli
from cpload.study.generate.generator import generate
from cpload.study.generate.graphs import random_graph
from cpload.study.generate.presets import PRESETS, preset
from cpload.study.generate.recipe import Recipe


def line(**options):
    return generate(Recipe(**options)).scenario


def run(*arguments):
    return CliRunner().invoke(cli, ["generate", *map(str, arguments)])


def test_the_seed_decides_the_line():
    options = {"tools": 9, "order_strength": 0.4, "unequal": True, "shuffle": True}
    assert line(seed=3, **options) == line(seed=3, **options) != line(seed=4, **options)


def test_the_papers_parameters_hold():
    scenario = line(
        machines=5, parts=30, operations=(4, 6), times=(7, 9), slots=(2, 3), ratios=(2, 4),
        period=10**6, utilization="0.7", fill=0.5,
    )  # fmt: skip
    operations = [operation for _, operation in scenario.operations()]
    volumes = [part.volume for part in scenario.parts]
    assert (len(scenario.stations), len(scenario.parts), scenario.period) == (5, 30, 10**6)
    assert {len(part.operations) for part in scenario.parts} == {4, 5, 6}
    assert {op.time for op in operations} == {7, 8, 9}
    assert {op.slots for op in operations} == {2, 3}
    assert 1.5 < max(volumes) / min(volumes) < 2.01
    assert 0.699 < scenario.mean_utilization <= 0.7
    assert 0.49 < sum(op.slots for op in operations) / sum(s.slots for s in scenario.stations) <= 0.5
    assert all(part.is_sequence for part in scenario.parts)
    assert {station.slots for station in line(capacity=17).stations} == {17}


@pytest.mark.parametrize("strength", [0, 0.05, 0.3, 0.7, 0.95, 1])
@pytest.mark.parametrize("size", [1, 2, 7, 40, 120])
def test_a_graph_has_its_order_strength_and_no_redundant_arc(size, strength):
    before = random_graph(size, strength, Random(size))
    graph = nx.DiGraph(dict(enumerate(before)))
    assert nx.transitive_closure_dag(graph).number_of_edges() == round(strength * (size * (size - 1) // 2))
    assert nx.transitive_reduction(graph).number_of_edges() == graph.number_of_edges()


def test_tightness_changes_only_the_magazines():
    loose, tight = (line(parts=20, tools=60, tightness=tightness) for tightness in (1, 0.5))
    assert (loose.parts, loose.tools) == (tight.parts, tight.tools)
    assert tight.stations[0].slots == pytest.approx(loose.stations[0].slots / 2, abs=1)


@pytest.mark.parametrize("seed", range(24))
def test_the_hidden_plan_is_valid_and_perfectly_level(seed):
    rng = Random(seed)
    recipe = Recipe(
        seed=seed,
        planted=True,
        spare=rng.choice([0, 0.1]),
        machines=rng.randint(1, 12),
        parts=rng.randint(1, 9),
        tools=rng.choice([0, 2, 30]),
        order_strength=rng.choice([None, 0.2, 0.8]),
        utilization=rng.choice(["0.9", "0.777"]),
        decimals=rng.choice([0, 2]),
        unequal=rng.random() < 0.5,
        shuffle=rng.random() < 0.5,
    )
    made = generate(recipe)
    plan = check(made.scenario, made.hidden)
    assert plan.valid
    assert {station.utilization for station in plan.stations} == {Fraction(recipe.utilization)}


def test_brute_force_finds_nothing_better_than_the_planted_plan():
    assert optimum(line(machines=2, parts=2, operations=(2, 3), planted=True, tools=4)) == Fraction(9, 10)


def test_real_numbers():
    scenario = line(machines=12, decimals=2, volume=3000, unequal=True)
    assert max(op.time.denominator for _, op in scenario.operations()) == 100
    assert fmean(part.volume for part in scenario.parts) == pytest.approx(3000, abs=2)
    assert len({scenario.available(station) for station in scenario.stations}) > 2
    assert 0.899 < scenario.mean_utilization <= 0.9


def test_shuffling_lists_the_same_line_in_another_order():
    def content(scenario):
        operations = {
            (part.name, part.volume, op.name, op.time, op.slots) for part, op in scenario.operations()
        }
        return operations, {(part.name, arc) for part in scenario.parts for arc in part.arcs}

    listed, shuffled = line(), line(shuffle=True)
    assert content(listed) == content(shuffled)
    assert [op.name for _, op in listed.operations()] != [op.name for _, op in shuffled.operations()]


def test_presets_have_the_papers_sizes():
    sizes = {name: len({recipe.title for recipe in recipes}) for name, recipes in PRESETS.items()}
    assert [sizes[name] for name in ("group1", "group2", "group3", "paper", "medium")] == [16, 16, 24, 56, 10]
    assert [preset("paper")[index].title for index in (0, 31, 55)] == ["M02N08O05", "M05N10O20", "M08N06O20"]
    assert len({generate(recipe).scenario.parts for recipe in preset("medium")}) == 10


def test_an_option_replaces_its_rival_in_a_preset():
    assert {(recipe.period, recipe.volume) for recipe in preset("tooled", volume=2000)} == {(None, 2000)}


def test_files_read_back_and_the_written_plan_checks(tmp_path):
    options = ["--planted", "--tools", 9, "--decimals", 2, "--unequal"]
    assert run(*options, "--out", tmp_path / "a.json", "--plan", tmp_path / "a.csv").exit_code == 0
    (tmp_path / "a.toml").write_text(run(*options).stdout)
    scenario = read_scenario(tmp_path / "a.toml")
    assert scenario == read_scenario(tmp_path / "a.json")
    assert check(scenario, read_plan(tmp_path / "a.csv")).value == Fraction(9, 10)


def test_presets_and_counts_fill_a_folder(tmp_path):
    run("--preset", "group1", "--format", "json", "--out", tmp_path / "a")
    run("--count", 3, "--out", tmp_path / "b")
    assert len(list(tmp_path.glob("a/M0?N??O??.json"))) == 16
    assert len({read_scenario(path).parts for path in tmp_path.glob("b/*.toml")}) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--machines 0", "--machines is 0"),
        ("--times 9-3", "--times is 9-3"),
        ("--times few", "not a range"),
        ("--fill 85", "from 0.01 to 1"),
        ("--order-strength nan", "not finite"),
        ("--period 10", "too short"),
        ("--parts 99999 --operations 50", "above the limit"),
        ("--capacity 9 --fill 0.5", "set the same thing"),
        ("--tightness 0.5", "Add --tools"),
        ("--planted --capacity 9", "--spare"),
        ("--preset medium", "into a folder"),
        ("--preset medium --machines 3", "its own --machines"),
        ("--plan plan.csv", "single planted line"),
    ],
)
def test_bad_options_are_explained(arguments, message):
    result = run(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
