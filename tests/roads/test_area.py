import json
import math
import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
import shapely

from wayshare.roads.geometry import distances
from wayshare.roads.home import data_folder
from wayshare.roads.maps import largest_part
from wayshare.roads.snapping import snapped
from wayshare.roads.sources import BUNDLED, area_from_graph, open_network
from wayshare.solvers.core.errors import InputError

NODES = [{"id": "a", "lat": 0, "lon": 0}, {"id": "b", "lat": 0, "lon": 0.02}, {"id": "c", "lat": 0.001, "lon": 0.02}]
BENT = ["a", "b", 3000, {"name": "Bent Road", "class": "primary", "shape": [[0.01, 0.005], [0.01, 0.015]]}]


def inline(**network):
    return open_network(network, None)


def test_a_line_follows_the_shortest_street_in_either_direction():
    area = inline(nodes=NODES, edges=[["b", "a", 9000, [[-0.05, 0.01]]], BENT, ["b", "c", 111]])
    there = [[0, 0], [0.01, 0.005], [0.01, 0.015], [0, 0.02], [0.001, 0.02]]
    assert area.line("abc") == there
    assert area.line("cba") == there[::-1]


def test_distance_is_to_the_street_and_not_to_its_junctions():
    area = inline(nodes=NODES, edges=[BENT])
    assert snapped(area, 0.011, 0.01).metres == pytest.approx(111.2, abs=0.1)
    assert area.nearest(0.011, 0.01)[1] > 1500


def test_a_two_way_street_is_drawn_once():
    back = ["b", "a", 3000, {**BENT[3], "shape": BENT[3]["shape"][::-1]}]
    drawing = inline(directed=True, nodes=NODES, edges=[BENT, back, ["b", "c", 1], ["c", "b", 1]]).drawing()
    assert [len(drawing[rank]) for rank in ("major", "middle", "minor")] == [1, 0, 1]
    assert drawing["bounds"] == [[0, 0], [0.001, 0.02]]


def test_a_large_matrix_is_drawn_by_its_near_neighbours():
    area = inline(edges=[[str(a), str(b), b - a] for a in range(30) for b in range(a + 1, 30)])
    assert 29 <= len(area.drawing()["minor"]) <= 90
    assert np.argsort(area.points[:, 1]).tolist() == list(range(30))


def test_places_are_named_in_words():
    area = inline(nodes=[*NODES, {"id": "d", "lat": -1, "lon": -2}], edges=[BENT, ["a", "d", 1], ["b", "c", 1]])
    assert [area.place_name(junction) for junction in (0, 2, 3)] == ["Bent Road", "near Bent Road", "1.0000°S 2.0000°W"]
    assert inline(edges=[["A", "B", 1]]).place_name(1) == "B"


def test_nearest_agrees_with_trying_every_junction():
    area = open_network("gothenburg", None)
    random = np.random.default_rng(1)
    for point in [*random.uniform(*area.bounds, (100, 2)), (-57, -168), (90, 0)]:
        away = distances(point, area.points)
        assert area.nearest(*point) == (away.argmin(), pytest.approx(away.min()))


def test_a_junction_without_coordinates_is_drawn_but_never_snapped_to():
    area = inline(nodes=NODES[:2], edges=[["a", "m", 1], ["m", "b", 1], ["x", "y", 1]])
    assert area.points[2].tolist() == [0, 0.01]
    assert np.isfinite(area.points).all()
    assert area.nearest(0, 0.011)[0] == 1


@pytest.mark.parametrize("graph", [nx.star_graph(9), nx.path_graph(5), nx.grid_2d_graph(20, 20), nx.empty_graph(3)])
def test_automatic_layout_keeps_junctions_apart(graph):
    nx.set_edge_attributes(graph, 1, "length")
    area = area_from_graph(graph)
    apart = distances(area.points[:, None], area.points, geographic=False)[np.triu_indices(len(graph), 1)]
    assert not area.has_coordinates
    assert apart.min() > apart.max() / 100


@pytest.mark.parametrize(("name", "junctions"), [("gothenburg", 6223), ("coquimbo", 15492)])
def test_bundled_maps(name, junctions):
    area = open_network(name, None)
    assert len(largest_part(area).ids) == len(area.ids) == junctions
    assert area.name == BUNDLED[name] and "OpenStreetMap" in area.attribution
    assert (data_folder() / "maps" / f"{name}.json.gz").stat().st_size < 2_000_000
    assert pickle.loads(pickle.dumps(area)).key == area.key
    assert not any("centroid" in road_class for road_class in area.streets.classes)


def test_bundled_junctions_keep_their_ids():
    area = open_network("gothenburg", None)
    assert area.place_name(area.network.index["600"]) == "Första Långgatan / Masthuggstorget"
    assert open_network("coquimbo", None).place_name(1800) == "Manuel Rodríguez / Los Gomeros"


def test_an_upload_cannot_name_a_file(tmp_path):
    (tmp_path / "n.json").write_text('{"edges": [["a", "b", 1]]}')
    assert open_network("n.json", tmp_path).name == "n"
    with pytest.raises(InputError, match="cannot name a file"):
        open_network(str(tmp_path / "n.json"), None)
    for name, words in [("gothenberg", 'Did you mean "gothenburg"'), ("a\0b", "neither"), ("x" * 5000, "neither")]:
        with pytest.raises(InputError, match=words):
            open_network(name, tmp_path)


def test_a_json_network_needs_no_heavy_import(tmp_path):
    (tmp_path / "n.json").write_text(json.dumps({"nodes": NODES, "edges": [BENT]}))
    script = (
        "import pathlib, sys; from wayshare.roads.sources import open_network;"
        "open_network('n.json', pathlib.Path(sys.argv[1])).nearest(0, 0);"
        "print(*sys.modules.keys() & {'numba', 'scipy', 'osmnx', 'pandas', 'networkx', 'shapely'})"
    )
    assert subprocess.check_output([sys.executable, "-c", script, tmp_path]).strip() == b""


@pytest.mark.parametrize(
    ("network", "words"),
    [
        ({"edges": [["a", "b", -5]]}, "length -5"),
        ({"edges": [["a", "b", math.nan]]}, "NaN"),
        ({"edges": [["a", "b", 10**400]]}, "length 1000"),
        ({"edges": [["a", "b", "5"]]}, "without quotes"),
        ({"edges": [["a", "b", True]]}, "length true"),
        ({"edges": [[1, 2, 5]]}, "text in quotes"),
        ({"edges": [["a", "b"]]}, "two junctions and a length"),
        ({"edges": [["a", "\ud800", 1]]}, "half a character"),
        ({"edges": [["a", "b", 1, {"shape": [[1]]}]]}, "shape"),
        ({"edges": []}, "no junctions"),
        ({"edges": [BENT], "directd": True}, 'Did you mean "directed"'),
        ({"edges": [BENT], "directed": "no"}, "true or false"),
        ({"edges": [BENT], "format": 99}, "99.*Upgrade"),
        ({"edges": [BENT], "nodes": NODES * 2}, '"a" twice'),
        ({"edges": [BENT], "nodes": [{"id": "a", "lat": 139, "lon": 35}]}, "swapped"),
        ({"edges": [BENT], "nodes": [{"id": "a", "lat": 1}]}, 'no "lon"'),
        ({"edges": [BENT], "nodes": [NODES[0], {"id": "b", "x": 1, "y": 1}]}, "one kind of coordinates"),
        ({"edges": [BENT], "nodes": NODES, "shops": [{"lat": 0, "lon": 0, "junction": "q"}]}, 'junction "q"'),
    ],
)
def test_refusals(network, words):
    with pytest.raises(InputError, match=words):
        open_network(network, None)


def test_a_misspelt_weight_is_not_counted_as_hops():
    graph = nx.DiGraph([(1, 2, {"metres": np.float32(7)})])
    with pytest.raises(InputError, match=r'no attribute "length".*metres'):
        area_from_graph(graph)
    network = area_from_graph(graph, "metres").network
    assert (network.path_length(["1", "2"]), network.path_length(["2", "1"])) == (7, math.inf)


def test_a_projected_graph_comes_back_to_the_globe():
    graph = nx.MultiGraph(crs="EPSG:3857")
    graph.add_nodes_from([(1, {"x": 0, "y": 0}), (2, {"x": 2226.39, "y": 0})])
    backwards = shapely.LineString([(2226.39, 0), (1113.195, 111.32), (556.6, 111.32), (0, 0)])
    graph.add_edge(1, 2, length=2300, geometry=backwards)
    assert area_from_graph(graph).line("12") == [[0, 0], [0.001, 0.005], [0.001, 0.01], [0, 0.02]]
