"""Files saved by a released version open whole. The files in cases/format-1 are never edited."""

import json
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import wayshare
from tests.study.scenarios import rows
from wayshare.roads import store
from wayshare.roads.sources import open_network
from wayshare.scenario.edits import with_network
from wayshare.scenario.loader import load_scenario, read_scenario
from wayshare.scenario.plan_file import load_plan
from wayshare.server.shares import open_share
from wayshare.study.rows import solve_run
from wayshare.study.sweep import make_sweep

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
    for name in ("area-bike.json", "area.json"):
        area = open_network(name, SAVED)
        assert area.to_dict() == contents(name)
    assert area.place_name(area.shops[0].junction) == "Västra gatan / Östra gatan"


@pytest.mark.parametrize("plan", sorted(SAVED.glob("*.plan.json")), ids=lambda path: path.name)
def test_a_plan_still_checks_against_its_scenario(plan):
    assert load_plan(plan).to_dict() == contents(plan.name)
    wayshare.check(SAVED / plan.name.replace(".plan", ""), plan)


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("WAYSHARE_HOME", str(shutil.copytree(SAVED / "home", tmp_path / "home")))


def test_a_downloaded_area(home):
    [saved] = store.saved_areas()
    area = store.load(saved.box, saved.mode)
    assert (area.name, len(area.ids), area.shops[0].name) == ("town", saved.junctions, "Corner")


def test_a_shared_link(home):
    document, area = open_share("a2xa3ocjv2fycyxe5dy3l4lo")
    assert document | {"network": "town.osm"} == contents("relay-map-file.json")
    assert [carrier.id for carrier in read_scenario(document, area=area).problem.carriers] == ["Ann", "Bo", "Cleo"]


@pytest.mark.parametrize(
    ("table", "scenario", "options"),
    [
        ("sweep-bundled.csv", "relay-typed.json", ["--vary", "speed_kmh=15,20", "--random", "2"]),
        ("sweep-map-file.csv", "relay-map-file.json", ["--vary", "speed_kmh=15,20,25,30"]),
    ],
)
def test_a_half_done_sweep_resumes(table, scenario, options, tmp_path):
    out = Path(shutil.copy(SAVED / table, tmp_path))
    command = [sys.executable, "-m", "wayshare", "sweep", SAVED / scenario, *options, "--time-limit", "2"]
    done = subprocess.run([*command, "--workers", "1", "--out", out], capture_output=True, text=True, timeout=300)
    assert "Resuming after 2 runs." in done.stderr
    assert "holds 4 of 4 runs" in done.stdout
    assert out.read_bytes().startswith((SAVED / table).read_bytes())


def test_the_rest_of_a_random_sweep_has_the_trips_of_its_first_rows():
    scenario = load_scenario(SAVED / "relay-typed.json")
    sweep = make_sweep(scenario, {"speed_kmh": [15, 20]}, random=2, time_limit=2).as_format_1(scenario.area)
    for run, row in zip(sweep.runs(), rows(SAVED / "sweep-bundled.csv")):
        again = solve_run(sweep, run, threading.Event())[0]
        assert (run.id, again.cost) == (row["run"], float(row["cost"]))
