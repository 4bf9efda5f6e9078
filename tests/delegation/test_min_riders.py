"""With `min_riders`, toys are proven, and nobody is refused who has a plan."""

import math
from pathlib import Path

import pytest

from tests.delegation.oracle import best_delegation, random_delegation, random_with_min_riders
from wayshare.scenario.loader import load_scenario
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError, NoPlanFound
from wayshare.solvers.core.run import run
from wayshare.solvers.delegation.exact import labelling
from wayshare.solvers.delegation.instance import build
from wayshare.solvers.delegation.problem import Delegation, Large, Vehicle
from wayshare.solvers.delegation.search import heuristic
from wayshare.solvers.routing.network import Network

pytestmark = pytest.mark.kernels
WORKED = Path(__file__).parent.parent / "cases/worked/delegation-min-riders.json"


def on_a_street(junctions, min_riders, smalls):
    """Everyone goes from the first junction to the second, 1 m away."""
    trip = {"origin": 0, "destination": 1, "speed": 1}
    return Delegation(
        network=Network.from_edges([(str(n), str(n + 1), 1) for n in range(junctions - 1)]),
        large=tuple(Large(id=f"L{n}", capacity=smalls, min_riders=m, **trip) for n, m in enumerate(min_riders)),
        small=tuple(Vehicle(id=f"s{n}", **trip) for n in range(smalls)),
    )


def test_the_worked_case():
    plan = run(load_scenario(WORKED).problem, time_limit=60)
    assert (plan.status, plan.cost) == ("optimal", 9)


@pytest.mark.parametrize("seed", range(14))
def test_five_vehicles_against_brute_force(seed):
    problem = random_with_min_riders(seed)
    if (best := best_delegation(problem)) == math.inf:
        with pytest.raises(InputError, match="No plan meets"):
            run(problem, iterations=0, time_limit=60)
        return
    plan = run(problem, iterations=0, time_limit=60)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(best))
    assert run(problem, "heuristic", iterations=0, time_limit=60).cost >= best - 1e-6  # a plan, and not a refusal


@pytest.mark.parametrize("seed", range(500, 540))
def test_labelling_alone_on_all_kinds_of_network_and_when_cut_short(seed, monkeypatch):
    problem = random_delegation(seed)
    best = best_delegation(problem)
    assert labelling.label(build(problem), math.inf, Budget()).lower_bound == pytest.approx(best)
    monkeypatch.setattr(labelling, "_MOST_LABELS", 12)
    assert labelling.label(build(problem), math.inf, Budget()).lower_bound <= best + 1e-6


def test_one_small_vehicle_rides_in_more_large_ones_than_the_usual_limit():
    assert heuristic.search(build(on_a_street(3, [1] * 6, 1)), Budget(iterations=3000), 1.0)


def test_a_crowd_is_not_halved_so_that_too_few_riders_remain(monkeypatch):
    monkeypatch.setattr(heuristic, "_MOST_VEHICLES", 5)
    assert heuristic.search(build(on_a_street(3, [5, 0], 6)), Budget(iterations=50), 1.0)


def test_the_papers_program_says_why_it_may_miss_a_plan():
    with pytest.raises(NoPlanFound, match=r'twice.*Use "exact"'):
        run(on_a_street(2, [1, 1], 1), "ip-na")
