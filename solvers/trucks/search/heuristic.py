"""The annealing search: try to do without trucks, then shorten the routes, and repeat with twice the steps."""

import math

import numpy as np

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks.incumbent import Incumbent, rounding_error
from wayshare.solvers.trucks.instance import Route
from wayshare.solvers.trucks.search.annealing import anneal
from wayshare.solvers.trucks.search.dispatch import dispatch
from wayshare.solvers.trucks.search.neighbourhood import Neighbourhood, neighbourhood_of

STEPS_PER_ITERATION = 1000
_PATIENCE = 5000  # steps without gain, for each pair of truckloads, after which the search ends

# their sum is the first run's length
_FIRST_STEPS = 2000
_FIRST_STEPS_PER_TRUCKLOAD = 50

_FITTING_EFFORT = 20  # a run that may complete a proof is this many times as long
_LEAST_STEPS = 1000  # of a run, however little time is left
_FIRST_PACE = 3e6  # steps a second, until it has been measured
_URGENCIES = 0.01, 0.03  # one greedy dispatch for each
_SPARE_ROOM = 1.005, 1.02, 1.06  # the first fleets that are tried can drive this many times the lower bound
_SHEDDING_STAGES = 5  # one run drops at most this part of the trucks above the lower bound

# Starting temperatures, as shares of the neighbourhood's: to rebuild routes, to rearrange them, and to repair them.
_HOT = 1.0
_WARM = 0.4
_COOL = 0.03


class Search:
    def __init__(self, incumbent: Incumbent, budget: Budget, seed: int) -> None:
        self.incumbent = incumbent
        self.budget = budget
        self.rng = np.random.default_rng(seed)
        self.steps = _FIRST_STEPS + _FIRST_STEPS_PER_TRUCKLOAD * incumbent.instance.truckloads
        self.spent_steps = 0
        self._least_telling = self.steps  # before so many, a lack of gains tells nothing
        self._neighbourhood: tuple[int, Neighbourhood] | None = None
        self._stride = incumbent.trucks
        self._pace = _FIRST_PACE
        self._too_few: list[Route] = []  # where the last failed try with fewer trucks ended

    def start(self) -> None:
        """With windows, dispatch greedily. Otherwise try the flow's own routes, with ever more room to spare."""
        incumbent = self.incumbent
        if incumbent.instance.has_windows:
            relaxed = incumbent.cheapest(incumbent.least_trucks, self.budget)
            for urgency in _URGENCIES:
                if routes := dispatch(incumbent.flow, relaxed, urgency, self.budget):
                    incumbent.offer(routes)
            return
        needed = incumbent.bound / incumbent.instance.route_limit if incumbent.instance.route_limit else 0.0
        for trucks in sorted({max(math.ceil(needed * room), incumbent.least_trucks) for room in _SPARE_ROOM}):
            if trucks > incumbent.trucks or incumbent.proven or self.budget.spent:
                return
            routes = incumbent.flow.routes(incumbent.cheapest(trucks, self.budget).amount, self.rng)
            incumbent.offer(routes)
            if not incumbent.proven:
                self._anneal(routes, _COOL, incumbent.bound, time_share=0.3)
            if incumbent.trucks <= trucks:
                return

    def run(self, most_steps: float = math.inf) -> None:
        """Until the incumbent is proven, the budget or the steps are spent, or there has long been no gain."""
        incumbent = self.incumbent
        budget = self.budget
        gained_at = self.spent_steps
        patience = _PATIENCE * incumbent.instance.truckloads**2 if budget.iterations is None else math.inf
        while not (incumbent.proven or budget.spent) and self.spent_steps < min(most_steps, gained_at + patience):
            before = incumbent.trucks, incumbent.cost
            self.steps = int(min(self.steps, most_steps - self.spent_steps))
            self._shed_trucks()
            if incumbent.trucks < before[0]:
                incumbent.bound_smaller_fleets(budget)
            if not incumbent.shortest_for_its_fleet:
                self._shorten()
            if (incumbent.trucks, incumbent.cost) < before:
                gained_at = self.spent_steps
            self.steps *= 2

    def fit_to_limits(self, amount: Ints) -> None:
        """Look for routes that keep the limits and drive just these empty hauls, or little more."""
        self.steps *= _FITTING_EFFORT
        routes = self.incumbent.flow.routes(amount, self.rng)
        self._anneal(routes, _COOL, self.incumbent.instance.driven(routes), time_share=0.2)

    def _shed_trucks(self) -> None:
        """Do without several trucks at once while that works, and then fewer. A failed try goes on next time."""
        incumbent = self.incumbent
        while incumbent.trucks > incumbent.least_trucks and not self.budget.spent:
            self._stride = min(self._stride, max((incumbent.trucks - incumbent.least_trucks) // _SHEDDING_STAGES, 1))
            trucks = max(incumbent.trucks - self._stride, incumbent.least_trucks)  # another thread may just have gained
            start = self._too_few if len(self._too_few) == trucks else self._dissolved(trucks)
            if not self._anneal(start, _WARM, math.inf, time_share=0.5):
                self._stride = max(self._stride // 2, 1)
                if incumbent.trucks == trucks + 1:
                    return

    def _shorten(self) -> None:
        incumbent = self.incumbent
        self._anneal(incumbent.routes, self.rng.choice([_HOT, _WARM]), incumbent.bound, time_share=1.0)

    def _dissolved(self, trucks: int) -> list[Route]:
        """The best routes, with the loads of the shortest dealt out to the others, each where it fits in time."""
        instance = self.incumbent.instance
        routes = sorted(
            (list(route) for route in self.incumbent.routes), key=lambda route: -instance.length[route].sum()
        )
        kept = routes[:trucks]
        orphans = [load for route in routes[trucks:] for load in route]
        for number, load in enumerate(orphans):
            route = kept[-1 - number % len(kept)]
            route.insert(int((instance.due[route] <= instance.due[load]).sum()), load)
        return kept

    def _anneal(self, routes: list[Route], temperature: float, goal: float, *, time_share: float) -> bool:
        """One run, within a share of the time that is left. False if it met no feasible routes."""
        incumbent = self.incumbent
        trucks = len(routes)
        # A fleet within a tenth of this one's size has much the same duals.
        if self._neighbourhood is None or abs(self._neighbourhood[0] - trucks) > trucks // 10:
            self._neighbourhood = trucks, neighbourhood_of(incumbent.flow, incumbent.cheapest(trucks, self.budget))
        if trucks < incumbent.least_trucks:
            return False
        budget = self.budget
        steps = self.steps
        began = self.budget.elapsed
        if budget.iterations is None:
            budget = budget.part(time_share)
            steps = int(min(steps, self._pace * budget.remaining + _LEAST_STEPS))
        seed = int(self.rng.integers(2**24))
        found, feasible = anneal(
            incumbent.flow,
            self._neighbourhood[1],
            routes,
            steps,
            temperature,
            goal + rounding_error(goal),
            budget,
            seed,
        )
        if not feasible or goal < math.inf:
            self._pace = steps / max(budget.elapsed - began, 1e-6)
        self.spent_steps += steps
        incumbent.note_effort(0 if self.budget.spent else steps / self._least_telling)
        incumbent.offer(found)
        if not feasible and goal == math.inf:
            self._too_few = found
        return feasible
