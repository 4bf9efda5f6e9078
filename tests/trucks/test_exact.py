"""Each proof on its own, against brute force."""

from itertools import product

import numpy as np
import pytest

from tests.trucks.generators import (
    dead_end_problem,
    random_problem,
    tour_problem,
    worst_incumbent,
)
from tests.trucks.oracle import best, held_karp
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks.exact.arc_flow import arc_flow
from wayshare.solvers.trucks.exact.branch_and_cut import branch_and_cut
from wayshare.solvers.trucks.exact.partition import partition
from wayshare.solvers.trucks.exact.subtours import violated_subtours

pytestmark = [pytest.mark.kernels, pytest.mark.slow]


@pytest.mark.parametrize("settle", [partition, arc_flow])
def test_each_proof_finds_the_best_plan_unaided(settle):
    for seed in range(200, 270):
        problem = random_problem(seed, pairs=5) if seed < 250 else dead_end_problem(seed)
        if incumbent := worst_incumbent(problem):
            for _ in range(10):
                if not incumbent.proven:
                    settle(incumbent, max(incumbent.trucks - 1, incumbent.least_trucks), Budget())
            assert incumbent.proven, seed
            cost = incumbent.cost - incumbent.instance.service_in_lengths
            assert (incumbent.trucks, cost) == pytest.approx(best(problem)[1:]), seed


def test_branch_and_cut_finds_the_shortest_tour_unaided():
    for seed in range(25):
        rng = np.random.default_rng(seed)
        points = rng.uniform(0, 60, (11, 2))
        cost = np.linalg.norm(points[:, None] - points, axis=2) + rng.uniform(0, 25, (11, 11))
        cost = cost.round() if seed % 2 else cost
        if seed % 3 == 0:  # some cities come two or three times over
            cost = cost[np.ix_(*[np.sort(rng.integers(7, size=11))] * 2)]
        incumbent = worst_incumbent(tour_problem(cost))
        branch_and_cut(incumbent, 1, Budget())
        assert incumbent.proven
        assert incumbent.cost == pytest.approx(11_000 + held_karp(cost), abs=1e-6), seed


def test_violated_subtours_are_found_whenever_there_are_any():
    sets = np.array(list(product([False, True], repeat=8))[1:-1])
    for seed in range(150):
        rng = np.random.default_rng(seed)
        weight = sum(np.eye(8)[rng.permutation(8)] for _ in range(3)) * rng.choice([1 / 3, 0.5, 0.7])
        weight = (weight + weight.T) * (1 - np.eye(8))
        found = violated_subtours(weight.copy())
        assert all(inside @ weight @ ~inside < 2 and 0 < inside.sum() < 8 for inside in found)
        assert bool(len(found)) == (((sets @ weight) * ~sets).sum(axis=1).min() < 1.99)
