"""A network's own times, speeds and levels are used, or else told of."""

import json

import networkx as nx
import pytest

from tests.roads import town
from tests.roads.test_modes import ALL, BIKE, DRIVE, WALK, least
from wayshare.roads.readers.own_times import measure_in
from wayshare.solvers.core.errors import InputError


@pytest.mark.parametrize(
    ("header", "cell", "is_doubt"),
    [
        ("travel_time_s", "120", False),
        ("Fahrzeit (min)", "2", False),
        ("Total_Minutes", "2", False),
        ("所要時間(分)", "2", False),
        ("time_s", "１２０", False),
        ("cost_s", "120", False),
        ("speed_kph", "30", False),
        ("Total_TravelTime", "2", True),
        ("duration", "120", True),
        ("free_speed", "30", True),
    ],
)
def test_an_edge_lists_times(read, header, cell, is_doubt):
    area = read("a.csv", f"from,to,length_m,oneway,{header}\nA,B,1000,no,{cell}\nB,C,500,no,\n", [DRIVE, WALK])
    assert [least(area.network_for(DRIVE), *ends) for ends in ("BA", "BC")] == pytest.approx([120, 72])
    assert least(area.network_for(WALK), "A", "B") == 720
    assert bool(read.reading.doubts) == is_doubt


def test_a_spoilt_time_is_refused_by_its_row(read):
    with pytest.raises(InputError, match='row 3, column "minutes"'):
        read("a.csv", "from,to,length,minutes\nA,B,1,2\nB,C,1,about 5\n", [DRIVE])


def test_headers_that_name_no_time():
    assert not any(map(measure_in, ["cars", "costs", "flow_h", "min", "timestamp", "maxspeed", "speed_limit", "h", ""]))


def test_each_mode_may_have_a_column_and_one_that_is_not_used_is_a_doubt(read):
    text = "from,to,length_m,oneway,bike_min,walk_min,toll,surveyor\nA,B,1000,no,3,10,2,Kim\n"
    area = read("a.csv", text, ALL)
    assert [least(area.network_for(mode), "A", "B") for mode in ALL] == pytest.approx([144, 180, 600])
    assert [doubt.key for doubt in read.reading.doubts] == ["columns.toll"]
    read("a.csv", text)
    assert [doubt.key for doubt in read.reading.doubts] == ["columns.bike_min", "columns.walk_min", "columns.toll"]
    area = read("a.csv", text, [BIKE], **{"columns.toll": "bike_time", "units.toll": "h"})
    assert least(area.network_for(BIKE), "A", "B") == 7200
    read("a.csv", text, **{"columns.toll": "bike_time", "units.toll": "h"})
    assert '"toll" is not used' in read.reading.remarks[0] and '"units.toll" is stated' in read.reading.remarks[1]


def test_a_column_that_is_stated_to_close_roads_does(read):
    area = read("a.csv", "from,to,length,x\nA,B,1,-1\nA,C,5,1\nC,B,5,1\n", **{"columns.x": "cost"})
    assert least(area.network, "A", "B") == 10


@pytest.mark.parametrize("headers", ["InputID,TargetID,Distance", "o_zone_id,d_zone_id,dist", "Von,Nach,Entfernung"])
def test_a_matrix_in_long_form(read, headers):
    area = read("a.csv", f"{headers}\n1,1,0\n1,2,70\n2,1,90\n2,2,0\n")
    assert [least(area.network, *ends) for ends in ("12", "21")] == [70, 90]


def test_a_gis_files_times(read):
    lines = [town.feature([town.POINTS[1], town.POINTS[3]], MINUTES=5), town.feature([town.POINTS[3], town.POINTS[6]])]
    area = read("a.geojson", json.dumps(town.collection(*lines)), [DRIVE])
    ends = [area.nearest(*town.POINTS[node])[0] for node in (1, 3)]
    assert (least(area.network_for(DRIVE), *ends), area.left_out) == (pytest.approx(300, abs=0.05), ())
    assert read("a.geojson", json.dumps(town.collection(*lines))).left_out == ('the column "minutes"',)


def test_a_saved_graphs_times_hold_beside_walking(read):
    graph = nx.MultiDiGraph(crs="EPSG:4326")
    graph.add_nodes_from((node, {"y": town.POINTS[node][0], "x": town.POINTS[node][1]}) for node in (1, 3, 9))
    graph.add_edges_from([(1, 3), (3, 9), (9, 1)], length=400.0, highway="residential", travel_time=30.0)
    text = "\n".join(nx.generate_graphml(graph))
    area = read("a.graphml", text, ALL)
    assert [least(area.network_for(mode), "3", "1") for mode in (DRIVE, WALK)] == pytest.approx([60, 288])
    assert least(read("a.graphml", text, [BIKE]).network_for(BIKE), "1", "3") == pytest.approx(80)
    assert [doubt.key for doubt in read.reading.doubts] == ["time"]


@pytest.mark.parametrize(
    ("start", "end", "top", "meet"),
    [
        ("F_ELEV", "T_ELEV", 1, False),
        ("startGradeSeparation", "endGradeSeparation", 2, False),
        ("f_z", "t_z", 8.5, True),
    ],
)
def test_ends_on_different_levels_do_not_meet_but_heights_are_no_levels(read, start, end, top, meet):
    paths = {(4, 5): (0, top), (5, 6): (top, 0), (2, 5): (0, 0), (5, 8): (0, 0), (6, 9, 8): (0, 0)}
    lines = [town.feature([town.POINTS[n] for n in path], **dict(zip((start, end), x))) for path, x in paths.items()]
    area = read("a.geojson", json.dumps(town.collection(*lines)))
    ends = [area.nearest(*town.POINTS[node])[0] for node in (4, 2)]
    assert (least(area.network, *ends) < 500) == meet
