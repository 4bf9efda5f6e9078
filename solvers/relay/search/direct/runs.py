"""What happens in a run of the search without handoffs.

A run starts from the incumbent. While parcels are left, it first seeks room for them: the penalty for leaving one grows
each time that it is tried in vain, until it pushes out others that are easier to place. These are Christiaens and
Vanden Berghe's absence counters. Then it cools, to lower the cost.
"""

import math

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.search.direct.annealing import Epoch
from wayshare.solvers.relay.search.direct.workers import NO_COST, Workers
from wayshare.solvers.relay.search.driver import Best, Schedule, Stage

# Temperatures and penalties, in mean costs of a delivered parcel.
_HOT = 0.6
_COLD = 0.015
_PENALTY = 20.0  # for an unserved parcel, at first
_GROWTH = 0.01  # the share of that which each absence adds

_SPEED_TRIAL = 1000  # iterations
_FIRST_RUN = 10  # iterations for each parcel
_PATIENCE = 100  # iterations without a gain, for each pair of parcels
_EPOCH = 500  # iterations before the threads meet; on a large problem, one for each parcel and carrier
_SERVING = 0.5  # the share of a run that seeks room for more parcels
_RECOMBINING = 0.2  # the share of a run's time that is kept for the integer program

# From so many parcels on so many routes, the threads take a half of one solution each.
_HALVES_PARCELS = 80
_HALVES_ROUTES = 8


class Runs:
    """The driver's `Annealer`."""

    def __init__(self, workers: Workers, heat: float) -> None:
        self._heat = heat
        self._workers = workers
        self._currents = [workers.incumbent.routes] * 2
        self._mean_cost = 0.0
        self._in_halves = False
        self._pooling = False
        self._cooling_from: float | None = None  # the progress at which the run stopped seeking room
        self._hot = 0.0
        self._cold = 0.0

    def schedule(self, effort: float) -> Schedule:
        """`effort` scales how long the search goes on without a gain."""
        parcels = max(len(self._workers.parcels), 1)
        patience = effort * _PATIENCE * parcels**2
        return Schedule(
            first_run=_FIRST_RUN * parcels,
            speed_trial=_SPEED_TRIAL,
            growth=4,
            longest_run=math.ceil(patience / 2),
            last_run=30,
            epoch=max(_EPOCH, self._workers.size),
            epochs=8,
            patience=patience,
        )

    @property
    def best(self) -> Best:
        workers = self._workers
        incumbent = workers.incumbent
        is_perfect = workers.all_served and incumbent.cost < NO_COST
        return Best(incumbent.score, workers.own_cost + incumbent.cost, workers.unserved, is_perfect)

    @property
    def closing_share(self) -> float:
        return _RECOMBINING if self._workers.has_short_routes else 0.0

    def begin_run(self) -> None:
        workers = self._workers
        self._currents = [workers.incumbent.routes] * 2
        self._mean_cost = max(workers.incumbent.cost, NO_COST) / max(workers.served, 1)
        self._in_halves = len(workers.parcels) >= _HALVES_PARCELS and len(workers.stops) >= _HALVES_ROUTES
        self._pooling = workers.has_short_routes
        self._cooling_from = 0.0 if workers.all_served else None
        self._hot = self._mean_cost * _HOT
        self._cold = self._mean_cost * _COLD
        if workers.in_rounds and not self._pooling:
            driving = max(workers.driving_cost, NO_COST) / max(workers.served, 1)
            self._hot = driving * _HOT
            self._cold = driving * _COLD
        self._hot = max(self._hot * self._heat, self._cold)

    def epoch(self, stage: Stage) -> None:
        workers = self._workers
        if self._cooling_from is None and (workers.all_served or stage.progress >= _SERVING):
            self._cooling_from = stage.progress
            self._currents = [workers.incumbent.routes] * 2
            workers.weights[:] = 1
        epoch = Epoch(stage.iterations, self._hot, pooling=self._pooling)
        if self._cooling_from is None:
            epoch = epoch._replace(penalty=self._mean_cost * _PENALTY, growth=_GROWTH)
        else:
            cooling = (self._cold / self._hot) ** (1 / (1 - self._cooling_from))  # for a whole unit of progress
            temperature = self._hot * cooling ** (stage.progress - self._cooling_from)
            epoch = epoch._replace(temperature=temperature, cooling=cooling**stage.step, penalty=workers.top_penalty)
        if self._in_halves:
            self._currents = [workers.together(self._currents[0], epoch)]
        else:
            self._currents = workers.apart(self._currents, epoch)

    def end_run(self, budget: Budget) -> None:
        if self._pooling:
            self._workers.recombine(budget)
