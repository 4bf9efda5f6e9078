"""Lines as a scenario has them: their faults, the edits that touch them, and the ways to make them."""

import json

import pytest

from tests.scenario.feeds.made import CALLS, DAY, NAMES, STEP, opened, rides, town, zipped
from wayshare import InputError
from wayshare.files.reading import Reading
from wayshare.scenario import edits
from wayshare.scenario.demand.drawing import fresh_scenario
from wayshare.scenario.examples import examples
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.relay.feeds.adopting import with_routes, with_stops
from wayshare.scenario.relay.feeds.best_stops import best_stops
from wayshare.scenario.relay.feeds.timetable import read_timetable
from wayshare.scenario.relay.headway import Service, with_new_line
from wayshare.scenario.relay.line_edits import with_sound_lines
from wayshare.scenario.relay.paper import as_in_the_papers
from wayshare.server.shares import open_share, share

TRAM = {"id": "Tram", "calls_at": ["A", "B"], "runs": [["08:00", "08:10"]]}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"runs": [["08:00"]]}, 'Line "Tram" has 2 relay points.*number 1 of its "runs" has 1 time'),
        ({"runs": [["23:50", "00:10"]]}, 'write "24:10"'),
        ({"runs": [[["08:01", "08:00"], "08:10"]]}, "goes back from 08:01 to 08:00"),
        ({"runs": [["08:00", "soon"]]}, 'call number 2 is "soon"'),
        ({"runs": [["08:00", [1, 2, 3]]]}, "arrives, departs"),
        ({"runs": ["08:00", "08:10"]}, "a list with a time for each call"),
        ({"calls_at": ["A"]}, "at least 2"),
        ({"id": "A"}, "used already"),
        ({"shape": [[], []]}, "one way from each call"),
        ({"shape": [[57, 12]]}, "lat, lon"),
        ({"capasity": 3}, 'Did you mean "capacity"'),
    ],
)
def test_a_lines_fault_is_named(change, words):
    with pytest.raises(InputError, match=words):
        read_scenario(town() | {"lines": [TRAM | change]})


def test_the_papers_rules_have_no_lines():
    with pytest.raises(InputError, match="paper"):
        read_scenario(town() | {"lines": [TRAM], "rules": "paper"})
    converted = as_in_the_papers(town() | {"lines": [TRAM]})
    assert "lines" not in converted.document and "Left out: Lines" in converted.notices[0]


def test_lines_follow_their_relay_points(tmp_path):
    scenario = opened(tmp_path, zipped(), "ABC")
    before = scenario.document

    def after(document):
        return read_scenario(with_sound_lines(before, document, scenario.area))

    renamed = after(edits.with_item_values(before, "relay_points", "B", {"id": "Kiosk"}))
    assert renamed.problem.lines[0].calls_at == ("A", "Kiosk", "C")
    deleted = edits.without_item(before, "relay_points", "B")
    moved = edits.with_item_values(before, "relay_points", "B", {"at": "F"})
    assert rides(after(deleted)) == rides(after(moved)) == [("A", "C", 28_800, 30_000)]
    assert len(after(deleted).document["lines"][0]["shape"][0]) == 4
    nudged = edits.with_item_values(before, "relay_points", "B", {"at": {"lat": 57.001 + STEP, "lon": 12}})
    assert rides(after(nudged)) == rides(scenario)
    assert "lines" not in after(edits.without_item(deleted, "relay_points", "C")).document
    assert json.dumps(open_share(share(before, scenario.area))[0]) == json.dumps(before)


def test_a_new_draw_keeps_the_relay_points_of_lines():
    scenario = next(example for example in examples("relay") if "bus" in example.title).open()
    drawn = fresh_scenario(scenario.document, scenario.area, 1, {"carriers": 2, "parcels": 1, "relay_points": 1})
    assert read_scenario(drawn, area=scenario.area).problem.lines == scenario.problem.lines


def test_a_line_from_a_headway_runs_both_ways_and_past_midnight():
    area = read_scenario(town()).area
    made = read_scenario(with_new_line(town("A"), area, ["A", "C"], Service(1800, 84_600, 0, 36)))
    out, back = made.document["lines"]
    assert out == {
        "id": "Line 1",
        "calls_at": ["A", "Relay point 1"],
        "runs": [["23:30", "23:33:21"], ["24:00", "24:03:21"]],
    }
    assert (back["id"], back["calls_at"]) == ("Line 1 back", ["Relay point 1", "A"])
    with pytest.raises(InputError, match="less often"):
        with_new_line(town(), area, ["A", "C"], Service(15, 0, 80_000, 36))


def test_the_best_stops_are_those_at_the_parcels_ends_and_the_way_that_the_run_goes():
    calls = [CALLS, *(f"a,08:0{n}:00,08:0{n}:00,{stop},{n},," for n, stop in enumerate(NAMES))]
    reading = Reading("feed.zip", {"date": DAY})
    timetable = read_timetable(zipped(stop_times=calls), reading)
    area = read_scenario(town()).area

    def best(points, *trips):
        parcels = [{"id": a + b, "origin": a, "destination": b} for a, b in trips]
        return sorted(NAMES[stop] for stop in best_stops(timetable, town(points) | {"parcels": parcels}, area, 150))

    assert best("", "BE", "FA") == ["B", "E"]
    assert best("B", "BE") == ["E"]
    assert best("BE", "BE") == best("", "FA") == []
    assert len(best("")) > 2

    first, _ = with_routes(with_stops(town(""), timetable, [1, 4]), area, timetable, reading)
    first["lines"][0]["capacity"] = 3
    again, _ = with_routes(with_stops(first, timetable, [5]), area, timetable, reading)
    (line,) = read_scenario(again).problem.lines
    assert (line.calls_at, line.capacity) == (("Stop B", "Stop E", "Stop F"), 3)
