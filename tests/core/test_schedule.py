"""Timetables in which nobody sets out early only to wait."""

import math
import random
from itertools import pairwise, product

from wayshare.solvers.core.schedule import earliest_starts, just_in_time

NEVER = math.inf


def test_a_mover_leaves_just_in_time_for_a_late_task():
    assert just_in_time([0, 900, 0], [NEVER] * 3, [(0, 1, 60), (1, 2, 30)], [[0, 1, 2]]) == [840, 900, 930]


def test_a_deadline_on_the_way_makes_a_wait_necessary():
    assert just_in_time([0, 0, 900], [NEVER, 100, NEVER], [(0, 1, 60), (1, 2, 30)], [[0, 1, 2]]) == [40, 100, 900]


def test_one_mover_arrives_later_so_that_another_need_not_wait():
    # The first mover leaves something at task 1 for the second's task 4, and then has a task that opens at 900.
    waits = [(0, 1, 10), (1, 2, 10), (3, 4, 10), (1, 4, 0)]
    assert just_in_time([0, 0, 900, 0, 0], [NEVER] * 5, waits, [[0, 1, 2], [3, 4]]) == [880, 890, 900, 880, 890]


def test_the_waiting_is_the_least_of_all_timetables():
    journeys = [[0, 2, 4], [1, 3]]

    def worth(starts):
        return sum(starts[j[-1]] - starts[j[0]] for j in journeys), sum(starts[j[-1]] for j in journeys)

    for seed in range(40):
        draw = random.Random(seed)
        pairs = [*pairwise(journeys[0]), *pairwise(journeys[1]), *draw.sample([(0, 1), (1, 2), (2, 3), (3, 4)], 2)]
        waits = [(a, b, draw.randint(0, 1)) for a, b in pairs]
        ready = [draw.choice([0, 0, 3]) for _ in range(5)]
        due = [start + draw.choice([0, 2, NEVER, NEVER]) for start in earliest_starts(ready, waits)]
        spans = (range(low, int(min(high, 8)) + 1) for low, high in zip(ready, due))
        possible = [starts for starts in product(*spans) if all(starts[b] - starts[a] >= gap for a, b, gap in waits)]
        found = tuple(round(start, 6) for start in just_in_time(ready, due, waits, journeys))
        assert found in possible
        assert worth(found) == min(map(worth, possible))
