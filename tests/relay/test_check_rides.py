"""The checker on rides: a sound plan, and that plan spoilt in each way."""

import copy

import pytest

import wayshare
from wayshare.scenario.plan_file import read_plan

SCENARIO = {
    "problem": "relay",
    "network": {"edges": [["A", "G", 100], ["G", "H", 9000], ["H", "K", 9000]]},
    "speed_kmh": 3.6,
    "objective": "money",
    "costs": {"per_handoff": 0.5},
    "carriers": [{"id": "Ann", "origin": "A", "destination": "G"}],
    "parcels": [{"id": "p", "origin": "A", "destination": "K"}, {"id": "q", "origin": "H", "destination": "K"}],
    "relay_points": [{"id": name.lower(), "at": name} for name in "GHK"],
    "lines": [{"id": "Tram", "calls_at": ["g", "h", "k"], "runs": [[200, [300, 310], 400]], "per_parcel": 0.25}],
}
ANN = {"id": "Ann", "legs": [{"path": ["A", "G"], "depart": 0, "arrive": 100, "with": ["p"]}]}
PLAN = {
    "status": "feasible",
    "cost": 1.0,
    "routes": [ANN],
    "rides": [
        {"parcel": "p", "line": "Tram", "run": 0, "from": 0, "to": 2, "depart": 200, "arrive": 400},
        {"parcel": "q", "line": "Tram", "run": 0, "from": 1, "to": 2, "depart": 310, "arrive": 400},
    ],
    "baseline": {
        "status": "feasible",
        "cost": 0,
        "routes": [{"id": "Ann", "legs": [ANN["legs"][0] | {"with": []}]}],
        "unserved": [{"id": name, "reason": "Too far."} for name in "pq"],
    },
}


def test_rides_pay_fares_and_fees_and_survive_the_file():
    wayshare.check(SCENARIO, PLAN)
    plan = read_plan(PLAN)
    assert plan.rides[1] == wayshare.Ride("q", "Tram", 0, 1, 2, 310, 400)
    assert plan.to_dict()["rides"] == PLAN["rides"]


def test_getting_off_and_on_again_is_a_handoff():
    first, second = PLAN["rides"]
    rides = [first | {"to": 1, "arrive": 300}, second | {"parcel": "p"}, second]
    wayshare.check(SCENARIO, PLAN | {"rides": rides, "cost": 1.75})


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (("scenario", "lines", 0, "capacity"), 1, 'leaves "h" with a size of 2'),
        (("scenario", "lines", 0, "runs"), [[200, [300, None], 400]], 'nothing may get on that at "h"'),
        (("scenario", "lines", 0, "runs"), [[200, 310, [None, 400]]], 'nothing may get off that at "k"'),
        (("scenario", "handoff_seconds"), 101, "handoff_seconds"),
        (("scenario", "max_handoffs"), 0, "max_handoffs"),
        (("scenario", "relay_points", 0, "latest"), 199, "no relay point is open"),
        (("scenario", "parcels", 1, "earliest"), 311, "before it can"),
        (("scenario", "parcels", 1, "pickup_by"), 309, "pickup_by"),
        (("scenario", "parcels", 1, "deliver_from"), 401, "deliver_from"),
        (("scenario", "parcels", 1, "latest"), 399, "latest"),
        (("plan", "rides", 0, "depart"), 201, 'leaves "g" at'),
        (("plan", "rides", 0, "run"), -1, "no such run"),
        (("plan", "rides", 0, "to"), 0, "no ride"),
        (("plan", "rides", 0, "line"), "Bus", "does not have"),
        (("plan", "rides", 0, "parcel"), "r", "does not have"),
        (("plan", "baseline", "rides"), PLAN["rides"][1:], "uses none"),
        (("plan", "cost"), 0.5, "cost 1.00"),
    ],
)
def test_a_broken_rule_is_named(path, value, fault):
    both = part = copy.deepcopy({"scenario": SCENARIO, "plan": PLAN})
    for step in path[:-1]:
        part = part[step]
    part[path[-1]] = value
    with pytest.raises(wayshare.InvalidPlan, match=fault):
        wayshare.check(both["scenario"], both["plan"])
