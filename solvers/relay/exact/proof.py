"""Show that no tours beat the given ones by the problem's objective, or find those that are best."""

import math
from functools import cache
from itertools import groupby

import numpy as np
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.relay.exact.columns import Tour
from wayshare.solvers.relay.exact.master import Master
from wayshare.solvers.relay.exact.model import GRACE, Model, circling_places, make_model
from wayshare.solvers.relay.exact.tree import Goal, Unproven, explore
from wayshare.solvers.relay.instance import Instance, build
from wayshare.solvers.relay.problem import Carrier, Parcel, Relay
from wayshare.solvers.relay.solution import Solution, Stop, idle, totals
from wayshare.solvers.routing.network import Network

_BITS = 62  # parcels, and events at one place
_MOST_ROWS = 800  # the basis is inverted densely
_MOST_EVENTS = 3000  # before those that no way can use are left out
_MOST_HOPS = 600_000


class _Circles(Exception):
    """Better tours exist, but a carrier drives round the block in them, which no plan of ours does."""


def _drops_first(stops: tuple[Stop, ...]) -> list[Stop]:
    calls = groupby(stops, lambda stop: stop.place)
    return [stop for _, call in calls for stop in sorted(call, key=lambda stop: stop.pick)]


class _Proof:
    """Each way to be better is a goal that is ruled out in turn. `best` follows what is found on the way."""

    def __init__(
        self, instance: Instance, budget: Budget, model: Model, flag: Flag, start: Solution, bounded: bool
    ) -> None:
        self.instance, self.budget, self.model, self.flag, self.bounded = instance, budget, model, flag, bounded
        self.best, self.bound = Solution(start.stops), -math.inf
        self.master = Master(model, flag, in_order=instance.problem.rules == "paper")
        events = model.limits.events[["parcel", "place"]].tolist()
        self.stops = [Stop(model.parcels[parcel], place, e % 2 == 0) for e, (parcel, place) in enumerate(events)]
        number = {stop: event for event, stop in reversed(list(enumerate(self.stops)))}
        known: list[tuple[int, list[int]]] = [(carrier, []) for carrier in range(len(start.stops))]
        for carrier, stops in enumerate(start.stops):
            if stops and all(stop in number for stop in stops):
                known.append((carrier, [number[stop] for stop in _drops_first(stops)]))
        self.master.columns.suggest(known)

    @property
    def missed(self) -> int:
        """Of the parcels that have a way on their own."""
        return len(self.model.parcels) - len({stop.parcel for stops in self.best.stops for stop in stops})

    def settle(self) -> None:
        problem, total = self.instance.problem, totals(self.instance, self.best)
        if problem.objective == "fairness":
            self._fairness()
        elif problem.objective == "profit" and problem.prices:
            unpaid = 0.0 if problem.prices.own_trip_paid else problem.prices.empty * self.instance.own.sum()
            self._seek(None, total.pay + unpaid + self.model.income.sum() - total.income)
        else:
            self._distance(total.cost)

    def _distance(self, cost: float) -> None:
        """Leaving a parcel out never lengthens a tour, so if one more cannot be delivered, nor can two."""
        missed = self.missed
        try:
            self._seek(missed, cost, cost - self.instance.own.sum())
            self.bound = totals(self.instance, self.best).cost
            while self.missed and self._seek(missed := self.missed - 1):
                self.bound = totals(self.instance, self.best).cost
        except Unproven as unproven:
            if missed == self.missed:
                self.bound = max(self.bound, unproven.bound)
            raise

    def _fairness(self) -> None:
        margin = self.master.tolerance + 2 * GRACE
        while self.missed and self._seek(self.missed - 1, first=True):
            pass
        while (total := totals(self.instance, self.best)).largest_detour > margin:
            if not self._seek(self.missed, math.inf, total.largest_detour - margin, first=True):
                break
        self._seek(self.missed, total.cost, total.largest_detour)

    def _seek(
        self, missed: int | None, cutoff: float = math.inf, detour: float = math.inf, *, first: bool = False
    ) -> bool:
        """Take the cheapest tours that meet a goal, or the `first`. No one's detour in them is above `detour`."""
        model, limits, found = self.model, self.model.limits.copy(), False
        reach = self.instance.own + detour + GRACE
        hops = model.hops[model.hops["length"] <= reach[model.hops["carrier"]]]
        if self.instance.problem.objective == "fairness":
            limits.carriers["reach"] = np.minimum(limits.carriers["reach"], reach)
        limits.optional[: len(model.parcels)] = missed != 0
        bounded = self.bounded and self.instance.problem.objective == "distance" and cutoff < math.inf
        if cutoff == math.inf:  # no tour is longer than its carrier's reach, or has more calls than there are events
            most = np.minimum(reach, self.instance.reach + GRACE).clip(0, (len(self.stops) + 1) * self.master.longest)
            cutoff = most.sum() + 1000 * self.master.tolerance
        goal = Goal(limits, hops, missed, float(cutoff))
        for tours in explore(self.master, goal, self.flag, self._tell if bounded else None):
            self._accept(tours)
            found = True
            if first:
                break
        return found

    def _accept(self, tours: list[Tour]) -> None:
        stops = {tour.carrier: tuple(self.stops[event] for event in tour.events) for tour in tours}
        for tour in tours:
            own = stops[tour.carrier]
            if any(arriving and a.place == b.place for a, b, arriving in zip(own, own[1:], tour.arriving[1:])):
                raise _Circles
            for stop, event in zip(own, tour.events):
                chain = self.instance.chains[stop.parcel]
                if event >= 2 * len(self.model.parcels) and stop.place in (chain[0], chain[-1]):
                    raise _Circles
        self.best = Solution(tuple(stops[carrier] for carrier in range(len(stops))))
        self._tell(self.bound)

    def _tell(self, bound: float) -> None:
        self.bound, total = max(self.bound, bound), totals(self.instance, self.best)
        self.budget.report(total.cost, min(self.bound, total.cost) if self.bound > 0 else None, total.unserved)


def within_reach(problem: Relay) -> bool:
    """Whether a proof is worth a try, as far as can be told before anything is measured."""
    return len(problem.parcels) <= _BITS and len(problem.carriers) <= _MOST_ROWS // 2


def _fitting_model(instance: Instance, *, relays: bool, circling: bool) -> Model | None:
    spots = [1 + relays * max(len(instance.hubs), len(chain) - 2) for chain in instance.chains]
    carriers = len(instance.problem.carriers)
    if not (instance.complete and within_reach(instance.problem)):
        return None
    if 2 * sum(spots) > _MOST_EVENTS or carriers * sum(count**2 for count in spots) > _MOST_HOPS:
        return None
    model = make_model(instance, relays=relays, circling=circling)
    crowded = np.bincount(model.limits.events["place"], minlength=1).max() > _BITS
    return None if crowded or 2 * model.spots + carriers > _MOST_ROWS else model


def _attempt(
    instance: Instance, budget: Budget, start: Solution, relays: bool, circling: bool, bounded: bool
) -> tuple[Solution, bool]:
    """The best tours found, and whether the attempt ended at tours that circle."""
    model = _fitting_model(instance, relays=relays, circling=circling)
    if model is None or not model.parcels:
        return Solution(start.stops, "feasible" if model is None else "optimal"), False
    with budget.alarm() as flag:
        proof = _Proof(instance, budget, model, flag, start, bounded)
        try:
            proof.settle()
        except (Unproven, _Circles) as ending:
            bound = proof.bound if proof.bound > -math.inf else None
            return Solution(proof.best.stops, bound=bound), isinstance(ending, _Circles)
    return Solution(proof.best.stops, "optimal"), False


def prove(instance: Instance, budget: Budget, *, relays: bool, start: Solution, bounded: bool = True) -> Solution:
    """The best tours, or when time runs out the best found, with a bound on the distance if `bounded`.

    The rules let a carrier drive round the block just to meet "pickup_by". Our plans never do, but a proof has to
    allow for it: where it would pay, the best tours without it come back unproven.
    """
    problem = instance.problem
    if not problem.carriers:
        return Solution(start.stops, "optimal")
    circling = bool(circling_places(instance))
    best, circles = _attempt(instance, budget, start, relays, circling, bounded)
    if circles:
        best, _ = _attempt(instance, budget, best, relays, False, False)
        best, _ = _attempt(instance, budget, best, relays, True, bounded)
    prices = problem.prices if problem.objective == "profit" else None
    if prices and prices.loaded < prices.empty and relays and len(instance.hubs):
        return Solution(best.stops)  # it might pay to take a parcel back to where it has been, which the model bars
    return best


@cache
def warm_up() -> None:
    problem = Relay(
        network=Network.from_edges([("a", "b", 1.0)]),
        carriers=(Carrier(id="c", origin=0, destination=1, speed=1.0),),
        parcels=(Parcel(id="p", origin=0, destination=1),),
    )
    instance = build(problem, Budget())
    prove(instance, Budget(), relays=True, start=idle(instance))
