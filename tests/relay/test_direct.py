"""The search without handoffs."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from tests.relay import oracle
from tests.relay.awkward import awkward_problem
from tests.relay.crowds import scattered, street_grid
from tests.relay.towns import carrier, parcel, street
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.check import check
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.parts import Parts
from wayshare.solvers.relay.search.direct.annealing import Epoch
from wayshare.solvers.relay.search.direct.heuristic import search
from wayshare.solvers.relay.search.direct.workers import Workers
from wayshare.solvers.relay.solution import idle, rank, totals

pytestmark = pytest.mark.kernels


def searched(problem, iterations=400, **budget):
    """The search's plan, which the checker has passed."""
    problem = replace(problem, max_handoffs=0)
    parts = Parts(build(problem, Budget()))
    for part in parts.distinct:
        parts.take(part, search(part.instance, Budget(iterations=iterations, **budget), start=part.solution))
    plan = parts.to_plan()
    check(problem, plan)
    return plan


@pytest.fixture(scope="module")
def crowd():
    return scattered(street_grid(20), 120)


@pytest.mark.parametrize("dead_ends", [False, True])
@pytest.mark.parametrize("objective", ["distance", "money"])
def test_it_finds_what_brute_force_finds_with_every_key(objective, dead_ends):
    for seed in range(30):
        problem = awkward_problem(seed, objective=objective, parcels=3, dead_ends=dead_ends)
        assert oracle.score(problem, searched(problem)) == oracle.best(problem, relays=False), seed


@pytest.mark.parametrize("objective", ["distance", "money"])
def test_long_routes_keep_every_rule(objective):
    for seed in range(15):
        problem = awkward_problem(seed, objective=objective, parcels=14, carriers=4, junctions=12)
        assert oracle.score(problem, searched(problem)) <= oracle.score(problem, searched(problem, 0)), seed


@pytest.mark.parametrize("limit", [{"latest": 9000}, {"max_detour": 7000}])
def test_a_fleet_keeps_its_limits_while_two_threads_trade_its_routes(crowd, limit):
    vans = tuple(carrier(f"van {n}", 210, 210, capacity=4, **limit) for n in range(8))
    parcels = tuple(parcel(p.id, p.origin, p.destination, pickup_seconds=20) for p in crowd.parcels)
    problem = replace(crowd, carriers=vans, parcels=parcels)
    assert len(searched(problem, 3000).unserved) < len(searched(problem, 0).unserved)


def test_recombining_beats_the_solutions_that_the_routes_came_from(crowd):
    instance = build(crowd, Budget())
    with ThreadPoolExecutor(1) as helper:
        workers = Workers(instance, Budget(iterations=1), np.zeros(1, np.int32), helper)
        workers.begin(idle(instance), 300)
        workers.apart([workers.incumbent.routes] * 2, Epoch(1000, temperature=1000.0, penalty=workers.top_penalty))
        before = rank(instance, workers.solution())
        workers.recombine(Budget())
    parts = Parts(instance)
    parts.take(parts.baseline, workers.solution())
    check(crowd, parts.to_plan())
    assert rank(instance, workers.solution()) < before


def test_many_like_carriers_who_pass_anyway_are_proven_best():
    carriers = [carrier(f"c{n}", 0, 1) for n in range(300)]
    parcels = [parcel(f"p{n}", 0, 1) for n in range(300)]
    plan = searched(street(carriers, parcels))
    assert (plan.status, plan.cost, plan.unserved) == ("optimal", 300 * 60, ())


def test_more_parcels_come_before_any_price():
    """The cheap way takes the middle parcel alone. The two others fit together, at a hundred times the price."""
    free = carrier("free", 0, 10, max_detour=0, per_hour=1)
    dear = carrier("dear", 3, 7, max_detour=0, fixed=1e6)
    parcels = [parcel("left", 0, 5), parcel("middle", 3, 7), parcel("right", 5, 10)]
    assert not searched(street([free, dear], parcels, objective="money")).unserved


def test_a_van_is_hired_that_pays_only_for_several_parcels():
    crowd = [carrier(f"c{n}", 0, 5, latest=300, fixed=4 + n / 100) for n in range(5)]
    van = carrier("van", 0, 0, capacity=5, fixed=15, van=True)
    plan = searched(street([*crowd, van], [parcel(f"p{n}", 0, 5) for n in range(5)], objective="money"), 3000)
    assert plan.cost == 15


def test_unpaid_carriers_do_not_wander():
    parcels = [parcel(f"p{n}", n, n + 2) for n in range(8)]
    plan = searched(street([carrier("a", 0, 10, capacity=9)], parcels, objective="money"))
    assert plan.stats["extra_km"] == 0


def test_the_same_seed_and_iterations_give_the_same_plan(crowd):
    first, again, other = (searched(crowd, 1500, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first != other


def test_it_goes_on_from_a_start(crowd):
    instance = build(crowd, Budget())
    first = search(instance, Budget(), effort=0)
    assert rank(instance, search(instance, Budget(iterations=3000), start=first)) < rank(instance, first)
    assert rank(instance, search(instance, Budget(iterations=1, seed=5), start=first)) <= rank(instance, first)


def test_a_stop_keeps_what_was_reported(crowd):
    instance = build(crowd, Budget())
    stop = threading.Event()
    reports = []
    budget = Budget(stop=stop, on_progress=lambda progress: (reports.append(progress), stop.set()))
    assert totals(instance, search(instance, budget))[:2] == (reports[0].unserved, pytest.approx(reports[0].cost))


def test_it_stops_by_itself_without_any_limit():
    instance = build(street([carrier("a", 0, 1)], [parcel("p", 3, 5), parcel("stays", 2, 2)]), Budget())
    assert totals(instance, search(instance, Budget()))[:2] == (0, 540)
