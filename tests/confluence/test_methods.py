import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from tests.confluence.generators import FORK, at, one_way_problem, random_problem, town
from tests.confluence.oracle import optimum
from wayshare.solvers.confluence import solve
from wayshare.solvers.confluence.bounds import moats_of
from wayshare.solvers.confluence.exact import proof, rules
from wayshare.solvers.confluence.exact.lagrangian import lagrangian_moats
from wayshare.solvers.confluence.exact.table import layout_of
from wayshare.solvers.confluence.instance import build
from wayshare.solvers.confluence.paper.dp import dp
from wayshare.solvers.confluence.paper.greedy import greedy
from wayshare.solvers.confluence.solution import alone
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.run import run
from wayshare.solvers.routing.network import Network

pytestmark = pytest.mark.kernels

NEVER = np.zeros(1, np.int32)


@pytest.mark.parametrize("searched_first", [False, True])
def test_exact_matches_brute_force(monkeypatch, searched_first):
    monkeypatch.setattr(rules, "_TAG_ALONG_FROM", 0)
    if searched_first:  # as for many travellers: with a tight upper bound, and moats
        run(town(9), "exact")  # compiles with the true limits
        monkeypatch.setattr(solve, "_TINY", 0)
    for seed in range(120):
        problem = random_problem(seed + 1000 * searched_first, 1 + seed % 6, plain=seed % 5 == 0)
        plan = run(problem, "exact")
        assert (plan.cost, plan.status) == (pytest.approx(optimum(problem)), "optimal"), seed


@pytest.mark.parametrize("searched_first", [False, True])
def test_dead_ends_without_deadlines_match_brute_force(monkeypatch, searched_first):
    if searched_first:
        run(town(9), "exact")  # compiles with the true limits
        monkeypatch.setattr(solve, "_TINY", 0)
    for seed in range(40):
        problem = one_way_problem(seed + 1000 * searched_first, 2 + seed % 4, 9)
        best = optimum(problem)
        plan = run(problem, "exact")
        assert (plan.cost, plan.status) == (pytest.approx(best), "optimal"), seed
        assert best - 1e-9 <= run(problem, "greedy").cost <= plan.baseline.cost + 1e-9, seed
        if len(problem.travellers) <= 3:
            assert run(problem, "naive").cost == pytest.approx(best), seed
        if all(traveller.latest == np.inf for traveller in problem.travellers):
            assert run(problem, "dp").cost == pytest.approx(best), seed


def test_the_heuristic_keeps_out_of_dead_ends():
    """`run` checks each plan. From 60 travellers the threads may take half each, and beyond 62 keys are hashed."""
    for seed in range(24):
        problem = one_way_problem(seed, 64 if seed % 4 == 3 else 9, 25)
        plan = run(problem, "heuristic", iterations=40, time_limit=120)
        assert plan.bound - 1e-6 <= plan.cost <= plan.baseline.cost + 1e-6, seed
        if len(problem.travellers) == 9:
            assert plan.bound - 1e-6 <= run(problem, "exact", time_limit=120).cost <= plan.cost + 1e-6, seed


def test_nobody_waits_on_the_way():
    changes = 0
    for seed in range(40):
        problem = random_problem(seed, 5)
        plan = run(problem)
        for traveller in problem.travellers:
            legs = [leg for route in plan.routes for leg in route.legs if traveller.id in leg.riders]
            for before, after in pairwise(sorted(legs, key=lambda leg: len(leg.riders))):
                assert after.depart == pytest.approx(before.arrive), seed
                changes += 1
    assert changes > 50


def test_rising_upper_bounds_end_at_the_optimum(monkeypatch):
    problems = [town(9, seed, merge_cost=30 * (seed % 2)) for seed in range(6)]
    best = [run(problem, "dp").cost for problem in problems]
    monkeypatch.setattr(solve, "_QUICK", 0)
    monkeypatch.setattr(solve, "_EASY_PAIRS", 0)
    plans = [run(problem, "exact", iterations=0, time_limit=120) for problem in problems]
    assert [(plan.cost, plan.status) for plan in plans] == [(pytest.approx(cost), "optimal") for cost in best]


def test_moats_never_prune_the_optimum():
    for seed in range(40):
        problem = random_problem(seed, 5, 9, plain=True)
        instance = build(problem)
        best = optimum(problem)
        moats = moats_of(instance, NEVER)
        if not instance.free:
            moats = lagrangian_moats(
                instance.network, instance.parties.origin, instance.destination, moats, best + 1, 50, NEVER
            )
        incumbent = alone(instance)._replace(cost=best + 1)
        result = proof.prove(
            instance, layout_of(instance.network), incumbent, rules.rules_of(instance, best + 1, moats), NEVER
        )
        assert result.proven and result.solution.cost == pytest.approx(best), seed


def test_the_papers_methods_match_brute_force():
    for seed in range(60):
        problem = random_problem(seed, 2 + seed % 2)
        best = optimum(problem)
        rough = run(problem, "greedy")
        assert run(problem, "naive").cost == pytest.approx(best), seed
        assert best - 1e-9 <= rough.cost <= rough.baseline.cost + 1e-9, seed
        problem = random_problem(seed, 5, timed=False)
        assert run(problem, "dp").cost == pytest.approx(optimum(problem)), seed


KINDS = {
    "shared": {},
    "taxis": {"seats": 3},
    "by size": {"alpha": (1, 0.75, 0.6, 0.5)},
    "windows": {"timed": True},
    "apart": {"apart": (("t0", "t1"), ("t1", "t2"), ("t3", "t4")), "merge_cost": 40},
    "anywhere": {"free": True, "alpha": (1, 0.7, 0.55)},
    "anywhere by taxi": {"free": True, "seats": 4, "timed": True},
}


@pytest.mark.parametrize("kind", KINDS)
def test_the_heuristic_comes_close_to_the_proof(kind):
    problem = town(10, **KINDS[kind])
    best = run(problem, "exact", time_limit=120)
    found = run(problem, "heuristic", iterations=300, time_limit=120)
    assert best.status == "optimal"
    assert found.bound - 1e-6 <= best.cost <= found.cost + 1e-6 <= 1.01 * best.cost


@pytest.mark.parametrize("kind", KINDS)
def test_crowds_get_the_same_plan_from_the_same_seed(kind):
    problem = town(70, **KINDS[kind])
    seen = []
    first = run(problem, "heuristic", iterations=250, seed=3, time_limit=120, on_progress=seen.append)
    assert first.routes == run(problem, "heuristic", iterations=250, seed=3, time_limit=120).routes
    assert first.cost < 0.8 * first.baseline.cost
    assert seen[-1].cost == first.cost <= min(progress.cost for progress in seen[1:]) + 1e-6


@pytest.mark.parametrize("method", ["auto", "exact", "heuristic", "naive", "dp", "greedy"])
def test_a_stop_still_gives_a_plan_and_claims_no_proof(method):
    stop = threading.Event()
    stop.set()
    plan = run(town(3 if method == "naive" else 10, side=6), method, stop=stop)
    assert plan.status == "feasible" and plan.cost <= plan.baseline.cost + 1e-6


def test_a_table_that_does_not_fit_leaves_the_best_plan_found(monkeypatch):
    monkeypatch.setattr(proof, "_MEMORY", 50_000)
    plan = run(town(11, alpha=(1, 0.75, 0.6)), "exact", iterations=50)
    assert plan.status == "feasible" and plan.bound < plan.cost < plan.baseline.cost


def test_someone_at_the_destination_goes_out_if_company_is_cheap_enough():
    road = Network.from_edges([("S", "J", 1), ("J", "T", 10)])
    problem = at(road, "S", "T", groups={frozenset({"t1"}): 0.1, frozenset({"t0", "t1"}): 0.1})
    assert run(problem).cost == pytest.approx(1.1 + 2.2)  # t1 goes 11 at 0.1, and both return at 0.2


def test_members_leave_just_in_time():
    problem = at(FORK, "P", "Q")
    problem = replace(problem, travellers=(problem.travellers[0], replace(problem.travellers[1], earliest=7)))
    times = {route.id: (route.legs[0].depart, route.legs[0].arrive) for route in run(problem).routes}
    assert times == {"t0": (7, 17), "t1": (7, 17), "Group 1": (17, 27)}


@pytest.mark.parametrize("destination", ["T", None])
def test_nobody_costs_nothing(destination):
    plan = run(at(FORK, destination=destination))
    assert (plan.cost, plan.routes, plan.status) == (0, (), "optimal")


@pytest.mark.parametrize(
    ("method", "travellers", "advice"),
    [("naive", 6, "exact"), ("dp", 25, "exact"), ("dp", 2000, "exact"), ("greedy", 3000, "heuristic")],
)
def test_the_papers_methods_refuse_what_they_cannot_finish(method, travellers, advice):
    with pytest.raises(InputError, match=f'{travellers:,} travellers.*Use method "{advice}"'):
        run(town(travellers), method)


def test_dp_says_when_its_plan_would_be_late():
    problem = at(FORK, "P", "Q")
    travellers = replace(problem.travellers[0], latest=25), replace(problem.travellers[1], earliest=10)
    with pytest.raises(InputError, match=r'"t0".*"exact"'):
        run(replace(problem, travellers=travellers), "dp")


def test_travellers_who_cannot_get_there_are_named():
    roads = Network.from_edges([("A", "T", 5), ("T", "B", 5), ("C", "D", 1)], directed=True)
    with pytest.raises(InputError, match='"t1" has no road'):
        run(at(roads, "A", "B"))
    with pytest.raises(InputError, match='"t2" can reach no place that "t0" and "t1"'):
        run(at(roads, "A", "B", "C", destination=None))


def test_the_papers_methods_can_be_watched():
    instance = build(at(FORK, "P", "Q"))
    rows = []
    merges = []
    dp(instance, Budget(), rows.append)
    greedy(instance, Budget(), merges.append)
    fork = FORK.index["J"]
    end = FORK.index["T"]
    assert [row.members for row in rows] == [[0], [1], [0, 1]]
    assert (rows[2].merged[end], rows[2].moved[end]) == (36, 30)
    assert [merge[:4] for merge in merges] == [([0], [1], fork, 6)]
