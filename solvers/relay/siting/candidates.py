"""Candidates as places of an instance that can be opened and closed, and what opening one brings."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.relay import tables
from wayshare.solvers.relay.instance import Instance, build
from wayshare.solvers.relay.problem import Relay, RelayPoint
from wayshare.solvers.relay.search import heuristic
from wayshare.solvers.relay.search.direct import heuristic as direct
from wayshare.solvers.relay.solution import Solution, best_of, handoffs, rank, totals, without_parcels
from wayshare.solvers.relay.start import solution_from
from wayshare.solvers.relay.timetable import to_plan

MANY_PARCELS = 40  # parcels, from which one search takes too long to be spent on a small question
TRIAL = 100  # iterations for each parcel, in a search that judges one change

# candidates; between these, two for each parcel
_FEWEST_PROPOSED = 60
_MOST_PROPOSED = 300


Mask = NDArray[np.bool_]


@dataclass(frozen=True, kw_only=True)
class Site:
    """What one more relay point brings, by the best plans found with it and without it.

    It is better by the problem's objective, or all zeros. The other figures may be negative: to deliver more usually
    costs more. `saved` is in the problem's unit.
    """

    junction: int
    more_delivered: int = 0
    saved: float = 0.0
    largest_detour_cut: float = 0.0
    more_profit: float = 0.0
    parcels: tuple[str, ...] = ()  # those that change hands there


class Candidates(NamedTuple):
    """An instance with a place for each candidate, which has its hours and is not yet among the hubs."""

    instance: Instance
    places: list[int]

    def opened(self, places: Collection[int]) -> Instance:
        return replace(self.instance, hubs=np.union1d(self.instance.hubs, list(places)).astype(np.int32))

    def plan(self, places: Collection[int], solution: Solution) -> Plan:
        """With these places open. It is for a search to start from, so its reasons are not worked out."""
        return to_plan(self.opened(places), solution)

    def site(self, place: int, found: Solution, without: Solution) -> Site:
        instance = self.instance
        junction = self.instance.junctions.item(place)
        if found is without or rank(instance, found) >= rank(instance, without):
            return Site(junction=junction)
        new = totals(instance, found)
        old = totals(instance, without)
        return Site(
            junction=junction,
            more_delivered=old.unserved - new.unserved,
            saved=old.cost - new.cost,
            largest_detour_cut=old.largest_detour - new.largest_detour,
            more_profit=(new.income - new.pay) - (old.income - old.pay),
            parcels=tuple(instance.problem.parcels[p].id for p, at in sorted(handoffs(instance, found)) if at == place),
        )


def goes_direct(problem: Relay) -> bool:
    """Whether the search without handoffs gives the first plan. A few parcels are not worth compiling it for."""
    return direct.suits(problem) and len(problem.parcels) >= MANY_PARCELS


def warm_up(problem: Relay) -> None:
    """Compile what siting will use."""
    tables.warm_up(problem)
    heuristic.warm_up()
    if goes_direct(problem):
        direct.warm_up()


def first_plan(instance: Instance, budget: Budget, effort: float, in_hand: Plan | None) -> Solution:
    """A plan with no candidate open. It is no worse than what still holds of the plan in hand, or of its baseline."""
    parts = [part for part in (in_hand, in_hand and in_hand.baseline) if part]
    start = best_of(instance, *(solution_from(instance, part, relays=True) for part in parts)) if parts else None
    if goes_direct(instance.problem) and not instance.has_relay_points:
        return direct.search(instance, budget, start=start, effort=effort)
    if goes_direct(instance.problem) and not start:
        start = direct.search(instance, budget.part(0.5), effort=effort)
    return heuristic.search(instance, budget, relays=True, start=start, effort=effort)


def without_handoffs_at(instance: Instance, solution: Solution, closed: Collection[int]) -> Solution:
    """The solution less the parcels that change hands at these places."""
    users = {parcel for parcel, place in handoffs(instance, solution) if place in closed}
    return without_parcels(solution, users)


def measure(
    problem: Relay, budget: Budget, points: Sequence[RelayPoint] | None, allowed: Mask | None, rent: float
) -> Candidates:
    """Of `points` at one junction the first counts.

    It proposes more if there are none, or among those `allowed`. Each of these has the `rent`.
    """
    if problem.rules == "paper":
        raise InputError(
            'With "rules" set to "paper", a parcel changes hands only at its own dividing points, so a relay point '
            'would change nothing. Set "rules" to "free".'
        )
    if problem.max_handoffs == 0:
        raise InputError('With "max_handoffs" at 0, a relay point would change nothing. Raise it, or leave it out.')
    routers = tables.open_routers(problem, budget)
    proposed = [] if allowed is None and points is not None else _propose(problem, routers, allowed, budget.seed)
    by_junction: dict[int, RelayPoint] = {}
    for point in (
        *(points or ()),
        *(RelayPoint(id=f"junction {junction}", at=junction, fixed=rent) for junction in proposed),
    ):
        by_junction.setdefault(point.at, point)
    instance = build(problem, budget, spare=list(by_junction), routers=routers)
    first_place = {junction: place for place, junction in reversed(list(enumerate(instance.junctions.tolist())))}
    places = [first_place[at] for at in by_junction]
    numbers = instance.point_numbers.copy()
    for number, place in enumerate(places, len(problem.relay_points)):
        if place not in instance.hubs:
            numbers[place] = number
    with_all = replace(problem, relay_points=(*problem.relay_points, *by_junction.values()))
    return Candidates(replace(instance, problem=with_all, point_numbers=numbers), places)


def _propose(problem: Relay, routers: tables.Routers, allowed: Mask | None, seed: int) -> list[int]:
    """Junctions drawn from everyone's own ways; the likelier, the more ways pass, start or end there."""
    weight = np.zeros(len(problem.network))
    for mode, router in routers.items():
        trips = [carrier for carrier in problem.carriers if carrier.mode == mode and not carrier.van]
        pairs = [(x.origin, x.destination) for x in (*trips, *(problem.parcels if mode == problem.mode else ()))]
        for _, path in router.paths(pairs):
            weight[path] += 1
            weight[path[:1] + path[-1:]] += len(path) ** 0.5
    weight[[point.at for point in problem.relay_points]] = 0
    weight *= True if allowed is None else allowed
    count = min(max(2 * len(problem.parcels), _FEWEST_PROPOSED), _MOST_PROPOSED, int(np.count_nonzero(weight)))
    if not count:
        return []
    rng = np.random.default_rng(seed % 2**32)
    return list(rng.choice(len(weight), count, replace=False, p=weight**2 / (weight**2).sum()).tolist())
