"""Confluence and platoons with a mode, beside brute force on that mode's seconds alone."""

from dataclasses import replace
from random import Random

import pytest

import wayshare
from tests.confluence.oracle import optimum
from tests.platoon.oracle import best_platoon
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.routing.network import Network

MODES = ("drive", "bike", "walk")
JUNCTIONS = "abcde"


def random_edges(rng):
    """A ring for all, and chords and parallel roads for some. Metres say nothing about seconds."""
    ring = [(ends, MODES) for ends in zip(JUNCTIONS, JUNCTIONS[1:] + JUNCTIONS[0])]
    chords = [(rng.sample(JUNCTIONS, 2), rng.sample(MODES, rng.randint(1, 2))) for _ in range(4)]
    return [
        [*ends, rng.randint(1, 900), {"seconds": {mode: rng.choice([0, 2, 2, 5, 9]) for mode in modes}}]
        for ends, modes in ring + chords
    ]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("name", "oracle"), [("confluence", optimum), ("platoon", best_platoon)])
def test_a_mode_is_solved_on_its_own_roads_and_times(name, oracle, seed):
    rng = Random(seed)
    edges = random_edges(rng)
    mode = rng.choice(MODES)
    directed = rng.random() < 0.5
    factor = rng.choice([1, 2])
    trips = [{"id": f"t{n}", "origin": rng.choice(JUNCTIONS), "earliest": rng.choice([0, 30])} for n in range(3)]
    trips = [trip | {"latest": trip["earliest"] + rng.choice([36, 90])} for trip in trips]
    scenario = {"format": 2, "problem": name, "mode": mode, "speed_factor": factor}
    scenario["network"] = {"format": 2, "directed": directed, "edges": edges}
    if name == "confluence":
        scenario |= {"travellers": trips, "destination": "a"}
    else:
        scenario |= {"vehicles": [trip | {"destination": rng.choice(JUNCTIONS)} for trip in trips], "eta": 0.3}
    problem = read_scenario(scenario).problem
    own = [(a, b, keys["seconds"][mode] / factor) for a, b, _, keys in edges if mode in keys["seconds"]]
    tails, heads, seconds = zip(*((problem.network.index[a], problem.network.index[b], time) for a, b, time in own))
    plain = Network(problem.network.ids, tails, heads, seconds, directed=directed)
    plan = wayshare.solve(scenario, method="exact", time_limit=60)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(oracle(replace(problem, network=plain, speed=1))))
