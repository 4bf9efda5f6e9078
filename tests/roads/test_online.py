import json
import math
import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from tests.roads import town
from wayshare.roads import store
from wayshare.roads.boxes import PRESETS, Box, Place, labels
from wayshare.roads.online.download import download
from wayshare.roads.online.search import search
from wayshare.roads.sources import open_network
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode
from wayshare.workers import isolated

pytestmark = pytest.mark.slow


@pytest.fixture
def fetch_here(services, monkeypatch):
    """Without a child process, which is slow to start."""
    monkeypatch.setattr(isolated, "call", lambda task, *_: task())
    return lambda *modes, silence=1, **options: download(Place("", town.BOX), modes, silence=silence, **options)


def test_a_download_opens_again_offline(services, wayshare_area, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, said = wayshare_area("box:" + ",".join(map(str, town.BOX)), "--out", "town.json")
    assert code == 0 and "5 junctions, 13 directed edges, 1 convenience store, 1 parcel locker" in said
    written = open_network("town.json", tmp_path)
    assert sorted(written.ids) == town.JUNCTIONS and written.name.startswith("Around ")
    assert [request.agent.split("/")[0] for request in services.requests] == ["Wayshare"] * 2
    assert sorted(os.listdir()) == ["home", "town.json"]

    monkeypatch.setenv("WAYSHARE_DOWNLOADS", "0")
    again = download(Place("", town.BOX))
    assert again.key == written.key and "Dropped 1 junction" in again.notices[0]
    assert [(saved.box, saved.junctions) for saved in store.saved_areas()] == [(town.BOX, 5)]
    for refused in (partial(download, Place("", town.BOX), [Mode.WALK]), partial(search, "Testville")):
        with pytest.raises(InputError, match="turned off"):
            refused()
    assert len(services.requests) == 2


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (429, "busy"),
        (504, "busy"),
        ("busy page", "too busy"),
        (403, "refused.*403"),
        ("silent", "did not answer within 1 s"),
        ("cut", "incomplete"),
        ("cut without a length", "incomplete"),
        ("missing nodes", "incomplete"),
        ("other json", "incomplete"),
        ("remark", "incomplete.*Query timed out"),
        ("empty", "no roads for driving"),
    ],
)
def test_a_failing_server_is_asked_once_and_explained(services, fetch_here, fault, words):
    services.fault = fault
    with pytest.raises(InputError, match=words):
        fetch_here()
    assert len(services.requests) == 1


def test_an_unreachable_server(services, fetch_here):
    services.shutdown()
    services.server_close()
    with pytest.raises(InputError, match=r"cannot be reached.*WAYSHARE_OVERPASS_URL"):
        fetch_here()


def test_shops_that_failed_are_asked_for_again_and_their_failure_is_not_saved(services, fetch_here):
    services.shop_fault = 504
    area = fetch_here(Mode.WALK)
    assert area.shops == () and "not the shops" in area.notices[-2] and "busy" in area.notices[-1]
    [saved] = store.saved_areas()
    assert "busy" not in " ".join(store.load(saved.box, saved.mode).notices)
    services.shop_fault = None
    for _ in range(2):
        area = fetch_here(Mode.WALK)
        assert len(area.shops) == 2 and "shops" not in " ".join(area.notices)
    assert ["convenience" in request.text for request in services.requests] == [False, True, True]


def test_downloading_again_keeps_the_saved_shops_if_theirs_is_the_query_that_fails(services, fetch_here):
    shops = fetch_here().shops
    services.shop_fault = 504
    services.elements = town.elements([*town.ROADS, ([1, 5], {"highway": "residential", "name": "New Street"})])
    assert "earlier download are kept" in fetch_here(refresh=True).notices[-2]
    saved = store.find(town.BOX, ())
    assert [shop[:4] for shop in saved.shops] == [shop[:4] for shop in shops] != []
    assert "New Street" in saved.streets.names and "shops" not in " ".join(saved.notices)


def test_lockers_that_also_take_parcels_in_are_asked_for_and_outlines_have_a_centre(services, fetch_here, monkeypatch):
    locker = {"type": "way", "id": 9, "center": {"lat": 35.002, "lon": 135.002}}
    monkeypatch.setattr(town, "SHOPS", [locker | {"tags": {"vending": "parcel_pickup;parcel_mail_in"}}])
    assert [shop.kind for shop in fetch_here().shops] == ["parcel_locker"]
    assert '["vending"~"parcel_pickup"]' in services.requests[1].text


@pytest.mark.parametrize("modes", [(), (Mode.BIKE,), tuple(Mode)])
def test_a_download_has_the_roads_of_a_file_with_the_same_data(services, fetch_here, read, modes):
    odd = [
        ([1, 5], {"highway": "residential", "access": "no"}),
        ([5, 9], {"highway": "busway"}),
        ([5, 7], {"highway": "residential", "junction": "circular"}),
        ([5, 8], {"highway": "footway", "bicycle": "designated"}),
    ]
    services.elements = town.elements([*town.ROADS, *odd])
    downloaded = fetch_here(*modes)
    assert downloaded.to_dict()["edges"] == read("town.osm", town.xml(services.elements), modes).to_dict()["edges"]
    assert ("footway" in downloaded.streets.classes) == bool(modes) == ("footway" not in services.requests[0].text)


def test_we_wait_for_the_server_to_say_that_the_area_is_too_large(services, fetch_here):
    services.fault = "too large"
    with pytest.raises(InputError, match="too large"):
        fetch_here(silence=2)


@pytest.mark.parametrize("fault", [429, "quota page"])
def test_after_too_many_requests_the_server_rests_for_30_seconds(services, fetch_here, monkeypatch, fault):
    services.fault = fault
    now = time.time()
    with pytest.raises(InputError, match=r"busy.*30 s"):
        fetch_here()
    services.fault = None
    monkeypatch.setattr(time, "time", lambda: now + 29)
    with pytest.raises(InputError, match="asked for a rest"):
        fetch_here(Mode.WALK)
    assert len(services.requests) == 1
    monkeypatch.setattr(time, "time", lambda: now + 40)
    assert len(fetch_here().shops) == 2


def test_downloads_take_turns(services, fetch_here):
    services.delay = 0.05
    with ThreadPoolExecutor() as pool:
        assert all(area.shops for area in pool.map(partial(fetch_here, silence=20), Mode))
    assert len(services.requests) == 6
    assert all(done <= request.time for done, request in zip(services.answered, services.requests[1:]))


def test_a_large_city_becomes_the_largest_box_and_namesakes_stay_apart(services, fetch_here, wayshare_area):
    city, station = matches = search("Tokyo")
    assert labels(matches) == ["Province at 35.677, 139.764: Tokyo, Japan", "Railway at 35.681, 139.764: Tokyo, Japan"]
    for modes, most in (((), 250), (tuple(Mode), 50)):
        box = city.fitted(modes)[0].box
        box.check(modes)
        assert box.centre == pytest.approx((35.6769, 139.7639)) and math.prod(box.kilometres) > 0.99 * most
    assert station.fitted(tuple(Mode)) == (station, [])
    code, said = wayshare_area("Tokyo", "--search")
    assert code == 0 and "largest allowed box" in said and "Also found: Railway" in said


@pytest.mark.parametrize(
    ("box", "words"),
    [
        (Box(35, 135, 36, 136), "too large.*250 km²"),
        (Box(35, 135, 35.001, 137), "too large"),
        (Box(35, -179, 35.01, 179), "too large"),
        (Box(35, 135, 35.0001, 135.01), "too small"),
        (Box(135, 35, 135.01, 35.01), "in that order"),
    ],
)
def test_a_bad_box_is_refused_before_asking(services, box, words):
    with pytest.raises(InputError, match=words):
        download(Place("", box))
    assert services.requests == []


def test_every_preset_may_be_downloaded_in_every_mode():
    assert [place.box.check([mode]) for place in PRESETS.values() for mode in Mode] == [None] * 3 * len(PRESETS)


def test_searches_take_turns_and_are_cached(services):
    with ThreadPoolExecutor() as pool:
        answers = list(pool.map(search, ["Testville", " testville ", "Other town"]))
    assert {places[0].name for places in answers} == {"Testville, Japan"}
    first, second = services.requests
    assert second.time - first.time >= 1 and first.agent.startswith("Wayshare")
    with pytest.raises(InputError, match='No place called "Nowhere"'):
        search("Nowhere")


def test_a_name_is_not_looked_up_unasked(services, wayshare_area):
    code, said = wayshare_area("Testville")
    assert (code, services.requests) == (2, []) and "--search" in said


def test_a_file_is_converted_and_a_bad_one_writes_nothing(wayshare_area, tmp_path):
    (tmp_path / "town.osm").write_bytes(town.xml(town.everything()))
    (tmp_path / "half.osm").write_bytes(town.xml(town.everything())[:500])
    assert wayshare_area(tmp_path / "half.osm", "--out", tmp_path / "n.json")[0] == 2
    assert not (tmp_path / "n.json").exists()
    code, said = wayshare_area(tmp_path / "town.osm", "--out", tmp_path / "n.json")
    assert code == 0 and "Dropped 1 junction" in said
    assert [node["id"] for node in json.loads((tmp_path / "n.json").read_bytes())["nodes"]] == town.JUNCTIONS


def test_the_cache_is_bounded_and_survives_damage(services, monkeypatch, tmp_path):
    monkeypatch.setattr(store, "MAX_AREAS", 2)
    for mode in Mode:
        store.save(town.BOX, mode, open_network({"edges": [["a", "b", 1]]}, None))
    files = list((tmp_path / "home" / "areas").iterdir())
    assert len(files) == 2
    for file in files:
        file.write_bytes(file.read_bytes()[:30])
    assert store.saved_areas() == [] and store.load(town.BOX, Mode.WALK) is None
