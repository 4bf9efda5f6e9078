"""Drawn parcels start where a firm's do, and a draw keeps what its user has placed."""

import json
from collections import Counter

import pytest

from tests.study.scenarios import TOWN
from wayshare.scenario.demand.drawing import demand_like, fresh_scenario
from wayshare.scenario.demand.settings import people_asked
from wayshare.scenario.loader import read_scenario

AREA = read_scenario(TOWN).area


def drawn(command, folder, document, *options):
    (folder / "town.json").write_text(json.dumps(document))
    code, _, complaint = command("demand", folder / "town.json", "--out", folder / "drawn.json", *options)
    return complaint if code else json.loads((folder / "drawn.json").read_text())


def test_a_firm_gets_a_depot_its_shares_its_stop_times_and_its_willing(command, tmp_path):
    options = "--count", "parcels=40", "--origin", "depot=75,anywhere=25", "--asked", "500", "--willing", "4"
    document = drawn(command, tmp_path, TOWN, *options, "--door", "90")
    problem = read_scenario(document).problem
    [depot] = {carrier.origin for carrier in problem.carriers if carrier.van}
    assert Counter(parcel.pickup_seconds for parcel in problem.parcels) == {10: 30, 90: 10}
    assert {parcel.origin for parcel in problem.parcels if parcel.pickup_seconds == 10} == {depot}
    assert {(parcel.delivery_seconds, parcel.relay_seconds) for parcel in problem.parcels} == {(90, 30)}
    assert (len(document["carriers"]), people_asked(document)) == (20, 500)

    like = demand_like(document, AREA)
    assert like.origins["depot"] >= 75 and (like.door_seconds, like.loading_seconds) == (90, 10)
    assert len(drawn(command, tmp_path, document, "--willing", "8")["carriers"]) == 40


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--asked", "100"], "Give --willing too"),
        (["--willing", "0"], "more than 0"),
        (["--origin", "depot=0"], "share of 0"),
        (["--origin", "warehouse=5"], "depot, shops and anywhere"),
        (["--door", "-1"], "A stop at a door takes -1"),
    ],
)
def test_a_firm_that_makes_no_sense_is_refused(command, tmp_path, options, words):
    assert words in drawn(command, tmp_path, TOWN, *options)


def test_a_draw_keeps_the_users_own_sites_and_adds_only_what_is_lacking():
    own = [{"id": name, "at": at} for name, at in (("Bakery", "1-1"), ("Relay point 1", "4-4"))]
    document = TOWN | {"relay_points": own, "candidates": [{"id": "Library", "at": "2-2"}]}
    result = fresh_scenario(document, AREA, 1, {"relay_points": 3})
    assert result["relay_points"][:2] == own and result["relay_points"][2]["id"] == "Relay point 2"
    assert fresh_scenario(document, AREA, 1, {"relay_points": 1})["relay_points"] == own
    assert result["candidates"] == document["candidates"]
