"""The methods beside brute force, and on cases that can be checked on paper. `run` also has each plan replayed."""

import pytest
from wayshare.solvers.core.run import run
from wayshare.solvers.platoon.paper.size import full_size

from tests.platoon.generators import platoon, random_platoon
from tests.platoon.oracle import best_platoon


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(80))
def test_search_and_proof_each_find_the_optimum(seed):
    problem = random_platoon(seed)
    best = best_platoon(problem)
    proven, searched = run(problem, "exact", iterations=0, time_limit=60), run(problem, "heuristic", iterations=300)
    assert (proven.status, proven.cost) == ("optimal", pytest.approx(best))
    assert searched.cost == pytest.approx(best)


def test_a_platoon_needs_its_members_there_at_one_time():
    problem = platoon({"AB": 100}, ("AB", 0, 100), ("AB", 0, 500), ("AB", 300, 400), ("AB", 350, 900))
    plan = run(problem, "exact")
    assert (plan.status, plan.cost) == ("optimal", 350)  # only the second can go with any other


def test_the_size_of_the_papers_program():
    """Three vehicles on a ring of 4 junctions and 8 arcs."""
    problem = platoon({"AB": 1, "BC": 1, "CD": 1, "DA": 1}, ["AB"], ["AC"], ["DB"])
    flows, leaders, conservation = 3 * 8, 8, 3 * 4
    assert full_size(problem) == {"variables": flows + leaders, "constraints": conservation + flows}
