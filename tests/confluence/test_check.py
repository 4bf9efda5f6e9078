from dataclasses import replace

import pytest

from tests.confluence.generators import FORK, at
from wayshare.solvers.confluence.check import check
from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Leg, Plan, Route


def plan(cost, *legs, **keys):
    routes = (Route(str(n), (Leg(tuple(path), *times, riders),)) for n, (path, *times, riders) in enumerate(legs))
    return Plan(status="feasible", cost=cost, routes=tuple(routes), **keys)


PROBLEM = at(FORK, "P", "Q")
BOTH = ("t0", "t1")
ALONE = plan(36, ("PT", 0, 18, ("t0",)), ("QT", 0, 18, ("t1",)))
TO_THE_FORK = ("PJ", 0, 10, ("t0",)), ("QJ", 0, 10, ("t1",))
MERGED = plan(30, *TO_THE_FORK, ("JT", 10, 20, BOTH), baseline=ALONE)
SPLIT = plan(66, *TO_THE_FORK, ("JP", 10, 20, BOTH), ("PT", 20, 38, ("t0",)), ("PT", 20, 38, ("t1",)), baseline=ALONE)


def test_costs_follow_alpha_groups_and_merges():
    check(PROBLEM, MERGED)
    check(replace(PROBLEM, alpha=(1, 0.7), merge_cost=3), replace(MERGED, cost=20 + 14 + 3))
    check(replace(PROBLEM, groups={frozenset(BOTH): 0.1}), replace(MERGED, cost=22))


@pytest.mark.parametrize(
    ("changes", "wrong", "fault"),
    [
        ({"seats": 1}, MERGED, "2 members for 1 seats"),
        ({"apart": (BOTH,)}, MERGED, "kept apart"),
        ({"merge_cost": 1}, MERGED, "cost 31"),
        ({"destination": None}, MERGED, "chosen is missing"),
        ({"destination": None}, replace(MERGED, destination="X"), 'no junction "X"'),
        ({}, replace(MERGED, destination="J"), 'not "T"'),
        ({}, SPLIT, "splits"),
        ({}, replace(MERGED, baseline=MERGED), "must go alone"),
        ({}, plan(30, *TO_THE_FORK, ("JT", 5, 15, BOTH), baseline=ALONE), "before it can"),
        ({}, plan(30, *TO_THE_FORK, ("JT", 10, 20, ()), baseline=ALONE), "nobody"),
        ({}, plan(20, *TO_THE_FORK, baseline=ALONE), "not at its destination"),
    ],
)
def test_broken_rules_are_found(changes, wrong, fault):
    with pytest.raises(InvalidPlan, match=fault):
        check(replace(PROBLEM, **changes), wrong)
