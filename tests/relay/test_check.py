"""The checker accepts any valid plan and names the fault of a broken one. No solver is used."""

from dataclasses import replace

import pytest

from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Leg, Plan, Route, Unserved
from wayshare.solvers.relay.check import check
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, RelayPoint
from wayshare.solvers.routing.network import Network

# A - H - B, with a longer way A - S - H. Ann takes the parcel to H, and Bo takes it on.
NETWORK = Network.from_edges([("A", "H", 10), ("H", "B", 10), ("A", "S", 6), ("S", "H", 6)])
ANN = Carrier(id="Ann", origin=0, destination=1, speed=1)
BO = Carrier(id="Bo", origin=1, destination=2, speed=1)
PARCEL = Parcel(id="p", origin=0, destination=2)
PROBLEM = Relay(network=NETWORK, carriers=(ANN, BO), parcels=(PARCEL,), relay_points=(RelayPoint(id="h", at=1),))


def side(ann=("AH", 0, 10, "p"), bo=("HB", 10, 20, "p"), unserved="", cost=20, more=()):
    legs = [("Ann", ann), ("Bo", bo), *more]
    routes = tuple(Route(name, (Leg(tuple(leg[0]), *leg[1:3], tuple(leg[3])),)) for name, leg in legs if leg)
    return Plan(status="feasible", cost=cost, routes=routes, unserved=tuple(Unserved(name, "why") for name in unserved))


IDLE = side(("AH", 0, 10, ""), ("HB", 0, 10, ""), "p")
ROUND = side(("ASH", 0, 12, "p"), ("HB", 12, 22, "p"), cost=22)


def changed(ann=None, bo=None, parcel=None, **keys):
    carriers = replace(ANN, **ann or {}), replace(BO, **bo or {})
    return replace(PROBLEM, carriers=carriers, parcels=(replace(PARCEL, **parcel or {}),), **keys)


@pytest.mark.parametrize(
    ("problem", "plan"),
    [
        (PROBLEM, side()),
        (PROBLEM, IDLE),
        (changed(ann={"max_detour": 2}), ROUND),
        (changed(relay_points=(), points_per_parcel=1), side()),
        (changed(relay_points=(), points_per_parcel=1, rules="paper"), side()),
        (changed(parcel={"pickup_by": 0, "deliver_from": 99, "latest": 20}), side()),
        (changed(handoff_seconds=5), side(bo=("HB", 15, 25, "p"))),
    ],
)
def test_valid_plans_pass(problem, plan):
    assert check(problem, replace(plan, baseline=IDLE)) is None


@pytest.mark.parametrize(
    ("problem", "plan", "fault"),
    [
        (PROBLEM, side(cost=19), '"cost" is 19'),
        (PROBLEM, side(bo=None), 'carrier "Bo" has no route'),
        (PROBLEM, side(more=[("Cy", ("AH", 0, 10, ""))]), 'route "Cy" belongs to no carrier'),
        (PROBLEM, side(ann=("AB", 0, 10, "p")), "no road"),
        (PROBLEM, side(ann=("AH", 0, 10, "pq")), '"q", which the scenario does not have'),
        (PROBLEM, side(bo=("HB", 9, 19, "p")), '"p" leaves junction "H" before it can'),
        (PROBLEM, side(bo=("HB", 10, 20, "")), '"p" ends at junction "H"'),
        (PROBLEM, side(unserved="p"), "yet it is carried"),
        (PROBLEM, side(unserved="q"), "no such parcel"),
        (PROBLEM, replace(IDLE, unserved=()), "neither carried nor listed"),
        (PROBLEM, replace(IDLE, unserved=IDLE.unserved * 2), "unserved twice"),
        (changed(parcel={"size": 2}), side(), '"capacity" of 1'),
        (changed(ann={"speed": 2}), side(), "takes 10.00 s, not 5.00 s"),
        (changed(ann={"max_detour": 1.9}), ROUND, '"max_detour"'),
        (changed(bo={"latest": 19}), side(), '"Bo" arrives at'),
        (changed(parcel={"latest": 19}), side(), '"p" arrives at'),
        (changed(parcel={"pickup_by": 0}), side(("AH", 1, 11, "p"), ("HB", 11, 21, "p")), '"pickup_by"'),
        (changed(parcel={"deliver_from": 30}, bo={"latest": 25}), side(), '"deliver_from"'),
        (changed(handoff_seconds=5), side(), '"handoff_seconds"'),
        (changed(relay_points=()), side(), "no relay point"),
        (changed(rules="paper"), side(), "no relay point"),
        (changed(rules="paper", points_per_parcel=1), ROUND, "leaves its shortest path"),
    ],
)
def test_broken_plans_are_named(problem, plan, fault):
    with pytest.raises(InvalidPlan, match=f"In the plan, .*{fault}"):
        check(problem, replace(plan, baseline=IDLE))


def test_the_baseline_has_no_relays():
    with pytest.raises(InvalidPlan, match=r"In the baseline, .*no relays"):
        check(PROBLEM, replace(side(), baseline=side()))


def test_the_papers_rules_allow_one_parcel_at_a_time():
    parcels = Parcel(id="p", origin=0, destination=1), Parcel(id="q", origin=0, destination=1)
    problem = replace(changed(ann={"capacity": 2}), parcels=parcels)
    plan = side(("AH", 0, 10, "pq"), ("HB", 0, 10, ""))
    check(problem, replace(plan, baseline=plan))
    with pytest.raises(InvalidPlan, match="allow one"):
        check(replace(problem, rules="paper"), replace(plan, baseline=plan))


def test_another_parcels_dividing_point_counts_only_under_free_rules():
    """S is the middle of "q" once the direct road is as long as the way round, and where paths tie either counts."""
    network = Network.from_edges([("A", "H", 12), ("H", "B", 30), ("A", "S", 6), ("S", "H", 6)])
    carriers = replace(ANN, destination=3), replace(BO, origin=3)
    parcels = PARCEL, Parcel(id="q", origin=0, destination=1)
    problem = Relay(network=network, carriers=carriers, parcels=parcels, points_per_parcel=1)
    idle = side(("AS", 0, 6, ""), ("SHB", 0, 36, ""), "pq", 42)
    plan = replace(side(("AS", 0, 6, "p"), ("SHB", 6, 42, "p"), "q", 42), baseline=idle)
    check(problem, plan)
    with pytest.raises(InvalidPlan, match="no relay point"):
        check(replace(problem, rules="paper"), plan)


def test_a_detour_is_found_in_a_crowd_where_landmarks_spare_most_searches():
    crowd = tuple(replace(ANN, id=f"c{number}", max_detour=1) for number in range(120))
    routes = [Route(carrier.id, (Leg(("A", "H"), 0, 10),)) for carrier in crowd]
    problem = Relay(network=NETWORK, carriers=crowd, parcels=())
    fair = Plan(status="feasible", cost=1200, routes=tuple(routes))
    check(problem, replace(fair, baseline=fair))
    routes[77] = Route("c77", (Leg(("A", "S", "H"), 0, 12),))
    with pytest.raises(InvalidPlan, match='"c77" travels 12 m'):
        check(problem, replace(fair, cost=1202, routes=tuple(routes), baseline=fair))


def kiosk(name, rent, **keys):
    return replace(PROBLEM.relay_points[0], id=name, fixed=rent, **keys)


@pytest.mark.parametrize(
    ("keys", "rent"),
    [
        ({"relay_points": (kiosk("Dear", 5), kiosk("Cheap", 3))}, 3),
        ({"relay_points": (kiosk("Dear", 5), kiosk("Cheap, but shut", 3, latest=5))}, 5),
        ({"relay_points": (kiosk("On a dividing point", 5),), "points_per_parcel": 1}, 0),
    ],
)
def test_a_handoff_pays_the_lowest_rent_that_is_open_to_it(keys, rent):
    problem = changed(objective="money", **keys)
    unused = replace(IDLE, cost=0)
    check(problem, replace(side(cost=rent), baseline=unused))
    with pytest.raises(InvalidPlan, match='"cost" is'):
        check(problem, replace(side(cost=rent + 1), baseline=unused))
