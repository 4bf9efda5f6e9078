"""Every method beside a search over all states, on tiny problems. `run` also has each plan replayed."""

import math
from dataclasses import replace

import pytest

from tests.delegation.oracle import best_delegation, random_delegation
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.run import run
from wayshare.solvers.delegation.exact import bounding, proof

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("seed", range(120))
def test_exact_proves_the_optimum_without_help_from_the_search(seed):
    problem = random_delegation(seed)
    best = best_delegation(problem)
    if best == math.inf:
        with pytest.raises(InputError, match="No plan meets"):
            run(problem, "exact", iterations=0, time_limit=60)
        return
    plan = run(problem, "exact", iterations=0, time_limit=60)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("seed", range(400, 440))
def test_first_order_bounds_are_safe(seed, monkeypatch):
    monkeypatch.setattr(bounding, "_FEW_VARIABLES", 0)
    monkeypatch.setattr(proof, "_SIMPLEX_SIZE", 20)
    problem = random_delegation(seed)
    problem = replace(problem, large=tuple(replace(large, min_riders=0) for large in problem.large))
    plan = run(problem, "exact", iterations=0, time_limit=60)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(best_delegation(problem)))


def test_the_heuristic_nearly_always_finds_the_optimum():
    problems = [problem for problem in map(random_delegation, range(200, 300)) if not problem.has_min_riders]
    pairs = [(run(problem, "heuristic", iterations=200), best_delegation(problem)) for problem in problems]
    assert all(plan.bound - 1e-6 <= best <= plan.cost + 1e-6 for plan, best in pairs)
    assert sum(plan.cost > best + 1e-6 for plan, best in pairs) <= 3


@pytest.mark.parametrize("method", ["ip-na", "ip-a"])
@pytest.mark.parametrize("seed", range(300, 340))
def test_the_papers_programs_prove_the_optimum_under_its_rules(seed, method):
    problem = random_delegation(seed)
    problem = replace(problem, rules="paper", large=tuple(replace(large, min_riders=0) for large in problem.large))
    plan = run(problem, method, time_limit=60)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(best_delegation(problem)))
