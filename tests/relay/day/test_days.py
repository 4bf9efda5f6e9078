"""What holds of every day, on small awkward problems. The simulator has each repaired day checked as well."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.relay.awkward import awkward_problem, with_lines, with_rents_and_closures
from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Leg, Stop
from wayshare.solvers.core.run import check, run
from wayshare.solvers.relay.check.day import DayChecker
from wayshare.solvers.relay.day.mishaps import Mishaps, chosen, drawn
from wayshare.solvers.relay.day.simulator import Simulator, parts_of
from wayshare.solvers.relay.problem import Call, Carrier, Line, Parcel, Relay, RelayPoint
from wayshare.solvers.routing.network import Network

pytestmark = pytest.mark.kernels

KINDS = [("money", "free"), ("distance", "free"), ("money", "free"), ("distance", "paper"), ("profit", "free")]
SEEDS = range(40)


@cache
def solved(seed):
    objective, rules = KINDS[seed % len(KINDS)]
    problem = awkward_problem(seed, objective=objective, rules=rules, carriers=5, parcels=4)
    if rules == "free" and seed % 4 >= 2:
        problem = with_rents_and_closures(seed, problem)
    if rules == "free" and seed % 2:
        problem = with_lines(seed, problem)
    plan = run(problem, "heuristic", iterations=20)
    return plan, Simulator(problem, plan)


def begins(part):
    return part.depart if isinstance(part, Leg) else part.start


def before(outcome, moment):
    """All that had begun by then."""
    doings = {(name, part) for name, own in outcome.doings.items() for part in own if begins(part) < moment - 0.1}
    return doings | {ride for ride in outcome.rides if ride.depart < moment - 0.1}


@pytest.mark.parametrize("seed", SEEDS)
def test_with_nobody_absent_or_late_the_day_is_the_plan(seed):
    plan, simulator = solved(seed)
    perfect = drawn(simulator.problem, 0, 0, [0], seed)
    for name, part in parts_of(plan).items():
        day = simulator.repaired(name, perfect)
        served = {parcel.id for parcel in simulator.problem.parcels} - {entry.id for entry in part.unserved}
        assert day.on_time == served and day.cost == pytest.approx(part.cost) and not day.incidents
        assert simulator.as_planned(name, perfect).on_time.sum() == len(served)
        played = {route.id: route for route in day.as_plan({}).routes}
        for route in part.routes:
            assert played[route.id].stops == route.stops
            assert [leg.path for leg in played[route.id].legs] == [leg.path for leg in route.legs]
            assert [leg.arrive for leg in played[route.id].legs] == pytest.approx([leg.arrive for leg in route.legs])


@pytest.mark.parametrize("seed", SEEDS)
def test_days_that_are_alike_up_to_a_moment_are_planned_alike_up_to_it(seed):
    """So nothing that has happened changes, and nothing unknown is used."""
    _, simulator = solved(seed)
    mishaps = drawn(simulator.problem, 0.25, 6, [0], seed)
    day = simulator.repaired("plan", mishaps)
    for number, carrier in enumerate(simulator.problem.carriers):
        if not carrier.van:
            absent = mishaps.absent.copy()
            late = mishaps.late.copy()
            due = day.due[carrier.id]
            absent[0, number] = not absent[0, number]
            assert before(simulator.repaired("plan", Mishaps(absent, late)), due) == before(day, due)
            late[0, number] *= 3
            sets_out = due + mishaps.late[0, number]
            assert before(simulator.repaired("plan", Mishaps(mishaps.absent, late)), sets_out) == before(day, sets_out)


def test_no_parcel_is_lost_or_doubled_and_repairs_save_many():
    as_planned = repaired = 0
    for seed in SEEDS:
        _, simulator = solved(seed)
        mishaps = drawn(simulator.problem, 0.2, 6, range(3), seed)
        for name in simulator.work:
            as_planned += simulator.as_planned(name, mishaps).on_time.sum()
            for row in range(3):
                day = simulator.repaired(name, mishaps.day(row))
                repaired += len(day.on_time)
                stops = [part for own in day.doings.values() for part in own if isinstance(part, Stop)]
                for parcel in simulator.problem.parcels:
                    own = [stop for stop in stops if stop.parcel == parcel.id]
                    changes = sorted((stop.start, stop.pickup) for stop in own)
                    held = np.cumsum([0, *(1 if pickup else -1 for _, pickup in changes)])
                    assert held.max() <= 1 and held[-1] == 0
    assert repaired > 1.1 * as_planned


def test_draws_follow_from_the_day_alone_and_spare_the_vans():
    problem = chain(VAN).problem
    many = drawn(problem, 0.3, 60, range(2000), 5)
    vans = np.array([carrier.van for carrier in problem.carriers])
    assert (drawn(problem, 0.3, 60, [1999], 5).late == many.late[-1]).all()
    assert not many.absent[:, vans].any() and not many.late[:, vans].any()
    assert many.absent[:, ~vans].mean() == pytest.approx(0.3, abs=0.03)
    assert many.late[:, ~vans][~many.absent[:, ~vans]].mean() == pytest.approx(60, rel=0.05)


def chain(*more, **keys):
    """Ann takes the books from A to the kiosk at H, and Bo on to B. A second of anyone's detour costs 1."""
    people = (
        Carrier(id="Ann", origin=0, destination=1, latest=900, speed=1, per_hour=3600),
        Carrier(id="Bo", origin=1, destination=2, earliest=900, latest=2100, speed=1, per_hour=3600),
    )
    problem = Relay(
        network=Network.from_edges([("A", "H", 600), ("H", "B", 600)]),
        carriers=(*people, *more),
        parcels=(Parcel(id="books", origin=0, destination=2, latest=7200),),
        objective="money",
        per_handoff=5,
        **{"relay_points": (RelayPoint(id="kiosk", at=1),)} | keys,
    )
    return Simulator(problem, run(problem, "heuristic", iterations=20))


VAN = Carrier(id="van", origin=1, destination=1, speed=1, per_hour=3600, fixed=100, per_parcel=7, van=True)


@pytest.mark.parametrize(
    ("absent", "late", "cost"),
    [
        (["Ann"], {}, 100 + 7 + 1200 + 5),
        (["Bo"], {}, 100 + 7 + 1200 + 5),
        (["Ann", "Bo"], {}, 100 + 7 + 2400),  # the van hears of Bo as it gets to the kiosk, and drives on
        ([], {"Ann": 800}, 5),  # Bo waits
        ([], {"Ann": 1000}, 100 + 7 + 1200 + 5),
    ],
)
def test_the_van_steps_in_and_its_fixed_cost_is_paid_once(absent, late, cost):
    simulator = chain(VAN)
    day = simulator.repaired("plan", chosen(simulator.problem, absent, late))
    assert day.on_time == {"books"} and day.cost == pytest.approx(cost)


def test_a_parcel_that_would_miss_its_next_carrier_is_still_taken_if_that_one_is_late_too():
    simulator = chain()
    for late, arrives in ({"Ann": 1000}, False), ({"Ann": 1000, "Bo": 800}, True):
        mishaps = chosen(simulator.problem, [], late)
        assert bool(simulator.repaired("plan", mishaps).on_time) == arrives
        assert simulator.as_planned("plan", mishaps).on_time.all() == arrives


def test_a_relay_point_that_has_shut_strands_a_parcel_unless_it_is_repaired():
    simulator = chain(VAN, relay_points=(RelayPoint(id="kiosk", at=1, latest=1000),))
    mishaps = chosen(simulator.problem, [], {"Ann": 500})
    assert not simulator.as_planned("plan", mishaps).on_time.any()
    day = simulator.repaired("plan", mishaps)
    assert day.on_time == {"books"} and day.cost == pytest.approx(100 + 7 + 2400)


def _shifted(day, name, seconds):
    def earlier(part):
        if isinstance(part, Stop):
            return replace(part, start=part.start + seconds)
        return replace(part, depart=part.depart + seconds, arrive=part.arrive + seconds)

    doings = day.doings | {name: [earlier(part) for part in day.doings[name]]}
    return replace(day, doings=doings)


@pytest.mark.parametrize(
    ("spoil", "delays", "words"),
    [
        (lambda day: replace(day, cost=day.cost - 100), {}, "the cost is"),
        (lambda day: replace(day, on_time=frozenset()), {}, "miscounted"),
        (lambda day: day, {"Ann": 60}, "before it can"),
        (lambda day: day, {"Ann": None}, "absent"),
        (lambda day: _shifted(day, "Ann", 400), {"Ann": 400}, "before it is ready"),
        (lambda day: _shifted(day, "Ann", 400), {}, "later than it may be"),
        (lambda day: replace(day, doings=day.doings | {"Ann": day.doings["Ann"][:-1]}), {}, "goes home with"),
        (lambda day: replace(day, doings={"van": day.doings["van"]}), {"Ann": None}, "picked up where it is not"),
    ],
)
def test_the_checker_finds_what_is_wrong_with_a_day(spoil, delays, words):
    simulator = chain(VAN)
    day = simulator.repaired("plan", chosen(simulator.problem, ["Bo"], {}))
    came = {name: late for name, late in ({"Ann": 0, "van": 0} | delays).items() if late is not None}
    with pytest.raises(InvalidPlan, match=words):
        DayChecker(simulator.problem).check(spoil(day), delays=came, relays=True)


def test_whoever_has_no_limit_does_not_wait_for_ever():
    simulator = chain()
    ann, bo = simulator.problem.carriers
    problem = replace(simulator.problem, carriers=(ann, replace(bo, latest=math.inf, max_detour=0)))
    simulator = Simulator(problem, run(problem, "heuristic", iterations=20))
    mishaps = chosen(problem, ["Ann"], {})
    assert not simulator.as_planned("plan", mishaps).on_time.any()
    assert simulator.repaired("plan", mishaps).doings["Bo"] == [Leg(("H", "B"), 900, 1500)]


def test_a_rent_is_paid_once_and_a_full_run_takes_no_more():
    """Ann misses the first tram. The second is full with the flowers, so the books take the third."""
    runs = tuple((Call(None, time), Call(time + 100, None)) for time in (700, 1300, 1900))
    problem = Relay(
        network=Network.from_edges([("A", "H", 600), ("H", "B", 600)]),
        carriers=(Carrier(id="Ann", origin=0, destination=1, latest=650, speed=1),),
        parcels=(
            Parcel(id="books", origin=0, destination=2),
            Parcel(id="flowers", origin=1, destination=2, earliest=1200, latest=1500),
        ),
        relay_points=(RelayPoint(id="kiosk", at=1, fixed=30), RelayPoint(id="stop", at=2)),
        lines=(Line(id="tram", calls_at=("kiosk", "stop"), junctions=(1, 2), runs=runs, capacity=1, per_parcel=2),),
        objective="money",
    )
    plan = run(problem, "heuristic", iterations=20)
    rides = tuple(replace(x, run=0, depart=700, arrive=800) if x.parcel == "books" else x for x in plan.rides)
    simulator = Simulator(problem, replace(plan, rides=rides))
    mishaps = chosen(problem, [], {"Ann": 200})
    day = simulator.repaired("plan", mishaps)
    assert simulator.as_planned("plan", mishaps).on_time.tolist() == [[False, True]]
    assert {ride.parcel: ride.run for ride in day.rides} == {"books": 2, "flowers": 1} and day.cost == 34


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_with_a_margin_is_valid_without_it_and_takes_delays_within_it(seed):
    plain = solved(seed)[1].problem
    problem = replace(plain, margin_seconds=3)
    plan = run(problem, "heuristic", iterations=10)
    check(plain, plan)
    assert plan.status == plan.baseline.status == "feasible" and plan.bound is None
    simulator = Simulator(problem, plan)
    own_trips = zip(problem.carriers, simulator.instance.own)
    has_time = [c.id for c, own in own_trips if not c.van and c.latest - c.earliest - own / c.speed >= 3]
    mishaps = chosen(problem, [], dict.fromkeys(has_time, 3))
    assert simulator.as_planned("plan", mishaps).on_time.sum() == len(problem.parcels) - len(plan.unserved)
    assert not simulator.repaired("plan", mishaps).incidents
