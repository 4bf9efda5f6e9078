"""Plans of vehicles that travel together, as moves in an order in which they can be driven, and their timetable."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from wayshare.solvers.core.problem import Trip
from wayshare.solvers.core.schedule import just_in_time


class Move(NamedTuple):
    """Vehicles, by number, that go along a path together. The first of them sets the speed."""

    party: tuple[int, ...]
    path: tuple[int, ...]
    length: float


class Timed(NamedTuple):
    """What a party drives without a stop."""

    party: tuple[int, ...]
    path: list[int]
    depart: float
    arrive: float


def timetable(trips: Sequence[Trip], speeds: Sequence[float], moves: Iterable[Move]) -> list[Timed]:
    """The times to drive by: nobody sets out early only to wait on the way, if the time windows allow it."""
    legs = earliest_timetable(trips, speeds, moves)
    seconds = [leg.arrive - leg.depart for leg in legs]
    journeys: list[list[int]] = [[] for _ in trips]
    for number, leg in enumerate(legs):
        for member in leg.party:
            journeys[member].append(number)
    due = [min(trips[member].latest for member in leg.party) - taken for leg, taken in zip(legs, seconds)]
    waits = [(leg, following, seconds[leg]) for journey in journeys for leg, following in pairwise(journey)]
    starts = just_in_time([leg.depart for leg in legs], due, waits, journeys)
    return [leg._replace(depart=start, arrive=start + taken) for leg, start, taken in zip(legs, starts, seconds)]


def earliest_timetable(trips: Sequence[Trip], speeds: Sequence[float], moves: Iterable[Move]) -> list[Timed]:
    """Each move starts as soon as its whole party is there. Moves of a party that stays together become one."""
    ready = [trip.earliest for trip in trips]
    last = [-1] * len(trips)
    timed: list[Timed] = []
    for party, path, length in moves:
        if len(path) < 2:
            continue
        depart = max(ready[member] for member in party)
        number = last[party[0]]
        arrive = depart + length / speeds[party[0]]
        if number >= 0 and timed[number].party == party and all(last[member] == number for member in party):
            timed[number].path.extend(path[1:])
            timed[number] = timed[number]._replace(arrive=arrive)
        else:
            number = len(timed)
            timed.append(Timed(party, list(path), depart, arrive))
        for member in party:
            ready[member] = arrive
            last[member] = number
    return timed


def margin(cost: float) -> float:
    """By how many metres a bound may fall short of a cost and still prove it."""
    return 1e-6 + 1e-8 * cost if cost < math.inf else 0.0
