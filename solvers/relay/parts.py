"""The parts of a relay's answer, while they are sought: the vans alone, the baseline, and the plan.

Each allows all that the one below it does. So a better solution is handed up, and one that keeps to the rules below is
handed down with its proof. Where two parts allow the same, they are one, and no time is spent twice.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.settling import Gains
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.reasons import explain
from wayshare.solvers.relay.solution import (
    NO_NEGATIVE_PRICE,
    Solution,
    Stop,
    handoffs,
    idle,
    rank,
    totals,
    undelivered,
    without_parcels,
)
from wayshare.solvers.relay.timetable import to_plan

_SAMPLE = 40  # routes that are turned into a plan, to learn how long that will take for all

_SECONDS_FOR_A_REASON = 0.003  # about
_SECONDS_FOR_REASONS = 0.6  # for all of one part's, whose work is capped


@dataclass(eq=False)
class Part:
    """`carriers` has the number in the whole problem of each carrier of its `instance`."""

    instance: Instance
    carriers: Sequence[int]
    relays: bool
    solution: Solution
    gains: Gains = field(default_factory=Gains)

    @property
    def proven(self) -> bool:
        return self.solution.status == "optimal"

    @property
    def has_bounds(self) -> bool:
        return NO_NEGATIVE_PRICE.covers(self.instance.problem, relays=self.relays)

    def follow(self, new: Solution) -> None:
        """Take a solution that is no worse. It inherits the bound, since serving more never costs less."""
        status = "optimal" if self.proven else new.status
        bound = max(self.solution.bound or 0.0, new.bound or 0.0)
        least_unserved = max(self.solution.least_unserved, new.least_unserved)
        self.solution = Solution(new.stops, status, bound, least_unserved, new.rides)
        if self.gains.effort:
            total = totals(self.instance, self.solution)
            self.gains.note(0, total.cost, total.unserved)

    def stops_of(self, other: "Part") -> tuple[tuple[Stop, ...], ...] | None:
        """Another part's solution as one of this part, if that allows it."""
        busy = {number: stops for number, stops in zip(other.carriers, other.solution.stops) if stops}
        if other.relays > self.relays and (other.solution.rides or handoffs(other.instance, other.solution)):
            return None
        stops = tuple(busy.pop(number, ()) for number in self.carriers)
        return None if busy else stops

    def what_it_allows_of(self, other: "Part") -> Solution:
        """Another part's solution, less the parcels with a handoff, a ride or a carrier that this part forbids."""
        routes = dict(zip(other.carriers, other.solution.stops))
        own = Solution(tuple(routes.pop(number, ()) for number in self.carriers))
        barred = {stop.parcel for stops in routes.values() for stop in stops}
        if not self.relays:
            barred.update(parcel for parcel, _ in handoffs(other.instance, other.solution))
            barred.update(ride.parcel for ride in other.solution.rides)
        return without_parcels(own, barred)

    def to_plan(self, budget: Budget | None = None) -> Plan:
        """Only `distance` and `money` have bounds, as the others do not seek the least cost."""
        instance = self.instance
        solution = self.solution
        bound = None
        stats = {}
        if instance.problem.objective in ("distance", "money") and self.has_bounds:
            bound = max(totals(instance, solution).cost if self.proven else instance.own_cost, solution.bound or 0.0)
            least = len(undelivered(instance, solution)) if self.proven else solution.least_unserved
            stats = {"least_unserved": least, "own_cost": instance.own_cost}
        reasons = explain(instance, solution, relays=self.relays, budget=budget)
        plan = to_plan(instance, replace(solution, bound=bound), reasons)
        return self.gains.judged(replace(plan, stats=plan.stats | stats))


def _part(instance: Instance, carriers: Sequence[int], *, relays: bool = False) -> Part:
    nothing = idle(instance)
    part = Part(instance, carriers, relays, nothing)
    if part.has_bounds and not undelivered(instance, nothing):
        part.solution = Solution(nothing.stops, "optimal")
    return part


class Parts:
    """`distinct` lists them from the bottom up."""

    def __init__(self, instance: Instance) -> None:
        everyone = range(len(instance.problem.carriers))
        vans = [number for number in everyone if instance.problem.carriers[number].van]
        self.baseline = _part(instance, everyone)
        self.plan = _part(instance, everyone, relays=True) if instance.has_relay_points else self.baseline
        self.vans_only: Part | None = None
        if vans:
            self.vans_only = self.baseline if len(vans) == len(everyone) else _part(instance.with_carriers(vans), vans)
        self.distinct = [part for part in dict.fromkeys((self.vans_only, self.baseline, self.plan)) if part]

    @property
    def unproven(self) -> list[Part]:
        return [part for part in self.distinct if not part.proven]

    def take(self, part: Part, solution: Solution) -> None:
        """Give a part a solution that is no worse than its own, and let the others gain from it."""
        part.follow(solution)
        level = self.distinct.index(part)
        for above in self.distinct[level + 1 :]:
            offer = Solution(above.stops_of(part) or ())
            if rank(above.instance, offer) < rank(above.instance, above.solution):
                above.follow(offer)
        for below in self.distinct[:level]:
            if (stops := below.stops_of(part)) is not None and not below.proven:
                below.follow(replace(part.solution, stops=stops))

    def offer(self, part: Part, solution: Solution) -> None:
        """Likewise, unless the solution is worse than its own."""
        if rank(part.instance, solution) <= rank(part.instance, part.solution):
            self.take(part, solution)

    def heard(self, part: Part, budget: Budget) -> Budget:
        """The budget for work on a part. Only the plan's costs are reported."""
        return budget if part is self.plan else budget.quiet()

    @cached_property
    def _seconds_for_a_drive(self) -> float:
        """By a sample of routes. A second sample would find its paths ready."""
        instance = self.baseline.instance
        stops = self.baseline.solution.stops
        if len(stops) + len(instance.chains) < 4 * _SAMPLE or not stops:
            return 0.0
        sample = sorted(range(len(stops)), key=lambda number: -len(stops[number]))[:: len(stops) // _SAMPLE + 1]
        kept = [{stop.parcel for stop in stops[number][: _SAMPLE // 4]} for number in sample]
        routes = tuple(tuple(stop for stop in stops[n] if stop.parcel in parcels) for n, parcels in zip(sample, kept))
        few = replace(instance.with_carriers(sample), chains=())  # with no parcels, so that none is left
        began = time.thread_time()
        to_plan(few, Solution(routes))
        return (time.thread_time() - began) / (len(routes) + sum(map(len, routes)))

    def finishing_seconds(self) -> tuple[float, float]:
        """About how long all parts' paths and timetables will take, and their reasons; 0 unless there are many."""
        if not (each := self._seconds_for_a_drive):
            return 0.0, 0.0
        drives = sum(len(part.carriers) + sum(map(len, part.solution.stops)) for part in self.distinct)
        left = [len(undelivered(part.instance, part.solution)) for part in self.distinct]
        return each * drives, sum(min(count * _SECONDS_FOR_A_REASON, _SECONDS_FOR_REASONS) for count in left)

    def to_plan(self, budget: Budget | None = None) -> Plan:
        """The `budget` is for the reasons, of which the plan's come first."""
        plans = {part: part.to_plan(budget) for part in reversed(self.distinct)}
        vans_only = plans[self.vans_only] if self.vans_only else None
        return replace(plans[self.plan], baseline=plans[self.baseline], vans_only=vans_only)
