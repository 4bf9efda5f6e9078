"""Confluence, delegation, platoons and trucks with a mode and costs, on one street whose figures work out on paper."""

from pathlib import Path

import pytest

import wayshare
from wayshare.report.describe import describe
from wayshare.report.summary import summary
from wayshare.report.view import by_key
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.run import run


def road(a, b, metres, **seconds):
    return [a, b, metres, {"seconds": seconds}]


# A to B to C is a road with a pavement. The short way from A to C is slow, and only a footway leads on to D.
STREETS = {
    "format": 2,
    "edges": [
        road("A", "B", 6000, drive=600, walk=4000),
        road("B", "C", 6000, drive=600, walk=4000),
        road("A", "C", 9000, drive=1800),
        road("C", "D", 500, walk=400),
    ],
}
COSTS = {"currency": "EUR", "per_hour": 36, "co2_g_per_km": {"drive": 100, "walk": 1}}  # a cent a second
VAN = {"id": "van", "origin": "A", "destination": "C"}
ROBOT = {"id": "robot", "origin": "A", "destination": "D"}


def told(problem, method="auto", **keys):
    document = {"format": 2, "problem": problem, "network": STREETS, "mode": "drive", "costs": COSTS}
    scenario = read_scenario(document | keys)
    return describe(scenario, run(scenario.problem, method), alternative_seconds=5)


def values(side, *keys):
    return pytest.approx([by_key(side.figures)[key].value for key in keys])


@pytest.mark.parametrize("method", ["auto", "heuristic", "naive", "dp", "greedy"])
@pytest.mark.parametrize(("merge_seconds", "cost", "metres"), [(100, 700, 12_000), (400, 900, 18_000)])
def test_travellers_merge_if_that_saves_more_seconds_than_it_costs(method, merge_seconds, cost, metres):
    travellers = [{"id": "Ann", "origin": "A"}, {"id": "Bo", "origin": "B"}]
    keys = {"travellers": travellers, "destination": "C", "speed_factor": 2, "merge_seconds": merge_seconds}
    report = told("confluence", method, **keys)
    assert values(report.together, "cost", "group_distance") == [cost, metres]
    assert values(report.together, "money", "co2") == [cost / 100, metres / 10_000]
    assert values(report.apart, "cost", "money", "co2") == [900, 9, 1.8]


@pytest.mark.parametrize("method", ["auto", "exact", "heuristic", "ip-na", "ip-a"])
def test_a_robot_rides_on_the_road_and_walks_the_footway(method):
    report = told("delegation", method, large=[VAN], small=[ROBOT], small_mode="walk", small_cost=0.25)
    assert values(report.together, "cost", "distance", "travel", "money", "co2") == [1300, 12_500, 1600, 13, 1.2005]
    assert values(report.apart, "cost", "money", "co2") == [3300, 33, 1.2125]
    assert report.together.itineraries[1].steps[-2].text == "Walk 500 m (6 min) to D."


def test_a_closed_road_makes_the_van_go_round_and_only_like_vehicles_form_platoons():
    closed = [{"id": "works", "origin": "A", "destination": "B"}]
    small = [ROBOT, ROBOT | {"id": "twin"}]
    report = told("delegation", large=[VAN], small=small, small_mode="walk", small_cost=0.25, closed_to_large=closed)
    assert values(report.together, "cost", "large_distance") == [1800 + 100 + 2100, 9000]
    (platoons,) = report.alternatives
    assert values(platoons, "cost", "money", "distance") == [1800 + 1.9 * 2100, 57.9, 34_000]
    assert {line.mover: line.mode for line in platoons.lines} in ({"van": "drive", x["id"]: "walk"} for x in small)


def test_a_van_that_goes_out_of_its_way_is_named():
    report = told("delegation", large=[VAN | {"destination": "B"}], small=[ROBOT], small_mode="walk")
    assert "Worse off with delegation: van (time paid +20 min)." in summary(report)


def test_a_follower_pays_and_emits_its_share():
    report = told("platoon", vehicles=[VAN, VAN | {"id": "lorry"}], eta=0.5)
    assert values(report.together, "cost", "distance", "travel", "money", "co2") == [1800, 24_000, 2400, 18, 1.8]


def test_trucks_are_paid_for_loading_and_the_run_sheet_says_so():
    loads = [VAN | {"id": "sand", "service_seconds": 300}, {"id": "logs", "origin": "C", "destination": "A"}]
    report = told("trucks", depot="A", loads=loads, service_seconds=60, max_driving_seconds=2400)
    assert values(report.together, "trucks", "travel", "loading", "money", "co2") == [1, 2400, 720, 31.2, 2.4]
    assert values(report.apart, "trucks", "empty_travel", "empty_distance", "money") == [2, 2400, 24_000, 55.2]
    assert [(step.time, step.text) for step in report.together.itineraries[0].steps[:3]] == [
        (0, "Take on sand (5 min)."),
        (300, "Haul sand, 12.0 km (20 min) from the depot to C."),
        (1500, "Unload (5 min)."),
    ]
    assert [(x.start, x.end) for x in report.together.cargo_stops] == [
        (0, 300),
        (1500, 1800),
        (1800, 1860),
        (3060, 3120),
    ]
    assert not report.worse_off


@pytest.mark.parametrize(
    ("problem", "keys"),
    [
        ("confluence", {"travellers": [{"id": "robot", "origin": "A"}], "destination": "D"}),
        ("delegation", {"large": [VAN], "small": [ROBOT]}),
        ("platoon", {"vehicles": [ROBOT]}),
    ],
)
def test_whoever_has_no_road_in_their_mode_is_refused_by_name(problem, keys):
    with pytest.raises(InputError, match='"robot" has no road for driving'):
        told(problem, **keys)


@pytest.mark.parametrize(
    ("case", "trucks", "costs"),
    [("loading-takes-time", (2, 2), (2400, 2400)), ("round-trips-share-trucks", (1, 2), (6000, 12_000))],
)
def test_worked_fleets(case, trucks, costs):
    plan = wayshare.solve(Path(__file__).parents[1] / f"cases/worked/trucks-{case}.json")
    found = [(side.status, len(side.routes), side.cost) for side in (plan, plan.baseline)]
    assert found == [("optimal", *pair) for pair in zip(trucks, costs)]
