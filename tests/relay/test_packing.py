"""Baselines by listing and packing routes, against branch and price, which brute force vouches for."""

from dataclasses import replace

import pytest

from tests.relay.awkward import awkward_problem
from tests.relay.test_proofs import carrier, line
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.check import check
from wayshare.solvers.relay.exact import proof
from wayshare.solvers.relay.exact.packing import proof as packing
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Parcel, Relay
from wayshare.solvers.relay.solution import idle, rank, totals
from wayshare.solvers.relay.timetable import to_plan

pytestmark = pytest.mark.kernels


def cases(objective, seeds):
    for seed in seeds:
        rules = "free" if seed % 5 else "paper"
        sizes = {"parcels": 3 + seed % 4, "carriers": 4}
        problem = awkward_problem(seed, objective=objective, rules=rules, dead_ends=seed % 4 == 3, **sizes)
        instance = build(replace(problem, carriers=tuple(replace(c, van=False) for c in problem.carriers)), Budget())
        optimum = proof.prove(instance, Budget(), relays=False, start=idle(instance))
        yield seed, instance, optimum, packing.prove(instance, Budget(), start=idle(instance))


@pytest.mark.parametrize("objective", ["distance", "money"])
def test_packing_agrees_with_branch_and_price(objective, seeds=range(12)):
    for seed, instance, optimum, packed in cases(objective, seeds):
        assert (packed.status, rank(instance, packed)) == ("optimal", rank(instance, optimum)), seed
        plan = to_plan(instance, packed)
        check(instance.problem, replace(plan, baseline=plan))


def test_a_listing_that_overflows_leaves_bounds_that_hold(monkeypatch):
    monkeypatch.setattr(packing, "_MAX_ROUTES", 1)
    monkeypatch.setattr(packing, "_FIRST_ROUTES", 0)
    unproven = 0
    for seed, instance, optimum, packed in cases("distance", range(8)):
        best = totals(instance, optimum)
        assert packed.least_unserved <= best.unserved, seed
        assert packed.bound <= min(best.cost, totals(instance, packed).cost) + 1e-6, seed
        assert packed.status == "feasible" or rank(instance, packed) == rank(instance, optimum), seed
        unproven += packed.status == "feasible"
    assert unproven


def test_a_crowd_beyond_branch_and_price_is_proven():
    """Each of 35 carriers passes two parcels that it could take, and has room for one."""
    carriers = tuple(carrier(f"c{at}", at, at + 1, max_detour=1) for at in range(35))
    parcels = tuple(Parcel(id=f"p{n}", origin=n // 2, destination=n // 2 + 1) for n in range(70))
    plan = run(Relay(network=line(*[10] * 35), carriers=carriers, parcels=parcels), time_limit=60)
    assert (plan.status, plan.cost, plan.stats) == ("optimal", 350, {"least_unserved": 35, "own_cost": 350})
