"""The best plan so far, and what is proven about any other."""

import math
import threading
from collections.abc import Sequence

import numpy as np
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks.flow import Flow
from wayshare.solvers.trucks.instance import Haulage, Round
from wayshare.solvers.trucks.transport import Transport


def margin(distance: float) -> float:
    """Distances closer than this are the same but for rounding."""
    return 1e-6 + 1e-10 * abs(distance)


class Record:
    """No plan has fewer than `least_trucks`, and none with the best plan's trucks or fewer is shorter than `bound`."""

    def __init__(self, flow: Flow, rounds: list[Round], budget: Budget, unserved: int) -> None:
        self.flow, self.haulage = flow, flow.haulage
        self.rounds, self.cost = rounds, self.haulage.driven(rounds)
        self.least_trucks = max(math.ceil(self.haulage.loaded / (self.haulage.reach + 1e-3)), _busiest(self.haulage), 1)
        self._budget, self._unserved, self._lock = budget, unserved, threading.Lock()
        self._floor = self.haulage.loaded
        self._floors: dict[int, float] = {}
        self._cheapest: dict[int, Transport] = {}

    @property
    def trucks(self) -> int:
        return len(self.rounds)

    @property
    def bound(self) -> float:
        fleets = range(self.least_trucks, self.trucks + 1)
        by_fleet = min((self._floors.get(trucks, 0.0) for trucks in fleets), default=0.0)
        return min(max(by_fleet, self._floor), self.cost)

    @property
    def proven(self) -> bool:
        return self.trucks == self.least_trucks and self.cost <= self.bound + margin(self.cost)

    @property
    def shortest_for_its_fleet(self) -> bool:
        return self.cost <= max(self._floors.get(self.trucks, 0.0), self.bound) + margin(self.cost)

    def ceiling(self, trucks: int) -> float:
        """No plan worth having with this many trucks is longer. None is longer than a round trip for each load."""
        haulage = self.haulage
        alone = haulage.distance[0, haulage.origin] + haulage.length + haulage.distance[haulage.destination, 0]
        with self._lock:
            if trucks >= self.trucks:
                return self.cost
        return min(trucks * haulage.reach, float(alone @ haulage.count)) + 1e-2

    def offer(self, rounds: Sequence[Round]) -> None:
        """Keep these rounds if they are better, after cutting any that break a limit."""
        valid = self.haulage.mended(rounds)
        trucks, cost = self.haulage.rank(valid)
        with self._lock:
            if (trucks, cost + margin(cost)) < (self.trucks, self.cost):
                self.rounds, self.cost = valid, cost
                self.report()

    def report(self) -> None:
        self._budget.report(self.cost, self.bound, self._unserved)

    def learn(self, trucks: int, floor: float) -> None:
        """No plan with just this many trucks is shorter than `floor`; infinite if there is no such plan.

        Cutting a round in two keeps the limits, so where a fleet is too small, any smaller one is too.
        """
        with self._lock:
            self._floors[trucks] = max(floor, self._floors.get(trucks, 0.0))
            if floor == math.inf or floor > trucks * (self.haulage.reach + 1e-3):
                self.least_trucks = max(self.least_trucks, trucks + 1)

    def settle(self, trucks: int) -> None:
        """No plan with this many trucks beats the best one."""
        self.learn(trucks, self.cost if self.trucks <= trucks else math.inf)

    def learn_from_flow(self, trucks: int, floor: float) -> None:
        """Without windows, the flow lets one truck take over another's round, so its floor holds for more trucks."""
        if not self.haulage.timed and trucks <= self.least_trucks:
            self._floor = max(self._floor, floor)
        self.learn(trucks, floor)

    def cheapest(self, trucks: int, budget: Budget) -> Transport:
        """The flow's answer for a fleet. The last few are remembered."""
        if (priced := self._cheapest.get(trucks)) is None:
            priced = self.flow.cheapest(trucks, budget)
            possible = priced.bound < self.flow.barred - 1
            self.learn_from_flow(trucks, self.haulage.loaded + priced.bound if possible else math.inf)
            if not budget.spent:  # or else it may have been cut short
                self._cheapest = dict(list(self._cheapest.items())[-2:]) | {trucks: priced}
        return priced

    def find_bounds(self, budget: Budget) -> None:
        """The smallest fleet whose least distance is within its reach, and that distance."""
        enough = self.trucks
        while self.least_trucks < enough and not budget.spent:
            trucks = (self.least_trucks + enough) // 2 if self.haulage.timed else self.least_trucks
            floor = self.haulage.loaded + self.cheapest(trucks, budget).bound
            if self.least_trucks <= trucks:
                enough = trucks
            elif not self.haulage.timed:
                self.least_trucks = max(self.least_trucks, math.ceil(floor / (self.haulage.reach + 1e-3)))
        self.cheapest(self.least_trucks, budget)
        self.bound_smaller_fleets(budget)

    def bound_smaller_fleets(self, budget: Budget) -> None:
        """With windows, more trucks may drive less, so the bound rises as the best plan's fleet shrinks."""
        if self.haulage.timed:
            floor = self.haulage.loaded + self.flow.cheapest(self.trucks, budget, or_fewer=True).bound
            self._floor = max(self._floor, floor)
        self.report()


def _busiest(haulage: Haulage) -> int:
    """The trucks needed in the busiest stretch of time, for the loaded driving that no timetable can move out of it."""
    if not haulage.timed:
        return 0
    ready, due, length, most = haulage.ready, haulage.due, haulage.length, 0.0
    marks = np.r_[ready, due, ready + length, due + length]
    marks = np.unique(np.quantile(marks[np.isfinite(marks)], np.linspace(0, 1, 40)))
    for start in marks:
        ends = marks[marks > start + 1e-3][:, None]
        inside = np.minimum(np.minimum(ready + length - start, length), np.minimum(ends - due, ends - start))
        work = np.maximum(inside - 1e-5, 0) @ haulage.count
        most = (work / (ends[:, 0] - start)).max(initial=most)
    return math.ceil(most - 1e-6)
