"""The search without handoffs."""

import math
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from tests.relay import oracle
from tests.relay.awkward import awkward_problem, with_shared_ends
from tests.relay.grids import scattered, street_grid
from tests.relay.towns import carrier, parcel, street
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.check import check
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.parts import Parts
from wayshare.solvers.relay.search.direct import data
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
def town():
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
def test_a_fleet_keeps_its_limits_while_two_threads_trade_its_routes(town, limit):
    vans = tuple(carrier(f"van {n}", 210, 210, capacity=4, **limit) for n in range(8))
    parcels = tuple(parcel(p.id, p.origin, p.destination, pickup_seconds=20) for p in town.parcels)
    problem = replace(town, carriers=vans, parcels=parcels)
    assert len(searched(problem, 3000).unserved) < len(searched(problem, 0).unserved)


@pytest.fixture
def small_groups(monkeypatch):
    monkeypatch.setattr(data, "_LEAST_GROUP", 2)


@pytest.mark.parametrize("objective", ["distance", "money"])
def test_with_shared_stops_it_finds_what_brute_force_finds(objective, small_groups):
    for seed in range(40):
        problem = with_shared_ends(seed, awkward_problem(seed, objective=objective, parcels=3))
        assert oracle.score(problem, searched(problem)) == oracle.best(problem, relays=False), seed


@pytest.mark.parametrize("seed", range(12))
def test_rounds_keep_every_rule_while_they_are_swapped_turned_and_reloaded(seed):
    rng = random.Random(seed)
    depots = rng.sample(range(400), 2)
    keys = {"capacity": rng.choice([12, 25]), "latest": rng.choice([20_000, math.inf]), "fixed": rng.choice([0, 900])}
    vans = [carrier(f"van {n}", depots[0], depots[0], per_hour=3600, van=True, **keys) for n in range(4)]
    parcels = []
    for number in range(70):
        ends = [depots[rng.random() < 0.1 * (seed % 3)], rng.randrange(400)]
        opens = rng.choice([0, 0, 2000, 5000]) * (seed % 2)
        window = {"earliest": opens, rng.choice(["latest", "pickup_by"]): opens + rng.choice([9000, math.inf])}
        stops = {"pickup_seconds": rng.choice([0, 5]), "delivery_seconds": 30, "size": rng.choice([0, 1, 1, 2])}
        parcels.append(
            parcel(f"p{number}", *(ends[::-1] if rng.random() < 0.3 * (seed % 4) else ends), **window, **stops)
        )
    problem = replace(street(vans, parcels, objective="money"), network=street_grid(20))
    assert oracle.score(problem, searched(problem, 2000)) < oracle.score(problem, searched(problem, 0))


def test_one_van_reloads_as_often_as_it_must():
    """Ten parcels go to each of three junctions, and the van holds ten."""
    van = carrier("van", 0, 0, capacity=10, per_hour=3600, fixed=100, van=True)
    parcels = [parcel(f"p{n}", 0, 3 * (1 + n % 3)) for n in range(30)]
    plan = searched(street([van, replace(van, id="spare")], parcels, objective="money"), 2000)
    assert plan.cost == pytest.approx(100 + 2 * 60 * (3 + 6 + 9))


def test_recombining_beats_the_solutions_that_the_routes_came_from(town):
    instance = build(town, Budget())
    with ThreadPoolExecutor(1) as helper:
        workers = Workers(instance, Budget(iterations=1), np.zeros(1, np.int32), helper)
        workers.begin(idle(instance), 300)
        workers.apart(
            [workers.incumbent.routes] * 2, Epoch(1000, temperature=1000.0, penalty=workers.top_penalty, pooling=True)
        )
        before = rank(instance, workers.solution())
        workers.recombine(Budget())
    parts = Parts(instance)
    parts.take(parts.baseline, workers.solution())
    check(town, parts.to_plan())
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


def test_the_same_seed_and_iterations_give_the_same_plan(town):
    first, again, other = (searched(town, 1500, seed=seed) for seed in (1, 1, 2))
    assert first == again
    assert first != other


def test_it_goes_on_from_a_start(town):
    instance = build(town, Budget())
    first = search(instance, Budget(), effort=0)
    assert rank(instance, search(instance, Budget(iterations=3000), start=first)) < rank(instance, first)
    assert rank(instance, search(instance, Budget(iterations=1, seed=5), start=first)) <= rank(instance, first)


def test_a_stop_keeps_what_was_reported(town):
    instance = build(town, Budget())
    stop = threading.Event()
    reports = []
    budget = Budget(stop=stop, on_progress=lambda progress: (reports.append(progress), stop.set()))
    assert totals(instance, search(instance, budget))[:2] == (reports[0].unserved, pytest.approx(reports[0].cost))


def test_it_stops_by_itself_without_any_limit():
    instance = build(street([carrier("a", 0, 1)], [parcel("p", 3, 5), parcel("stays", 2, 2)]), Budget())
    assert totals(instance, search(instance, Budget()))[:2] == (0, 540)
