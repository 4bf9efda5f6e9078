"""Rides in figures, itineraries, pictures and exports, and what is said when lines bring nothing."""

import io
import json

import pytest
from openpyxl import load_workbook

import wayshare
from tests.relay.test_check_rides import PLAN, SCENARIO
from tests.scenario.feeds.made import town
from wayshare.report import markup
from wayshare.report.colours import colours
from wayshare.report.describe import describe
from wayshare.report.export import gis, gpx, itineraries
from wayshare.report.picture import scene, side_picture
from wayshare.report.view import by_key
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.plan_file import read_plan


def test_rides_are_told_and_add_up_to_the_plans_cost():
    scenario = read_scenario(SCENARIO)
    report = describe(scenario, read_plan(PLAN))
    side = report.together
    figures = {key: figure.value for key, figure in by_key(side.figures).items()}
    assert [figures[key] for key in ("money", "fares", "handoffs", "by_line", "runs_used")] == [1, 0.5, 1, 2, 1]
    assert figures["distance"] == 100
    steps = {itinerary.id: [step.text for step in itinerary.steps] for itinerary in side.itineraries}
    assert steps["p"][2:] == ["Tram, 00:03 from g to k (3 min).", "It is delivered at k."]
    assert "Leave p at g for Tram, which leaves at 00:03." in steps["Ann"]
    assert steps["Tram, 00:03"] == ["Take on p at g.", "Take on q at h.", "Put off p and q at k."]
    colour = colours(SCENARIO, report.presentation, report)
    assert markup.timeline(side, colour, markup.time_span([side])).count('class="ws-ride"') == 5
    picture = side_picture(side, scenario.area, report.presentation, colour)
    assert [(x["flow"].riding, x["trips"]) for x in picture["lines"] if "run" in x] == [(1, 0), (2, 0)]
    assert picture["vehicles"] == (("Tram", 0, ((0, 200), (1, 300), (1, 310), (2, 400))),)
    book = load_workbook(io.BytesIO(itineraries.xlsx(scenario, report)))
    assert [row[:4] for row in book["Rides"].values][1:] == [("p", "Tram", "g", "k"), ("q", "Tram", "h", "k")]


def on_the_street(line=(), parcel=(), **more):
    tram = {"id": "Tram", "calls_at": ["A", "B"], "runs": [["08:00", "08:10"]]} | dict(line)
    books = {"id": "Books", "origin": "A", "destination": "B"} | dict(parcel)
    document = town("AB") | {"lines": [tram], "parcels": [books]} | more
    scenario = read_scenario(document)
    return scenario, describe(scenario, wayshare.solve(document, time_limit=5))


def test_a_ride_keeps_to_its_lines_shape_and_its_credit():
    shape = [[57, 12], [57.004, 12.01], [57.009, 12]]
    scenario, report = on_the_street({"shape": [shape], "credit": "Town Lines"})
    collection = json.loads(gis.geojson(scenario, report))
    (leg,) = (x for x in collection["features"] if x["properties"]["layer"] == "legs")
    assert [point[::-1] for point in leg["geometry"]["coordinates"]] == shape
    assert (leg["properties"]["route"], leg["properties"]["with"]) == ("Tram, 08:00", "Books")
    assert leg["properties"]["metres"] == pytest.approx(1573, abs=5)
    assert b'lon="12.010000"' in gpx.gpx(scenario, report)
    assert collection["attribution"] == report.notes[-1] == "Timetables: Town Lines."
    assert len(scene(scenario.document, scenario.area, report.presentation)["lines"]) == 1
    assert scene(scenario.document | {"relay_points": []}, scenario.area, report.presentation)["lines"] == []


@pytest.mark.parametrize(
    ("line", "parcel", "words"),
    [
        ({}, {"earliest": "09:00"}, "run from 08:00 to 08:10, but no run fits"),
        ({"capacity": 1}, {"size": 2}, '"capacity"'),
        ({}, {"destination": "C"}, "put relay points at stops near its ends"),
    ],
)
def test_why_the_lines_bring_nothing(line, parcel, words):
    why = on_the_street(line, parcel)[1].why
    assert words in why and "between two carriers" not in why
