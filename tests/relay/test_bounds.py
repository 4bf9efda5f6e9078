"""The bounds for crowds never pass an optimum, and say what can be worked out by hand."""

import pytest

from tests.relay.awkward import awkward_problem
from tests.relay.test_proofs import carrier, points
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.exact.bounds import with_bounds
from wayshare.solvers.relay.exact.proof import prove
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Parcel, Relay
from wayshare.solvers.relay.solution import Solution, Stop, idle, totals
from wayshare.solvers.routing.network import Network

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("objective", ["distance", "money"])
def test_bounds_never_pass_the_optimum(objective, seeds=range(14)):
    on_cost = on_parcels = 0
    for seed in seeds:
        rules = "free" if seed % 5 else "paper"
        relays = seed % 3 > 0
        problem = awkward_problem(seed, objective=objective, rules=rules, parcels=3, dead_ends=seed % 4 == 3)
        instance = build(problem, Budget())
        optimum = prove(instance, Budget(), relays=relays, start=idle(instance))
        bounded = with_bounds(instance, Budget(), Solution(optimum.stops), relays=relays)
        best = totals(instance, optimum)
        assert bounded.least_unserved <= best.unserved, seed
        assert (bounded.bound or 0) <= best.cost + 1e-6, seed
        on_cost += (bounded.bound or 0) > instance.own_cost
        on_parcels += bounded.least_unserved > 0
    assert min(on_cost, on_parcels) >= 2


def test_a_crowd_with_relays_is_bounded_by_its_side_roads():
    """Each of 64 parcels ends 1 m up a side road, and each carrier has time for one. One more ends on an island."""
    count = 64
    roads = [(f"m{at}", f"m{at + 1}", 10) for at in range(64)]
    network = Network.from_edges([*roads, *((f"m{at}", f"s{at}", 1) for at in range(count)), ("isle", "isle 2", 1)])
    carriers = tuple(carrier(f"c{at}", at, at + 1, max_detour=2) for at in range(count))
    ends = [*((at, network.index[f"s{at}"]) for at in range(count)), (0, network.index["isle"])]
    parcels = tuple(Parcel(id=f"p{n}", origin=a, destination=b) for n, (a, b) in enumerate(ends))
    problem = Relay(network=network, carriers=carriers, parcels=parcels, relay_points=points(5))
    instance = build(problem, Budget())
    stops = tuple((Stop(p, instance.origin[p], True), Stop(p, instance.destination[p], False)) for p in range(count))
    bounded = with_bounds(instance, Budget(), Solution(stops), relays=True)
    assert (bounded.least_unserved, bounded.bound) == (1, pytest.approx(640 + 128, abs=0.01))
