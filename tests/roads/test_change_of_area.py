import json

from tests.roads import town
from wayshare.roads.sources import open_network
from wayshare.scenario.change_of_area import moved, with_shops


def relay(origin, destination):
    return {
        "problem": "relay",
        "carriers": [{"id": "Ann", "origin": origin, "destination": destination}],
        "parcels": [],
    }


def test_a_place_on_a_map_moves_by_its_coordinates_and_never_by_its_id(read):
    old = read("town.osm", town.xml(town.everything()))
    renumbered = read("town.geojson", json.dumps(town.geojson()))
    document, outside = moved(relay("2", {"lat": 35.002, "lon": 135}), old, renumbered)
    assert (document["carriers"][0]["origin"], outside) == ({"lat": 35, "lon": 135.002}, [])
    assert moved(relay("2", "4"), old, open_network("gothenburg", None))[1] == ["Ann"]
    assert moved(relay("2", "4"), old, open_network({"edges": [["2", "4", 1]]}, None))[1] == ["Ann"]


def test_between_drawn_graphs_ids_carry_over():
    old, new = (open_network({"edges": [["a", end, 1]]}, None) for end in "bc")
    assert moved(relay("a", "a"), old, new)[1] == []
    assert moved(relay("a", "b"), old, new)[1] == ["Ann"]


def test_shops_become_relay_points_once_and_with_names_of_their_own(read):
    shops = [{**shop, "tags": {"shop": "convenience", "name": "Ann"}} for shop in town.SHOPS]
    area = read("town.osm", town.xml(town.elements(shops=shops)))
    document = with_shops(relay("2", "4"), area)
    assert [point["id"] for point in document["relay_points"]] == ["Ann 2", "Ann 3"]
    assert with_shops(document, area) == document
