"""The bound on the parcels that can be delivered never passes an optimum."""

import pytest

from tests.relay.awkward import awkward_problem
from tests.relay.towns import carrier, parcel, street
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.exact.formulation import circling_junctions
from wayshare.solvers.relay.exact.proof import prove
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.lone_parcel import count_hopeless
from wayshare.solvers.relay.solution import idle, undelivered

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("objective", ["distance", "money"])
def test_no_parcel_that_an_optimum_delivers_is_hopeless(objective):
    hopeless = 0
    for seed in range(14):
        rules = "free" if seed % 5 else "paper"
        problem = awkward_problem(seed, objective=objective, rules=rules, parcels=3, dead_ends=seed % 4 == 3)
        instance = build(problem, Budget())
        relays = seed % 3 > 0 and not circling_junctions(instance)
        everything = undelivered(instance, idle(instance))
        left = undelivered(instance, prove(instance, Budget(), relays=relays, start=idle(instance)))
        count = count_hopeless(instance, Budget(), everything, relays=relays)
        assert count == count_hopeless(instance, Budget(), left, relays=relays), seed
        hopeless += count
    assert hopeless >= 2


def test_a_plan_beyond_any_proof_counts_the_parcels_that_have_no_way():
    parcels = [parcel(f"p{n}", n % 5, 5 + n % 4) for n in range(70)] + [parcel("to the island", 0, 11)]
    problem = street([carrier("a", 0, 1, capacity=80)], parcels, points=[4])
    plan = run(problem, iterations=20, time_limit=1000)
    assert (plan.status, plan.stats["least_unserved"]) == ("feasible", 1)
