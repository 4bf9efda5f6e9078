"""`enumerate` and `search-tree`: the papers' counts, their prunings, and what they refuse."""

from collections import Counter
from dataclasses import replace
from itertools import product

import pytest

from tests.relay.awkward import awkward_problem
from tests.relay.oracle import best, random_problem, score
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.paper.legs import assign, blank_timetable, cut_into_legs, earliest_times, sort_legs
from wayshare.solvers.relay.paper.search_tree import Pruning, Verdict, search_tree, watch
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay
from wayshare.solvers.routing.network import Network


def two_parcels(first, second, carriers):
    """Two parcels on one road, with a leg of 10 m between each junction and the next."""
    network = Network.from_edges((str(at), str(at + 1), 10) for at in range(first + second))
    return Relay(
        network=network,
        carriers=tuple(Carrier(id=f"c{at}", origin=at, destination=at + 2, speed=1.0) for at in range(carriers)),
        parcels=(Parcel(id="p", origin=0, destination=first), Parcel(id="q", origin=first + second, destination=first)),
        points_per_parcel=20,
        rules="paper",
    )


def with_keys(problem, **keys):
    return replace(problem, parcels=tuple(replace(parcel, **keys) for parcel in problem.parcels))


@pytest.mark.parametrize(
    ("size", "assignments", "deadlock_free"),
    [
        ((3, 4, 2), 40_320, 1_536),
        ((4, 4, 2), 362_880, 5_136),
        ((4, 5, 2), 3_628_800, 16_032),
        ((4, 4, 3), 1_814_400, 71_766),
    ],
)
def test_enumerate_reproduces_the_first_papers_table(size, assignments, deadlock_free):
    plan = run(two_parcels(*size), "enumerate", time_limit=600)
    assert (plan.stats["assignments"], plan.stats["deadlock_free"]) == (assignments, deadlock_free)
    assert (plan.status, plan.cost) == ("optimal", run(two_parcels(*size)).cost)


@pytest.mark.kernels
@pytest.mark.parametrize("dead_ends", [False, True])
@pytest.mark.parametrize("method", ["enumerate", "search-tree"])
def test_paper_methods_match_brute_force_or_refuse_what_cannot_all_be_delivered(method, dead_ends):
    outcomes = Counter()
    for seed in range(30):
        parcels = 1 if dead_ends and seed < 20 else 2  # among dead ends, two can seldom both be delivered
        problem = random_problem(seed, rules="paper", parcels=parcels, dead_ends=dead_ends)
        problem = replace(problem, points_per_parcel=1 + seed % 2)
        optimum = best(problem)
        outcomes[bool(optimum[0])] += 1
        if optimum[0]:
            with pytest.raises(InputError, match=r'(?s)needs every parcel.*Parcel "p\d"'):
                run(problem, method, time_limit=600)
        else:
            plan = run(problem, method, time_limit=600)
            assert (plan.status, plan.baseline.status, score(problem, plan)) == ("optimal", "optimal", optimum), seed
    assert min(outcomes[True], outcomes[False]) >= 5


@pytest.mark.parametrize("method", ["enumerate", "search-tree"])
def test_paper_methods_keep_open_ends_and_sizes_of_nothing(method, seeds=range(10)):
    lifted = {f"{kind}_seconds": 0 for kind in ("pickup", "delivery", "relay")}
    solved = 0
    for seed in seeds:
        problem = with_keys(awkward_problem(seed, rules="paper"), pickup_closures=(), delivery_closures=(), **lifted)
        first, *others = problem.carriers
        carriers = replace(first, open_start=seed % 2 == 0, open_end=seed % 3 == 0), *others
        problem = replace(problem, carriers=carriers, max_handoffs=None, points_per_parcel=1)
        if not (optimum := best(problem))[0]:
            plan = run(problem, method, time_limit=600)
            solved = solved + 1
            assert (plan.status, score(problem, plan)) == ("optimal", optimum), seed
    assert solved >= 3


@pytest.mark.parametrize("sharpen", [False, True])
def test_a_leg_with_no_way_home_is_cut_by_time_though_the_carrier_has_no_deadline(sharpen):
    problem = Relay(
        network=Network.from_edges([("a", "b", 1), ("a", "trap", 1)], directed=True),
        carriers=tuple(Carrier(id=f"to {end}", origin=0, destination=end, speed=1.0) for end in (1, 2)),
        parcels=(Parcel(id="p", origin=0, destination=2),),
        rules="paper",
    )
    nodes = watch(cut_into_legs(build(problem, Budget())), Pruning(cost=False, sharpen=sharpen))
    assert {node.carrier: node.verdict for node in nodes} == {0: Verdict.CUT_BY_TIME, 1: Verdict.BEST_SO_FAR}


def test_each_switch_changes_the_work_and_not_the_answer():
    problem = two_parcels(2, 3, 3)
    problem = replace(problem, carriers=(replace(problem.carriers[0], latest=45), *problem.carriers[1:]))
    keys = list(Relay.methods["search-tree"])
    cost = run(problem).cost
    nodes = {}
    for switches in product((True, False), repeat=len(keys)):
        options = dict(zip(keys, switches))
        plan = run(problem, "search-tree", options=options, time_limit=600)
        assert (plan.status, plan.cost) == ("optimal", cost)
        for kind in ("time", "cost", "order"):
            assert bool(plan.stats[f"cut_by_{kind}"]) == options[f"{kind}_pruning"]
        if not any(switches):
            assert plan.stats["leaves"] == run(problem, "enumerate").stats["assignments"]
        nodes[switches] = plan.stats["nodes"]
    for off in keys:
        assert nodes[tuple(key != off for key in keys)] > nodes[(True,) * len(keys)], off


def test_watching_shows_the_nodes_that_the_compiled_search_counts():
    model = cut_into_legs(build(two_parcels(2, 2, 2), Budget()))
    nodes = list(watch(model, Pruning()))
    _, finished, stats = search_tree(model, Budget(), Pruning())
    verdicts = Counter(node.verdict for node in nodes)
    assert (finished, len(nodes), verdicts[Verdict.CUT_BY_COST]) == (True, stats["nodes"], stats["cut_by_cost"])
    assert all(node.parent == 0 or nodes[node.parent - 1].verdict == Verdict.GROWN for node in nodes)
    assert nodes[-1].upper_bound == run(two_parcels(2, 2, 2)).cost


def test_a_crossed_order_is_a_deadlock_and_a_straight_one_has_times():
    model = cut_into_legs(build(two_parcels(2, 2, 2), Budget()))
    table = blank_timetable(model)
    assert not sort_legs(model, assign(model, [[1, 2], [3, 0]]), table)
    assert sort_legs(model, straight := assign(model, [[0, 3], [2, 1]]), table)
    assert earliest_times(model, straight, table) == 40 + 80
    assert table.starts.tolist() == [0, 60, 30, 40]


@pytest.mark.parametrize("method", ["enumerate", "search-tree"])
def test_with_no_time_the_baseline_comes_back_unproven(method):
    plan = run(two_parcels(4, 5, 2), method, time_limit=0)
    assert (plan.status, plan.cost) == ("feasible", plan.baseline.cost)


@pytest.mark.parametrize(
    ("problem", "method", "message"),
    [
        (two_parcels(7, 7, 3), "enumerate", "14 legs and 3 carriers make 10,461,394,944,000 assignments"),
        (replace(two_parcels(40, 40, 3), points_per_parcel=60), "search-tree", "80 legs and 3 carriers"),
        (replace(two_parcels(2, 2, 2), rules="free"), "enumerate", 'Set "rules" to "paper"'),
        (replace(two_parcels(2, 2, 2), objective="fairness"), "search-tree", 'Set "objective" to "distance"'),
        (replace(two_parcels(2, 2, 2), max_handoffs=1), "enumerate", 'Remove "max_handoffs"'),
        (with_keys(two_parcels(2, 2, 2), relay_seconds=5), "search-tree", 'Remove "service_seconds"'),
        (with_keys(two_parcels(2, 2, 2), delivery_closures=((5, 9),)), "enumerate", 'Remove "delivery_windows"'),
        (two_parcels(2, 2, 0), "enumerate", "no carriers"),
    ],
)
def test_refusals_name_the_remedy(problem, method, message):
    with pytest.raises(InputError, match=message):
        run(problem, method)


@pytest.mark.parametrize("method", ["enumerate", "search-tree"])
@pytest.mark.parametrize("carriers", [0, 2])
def test_no_parcels(method, carriers):
    plan = run(replace(two_parcels(2, 2, carriers), parcels=()), method)
    assert (plan.status, plan.cost) == ("optimal", 20 * carriers)
