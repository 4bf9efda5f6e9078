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
        "Route",
        "Stop",
        "Unserved",
        "check",
        "solve",
    ]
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


@pytest.mark.parametrize("imports", ["solvers, wayshare", "wayshare, solvers"])
def test_a_users_own_solvers_module_is_left_alone(imports, tmp_path):
    (tmp_path / "solvers.py").write_text("MINE = 'mine'")
    script = f"import {imports}\nprint(solvers.MINE, wayshare.solve({str(WORKED / 'relay-handoff.json')!r}).cost)"
    (tmp_path / "study.py").write_text(script)
    done = subprocess.run([sys.executable, "study.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.stdout.split() == ["mine", "1200.0"], done.stderr
