"""Each mode's roads and times, from maps and from networks that have none."""

import json
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from tests.roads import town
from wayshare.roads.estimates import with_modes
from wayshare.roads.sources import bundled_area, open_network
from wayshare.roads.times import signed_limit
from wayshare.scenario.edits import with_network
from wayshare.scenario.loader import load_scenario, read_scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

CASES = Path(__file__).parent.parent / "cases/files"
FIRST_KEYS = {"gothenburg": "2e17a79cd820dbaaf46eb654", "coquimbo": "17faf135570d8acb0ee000db"}
DRIVE, BIKE, WALK = ALL = tuple(Mode)


def least(network, start, end):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(network.tails.tolist(), network.out.other.tolist(), network.out.length))
    start, end = (network.index.get(place, place) for place in (start, end))
    return nx.dijkstra_path_length(graph, start, end)


def relay(network, **keys):
    return {"problem": "relay", "network": network, "carriers": [], "parcels": []} | keys


@pytest.mark.parametrize(
    ("case", "mode", "metres"),
    [("osm-bike-contraflow", "bike", 333.6), ("osm-farm-traffic-only", "drive", 556), ("snap-to-other-road", "", 500)],
)
def test_users_files(case, mode, metres, tmp_path, wayshare_area):
    folder = shutil.copytree(CASES / case, tmp_path / case)
    assert not mode or wayshare_area(folder / "map.osm", "--mode", mode, "--out", folder / "net.json")[0] == 0
    problem = load_scenario(folder / "scenario.json").problem
    [ann] = problem.carriers
    assert least(problem.network, ann.origin, ann.destination) == pytest.approx(metres, abs=0.1)


def test_seconds_are_summed_before_streets_are_merged(read):
    ways = [([1, 2], {"highway": "primary", "maxspeed": "20"}), ([2, 3], {"highway": "primary", "maxspeed": "50 mph"})]
    items = town.elements([(path, tags | {"tunnel": "yes"}) for path, tags in ways])
    items[1]["tags"] = {"highway": "traffic_signals"}
    for area in (read("a.osm", town.xml(items), ALL), read("a.json", json.dumps({"elements": items}), ALL)):
        assert area.ids == ["1", "3"] and not area.may_stop.any()
        driving = town.STEP_EAST * 3.6 / 0.7 * (1 / 20 + 1 / 80.467) + 12
        expected = [driving, 2 * town.STEP_EAST / 5 + 12, 2 * town.STEP_EAST * 0.72]
        assert [least(area.network_for(mode), "1", "3") for mode in Mode] == pytest.approx(expected, abs=0.02)


def test_a_side_road_gives_way_and_the_main_road_passes(read):
    ways = [([1, 2, 3], {"highway": "primary"}), ([5, 2], {"highway": "residential"})]
    network = read("a.osm", town.xml(town.elements(ways)), [DRIVE]).network_for(DRIVE)
    assert least(network, "1", "2") == pytest.approx(town.STEP_EAST * 3.6 / 35 + 1, abs=0.02)
    assert least(network, "5", "2") == pytest.approx(town.STEP_NORTH * 3.6 / 21 + 5, abs=0.02)


@pytest.mark.parametrize(
    ("text", "kmh"), [("50", 50), ("25 mph", 40.2336), ("DE:zone30", 30), ("none", None), ("0", None)]
)
def test_signed_limits(text, kmh):
    assert signed_limit(text) == kmh


@pytest.mark.parametrize("seed", range(12))
def test_each_mode_of_a_joint_map_is_as_if_it_were_read_alone(read, seed):
    rng = np.random.default_rng(seed)
    tags = [{"highway": name} for name in ("primary", "residential", "footway", "cycleway", "motorway")]
    tags += [{"highway": "residential", "oneway": "yes", "oneway:bicycle": word} for word in ("yes", "no")]
    ring = ([1, 2, 3, 6, 9, 8, 7, 4, 1], {"highway": "residential"})
    ways = [(rng.choice([2, 4, 5, 6, 8, 11], 3, False).tolist(), tags[rng.integers(len(tags))]) for _ in range(4)]
    data = town.xml(town.elements([ring, *ways]))
    joint = read("a.osm", data, ALL)
    assert joint.streets.lengths[joint.may_stop].max() <= 150
    assert open_network(json.loads(json.dumps(joint.to_dict())), None).key == joint.key
    for mode in Mode:
        both = joint.network_for(mode), read("a.osm", data, [mode]).network_for(mode)
        assert both[0].metres.sum() == pytest.approx(both[1].metres.sum(), abs=0.5)
        if mode is not BIKE:
            for ends in ("19", "91", "37"):  # a cyclist's waits depend on the roads for cars
                assert least(both[0], *ends) == pytest.approx(least(both[1], *ends), abs=0.1)


def test_a_scenario_gets_the_modes_that_it_uses_from_a_map_file(tmp_path):
    (tmp_path / "town.osm").write_bytes(town.xml(town.everything()))
    (tmp_path / "carriers.csv").write_text("id,origin,destination,mode\nAnn,2,5,walk\n")
    for keys, modes in (
        ({}, ()),
        ({"mode": "bike"}, (BIKE,)),
        ({"mode": "drive", "carriers": "carriers.csv"}, ALL[::2]),
    ):
        assert read_scenario(relay("town.osm", **keys), folder=tmp_path).area.modes == modes


def test_a_mode_that_an_area_lacks_is_refused_with_the_remedy():
    network = {"edges": [["a", "b", 1, {"seconds": {"drive": 1}}]]}
    with pytest.raises(InputError, match=r"no roads for walking, only for driving.*--mode drive,bike,walk"):
        read_scenario(relay(network, mode="walk"))


def test_without_times_they_come_from_classes_or_a_usual_speed():
    scenario = read_scenario(relay({"edges": [["a", "b", 1000]]}, mode="walk"))
    assert least(scenario.problem.network, "a", "b") == 720 and "5 km/h for walking" in scenario.notices[0]
    edges = [["a", "b", 1000, {"class": "motorway"}], ["a", "b", 1500, {"class": "footway"}]]
    for mode, seconds in (("drive", 45), ("walk", 1080)):
        scenario = read_scenario(relay({"edges": edges}, mode=mode))
        assert least(scenario.problem.network, "b", "a") == pytest.approx(seconds) and "classes" in scenario.notices[0]
    assert with_modes(scenario.area, [WALK]).to_dict()["edges"] == [
        ["a", "b", 1500, {"class": "footway", "seconds": {"walk": 1080}}]
    ]


def test_graphml_gets_modes_too(read):
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    graph.add_nodes_from((node, {"y": town.POINTS[node][0], "x": town.POINTS[node][1]}) for node in (1, 3, 9))
    graph.add_edges_from([(1, 3), (3, 9), (9, 1), (1, 9)], length=400.0, highway="residential")
    area = read("a.graphml", "\n".join(nx.generate_graphml(graph)), ALL)
    assert (len(area.ids), area.streets.lengths.max()) == (9, 133.33)
    assert least(area.network_for(WALK), "3", "1") == pytest.approx(288)
    assert least(area.network, "3", "1") == pytest.approx(800, abs=0.1)


def test_the_command_takes_several_modes(wayshare_area, tmp_path):
    (source := tmp_path / "town.osm").write_bytes(town.xml(town.everything()))
    code, said = wayshare_area(source, "--mode", "walk, Drive", "--out", tmp_path / "n.json")
    assert code == 0 and "times for driving and walking" in said
    assert "times for walking" in wayshare_area(tmp_path / "n.json", "--mode", "walk")[1]
    for words, refusal in (("bike", "no roads for cycling"), ("car", "drive, bike, walk")):
        code, said = wayshare_area(tmp_path / "n.json", "--mode", words)
        assert code == 2 and refusal in said


def test_paths_are_drawn_and_followed_for_the_modes_that_use_them():
    nodes = [{"id": "a", "lat": 0, "lon": 0}, {"id": "b", "lat": 0, "lon": 0.01}]
    times = [{"drive": 9, "walk": 9}, {"bike": 5, "walk": 5}, {"walk": 1}]
    edges = [["a", "b", 9, {"seconds": each, "shape": [[n, 0.005]]}] for n, each in enumerate(times)]
    area = open_network({"nodes": nodes, "edges": edges}, None)
    assert [area.line("ab", mode)[1][0] for mode in (None, *Mode)] == [0, 0, 1, 2]
    drawn = [[len(area.drawing(modes)[x]) for x in ("minor", "cycleways", "footways")] for modes in ((), [WALK], ALL)]
    assert drawn == [[1, 0, 0], [1, 0, 2], [1, 1, 1]]
    streets = area.streets.joined(area.streets.reversed()).subset(np.array([5, 0]))
    assert (streets.seconds[WALK].tolist(), streets.tails.tolist()) == ([1, 9], [1, 0])


@pytest.mark.parametrize(("name", "key"), FIRST_KEYS.items())
def test_a_bundled_map_keeps_its_key_and_has_a_twin_with_the_same_ids(name, key):
    plain = bundled_area(name)
    twin = bundled_area(name, timed=True)
    assert (plain.key, twin.modes) == (key, ALL)
    assert read_scenario(relay(name), area=twin).area is plain
    assert read_scenario(document := relay(name, mode="bike"), area=plain).area is twin
    assert with_network(document, twin)["network"] == name
    shared = [(junction, twin.network.index[x]) for junction, x in enumerate(plain.ids) if x in twin.network.index]
    here, there = np.array(shared).T
    assert len(shared) > 0.99 * len(plain.ids) and (plain.given[here] == twin.given[there]).all()
    assert twin.streets.lengths[twin.may_stop].max() <= 150


def test_nobody_cycles_on_gothenburgs_highways():
    area = bundled_area("gothenburg", timed=True)
    highways = area.streets.among({"motorway", "trunk"})
    assert area.streets.lengths[highways & area.edges_for(BIKE)].sum() < 0.05 * area.streets.lengths[highways].sum()
