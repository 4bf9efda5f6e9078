"""The checker refuses a plan that breaks any one rule."""

from dataclasses import replace

import pytest

from tests.platoon.generators import platoon
from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Leg, Plan, Route, Unserved
from wayshare.solvers.core.run import check

# v0 drives to B alone, and on to C with v1. The road by D is a detour, and E is a side street.
PROBLEM = platoon({"AB": 10, "BC": 100, "BD": 60, "DC": 60, "CE": 5}, ("AC", 0, 500), ("BC", 20), directed=True)
FEEDER = Leg(("A", "B"), 10, 20, ("v0",))
SHARED = Leg(("B", "C"), 20, 120, ("v0", "v1"))
ALONE = Leg(("A", "B", "C"), 0, 110, ("v0",)), Leg(("B", "C"), 20, 120, ("v1",))


def side(cost, *legs):
    return Plan(status="feasible", cost=cost, routes=tuple(Route(f"r{n}", (leg,)) for n, leg in enumerate(legs)))


def plan(*legs, cost=160, **changes):
    return replace(side(cost, *(legs or (FEEDER, SHARED))), **{"baseline": side(210, *ALONE)} | changes)


FAULTS = {
    'has no "baseline"': plan(baseline=None),
    "every vehicle must make its trip": plan(unserved=(Unserved("v1", "No."),)),
    'route "r" appears twice': plan(routes=(Route("r", (FEEDER,)), Route("r", (SHARED,)))),
    "fewer than two junctions": plan(replace(FEEDER, path=("A",)), SHARED),
    '"Z", which the network does not have': plan(replace(FEEDER, path=("A", "Z")), SHARED),
    'from "B" to "A", where there is no road': plan(replace(FEEDER, path=("B", "A")), SHARED),
    "takes 5.00 s, not 10.00 s": plan(replace(FEEDER, depart=15), SHARED),
    "has no vehicle on it": plan(FEEDER, SHARED, replace(FEEDER, riders=())),
    "names a rider twice": plan(FEEDER, replace(SHARED, riders=("v0", "v1", "v1"))),
    '"ghost", which the scenario does not have': plan(FEEDER, replace(SHARED, riders=("v0", "v1", "ghost"))),
    '"v0" is at junction "A" but goes on from "B"': plan(SHARED),
    '"v0" is at junction "C" but goes on from "B"': plan(ALONE[0], SHARED),
    '"v0" leaves junction "B" before it can': plan(replace(FEEDER, depart=15, arrive=25), SHARED),
    '"v1" leaves junction "B" before it can': plan(
        replace(FEEDER, depart=0, arrive=10), replace(SHARED, depart=10, arrive=110)
    ),
    '"v1" ends at junction "B"': plan(FEEDER, replace(SHARED, riders=("v0",))),
    '"v0" ends at junction "E"': plan(FEEDER, SHARED, Leg(("C", "E"), 120, 125, ("v0",))),
    'after its "latest"': plan(FEEDER, replace(SHARED, depart=401, arrive=501)),
    "the routes cost 160.00": plan(cost=110),
    "above the cost": plan(bound=161),
    "In the baseline.*all are to go alone": plan(baseline=side(160, FEEDER, SHARED)),
    "In the baseline.*but shortest paths 210": plan(baseline=side(230, ALONE[0], Leg(tuple("BDC"), 20, 140, ("v1",)))),
}


def test_the_unspoiled_plan_passes_only_at_its_own_eta():
    check(PROBLEM, plan())
    with pytest.raises(InvalidPlan, match="the routes cost 200"):
        check(replace(PROBLEM, eta=0.9), plan())


@pytest.mark.parametrize("fault", FAULTS)
def test_the_checker_finds_what_is_wrong(fault):
    with pytest.raises(InvalidPlan, match=fault):
        check(PROBLEM, FAULTS[fault])
