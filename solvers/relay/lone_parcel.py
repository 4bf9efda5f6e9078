"""Whether a parcel could be delivered if it were the only one, and how soon.

The reasons rest on this, and so does the bound on the parcels that can be delivered.
"""

import heapq
import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.features import FORMAT_2, Knowledge
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.lone_leg import Lengths, keeps_all, time_leg
from wayshare.solvers.relay.problem import Span
from wayshare.solvers.relay.rules import GRACE, NO_LIMIT, CarrierRules, Window

KNOWS = Knowledge(FORMAT_2 | {"carriers.per_parcel"})  # a price changes no way

Numbers = NDArray[np.intp]

# Work is counted in entries of an array.
_WORK_AT_A_PLACE = 15_000  # of looking at a place at all
_WORK_AT_A_JUNCTION = 10  # of a shortest-path search
_WORK_FOR_A_BOUND = 3e7


class TooMuchWork(Exception):
    """The work allowed for all of a plan's reasons is used up."""


class Service(NamedTuple):
    """The seconds that a parcel's stops take."""

    pickup: float = 0.0
    delivery: float = 0.0
    relay: float = 0.0


class Limits(NamedTuple):
    """The limits on one parcel. The defaults are their values when lifted."""

    size: float = 0.0
    earliest: float = 0.0
    latest: float = math.inf
    pickup_by: float = math.inf
    deliver_from: float = 0.0
    pickup_closures: tuple[Span, ...] = ()
    delivery_closures: tuple[Span, ...] = ()
    service: Service = Service()
    handoff: float = 0.0
    max_handoffs: float = math.inf
    hours: bool = False  # whether the relay points' hours hold
    detour_limits: bool = False  # whether the carriers' limits on detours hold
    windows: bool = False  # whether the carriers' windows hold

    @property
    def pickup(self) -> Window:
        return Window(self.earliest, self.pickup_by, self.service.pickup, self.pickup_closures).with_grace()

    @property
    def delivery(self) -> Window:
        return Window(self.deliver_from, self.latest, self.service.delivery, self.delivery_closures).with_grace()


class Way(NamedTuple):
    """When the parcel arrives, and for each leg its carrier and the place where it starts."""

    arrival: float
    carriers: tuple[int, ...] = ()
    places: tuple[int, ...] = ()


class _Branch(NamedTuple):
    """A carrier may pick the parcel up `only` at this place, or else anywhere but there."""

    carrier: int
    place: int
    only: bool


def _lifted(carriers: Records, *, windows: bool, detour_limits: bool) -> Records:
    """The carriers' records, with only these of their limits. Their `reach` is then by their detours alone."""
    carriers = carriers.copy()
    if not windows:
        carriers["earliest"] = 0.0
        carriers["latest"] = math.inf
    carriers["reach"] = carriers["max_length"].clip(max=NO_LIMIT) if detour_limits else NO_LIMIT
    return carriers


class WayFinder:
    """It finds a lone parcel's ways under any `Limits`, until its allowance of `work` is spent."""

    def __init__(self, instance: Instance, relays: bool, work: float) -> None:
        self.instance = instance
        self.relays = relays
        self.work = work
        given = instance.problem.carriers
        self.capacity = np.array([carrier.capacity for carrier in given], np.float64)
        self._has_windows = any(carrier.earliest > 0 or carrier.latest < math.inf for carrier in given)
        self._has_detour_limits = any(carrier.max_detour < math.inf for carrier in given)
        points = instance.points
        self._has_hours = relays and bool(((points["opens"] > 0) | (points["closes"] < math.inf)).any())
        self._carriers = {
            (windows, detour_limits): _lifted(instance.carriers, windows=windows, detour_limits=detour_limits)
            for windows in (False, True)
            for detour_limits in (False, True)
        }
        self._columns = {key: CarrierRules.columns(records) for key, records in self._carriers.items()}
        self._least_pace = instance.carriers["pace"].min(initial=math.inf)
        self._out_in_full: dict[int, Floats] = {}

    def limits(self, number: int) -> Limits:
        """A parcel's limits. Those that plainly bind nobody come lifted."""
        problem = self.instance.problem
        parcel = problem.parcels[number]
        return Limits(
            size=parcel.size if (self.capacity < parcel.size).any() else 0.0,
            earliest=parcel.earliest,
            latest=parcel.latest,
            pickup_by=parcel.pickup_by,
            deliver_from=parcel.deliver_from,
            pickup_closures=parcel.pickup_closures,
            delivery_closures=parcel.delivery_closures,
            service=Service(parcel.pickup_seconds, parcel.delivery_seconds, parcel.relay_seconds * self.relays),
            handoff=problem.handoff_seconds if self.relays else 0.0,
            max_handoffs=math.inf if problem.max_handoffs is None or not self.relays else problem.max_handoffs,
            hours=self._has_hours,
            detour_limits=self._has_detour_limits,
            windows=self._has_windows,
        )

    def callers(self, place: int, limits: Limits, start: float, end: float) -> Numbers:
        """The carriers that can be at a place by `end`, and still be there at `start`."""
        carriers = self._columns[limits.windows, limits.detour_limits]
        out = self._out(place, limits)
        back = self.instance.tables[carriers.table, place, carriers.home]
        arrival = carriers.earliest + out * carriers.pace
        fits = (carriers.capacity >= limits.size) & (out + back <= carriers.reach)
        fits &= (arrival <= end + GRACE) & (np.maximum(arrival, start) + back * carriers.pace <= carriers.latest)
        return np.flatnonzero(fits)

    def way(self, number: int, limits: Limits, *, soonest: bool = False, without: int | None = None) -> Way | None:
        """A way that can be driven, or the `soonest`, perhaps `without` one carrier. None proves that there is none.

        No way needs a carrier twice, as that carrier could keep the parcel in between. But the relaxed search may use
        one twice, and so get round its limits. This then branches on where that carrier picks the parcel up.
        """
        queue: list[tuple[float, tuple[_Branch, ...], Way]] = []

        def explore(*branches: _Branch) -> None:
            if way := self._relaxed_way(number, limits, branches, soonest):
                heapq.heappush(queue, (way.arrival if soonest else -len(branches), branches, way))

        if without is None:
            explore()
        else:
            explore(_Branch(without, -1, only=True))
        while queue:
            _, branches, way = heapq.heappop(queue)
            twice = next((leg for leg, carrier in enumerate(way.carriers) if way.carriers.count(carrier) > 1), None)
            if twice is None:
                return way
            for only in True, False:
                explore(*branches, _Branch(way.carriers[twice], way.places[twice], only))
        return None

    def _relaxed_way(self, number: int, limits: Limits, branches: tuple[_Branch, ...], soonest: bool) -> Way | None:
        """A search over places in which each leg is judged as if it were all that its carrier did.

        For the `soonest` way it is A*. Otherwise it heads straight for the destination, and corrects labels as it goes.
        """
        origin = self.instance.chains[number][0]
        goal = self.instance.chains[number][-1]
        deadline = limits.delivery.closes
        # When the parcel can go on from each place: a row for each number of legs so far, where that is limited.
        counted = limits.max_handoffs < len(self.capacity) - 1
        ready = np.full((int(limits.max_handoffs) + 2 if counted else 1, self.instance.places), math.inf)
        queue = [(0.0, origin, Way(limits.earliest))]
        while queue:
            _, place, way = heapq.heappop(queue)
            if place == goal:
                return way
            legs = len(way.carriers)
            pickup = self._hours(place, limits) if legs else limits.pickup
            if way.arrival > min(ready[legs if counted else 0, place], pickup.closes, deadline):
                continue
            who = self.callers(place, limits, way.arrival, min(pickup.closes, deadline))
            for branch in branches:
                if branch.only != (branch.place == place):
                    who = who[who != branch.carrier]
            if not len(who):
                continue
            onward = ready[legs + 1 :] if counted else ready
            ends = np.array([goal], np.intp)
            times = self._drops(limits, who, place, way.arrival, pickup, ends, limits.delivery)
            if self.relays and legs < limits.max_handoffs:
                points = self._relay_points(number, limits, place, way.arrival, who, onward[0])
                drops = self._drops(limits, who, place, way.arrival, pickup, points, self._hours(points, limits))
                ends = np.r_[ends, points]
                times = np.hstack((times, drops + limits.service.relay + limits.handoff))
            first = times.min(axis=0)
            rest, guess = self._to_go(ends, goal)
            gains = (first < onward[0, ends]) & (rest < math.inf) & (first + rest <= deadline)
            for at in gains.nonzero()[0].tolist():
                end = ends.item(at)
                carrier = who.item(times[:, at].argmin())
                time = first.item(at)
                onward[:, end] = np.minimum(onward[:, end], time)
                longer = Way(time, (*way.carriers, carrier), (*way.places, place))
                heapq.heappush(queue, (time + rest.item(at) if soonest else guess.item(at), end, longer))
        return None

    def _hours(self, places: Any, limits: Limits) -> Window:
        """The window of a handoff at a place, or at each of several."""
        if not limits.hours:
            return Window(0.0, math.inf, limits.service.relay)
        points = self.instance.points
        return Window(points["opens"][places], points["closes"][places], limits.service.relay)

    def _to_go(self, places: Numbers, goal: int) -> tuple[Floats, Floats]:
        """The least seconds from each place to the goal, and a guess. Modes in turn may beat each of them alone."""
        guess = self.instance.tables[:, places, goal].min(axis=0) * self._least_pace
        return guess if len(self.instance.tables) == 1 else np.zeros(len(places)), guess

    def _relay_points(
        self, number: int, limits: Limits, place: int, time: float, who: Numbers, ready: Floats
    ) -> Numbers:
        """Those where a leg from this place may end, and that are worth a closer look."""
        instance = self.instance
        chain = instance.chains[number]
        carriers = self._columns[limits.windows, limits.detour_limits]
        ahead = chain[chain.index(place) + 1 : -1] if instance.problem.rules == "paper" else instance.hubs
        points = np.array(ahead, np.intp)
        for other in (place, chain[0], chain[-1]):
            points = points[instance.junctions[points] != instance.junctions[other]]
        rides = instance.tables[:, place, points].min(axis=0)
        by_time = (carriers.latest[who] - time) / carriers.pace[who]
        by_reach = carriers.reach[who] - self._out(place, limits)[who]
        arrivals = time + rides * self._least_pace
        hopeful = rides <= np.minimum(by_time, by_reach).max()
        hopeful &= arrivals + self._to_go(points, chain[-1])[0] <= limits.latest + GRACE
        hopeful &= arrivals < ready[points]
        self._spend(_WORK_AT_A_PLACE + len(who) * int(hopeful.sum()))
        return np.asarray(points[hopeful])

    def _drops(
        self, limits: Limits, who: Numbers, place: int, ready: float, pickup: Window, ends: Numbers, drop: Window
    ) -> Floats:
        """When each carrier (a row) could start to drop the parcel at each end (a column); infinite if it cannot."""
        tables = self.instance.tables
        carriers = CarrierRules.columns(self._carriers[limits.windows, limits.detour_limits][who, None])
        lengths = Lengths(
            out=self._out(place, limits)[who, None],
            ride=tables[carriers.table, place, ends],
            back=tables[carriers.table, ends, carriers.home],
        )
        times = time_leg(carriers, ready, pickup, drop, lengths)
        return np.where(keeps_all(carriers, pickup, drop, lengths, times), times.drop, math.inf)

    def _out(self, place: int, limits: Limits) -> Floats:
        """From each carrier's origin to a place. The instance measured it only as far as their windows allow."""
        instance = self.instance
        out: Floats = instance.tables[instance.table, instance.homes, place]
        if limits.windows or not self._has_windows or (out < math.inf).all():
            return out
        if place not in self._out_in_full:
            self._spend(_WORK_AT_A_JUNCTION * len(instance.problem.network) * len(instance.tables))
            junction = instance.junctions.item(place)
            to_place = {mode: router.tree(junction, backward=True)[0] for mode, router in instance.routers.items()}
            self._out_in_full[place] = np.minimum(out, [to_place[c.mode][c.origin] for c in instance.problem.carriers])
        return self._out_in_full[place]

    def _spend(self, work: int) -> None:
        self.work -= work
        if self.work < 0:
            raise TooMuchWork


def count_hopeless(instance: Instance, budget: Budget, parcels: list[int], *, relays: bool) -> int:
    """How many of the parcels are shown, in the time, to have no way even on their own."""
    count = 0
    finder = WayFinder(instance, relays, _WORK_FOR_A_BOUND)
    with suppress(TooMuchWork):
        for number in parcels:
            if not budget.spent and finder.way(number, finder.limits(number)) is None:
                count += 1
    return count
