"""The methods beside brute force, and on cases that can be checked on paper. `run` also has each plan replayed."""

import pytest

from tests.platoon.generators import platoon, random_platoon
from tests.platoon.oracle import best_platoon
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.run import run
from wayshare.solvers.platoon.paper.size import full_size


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(80))
def test_search_and_proof_each_find_the_optimum(seed):
    problem = random_platoon(seed)
    best = best_platoon(problem)
    proven = run(problem, "exact", iterations=0, time_limit=60)
    searched = run(problem, "heuristic", iterations=300)
    assert (proven.status, proven.cost) == ("optimal", pytest.approx(best))
    assert searched.cost == pytest.approx(best)


def test_a_platoon_needs_its_members_there_at_one_time():
    problem = platoon({"AB": 100}, ("AB", 0, 100), ("AB", 0, 500), ("AB", 300, 400), ("AB", 350, 900))
    plan = run(problem, "exact")
    assert (plan.status, plan.cost) == ("optimal", 350)  # only the second can go with any other


def test_the_size_of_the_papers_program():
    """Three vehicles on a ring of 4 junctions and 8 arcs."""
    problem = platoon({"AB": 1, "BC": 1, "CD": 1, "DA": 1}, ["AB"], ["AC"], ["DB"])
    flows = 3 * 8
    leaders = 8
    conservation = 3 * 4
    assert full_size(problem) == {"variables": flows + leaders, "constraints": conservation + flows}


@pytest.mark.parametrize("method", ["exact", "heuristic"])
def test_a_vehicle_leaves_just_in_time_for_its_platoon(method):
    plan = run(platoon({"AB": 100, "BC": 500}, ["AC"], ("BC", 30_000)), method, iterations=20)
    assert {route.id: route.legs[0].depart for route in plan.routes} == {"v0": 29_900, "Platoon 1": 30_000}


@pytest.mark.kernels
@pytest.mark.parametrize("eta", [0, 0.5])
@pytest.mark.parametrize("method", ["exact", "heuristic"])
def test_nobody_without_a_deadline_follows_into_a_dead_end(method, eta):
    problem = platoon({"AB": 10, "BX": 10, "BC": 10}, ["AX"], ["AC"], eta=eta, directed=True)
    assert run(problem, method, iterations=50).cost == 30 + 10 * eta


@pytest.mark.kernels
@pytest.mark.parametrize("method", ["exact", "heuristic"])
def test_two_vehicles_do_not_wait_for_each_other(method):
    """On a one-way ring they share two roads, but meet them in opposite orders, so only one can be driven together."""
    problem = platoon({"AB": 10, "BC": 1, "CD": 10, "DA": 1}, ["AD"], ["CB"], directed=True)
    assert run(problem, method, iterations=50).cost == 42 - 5


def test_a_vehicle_that_cannot_make_its_own_trip_is_refused():
    with pytest.raises(InputError, match=r'(?s)"v0" has no road.*"v1" cannot make its own trip'):
        run(platoon({"AB": 10}, ["BA"], ("AB", 0, 5), directed=True))
