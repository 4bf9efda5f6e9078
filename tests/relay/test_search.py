import threading
from dataclasses import replace

import pytest

from tests.relay import oracle
from tests.relay.awkward import awkward_problem
from tests.relay.grids import planted, scattered, street_grid
from tests.relay.towns import awkward, carrier, parcel, searched, street
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import check
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Prices
from wayshare.solvers.relay.reasons import explain
from wayshare.solvers.relay.search.data import make_data
from wayshare.solvers.relay.search.heuristic import search
from wayshare.solvers.relay.search.solutions import from_solution, to_solution
from wayshare.solvers.relay.search.state import empty_state
from wayshare.solvers.relay.solution import handoffs, idle, rank, totals
from wayshare.solvers.relay.timetable import to_plan

pytestmark = pytest.mark.kernels

OBJECTIVES = ["distance", "fairness", "profit"]
PRICES = Prices(income=2.0, loaded=1.5, empty=1.0, own_trip_paid=False)


@pytest.fixture(scope="module")
def grid():
    return street_grid(30)


@pytest.fixture(scope="module")
def town(grid):
    return scattered(grid, 60)


def carriers_of(plan, name):
    legs = [(leg.depart, route.id) for route in plan.routes for leg in route.legs if name in leg.riders]
    return list(dict.fromkeys(who for _, who in sorted(legs)))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rules", ["free", "paper"])
def test_it_finds_what_brute_force_finds(rules, objective):
    for seed in range(100, 105 if objective == "profit" else 110):
        problem = oracle.random_problem(seed, rules=rules, objective=objective)
        plan = searched(problem, 4000 if objective == "fairness" else 1000)
        assert oracle.score(problem, plan) == oracle.best(problem), seed
        assert oracle.score(problem, plan.baseline) == oracle.best(problem, relays=False), seed


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rules", ["free", "paper"])
def test_plans_keep_every_rule_and_are_never_worse_than_their_baselines(rules, objective):
    for seed in range(15):
        problem = oracle.random_problem(seed, rules=rules, objective=objective, parcels=7, carriers=5, junctions=12)
        plan = searched(problem, 200)
        assert oracle.score(problem, plan) <= oracle.score(problem, plan.baseline), seed


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rules", ["free", "paper"])
def test_nobody_is_sent_into_a_dead_end(rules, objective):
    for seed in range(30):
        problem = awkward(seed, parcels=2, limited=seed % 2 * 0.3, rules=rules, objective=objective)
        assert oracle.score(problem, searched(problem)) == oracle.best(problem), seed


@pytest.mark.parametrize("objective", [*OBJECTIVES, "money"])
def test_it_keeps_modes_stops_hours_and_money(objective):
    for seed in range(15):
        problem = awkward_problem(seed, objective=objective)
        plan = searched(problem, 500)
        assert oracle.score(problem, plan) == oracle.best(problem), seed
        assert oracle.score(problem, plan.baseline) == oracle.best(problem, relays=False), seed
        searched(awkward_problem(seed, objective=objective, parcels=7, carriers=5, junctions=12), 100)


def test_like_carriers_hand_a_parcel_on_to_each_other():
    twins = [carrier(name, 5, 5, max_detour=600) for name in "abc"]
    assert len(carriers_of(searched(street(twins, [parcel("p", 0, 10)], points=[5]), 1), "p")) == 2


def test_a_van_feeds_a_relay_point_when_that_pays():
    van = carrier("van", 0, 0, capacity=9, per_hour=3600, fixed=50, van=True)
    town = [carrier(f"c{end}", 4, end, capacity=3, per_hour=3600, max_detour=0) for end in (9, 10)]
    parcels = [parcel(f"p{n}", 0, 9 + n % 2) for n in range(6)]
    plan = searched(street([*town, van], parcels, points=[4], objective="money", per_handoff=30), 2000)
    assert (plan.cost, plan.baseline.cost) == (50 + 480 + 6 * 30, 50 + 1200)


def test_a_parcel_changes_hands_as_often_as_it_must():
    carriers = [carrier(f"c{at}", at, at + 1, max_detour=0) for at in range(40)]
    plan = searched(street(carriers, [parcel("p", 0, 40)], points=range(1, 40), length=40, handoff_seconds=5), 1)
    assert carriers_of(plan, "p") == [f"c{at}" for at in range(40)]
    assert (plan.status, plan.routes[-1].legs[0].arrive) == ("optimal", 40 * 60 + 39 * 5)


def test_no_parcel_changes_hands_for_nothing():
    plan = searched(street([carrier("a", 0, 10), carrier("b", 0, 10)], [parcel("p", 0, 10)], points=range(1, 10)))
    assert len(carriers_of(plan, "p")) == 1


def test_a_carrier_may_wait_after_a_pickup():
    parcels = [parcel("early", 0, 10, pickup_by=60), parcel("late", 0, 10, earliest=120)]
    assert not searched(street([carrier("a", 0, 10, capacity=2, max_detour=0)], parcels)).unserved


def test_a_parcel_is_handed_on_while_its_carrier_waits_to_deliver_another():
    carriers = [carrier("a", 0, 5, capacity=2, max_detour=0), carrier("b", 5, 10, latest=600)]
    parcels = [parcel("stays", 0, 5, deliver_from=3000), parcel("goes on", 0, 10)]
    assert carriers_of(searched(street(carriers, parcels, points=[5])), "goes on") == ["a", "b"]


def test_parcels_that_pay_only_together_are_taken():
    parcels = [parcel(name, 0, 5) for name in "pqr"]
    prices = Prices(income=0.8, loaded=1, empty=1)
    problem = street([carrier("a", 0, 0, capacity=3)], parcels, objective="profit", prices=prices)
    assert not searched(problem, 1000).unserved
    assert len(searched(replace(problem, parcels=problem.parcels[:2])).unserved) == 2


def test_fairness_shares_a_detour_that_distance_leaves_to_one():
    problem = street([carrier("a", 0, 0), carrier("b", 10, 10)], [parcel("p", 0, 9)], points=[5])
    assert carriers_of(searched(problem), "p") == ["a"]
    assert carriers_of(searched(replace(problem, objective="fairness")), "p") == ["a", "b"]


@pytest.mark.parametrize("carriers, parcels", [(0, 0), (0, 1), (1, 0)])
def test_empty_lists(carriers, parcels):
    plan = searched(street([carrier("a", 0, 2)] * carriers, [parcel("p", 0, 1)] * parcels))
    assert (plan.cost, len(plan.unserved)) == (120 * carriers, parcels)


def test_a_planted_crowd_is_solved_to_its_optimum(grid):
    problem, least = planted(grid, 80)
    plan = searched(problem, 5000)
    assert (plan.status, plan.unserved, plan.cost) == ("optimal", (), pytest.approx(least))
    assert plan.baseline.cost > least


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_same_seed_and_iterations_give_the_same_plan(town, objective):
    problem = replace(town, objective=objective, prices=PRICES)
    first, again, other = (searched(problem, 150, seed=seed).routes for seed in (1, 1, 2))
    assert first == again
    assert first != other


def test_a_solution_survives_the_trip_through_a_search_state(town):
    instance = build(town, Budget())
    solution = search(instance, Budget(), relays=True, effort=0)
    data = make_data(instance, Budget(), relays=True)
    back = to_solution(data, from_solution(solution, data, empty_state(instance, data)))
    assert list(map(sorted, back.stops)) == list(map(sorted, solution.stops))
    assert rank(instance, back) == rank(instance, solution)
    assert rank(instance, search(instance, Budget(iterations=200), relays=True, start=solution)) < rank(
        instance, solution
    )


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_threads_that_race_on_one_annealing_leave_a_plan_that_keeps_every_rule(town, objective):
    problem = replace(town, objective=objective, prices=PRICES)
    instance = build(problem, Budget())
    stop = threading.Event()
    reports = []

    def hear(progress):
        reports.append(progress)
        if len(reports) > 12:
            stop.set()

    solution = search(instance, Budget(stop=stop, on_progress=hear), relays=True)
    assert totals(instance, solution)[:2] == (reports[-1].unserved, pytest.approx(reports[-1].cost))
    plan, baseline = (to_plan(instance, one, explain(instance, one, relays=True)) for one in (solution, idle(instance)))
    check(problem, replace(plan, baseline=baseline))


def test_a_stop_at_the_first_report_keeps_the_plan_that_was_reported(town):
    instance = build(town, Budget())
    stop = threading.Event()
    reports = []
    budget = Budget(stop=stop, on_progress=lambda progress: (reports.append(progress), stop.set()))
    plan = search(instance, budget, relays=True)
    assert totals(instance, plan)[:2] == (reports[0].unserved, pytest.approx(reports[0].cost))
    assert handoffs(instance, plan)


def test_a_town_whose_time_is_up_keeps_its_start(town):
    instance = build(town, Budget())
    assert search(instance, Budget(seconds=0), relays=True, start=idle(instance)) == idle(instance)


def test_it_stops_by_itself_without_any_limit():
    instance = build(street([carrier("a", 0, 1)], [parcel("p", 3, 5)]), Budget())
    assert totals(instance, search(instance, Budget(), relays=True))[:2] == (0, 540)
