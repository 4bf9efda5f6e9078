"""Where places go, today and under a plan of format 1."""

import json
import shutil
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import wayshare
from wayshare.cli import main
from wayshare.files.rules import FORMAT_2
from wayshare.roads.geometry import distances
from wayshare.roads.snapping import snapped
from wayshare.roads.sources import open_network
from wayshare.scenario.loader import load_scenario, read_scenario
from wayshare.scenario.places import Placing, junction_of, located, written
from wayshare.scenario.plan_file import read_plan
from wayshare.scenario.plan_reading import checked_scenario, recorded
from wayshare.server import solving
from wayshare.solvers.core.errors import InputError, InvalidPlan
from wayshare.solvers.routing.modes import Mode

CASES = Path(__file__).parent.parent / "cases"
DRIVE, BIKE, WALK = Mode
CAR, FOOT, BOTH = ({"seconds": dict.fromkeys(modes, 9)} for modes in (["drive"], ["walk"], ["drive", "walk"]))
POINTS = {"w": (0, 0), "e": (0, 1), "park": (1, 0), "hill": (9, 0), "m1": (-1, 0), "m2": (-1, 1), "t": (0, 2)}
EDGES = [
    ["w", "e", 111, BOTH],
    ["w", "park", 111, FOOT],
    ["park", "hill", 888, FOOT],
    ["w", "m1", 111, CAR | {"class": "motorway_link"}],
    ["m1", "m2", 111, CAR | {"class": "motorway"}],
    ["e", "t", 111, BOTH | {"no_stop": True}],
]


def at(up, across):
    return {"lat": up / 1000, "lon": across / 1000}


NETWORK = {"nodes": [{"id": name, **at(*point)} for name, point in POINTS.items()], "edges": EDGES}
AREA = open_network(NETWORK, None)


@pytest.mark.parametrize(
    ("point", "modes", "junction"),
    [
        ((0.9, 0.1), [WALK], "park"),
        ((0.9, 0.1), [DRIVE], "w"),
        ((0.9, 0.1), [], "w"),
        ((0.9, 0.1), [DRIVE, WALK], "w"),
        ((1, 0), [DRIVE, WALK], "w"),
        ((8, 0.1), [DRIVE, WALK], "hill"),
        ((-0.9, 0.9), [DRIVE], "e"),
        ((0, 1.9), [WALK], "e"),
        ((-1, 1), [DRIVE], "m2"),
        ((-1, 1), [WALK], "e"),
    ],
)
def test_a_place_goes_to_a_street_where_its_modes_may_stop(point, modes, junction):
    assert AREA.ids[junction_of(AREA, at(*point), modes)] == junction


def test_every_junction_can_be_written_so_that_it_stays():
    for modes in ([], [DRIVE], [WALK], [DRIVE, WALK]):
        assert [junction_of(AREA, written(AREA, n, modes), modes) for n in range(7)] == list(range(7))
    assert located(AREA, at(1, 0), [DRIVE]) == (0, [0, 0], pytest.approx(111.2, abs=0.1))
    with pytest.raises(InputError, match="from the nearest road for driving"):
        junction_of(AREA, at(9, 0), [DRIVE])


def test_each_item_is_placed_by_its_own_modes():
    trip = {"origin": at(0.9, 0.1), "destination": "e"}
    document = {"problem": "relay", "network": NETWORK, "mode": "walk", "objective": "money"}
    document |= {"carriers": [{"id": "Ann", **trip}, {"id": "Bo", "mode": "drive", **trip}]}
    document |= {"vans": [{"id": "Van", "depot": trip["origin"]}], "parcels": [{"id": "p", **trip}]}
    problem = read_scenario(document).problem
    assert [AREA.ids[item.origin] for item in (*problem.carriers, *problem.parcels)] == ["park", "w", "w", "w"]


@pytest.mark.parametrize("seed", range(10))
def test_the_nearest_street_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 0.004, (12, 2)) + np.array([60, 10])
    pairs = rng.permutation(12).reshape(-1, 2)
    nodes = [{"id": str(n), "lat": lat, "lon": lon} for n, (lat, lon) in enumerate(points.tolist())]
    area = open_network({"nodes": nodes, "edges": [[str(a), str(b), 1] for a, b in pairs]}, None)
    along = np.linspace(points[pairs[:, 0]], points[pairs[:, 1]], 4000, axis=1)
    for point in rng.uniform(0, 0.004, (5, 2)) + np.array([60, 10]):
        away = distances(point, along)
        street, step = np.unravel_index(away.argmin(), away.shape)
        assert snapped(area, *point) == (pairs[street, step // 2000], pytest.approx(away.min(), abs=0.1))


def test_the_lines_of_a_matrix_are_not_streets():
    nodes = [{"id": str(n), **at(*point)} for n, point in enumerate([(0, -9), (0, 9), (1, 0), (9, 9), (9, -9)])]
    area = open_network({"nodes": nodes, "edges": [[str(a), str(b), 1] for a in range(5) for b in range(a)]}, None)
    assert junction_of(area, at(0, 0)) == 2


def former_plan(path, cost):
    leg = {"path": path, "depart": 0, "arrive": cost * 3.6 / 30, "with": []}
    side = {"status": "feasible", "cost": cost, "routes": [{"id": "Ann", "legs": [leg]}]}
    return side | {"format": 1, "problem": "relay", "baseline": side}


def test_a_plan_of_format_1_checks_and_exports_where_places_now_snap_elsewhere(tmp_path, monkeypatch):
    scenario = CASES / "files/snap-to-other-road/scenario.json"

    def checked(plan):
        return checked_scenario(partial(load_scenario, scenario), read_plan(plan))

    plan = former_plan(["lane", "east", "west", "town"], 4612)
    assert checked(plan).document["carriers"][0]["origin"] == {"lat": 0.001, "lon": 30.004}
    assert checked(former_plan(["west", "town"], 500)).document["carriers"][0]["origin"] == {"lat": 0, "lon": 30.004}
    for wrong, words in ((plan | {"format": 2}, "west"), (plan | {"cost": 1}, "cost")):
        with pytest.raises(InvalidPlan, match=words):
            checked(wrong)
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    out = tmp_path / "plan.geojson"
    monkeypatch.setattr(
        sys, "argv", ["wayshare", "export", *map(str, (scenario, tmp_path / "plan.json", "--out", out))]
    )
    with pytest.raises(SystemExit, match="0"):
        main()
    assert "lane" in out.read_text()


def test_a_plan_of_format_1_can_be_uploaded(monkeypatch):
    monkeypatch.setattr(solving, "warm_up", lambda *_: None)
    scenario = load_scenario(CASES / "files/snap-to-other-road/scenario.json")
    result = solving.admit(None, scenario, read_plan(former_plan(["lane", "east", "west", "town"], 4612)))
    assert result.scenario.area.ids[result.scenario.problem.carriers[0].origin] == "lane"


def test_a_plan_of_format_1_checks_where_its_map_file_now_reads_differently(tmp_path):
    shutil.copy(CASES / "files/osm-farm-traffic-only/map.osm", tmp_path)
    document = {"problem": "relay", "network": "map.osm", "parcels": []}
    document["carriers"] = [{"id": "Ann", "origin": "1", "destination": "4"}]
    plan = read_plan(former_plan(["1", "2", "3", "4"], 333.6))
    assert checked_scenario(partial(read_scenario, document, folder=tmp_path), plan).area.ids == ["1", "2", "3", "4"]
    assert read_scenario(document, folder=tmp_path).area.ids == ["1", "4"]


def test_a_new_plan_records_its_places_and_opens_with_them_where_they_would_now_snap_elsewhere():
    nodes = [{"id": name, **at(0, east)} for name, east in (("a", 0), ("b", 1), ("c", 2), ("far", 9))]
    network = {"nodes": nodes, "edges": [["a", "b", 100], ["b", "c", 100], ["c", "far", 700]]}

    def scenario(origin):
        carriers = [{"id": "Ann", "origin": origin, "destination": "c"}]
        return {"problem": "relay", "network": network, "carriers": carriers, "parcels": []}

    def snapped_to(junction, path, cost):
        snapped = [at(0, 0.4) | {"modes": [], "junction": junction}]
        return former_plan(path, cost) | {"format": 3, "reading_rules": 3, "snapped": snapped}

    document = scenario(at(0, 0.4))
    plan = read_plan(former_plan(["a", "b", "c"], 200) | {"format": 3})
    saved = recorded(read_scenario(document), plan).to_dict()
    assert (saved["reading_rules"], saved["snapped"]) == (3, snapped_to("a", [], 0)["snapped"])
    assert read_plan(saved).to_dict() == saved
    with pytest.warns(UserWarning, match='would now go elsewhere: "Ann"'):
        wayshare.check(document, snapped_to("b", ["b", "c"], 100))
    with pytest.raises(InvalidPlan):
        wayshare.check(document, snapped_to("far", ["far", "c"], 700))
    with pytest.raises(InvalidPlan):
        wayshare.check(scenario(at(0, 0.9)), saved)


@pytest.mark.parametrize(("depot", "origin"), [("yard", at(1, 0)), (at(1.2, 0), at(1.23, 0))])
def test_cargo_at_a_depot_stays_there_though_walkers_cannot_come(depot, origin):
    nodes = [{"id": "a", **at(0, 0)}, {"id": "b", **at(0, 1)}, {"id": "yard", **at(1, 0)}]
    edges = [["a", "b", 111, {"seconds": {"drive": 9, "walk": 80}}], ["a", "yard", 111, {"seconds": {"drive": 9}}]]
    document = {"problem": "relay", "network": {"nodes": nodes, "edges": edges}, "mode": "walk", "objective": "money"}
    document |= {"carriers": [], "vans": [{"id": "Van", "depot": depot}]}
    document["parcels"] = [{"id": "Books", "origin": origin, "destination": at(0.8, 0)}]
    [books] = read_scenario(document).problem.parcels
    assert (books.origin, books.destination) == (2, 0)
    assert read_scenario(document, placing=Placing(FORMAT_2)).problem.parcels[0].origin == 0
