"""However soon the time runs out, no long step of the proof begins after that, and the plan and its bound hold."""

from dataclasses import replace
from itertools import count
from random import Random

import numpy as np
import pytest
from scipy.sparse import csr_array

from tests.budgets import Frozen, StopAfter, calls_after_stop
from tests.delegation.generators import noisy_grid, planted
from tests.delegation.oracle import random_delegation
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import check, run
from wayshare.solvers.delegation.exact import bounding, branching, cuts, flows
from wayshare.solvers.delegation.exact.first_order import LinearProgram, Point, PrimalDual
from wayshare.solvers.delegation.instance import build
from wayshare.solvers.delegation.problem import Delegation, Large, Vehicle
from wayshare.solvers.delegation.search.easy_rides import easy_rides
from wayshare.solvers.delegation.solution import cost_of, to_plan
from wayshare.solvers.delegation.solve import solve
from wayshare.solvers.routing.network import Network

# Its relaxation is a deadlock, so the proof of 7 needs cuts.
RING = Delegation(
    network=Network(list("ambcnd"), range(6), [1, 2, 3, 4, 5, 0], [1] * 6, directed=True),
    large=tuple(Large(id=f"L{a}", origin=a, destination=b, speed=1, capacity=3) for a, b in [(1, 4), (4, 1)]),
    small=tuple(Vehicle(id=f"s{a}", origin=a, destination=b, speed=1) for a, b in [(0, 2), (3, 5)]),
    rules="paper",
)
LONG_STEPS = [
    (flows, "_small_candidates"),
    (bounding.NodeSolver, "__init__"),
    (bounding.NodeSolver, "solve"),
    (branching.Brancher, "fix_by_reduced_cost"),
    (branching.Brancher, "_rank"),
    (cuts, "maximum_flow"),
    (cuts.Cuts, "_deadlock_sets"),
]


@pytest.mark.parametrize("method", ["exact", "ip-a"])
def test_a_stop_at_any_look_begins_no_further_step(method):
    for looks in count():
        with pytest.MonkeyPatch.context() as monkeypatch:
            late = calls_after_stop(monkeypatch, stop := StopAfter(looks), *LONG_STEPS)
            plan = run(RING, method, iterations=1, stop=stop, time_limit=60)
        assert late == []
        assert plan.bound - 1e-6 <= 7 <= plan.cost
        if stop.looks_left >= 0:
            break
    assert (plan.status, plan.stats["cuts"] > 0) == ("optimal", True)


def test_a_program_is_not_built_without_time_for_its_set_up():
    run(RING, "exact")  # compiles
    assert solve(RING, "exact", Frozen(seconds=1e-5, iterations=1)).stats == {}


def test_the_first_order_method_stops_after_the_step_that_it_is_in():
    def point(steps, budget):
        one = np.ones(1)
        solver = PrimalDual(LinearProgram(one, 9 * one, csr_array([[1.0]]), one, 9 * one), Point(0 * one, 0 * one), 0.1)
        solver.advance(steps, budget)
        return np.concatenate(solver.point).tolist()

    assert point(100, Budget(seconds=0)) == point(1, Budget()) != point(100, Budget())


def test_the_first_plan_has_the_rides_that_need_no_detour():
    grid = Network.from_edges(noisy_grid(Random(0))[1])
    instance = build(planted(grid, 3, 1, Random(0)))
    assert cost_of(easy_rides(instance, Budget())) == pytest.approx(instance.lower_bound)


def test_easy_rides_keep_every_rule():
    ridden = 0
    for seed in range(150):
        problem = random_delegation(seed)
        if problem.large and problem.small and not problem.has_min_riders:
            instance = build(problem)
            plan = to_plan(instance.problem, easy_rides(instance, Budget()), 0.0)
            check(problem, replace(plan, baseline=to_plan(instance.problem, instance.own_trips, 0.0)))
            ridden += plan.cost < cost_of(instance.own_trips)
    assert ridden > 10
