"""The stretch of road that two movers would best share, if nothing but its cost mattered."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple, TypeVar

from wayshare.report.why.sentences import Obstacle, too_late
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.problem import TOLERANCE, Trip
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router
from wayshare.solvers.routing.stretch import best_stretch

T = TypeVar("T")

# pairs x junctions, which is some tenths of a second
_WORK = 600_000
_FEWEST_PAIRS = 3
_MOST_PAIRS = 200


class Mover(NamedTuple):
    """`out` has the distances from its origin, and `back` those to its destination. It pays `price` for a length."""

    trip: Trip
    speed: float
    price: float
    out: Floats
    back: Floats


class Sharing(NamedTuple):
    """They meet at the junction `start`. `late` names those who would miss their deadline."""

    first: str
    second: str
    saving: float
    start: int
    late: tuple[Obstacle, ...]


def mover_on(network: Network, trip: Trip, speed: float, price: float = 1.0) -> Mover:
    router = Router(network)
    return Mover(trip, speed, price, router.tree(trip.origin)[0], router.tree(trip.destination, backward=True)[0])


def some_of(pairs: Iterable[T], network: Network) -> tuple[list[T], str]:
    """As many pairs as there is time for, and words that say so if they are not all."""
    most = min(max(_WORK // len(network), _FEWEST_PAIRS), _MOST_PAIRS)
    found = list(islice(pairs, most + 1))
    return found[:most], f" in the first {most} pairs" if len(found) > most else ""


def best_sharing(first: Mover, second: Mover, roads: Network, rate: float, end: int | None = None) -> Sharing | None:
    """None if no stretch saves anything. Together they pay `rate` for a length, at the first one's speed.

    They part at `end`, or wherever is best.
    """
    pair = first, second
    meeting = first.price * first.out + second.price * second.out
    stretch = best_stretch(roads, meeting, first.price * first.back + second.price * second.back, rate, end)
    alone = float(sum(x.price * x.out[x.trip.destination] for x in pair))
    if not stretch or not alone - stretch.cost > 100 * TOLERANCE:
        return None
    parting = max(x.trip.earliest + x.out[stretch.start] / x.speed for x in pair) + stretch.length / first.speed
    late = (y for x in pair for y in too_late(x.trip.id, parting + x.back[stretch.end] / x.speed, x.trip.latest))
    return Sharing(first.trip.id, second.trip.id, alone - stretch.cost, stretch.start, tuple(late))


def first_in_time(sharings: Iterable[Sharing | None]) -> Sharing | None:
    return next((sharing for sharing in sharings if sharing and not sharing.late), None)
