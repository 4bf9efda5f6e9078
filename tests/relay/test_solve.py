"""How a relay's parts share their solutions and the time."""

import random
import threading
from dataclasses import replace

import pytest

from tests.relay.grids import scattered, street_grid
from tests.relay.towns import carrier, parcel, street
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.relay import reasons, solve
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.parts import Parts
from wayshare.solvers.relay.solution import Solution, Stop, idle, totals

pytestmark = pytest.mark.kernels


@pytest.fixture(scope="module")
def town():
    """A crowd at 10 an hour, and two vans at 30, which have too little time for all."""
    crowd = scattered(street_grid(20), 40)
    paid = [replace(c, per_hour=10.0) for c in crowd.carriers[:30]]
    hours = {"earliest": 8 * 3600, "latest": 9 * 3600}
    vans = [carrier(f"van {n}", 0, 0, speed=5.0, capacity=3, per_hour=30.0, van=True, **hours) for n in range(2)]
    return replace(crowd, carriers=(*paid, *vans), objective="money")


def scores(plan):
    return [(len(part.unserved), round(part.cost, 6)) for part in (plan, plan.baseline, plan.vans_only)]


@pytest.mark.parametrize("iterations", [0, 300])
def test_no_part_is_worse_than_the_one_below_it(town, iterations):
    plan, baseline, vans_only = scores(run(town, "heuristic", iterations=iterations, time_limit=1000))
    assert plan <= baseline < vans_only


def test_the_same_seed_and_iterations_give_the_same_parts(town):
    first, again = (run(town, "heuristic", iterations=300, seed=3, time_limit=1000) for _ in range(2))
    assert replace(first, seconds=0) == replace(again, seconds=0)


def test_a_stop_at_the_first_plan_leaves_an_answer_for_every_part(town):
    stop = threading.Event()
    plan = run(town, time_limit=1000, stop=stop, on_progress=lambda progress: progress.cost is None or stop.set())
    assert scores(plan) == sorted(scores(plan))
    assert len(plan.vans_only.unserved) < len(town.parcels)


def test_parts_that_allow_the_same_are_solved_once(town):
    def count(**keys):
        return len(Parts(build(replace(town, **keys), Budget())).distinct)

    assert (count(), count(relay_points=()), count(max_handoffs=0)) == (3, 2, 2)
    assert count(relay_points=(), carriers=town.carriers[-2:]) == 1


def test_a_proven_plan_by_van_alone_proves_the_parts_below_it():
    carriers = [carrier("a", 9, 10, per_hour=60), carrier("van", 0, 0, per_hour=60, van=True)]
    parts = Parts(build(street(carriers, [parcel("p", 0, 1)], points=[5], objective="money"), Budget()))
    by_van = (Stop(0, 0, True), Stop(0, 1, False))
    parts.take(parts.plan, Solution(((), by_van), "optimal"))
    assert not parts.unproven
    assert parts.vans_only.solution.stops == (by_van,)


@pytest.mark.parametrize("seed", range(3))
def test_relay_points_that_cannot_help_are_credited_with_nothing(seed):
    """A handoff costs more than all the vans' driving, so whatever the plan's search gains is better rounds."""
    vans = [carrier(f"van {n}", 210, 210, capacity=15, per_hour=3600, van=True) for n in range(5)]
    parcels = [parcel(f"p{n}", 210, door) for n, door in enumerate(random.Random(seed).sample(range(210), 65))]
    rounds = street(vans, parcels, points=[5, 150], objective="money", per_handoff=1e6)
    plan = run(replace(rounds, network=street_grid(20)), "heuristic", iterations=100, seed=seed, time_limit=1000)
    assert plan.cost == plan.baseline.cost == plan.vans_only.cost


def test_a_baseline_gets_the_rounds_of_a_plan_whose_handoffs_are_of_no_use():
    """The plan has the best rounds, and one needless handoff. The baseline has a round for each parcel."""
    vans = [carrier(f"van {n}", 0, 0, capacity=20, per_hour=3600, van=True) for n in range(14)]
    problem = street(vans, [parcel(f"p{n}", 0, 10) for n in range(14)], points=[5], objective="money")
    parts = Parts(build(problem, Budget()))
    depot, door, locker = range(3)
    trips = [(Stop(n, depot, True), Stop(n, door, False)) for n in range(14)]
    parts.take(parts.baseline, Solution(tuple(trips)))
    feeder = (Stop(0, depot, True), Stop(0, locker, False))
    full = (*(trip[0] for trip in trips[1:]), Stop(0, locker, True), *(trip[1] for trip in trips))
    parts.take(parts.plan, Solution((feeder, full, *[()] * 12)))
    solve._hand_down(parts, Budget(iterations=0))
    assert [totals(part.instance, part.solution).cost for part in (parts.plan, parts.baseline)] == [1200, 1200]


def test_a_short_search_has_not_settled_and_a_long_one_of_few_parcels_has(town):
    assert not run(town, "heuristic", iterations=5, time_limit=1000).baseline.settled
    few = run(replace(town, parcels=town.parcels[:3]), "heuristic", iterations=2000, time_limit=1000)
    assert (few.settled, few.noise) == (True, 0)


def test_with_no_time_left_only_some_of_a_great_many_parcels_are_looked_into(monkeypatch):
    monkeypatch.setattr(reasons, "_GLANCES", 5 * reasons._GLANCE)
    instance = build(street([carrier("a", 0, 1)], [parcel(f"p{n}", 0, 1, size=2) for n in range(20)]), Budget())

    def named(seconds):
        texts = reasons.explain(instance, idle(instance), relays=False, budget=Budget(seconds=seconds))
        assert len(texts) == 20
        return sum("capacity" in reason.text for reason in texts.values())

    assert (named(0), named(1000)) == (4, 20)
