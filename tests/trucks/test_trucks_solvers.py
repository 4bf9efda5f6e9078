"""Every method, and each proof on its own, against brute force."""

import math
import threading
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.run import run
from wayshare.solvers.routing.network import Network
from wayshare.solvers.trucks.exact.branch_and_cut import branch_and_cut
from wayshare.solvers.trucks.exact.circuit import circuit
from wayshare.solvers.trucks.exact.partition import partition
from wayshare.solvers.trucks.exact.subtours import violated_subtours
from wayshare.solvers.trucks.flow import flow_of
from wayshare.solvers.trucks.incumbent import Incumbent
from wayshare.solvers.trucks.instance import build
from wayshare.solvers.trucks.problem import Load, Trucks
from wayshare.solvers.trucks.search import vrp
from wayshare.solvers.trucks.transport import transport

from tests.trucks.oracle import best, random_problem, tour_problem


def worst_incumbent(problem):
    """An incumbent that starts from a truck for each truckload, so that a proof has to find the best plan itself."""
    instance = build(problem)
    alone = [[number] for number, load in enumerate(instance.loads) for _ in range(load.count)]
    return Incumbent(flow_of(instance), alone, Budget(), 0) if alone else None


def grid_problem(loads, *, count=1, window=math.inf, seed=0, **limits):
    rng, side = np.random.default_rng(seed), 12
    roads = [((x, y), (x + dx, y + 1 - dx)) for x, y, dx in product(range(side), range(side), (0, 1))]
    network = Network.from_edges([(str(a), str(b), rng.uniform(50, 150)) for a, b in roads])
    drawn = [
        Load(id=f"load {n}", origin=a, destination=b, count=count, earliest=start, latest=start + window)
        for n, (a, b) in enumerate(rng.integers(len(network), size=(loads, 2)).tolist())
        for start in [rng.uniform(0, 2000) if window < math.inf else 0]
    ]
    return Trucks(network=network, depot=0, loads=tuple(drawn), speed=10.0, **limits)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_proven_plans_are_the_best(method):
    for seed in range(60) if method == "auto" else range(60, 120):
        problem = random_problem(seed)
        plan = run(problem, method, time_limit=60)
        assert (plan.unserved_count, len(plan.routes), plan.cost) == pytest.approx(best(problem)), seed
        assert (plan.status, plan.stats["least_trucks"], plan.bound) == ("optimal", len(plan.routes), plan.cost)


@pytest.mark.parametrize("method", ["heuristic", "euler-split"])
def test_other_plans_claim_no_more_than_is_true(method):
    for seed in range(120, 170):
        problem = random_problem(seed)
        plan, (unserved, trucks, cost) = run(problem, method, iterations=10), best(problem)
        assert plan.unserved_count == unserved
        assert plan.stats["least_trucks"] <= trucks <= len(plan.routes)
        assert plan.bound <= cost + 1e-6
        assert plan.cost <= plan.baseline.cost + 1e-6
        if plan.status == "optimal" or method == "heuristic":
            assert (len(plan.routes), plan.cost) == pytest.approx((trucks, cost)), seed


@pytest.mark.parametrize("settle", [partition, circuit])
def test_each_proof_finds_the_best_plan_unaided(settle):
    for seed in range(200, 250):
        problem = random_problem(seed, pairs=5)
        if incumbent := worst_incumbent(problem):
            for _ in range(10):
                if not incumbent.proven:
                    settle(incumbent, max(incumbent.trucks - 1, incumbent.least_trucks), Budget())
            assert incumbent.proven, seed
            assert (incumbent.trucks, incumbent.cost) == pytest.approx(best(problem)[1:]), seed


def held_karp(cost):
    size = len(cost)
    shortest = np.full((2**size, size), np.inf)
    shortest[1, 0] = 0
    for seen in range(1, 2**size, 2):
        for city, length in enumerate((shortest[seen][:, None] + cost).min(axis=0)):
            if not seen >> city & 1:
                shortest[seen | 1 << city, city] = length
    return (shortest[-1] + cost[:, 0]).min()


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


def test_short_sets_are_found_whenever_there_are_any():
    sets = np.array(list(product([False, True], repeat=8))[1:-1])
    for seed in range(150):
        rng = np.random.default_rng(seed)
        weight = sum(np.eye(8)[rng.permutation(8)] for _ in range(3)) * rng.choice([1 / 3, 0.5, 0.7])
        weight = (weight + weight.T) * (1 - np.eye(8))
        found = violated_subtours(weight.copy())
        assert all(inside @ weight @ ~inside < 2 and 0 < inside.sum() < 8 for inside in found)
        assert bool(len(found)) == (((sets @ weight) * ~sets).sum(axis=1).min() < 1.99)


def test_transport_matches_the_assignment_of_single_trucks():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        rows, columns = np.sort(rng.integers(6, size=25)), np.sort(rng.integers(8, size=25))
        supply, demand = np.bincount(rows, minlength=6), np.bincount(columns, minlength=8)
        cost = rng.integers(12, size=(6, 8)) * 0.1
        single, found = cost[np.ix_(rows, columns)], transport(cost, supply, demand, Budget())
        assert (found.amount.sum(axis=1) == supply).all() and (found.amount.sum(axis=0) == demand).all()
        assert (found.amount * cost).sum() == pytest.approx(single[linear_sum_assignment(single)].sum())
        assert found.bound == pytest.approx((found.amount * cost).sum())


def test_pyvrp_keeps_windows_and_limits_and_finds_the_best():
    for seed in range(300, 315):
        problem = random_problem(seed)
        if incumbent := worst_incumbent(problem):
            vrp.improve(incumbent, incumbent.routes, Budget(iterations=150))
            assert (incumbent.trucks, incumbent.cost) == pytest.approx(best(problem)[1:]), seed


def test_one_truck_with_ten_thousand_loads_is_proven():
    plan = run(grid_problem(200, count=50), "exact", time_limit=120)
    assert (plan.status, len(plan.routes)) == ("optimal", 1)


@pytest.mark.parametrize("window", [math.inf, 900])
def test_a_fleet_beats_the_paper_and_repeats_with_its_seed(window):
    problem = grid_problem(60, count=2, window=window, max_distance=12_000)
    first, second = (run(problem, "heuristic", iterations=60, seed=3, time_limit=120) for _ in range(2))
    paper = run(problem, "euler-split")
    assert first.routes == second.routes
    assert (len(first.routes), first.cost) < (len(paper.routes), paper.cost)
    assert first.stats["least_trucks"] <= first.stats["trucks"] == len(first.routes)
    assert 0 < first.stats["least_empty_distance"] <= first.stats["empty_distance"]


@pytest.mark.parametrize("method", ["auto", "exact", "heuristic", "euler-split"])
def test_a_valid_plan_comes_back_without_any_time(method):
    problem, stop = grid_problem(40, count=3, window=900, max_distance=12_000), threading.Event()
    stop.set()
    for plan in (run(problem, method, time_limit=0), run(problem, method, stop=stop)):
        assert (plan.status, plan.unserved_count) == ("feasible", plan.baseline.unserved_count)
        assert plan.bound <= plan.cost <= plan.baseline.cost


LINE = Trucks(
    network=Network.from_edges(
        [("D", "a", 60), ("a", "D", 60), ("a", "b", 60), ("b", "a", 60), ("b", "pit", 1), ("cliff", "a", 1)],
        directed=True,
    ),
    depot=0,
    loads=(),
    speed=1.0,
)


@pytest.mark.parametrize(
    ("load", "limits", "words"),
    [
        ({"origin": 4}, {}, "no road from the depot to its origin"),
        ({"destination": 4}, {}, "no road from its origin to its destination"),
        ({"destination": 3}, {}, "no road from its destination back to the depot"),
        ({}, {"max_distance": 239}, 'is 240 m, which is 1 m above the "max_distance"'),
        ({"latest": 119}, {}, 'shift at 00:00, it arrives at 00:02, after its "latest" of 00:01:59'),
        ({"earliest": 600, "latest": 630}, {}, 'its "earliest" of 00:10, it arrives at 00:11'),
        ({}, {"shift_end": 239}, 'back at the depot at 00:04, after the "shift" ends'),
    ],
)
def test_a_load_out_of_reach_gets_its_reason_and_the_rest_is_planned(load, limits, words):
    hard = Load(**{"id": "hard", "origin": 1, "destination": 2, "count": 3} | load)
    plan = run(replace(LINE, loads=(hard, Load(id="easy", origin=0, destination=1)), **limits))
    (entry,) = plan.unserved
    assert (entry.id, entry.count, plan.cost, plan.baseline.unserved) == ("hard", 3, 120, plan.unserved)
    assert words in entry.reason


def test_limits_are_inclusive():
    load = Load(id="just", origin=1, destination=2, latest=120)
    assert run(replace(LINE, loads=(load,), max_distance=240, shift_end=240)).cost == 240


def test_a_truck_leaves_just_in_time_for_its_first_load():
    plan = run(replace(LINE, loads=(Load(id="late", origin=1, destination=2, earliest=3600),)))
    assert [leg.depart for leg in plan.routes[0].legs] == [3540, 3600, 3660]


def test_too_much_is_refused():
    loads = tuple(Load(id=name, origin=0, destination=1, count=60_000) for name in "ab")
    with pytest.raises(InputError, match="120,000 truckloads"):
        run(replace(LINE, loads=loads))
    with pytest.raises(InputError, match='"tours" is 0'):
        run(LINE, "euler-split", options={"tours": 0})
