"""The annealing and PyVRP."""

import math

import pytest

from tests.trucks.generators import grid_problem, random_problem, worst_incumbent
from tests.trucks.oracle import best
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.trucks.search import vrp

pytestmark = pytest.mark.kernels


def test_pyvrp_keeps_windows_and_limits_and_finds_the_best():
    for seed in range(300, 315):
        problem = random_problem(seed)
        if incumbent := worst_incumbent(problem):
            vrp.improve(incumbent, incumbent.routes, Budget(iterations=150))
            cost = incumbent.cost - incumbent.instance.service_in_lengths
            assert (incumbent.trucks, cost) == pytest.approx(best(problem)[1:]), seed


@pytest.mark.parametrize("window", [math.inf, 900])
def test_a_fleet_beats_the_paper_and_repeats_with_its_seed(window):
    problem = grid_problem(60, count=2, window=window, max_distance=12_000)
    first, second = (run(problem, "heuristic", iterations=60, seed=3, time_limit=120) for _ in range(2))
    paper = run(problem, "euler-split")
    assert first.routes == second.routes
    assert (len(first.routes), first.cost) < (len(paper.routes), paper.cost)
    assert first.stats["least_trucks"] <= first.stats["trucks"] == len(first.routes)
    assert 0 < first.stats["least_empty_distance"] <= first.stats["empty_distance"]
