"""The annealing search: try to do without trucks, then shorten the rounds, and repeat with twice the steps."""

import math

import numpy as np
from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.trucks.incumbent import Record, margin
from wayshare.solvers.trucks.instance import Round
from wayshare.solvers.trucks.search.annealing import Guide, anneal, guide_of
from wayshare.solvers.trucks.search.dispatch import dispatch

STEPS_PER_ITERATION = 1000
_PATIENCE = 5000  # steps without gain, for each pair of truckloads
_HOT, _WARM, _COOL = 1.0, 0.4, 0.03


class Search:
    def __init__(self, record: Record, budget: Budget, seed: int) -> None:
        self.record, self.budget, self.random = record, budget, np.random.default_rng(seed)
        self.steps, self.spent_steps = 50 * record.haulage.truckloads + 2000, 0
        self._guided: tuple[int, Guide] | None = None
        self._stride, self._pace = record.trucks, 3e6  # steps a second
        self._too_few: list[Round] = []

    def start(self) -> None:
        """With windows, dispatch greedily. Otherwise try the flow's own rounds, with ever more room to spare."""
        record = self.record
        if record.haulage.timed:
            priced = record.cheapest(record.least_trucks, self.budget)
            for urgency in (0.01, 0.03):
                if rounds := dispatch(record.flow, priced, urgency, self.budget):
                    record.offer(rounds)
            return
        needed = record.bound / record.haulage.reach if record.haulage.reach else 0.0
        for trucks in sorted({max(math.ceil(needed * room), record.least_trucks) for room in (1.005, 1.02, 1.06)}):
            if trucks > record.trucks or record.proven or self.budget.spent:
                return
            rounds = record.flow.rounds(record.cheapest(trucks, self.budget).amount, self.random)
            record.offer(rounds)
            if not record.proven:
                self._anneal(rounds, _COOL, record.bound, 0.3)
            if record.trucks <= trucks:
                return

    def run(self, most_steps: float = math.inf) -> None:
        """Until the record is proven, the budget or the steps are spent, or there has long been no gain."""
        record, budget, gained_at = self.record, self.budget, self.spent_steps
        patience = _PATIENCE * record.haulage.truckloads**2 if budget.iterations is None else math.inf
        while not (record.proven or budget.spent) and self.spent_steps < min(most_steps, gained_at + patience):
            before = record.trucks, record.cost
            self.steps = int(min(self.steps, most_steps - self.spent_steps))
            self._shed_trucks()
            if record.trucks < before[0]:
                record.bound_smaller_fleets(budget)
            if not record.shortest_for_its_fleet:
                self._shorten()
            if (record.trucks, record.cost) < before:
                gained_at = self.spent_steps
            self.steps *= 2

    def share_out(self, amount: Ints) -> None:
        """Look for rounds that keep the limits and drive just these empty hauls, or little more."""
        self.steps *= 20
        rounds = self.record.flow.rounds(amount, self.random)
        self._anneal(rounds, _COOL, self.record.haulage.driven(rounds), 0.2)

    def _shed_trucks(self) -> None:
        """Do without several trucks at once while that works, and then fewer. A failed try goes on next time."""
        record = self.record
        while record.trucks > record.least_trucks and not self.budget.spent:
            self._stride = min(self._stride, max((record.trucks - record.least_trucks) // 5, 1))
            trucks = max(record.trucks - self._stride, record.least_trucks)  # another thread may just have gained
            start = self._too_few if len(self._too_few) == trucks else self._dissolved(trucks)
            if not self._anneal(start, _WARM, math.inf, 0.5):
                self._stride = max(self._stride // 2, 1)
                if record.trucks == trucks + 1:
                    return

    def _shorten(self) -> None:
        record = self.record
        self._anneal(record.rounds, self.random.choice([_HOT, _WARM]), record.bound, 1.0)

    def _dissolved(self, trucks: int) -> list[Round]:
        """The best rounds, with the loads of the shortest dealt out to the others, each where it fits in time."""
        haulage = self.record.haulage
        rounds = sorted((list(lanes) for lanes in self.record.rounds), key=lambda lanes: -haulage.length[lanes].sum())
        kept, orphans = rounds[:trucks], [lane for lanes in rounds[trucks:] for lane in lanes]
        for number, lane in enumerate(orphans):
            lanes = kept[-1 - number % len(kept)]
            lanes.insert(int((haulage.due[lanes] <= haulage.due[lane]).sum()), lane)
        return kept

    def _anneal(self, rounds: list[Round], heat: float, goal: float, share: float) -> bool:
        record, trucks = self.record, len(rounds)
        if self._guided is None or abs(self._guided[0] - trucks) > trucks // 10:
            self._guided = trucks, guide_of(record.flow, record.cheapest(trucks, self.budget))
        if trucks < record.least_trucks:
            return False
        budget, steps, began = self.budget, self.steps, self.budget.elapsed
        if budget.iterations is None:
            budget = budget.part(share)
            steps = int(min(steps, self._pace * budget.remaining + 1000))
        seed = int(self.random.integers(2**24))
        found, valid = anneal(record.flow, self._guided[1], rounds, steps, heat, goal + margin(goal), budget, seed)
        if not valid or goal < math.inf:
            self._pace = steps / max(budget.elapsed - began, 1e-6)
        self.spent_steps += steps
        record.offer(found)
        if not valid and goal == math.inf:
            self._too_few = found
        return valid
