"""Whether a parcel could be delivered if it were the only one, and how soon.

The reasons rest on this, and so does the bound on the parcels that can be delivered.
"""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wayshare.solvers.core.arrays import Floats, Records
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.features import FORMAT_2, LINES, Knowledge
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.lone_leg import Lengths, keeps_all, time_leg
from wayshare.solvers.relay.lone_rides import LoneRide, arrivals_from
from wayshare.solvers.relay.problem import Span
from wayshare.solvers.relay.rules import GRACE, NO_LIMIT, CarrierRules, Window, point_window

_PRICES = {"carriers.per_parcel", "relay_points.fixed"}  # they change no way
KNOWS = Knowledge(FORMAT_2 | LINES | _PRICES | {"relay_points.closures"})

BY_LINE = -1  # in place of a leg's carrier

Numbers = NDArray[np.intp]

# Work is counted in entries of an array.
_WORK_AT_A_PLACE = 15_000  # of looking at a place at all
_WORK_AT_A_JUNCTION = 10  # of a shortest-path search
_WORK_OF_A_RIDE = 3000  # of looking at one pattern of a line, from one call to another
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
    timetables: bool = False  # whether a parcel must wait for a run of a line
    detour_limits: bool = False  # whether the carriers' limits on detours hold
    windows: bool = False  # whether the carriers' windows hold

    @property
    def pickup(self) -> Window:
        return Window(self.earliest, self.pickup_by, self.service.pickup, self.pickup_closures).with_grace()

    @property
    def delivery(self) -> Window:
        return Window(self.deliver_from, self.latest, self.service.delivery, self.delivery_closures).with_grace()


class Way(NamedTuple):
    """When the parcel arrives, and for each leg its carrier, or `BY_LINE`, and the place where it starts."""

    arrival: float
    carriers: tuple[int, ...] = ()
    places: tuple[int, ...] = ()
    rides: tuple[LoneRide, ...] = ()

    def then(self, place: int, mover: int | LoneRide, arrival: float) -> "Way":
        """With one more leg, from that place."""
        places = *self.places, place
        if isinstance(mover, LoneRide):
            return Way(arrival, (*self.carriers, BY_LINE), places, (*self.rides, mover))
        return Way(arrival, (*self.carriers, mover), places, self.rides)


class _Branch(NamedTuple):
    """A carrier may pick the parcel up `only` at this place, or else anywhere but there."""

    carrier: int
    place: int
    only: bool


_Branches = tuple[_Branch, ...]
_Leg = tuple[int, float, int | LoneRide]  # where it ends, when the parcel can go on from there, and who takes it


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
        self.has_lines = relays and len(instance.lines.patterns) > 0
        lines = instance.problem.lines if self.has_lines else ()
        self.capacity = np.array([*(c.capacity for c in given), *(line.capacity for line in lines)], np.float64)
        self._has_windows = any(carrier.earliest > 0 or carrier.latest < math.inf for carrier in given)
        self._has_detour_limits = any(carrier.max_detour < math.inf for carrier in given)
        points = instance.points
        self._has_closures = points["first_closure"] < points["end_closure"]
        self._has_hours = relays and bool(
            ((points["opens"] > 0) | (points["closes"] < math.inf) | self._has_closures).any()
        )
        self._carriers = {
            (windows, detour_limits): _lifted(instance.carriers, windows=windows, detour_limits=detour_limits)
            for windows in (False, True)
            for detour_limits in (False, True)
        }
        self._columns = {key: CarrierRules.columns(records) for key, records in self._carriers.items()}
        self._least_pace = min(instance.carriers["pace"].tolist(), default=1.0)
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
            timetables=self.has_lines,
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

    def is_on_a_line(self, place: int) -> bool:
        return self.has_lines and self.instance.junctions[place] in self.instance.lines.junctions

    def way(self, number: int, limits: Limits, *, soonest: bool = False, without: int | None = None) -> Way | None:
        """A way that can be driven, or the `soonest`, perhaps `without` one carrier. None proves that there is none.

        No way needs a carrier twice, as that carrier could keep the parcel in between. But the relaxed search may use
        one twice, and so get round its limits. This then branches on where that carrier picks the parcel up.
        """
        queue: list[tuple[float, _Branches, Way]] = []

        def explore(*branches: _Branch) -> None:
            if way := self._relaxed_way(number, limits, branches, soonest):
                heapq.heappush(queue, (way.arrival if soonest else -len(branches), branches, way))

        if without is None:
            explore()
        else:
            explore(_Branch(without, -1, only=True))
        while queue:
            _, branches, way = heapq.heappop(queue)
            carried = [(leg, carrier) for leg, carrier in enumerate(way.carriers) if carrier != BY_LINE]
            twice = next((leg for leg, carrier in carried if way.carriers.count(carrier) > 1), None)
            if twice is None:
                return way
            for only in True, False:
                explore(*branches, _Branch(way.carriers[twice], way.places[twice], only))
        return None

    def _relaxed_way(self, number: int, limits: Limits, branches: _Branches, soonest: bool) -> Way | None:
        """A search over places in which each leg is judged as if it were all that its carrier did.

        For the `soonest` way it is A*. Otherwise it heads straight for the destination, and corrects labels as it goes.
        """
        origin = self.instance.chains[number][0]
        goal = self.instance.chains[number][-1]
        deadline = limits.delivery.closes
        # When the parcel can go on from each place: a row for each number of legs so far, where that is limited.
        counted = limits.max_handoffs < (len(self.instance.hubs) if self.has_lines else len(self.capacity) - 1)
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
            onward = ready[legs + 1 :] if counted else ready
            legs_on = self._by_carriers(number, limits, place, way, pickup, branches, onward[0])
            if self.has_lines:
                legs_on += self._by_lines(number, limits, place, way, pickup)
            rests, guesses = self._to_go(np.array([end for end, _, _ in legs_on], np.intp), goal)
            for (end, time, mover), rest, guess in zip(legs_on, rests.tolist(), guesses.tolist()):
                if time < onward[0, end] and rest < math.inf and time + rest <= deadline:
                    onward[:, end] = np.minimum(onward[:, end], time)
                    heapq.heappush(queue, (time + rest if soonest else guess, end, way.then(place, mover, time)))
        return None

    def _by_carriers(
        self, number: int, limits: Limits, place: int, way: Way, pickup: Window, branches: _Branches, ready: Floats
    ) -> list[_Leg]:
        """The soonest leg to each place that a carrier could bring the parcel to before it is `ready` there."""
        who = self.callers(place, limits, way.arrival, min(pickup.closes, limits.latest))
        for branch in branches:
            if branch.only != (branch.place == place):
                who = who[who != branch.carrier]
        if not len(who):
            return []
        ends = np.array([self.instance.chains[number][-1]], np.intp)
        times = self._drops(limits, who, place, way.arrival, pickup, ends, limits.delivery)
        if self.relays and len(way.carriers) < limits.max_handoffs:
            for points, hours in self._by_hours(
                self._relay_points(number, limits, place, way.arrival, who, ready), limits
            ):
                drops = self._drops(limits, who, place, way.arrival, pickup, points, hours)
                ends = np.r_[ends, points]
                times = np.hstack((times, drops + limits.service.relay + limits.handoff))
        first = times.min(axis=0)
        gains = first < ready[ends]
        return list(zip(ends[gains].tolist(), first[gains].tolist(), who[times.argmin(axis=0)][gains].tolist()))

    def _by_lines(self, number: int, limits: Limits, place: int, way: Way, pickup: Window) -> list[_Leg]:
        instance = self.instance
        origin = instance.chains[number][0]
        goal = instance.chains[number][-1]
        passed = instance.junctions[[place, origin]].tolist()
        hubs_junctions = instance.junctions[instance.hubs]
        legs = list[_Leg]()
        rides = arrivals_from(instance.lines, place, way.arrival, pickup, limits.size, timetables=limits.timetables)
        for arrivals in rides:
            self._spend(_WORK_OF_A_RIDE)
            if arrivals.junction == instance.junctions[goal]:
                if found := arrivals.first_within(limits.delivery):
                    legs.append((goal, *found))
            elif arrivals.junction not in passed and len(way.carriers) < limits.max_handoffs:
                for hub in instance.hubs[hubs_junctions == arrivals.junction].tolist():
                    if found := arrivals.first_within(self._hours(hub, limits)):
                        legs.append((hub, found[0] + limits.handoff, found[1]))
        return legs

    def _hours(self, place: int, limits: Limits) -> Window:
        """The window of a handoff there."""
        point = self.instance.point_at(place) if limits.hours else None
        return point_window(point)._replace(seconds=limits.service.relay).with_grace()

    def _by_hours(self, places: Numbers, limits: Limits) -> Iterator[tuple[Numbers, Window]]:
        """The places with their windows: all that have no closure at once, as arrays, and then each other one."""
        if not limits.hours:
            yield places, Window(0.0, math.inf, limits.service.relay)
            return
        points = self.instance.points
        plain = places[~self._has_closures[places]]
        yield plain, Window(points["opens"][plain], points["closes"][plain], limits.service.relay)
        for place in places[self._has_closures[places]].tolist():
            yield np.array([place], np.intp), self._hours(place, limits)

    def _to_go(self, places: Numbers, goal: int) -> tuple[Floats, Floats]:
        """The least seconds from each place to the goal, and a guess. Modes or lines may beat any one mode."""
        guess = self.instance.tables[:, places, goal].min(axis=0) * self._least_pace
        is_bound = len(self.instance.tables) == 1 and not self.has_lines
        return guess if is_bound else np.zeros(len(places)), guess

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
