"""The public Python interface, and what is built on every problem's model."""

import inspect
import json
import random
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from wayshare.solvers.core.run import run

import wayshare
from wayshare.report import markup
from wayshare.report.colours import colours
from wayshare.report.picture import markers
from wayshare.roads.sources import bundled_area
from wayshare.scenario import edits
from wayshare.scenario.cells import typed_place
from wayshare.scenario.examples import examples
from wayshare.scenario.kinds import PROBLEMS, kind_of
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.places import junction_of
from wayshare.scenario.sampler import Sampler
from wayshare.server.solving import result_of

WORKED = Path(__file__).parent.parent / "cases/worked"
LINE = {"problem": "relay", "network": {"edges": [["A", "B", 600]]}, "speed_kmh": 3.6, "parcels": []}


def test_the_public_names_are_these():
    assert wayshare.__all__ == ["InputError", "InvalidPlan", "Leg", "Plan", "Route", "Unserved", "check", "solve"]
    options = ["graph", "weight", "method", "time_limit", "seed", "iterations", "options"]
    assert list(inspect.signature(wayshare.solve).parameters) == ["scenario", *options]
    assert list(inspect.signature(wayshare.check).parameters) == ["scenario", "plan", "graph", "weight"]


def test_a_users_own_graph():
    graph = nx.Graph([(1, 2, {"metres": 400}), (2, 3, {"metres": 100})])
    scenario = {
        "problem": "relay",
        "carriers": [{"id": "Ann", "origin": "1", "destination": "2"}],
        "parcels": [{"id": "Box", "origin": "2", "destination": "3"}],
    }
    plan = wayshare.solve(scenario, graph=graph, weight="metres")
    assert (plan.cost, plan.status) == (600, "optimal")  # out to 3 with the box, and back
    wayshare.check(scenario, plan, graph=graph, weight="metres")
    with pytest.raises(wayshare.InputError, match="length"):
        wayshare.solve(scenario, graph=graph)


@pytest.mark.parametrize(
    ("times", "window"),
    [
        ({"earliest": "23:50", "latest": "00:30"}, (85_800, 88_200)),
        ({"earliest": 100, "latest": "08:00:05"}, (100, 28_805)),
        ({"earliest": None, "latest": None}, (0, float("inf"))),
    ],
)
def test_times(times, window):
    carrier = read_scenario(
        LINE | {"carriers": [{"id": "c", "origin": "A", "destination": "B", **times}]}
    ).problem.carriers[0]
    assert (carrier.earliest, carrier.latest) == window


def test_a_null_list_is_an_empty_one():
    scenario = read_scenario(LINE | {"carriers": [], "relay_points": None})
    assert edits.items_of(scenario.document) == []


def test_all_faults_are_told_at_once():
    carriers = [
        {"id": "a", "origin": "A", "destination": 7, "capacity": "two"},
        {"origin": "A", "destination": "B", "latest": "soon"},
        {"id": "c", "origin": "A", "destination": "B", "earliest": 900, "latest": 60},
    ]
    with pytest.raises(wayshare.InputError) as refusal:
        read_scenario(LINE | {"carriers": carriers, "rules": "loose", "prices": {"income": 1}})
    assert refusal.value.messages == (
        'Carrier "a": "destination" is the number 7. Junction ids are text: write "7", in quotes.',
        'Carrier "a": "capacity" is "two". Give a number.',
        'Carrier number 2 has no "id". Add it.',
        'Carrier number 2: "latest" is "soon". Give a time such as "08:30", or seconds from midnight.',
        'Carrier "c" has "latest" at 00:01, before its "earliest" of 00:15. Change one of them.',
        "\"rules\" is \"loose\". Give 'free' or 'paper'.",
        '"prices" has no "loaded". Add it.',
    )


def _spoil(value, rng):
    """Replace or remove one value somewhere inside."""
    odd = [None, True, -1, 0, 0.5, 1e-9, 1e9, 1e300, 10**30, "", "x", "25:61", [], {}, [[]], [1], {"lat": 1, "lon": 2}]
    if not isinstance(value, dict | list) or not value or rng.random() < 0.1:
        return rng.choice(odd)
    copy, key = value.copy(), rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if rng.random() < 0.1:
        del copy[key]
    else:
        copy[key] = _spoil(copy[key], rng)
    return copy


@pytest.mark.parametrize("problem", ["relay", "confluence", "delegation", "trucks"])
def test_a_spoilt_scenario_or_plan_gives_an_answer_or_a_refusal(problem):
    rng, outcomes = random.Random(1), set()
    documents = [json.loads(path.read_text()) for path in sorted(WORKED.glob(f"{problem}-*.json"))]
    plans = [wayshare.solve(document).to_dict() for document in documents]
    for _ in range(150):
        document, plan = rng.choice(list(zip(documents, plans)))
        spoilt = _spoil(document, rng), _spoil(plan, rng)
        try:
            scenario = read_scenario(spoilt[0])
            report = result_of(scenario, run(scenario.problem, time_limit=0.05), rival_seconds=0).report
            markers(scenario.document, scenario.area, report.look)
            outcomes.add("solved")
        except wayshare.InputError:
            outcomes.add("refused")
        try:
            wayshare.check(document, spoilt[1])
        except (wayshare.InputError, wayshare.InvalidPlan) as error:
            outcomes.add(type(error).__name__)
    assert outcomes == {"solved", "refused", "InputError", "InvalidPlan"}


@pytest.mark.parametrize("example", examples(*PROBLEMS), ids=lambda example: example.file)
def test_every_example_is_solved_and_told(example):
    scenario = example.open()
    saved = edits.with_network(scenario.document, scenario.area)
    report = result_of(scenario, wayshare.solve(saved, time_limit=0.5)).report
    assert scenario.document["description"]
    assert report.verdict.startswith(report.look.together)
    colour = colours(scenario.document, report.look, report)
    assert "<i " in markup.timeline(report.together, colour, markup.time_span(report.sides))
    assert edits.items_of(edits.emptied(scenario.document)) == []


def test_added_items_get_free_names():
    scenario = examples("relay")[0].open()
    knob = next(knob for knob in kind_of("relay").knobs if knob.key == "carriers")
    more = knob.turn(scenario.document, 6, Sampler(scenario.area, 0))
    again = knob.turn(edits.without_item(more, "carriers", "Ann"), 6, Sampler(scenario.area, 0))
    assert [item["id"] for item in again["carriers"][3:]] == ["Added carrier 1", "Added carrier 2", "Added carrier 3"]


def test_a_typed_place():
    area = bundled_area("gothenburg")
    crossing = junction_of(area, typed_place(area, "vasagatan / VIKTORIAGATAN"))
    assert set(area.place_name(crossing).split(" / ")) == {"Vasagatan", "Viktoriagatan"}
    assert typed_place(area, "57.7, 11.97") == {"lat": 57.7, "lon": 11.97}
    assert typed_place(area, "29.9000°S 71.2500°W") == {"lat": -29.9, "lon": -71.25}
    assert typed_place(area, "No Such Street") == "No Such Street"


@pytest.mark.parametrize("imports", ["solvers, wayshare", "wayshare, solvers"])
def test_a_users_own_solvers_module_is_left_alone(imports, tmp_path):
    (tmp_path / "solvers.py").write_text("MINE = 'mine'")
    script = f"import {imports}\nprint(solvers.MINE, wayshare.solve({str(WORKED / 'relay-handoff.json')!r}).cost)"
    (tmp_path / "study.py").write_text(script)
    done = subprocess.run([sys.executable, "study.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.stdout.split() == ["mine", "1200.0"], done.stderr
