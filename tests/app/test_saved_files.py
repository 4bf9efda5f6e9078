"""Files saved by a released version open whole. The files in cases/format-1 and format-2 are never edited."""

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

CASES = Path(__file__).parent.parent / "cases"
FIRST = CASES / "format-1"
SECOND = CASES / "format-2"


def contents(path):
    return json.loads(path.read_text("utf-8"))


def short(path):
    return f"{path.parent.name}/{path.name}" if isinstance(path, Path) else None


def test_a_scenario():
    scenario = load_scenario(FIRST / "scenario.json")
    assert with_network(scenario.document, scenario.area) == contents(FIRST / "scenario.json")
    assert wayshare.solve(FIRST / "scenario.json").cost == pytest.approx(contents(FIRST / "plan.json")["cost"])


def test_a_scenario_that_was_saved_with_its_map_and_tables():
    saved = SECOND / "relay-table.saved.json"
    scenario = load_scenario(saved)
    assert with_network(scenario.document, scenario.area) == contents(saved)
    wayshare.check(saved, SECOND / "relay-table.plan.json")


def test_a_plan_which_also_pins_the_bundled_maps_ids():
    assert load_plan(FIRST / "plan.json").to_dict() == contents(FIRST / "plan.json")
    wayshare.check(FIRST / "scenario.json", FIRST / "plan.json")


def test_an_area():
    for path in (SECOND / "area.json", FIRST / "area-bike.json", FIRST / "area.json"):
        area = open_network(path.name, path.parent)
        assert area.to_dict() == contents(path)
    assert area.place_name(area.shops[0].junction) == "Västra gatan / Östra gatan"


@pytest.mark.parametrize("plan", sorted(CASES.glob("format-*/*.plan.json")), ids=short)
def test_a_plan_still_checks_against_its_scenario(plan):
    assert load_plan(plan).to_dict() == contents(plan)
    wayshare.check(plan.with_name(plan.name.replace(".plan", "")), plan)


@pytest.mark.parametrize("name", ["relay-map-file", "relay-modes", "relay-vans", "relay-edge-list", "confluence-modes"])
def test_those_plans_need_the_rules_of_their_own_format(name):
    with pytest.raises(wayshare.InvalidPlan):
        wayshare.check(SECOND / f"{name}.json", contents(SECOND / f"{name}.plan.json") | {"format": 3})


@pytest.fixture
def use_home(tmp_path, monkeypatch):
    return lambda saved: monkeypatch.setenv("WAYSHARE_HOME", str(shutil.copytree(saved / "home", tmp_path / "home")))


@pytest.mark.parametrize("folder", [FIRST, SECOND], ids=short)
def test_a_downloaded_area(folder, use_home):
    use_home(folder)
    [saved] = store.saved_areas()
    area = store.load(saved.box, saved.mode)
    assert (area.name, len(area.ids), area.shops[0].name) == ("town", saved.junctions, "Corner")


def test_a_shared_link(use_home):
    use_home(FIRST)
    document, area = open_share("a2xa3ocjv2fycyxe5dy3l4lo")
    assert document | {"network": "town.osm"} == contents(FIRST / "relay-map-file.json")
    assert [carrier.id for carrier in read_scenario(document, area=area).problem.carriers] == ["Ann", "Bo", "Cleo"]


def test_a_shared_link_with_modes_and_vans(use_home):
    use_home(SECOND)
    document, area = open_share("cyhvs7iiarvcfcuaao5dyugc")
    assert document | {"network": "town.osm"} == contents(SECOND / "relay-vans.json")
    assert read_scenario(document, area=area).problem.unit == "money"
    wayshare.check(with_network(document, area), SECOND / "relay-vans.plan.json")


@pytest.mark.parametrize(
    ("table", "scenario", "options"),
    [
        (FIRST / "sweep-bundled.csv", "relay-typed.json", ["--vary", "speed_kmh=15,20", "--random", "2"]),
        (FIRST / "sweep-map-file.csv", "relay-map-file.json", ["--vary", "speed_kmh=15,20,25,30"]),
        (SECOND / "sweep-map-file.csv", "relay-table.json", ["--vary", "speed_factor=1,2,3,4"]),
        (SECOND / "sweep-random.csv", "relay-modes.json", ["--vary", "speed_factor=1,2", "--random", "2"]),
    ],
    ids=short,
)
@pytest.mark.slow
def test_a_half_done_sweep_resumes(table, scenario, options, tmp_path):
    out = Path(shutil.copy(table, tmp_path))
    command = [sys.executable, "-m", "wayshare", "sweep", table.with_name(scenario), *options, "--time-limit", "2"]
    done = subprocess.run([*command, "--workers", "1", "--out", out], capture_output=True, text=True, timeout=300)
    assert "Resuming after 2 runs." in done.stderr
    assert "holds 4 of 4 runs" in done.stdout
    assert out.read_bytes().startswith(table.read_bytes())


def test_the_rest_of_a_random_sweep_has_the_trips_of_its_first_rows():
    scenario = load_scenario(FIRST / "relay-typed.json")
    sweep = make_sweep(scenario, {"speed_kmh": [15, 20]}, random=2, time_limit=2).as_format_1(scenario.area)
    for run, row in zip(sweep.runs(), rows(FIRST / "sweep-bundled.csv")):
        again = solve_run(sweep, run, threading.Event())[0]
        assert (run.id, again.cost) == (row["run"], float(row["cost"]))
