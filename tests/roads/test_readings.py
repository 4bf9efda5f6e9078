"""Other people's map files: what is guessed, how it is told, and how it is stated instead."""

import io
import json
import math
import random
import zipfile

import geopandas as gpd
import networkx as nx
import pytest

from tests.roads import town
from wayshare.roads.summary import one_way_edges
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode

# A short road east from A to B, a long way round, and a stub at each end.
A = (0.0, 30.0)
B = (0.0, 30.001)
SHORT = [A, B]
OTHERS = [[B, (0.001, 30.001), (0.001, 30.0), A], [(0.0, 29.999), A], [B, (0.0, 30.002)]]
EAST_ONLY = (111, 334)
WEST_ONLY = (334, 111)
BOTH = (111, 111)
NEITHER = (334, 334)


def block(short, others):
    return json.dumps(town.collection(town.feature(SHORT, **short), *(town.feature(x, **others) for x in OTHERS)))


def both_ways(area):
    """The metres from A to B, and back."""
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(area.network.tails.tolist(), *(x.tolist() for x in area.network.out[1:])))
    west = area.nearest(0, 29.999)[0]
    east = area.nearest(0, 30.002)[0]
    return tuple(round(nx.dijkstra_path_length(graph, *ends) - 222.4) for ends in ((west, east), (east, west)))


@pytest.mark.parametrize(
    ("short", "others", "ways"),
    [
        ({"ONEWAY": "Y"}, {"ONEWAY": "N"}, EAST_ONLY),
        ({"oneway": "T"}, {"oneway": "B"}, WEST_ONLY),
        ({"oneway": "T"}, {"oneway": "F"}, EAST_ONLY),
        ({"DIR_TRAVEL": "TF"}, {"DIR_TRAVEL": "B"}, WEST_ONLY),
        ({"trafdir": "FT"}, {"trafdir": "TW"}, EAST_ONLY),
        ({"Dir": -1}, {"Dir": 0}, WEST_ONLY),
        ({"c7": "FT"}, {}, EAST_ONLY),
        ({"Einbahnstr": "ja"}, {"Einbahnstr": "nein"}, EAST_ONLY),
        ({"一方通行": "あり"}, {"一方通行": "なし"}, EAST_ONLY),
        ({"direction": "E"}, {"direction": "N"}, BOTH),
        ({"highway": "primary", "other_tags": '"name"=>"a \\"b\\"","oneway"=>"-1"'}, {"highway": "primary"}, WEST_ONLY),
        ({"tags": {"highway": "primary", "oneway": "yes"}}, {"tags": {"highway": "primary"}}, EAST_ONLY),
        ({"highway": "primary", "other_tags": '"access"=>"no"'}, {"highway": "primary"}, NEITHER),
        ({"fclass": "track_grade2"}, {"fclass": "residential"}, NEITHER),
        ({"fclass": "river"}, {"fclass": "unknown"}, NEITHER),
        ({"TYPE": "Railroad"}, {"TYPE": "Local Road"}, NEITHER),
        ({"kind": "sidewalk"}, {"kind": "B4"}, NEITHER),
        ({"waterway": "ditch"}, {}, NEITHER),
        ({"name": "Canal"}, {"name": "River"}, BOTH),
    ],
)
def test_codes_for_directions_and_classes(read, short, others, ways):
    area = read("roads.geojson", block(short, others))
    assert (both_ways(area), area.left_out) == (ways, ())


def test_a_code_that_is_not_understood_is_a_constraint_left_out_until_it_is_stated(read, tmp_path):
    content = block({"oneway": "K"}, {"oneway": "no"})
    assert both_ways(area := read("roads.geojson", content)) == BOTH
    assert area.left_out == ('the code "K" of the column "oneway"',)
    scenario = {"problem": "relay", "carriers": [], "parcels": []}
    assert read_scenario(scenario | {"network": area.to_dict()}).left_out == list(area.left_out)
    stated = read_scenario(
        scenario | {"network": {"file": "roads.geojson", "oneway": {"K": "backward"}}}, folder=tmp_path
    )
    assert (both_ways(stated.area), stated.left_out) == (WEST_ONLY, [])
    with pytest.raises(InputError, match=r'has no choice "one_way_column"\. Did you mean "oneway_column"'):
        read("roads.geojson", content, one_way_column="x")


def test_a_column_of_classes_that_is_not_understood_is_named(read):
    content = block({"RoadClass": 9}, {"RoadClass": 1})
    assert read("roads.geojson", content).left_out == ('the column "roadclass"',)
    assert both_ways(read("roads.geojson", content, class_column="roadclass", **{"classes.9": "footway"})) == NEITHER


def test_layers_are_told_by_their_titles(read, tmp_path):
    for title, lines in (("streets", OTHERS), ("rivers", [SHORT])):
        frame = gpd.GeoDataFrame.from_features([town.feature(line) for line in lines], crs=4326)
        frame.to_file(tmp_path / "both.gpkg", layer=title)
    content = (tmp_path / "both.gpkg").read_bytes()
    assert both_ways(read("map.gpkg", content)) == NEITHER
    assert both_ways(read("map.gpkg", content, **{"layers.rivers": "roads"})) == BOTH


def test_openstreetmap_saved_through_gdal_keeps_its_one_way_streets(read, tmp_path):
    direct = read("town.osm", town.xml(town.everything()))
    for layer in ("points", "lines"):
        gpd.read_file(tmp_path / "town.osm", layer=layer).to_file(tmp_path / "gdal.gpkg", layer=layer)
    saved = read("town.gpkg", (tmp_path / "gdal.gpkg").read_bytes())
    assert one_way_edges(saved).sum() == one_way_edges(direct).sum() == 1
    assert [shop.name for shop in saved.shops] == ["Corner", "Box"]


@pytest.mark.parametrize("shared_point", [[], [(0.0, 30.0)]])
@pytest.mark.parametrize(
    ("over", "stated", "junctions"),
    [
        ({}, {}, 5),
        ({"bridge": "T"}, {}, 4),
        ({"tunnel": "yes"}, {}, 4),
        ({"layer": 2}, {}, 4),
        ({"bridge": "F"}, {}, 5),
    ],
)
def test_nobody_turns_off_a_bridge_or_a_tunnel(read, shared_point, over, stated, junctions):
    north = (0.001, 30.0)
    east = (0.0, 30.001)
    lines = [
        town.feature([(0.0, 29.999), *shared_point, east], **over),
        town.feature([north, *shared_point, (-0.001, 30.0)]),
    ]
    area = read(
        "roads.geojson", json.dumps(town.collection(*lines, town.feature([east, (0.001, 30.001), north]))), **stated
    )
    assert len(area.ids) == junctions


@pytest.mark.parametrize(
    ("content", "stated", "there", "back"),
    [
        ("from,to,length_ft,cost\na,b,1000,7", {}, 304.8, 304.8),
        ("from,to,length,Length (km)\na,b,0.1,2", {}, 2000, 2000),
        ("from,to,distance in miles\na,b,1", {}, 1609.344, 1609.344),
        ("from,to,length\na,b,1", {"unit": "yd", "directions": "arcs"}, 0.9144, math.inf),
        ("source,target,cost,reverse_cost\na,b,5,7", {}, 5, 7),
        ("source,target,cost,reverse_cost\na,b,-1,7", {}, math.inf, 7),
        ("source,target,length_m,cost,reverse_cost\na,b,90,0.001,-0.001", {}, 90, math.inf),
        ("source,target,km,cost,reverse_cost\na,b,2,0.04,1000000", {}, 2000, math.inf),
        ("from,to,length,dir\na,b,3,-1", {}, math.inf, 3),
        ("from,to,length,direction\na,b,3,NE", {}, 3, 3),
        (
            "x,y,z\nb,a,4",
            {"columns.x": "to", "columns.y": "from", "columns.z": "length", "directions": "arcs"},
            4,
            math.inf,
        ),
        ("a,b\n0,1\n2,0", {}, 1, 2),
        ("a,b\n0,1\n2,0", {"origins": "columns", "unit": "km"}, 2000, 1000),
    ],
)
def test_units_and_directions_of_tables(read, content, stated, there, back):
    network = read("roads.csv", content, **stated).network
    assert (network.path_length("ab"), network.path_length("ba")) == pytest.approx((there, back))


def test_a_length_without_a_unit_is_a_guess_that_is_told_and_fits_the_coordinates(read):
    rows = "".join(f"{n},{n + 1},0.08,0,{n / 1000},0,{(n + 1) / 1000}\n" for n in range(4))
    area = read("roads.csv", "from,to,length,from_lat,from_lon,to_lat,to_lon\n" + rows)
    assert area.network.path_length("01") == pytest.approx(0.08 * 1609.344)
    assert any("Check this guess: unit of length as miles" in line for line in read.reading.lines())


def test_zipped_gmns_has_its_nodes_its_unit_and_its_uses(read):
    tables = {
        "config.csv": "long_length,crs\nkm,4326",
        "node.csv": "node_id,x_coord,y_coord\n1,30,0\n2,30.004,0",
        "link.csv": 'from_node_id,to_node_id,directed,length,allowed_uses\n1,2,1,0.7,"auto, bike"\n1,2,0,0.5,walk',
    }
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in tables.items():
            archive.writestr(f"town/{name}", text)
    area = read("town.zip", packed.getvalue(), tuple(Mode))
    assert area.points.tolist() == [[0, 30], [0, 30.004]]
    assert (area.network.path_length("12"), area.network.path_length("21")) == (700, math.inf)
    assert area.network_for(Mode.WALK).path_metres("21") == 500


@pytest.mark.parametrize("key", ["links", "edges"])
def test_networkx_json(read, key):
    saved = nx.node_link_data(nx.Graph([(1, 2, {"weight": 5, "km": 2})]), edges=key)
    assert read("graph.json", json.dumps(saved)).network.path_length("21") == 5
    assert read("graph.json", json.dumps(saved), length="km", unit="km").network.path_length("21") == 2000


def test_any_cells_give_an_area_or_a_refusal_and_a_statement_repeats_the_reading(read):
    headers = ["from", "to", "length", "cost", "reverse_cost", "oneway", "dir", "allowed_uses", "km"]
    headers += ["x1", "y1", "x2", "y2", "from_node_id", "to_node_id"]
    cells = ["a", "b", "1", "0", "-1", "2.5", "", "FT", "walk", "1000000"]
    outcomes = set()
    for seed in range(150):
        rng = random.Random(seed)
        columns = [*headers[:3], *rng.sample(headers[3:], 3)][rng.random() < 0.1 :]
        rows = [
            columns,
            *(
                [*rng.choices("abc", k=2), *rng.choices(cells[2:4] + cells * (rng.random() < 0.3), k=4)]
                for _ in range(3)
            ),
        ]
        properties = [
            {key: rng.choice(cells) for key in rng.sample([*headers, "layer", "type", "u", "v"], 4)} for _ in "ab"
        ]
        for name, content in (("a.csv", "\n".join(map(",".join, rows))), ("a.geojson", block(*properties))):
            try:
                area = read(name, content)
            except InputError:
                outcomes.add((name, "refused"))
                continue
            stated = {key: choice.value for key, choice in read.reading.choices.items()}
            assert read(name, content, **stated).to_dict()["edges"] == area.to_dict()["edges"], (seed, name)
            outcomes.add((name, "read"))
    assert outcomes >= {("a.csv", "read"), ("a.csv", "refused"), ("a.geojson", "read")}
