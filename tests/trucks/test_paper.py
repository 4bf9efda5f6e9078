"""The steps of `euler-split`, on the paper's six facilities and on loads that do not connect."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from wayshare.scenario.loader import load_scenario
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.trucks.instance import build
from wayshare.solvers.trucks.paper import euler_split as paper

WORKED = Path(__file__).parent.parent / "cases" / "worked"


def opened(name, **changes):
    problem = replace(load_scenario(WORKED / f"trucks-{name}.json").problem, **changes)
    instance = build(problem)
    return problem, instance, problem.network.names(instance.junctions)


def test_the_transport_problem_adds_the_cheapest_empty_haul():
    _, instance, names = opened("six-facilities")
    steps = paper.euler_split(instance, 10, Budget())
    assert {name: trucks for name, trucks in zip(names, steps.surplus) if trucks} == {"3": 1, "4": -1}
    assert [(names[haul.start], names[haul.end], haul.times) for haul in steps.empty_hauls] == [("3", "4", 1)]
    assert (steps.joining_hauls, instance.rank(steps.routes)) == ([], (1, 28))


def test_tours_are_closed_walks_and_differ():
    _, instance, _ = opened("six-facilities")
    hauls = paper.loaded_hauls(instance) + paper.cheapest_empty_hauls(instance, paper.imbalance(instance), Budget())
    tours = [paper.euler_tour(hauls, np.random.default_rng(seed)) for seed in range(20)]
    for tour in tours:
        assert Counter(tour) == Counter(hauls)
        assert tour[0].start == tour[-1].end == 0
        assert all(a.end == b.start for a, b in pairwise(tour))
    assert len(set(map(tuple, tours))) > 3


def test_long_loops_are_split_and_more_tours_find_a_better_split():
    problem, instance, _ = opened("six-facilities-limited")
    steps = paper.euler_split(instance, 100, Budget())
    assert [instance.driven([loop]) for loop in steps.loops] == [28]
    assert all(instance.driven([loop]) <= 18 for loop in steps.short_loops)
    assert instance.rank(steps.routes) == (2, 30)
    assert max(run(problem, "euler-split", seed=seed, options={"tours": 1}).cost for seed in range(10)) > 30


def test_loops_are_packed_longest_first():
    _, instance, _ = opened("six-facilities", max_distance=18)
    loops = [[0], [1], [3], [5]]
    assert [instance.driven([loop]) for loop in loops] == [4, 8, 4, 12]
    assert paper.pack_longest_first(instance, loops) == [[3, 0], [1, 2]]


def test_islands_and_a_depot_that_no_load_touches_are_joined():
    _, instance, names = opened("islands")
    steps = paper.euler_split(instance, 10, Budget())
    joins = {(names[haul.start], names[haul.end]) for haul in steps.joining_hauls}
    assert joins == {("D", "a"), ("a", "D"), ("b", "c"), ("c", "b")}
    assert instance.rank(steps.routes) == (1, 28)
