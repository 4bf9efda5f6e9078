import math
import re
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import wayshare
from tests.relay import oracle
from tests.relay.awkward import awkward_problem
from tests.relay.towns import awkward, carrier, parcel, searched, street
from wayshare.scenario.loader import load_scenario
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.causes import Cause
from wayshare.solvers.relay import reasons
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Prices
from wayshare.solvers.relay.reasons import explain
from wayshare.solvers.relay.search.heuristic import search
from wayshare.solvers.relay.solution import idle
from wayshare.solvers.routing.network import Network

SEEDS = 200
ALONG = carrier("Ann", 0, 10, latest=900)
FIRST = carrier("Ann", 0, 5, latest=300)
SECOND = carrier("Bo", 5, 10, earliest=300, latest=600)
ONE_WAY = Network.from_edges([("a", "b", 1), ("b", "c", 1)], directed=True)


@pytest.mark.parametrize(
    "problem, words",
    [
        (street([ALONG], [parcel("p", 0, 11)]), "no road from its origin"),
        (street([], [parcel("p", 0, 1)]), "no carriers"),
        (street([ALONG], [parcel("p", 0, 1, size=2.5)]), "size of 2.5 is above every carrier's capacity"),
        (street([ALONG, carrier("Bo", 0, 0, latest=1, capacity=5)], [parcel("p", 0, 9, size=2)]), 'of "capacity"'),
        (street([ALONG], [parcel("p", 2, 10, latest=500)]), 'is 00:10, after its "latest" of 00:08:20'),
        (street([ALONG], [parcel("p", 2, 10, pickup_by=60)]), '"pickup_by" of 00:01'),
        (street([ALONG], [parcel("p", 2, 10, earliest=120, pickup_by=60)]), "before it is ready"),
        (street([ALONG], [parcel("p", 2, 10, deliver_from=960)]), '"deliver_from" of 00:16'),
        (street([replace(ALONG, max_detour=100)], [parcel("p", 3, 2)]), '"max_detour"'),
        (street([ALONG], [parcel("p", 2, 10, earliest=3600)]), 'not for its "earliest" of 01:00'),
        (street([FIRST], [parcel("p", 0, 10)]), "destination is out of the reach of every carrier"),
        (replace(street([carrier("Ann", 0, 1)], [parcel("p", 1, 2)]), network=ONE_WAY), "No road takes any carrier"),
    ],
)
def test_what_rules_a_parcel_out_is_named_on_both_sides(problem, words):
    plan = searched(problem)
    assert words in plan.unserved[0].reason
    assert words in plan.baseline.unserved[0].reason
    assert plan.unserved[0].cause in set(Cause) - {Cause.OUT_OF_TIME}


@pytest.mark.parametrize(
    "keys, words",
    [
        ({}, "there is no relay point"),
        ({"points": [3]}, "no chain of them"),
        ({"points": [5], "handoff_seconds": 120}, 'the 2 min that a handoff takes ("handoff_seconds")'),
    ],
)
def test_why_no_relay_works(keys, words):
    plan = searched(street([FIRST, SECOND], [parcel("p", 0, 10)], **keys))
    assert words in plan.unserved[0].reason
    assert "no one carrier can take it all the way" in plan.baseline.unserved[0].reason
    assert plan.baseline.unserved[0].cause == Cause.NO_THROUGH_CARRIER


def test_the_earliest_arrival_counts_relays_only_where_they_are_allowed():
    carriers = [FIRST, SECOND, carrier("Cy", 0, 10, earliest=600)]
    plan = searched(street(carriers, [parcel("p", 0, 10, latest=540)], points=[5]))
    assert "could arrive is 00:10," in plan.unserved[0].reason
    assert "with one carrier is 00:20," in plan.baseline.unserved[0].reason


@pytest.mark.parametrize("status, verdict", [("feasible", "found in the time"), ("optimal", "No plan that includes")])
def test_the_parcel_that_takes_its_only_carrier_is_named(status, verdict):
    instance = build(street([ALONG], [parcel("p", 0, 10), parcel("q", 0, 10)]), Budget())
    solution = replace(search(instance, Budget(), relays=True, effort=0), status=status)
    [(left, (cause, reason))] = explain(instance, solution, relays=True).items()
    assert f'without carrier "Ann", who is taken by "{"qp"[left]}"' in reason
    assert verdict in reason
    assert cause == Cause.NEEDED_FOR_OTHERS


def test_a_carrier_is_not_called_the_only_one_when_there_are_two():
    plan = searched(street([ALONG, replace(ALONG, id="Bo")], [parcel(name, 0, 10) for name in "pqr"]))
    assert plan.unserved[0].reason.startswith('On its own it could go with "Ann", but that carrier is needed for')


def test_a_declined_parcel_is_told_its_loss():
    prices = Prices(income=0.5, loaded=2, empty=1)
    plan = searched(street([carrier("Ann", 0, 0)], [parcel("p", 1, 3)], objective="profit", prices=prices))
    assert "lose 420.00: it brings an income of 60.00" in plan.unserved[0].reason
    assert "costs 480.00 in pay" in plan.unserved[0].reason
    assert plan.unserved[0].cause == Cause.LOSES_MONEY


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"pickup_windows": [[0, 60]]}, 'the end of its "pickup_windows" at 00:01'),
        ({"pickup_windows": [[0, 90]], "pickup_by": 60}, 'its "pickup_by" of 00:01'),
        ({"delivery_windows": [[0, 300]]}, 'after the end of its "delivery_windows" at 00:05'),
    ],
)
def test_a_reason_names_the_key_that_the_parcel_has(keys, words):
    scenario = {
        "format": 2,
        "problem": "relay",
        "speed_kmh": 3.6,
        "network": {"edges": [["a", "b", 120], ["b", "c", 480]]},
        "carriers": [{"id": "Ann", "origin": "a", "destination": "c"}],
        "parcels": [{"id": "p", "origin": "b", "destination": "c", **keys}],
    }
    assert words in wayshare.solve(scenario).unserved[0].reason


def test_nothing_is_called_impossible_when_the_work_runs_out(monkeypatch):
    monkeypatch.setattr(reasons, "_WORK", 0)
    instance = build(street([FIRST, SECOND], [parcel("p", 0, 10)], points=[5]), Budget())
    assert "found in the time" in explain(instance, idle(instance), relays=True)[0].text


def test_a_reason_says_so_when_the_work_runs_out_before_every_limit_is_known(monkeypatch):
    monkeypatch.setattr(reasons, "_WORK", 0)
    instance = build(street([ALONG], [parcel("p", 0, 10, size=2)]), Budget())
    reason = explain(instance, idle(instance), relays=True)[0].text
    assert "above every carrier's capacity" in reason and "to find every limit" in reason


@pytest.mark.parametrize("case, named", [("the-detour", ["max_detour"]), ("two-limits", ["max_detour", "pickup_by"])])
def test_worked_reasons(case, named):
    plan = wayshare.solve(Path(__file__).parents[1] / f"cases/worked/relay-reason-is-{case}.json", method="heuristic")
    assert re.findall(r'"(\w+)"', plan.unserved[0].reason) == named


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("no-time-to-stop", 'stops that take 1 min ("service_seconds")'),
        ("shop-is-shut", "Kiosk opens at 00:16:40"),
        ("one-handoff-too-many", 'the limit of 1 handoff ("max_handoffs")'),
    ],
)
def test_reasons_know_stops_and_hours(case, words):
    instance = build(load_scenario(Path(__file__).parents[1] / f"cases/worked/relay-{case}.json").problem, Budget())
    assert words in explain(instance, idle(instance), relays=True)[0].text


def for_all(items, **keys):
    return lambda problem: replace(problem, **{items: tuple(replace(one, **keys) for one in getattr(problem, items))})


# The words by which a reason names each limit, and what a user would do about it.
LIFTS = {
    '"latest"': for_all("parcels", latest=math.inf),
    '"earliest"': for_all("parcels", earliest=0),
    '"pickup_by"': for_all("parcels", pickup_by=math.inf),
    '"deliver_from"': for_all("parcels", deliver_from=0),
    '"capacity"': for_all("carriers", capacity=9),
    '"max_detour': for_all("carriers", max_detour=math.inf),
    "time windows": for_all("carriers", earliest=0, latest=math.inf),
    '"handoff_seconds"': lambda problem: replace(problem, handoff_seconds=0),
    '"max_handoffs"': lambda problem: replace(problem, max_handoffs=None),
    '"service_seconds"': for_all("parcels", pickup_seconds=0, delivery_seconds=0, relay_seconds=0),
    '"pickup_windows"': for_all("parcels", pickup_closures=()),
    '"delivery_windows"': for_all("parcels", delivery_closures=()),
    "opening hours": for_all("relay_points", earliest=0, latest=math.inf),
}


def deliverable(problem, relays, lifted=()):
    for words in lifted:
        problem = LIFTS[words](problem)
    return not oracle.best(problem, relays=relays)[0]


@pytest.mark.kernels
@pytest.mark.parametrize("rules", ["free", "paper"])
@pytest.mark.parametrize("relays", [False, True])
@pytest.mark.parametrize("draw", [partial(awkward, limited=0.6), awkward_problem], ids=["steady", "stops"])
def test_lifting_the_limits_that_a_reason_names_delivers_the_parcel_and_each_is_needed(draw, rules, relays):
    counts = Counter()
    for seed in range(SEEDS):
        problem = draw(seed, parcels=1, rules=rules)
        instance = build(problem, Budget())
        for _, reason in explain(instance, idle(instance), relays=relays).values():
            named = {words for words in LIFTS if words in reason}
            counts[len(named)] += 1
            if re.search("[Nn]o road|No carrier's roads", reason):
                assert not deliverable(problem, relays, LIFTS), (seed, reason)
                continue
            assert named or "found in the time" in reason, (seed, reason)
            assert deliverable(problem, relays, named), (seed, reason)
            assert not any(deliverable(problem, relays, named - {words}) for words in named), (seed, reason)
    assert min(counts[0], counts[1], counts[2]) > 0


@pytest.mark.kernels
def test_without_the_parcels_that_a_reason_names_there_are_idle_carriers_to_deliver_it():
    blamed = 0
    for seed in range(80):
        problem = awkward(seed, parcels=4, limited=0.6)
        plan = searched(problem, 100)
        for side, relays in (plan, True), (plan.baseline, False):
            cargo = {route.id: {name for leg in route.legs for name in leg.riders} for route in side.routes}
            for entry in side.unserved:
                if rivals := set(re.findall(r'"(p\d)"', entry.reason)):
                    freed = tuple(one for one in problem.carriers if cargo[one.id] <= rivals)
                    alone = tuple(one for one in problem.parcels if one.id == entry.id)
                    assert deliverable(replace(problem, carriers=freed, parcels=alone), relays), (seed, entry)
                    blamed += 1
    assert blamed > 10
