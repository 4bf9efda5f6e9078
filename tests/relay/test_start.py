"""Starting from a plan in hand, which may be that of another scenario."""

import random
from dataclasses import replace

import pytest

from tests.relay import oracle
from tests.relay.awkward import awkward_problem
from tests.relay.grids import scattered, street_grid
from tests.relay.towns import carrier, parcel, street
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.check import check
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.parts import Parts
from wayshare.solvers.relay.search.rerouting import rerouted
from wayshare.solvers.relay.solution import handoffs, rank, undelivered
from wayshare.solvers.relay.start import solution_from

pytestmark = pytest.mark.kernels


def searched(problem, iterations=60, **keys):
    return run(problem, "heuristic", iterations=iterations, time_limit=1000, **keys)


def kept_of(problem, plan):
    """What a problem keeps of a plan, as a plan that the checker has passed."""
    parts = Parts(build(problem, Budget()))
    parts.offer(parts.plan, solution_from(parts.plan.instance, plan, relays=parts.plan.relays))
    kept = parts.to_plan()
    check(problem, kept)
    return kept


def edited(rng, problem, other):
    """Some of its items and settings are now those of another problem, or tighter."""

    def tighter(item):
        change = rng.choice([{"capacity": 1}, {"max_detour": 2}, {"speed": item.speed * 2}, {}, {}])
        return replace(item, **change)

    places = len(problem.network)
    parcels = [
        rng.choice([p, p, replace(p, latest=p.earliest + 25), replace(p, origin=rng.randrange(places))])
        for p in problem.parcels
    ]
    return replace(
        problem,
        carriers=tuple(tighter(c) for c in problem.carriers if c.van or rng.random() < 0.9),
        parcels=tuple(parcels),
        relay_points=tuple(replace(x, latest=rng.choice([x.latest, 20])) for x in problem.relay_points),
        handoff_seconds=rng.choice([problem.handoff_seconds, 9]),
        max_handoffs=rng.choice([problem.max_handoffs, other.max_handoffs]),
    )


@pytest.mark.parametrize(("objective", "rules"), [("distance", "free"), ("money", "free"), ("distance", "paper")])
def test_all_of_a_plan_is_kept_and_after_an_edit_what_still_holds(objective, rules):
    cut = 0
    for seed in range(25):
        problem = awkward_problem(seed, objective=objective, rules=rules, parcels=5, carriers=4)
        plan = searched(problem)
        assert oracle.score(problem, kept_of(problem, plan)) == oracle.score(problem, plan), seed
        other = edited(random.Random(seed), problem, awkward_problem(seed + 1))
        cut += len(kept_of(other, plan).unserved) > len(plan.unserved)
    assert cut > 3


def test_a_plan_that_lists_no_stops_is_read_from_its_legs():
    problem = street([carrier("a", 0, 5, latest=300), carrier("b", 5, 10)], [parcel("p", 0, 10)], points=[5])
    plan = searched(problem)
    bare = replace(plan, routes=tuple(replace(route, stops=()) for route in plan.routes))
    assert kept_of(problem, bare).routes == plan.routes


@pytest.fixture(scope="module")
def town():
    problem = scattered(street_grid(20), 70)
    return problem, searched(problem, 300)


def test_a_solve_with_no_search_left_keeps_a_plan_that_an_edit_has_not_touched(town):
    problem, plan = town
    more = replace(problem, carriers=(*problem.carriers, carrier("new", 0, 1, latest=100)))
    again = searched(more, 0, start=plan)
    for old, new in (plan, again), (plan.baseline, again.baseline):
        assert (len(new.unserved), new.cost - new.stats["own_cost"]) <= (
            len(old.unserved),
            old.cost - old.stats["own_cost"] + 1e-6,
        )


def test_rerouting_keeps_every_rule_and_is_never_worse(town):
    gains = 0
    problems = [awkward_problem(seed, objective="money", parcels=9, carriers=6, junctions=10) for seed in range(20)]
    for problem in (town[0], *problems):
        parts = Parts(build(problem, Budget()))
        instance = parts.plan.instance
        before = solution_from(instance, searched(problem, 1), relays=parts.plan.relays)
        after = rerouted(instance, Budget(iterations=300), before, heat=0.3)
        assert set(handoffs(instance, after)) <= set(handoffs(instance, before))
        assert undelivered(instance, after) == undelivered(instance, before)
        gains += rank(instance, after) < rank(instance, before)
        parts.offer(parts.plan, after)
        check(problem, parts.to_plan())
    assert gains
