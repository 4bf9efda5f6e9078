"""Zones, points and origin-destination tables, in each kind of file."""

import json
from collections import Counter
from pathlib import Path

import geopandas as gpd
import pytest
import shapely
from typer.testing import CliRunner

from wayshare.cli import app
from wayshare.files.reading import Reading
from wayshare.roads.sources import open_network
from wayshare.scenario.demand.reading import read_demand, read_files
from wayshare.scenario.demand.settings import Demand
from wayshare.scenario.demand.town import Town
from wayshare.scenario.loader import load_scenario
from wayshare.solvers.core.errors import InputError

NETWORK = {
    "nodes": [{"id": name, "lat": 57.7, "lon": 11.9 + at / 100} for at, name in enumerate("abcd")],
    "edges": [["a", "b", 600], ["b", "c", 600], ["c", "d", 600]],
}
AREA = open_network(NETWORK, None)
ZONES = gpd.GeoDataFrame(
    {"zone": [1, 2, 3], "name": ["West", "East", "Far"], "Población": [300, 100, 50]},
    geometry=[shapely.box(west, 57.69, west + 0.02, 57.71) for west in (11.895, 11.915, 13)],
    crs=4326,
)
POINTS = "Latitude;Longitude;Households\n57,7;11,9;3\n57,7001;11,93;1\n"


def read(text, zones=None, **stated):
    reading = Reading("file", stated)
    return read_demand(text.encode() if isinstance(text, str) else text, reading, AREA, zones), reading.lines()


def western_share(zones):
    return (Town(AREA, 0, Demand(zones=zones)).homes(4000, [None]) < 2).mean()


def test_zones_and_points_are_drawn_by_their_weights(tmp_path):
    ZONES.to_crs(3006).to_file(tmp_path / "zones.gpkg")
    for data in (ZONES.to_json(), (tmp_path / "zones.gpkg").read_bytes()):
        zones, notices = read(data)
        assert western_share(zones) == pytest.approx(0.75, abs=0.03)
        assert "oblación" in notices[0] and "11.1% of the weight" in " ".join(notices)
    assert western_share(read(POINTS)[0]) == pytest.approx(0.75, abs=0.03)
    unclear = "lat,lon,p,q\n57.7,11.9,1,0\n57.7,11.93,0,1\n"
    assert "the first with numbers" in " ".join(read(unclear)[1])
    assert western_share(read(unclear, weight="Q")[0]) == 0


@pytest.mark.parametrize(
    "table",
    [
        "origin,destination,trips\n1,2,30\n2,1,10\n1,3,99\n",
        "Trips on a Monday\n,West,East\nWest,,30\nEast,10,0\n",
        "from,to\na,d\nb,c\na,c\nd,a\n",
        "origin_lat,origin_lon,dest_lat,dest_lon,n\n57.7,11.9,57.7,11.93,3\n57.7,11.92,57.7,11.91,1\n",
    ],
)
def test_an_origin_destination_table_gives_the_directions(table):
    zones = read(table, zones=read(ZONES.to_json())[0])[0]
    origins, destinations = Town(AREA, 0, Demand(zones=zones)).trips(4000, [None], 1000)
    eastward = Counter(zip(origins < 2, destinations >= 2))
    assert eastward.keys() == {(True, True), (False, False)} and eastward[True, True] == pytest.approx(3000, abs=120)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon,weight\n57.7,11.9,-1\n", 'row 2, column "weight": -1 cannot be a weight'),
        ("lat,lon,weight\n57.7,,1\n", 'row 2, column "lon": there is no coordinate'),
        ("lat,lon,weight\n11.9,57.7,1\n", "not swapped"),
        ("origin,destination\nWest,a\n", '"West", which is no junction, and there are no zones'),
        ("lat,lon,weight\n57.7,11.9,0\n", "are 0 or empty"),
        ("this,that\n1,2\n", "neither zones nor trips"),
        ('{"type": "LineString", "coordinates": [[11.9, 57.7], [12, 57.7]]}', "no polygons and no points"),
        ('{"problem": "relay"}', "not GeoJSON"),
    ],
)
def test_a_file_that_cannot_be_drawn_from_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_command_writes_a_scenario_that_finds_its_network(tmp_path):
    (tmp_path / "out").mkdir()
    settings = {"problem": "relay", "network": "roads.json", "mode": "bike", "carriers": [], "parcels": []}
    for name, text in {"roads.json": json.dumps(NETWORK), "in.json": json.dumps(settings), "at.csv": POINTS}.items():
        (tmp_path / name).write_text(text)
    files = [str(tmp_path / "in.json"), "--zones", str(tmp_path / "at.csv"), "--out", str(tmp_path / "out/new.json")]
    options = ["--count", "carriers=10,parcels=3", "--share", "walk=1", "--depart", "17:00-17:00", "--detour", "2"]
    assert "10 carriers and 3 parcels" in CliRunner().invoke(app, ["demand", *files, *options]).output
    scenario = load_scenario(tmp_path / "out/new.json")
    assert scenario.document["network"] == "../roads.json"
    assert {(c.mode, c.earliest, c.max_detour) for c in scenario.problem.carriers} == {("walk", 17 * 3600, 120)}
    assert {scenario.area.ids[parcel.destination] for parcel in scenario.problem.parcels} <= {"a", "d"}


CASES = Path(__file__).parents[2] / "cases/files-2"


@pytest.mark.parametrize("case", sorted(folder.name for folder in CASES.glob("demand-*")))
def test_all_trips_of_an_ordinary_table_go_from_end_to_end(case, tmp_path):
    files = sorted((path for path in (CASES / case).iterdir() if path.stem != "town"), reverse="before" not in case)
    options = [word for path in files for word in ("--zones", str(path))] + ["--count", "carriers=10,parcels=1"]
    result = CliRunner().invoke(
        app, ["demand", str(CASES / case / "town.json"), *options, "--out", tmp_path / "a.json"]
    )
    assert result.exit_code == 0, result.output
    scenario = load_scenario(tmp_path / "a.json")
    assert {(carrier.origin, carrier.destination) for carrier in scenario.problem.carriers} == {(0, 3)}


CODES = "OBJECTID,Zona,lat,lon\n1,03,57.7,11.9\n2,01,57.7,11.91\n3,02,57.7,11.93\nTotal,,,\n"


def pairs(text, **stated):
    zones, notices = read(text, read(CODES)[0], **stated)
    places = shapely.get_coordinates(zones.shapes)[:, 0].tolist()
    return {(places[a], places[b]): trips for a, b, trips in zip(*zones.flows) if trips}, " ".join(notices)


@pytest.mark.parametrize(
    "table",
    [
        "w_geocode,h_geocode,S000,SA01\n2,3,7,1",
        "Unnamed: 0,hour,Quelle,Ziel,Menge\n0,8,3.0,2.0,7",
        "year,zona_a,zona_b,personas\n1,03,02,7",
        "PULocationID;DOLocationID;count\n3;2;7\n264;2;1\nTotal;;8",
        "von/nach,1,2,3,Zusammen\n1,–,0,0,0\n2,0,–,0,0\n3,0,7,–,7\nZusammen,0,7,0,7",
        "Ort,3,2\n3,0,7\n2,0,0",
        "3,2,7\n3,1,0",
        "from,to,n\nPOINT (11.9 57.7),POINT (11.93 57.7),7\n,POINT (11.93 57.7),1",
    ],
)
def test_other_spellings_of_one_flow(table):
    assert pairs(table)[0] == {(11.9, 11.93): 7}


def test_a_taxis_record_is_one_trip_whatever_its_fare():
    headers = (
        "pickup_datetime,passenger_count,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude,extra"
    )
    assert pairs(f"{headers}\n2026-03-02 08:01:07,4,11.9,57.7,11.93,57.7,9")[0] == {(11.9, 11.93): 1}


def test_each_choice_can_be_stated_and_a_rival_column_of_names_is_told():
    table = "p,q,r,s\n3,2,7,5"
    assert '"OBJECTID" has these names too' in pairs(table)[1]
    assert pairs(table, names="OBJECTID")[0] == {(11.93, 11.91): 7}
    assert pairs(table, **{"columns.q": "origin", "columns.s": "weight"})[0] == {(11.93, 11.9): 5}
    assert pairs(table, weight="none")[0] == {(11.9, 11.93): 1}
    zones = read("p,q\n57.7,11.9", **{"columns.p": "at_lat", "columns.q": "at_lon"})[0]
    assert shapely.get_coordinates(zones.shapes).tolist() == [[11.9, 57.7]]


@pytest.mark.parametrize("earlier", [CODES, "from,to\na,d", "from,to\nHere,There"])
def test_a_file_that_is_not_used_is_named(earlier):
    files = [(earlier.encode(), Reading("old.csv")), (POINTS.encode(), Reading("new.csv"))]
    assert read_files(files, AREA, None).name == "new.csv"
    assert 'It replaces "old.csv", which is not used.' in files[1][1].remarks


def test_a_stated_choice_is_applied_or_refused():
    table = "p,q,o_lat,o_lon,d_lat,d_lon\n3,2,57.7,11.91,57.7,11.91"
    assert pairs(table, **{"columns.p": "origin", "columns.q": "destination"})[0] == {(11.9, 11.93): 1}
    with pytest.raises(InputError, match='no choice "weight"'):
        pairs("Ort,3,2\n3,0,7\n2,0,0", weight="2")
