"""The search, the reasons and the claims, where there are lines, rents or relay points that close for a while."""

import math
from dataclasses import replace

import pytest

from tests.relay import oracle
from tests.relay.awkward import awkward_problem, with_lines, with_rents_and_closures
from tests.relay.grids import scattered, street_grid
from tests.relay.test_start import kept_of
from tests.relay.towns import carrier, parcel, searched, street
from wayshare.solvers.core.causes import Cause
from wayshare.solvers.core.run import run
from wayshare.solvers.relay.problem import Call, Line, Relay, RelayPoint
from wayshare.solvers.routing.network import Network

pytestmark = pytest.mark.kernels


def small(seed, objective, **sizes):
    return with_rents_and_closures(seed, awkward_problem(seed, objective=objective, **sizes))


def score(plan):
    return len(plan.unserved), round(plan.cost, 5)


def line(stops, departures, minutes=1, **keys):
    runs = [[start + 60 * minutes * call for call in range(len(stops))] for start in departures]
    names = tuple(f"shop {at}" for at in stops)
    calls = tuple(tuple(Call(time, time) for time in times) for times in runs)
    return Line(id="Tram", calls_at=names, junctions=tuple(stops), runs=calls, **keys)


def test_with_rents_it_finds_what_brute_force_finds():
    rented = 0
    for seed in range(25):
        problem = small(seed, "money")
        plan = searched(problem, 500)
        assert score(plan) == oracle.best(problem), seed
        rented += (
            plan.cost
            > searched(
                replace(problem, relay_points=tuple(replace(x, fixed=0) for x in problem.relay_points)), 200
            ).cost
        )
    assert rented


def test_the_proof_knows_closures():
    for seed in range(25):
        problem = small(seed, "distance")
        plan = run(problem, "exact", time_limit=1000)
        assert (plan.status, score(plan)) == ("optimal", oracle.best(problem)), seed


@pytest.mark.parametrize("objective", ["distance", "money"])
def test_with_lines_it_finds_what_brute_force_finds_and_claims_no_more(objective):
    riding = 0
    for seed in range(16):
        problem = with_lines(seed, small(seed, objective, carriers=2))
        plan = run(problem, iterations=500, time_limit=1000)
        best = oracle.best(problem)
        assert score(plan) == best, seed
        assert plan.status == "feasible" or plan.cost == pytest.approx(plan.stats["own_cost"]), seed
        assert score(kept_of(problem, plan)) == best, seed
        riding += bool(plan.rides)
    assert riding >= 3


def test_a_reason_says_cannot_exactly_when_a_lone_parcel_has_no_way():
    causes = set()
    for seed in range(60):
        problem = with_lines(seed, small(seed, "distance", parcels=1, carriers=seed % 3))
        plan = searched(problem, 100)
        assert len(plan.unserved) == oracle.best(problem)[0], seed
        causes |= {entry.cause for entry in plan.unserved}
    assert len(causes) > 2 and Cause.OUT_OF_TIME not in causes


def test_a_rent_that_only_twenty_parcels_pay_for_is_paid_and_a_higher_one_is_not():
    """A handoff saves 300 for each parcel."""
    people = [carrier(f"{a} {n}", a, b, per_hour=1800) for n in range(24) for a, b in [(0, 5), (5, 10)]]
    problem = street(people, [parcel(f"p{n}", 0, 10) for n in range(24)], objective="money")
    for rent, cost in (6000, 6000), (7500, 7200):
        points = (RelayPoint(id="Locker", at=5, fixed=rent), RelayPoint(id="Kiosk", at=4, fixed=5900))
        assert searched(replace(problem, relay_points=points), 600).cost == pytest.approx(cost)


def test_no_rent_is_asked_where_a_tie_could_put_a_dividing_point():
    network = Network.from_edges([("a", "n", 1), ("a", "s", 1), ("n", "z", 1), ("s", "z", 1)])
    start, end = (network.index[name] for name in "az")
    for at in (network.index[name] for name in "ns"):
        problem = Relay(
            network=network,
            carriers=(carrier("first", start, at, max_detour=0), carrier("second", at, end, max_detour=0)),
            parcels=(parcel("p", start, end),),
            relay_points=(RelayPoint(id="Locker", at=at, fixed=9),),
            points_per_parcel=1,
            objective="money",
        )
        assert score(searched(problem)) == (0, 0)


@pytest.mark.parametrize(
    ("tram", "parcels", "words"),
    [
        (line([2, 8], [60]), 1, 'It could be at "shop 2" by 00:02, but the last run of "Tram" leaves at 00:01.'),
        (line([2, 8], [60, 3000]), 1, 'but the next run of "Tram" leaves at 00:50.'),
        (line([2, 8], [180], capacity=1), 2, 'go by "Tram" at 00:03 from "shop 2", but that run is full, with "p'),
    ],
)
def test_a_reason_names_the_run_that_is_missed_or_full(tram, parcels, words):
    walkers = [carrier("Ann", 0, 2, latest=200, capacity=2), carrier("Bo", 8, 10, earliest=300, latest=420, capacity=2)]
    problem = street(walkers, [parcel(f"p{n}", 0, 10) for n in range(parcels)], points=[2, 8], lines=(tram,))
    assert words in searched(problem).unserved[0].reason


def test_many_parcels_share_runs_within_their_capacity_on_two_threads():
    town = scattered(street_grid(20), 80)
    stops = [point.at for point in town.relay_points[:6]]
    departures = range(7 * 3600, 12 * 3600, 600)
    lines = (line(stops, departures, capacity=1), replace(line(stops[::-1], departures, capacity=math.inf), id="Back"))
    plan = run(replace(town, lines=lines), "heuristic", time_limit=0.7)
    assert score(plan) <= score(plan.baseline)
    assert searched(replace(town, lines=lines), 300).rides
