"""The moves of a plan in hand, as far as they survive an edit, for delegation and platoons."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from wayshare.solvers.core.moves import Move, earliest_timetable
from wayshare.solvers.core.plan import Leg
from wayshare.solvers.core.problem import TOLERANCE, Trip
from wayshare.solvers.routing.network import Network

Party = tuple[int, ...]


def moves_in(
    network: Network,
    trips: Sequence[Trip],
    legs: Iterable[tuple[Party, Leg]],
    length_of: Callable[[Party, Sequence[int]], float],
) -> list[Move]:
    """The legs that still have their roads, in the order in which they are driven."""
    place = [trip.origin for trip in trips]
    moves = []
    by_time = sorted(legs, key=lambda entry: _times(entry[1]))
    for _, at_once in groupby(by_time, key=lambda entry: _times(entry[1])):
        waiting = []
        for party, leg in at_once:
            if party and len(leg.path) > 1 and all(name in network.index for name in leg.path):
                path = tuple(network.index[name] for name in leg.path)
                waiting.append(Move(party, path, length_of(party, path)))
        moves += [move for move in _as_they_can_go(waiting, place) if move.length < math.inf]
    return moves


def _times(leg: Leg) -> tuple[float, float]:
    return round(leg.depart, 4), round(leg.arrive, 4)


def _as_they_can_go(waiting: list[Move], place: list[int]) -> Iterator[Move]:
    """Legs of no length leave at the same moment, so among those the vehicles' places decide."""
    while waiting:
        ready = (move for move in waiting if all(place[member] == move.path[0] for member in move.party))
        move = next(ready, waiting[0])
        waiting.remove(move)
        for member in move.party:
            place[member] = move.path[-1]
        yield move


def repaired(
    trips: Sequence[Trip],
    speeds: Sequence[float],
    moves: list[Move],
    alone: Sequence[Move],
    *,
    carries: bool,
    rule_breakers: Callable[[list[Move]], set[int]] = lambda _: set(),
) -> list[Move]:
    """Whoever is astray, against a rule or late makes their own trip, which is in `alone`. That delays nobody.

    If a party's first vehicle `carries` the others, they lose their ride with it.
    """
    for _ in range(len(trips) + 1):
        broken = _astray(trips, moves) or rule_breakers(moves) or _late(trips, speeds, moves)
        if not broken:
            return moves
        if carries:
            broken |= {rider for move in moves if move.party[0] in broken for rider in move.party}
        parties = (tuple(member for member in move.party if member not in broken) for move in moves)
        moves = [move._replace(party=party) for move, party in zip(moves, parties) if party]
        moves += [alone[member] for member in sorted(broken)]
    return list(alone)


def _astray(trips: Sequence[Trip], moves: list[Move]) -> set[int]:
    """Those whose moves do not lead from their origin to their destination."""
    place = [trip.origin for trip in trips]
    astray = set()
    for move in moves:
        for member in move.party:
            if place[member] != move.path[0]:
                astray.add(member)
            place[member] = move.path[-1]
    return astray | {member for member, trip in enumerate(trips) if place[member] != trip.destination}


def _late(trips: Sequence[Trip], speeds: Sequence[float], moves: list[Move]) -> set[int]:
    legs = earliest_timetable(trips, speeds, moves)
    return {member for leg in legs for member in leg.party if leg.arrive > trips[member].latest + TOLERANCE}
