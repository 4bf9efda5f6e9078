"""Small relay problems for the tests of the search, the reasons and the siting."""

from dataclasses import replace

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.check import check
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, RelayPoint
from wayshare.solvers.relay.reasons import explain
from wayshare.solvers.relay.search.heuristic import search_both
from wayshare.solvers.relay.solution import to_plan
from wayshare.solvers.routing.network import Network


def carrier(name, origin, destination, **keys):
    return Carrier(id=name, origin=origin, destination=destination, **{"speed": 1.0} | keys)


def parcel(name, origin, destination, **keys):
    return Parcel(id=name, origin=origin, destination=destination, **keys)


def street(carriers, parcels, *, points=(), length=10, **keys):
    """Junctions 0 to `length` in a row, 60 m apart: a minute each for a carrier. One more junction is an island."""
    ids = [str(junction) for junction in range(length + 2)]
    return Relay(
        network=Network(ids, range(length), range(1, length + 1), [60] * length, directed=False),
        carriers=tuple(carriers),
        parcels=tuple(parcels),
        relay_points=tuple(RelayPoint(id=f"shop {at}", at=at) for at in points),
        **keys,
    )


def searched(problem, iterations=300, **budget):
    """The search's plan with its baseline, which the checker has passed."""
    instance = build(problem, Budget())
    sides = search_both(instance, Budget(iterations=iterations, **budget))
    baseline, plan = (
        to_plan(instance, solution, explain(instance, solution, relays=relays))
        for solution, relays in zip(sides, (False, True))
    )
    plan = replace(plan, baseline=baseline)
    check(problem, plan)
    return plan
