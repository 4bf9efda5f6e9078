"""The methods on cases that can be checked on paper, on the paper's grid, and on real streets."""

import threading
from dataclasses import replace
from random import Random

import pytest

from tests.delegation.generators import paper_problem, planted
from wayshare.roads.sources import bundled_area
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError, InvalidPlan
from wayshare.solvers.core.plan import Unserved
from wayshare.solvers.core.run import check, run
from wayshare.solvers.delegation.paper.programs import PaperProgram
from wayshare.solvers.delegation.problem import Delegation, Large, Vehicle
from wayshare.solvers.delegation.search import heuristic
from wayshare.solvers.routing.network import Network


def delegation(edges, large, small, *, directed=False, capacity=3, **settings):
    """Junctions are letters, and a trip is two of them."""
    network = Network.from_edges([(*ends, length) for ends, length in edges.items()], directed=directed)

    def trip(name, ends):
        return {"id": name, "origin": network.index[ends[0]], "destination": network.index[ends[1]], "speed": 1}

    return Delegation(
        network=network,
        large=tuple(Large(**trip(f"L{n}", ends), capacity=capacity) for n, ends in enumerate(large)),
        small=tuple(Vehicle(**trip(f"s{n}", ends)) for n, ends in enumerate(small)),
        **settings,
    )


def city():
    return bundled_area("gothenburg").network


def test_without_mtz_a_large_vehicle_drives_a_detached_cycle():
    problem = delegation({"AB": 1, "BX": 100, "XY": 10}, ["AB"], ["XY"] * 3, rules="paper")
    for method in ("ip-na", "ip-a"):
        bare = PaperProgram(problem, method, mtz=False).draw(Budget())
        assert (bare.cost, sorted(bare.arcs["L0"])) == (21, [("A", "B"), ("X", "Y"), ("Y", "X")])
        assert run(problem, method).cost == 31


def test_only_a_bound_that_allows_revisits_proves_a_free_plan():
    problem = delegation({"AJ": 1, "JB": 1, "JD": 10}, ["AB"], ["DB"] * 3)
    exact = run(problem, "exact")
    printed = run(problem, "ip-a")
    assert (exact.status, exact.cost) == ("optimal", 22)
    assert (printed.status, printed.cost) == ("feasible", 32)
    assert printed.bound <= 22


@pytest.mark.parametrize("method", ["exact", "heuristic", "ip-na", "ip-a"])
def test_two_large_vehicles_do_not_wait_for_each_other(method):
    ring = {"am": 1, "mb": 1, "bc": 1, "cn": 1, "nd": 1, "da": 1}
    assert run(delegation(ring, ["mn", "nm"], ["ab", "cd"], directed=True, rules="paper"), method).cost == 7


def test_the_sizes_of_the_programs():
    """A 10 x 10 grid has 100 junctions and 360 arcs; there are 2 large vehicles and 4 small ones."""
    problem = paper_problem(2, 2, seed=0)
    flows = 6 * 360
    orders = 2 * 100
    conservation = 6 * 100
    mtz = 2 * 360
    assert PaperProgram(problem, "ip-a").size == {
        "variables": flows + 360 + orders,
        "constraints": conservation + 2 * 360 + mtz,
    }
    assert PaperProgram(problem, "ip-na").size == {
        "variables": flows + (8 + 4) * 360 + orders,
        "constraints": conservation + (4 + 8 + 4 + 8 + 4 + 2) * 360 + mtz,
    }


@pytest.mark.parametrize("seed", range(3))
def test_all_methods_agree_on_a_grid(seed):
    problem = paper_problem(1, 3, seed, side=5)
    plans = [run(problem, method, time_limit=60) for method in ("exact", "ip-na", "ip-a")]
    assert {plan.status for plan in plans} == {"optimal"}
    assert all(plan.stats["variables"] > 0 < plan.stats["constraints"] for plan in plans)
    plans.append(run(problem, "heuristic", iterations=500))
    assert [plan.cost for plan in plans] == pytest.approx([plans[0].cost] * 4)


@pytest.mark.parametrize("method", ["ip-na", "ip-a"])
def test_the_papers_programs_refuse_a_city(method):
    with pytest.raises(InputError, match=f'too large for the method "{method}".*"auto" or "heuristic"'):
        run(planted(city(), 1, 1, Random(0)), method)


@pytest.mark.parametrize("rules", ["free", "paper"])
def test_on_real_streets_everyone_rides_who_can(rules):
    problem = replace(planted(city(), 4, 2, Random(1)), rules=rules)
    plan = run(problem, "heuristic", iterations=400, time_limit=60)
    assert plan.status == "optimal"
    assert not any(route.legs for route in plan.routes[4:])


def test_a_crowd_is_planned_in_halves(monkeypatch):
    monkeypatch.setattr(heuristic, "_MOST_VEHICLES", 5)
    plan = run(paper_problem(4, 3, seed=1), "heuristic", iterations=50)
    assert plan.cost < plan.baseline.cost


def test_the_same_seed_and_iterations_give_the_same_plan():
    problem = paper_problem(2, 4, seed=2)
    assert len({run(problem, "heuristic", seed=5, iterations=60, time_limit=60).routes for _ in range(2)}) == 1


@pytest.mark.parametrize("method", ["auto", "exact", "heuristic", "ip-na", "ip-a"])
def test_a_run_that_is_stopped_at_once_gives_the_baseline(method):
    stop = threading.Event()
    stop.set()
    plan = run(paper_problem(2, 2, seed=0), method, stop=stop)
    assert (plan.status, plan.cost) == ("feasible", plan.baseline.cost)


def with_leg(plan, **changes):
    first, *rest = plan.routes
    return replace(plan, routes=(replace(first, legs=(replace(first.legs[0], **changes),)), *rest))


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda plan: with_leg(plan, riders=("s0",)), '"s1" ends at junction "A"'),
        (lambda plan: with_leg(plan, riders=("s0", "s1", "L0")), "above its"),
        (lambda plan: with_leg(plan, riders=("s0", "ghost")), "does not have"),
        (lambda plan: with_leg(plan, path=("A", "B", "A", "B"), arrive=300), "twice"),
        (lambda plan: with_leg(plan, arrive=50), "takes 50"),
        (lambda plan: replace(plan, cost=90, bound=None), "routes cost"),
        (lambda plan: replace(plan, baseline=plan), "all are to go alone"),
        (lambda plan: replace(plan, unserved=(Unserved("s0", "No."),)), "must make its trip"),
    ],
)
def test_the_checker_finds_what_is_wrong(spoil, fault):
    problem = delegation({"AB": 100}, ["AB"], ["AB", "AB"], capacity=2, rules="paper")
    with pytest.raises(InvalidPlan, match=fault):
        check(problem, spoil(run(problem)))
