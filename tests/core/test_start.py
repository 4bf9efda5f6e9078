"""A start never gives a worse plan or a weaker bound, and one that an edit has broken is no error."""

import json
import threading
from dataclasses import replace
from itertools import pairwise

import pytest

import wayshare
from tests.confluence import generators as confluence
from tests.delegation.generators import paper_problem
from tests.delegation.oracle import random_delegation
from tests.platoon.generators import random_platoon
from tests.relay.awkward import awkward_problem
from tests.trucks import generators as trucks
from wayshare.scenario.plan_file import read_plan
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.run import run
from wayshare.solvers.core.seal import is_sealed_for
from wayshare.solvers.core.settling import Gains, is_rough

SMALL = {
    "relay": awkward_problem,
    "confluence": lambda seed: confluence.random_problem(seed, 5),
    "delegation": random_delegation,
    "platoon": random_platoon,
    "trucks": trucks.random_problem,
}
ITEMS = {
    "relay": "parcels",
    "confluence": "travellers",
    "delegation": "small",
    "platoon": "vehicles",
    "trucks": "loads",
}
LARGER = {
    "confluence": lambda: confluence.town(30, timed=True, seats=3),
    "delegation": lambda: replace(paper_problem(3, 3, 0), rules="free"),
    "trucks": lambda: trucks.grid_problem(30, window=900),
}


def parts(plan):
    return [part for part in (plan, plan.baseline, plan.vans_only) if part]


def rank(part):
    return part.unserved_count, len(part.routes) * ("trucks" in part.stats), round(part.cost, 4)


def stopped(problem, start):
    """A run that has no time to find anything of its own."""
    stop = threading.Event()
    stop.set()
    return run(problem, "heuristic", start=start, stop=stop)


def solved(name, seeds, method="heuristic"):
    for seed in seeds:
        problem = SMALL[name](seed)
        try:
            yield problem, run(problem, method, iterations=10)
        except InputError:
            continue


@pytest.mark.parametrize("name", SMALL)
def test_a_saved_plan_gives_its_routes_and_its_claims(name):
    for problem, before in solved(name, range(12), "auto"):
        after = stopped(problem, read_plan(json.loads(json.dumps(before.to_dict()))))
        for new, old in zip(parts(after), parts(before), strict=True):
            assert (rank(new), new.status) <= (rank(old), "optimal")
            assert new.status == "optimal" or old.status != "optimal"
            assert (new.bound or 0) >= (old.bound or 0) - 1e-6
            assert all(new.stats[key] >= old.stats[key] for key in old.stats if key.startswith("least_"))


@pytest.mark.parametrize("name", SMALL)
def test_anyones_plan_gives_its_routes(name):
    for problem, before in solved(name, range(40)):
        after = run(problem, "heuristic", start=replace(before, seal=""), iterations=0)
        assert all(rank(new) <= rank(old) for new, old in zip(parts(after), parts(before)))


@pytest.mark.parametrize("name", SMALL)
def test_a_plan_of_another_scenario_is_no_error(name):
    found = list(solved(name, range(25)))
    for (problem, own), (_, other) in pairwise(found):
        after = run(problem, "heuristic", start=other, iterations=10)
        assert own.bound is None or after.unserved_count > own.unserved_count or after.cost >= own.bound - 1e-6


@pytest.mark.parametrize("name", LARGER)
def test_most_of_a_plan_survives_one_more_item(name):
    whole = LARGER[name]()
    fewer = replace(whole, **{ITEMS[name]: getattr(whole, ITEMS[name])[:-1]})
    before = run(fewer, "heuristic", iterations=100)
    after = stopped(whole, before)
    assert after.status == "feasible"
    assert after.cost <= before.cost + after.baseline.cost - before.baseline.cost + 1e-6
    assert rank(after) < rank(stopped(whole, None))


def test_an_edited_plan_or_problem_gives_no_claims():
    problem = LARGER["delegation"]()
    plan = run(problem, "heuristic", iterations=1)
    boast = replace(plan, status="optimal", bound=plan.cost)
    assert is_sealed_for(problem, plan)
    assert not is_sealed_for(replace(problem, rules="paper"), plan)
    after = stopped(problem, boast)
    assert (after.status, after.bound) == ("feasible", plan.bound)


def test_a_plan_for_another_problem_is_refused():
    scenario = {"problem": "platoon", "network": {"edges": [["a", "b", 1]]}, "vehicles": []}
    start = {"problem": "trucks", "status": "feasible", "cost": 0, "routes": []}
    with pytest.raises(InputError, match='start from is for the problem "trucks"'):
        wayshare.solve(scenario, start=start)


@pytest.mark.parametrize(
    ("notes", "settled", "noise", "rough"),
    [
        ([(0.2, 100), (0.2, 100)], False, None, True),
        ([(1, 150), (1, 100), (2, 100)], True, 0, False),
        ([(1, 102), (1, 100)], False, 2, False),
        ([(1, 120), (1, 100)], False, 20, True),
        ([(1, 100, 3), (1, 100, 2)], False, 0, True),
    ],
)
def test_late_gains_tell_whether_a_search_has_settled(notes, settled, noise, rough):
    gains = Gains()
    for note in notes:
        gains.note(*note)
    part = gains.judged(Plan(status="feasible", cost=100, routes=()))
    assert (part.settled, part.noise, is_rough(part)) == (settled, noise, rough)


@pytest.mark.parametrize("name", LARGER)
def test_a_run_without_time_has_not_settled(name):
    assert stopped(LARGER[name](), None).settled is False
