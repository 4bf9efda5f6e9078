import bz2
import gzip
import io
import json
import zipfile

import geopandas as gpd
import networkx as nx
import numpy as np
import osmium
import osmnx as ox
import pytest

from tests.roads import town
from wayshare.roads import limits
from wayshare.roads.readers import any_file, gis
from wayshare.roads.readers.any_file import read_area
from wayshare.roads.readers.ways import Segments, Way, area_from_ways
from wayshare.roads.tags import direction, is_open
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

XML = town.xml(town.everything())


def assert_is_the_town(area):
    """Ids differ among formats, so junctions are found by where they are."""
    at = {node: area.nearest(*town.POINTS[node])[0] for node in (2, 4, 5)}
    assert (len(area.ids), len(area.streets)) == (5, 13)
    assert area.network.steps([at[2], at[5]])[0] == pytest.approx(town.STEP_NORTH, abs=0.05)
    assert area.network.steps([at[5], at[2]])[0] == np.inf
    assert area.network.steps([at[2], at[4]])[0] == pytest.approx(town.STEP_NORTH + town.STEP_EAST, abs=0.05)
    assert area.line(area.network.names([at[2], at[4]])) == [[35, 135.002], [35, 135], [35.002, 135]]
    assert sorted(area.place_name(at[5]).split(" / ")) == ["Middle Street", "Up Lane"]
    assert "Dropped 1 junction and 1 edge" in " ".join(area.notices)


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def projected():
    return gpd.GeoDataFrame.from_features(town.geojson(), crs=4326).to_crs(32653)


@pytest.fixture(scope="module")
def shapefile(projected, tmp_path_factory):
    projected.to_file((folder := tmp_path_factory.mktemp("shapefile")) / "Roads.shp")
    return {f"data/{file.name}": file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("town.osm", XML),
        ("town.osm.bz2", bz2.compress(XML)),
        ("town.osm.gz", gzip.compress(XML)),
        ("town.txt", b"\xef\xbb\xbf" + XML),
        ("town.osm", town.xml(town.everything()[::-1], sign=-1)),
        ("town.json", json.dumps({"elements": town.everything()})),
        ("town.json", json.dumps({"elements": town.everything()[::-1]}).encode("utf-16")),
    ],
    ids=["xml", "bz2", "gzip", "misnamed", "unsorted and negative", "overpass", "overpass in utf-16"],
)
def test_openstreetmap_data(read, name, content):
    area = read(name, content)
    assert_is_the_town(area)
    assert area.name == "town" and area.notices[0].startswith("1 way ran past")
    shops = sorted((shop.name, shop.kind, area.ids[shop.junction].lstrip("-")) for shop in area.shops)
    assert shops == [("Box", "parcel_locker", "2"), ("Corner", "convenience", "5")]


def test_pbf(tmp_path, read):
    (tmp_path / "town.osm").write_bytes(XML)
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        for item in osmium.FileProcessor(tmp_path / "town.osm"):
            writer.add(item)
    assert_is_the_town(area := read_area(tmp_path / "town.osm.pbf"))
    assert area.ids == town.JUNCTIONS
    with pytest.raises(InputError, match="cut short"):
        read("half.pbf", (tmp_path / "town.osm.pbf").read_bytes()[:-20])


def test_a_shop_drawn_as_a_building_and_one_far_away(read):
    building = ([1, 2, 5, 4, 1], {"shop": "convenience", "name": "Mart", "branch": "East"})
    far = {**town.SHOPS[0], "lat": 36}
    area = read("town.osm", town.xml(town.elements([*town.ROADS, building], [far])))
    assert [shop[:4] for shop in area.shops] == [("Mart East", "convenience", 35.001, 135.001)]
    assert "Of 2 shops and lockers, left out 1" in area.notices[-1]


def test_walkers_use_footways_and_ignore_one_way_signs(read):
    network = read("town.osm", XML, [Mode.WALK]).network
    assert network.path_length(["8", "5_8_1", "5", "2_5_1", "2"]) == pytest.approx(2 * town.STEP_NORTH, abs=0.05)


@pytest.mark.parametrize(
    ("tags", "drive", "bike", "walk"),
    [
        ({"highway": "motorway"}, 1, None, None),
        ({"highway": "primary", "junction": "roundabout"}, 1, 1, 0),
        ({"highway": "primary", "oneway": "-1", "oneway:bicycle": "no"}, -1, 0, 0),
        ({"highway": "residential", "access": "no", "foot": "yes"}, None, None, 0),
        ({"highway": "footway", "bicycle": "designated"}, None, 0, 0),
        ({"highway": "construction"}, None, None, None),
        ({"highway": "primary", "motorroad": "yes"}, 0, None, None),
        ({"highway": "trunk", "oneway": "yes", "maxspeed": "70"}, 1, None, None),
        ({"highway": "trunk", "oneway": "yes", "maxspeed": "70", "bicycle": "yes"}, 1, 1, None),
        ({"highway": "trunk", "oneway": "yes", "maxspeed": "30 mph"}, 1, 1, 0),
        ({"highway": "busway", "bicycle": "designated"}, None, 0, None),
        ({"highway": "tertiary", "junction": "circular"}, 1, 1, 0),
        ({"highway": "unclassified", "motor_vehicle": "agricultural;forestry"}, None, 0, 0),
        ({"highway": "unclassified", "access": "forestry", "motorcar": "destination"}, 0, None, None),
        ({"highway": "residential", "vehicle": "psv"}, None, None, 0),
        ({"highway": "residential", "oneway": "yes", "cycleway:left": "opposite_lane"}, 1, 0, 0),
        ({"highway": "residential", "oneway": "yes", "cycleway:left": "lane", "cycleway:left:oneway": "-1"}, 1, 0, 0),
        ({"highway": "residential", "oneway": "yes", "bicycle:backward": "yes"}, 1, 0, 0),
        ({"highway": "residential", "motor_vehicle:forward": "no"}, -1, 0, 0),
        ({"highway": "residential", "oneway:motor_vehicle": "yes"}, 1, 0, 0),
        ({"highway": "steps", "oneway:foot": "yes"}, None, None, 1),
    ],
)
def test_tags(tags, drive, bike, walk):
    assert [direction(tags, mode) if is_open(tags, mode) else None for mode in Mode] == [drive, bike, walk]


def test_graphml_from_osmnx(tmp_path):
    (tmp_path / "town.osm").write_bytes(town.xml(town.elements()))
    ox.save_graphml(ox.project_graph(ox.graph_from_xml(tmp_path / "town.osm")), tmp_path / "town.graphml")
    assert_is_the_town(read_area(tmp_path / "town.graphml"))


def test_gis_files_in_any_crs(read, projected, shapefile, tmp_path):
    assert_is_the_town(read("town.geojson", json.dumps(town.geojson())))
    assert_is_the_town(read("utm.geojson", projected.to_json()))
    assert_is_the_town(read("town.shp.zip", zipped(shapefile | {"__MACOSX/data/._Roads.shp": b"junk"})))
    projected.to_file(tmp_path / "town.gpkg", layer="roads")
    shop = gpd.GeoDataFrame({"shop": ["convenience"]}, geometry=gpd.points_from_xy([135.002], [35.002]), crs=4326)
    shop.to_file(tmp_path / "town.gpkg", layer="shops")
    assert_is_the_town(area := read_area(tmp_path / "town.gpkg"))
    assert [shop.kind for shop in area.shops] == ["convenience"]


@pytest.mark.parametrize(("missing", "words"), [(".prj", "not a longitude"), (".shx", "part is missing")])
def test_a_shapefile_without_a_part(read, shapefile, missing, words):
    with pytest.raises(InputError, match=words):
        read("town.zip", zipped({name: data for name, data in shapefile.items() if not name.endswith(missing)}))


def test_a_coordinate_system_named_in_shift_jis(read, shapefile):
    system = shapefile["data/Roads.prj"].replace(b"WGS_1984_UTM_Zone_53N", "平面直角座標系".encode("shift-jis"))
    assert_is_the_town(read("town.zip", zipped(shapefile | {"data/Roads.prj": system})))


def test_a_tangle_of_trips_is_refused(read):
    trips = np.random.default_rng(0).random((3000, 2, 2)).tolist()
    with pytest.raises(InputError, match="not of trips"):
        read("trips.geojson", json.dumps(town.collection(*map(town.feature, trips))))


def test_lines_drawn_by_hand_are_joined(read):
    across = town.feature([(0, -0.001), (0, 0.001)])
    up = town.feature([(-0.001, 0), (0.001, 0)])
    short = town.feature([(0.001, 0.0005), (0.000005, 0.0005)])  # stops half a metre before `across`
    area = read("sketch.geojson", json.dumps(town.collection(across, up, short)))
    assert (len(area.ids), len(area.streets)) == (7, 12)
    assert area.notices == ("Joined 1 loose end to a line within 1 m.", area.notices[1])


def test_a_bridge_is_not_a_junction(read):
    streets = [[((a / 1000, b / 1000)[::turn]) for b in range(4)] for a in range(4) for turn in (1, -1)]
    bridge = [(0, 0.001), (0.001, 0.003)]
    area = read("grid.geojson", json.dumps(town.collection(*map(town.feature, [*streets, bridge]))))
    assert len(area.ids) == 16


@pytest.mark.parametrize("seed", range(20))
def test_junctions_and_lengths_are_those_of_osmnx(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 0.01, (40, 2))
    pairs = sorted({tuple(sorted(pair)) for pair in random.integers(0, 40, (45, 2)).tolist() if pair[0] != pair[1]})
    ways = [Way("", "", ((oneway >= 0, oneway <= 0),)) for oneway in random.choice([0, 0, 0, 1, -1], len(pairs))]
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    for pair, way in zip(pairs, ways):
        graph.add_edges_from(pair[::step] for step, speed in zip((1, -1), way.speeds[0]) if speed)
    graph.add_nodes_from([(node, {"y": points[node, 0], "x": points[node, 1]}) for node in graph])
    expected = ox.simplify_graph(ox.distance.add_edge_lengths(graph)).edges(data="length")
    area = area_from_ways(ways, Segments(*np.array(pairs).T, np.arange(len(pairs))), points, np.arange(40))
    found = sorted((int(edge[0]), int(edge[1]), edge[2]) for edge in area.to_dict()["edges"])
    assert np.array(found) == pytest.approx(np.array(sorted(expected)))


LAUGHS = '<?xml version="1.0"?><!DOCTYPE x [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]>'
VIRTUAL = (
    '<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>town.gpkg</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
)
REFUSED = {
    "empty": (b"", "is empty"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a map"),
    "web page": ("<html><body>Too many requests</body></html>", "not a map"),
    "half of XML": (XML[:900], "cut short"),
    "half of bz2": (bz2.compress(XML)[:200], "cut short"),
    "half of JSON": (json.dumps({"elements": town.everything()})[:900], "ends too soon"),
    "half of a zip": (zipped({"a.shp": XML})[:100], "cut short"),
    "remark in XML": (town.xml(town.everything(), ending="<remark>timed out</remark>"), "incomplete.*timed out"),
    "remark in JSON": (json.dumps({"elements": town.everything(), "remark": "timed out"}), "incomplete.*timed out"),
    "no roads": (json.dumps({"elements": town.elements([town.FOOTWAY])}), "no roads for driving"),
    "no nodes": (json.dumps({"elements": town.elements()[10:]}), "with its nodes"),
    "no way back": (town.xml(town.elements(town.ROADS[-1:])), "one-way"),
    "no lines": (json.dumps({"type": "Point", "coordinates": [1, 2]}), "no lines"),
    "latitude first": (json.dumps(town.feature([(135, 35), (136, 35)])), "35, 135"),
    "a scenario": ('{"problem": "relay"}', "is a scenario"),
    "entities in GraphML": (LAUGHS + "<graphml>&b;</graphml>", "entities"),
    "entities in OSM": (LAUGHS + '<osm version="0.6">&b;</osm>', "entities"),
    "a pointer to another file": (VIRTUAL, "not a map"),
    "a pointer in a zip": (zipped({"a.shp": VIRTUAL}), "no shapefile"),
    "not a GeoPackage": (b"SQLite format 3\0" + b"x" * 2000, "damaged"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(read, case):
    content, words = REFUSED[case]
    with pytest.raises(InputError, match=words):
        read("map.geojson", content)


@pytest.mark.parametrize(
    ("module", "limit", "content", "words"),
    [
        (any_file, "MAX_UNPACKED_BYTES", bz2.compress(XML), "unpacks to more"),
        (gis, "MAX_UNPACKED_BYTES", zipped({"a.dbf": XML}), "unpacks to more"),
        (gis, "MAX_EDGES", json.dumps(town.geojson()), "too many features"),
        (limits, "MAX_POINTS", XML, "more than 4 points"),
        (limits, "MAX_JUNCTIONS", XML, "more than 4 junctions"),
        (limits, "MAX_EDGES", json.dumps({"edges": [["a", "b", 1]] * 5}), "more than 4 edges"),
    ],
    ids=["bz2", "zip", "features", "points", "junctions", "edges"],
)
def test_limits(read, monkeypatch, module, limit, content, words):
    monkeypatch.setattr(module, limit, 4)
    with pytest.raises(InputError, match=words):
        read("map", content)
