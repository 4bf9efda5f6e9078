import csv
import json
from datetime import timedelta
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import openpyxl
import pytest

import wayshare
from tests.report.export.sample import FORMULA, JAPANESE, MARKUP, PLAN, SCENARIO, export
from wayshare.report.export.formats import FORMATS
from wayshare.solvers.core.errors import InputError

DRAWN = SCENARIO | {"network": {"edges": [["A", "H", 600], ["H", "B", 600]]}}


def test_geojson_follows_the_streets_with_longitude_first(tmp_path):
    collection = json.loads(export(tmp_path, "out.GeoJSON").read_bytes())
    first = collection["features"][0]
    assert first["geometry"]["coordinates"] == [[11.95, 57.7], [11.955, 57.701], [11.96, 57.7]]
    assert first["properties"].items() >= {"route": FORMULA, "with": JAPANESE, "depart": "23:45", "metres": 600}.items()
    assert [feature["properties"]["layer"] for feature in collection["features"]].count("events") == 1
    assert collection["attribution"] == SCENARIO["network"]["attribution"]


def test_a_geopackage_has_layers_whose_legs_add_up_to_the_cost(tmp_path):
    path = export(tmp_path, "out.gpkg")
    legs, places = (geopandas.read_file(path, layer=layer) for layer in ("legs", "places"))
    assert legs.crs.to_epsg() == 4326
    assert legs.groupby("side").metres.sum().to_dict() == {"plan": 1200, "baseline": 1200}
    assert set(places["item"]) == {FORMULA, MARKUP, JAPANESE, "Shop"}


def test_gpx_has_a_track_for_each_route(tmp_path):
    root = ElementTree.parse(export(tmp_path, "out.gpx"))
    assert [name.text for name in root.findall("{*}trk/{*}name")] == [FORMULA, MARKUP.replace("\x01", " ")]
    assert root.findall(".//{*}trkpt")[1].attrib == {"lat": "57.701000", "lon": "11.955000"}
    assert "Handoff 23:55" in [name.text for name in root.findall("{*}wpt/{*}name")]


def test_csv_keeps_a_formula_as_text_and_marks_its_encoding(tmp_path):
    data = export(tmp_path, "out.csv").read_bytes()
    rows = list(csv.reader(data.decode("utf-8-sig").splitlines()))
    assert data.startswith(b"\xef\xbb\xbf")
    assert rows[1][:4] == ["plan", "'=1+1", "carrier", "23:45:00"]
    assert JAPANESE in [row[1] for row in rows]
    assert [rows[0][-1], rows[-1][-1]] == ["map data", SCENARIO["network"]["attribution"]]
    assert not any(cell.startswith("=") for row in rows for cell in row)


def test_xlsx_has_no_formula_and_real_times(tmp_path):
    book = openpyxl.load_workbook(export(tmp_path, "out.xlsx"))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert [cell.value for cell in book["Itineraries"][2][:2]] == [FORMULA, "carrier"]
    assert book["Legs"]["H3"].value == timedelta(hours=24, minutes=8)
    assert list(book["Unserved"].values)[1] == ("baseline", JAPANESE, 1, "No one has time.")


def test_a_drawn_graph_has_plane_coordinates_and_no_gpx(tmp_path, capsys):
    assert geopandas.read_file(export(tmp_path, "out.gpkg", DRAWN), layer="legs").crs is None
    assert "on a plane" in capsys.readouterr().err
    with pytest.raises(InputError, match="GPX needs latitudes"):
        export(tmp_path, "out.gpx", DRAWN)


@pytest.mark.parametrize("extension", FORMATS)
def test_an_empty_plan_is_saved_too(tmp_path, extension):
    side = {"status": "optimal", "cost": 0, "routes": []}
    empty = SCENARIO | {"carriers": [], "parcels": [], "relay_points": []}
    assert export(tmp_path, f"out.{extension}", empty, side | {"baseline": side}).stat().st_size


@pytest.mark.parametrize("case", ["confluence-hub", "delegation-dead-end-free", "trucks-out-of-range"])
def test_the_other_problems_are_saved_in_the_same_way(tmp_path, case):
    scenario = json.loads((Path(__file__).parents[2] / "cases" / "worked" / f"{case}.json").read_bytes())
    plan = wayshare.solve(scenario)
    saved = {x: export(tmp_path, f"out.{x}", scenario, plan.to_dict()) for x in FORMATS if x != "gpx"}
    legs = geopandas.read_file(saved["gpkg"], layer="legs")
    assert (legs.side == "plan").sum() == sum(len(route.legs) for route in plan.routes) > 0


def test_refusals_write_nothing(tmp_path):
    (tmp_path / "shops.csv").write_text("id,at\nShop,H")
    with pytest.raises(InputError, match="is the input too"):
        export(tmp_path, "shops.csv", SCENARIO | {"relay_points": "shops.csv"})
    with pytest.raises(InputError, match=r"one of: \.html"):
        export(tmp_path, "out.pdf")
    with pytest.raises(InputError, match="not a valid plan"):
        export(tmp_path, "out.csv", plan=PLAN | {"cost": 5})
    assert not list(tmp_path.glob("out.*"))
