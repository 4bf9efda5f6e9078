"""The checker on modes, stops that take time, and money. No solver is used."""

from dataclasses import replace

import pytest

from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Leg, Plan, Route, Stop, Unserved
from wayshare.solvers.relay.check import check
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay, RelayPoint
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network

# Ann drives from A to H in 10 s. Only a footpath leads on to B, which Bo walks in 60 s: twice as fast as it says.
ROADS = Network("AHB", [0], [1], [10], directed=False)
PATHS = Network("AHB", [0, 1], [1, 2], [100, 120], directed=False)
ANN = Carrier(id="Ann", origin=0, destination=1, speed=1, mode=Mode.DRIVE, per_hour=360, fixed=2)
BO = Carrier(id="Bo", origin=1, destination=2, speed=2, mode=Mode.WALK)
PARCEL = Parcel(id="p", origin=0, destination=2, pickup_seconds=5, relay_seconds=3, delivery_seconds=7)
KIOSK = RelayPoint(id="Kiosk", at=1, earliest=15, latest=18)
VAN = Carrier(id="Van", origin=0, destination=0, speed=1, mode=Mode.DRIVE, van=True)
LEFT = (Unserved("p", "why"),)


def problem(ann=None, bo=None, parcel=None, more=(), **keys):
    carriers = replace(ANN, **ann or {}), replace(BO, **bo or {}), *more
    keys = {"relay_points": (KIOSK,), "networks": {Mode.WALK: PATHS}} | keys
    return Relay(network=ROADS, mode=Mode.DRIVE, carriers=carriers, parcels=(replace(PARCEL, **parcel or {}),), **keys)


def plan(ann=(0, 15), bo=(18, 81), cost=70, idle_cost=70, **parts):
    """Each carrier's two stops start at these times."""

    def route(name, path, depart, arrive, starts, riders=("p",)):
        stops = tuple(Stop("p", number % 2 == 0, start) for number, start in enumerate(starts))
        return Route(name, (Leg(tuple(path), depart, arrive, riders),), stops)

    idle = route("Ann", "AH", 0, 10, (), ()), route("Bo", "HB", 0, 60, (), ())
    baseline = Plan(status="feasible", cost=idle_cost, routes=idle, unserved=LEFT)
    routes = route("Ann", "AH", 5, 15, ann), route("Bo", "HB", 21, 81, bo)
    return Plan(status="feasible", cost=cost, routes=routes, baseline=baseline, **parts)


@pytest.mark.parametrize(
    ("given", "answer"),
    [
        (problem(), plan()),
        (problem(bo={"latest": 88}, parcel={"pickup_by": 0, "latest": 81, "deliver_from": 81}), plan()),
        (problem(parcel={"delivery_closures": ((10, 81), (81, 99))}, max_handoffs=1), plan()),
        (problem(bo={"origin": 0, "open_start": True}, ann={"destination": 0, "open_end": True}), plan()),
        (problem(relay_points=(replace(KIOSK, latest=16), replace(KIOSK, earliest=0))), plan()),
        # Ann's 8 s of stops at 0.10 a second, her 2, and the fee.
        (problem(objective="money", per_handoff=0.5), plan(cost=3.3, idle_cost=0)),
        (problem(more=[VAN]), plan(vans_only=Plan(status="feasible", cost=0, routes=(), unserved=LEFT))),
    ],
)
def test_valid_plans_pass(given, answer):
    assert check(given, answer) is None


@pytest.mark.parametrize(
    ("given", "answer", "fault"),
    [
        (problem(bo={"mode": Mode.DRIVE}), plan(), "no road"),
        (problem(bo={"speed": 1}), plan(), "takes 60.00 s, not 120.00 s"),
        (problem(), plan(ann=()), 'must list its "stops"'),
        (problem(), plan(ann=(0,)), 'lists no stop for "p"'),
        (problem(), plan(ann=(0, 15, 16)), "stops that its legs do not need"),
        (problem(), plan(ann=(1, 15)), "no time for the 5 s stop"),
        (problem(), plan(ann=(0, 14)), "before it can"),
        (problem(bo={"latest": 87}), plan(), "no time for the 7 s stop"),
        (problem(), plan(bo=(17, 81)), '"handoff_seconds"'),
        (problem(relay_points=(replace(KIOSK, earliest=16),)), plan(), "no relay point is open"),
        (problem(relay_points=(replace(KIOSK, latest=16), replace(KIOSK, earliest=17))), plan(), "is open"),
        (problem(max_handoffs=0), plan(), '"max_handoffs"'),
        (problem(parcel={"earliest": 1}), plan(), 'before its "earliest"'),
        (problem(parcel={"latest": 85}), plan(bo=(18, 86)), 'after its "latest"'),
        (problem(parcel={"deliver_from": 82}), plan(), 'before its "deliver_from"'),
        (problem(parcel={"delivery_closures": ((80, 82),)}), plan(), '"delivery_windows"'),
        (problem(bo={"open_start": True, "max_detour": 59}), plan(), '"max_detour_seconds"'),
        (problem(objective="money"), plan(cost=2, idle_cost=0), "the routes cost 2.80"),
        (problem(more=[VAN]), plan(), 'no "vans_only"'),
        (problem(more=[VAN]), plan(vans_only=plan().baseline), 'In "vans_only", route ".*" belongs to no carrier'),
    ],
)
def test_a_broken_plan_is_refused(given, answer, fault):
    with pytest.raises(InvalidPlan, match=fault):
        check(given, answer)
