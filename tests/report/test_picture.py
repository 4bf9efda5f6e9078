"""What an overview's maps are given, and what is written beneath them."""

import json

import pytest

import wayshare
from wayshare.report import markup
from wayshare.report.causes import OTHER, TITLES, by_cause
from wayshare.report.legend import legend
from wayshare.report.picture import OVERVIEW_TRIPS, backdrop, is_overview
from wayshare.roads.sources import BUNDLED, bundled_area
from wayshare.scenario.loader import read_scenario
from wayshare.server.solving import result_of
from wayshare.solvers.core.causes import Cause
from wayshare.solvers.core.plan import Unserved

ROAD = {"edges": [["A", "B", 1000], ["B", "C", 1000]]}


def trip(name, origin, destination, **keys):
    return {"id": name, "origin": origin, "destination": destination, **keys}


@pytest.mark.parametrize(
    "document, together, apart",
    [
        (  # The parcel changes hands at B; without relays nobody has the time.
            {
                "problem": "relay",
                "carriers": [trip("Ann", "A", "B", max_detour=0), trip("Bo", "B", "C", max_detour=0)],
                "parcels": [trip("p", "A", "C")],
                "relay_points": [{"id": "Shop", "at": "B"}],
            },
            [0, 0, 2],
            [0, 0, 0],
        ),
        (  # Ann goes alone to B, and both go on from there.
            {
                "problem": "confluence",
                "destination": "C",
                "alpha": [1, 0.5],
                "travellers": [{"id": "Ann", "origin": "A"}, {"id": "Bo", "origin": "B"}],
            },
            [0, 1, 2],
            [0, 3, 0],
        ),
        (  # The robot rides to B, and goes on by itself.
            {"problem": "delegation", "large": [trip("Van", "A", "B", capacity=1)], "small": [trip("R", "A", "C")]},
            [0, 1, 1],
            [0, 2, 0],
        ),
        (  # A backhaul saves both empty runs.
            {"problem": "trucks", "depot": "A", "loads": [trip("out", "A", "C"), trip("back", "C", "A")]},
            [0, 4, 0],
            [0, 4, 4],
        ),
    ],
    ids=lambda value: value["problem"] if isinstance(value, dict) else "",
)
def test_the_flows_add_up_to_the_kilometres_of_each_kind(document, together, apart):
    document |= {"network": ROAD}
    result = result_of(read_scenario(document), wayshare.solve(document, method="heuristic", iterations=50), 0)
    for picture, expected in zip(map(json.loads, result.pictures), (together, apart)):
        kilometres = [(len(picture["ways"][line["way"]]) - 1, line["flow"]) for line in picture["lines"]]
        assert [sum(km * flow[kind] for km, flow in kilometres) for kind in range(3)] == expected
        assert len(picture["corners"]) == 3


def test_an_overview_is_told_by_its_trips_and_has_a_legend_of_its_own():
    few = {"problem": "trucks", "depot": "A", "loads": [trip("l", "A", "B", count=3)]}
    many = few | {"loads": [trip("l", "A", "B", count=10 * OVERVIEW_TRIPS)]}
    unsound = few | {"loads": [trip("l", "A", "B", count="many")]}
    assert [is_overview(document) for document in (few, many, unsound)] == [False, True, False]
    many |= {"network": ROAD}
    scenario = read_scenario(many)
    report = result_of(scenario, wayshare.solve(many, method="heuristic", iterations=1), 0).report
    key = legend(scenario.document, scenario.area, report.presentation, report.parts)
    assert "trucks running empty" in key and "ws-dashed" not in key


def test_causes_count_truckloads_and_no_name_can_pass_for_a_cause():
    entries = [
        Unserved(
            "a",
            'On its own it could go with "Its size of", but that carrier is needed for "b".',
            cause="needed_for_others",
        ),
        Unserved("b", "It is out of range: its round trip is long.", 3, "out_of_range"),
        Unserved("c", "It is out of range: its round trip is longer.", 2, "out_of_range"),
        Unserved("d", "Something that a planner wrote. There is no road."),
    ]
    counted = [(group.cause, group.amount) for group in by_cause(entries)]
    assert counted == [("Out of a truck's range", 5), ("Its carriers are needed for others", 1), (OTHER, 1)]
    assert TITLES.keys() == set(Cause)


def test_only_a_long_table_has_a_search_box_and_it_has_all_its_rows():
    short, long = (markup.table(["<n>"], [[(f"{n} m", n)] for n in range(size)]) for size in (5, 500))
    assert "<input" not in short
    assert 'aria-label="Search: &lt;n&gt;"' in long
    assert long.count("data-value") == 500


@pytest.mark.parametrize("name", BUNDLED)
def test_the_bundled_maps_name_their_main_streets(name):
    drawn = backdrop(bundled_area(name, timed=True))
    names = drawn["names"]["middle"]
    assert len(names) == len(drawn["middle"])
    assert sum(map(bool, names)) > 0.7 * len(names)
