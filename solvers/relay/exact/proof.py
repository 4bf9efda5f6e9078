"""Show that no solution beats the incumbent by the problem's objective, or find the one that is best."""

import math
from functools import cache, partial
from itertools import pairwise

import numpy as np

from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.relay.exact.columns import Route
from wayshare.solvers.relay.exact.formulation import circling_junctions, make_model
from wayshare.solvers.relay.exact.master import Master
from wayshare.solvers.relay.exact.model import MAX_BITS, Model
from wayshare.solvers.relay.exact.simplex import MAX_ROWS
from wayshare.solvers.relay.exact.tree import Goal, Unproven, explore
from wayshare.solvers.relay.exact.unpaid import without_wandering
from wayshare.solvers.relay.features import FORMAT_2, Knowledge
from wayshare.solvers.relay.instance import Instance, toy_instance
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.rules import GRACE, CarrierRules, drive_cost, pickup_cost
from wayshare.solvers.relay.solution import Solution, idle, totals

KNOWS = Knowledge(FORMAT_2 | {"carriers.per_parcel", "relay_points.closures"})

# Beyond these, counted before the unusable ones are left out, even making the model takes too much time and memory.
_MAX_EVENTS = 3000
_MAX_LEGS = 600_000
_CUTOFF_CLEARANCE = 1000  # in tolerances: how far a cutoff that must cut off nothing lies above the dearest solution


class _Circles(Exception):
    """A better solution exists, but it circles, which no plan of ours does."""


class _Proof:
    """The objectives are lexicographic, so each way to be better is a goal, and they are ruled out in turn.

    All goals share one master problem, and so its columns.
    """

    def __init__(
        self, instance: Instance, budget: Budget, model: Model, flag: Flag, start: Solution, bounded: bool
    ) -> None:
        self.instance = instance
        self.budget = budget
        self.model = model
        self.flag = flag
        self.bounded = bounded
        self.incumbent = Solution(start.stops)
        self.lower_bound = -math.inf
        self.master = Master(model, flag, stabilise=instance.problem.rules == "free")
        # The master pays for whole routes, and the objective `money` only for what they add to the own trips.
        self.offset = instance.own_cost - float(model.root.carriers["rate"] @ instance.own)
        # Where a transfer is at its parcel's own end, two events make the same stop, and the lower is meant.
        event_of = {stop: event for event, stop in reversed(list(enumerate(model.stops)))}
        known: list[tuple[int, list[int]]] = [(carrier, []) for carrier in range(len(start.stops))]
        for carrier, stops in enumerate(start.stops):
            if stops and all(stop in event_of for stop in stops):
                known.append((carrier, [event_of[stop] for stop in stops]))
        self.master.columns.add_routes(known)

    @property
    def unserved(self) -> int:
        """In the incumbent, of the parcels that could be delivered on their own."""
        return len(self.model.parcels) - len({stop.parcel for stops in self.incumbent.stops for stop in stops})

    def run(self) -> None:
        """Make the incumbent optimal, or raise `Unproven` or `_Circles`."""
        problem = self.instance.problem
        total = totals(self.instance, self.incumbent)
        if problem.objective == "fairness":
            self._minimise_largest_detour()
        elif problem.objective == "profit" and problem.prices:
            # The master minimises the pay for all driving, plus the income forgone. Unpaid own trips are a constant.
            constant = problem.prices.pay_for(0.0, 0.0, float(self.instance.own.sum()))
            self._improve(None, total.pay - constant + self.model.income.sum() - total.income)
        else:
            self._minimise_cost(total.cost)

    def _minimise_cost(self, cost: float) -> None:
        """Leaving a parcel out never lengthens a route, so if one more cannot be delivered, nor can two."""
        unserved = self.unserved
        try:
            self._improve(unserved, cost - self.offset)
            self.lower_bound = totals(self.instance, self.incumbent).cost
            while self.unserved and self._improve(unserved := self.unserved - 1):
                self.lower_bound = totals(self.instance, self.incumbent).cost
        except Unproven as unproven:
            if unserved == self.unserved:  # else its bound is for more parcels than the incumbent delivers
                self.lower_bound = max(self.lower_bound, unproven.lower_bound + self.offset)
            raise

    def _minimise_largest_detour(self) -> None:
        """First the most parcels, then ever tighter limits on everyone's detour, and within the last the least cost."""
        margin = self.master.tolerance + 2 * GRACE
        while self.unserved and self._improve(self.unserved - 1, any_will_do=True):
            pass
        while (total := totals(self.instance, self.incumbent)).largest_detour > margin:
            if not self._improve(self.unserved, math.inf, total.largest_detour - margin, any_will_do=True):
                break
        self._improve(self.unserved, total.cost, total.largest_detour)

    def _goal(self, unserved: int | None, cutoff: float, max_detour: float) -> Goal:
        instance = self.instance
        model = self.model
        root = self.model.root.copy()
        legs = self.model.legs
        carriers = root.carriers
        events = root.events
        max_length = instance.own + (max_detour + GRACE) / carriers["scale"]
        carriers["max_length"] = np.minimum(carriers["max_length"], max_length)
        legs = legs[legs["length"] <= max_length[legs["carrier"]]]
        root.optional[: len(model.parcels)] = unserved != 0
        if cutoff == math.inf:
            # Only a bound that reaches the cutoff shows a node to be infeasible, so that must be finite. No route is
            # longer than its carrier's reach, or has more calls than there are events.
            longest_route = (len(events) + 1) * self.master.longest_drive
            lengths = np.minimum(max_length, carriers["reach"]).clip(0, longest_route)
            each = CarrierRules.columns(carriers)
            driving = drive_cost(each, lengths, False).sum()
            stopping = pickup_cost(each, events["seconds"].mean(), False).max() * len(events) + events["fee"].sum()
            cutoff = driving + stopping + each.fixed.sum() + _CUTOFF_CLEARANCE * self.master.tolerance
        elif instance.problem.objective != "profit":  # no leg may cost more than all together
            who = legs["carrier"]
            spare = cutoff + self.offset - instance.own_cost + self.master.tolerance
            legs = legs[carriers["rate"][who] * (legs["length"] - instance.own[who]) <= spare]
        return Goal(root, legs, unserved, float(cutoff))

    def _improve(
        self, unserved: int | None, cutoff: float = math.inf, max_detour: float = math.inf, *, any_will_do: bool = False
    ) -> bool:
        """Make the cheapest solution that meets a goal the incumbent. False if there is none."""
        bounded = self.bounded and self.instance.problem.objective in ("distance", "money") and cutoff < math.inf
        goal = self._goal(unserved, cutoff, max_detour)
        found = False

        def on_bound(lower_bound: float) -> None:
            self._report(lower_bound + self.offset)

        for routes in explore(self.master, goal, self.flag, on_bound if bounded else None):
            self._accept(routes)
            found = True
            if any_will_do:
                break
        return found

    def _circles(self, route: Route) -> bool:
        """Whether it calls at one place twice in a row, or has a transfer at a parcel's own origin or destination."""
        stops = [self.model.stops[event] for event in route.events]
        calls = self.model.root.events["place"][route.events][route.starts_call]
        if any(a == b for a, b in pairwise(calls.tolist())):
            return True
        transfers = (stop for stop, event in zip(stops, route.events) if event >= self.model.first_transfer_event)
        origin = self.instance.origin
        destination = self.instance.destination
        return any(stop.place in (origin[stop.parcel], destination[stop.parcel]) for stop in transfers)

    def _accept(self, routes: list[Route]) -> None:
        if any(map(self._circles, routes)):
            raise _Circles
        in_order = sorted(routes, key=lambda route: route.carrier)
        self.incumbent = Solution(tuple(tuple(self.model.stops[event] for event in route.events) for route in in_order))
        self._report(self.lower_bound)

    def _report(self, lower_bound: float) -> None:
        self.lower_bound = max(self.lower_bound, lower_bound)
        total = totals(self.instance, self.incumbent)
        shown = min(self.lower_bound, total.cost) if self.lower_bound > 0 else None
        self.budget.report(total.cost, shown, total.unserved)


def within_reach(problem: Relay) -> bool:
    """Whether a proof is worth a try, as far as can be told before anything is measured."""
    return len(problem.parcels) <= MAX_BITS and len(problem.carriers) <= MAX_ROWS // 2


def fits(instance: Instance, *, relays: bool) -> bool:
    """Likewise, once the places are known; and whether the proof knows all that the problem has."""
    pairs = [1 + relays * max(len(instance.hubs), len(chain) - 2) for chain in instance.chains]
    legs = len(instance.problem.carriers) * sum(count**2 for count in pairs)
    is_small = within_reach(instance.problem) and 2 * sum(pairs) <= _MAX_EVENTS and legs <= _MAX_LEGS
    return instance.complete and is_small and KNOWS.covers(instance.problem, relays=relays)


def _model_if_small(instance: Instance, *, relays: bool, circling: bool) -> Model | None:
    if not fits(instance, relays=relays):
        return None
    model = make_model(instance, relays=relays, circling=circling)
    return None if 2 * model.pairs + len(instance.own) > MAX_ROWS else model


def _attempt(
    instance: Instance, budget: Budget, start: Solution, *, relays: bool, circling: bool, bounded: bool
) -> tuple[Solution, bool]:
    """The best solution found, and whether the attempt ended at one that circles."""
    model = _model_if_small(instance, relays=relays, circling=circling)
    if model is None or not model.parcels:
        return Solution(start.stops, "feasible" if model is None else "optimal"), False
    with budget.alarm() as flag:
        proof = _Proof(instance, budget, model, flag, start, bounded)
        try:
            proof.run()
        except (Unproven, _Circles) as ending:
            bound = proof.lower_bound if proof.lower_bound > -math.inf else None
            return Solution(proof.incumbent.stops, bound=bound), isinstance(ending, _Circles)
    return Solution(proof.incumbent.stops, "optimal"), False


def _prove(instance: Instance, budget: Budget, start: Solution, *, relays: bool, bounded: bool) -> Solution:
    problem = instance.problem
    relays = relays and instance.has_relay_points
    if not KNOWS.covers(problem, relays=relays):
        return start.without_claims()
    if not problem.carriers:
        return Solution(start.stops, "optimal")
    circling = relays and bool(circling_junctions(instance))
    best, circles = _attempt(instance, budget, start, relays=relays, circling=circling, bounded=bounded)
    if circles:  # find the best without circling; what circles may not beat that one
        best, _ = _attempt(instance, budget, best, relays=relays, circling=False, bounded=False)
        best, _ = _attempt(instance, budget, best, relays=relays, circling=True, bounded=bounded)
    prices = problem.prices if problem.objective == "profit" else None
    if prices and prices.loaded < prices.empty and relays and len(instance.hubs):
        return Solution(best.stops)  # it might pay to take a parcel back to where it has been, which the model forbids
    return best


def prove(instance: Instance, budget: Budget, *, relays: bool, start: Solution, bounded: bool = True) -> Solution:
    """The best solution, or when time runs out the best found, with a lower bound on the cost if `bounded`.

    Where circling (see `formulation.py`) would pay, the best solution without it comes back unproven.
    """
    return without_wandering(partial(_prove, relays=relays, bounded=bounded), instance, budget, start)


@cache
def warm_up() -> None:
    instance = toy_instance()
    prove(instance, Budget(), relays=True, start=idle(instance))
