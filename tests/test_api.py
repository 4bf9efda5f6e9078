"""The public Python interface."""

import inspect
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import wayshare

WORKED = Path(__file__).parent / "cases/worked"


def test_the_public_names_are_these():
    assert wayshare.__all__ == [
        "InputError",
        "InvalidPlan",
        "Leg",
        "Plan",
        "Ride",
        "Route",
        "Stop",
        "Unserved",
        "check",
        "solve",
    ]
    options = ["graph", "weight", "method", "time_limit", "seed", "iterations", "options", "start"]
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


def test_a_graph_is_solved_on_its_own_times_and_nodes():
    graph = nx.DiGraph([((0, 0), 0, {"length": 6000, "travel_time": 300}), (0, (0, 0), {"length": 100})])
    scenario = {"problem": "relay", "carriers": [{"id": "Ann", "origin": (0, 0), "destination": 0}], "parcels": []}
    assert wayshare.solve(scenario, graph=graph).cost == 6000
    with pytest.warns(UserWarning, match='no "travel_time" on 1 edge'):
        assert wayshare.solve(scenario | {"mode": "bike"}, graph=graph).cost == 300
    graph.remove_edge(0, (0, 0))
    plan = wayshare.solve(scenario, graph=graph, weight="travel_time")
    assert (plan.cost, plan.unit, plan.routes[0].legs[0].arrive) == (300, "seconds", 300)
    wayshare.check(scenario, plan, graph=graph, weight="travel_time")
    with pytest.warns(UserWarning, match="weight"):
        wayshare.solve(scenario | {"speed_kmh": 3.6}, graph=graph, weight="travel_time")


@pytest.mark.parametrize("imports", ["solvers, wayshare", "wayshare, solvers"])
@pytest.mark.slow
def test_a_users_own_solvers_module_is_left_alone(imports, tmp_path):
    (tmp_path / "solvers.py").write_text("MINE = 'mine'")
    script = f"import {imports}\nprint(solvers.MINE, wayshare.solve({str(WORKED / 'relay-handoff.json')!r}).cost)"
    (tmp_path / "study.py").write_text(script)
    done = subprocess.run([sys.executable, "study.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.stdout.split() == ["mine", "1200.0"], done.stderr
