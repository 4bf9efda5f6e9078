"""Barriers, ferries, squares, bridges and limits on OpenStreetMap's ways."""

import json
import math

import networkx as nx
import pytest

from tests.roads import town
from tests.roads.test_modes import ALL, BIKE, DRIVE, WALK, least
from wayshare.roads import barriers, tags
from wayshare.roads.readers.ferries import seconds_in
from wayshare.roads.snapping import snapped
from wayshare.roads.speed_limits import speed_limit

STREET = {"highway": "residential"}
ROUND = 2 * town.STEP_EAST + 2 * town.STEP_NORTH


def tagged(text):
    return dict(pair.split("=") for pair in text.split())


def metres(area, mode, start, end):
    network = area.network_for(mode)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(network.tails.tolist(), network.out.other.tolist(), network.metres))
    return nx.dijkstra_path_length(graph, network.index[start], network.index[end])


@pytest.mark.parametrize(
    ("text", "stopped"),
    [
        ("barrier=bollard", {DRIVE}),
        ("barrier=block access=no", {DRIVE}),
        ("barrier=bollard motor_vehicle=yes", set()),
        ("barrier=something_new", {DRIVE}),
        ("barrier=gate", set()),
        ("barrier=gate locked=yes", {DRIVE, BIKE, WALK}),
        ("barrier=gate access=private foot=yes", {DRIVE, BIKE}),
        ("barrier=lift_gate access=private", {DRIVE}),
        ("barrier=cattle_grid", set()),
        ("barrier=stile", {DRIVE, BIKE}),
        ("barrier=cycle_barrier bicycle=no", {DRIVE, BIKE}),
        ("barrier=wall", {DRIVE, BIKE, WALK}),
    ],
)
def test_whom_a_barrier_stops(text, stopped):
    assert {mode for mode in ALL if barriers.stops(tagged(text), mode)} == stopped


def test_a_car_comes_up_to_a_bollard_and_goes_round_while_others_pass(read):
    ways = [([7, 1, 2, 3, 9], STREET), ([1, 4, 5, 6, 3], STREET)]
    items = town.elements(ways)
    items[1]["tags"] = {"barrier": "bollard"}
    features = [town.feature([town.POINTS[node] for node in path], **STREET, osm_id=1) for path, _ in ways]
    post = {"type": "Point", "coordinates": town.POINTS[2][::-1]}
    features.append({"type": "Feature", "properties": {"barrier": "bollard"}, "geometry": post})
    files = {"a.osm": town.xml(items), "a.json": json.dumps({"elements": items})}
    for name, data in (files | {"a.geojson": json.dumps(town.collection(*features))}).items():
        area = read(name, data, ALL)
        ends = [area.ids[area.nearest(*town.POINTS[node])[0]] for node in (1, 3)]
        expected = [ROUND, 2 * town.STEP_EAST, 2 * town.STEP_EAST]
        assert [metres(area, mode, *ends) for mode in ALL] == pytest.approx(expected, abs=0.5)
        beside = area.ids[snapped(area, 35.0001, 135.0019, [DRIVE]).junction]
        assert metres(area, DRIVE, ends[0], beside) == pytest.approx(town.STEP_EAST - 1, abs=0.1)
        assert "traffic at 1 point" in area.notices[0]


@pytest.mark.parametrize(
    ("text", "open_to"),
    [
        ("highway=residential impassable=yes", set()),
        ("highway=primary smoothness=impassable", set()),
        ("highway=ladder", set()),
        ("highway=ladder foot=yes motor_vehicle=yes", {WALK}),
        ("highway=track motorcar=designated", {DRIVE, BIKE, WALK}),
        ("highway=pedestrian area=yes motor_vehicle=yes", {BIKE, WALK}),
        ("highway=platform", {WALK}),
        ("railway=platform", {WALK}),
        ("highway=primary oneway=reversible", {WALK}),
        ("highway=primary oneway=alternating", {DRIVE, BIKE, WALK}),
        ("highway=trunk oneway=yes maxspeed=DE:rural", {DRIVE}),
        ("highway=trunk oneway=yes maxspeed=80 sidewalk:right=yes", {DRIVE, BIKE, WALK}),
        ("route=ferry", {BIKE, WALK}),
        ("route=ferry ferry=primary bicycle=no", {DRIVE, WALK}),
    ],
)
def test_who_may_use_a_way(text, open_to):
    assert {mode for mode in ALL if tags.is_open(tags.classed(tagged(text)), mode)} == open_to


@pytest.mark.parametrize(
    ("text", "forward", "backward"),
    [
        ("maxspeed=50 maxspeed:backward=30", 50, 30),
        ("maxspeed=FR:rural", 80, 80),
        ("maxspeed=RO:urban", 50, 50),
        ("maxspeed=GB:nsl_single", 96.56, 96.56),
        ("maxspeed=DE:zone:30", 30, 30),
        ("maxspeed=walk maxspeed:forward=20MPH", 32.19, 7),
        ("maxspeed=signals maxspeed:type=AT:motorway", 130, 130),
        ("source:maxspeed=survey_2019", None, None),
    ],
)
def test_speed_limits(text, forward, backward):
    limits = [speed_limit(tagged(text), side) for side in ("forward", "backward")]
    assert limits == pytest.approx([forward, backward], abs=0.01)


def test_a_ferrys_duration():
    texts = ["00:25", "0:25:00", "25", "25 min", "PT25M", "1h 5m", "", "often"]
    assert list(map(seconds_in, texts)) == [1500] * 5 + [3900, None, None]


def test_a_ferry_is_reached_by_its_quay_and_one_that_lands_nowhere_is_left_out(read):
    ferry = {"route": "ferry", "duration": "00:20", "interval": "30", "motorcar": "yes"}
    quay = {"highway": "service"}
    ways = [([1, 2], STREET), ([2, 3], quay), ([3, 6], ferry), ([6, 9], STREET), ([3, 11], ferry), ([7, 8], quay)]
    items = town.elements(ways)
    for area in (read("a.osm", town.xml(items), [DRIVE]), read("a.json", json.dumps({"elements": items}), [DRIVE])):
        assert least(area.network_for(DRIVE), "3", "6") == pytest.approx(1200 + 900)
        assert "1" in area.ids and not {"7", "11"} & set(area.ids)
        assert "Read 1 ferry" in area.notices[0] and "Left out 1 ferry" in area.notices[1]
        assert not area.may_stop[area.streets.among({"ferry"})].any()


@pytest.mark.parametrize("kind", ["highway=pedestrian area=yes", "railway=platform", "relation", "relation in JSON"])
def test_walkers_cross_a_square_but_keep_to_it(read, kind):
    outline = [1, 2, 3, 6, 5, 8, 7, 4, 1]  # an L, without the corner 9
    entrances = [([3, 9], STREET), ([9, 8], STREET), ([1, 11], STREET), ([7, 11], STREET), ([6, 9], STREET)]
    if kind.startswith("relation"):
        items = town.elements([(outline[:4], {}), (outline[3:], {}), *entrances])
        members = [{"type": "way", "ref": ref, "role": "outer"} for ref in (1, 2)]
        relation = {"type": "relation", "id": 1, "members": members}
        relation["tags"] = tagged("type=multipolygon highway=pedestrian")
        inside = '<member type="way" ref="1" role="outer"/><member type="way" ref="2" role="outer"/>'
        ending = (
            f'<relation id="1">{inside}<tag k="type" v="multipolygon"/><tag k="highway" v="pedestrian"/></relation>'
        )
        data = json.dumps({"elements": [relation, *items]}) if "JSON" in kind else town.xml(items, ending=ending)
    else:
        data = town.xml(town.elements([(outline, tagged(kind)), *entrances]))
    area = read("map", data, [DRIVE, WALK])
    assert metres(area, WALK, "1", "6") == pytest.approx(math.hypot(2 * town.STEP_EAST, town.STEP_NORTH), abs=0.5)
    assert metres(area, WALK, "6", "8") == pytest.approx(town.STEP_EAST + town.STEP_NORTH, abs=0.5)
    assert not area.edges_for(DRIVE)[area.streets.among({"pedestrian", "footway"})].any()


@pytest.mark.parametrize("modes", [(), (WALK,)])
def test_a_place_under_a_bridge_is_on_the_street_below(read, modes):
    items = town.elements([([4, 6, 9, 8], STREET), ([8, 2], STREET | {"bridge": "viaduct"}), ([2, 1, 4], STREET)])
    area = read("a.osm", town.xml(items), modes)
    assert snapped(area, 35.0021, 135.00201, modes).metres == pytest.approx(11.1, abs=0.1)


def test_what_an_editor_deleted_is_gone_and_any_path_opens(read):
    data = town.xml(town.everything()).replace(b'<node id="20"', b"<node action='delete' id='20'")
    data = data.replace(b'<way id="6"', b'<way id="6" visible="false"')
    area = read("地図 ü.osm", data)
    assert [shop.name for shop in area.shops] == ["Box"] and "Up Lane" not in area.streets.names
    assert "Middle Street" in area.streets.names


def test_a_reversible_street_is_closed_and_counted(read):
    area = read("a.osm", town.xml(town.elements([*town.ROADS, ([1, 5], STREET | {"oneway": "reversible"})])))
    assert "Closed 1 reversible way" in area.notices[0] and "1" not in area.ids
