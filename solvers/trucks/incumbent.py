"""The best routes so far and the lower bounds, which the search and the proofs share across threads."""

import math
import threading
from collections.abc import Sequence

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.settling import Gains
from wayshare.solvers.trucks.flow import Flow
from wayshare.solvers.trucks.instance import Instance, Route
from wayshare.solvers.trucks.transport import Transport

_TIME_MARKS = 40  # the energetic bound tries the intervals between this many moments


def rounding_error(distance: float) -> float:
    """Distances closer than this are the same but for rounding."""
    return 1e-6 + 1e-10 * abs(distance)


class Incumbent:
    """No plan has fewer than `least_trucks`, and none with the best plan's trucks or fewer is shorter than `bound`."""

    def __init__(self, flow: Flow, routes: list[Route], budget: Budget, unserved: int) -> None:
        self.flow = flow
        self.instance = flow.instance
        self.routes = routes
        self.cost = self.instance.driven(routes)
        self.least_trucks = max(self.instance.trucks_for(self.instance.loaded), _energetic_bound(self.instance), 1)
        self.gains = Gains()
        self._budget = budget
        self._unserved = unserved
        self._lock = threading.Lock()
        self._common_bound = self.instance.loaded
        self._bound_by_fleet: dict[int, float] = {}
        self._cheapest: dict[int, Transport] = {}

    @property
    def trucks(self) -> int:
        return len(self.routes)

    @property
    def bound(self) -> float:
        fleets = range(self.least_trucks, self.trucks + 1)
        by_fleet = min((self._bound_by_fleet.get(trucks, 0.0) for trucks in fleets), default=0.0)
        return min(max(by_fleet, self._common_bound), self.cost)

    @property
    def proven(self) -> bool:
        return self.trucks == self.least_trucks and self.cost <= self.bound + rounding_error(self.cost)

    @property
    def shortest_for_its_fleet(self) -> bool:
        return self.cost <= max(self._bound_by_fleet.get(self.trucks, 0.0), self.bound) + rounding_error(self.cost)

    def upper_bound(self, trucks: int) -> float:
        """No plan worth having with this many trucks is longer. None is longer than a round trip for each load."""
        instance = self.instance
        alone = instance.distance[0, instance.origin] + instance.length + instance.distance[instance.destination, 0]
        with self._lock:
            if trucks >= self.trucks:
                return self.cost
        return min(trucks * instance.route_limit, float(alone @ instance.count)) + 1e-2

    def offer(self, routes: Sequence[Route]) -> None:
        """Keep these routes if they are better, after cutting any that break a limit."""
        valid = self.instance.repaired(routes)
        trucks, cost = self.instance.rank(valid)
        with self._lock:
            if (trucks, cost + rounding_error(cost)) < (self.trucks, self.cost):
                self.routes = valid
                self.cost = cost
                self.gains.note(0, cost, trucks)
                self.report()

    def note_effort(self, effort: float) -> None:
        with self._lock:
            self.gains.note(effort, self.cost, self.trucks)

    def report(self) -> None:
        service = self.instance.service_in_lengths
        self._budget.report(self.cost - service, self.bound - service, self._unserved)

    def raise_bound(self, trucks: int, lower_bound: float) -> None:
        """No plan with just this many trucks is shorter than `lower_bound`; infinite if there is no such plan.

        Cutting a route in two keeps the limits, so where a fleet is too small, any smaller one is too.
        """
        with self._lock:
            known = self._bound_by_fleet[trucks] = max(lower_bound, self._bound_by_fleet.get(trucks, 0.0))
            if known == math.inf or trucks < self.instance.trucks_for(known):
                self.least_trucks = max(self.least_trucks, trucks + 1)

    def settle(self, trucks: int) -> None:
        """No plan with this many trucks beats the best one."""
        self.raise_bound(trucks, self.cost if self.trucks <= trucks else math.inf)

    def raise_flow_bound(self, trucks: int, lower_bound: float) -> None:
        """Without windows, the flow lets one truck take over another's route, so its bound holds for more trucks."""
        if not self.instance.has_windows and trucks <= self.least_trucks:
            self._common_bound = max(self._common_bound, lower_bound)
        self.raise_bound(trucks, lower_bound)

    def cheapest(self, trucks: int, budget: Budget) -> Transport:
        """The flow's answer for a fleet. The last few are remembered."""
        if (relaxed := self._cheapest.get(trucks)) is None:
            relaxed = self.flow.cheapest(trucks, budget)
            possible = relaxed.bound < self.flow.big_m - 1
            self.raise_flow_bound(trucks, self.instance.loaded + relaxed.bound if possible else math.inf)
            if not budget.spent:  # or else it may have been cut short
                self._cheapest = dict(list(self._cheapest.items())[-2:]) | {trucks: relaxed}
        return relaxed

    def find_bounds(self, budget: Budget) -> None:
        """The smallest fleet whose least distance is within its trucks' limits, and that distance."""
        enough = self.trucks
        while self.least_trucks < enough and not budget.spent:
            trucks = (self.least_trucks + enough) // 2 if self.instance.has_windows else self.least_trucks
            lower_bound = self.instance.loaded + self.cheapest(trucks, budget).bound
            if self.least_trucks <= trucks:
                enough = trucks
            elif not self.instance.has_windows:
                self.least_trucks = max(self.least_trucks, self.instance.trucks_for(lower_bound))
        self.cheapest(self.least_trucks, budget)
        self.bound_smaller_fleets(budget)

    def bound_smaller_fleets(self, budget: Budget) -> None:
        """With windows, more trucks may drive less, so the bound rises as the best plan's fleet shrinks."""
        if self.instance.has_windows:
            lower_bound = self.instance.loaded + self.flow.cheapest(self.trucks, budget, or_fewer=True).bound
            self._common_bound = max(self._common_bound, lower_bound)
        self.report()


def _energetic_bound(instance: Instance) -> int:
    """The trucks needed in the busiest interval, for the work on loads that no timetable can move out of it.

    This is energetic reasoning: Baptiste, Le Pape and Nuijten, "Constraint-based scheduling".
    """
    if not instance.has_windows:
        return 0
    ready = instance.ready
    due = instance.due
    duration = instance.duration
    most = 0.0
    marks = np.r_[ready, due, ready + duration, due + duration]
    marks = np.unique(np.quantile(marks[np.isfinite(marks)], np.linspace(0, 1, _TIME_MARKS)))
    for start in marks:
        ends = marks[marks > start + 1e-3][:, None]
        inside = np.minimum(np.minimum(ready + duration - start, duration), np.minimum(ends - due, ends - start))
        work = np.maximum(inside - 1e-5, 0) @ instance.count
        most = (work / (ends[:, 0] - start)).max(initial=most)
    return math.ceil(most - 1e-6)
