"""Whole plans: every method against brute force, the reasons and the timetable."""

import math
import re
import threading
from dataclasses import replace
from itertools import pairwise

import pytest

from tests.trucks.generators import grid_problem, small_problems
from tests.trucks.oracle import best
from wayshare.report.causes import TITLES
from wayshare.solvers.core.errors import InputError, InvalidPlan
from wayshare.solvers.core.run import check, run
from wayshare.solvers.core.schedule import just_in_time
from wayshare.solvers.routing import router
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network
from wayshare.solvers.trucks.instance import build
from wayshare.solvers.trucks.problem import Load, Trucks


@pytest.mark.kernels
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_proven_plans_are_the_best(method):
    for seed, problem in small_problems(range(75) if method == "auto" else range(75, 150)):
        plan = run(problem, method, time_limit=60)
        assert (plan.unserved_count, len(plan.routes), plan.cost) == pytest.approx(best(problem)), seed
        assert (plan.status, plan.stats["least_trucks"], plan.bound) == ("optimal", len(plan.routes), plan.cost)
        alone = plan.baseline
        (_, trucks, cost) = best(problem, round_trips=True)
        assert (alone.status, len(alone.routes), alone.cost) == ("optimal", trucks, pytest.approx(cost)), seed


@pytest.mark.kernels
@pytest.mark.parametrize("method", ["heuristic", "euler-split"])
def test_other_plans_claim_no_more_than_is_true(method):
    for seed, problem in small_problems(range(120, 180)):
        plan = run(problem, method, iterations=10)
        (unserved, trucks, cost) = best(problem)
        assert plan.unserved_count == unserved
        assert plan.stats["least_trucks"] <= trucks <= len(plan.routes)
        assert plan.bound <= cost + 1e-6
        assert plan.cost <= plan.baseline.cost + 1e-6
        alone = plan.baseline
        fleet = best(problem, round_trips=True)[1]
        assert len(plan.routes) <= len(alone.routes)
        assert alone.stats["least_trucks_for_round_trips"] <= fleet <= len(alone.routes)
        assert (alone.status == "optimal") == (alone.stats["least_trucks_for_round_trips"] == len(alone.routes))
        if plan.status == "optimal" or method == "heuristic":
            assert (len(plan.routes), plan.cost) == pytest.approx((trucks, cost)), seed


def test_one_truck_with_ten_thousand_loads_is_proven():
    plan = run(grid_problem(200, count=50), "exact", time_limit=120)
    assert (plan.status, len(plan.routes)) == ("optimal", 1)


@pytest.mark.parametrize("method", ["auto", "exact", "heuristic", "euler-split"])
def test_a_valid_plan_comes_back_without_any_time(method):
    problem = grid_problem(40, count=3, window=900, max_distance=12_000)
    stop = threading.Event()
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
        ({}, {"max_distance": 180, "mode": Mode.DRIVE}, 'is 4 min, which is 1 min above the "max_driving_seconds"'),
        ({"origin": 4}, {"mode": Mode.BIKE}, "no road for cycling from the depot"),
        ({"latest": 179, "service_seconds": 60}, {}, 'loads for 1 min ("service_seconds") and arrives at 00:03'),
        ({"service_seconds": 60}, {"shift_end": 359}, 'Loading and unloading each take 1 min ("service_seconds")'),
    ],
)
def test_a_load_out_of_reach_gets_its_reason_and_the_rest_is_planned(load, limits, words):
    hard = Load(**{"id": "hard", "origin": 1, "destination": 2, "count": 3} | load)
    plan = run(replace(LINE, loads=(hard, Load(id="easy", origin=0, destination=1)), **limits))
    (entry,) = plan.unserved
    assert (entry.id, entry.count, plan.cost, plan.baseline.unserved) == ("hard", 3, 120, plan.unserved)
    assert words in entry.reason
    assert entry.cause in TITLES


def test_limits_are_inclusive():
    load = Load(id="just", origin=1, destination=2, latest=120)
    assert run(replace(LINE, loads=(load,), max_distance=240, shift_end=240)).cost == 240


def test_a_truck_waits_at_the_depot_between_two_round_trips():
    first = Load(id="first", origin=1, destination=2, latest=150, service_seconds=30)
    plan = run(replace(LINE, loads=(first, Load(id="late", origin=2, destination=1, earliest=3600))))
    assert [leg.depart for leg in plan.baseline.routes[0].legs] == [0, 90, 180, 3480, 3600, 3660]


@pytest.mark.parametrize(
    ("change", "words"),
    [({"service_seconds": 31}, 'before its "service_seconds" there end'), ({"shift_end": 170}, "still unloading")],
)
def test_the_checker_wants_time_to_load_and_unload(change, words):
    load = Load(id="sand", origin=1, destination=0, service_seconds=30)
    plan = run(replace(LINE, loads=(load,)))
    load = replace(load, service_seconds=change.get("service_seconds", 30))
    with pytest.raises(InvalidPlan, match=words):
        check(replace(LINE, loads=(load,), shift_end=change.get("shift_end", math.inf)), plan)


def test_a_truck_leaves_just_in_time_for_its_first_load():
    plan = run(replace(LINE, loads=(Load(id="late", origin=1, destination=2, earliest=3600),)))
    assert [leg.depart for leg in plan.routes[0].legs] == [3540, 3600, 3660]


@pytest.mark.parametrize(
    ("latest", "departures"), [(math.inf, [3480, 3540, 3600, 3660]), (1000, [880, 940, 3600, 3660])]
)
def test_a_truck_leaves_as_late_as_its_first_load_allows_when_a_later_one_opens_late(latest, departures):
    first = Load(id="first", origin=1, destination=2, latest=latest)
    plan = run(replace(LINE, loads=(first, Load(id="late", origin=2, destination=1, earliest=3600))))
    assert [leg.depart for leg in plan.routes[0].legs] == departures


@pytest.mark.kernels
def test_timetables_are_those_of_the_general_schedule():
    delayed = 0
    for seed, problem in small_problems(range(400, 560)):
        plan = run(problem, "euler-split")
        loads = {load.id: load for load in problem.loads}
        for legs in (route.legs for route in plan.routes):
            seconds = [leg.arrive - leg.depart for leg in legs]
            carried = [loads[leg.riders[0]] if leg.riders else None for leg in legs]
            stop = [load.service_seconds if load else 0 for load in carried]
            ready = [max(problem.shift_start, load.earliest if load else 0) + t for load, t in zip(carried, stop)]
            due = [
                min(problem.shift_end - t, load.latest if load else math.inf) - s
                for load, s, t in zip(carried, seconds, stop)
            ]
            waits = [(a, b, seconds[a] + stop[a] + stop[b]) for a, b in pairwise(range(len(legs)))]
            starts = just_in_time(ready, due, waits, [range(len(legs))])
            assert [leg.depart for leg in legs] == pytest.approx(starts, abs=1e-5), seed
            first = next(leg for leg in legs if leg.riders)
            load = loads[first.riders[0]]
            delayed += legs[0].depart > ready[0] and first.depart > load.earliest + load.service_seconds + 1e-5
    assert delayed >= 10


def test_a_load_is_served_once_all_the_limits_that_its_reason_names_are_lifted():
    lifted = 0
    for seed, problem in small_problems(range(600, 700)):
        for entry in build(problem).unserved:
            load = next(load for load in problem.loads if load.id == entry.id)
            if "no road" in entry.reason:
                free = {"max_distance": math.inf, "shift_end": math.inf, "loads": (replace(load, latest=math.inf),)}
                assert best(replace(problem, **free))[0] == load.count, seed
                continue
            named = {"max_distance", "shift", "latest"} & set(re.findall(r'"(\w+)"', entry.reason))
            for kept in (None, *named):
                keys = {key.replace("shift", "shift_end"): math.inf for key in named - {kept}}
                alone = replace(load, latest=keys.pop("latest", load.latest))
                assert best(replace(problem, loads=(alone,), **keys))[0] == (load.count if kept else 0), seed
            lifted += 1
    assert lifted >= 30


def test_many_facilities_are_routed_on_the_hierarchy(monkeypatch):
    problem = grid_problem(30)
    plain = run(problem, "exact")
    monkeypatch.setattr(router, "_SEARCHES_FOR_HIERARCHY", 20)
    monkeypatch.setattr(router, "_WORK_FOR_HIERARCHY", 0)
    plan = run(problem, "exact")
    assert build(problem).router._hierarchy
    assert (plan.cost, plan.baseline.cost) == pytest.approx((plain.cost, plain.baseline.cost))


def test_too_much_is_refused():
    loads = tuple(Load(id=name, origin=0, destination=1, count=60_000) for name in "ab")
    with pytest.raises(InputError, match="120,000 truckloads"):
        run(replace(LINE, loads=loads))
    with pytest.raises(InputError, match='"tours" is 0'):
        run(LINE, "euler-split", options={"tours": 0})
