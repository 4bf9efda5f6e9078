"""`wayshare solve` and `wayshare check`, and the worked and refused cases."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import wayshare

CASES = Path(__file__).parent.parent / "cases"
HANDOFF = CASES / "worked/relay-handoff.json"

# Each can be checked on paper: the cost, and how much is left unserved.
WORKED = {
    "confluence-cannot-wait": (36, 0),
    "confluence-fork": (30, 0),
    "confluence-full-taxi": (20, 0),
    "confluence-hub": (9, 0),
    "confluence-merge-cost": (36, 0),
    "delegation-dead-end-free": (22, 0),
    "delegation-dead-end-paper": (32, 0),
    "delegation-deadlock": (7, 0),
    "delegation-detached-cycle": (31, 0),
    "delegation-leaves-just-in-time": (6000, 0),
    "delegation-min-riders": (9, 0),
    "delegation-no-going-back": (5, 0),
    "relay-car-then-footpath": (400, 0),
    "relay-cyclist-keeps-off-the-motorway": (400, 0),
    "relay-dead-end": (3300, 0),  # Bo cannot return from E, so he leaves the parcel at A for Ann
    "relay-deadlock": (12, 0),
    "relay-figure-detour-limit": (22, 0),
    "relay-figure-fairness": (22, 0),
    "relay-figure-total": (20, 0),
    "relay-handoff": (1200, 0),
    "relay-handoff-costs-too-much": (4, 0),
    "relay-leaves-just-in-time": (6000, 0),
    "relay-no-parcels": (1200, 0),
    "relay-no-road": (5, 1),
    "relay-no-time-to-stop": (100, 1),
    "relay-odd-edges": (100, 0),
    "relay-one-handoff-too-many": (1800, 1),
    "relay-one-impossible": (1200, 1),
    "relay-overnight": (1200, 0),
    "relay-partner-leaves-early": (1200, 1),
    "relay-quickest-is-not-shortest": (80, 0),
    "relay-reason-is-the-detour": (2000, 1),
    "relay-reason-is-two-limits": (800, 1),
    "relay-service-for-each-parcel": (100, 1),
    "relay-shared-junction": (2400, 0),
    "relay-shop-is-shut": (1200, 1),
    "relay-too-big": (1200, 1),
    "relay-cargo-bike": (16.8, 0),
    "relay-jams-slow-only-drivers": (900, 0),
    "relay-pay-by-mode": (1.6, 0),
    "relay-pay-for-each-parcel": (9, 0),
    "relay-rent-is-too-high": (4, 0),
    "relay-two-parcels-share-the-rent": (5, 0),
    "relay-by-tram": (600, 0),
    "relay-locker-to-locker": (0, 0),
    "relay-tram-goes-one-way": (600, 1),
    "relay-tram-has-a-fare": (1.75, 0),
    "relay-tram-is-full": (600, 1),
    "relay-tram-is-missed": (600, 1),
    "relay-tram-takes-nothing-on": (600, 1),
    "relay-tram-then-bus": (600, 0),
    "relay-van-stays-at-home": (1.4, 0),
    "relay-van-takes-the-rest": (22, 0),
    "trucks-fractional-lengths": (5.4, 0),
    "trucks-islands": (28, 0),
    "trucks-loading-takes-time": (2400, 0),
    "trucks-out-of-range": (10, 1),
    "trucks-round-trips-share-trucks": (6000, 0),
    "trucks-six-facilities-limited": (30, 0),
    "trucks-six-facilities": (28, 0),
}
REFUSED = {
    "far-from-the-map": ["zelda", "363.0 km"],
    "latitude-and-longitude-swapped": ["zelda", "swap"],
    "line-calls-nowhere": ["Tram", "kiosk K"],
    "line-runs-backwards": ["Tram", "runs"],
    "metres-with-a-mode": ["Zelda", "max_detour_seconds"],
    "misspelt-key": ["zelda", '"lastest"', '"latest"'],
    "negative-length": ["-5"],
    "newer-format": ["99", "Upgrade"],
    "one-way-dead-end": ["zelda", "no road"],
    "own-trip-too-long": ["zelda", "09:20"],
    "same-id-twice": ["zelda", "2 times"],
    "unknown-junction": ["zelda", "Q7"],
    "walker-on-a-motorway": ["Zelda", "walking"],
}


@pytest.mark.parametrize("path", sorted(CASES.glob("worked/*.json")), ids=lambda path: path.stem)
def test_worked_case(command, tmp_path, path):
    is_unproven = "-rent" in path.stem or '"lines"' in path.read_text()  # no proof knows those
    limit = ["--iterations", "200"] if is_unproven else []
    code, said, _ = command("solve", path, "--out", tmp_path / "plan.json", *limit)
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (code, plan["cost"], len(plan["unserved"])) == (0, pytest.approx(WORKED[path.stem][0]), WORKED[path.stem][1])
    assert is_unproven or (plan["status"] == "optimal" and "Proven best" in said)
    assert command("check", path, tmp_path / "plan.json")[0] == 0


@pytest.mark.parametrize("path", sorted(CASES.glob("refused/*.json")), ids=lambda path: path.stem)
def test_refused_case(command, tmp_path, path):
    code, _, complaint = command("solve", path, "--out", tmp_path / "plan.json")
    assert code == 2
    assert [word for word in REFUSED[path.stem] if word not in complaint] == []
    assert not (tmp_path / "plan.json").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--method", "magic"], "auto, exact, heuristic"),
        (["--time-limit", "-1"], "time limit is -1"),
        (["--time-limit", "nan"], "time limit is nan"),
        (["--seed", "-3"], "seed is -3"),
        (["--option", "tours=3"], 'no option "tours"'),
        (["--method", "search-tree", "--option", "time_pruning=3"], "true or false"),
        (["--option", "tours"], "NAME=VALUE"),
        (["--out", "no/such/folder/plan.json"], "cannot be written"),
        (["--out", HANDOFF], "would be lost"),
    ],
)
def test_bad_flags_are_refused(command, arguments, words):
    code, _, complaint = command("solve", HANDOFF, *arguments)
    assert code == 2
    assert words in complaint


def test_check_tells_a_wrong_plan_from_an_unreadable_one(command, tmp_path):
    plan = wayshare.solve(HANDOFF).to_dict()
    path = tmp_path / "plan.json"
    plan["routes"][1]["legs"][0]["depart"] -= 60
    path.write_text(json.dumps(plan))
    code, _, complaint = command("check", HANDOFF, path)
    assert code == 1
    assert 'leg 1 of "c2" takes 660.00 s, not 600.00 s' in complaint
    del plan["routes"][0]["legs"][0]["path"]
    path.write_text(json.dumps(plan))
    code, _, complaint = command("check", HANDOFF, path)
    assert code == 2
    assert "routes[0].legs[0].path is missing" in complaint


def test_a_port_in_use_is_refused(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, complaint = command("--port", taken.getsockname()[1], "--no-browser")
    assert code == 2
    assert "another --port" in complaint


def test_solving_imports_nothing_of_the_app_or_of_gis():
    code = (
        "import sys, wayshare, wayshare.cli; wayshare.solve(sys.argv[1]);"
        "print(*sorted({'streamlit', 'osmnx', 'geopandas', 'pandas', 'networkx'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", code, HANDOFF], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == ""


def test_sites_names_the_place_that_makes_a_parcel_deliverable(command, tmp_path):
    scenario = json.loads(HANDOFF.read_text()) | {"relay_points": [], "points_per_parcel": 0}
    (tmp_path / "bare.json").write_text(json.dumps(scenario))
    code, said, _ = command("sites", tmp_path / "bare.json")
    assert code == 0
    assert '1. H (junction "H"): Delivers 1 more parcel, with a handoff of p.' in said
    assert command("sites", CASES / "worked/confluence-fork.json")[0] == 2


def test_a_plan_cannot_replace_the_scenarios_network_file(command, tmp_path):
    scenario = json.loads(HANDOFF.read_text())
    (tmp_path / "roads.json").write_text(json.dumps(scenario["network"]))
    (tmp_path / "scenario.json").write_text(json.dumps(scenario | {"network": "roads.json"}))
    assert command("solve", tmp_path / "scenario.json", "--out", tmp_path / "roads.json")[0] == 2
    assert json.loads((tmp_path / "roads.json").read_text()) == scenario["network"]
