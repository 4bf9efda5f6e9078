"""The exact solver against brute force and CP-SAT, and on cases whose answers can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.relay import cp_sat
from tests.relay.awkward import awkward_problem
from tests.relay.oracle import best, random_problem, score, vans_alone
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.check import check
from wayshare.solvers.relay.exact import master
from wayshare.solvers.relay.exact.proof import prove
from wayshare.solvers.relay.exact.simplex import LinearProgram, empty_basis, optimise
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Carrier, Parcel, Prices, Relay, RelayPoint
from wayshare.solvers.relay.solution import idle, totals
from wayshare.solvers.relay.timetable import to_plan
from wayshare.solvers.routing.network import Network

OBJECTIVES = ("distance", "fairness", "profit")


def proven(problem):
    """Both sides by the exact solver alone, with no help from the search."""

    def part(problem, relays):
        instance = build(problem, Budget())
        solution = prove(instance, Budget(), relays=relays, start=idle(instance))
        return to_plan(instance, solution)

    vans_only = part(vans_alone(problem), False) if vans_alone(problem).carriers else None
    check(problem, plan := replace(part(problem, True), baseline=part(problem, False), vans_only=vans_only))
    return plan


def line(*lengths):
    return Network.from_edges((str(at), str(at + 1), length) for at, length in enumerate(lengths))


def carrier(name, origin, destination, **keys):
    return Carrier(id=name, origin=origin, destination=destination, speed=1.0, **keys)


def points(*junctions):
    return tuple(RelayPoint(id=f"r{at}", at=at) for at in junctions)


@pytest.mark.kernels
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rules", ["free", "paper"])
def test_proofs_match_brute_force(rules, objective):
    relays_helped = 0
    for seed in range(16):
        problem = random_problem(seed + 100 * OBJECTIVES.index(objective), rules=rules, objective=objective)
        plan = proven(problem)
        assert (plan.status, plan.baseline.status) == ("optimal", "optimal"), seed
        assert score(problem, plan) == best(problem), seed
        assert score(problem, plan.baseline) == best(problem, relays=False), seed
        relays_helped += score(problem, plan) < score(problem, plan.baseline)
    assert relays_helped


@pytest.mark.kernels
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("rules", ["free", "paper"])
def test_proofs_match_brute_force_among_dead_ends(rules, objective):
    outcomes = set()
    for seed in range(12):
        problem = random_problem(
            seed + 100 * OBJECTIVES.index(objective), rules=rules, objective=objective, dead_ends=True
        )
        plan = proven(problem)
        assert (plan.status, plan.baseline.status) == ("optimal", "optimal"), seed
        assert score(problem, plan) == best(problem), seed
        assert score(problem, plan.baseline) == best(problem, relays=False), seed
        outcomes.add(plan.unserved_count)
    assert len(outcomes) > 1


@pytest.mark.kernels
@pytest.mark.parametrize("objective", [*OBJECTIVES, "money"])
@pytest.mark.parametrize("rules", ["free", "paper"])
def test_proofs_match_brute_force_with_modes_stops_and_money(rules, objective):
    for seed in range(12):
        problem = awkward_problem(seed, rules=rules, objective=objective, dead_ends=seed % 4 == 3)
        plan = proven(problem)
        assert (plan.status, plan.baseline.status) == ("optimal", "optimal"), seed
        assert score(problem, plan) == best(problem), seed
        assert score(problem, plan.baseline) == best(problem, relays=False), seed
        assert not plan.vans_only or score(problem, plan.vans_only) == best(vans_alone(problem)), seed


@pytest.mark.parametrize(("most", "cost"), [(None, 4), (3, 4), (2, 6), (1, 8), (0, 10)])
def test_each_handoff_less_costs_a_detour(most, cost):
    carriers = tuple(carrier(f"c{at}", at, at + 1) for at in range(4))
    parcel = Parcel(id="p", origin=0, destination=4)
    problem = Relay(network=line(1, 1, 1, 1), carriers=carriers, parcels=(parcel,), relay_points=points(1, 2, 3))
    plan = proven(replace(problem, max_handoffs=most))
    assert (plan.status, plan.cost) == ("optimal", cost)


def test_like_vans_do_not_multiply_the_tree(monkeypatch):
    """Five parcels fill two and a half vans, so the relaxation takes half a van, and could take half of any other."""
    nodes = []
    enter = master.Master.enter
    monkeypatch.setattr(master.Master, "enter", lambda *arguments: nodes.append(enter(*arguments)))
    network = Network.from_edges(("depot", str(at), 1) for at in range(5))
    parcels = tuple(Parcel(id=f"p{at}", origin=0, destination=at + 1) for at in range(5))
    sizes = []
    for count in 3, 30:
        vans = tuple(carrier(f"van {n}", 0, 0, van=True, latest=4, per_hour=3600, fixed=9) for n in range(count))
        instance = build(Relay(network=network, carriers=vans, parcels=parcels, objective="money"), Budget())
        nodes.clear()
        solution = prove(instance, Budget(), relays=False, start=idle(instance))
        assert (solution.status, totals(instance, solution)[:2]) == ("optimal", (0, 37))
        sizes.append(len(nodes))
    assert sizes[1] <= 3 * sizes[0]


def test_an_unpaid_carrier_does_not_wander():
    parcels = tuple(Parcel(id=f"p{at}", origin=at, destination=at + 1) for at in (3, 0, 4, 1, 2))
    carriers = carrier("against", 5, 0), carrier("along", 0, 5)
    plan = proven(Relay(network=line(*[100] * 5), carriers=carriers, parcels=parcels, objective="money"))
    assert (plan.status, plan.cost, plan.stats["extra_km"]) == ("optimal", 0, 0)


def test_a_carrier_is_not_sent_into_a_dead_end():
    """The carrier has no limits, and there is no road from the parcel's destination to its own."""
    network = Network.from_edges([("a", "b", 1), ("a", "trap", 1)], directed=True)
    parcels = Parcel(id="in", origin=0, destination=2), Parcel(id="along", origin=0, destination=1)
    plan = run(Relay(network=network, carriers=(carrier("c", 0, 1, capacity=2),), parcels=parcels), "exact")
    assert (plan.status, plan.cost, [entry.id for entry in plan.unserved]) == ("optimal", 1, ["in"])


@pytest.mark.kernels
@pytest.mark.parametrize("dead_ends", [False, True])
def test_proofs_match_cp_sat_beyond_brute_force(dead_ends):
    relays_helped = 0
    for seed in range(6):
        problem = random_problem(seed, rules="paper", parcels=4 + seed % 2, carriers=4, dead_ends=dead_ends)
        plan = proven(problem)
        instance = build(problem, Budget())
        for side, relays in (plan, True), (plan.baseline, False):
            assert side.status == "optimal", seed
            assert score(problem, side) == cp_sat.optimum(instance, relays=relays, seconds=600), seed
        relays_helped += score(problem, plan) < score(problem, plan.baseline)
    assert relays_helped


@pytest.mark.kernels
@pytest.mark.parametrize("rules", ["free", "paper"])
def test_profit_with_loaded_below_empty_matches_brute_force(rules):
    """Taking a parcel to a relay point twice might pay. Neither proof nor brute force tries it, so that is unproven."""
    for seed in range(8):
        prices = Prices(income=seed % 3, loaded=0.5 * (seed % 2), empty=1, own_trip_paid=seed < 4)
        problem = replace(random_problem(seed, rules=rules, objective="profit", carriers=2), prices=prices)
        plan = proven(problem)
        has_hubs = len(build(problem, Budget()).hubs) > 0
        assert (plan.status, plan.baseline.status) == ("feasible" if has_hubs else "optimal", "optimal"), seed
        assert score(problem, plan) == best(problem), seed
        assert score(problem, plan.baseline) == best(problem, relays=False), seed


def test_a_parcel_that_brings_nothing_is_taken_if_loaded_is_cheaper():
    """Alone the carrier is paid 10 x 2. With the parcel it drives 12 loaded and 2 empty, for 12 + 2 x 2."""
    problem = Relay(
        network=line(10, 2),
        carriers=(carrier("c", 0, 1),),
        parcels=(Parcel(id="p", origin=0, destination=2),),
        objective="profit",
        prices=Prices(income=0, loaded=1, empty=2),
    )
    plan = run(problem)
    assert (plan.status, plan.cost, score(problem, plan)) == ("optimal", 14, (16,))
    plan = run(replace(problem, relay_points=points(1)))
    assert (plan.status, plan.baseline.status, score(problem, plan)) == ("feasible", "optimal", (16,))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_methods_agree_with_the_bare_proof_beyond_brute_force(method, objective):
    for seed in range(6):
        problem = random_problem(seed, rules=("free", "paper")[seed % 2], objective=objective, parcels=4, carriers=4)
        plan = run(problem, method, time_limit=600)
        bare = proven(problem)
        assert (plan.status, plan.baseline.status) == ("optimal", "optimal"), seed
        assert score(problem, plan) == score(problem, bare), seed
        assert score(problem, plan.baseline) == score(problem, bare.baseline), seed
        assert plan.bound == (plan.cost if objective == "distance" else None)


def test_a_parcel_changes_hands_as_often_as_it_takes():
    carriers = tuple(carrier(f"c{at}", at, at + 1, max_detour=0) for at in range(6))
    parcel = Parcel(id="p", origin=0, destination=6)
    plan = proven(
        Relay(network=line(*[1] * 6), carriers=carriers, parcels=(parcel,), relay_points=points(*range(1, 6)))
    )
    assert (plan.status, plan.cost, plan.unserved, plan.baseline.unserved_count) == ("optimal", 6, (), 1)


def test_a_carrier_puts_a_parcel_down_and_takes_it_again():
    """It leaves "far" at the fork, takes "near" up the side road, and comes back: 20 + 2."""
    network = Network.from_edges([("a", "fork", 10), ("fork", "b", 10), ("fork", "side", 1)])
    parcels = Parcel(id="far", origin=0, destination=2), Parcel(id="near", origin=1, destination=3)
    plan = proven(Relay(network=network, carriers=(carrier("c", 0, 2),), parcels=parcels, relay_points=points(1)))
    assert (plan.status, plan.cost, plan.baseline.cost) == ("optimal", 22, 42)


def test_a_parcel_may_use_the_dividing_point_of_another():
    """Junction 1 is the middle of "short". The middle of "long" is 2, where the two carriers cannot meet."""
    carriers = carrier("a", 0, 1, capacity=2, max_detour=0), carrier("b", 1, 4, capacity=2, max_detour=0)
    parcels = Parcel(id="long", origin=0, destination=4), Parcel(id="short", origin=0, destination=2)
    problem = Relay(network=line(1, 1, 1, 1), carriers=carriers, parcels=parcels, points_per_parcel=1)
    assert proven(problem).unserved == ()
    assert [entry.id for entry in proven(replace(problem, rules="paper")).unserved] == ["long"]


def test_routes_that_deadlock_are_no_plan():
    """On a one-way ring, each could bring the other's parcel on its own trip, but only after taking its own."""
    network = Network.from_edges([(str(at), str((at + 1) % 6), 1) for at in range(6)], directed=True)
    parcels = Parcel(id="p", origin=0, destination=2), Parcel(id="q", origin=3, destination=5)
    carriers = carrier("a", 1, 4), carrier("b", 4, 1)
    plan = proven(Relay(network=network, carriers=carriers, parcels=parcels, relay_points=points(1, 4)))
    assert (plan.status, plan.cost) == ("optimal", 12)


def test_a_carrier_waits_after_a_pickup():
    parcels = (
        Parcel(id="early", origin=1, destination=2, pickup_by=0),
        Parcel(id="late", origin=1, destination=2, earliest=50),
    )
    plan = proven(Relay(network=line(1, 100), carriers=(carrier("c", 1, 2, capacity=2),), parcels=parcels))
    assert (plan.status, plan.cost) == ("optimal", 100)


def test_no_proof_is_claimed_where_driving_round_the_block_would_pay():
    """One who takes the parcel 1 m away and back in time could leave it for the other, for 102 against 300."""
    carriers = carrier("early", 1, 1), carrier("late", 1, 2, earliest=50)
    parcels = (Parcel(id="p", origin=1, destination=2, pickup_by=0),)
    problem = Relay(network=line(1, 100), carriers=carriers, parcels=parcels, relay_points=points(1))
    plan = proven(problem)
    assert (plan.status, plan.cost, best(problem, circling=True)) == ("feasible", 300, (0, 102))
    assert plan.bound <= 102
    assert proven(replace(problem, network=line(1000, 100))).status == "optimal"


def test_a_losing_parcel_is_declined():
    parcels = Parcel(id="along", origin=0, destination=1), Parcel(id="beyond", origin=1, destination=2)
    prices = Prices(income=1.5, loaded=1, empty=1, own_trip_paid=False)
    problem = Relay(
        network=line(10, 10), carriers=(carrier("c", 0, 1),), parcels=parcels, objective="profit", prices=prices
    )
    plan = run(problem)
    assert (plan.status, plan.cost, [entry.id for entry in plan.unserved]) == ("optimal", 10, ["beyond"])


@pytest.mark.parametrize("method", ["auto", "exact", "heuristic"])
def test_nothing_to_carry_or_nobody_to_carry_it(method):
    problem = Relay(network=line(5), carriers=(carrier("c", 0, 1),), parcels=())
    assert (run(problem, method).status, run(problem, method).cost) == ("optimal", 5)
    plan = run(replace(problem, carriers=(), parcels=(Parcel(id="p", origin=0, destination=1),)), method)
    assert (plan.cost, plan.unserved_count) == (0, 1)


def test_a_proof_that_is_cut_short_keeps_a_valid_bound(monkeypatch):
    solve = master.Master.solve
    bounds = 0

    def counted(self, *arguments, **keywords):
        nonlocal left
        left -= 1
        self._flag[0] = left < 0
        return solve(self, *arguments, **keywords)

    for seed in range(12):
        problem = random_problem(seed, parcels=4, carriers=4)
        instance = build(problem, Budget())
        optimum = proven(problem)
        with monkeypatch.context() as patch:
            patch.setattr(master.Master, "solve", counted)
            for left in (0, 2, 5):  # noqa: B007
                solution = prove(instance, Budget(), relays=True, start=idle(instance))
                plan = to_plan(instance, solution)
                assert solution.status == "feasible" or score(problem, plan) == score(problem, optimum)
                assert (solution.bound or 0) <= min(plan.cost, optimum.cost) + 1e-6
                bounds += solution.status == "feasible" and solution.bound is not None
    assert bounds


def test_progress_tells_of_bounds_that_hold():
    told = []
    for seed in range(6):
        instance = build(random_problem(seed, parcels=4, carriers=4), Budget())
        steps = []
        solution = prove(instance, Budget(on_progress=steps.append), relays=True, start=idle(instance))
        told += [(step.bound, totals(instance, solution).cost) for step in steps if step.bound is not None]
    assert told
    assert all(bound <= cost + 1e-6 for bound, cost in told)


def test_a_valid_plan_comes_back_with_no_time_at_all():
    problem = random_problem(1, parcels=4, carriers=4)
    for method in ("auto", "exact"):
        assert score(problem, run(problem, method, time_limit=0)) >= score(problem, proven(problem))


def test_simplex_matches_a_library():
    rng = np.random.default_rng(0)
    for _ in range(20):
        matrix = np.hstack([np.eye(12), rng.random((12, 60)) < 0.3])
        cost = np.r_[np.full(12, 50.0), rng.integers(1, 20, 60)]
        rhs = np.ones(12)
        first = np.r_[0, matrix.sum(axis=0).cumsum()].astype(np.int32)
        program = LinearProgram(first, matrix.T.nonzero()[1].astype(np.int32), cost, rhs)
        basis = empty_basis(12)
        optimise(
            program,
            basis,
            np.arange(12, dtype=np.int32),
            np.arange(72, dtype=np.int32),
            1e-9,
            1.0,
            np.zeros(1, np.int32),
        )
        assert basis.duals @ rhs == pytest.approx(linprog(cost, A_eq=matrix, b_eq=rhs).fun)
        assert matrix[:, basis.columns] @ basis.values == pytest.approx(rhs)
