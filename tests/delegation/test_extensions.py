"""The paper's extensions, from the scenario's keys to the report."""

import json
import math

import pytest

from wayshare.report.delegation import seats
from wayshare.report.describe import describe
from wayshare.report.export import features
from wayshare.scenario.edits import with_network
from wayshare.scenario.loader import load_scenario, read_scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.run import run

POINTS = {"A": (0, 0), "B": (100, 0), "C": (200, 0), "D": (300, 0), "P": (100, 40), "Q": (200, 40)}
NODES = [{"id": name, "x": x, "y": y} for name, (x, y) in POINTS.items()]
EDGES = [["A", "B", 100], ["B", "C", 100], ["C", "D", 100], ["B", "P", 60], ["C", "Q", 60], ["P", "Q", 150]]
FOOTPATHS = {"edges": [["P", "park", 5], ["park", "B", 5], ["B", "C", 300], ["C", "Q", 7]]}
METHODS = ["exact", "heuristic", "ip-na", "ip-a"]


def street(large=(), small=(), **settings):
    """A van drives A to D. The robot goes P to Q: 150 m on its own, or 60 m to B and 60 m from C with a ride."""
    return {
        "problem": "delegation",
        "network": {"nodes": NODES, "edges": EDGES},
        "speed_kmh": 3.6,
        "rules": "paper",
        "large": [{"id": "van", "origin": "A", "destination": "D", **dict(large)}],
        "small": [{"id": "robot", "origin": "P", "destination": "Q", **dict(small)}],
        **settings,
    }


def cost(document, method):
    return run(read_scenario(document).problem, method).cost


@pytest.mark.parametrize("method", METHODS)
def test_time_windows(method):
    assert cost(street(small={"latest": 260}), method) == 420
    assert cost(street(small={"latest": 259}), method) == 450
    assert cost(street(large={"latest": 400}, small={"earliest": 140}), method) == 420
    assert cost(street(large={"latest": 399}, small={"earliest": 140}), method) == 450


@pytest.mark.parametrize("method", METHODS)
def test_a_closed_road_sends_the_van_round(method):
    closed = [{"id": "works", "origin": "C", "destination": "B"}]
    assert cost(street(closed_to_large=closed), method) == 100 + 60 + 150 + 60 + 100


@pytest.mark.parametrize("method", METHODS)
def test_drones_fly_straight(method):
    scenario = read_scenario(street(drones=True))
    plan = run(scenario.problem, method)
    assert (plan.cost, plan.baseline.cost) == (380, 400)
    legs = features.legs(scenario, describe(scenario, plan))
    assert [leg.metres for leg in legs if leg.route == "robot"] == [40, 40, 100]


@pytest.mark.parametrize("method", METHODS)
def test_a_network_of_their_own(method):
    plan = run(read_scenario(street(small_network=FOOTPATHS)).problem, method)
    assert (plan.cost, plan.baseline.cost) == (317, 617)
    assert plan.routes[1].legs[0].path == ("P", "park", "B")


def test_a_saved_scenario_with_two_networks_opens_the_same():
    first = read_scenario(street(small={"origin": "park"}, small_network=FOOTPATHS))
    again = read_scenario(json.loads(json.dumps(with_network(first.document, first.area))))
    assert again.area.key == first.area.key
    assert run(again.problem).routes == run(first.problem).routes
    with pytest.raises(InputError, match='Large vehicle "van" has no road'):
        cost(street(large={"destination": "park"}, small_network=FOOTPATHS), "auto")


def test_a_network_file_is_read_only_beside_a_scenario_file(tmp_path):
    (tmp_path / "paths.json").write_text(json.dumps(FOOTPATHS))
    (tmp_path / "scenario.json").write_text(json.dumps(street(small_network="paths.json")))
    assert run(load_scenario(tmp_path / "scenario.json").problem).cost == 317
    with pytest.raises(InputError, match=r"small_network.*cannot name a file"):
        read_scenario(street(small_network=str(tmp_path / "paths.json")))


def test_on_a_map_junctions_are_shared_by_place_and_clicks_snap_to_the_right_network():
    def network(names, lats, edges):
        return {"nodes": [{"id": n, "lat": lat, "lon": 10} for n, lat in zip(names, lats)], "edges": edges}

    document = street(
        large={"origin": {"lat": 50.0, "lon": 10}, "destination": {"lat": 50.0111, "lon": 10}},
        small={"origin": {"lat": 50.0, "lon": 10}, "destination": {"lat": 50.0111, "lon": 10}},
        network=network("12", (50, 50.01), [["1", "2", 1100]]),
        small_network=network("231", (50.00002, 50.01, 50.011), [["2", "3", 1500], ["3", "1", 110]]),
    )
    plan = run(read_scenario(document).problem)
    assert [[leg.path for leg in route.legs] for route in plan.routes] == [[("1", "2")], [("2", "1'")]]


@pytest.mark.parametrize("method", ["exact", "heuristic", "ip-na"])
def test_min_riders_can_cost_more_than_going_alone(method):
    scenario = read_scenario(street(large={"min_riders": 1}, small={"destination": "B"}))
    plan = run(scenario.problem, method)
    assert (plan.cost, plan.baseline.cost) == (300 + 60 + 100, 360)
    assert "adds 100 m" in describe(scenario, plan).verdict


@pytest.mark.parametrize(
    ("document", "method", "words"),
    [
        (street(large={"min_riders": 2}), "auto", "has 1 small vehicle"),
        (street(large={"min_riders": 1, "capacity": 0}), "auto", '"capacity" of 0'),
        (street(large={"min_riders": 1}), "ip-a", 'Use "ip-na"'),
        (street(large={"min_riders": 1, "latest": 300}, small={"earliest": 500}), "auto", "No plan meets"),
        (street(small={"latest": 100}), "auto", '"robot" cannot make its own trip'),
        (street(drones=True, network={"edges": EDGES}), "auto", "no coordinates"),
        (street(drones=True, small_network=FOOTPATHS), "auto", "Keep one"),
        (street(small_network={"edges": [["x", "y", 1]]}), "auto", "shares no junction"),
        (street(small_network=7), "auto", "small_network"),
        (street(large={"capacity": 1.5}), "auto", "capacity"),
        (street(eta=2), "auto", "eta"),
    ],
)
def test_refusals(document, method, words):
    with pytest.raises(InputError, match=words):
        cost(document, method)


def test_the_report_tells_boardings_changes_and_all_three_ways():
    document = street(small={"origin": "A", "destination": "D"})
    document["large"] = [
        {"id": "west", "origin": "A", "destination": "B"},
        {"id": "east", "origin": "B", "destination": "D", "capacity": 2},
    ]
    scenario = read_scenario(document)
    report = describe(scenario, run(scenario.problem), alternative_seconds=10)
    assert [(side.title, side.objective.value) for side in report.sides] == [
        ("With delegation", 300),
        ("Alone", 600),
        ("In platoons", pytest.approx(570)),
    ]
    assert [event.text for event in report.together.events] == [
        "robot boards west at A at 00:00.",
        "robot changes from west to east at B at 00:01.",
        "robot gets off east at D at 00:05.",
    ]
    assert [seat[:5] for seat in seats(scenario.problem, report.plan)] == [
        ("west", "robot", 1, 0, 100),
        ("east", "robot", 1, 0, 200),
    ]
    assert "Drive 200 m to D, 1 of 2 aboard." in [step.text for step in report.together.itineraries[1].steps]
    for side in report.sides:
        assert math.isclose(sum(itinerary.figures[0].value for itinerary in side.itineraries), side.plan.cost)
