"""Files saved by a released version open whole. The files in cases/format-1 are never edited."""

import json
from pathlib import Path

import pytest

import wayshare
from wayshare.roads.sources import open_network
from wayshare.scenario.edits import with_network
from wayshare.scenario.loader import load_scenario
from wayshare.scenario.plan_file import load_plan

SAVED = Path(__file__).parent.parent / "cases/format-1"


def contents(name):
    return json.loads((SAVED / name).read_text("utf-8"))


def test_a_scenario():
    scenario = load_scenario(SAVED / "scenario.json")
    assert with_network(scenario.document, scenario.area) == contents("scenario.json")
    assert wayshare.solve(SAVED / "scenario.json").cost == pytest.approx(contents("plan.json")["cost"])


def test_a_plan_which_also_pins_the_bundled_maps_ids():
    assert load_plan(SAVED / "plan.json").to_dict() == contents("plan.json")
    wayshare.check(SAVED / "scenario.json", SAVED / "plan.json")


def test_an_area():
    area = open_network("area.json", SAVED)
    assert area.to_dict() == contents("area.json")
    assert area.place_name(area.shops[0].junction) == "Västra gatan / Östra gatan"
