"""The words of itineraries, markers and legends, and which figures can be compared."""

import re

import wayshare
from wayshare.report import markup
from wayshare.report.describe import describe, look_of
from wayshare.report.legend import legend
from wayshare.report.picture import markers
from wayshare.report.steps import wait_steps
from wayshare.report.summary import itinerary_text
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.wording import count_text
from wayshare.study.compare import winners_and_losers

NODES = [{"id": name, "lat": 57.7, "lon": 11.9 + 0.001 * number} for number, name in enumerate("ABC")]
TIMES = {"seconds": {"drive": 100, "walk": 290}}
ROAD = {"edges": [["A", "B", 400, TIMES | {"name": "Kungsgatan"}], ["B", "C", 400, TIMES]], "nodes": NODES}
TRIP = {"origin": "C", "destination": "A", "earliest": "08:00"}
AREA = read_scenario({"problem": "platoon", "network": ROAD, "vehicles": []}).area


def told(problem, alternative_seconds=0, **keys):
    document = {"problem": problem, "network": ROAD} | keys
    return describe(read_scenario(document), wayshare.solve(document), alternative_seconds=alternative_seconds)


def test_plurals():
    assert [count_text(7, noun) for noun in ("facility", "day", "van")] == ["7 facilities", "7 days", "7 vans"]


def test_a_walker_walks_for_as_long_as_the_clock_shows():
    """The way takes 9 min 40 s."""
    (itinerary,) = told("platoon", mode="walk", vehicles=[{"id": "Ann"} | TRIP]).together.itineraries
    assert re.search(r"08:00  Walk for 800 m \(9 min\).*\n08:09  Arrive", itinerary_text(itinerary))


def test_a_second_is_no_wait_in_a_town():
    assert [step.text for seconds in (1, 45) for step in wait_steps(AREA, 0, seconds)] == ["Wait 45 s."]


def test_nobody_starts_at_near():
    document = {"problem": "platoon", "vehicles": [{"id": "Ann"} | TRIP]}
    assert markers(document, AREA, look_of("platoon"))[0]["text"] == "Ann starts near Kungsgatan"


def test_a_load_is_taken_on():
    (truck,) = told("trucks", depot="C", service_seconds=60, loads=[{"id": "Load 1"} | TRIP]).together.itineraries
    assert truck.steps[0].text == "Take on Load 1 (1 min)."


def test_the_legend_explains_platoons_beside_delegation():
    lists = {"large": [{"id": "Van"} | TRIP], "small": [{"id": "Robot"} | TRIP | {"origin": "B"}]}
    report = told("delegation", 5, **lists)
    key = legend({"problem": "delegation"} | lists, AREA, report.presentation, (report.together, *report.alternatives))
    assert "a platoon forms" in key
    assert "in platoons: alone" in key


def test_seconds_are_not_taken_from_metres():
    keys = {"travellers": [{"id": "Ann", "origin": "C"}], "destination": "A"}
    steady = told("confluence", **keys).together
    timed = told("confluence", mode="drive", **keys).together
    assert steady.objective.signed_change(timed.objective) == ""
    assert (markup.shares(steady, timed), winners_and_losers(timed, steady)) == ([], ([], []))
