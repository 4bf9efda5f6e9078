"""The heuristic: epochs of annealing on two threads, each followed by recombination and exact neighbourhoods."""

import numpy as np

from wayshare.solvers.confluence.bounds import end_bounds, least_gain, moats_of
from wayshare.solvers.confluence.dual_ascent import Moats
from wayshare.solvers.confluence.exact.table import Layout
from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.rates import MASK_BITS
from wayshare.solvers.confluence.search.annealing import anneal, construct, forest_of
from wayshare.solvers.confluence.search.guided import along, perturbed, recombined
from wayshare.solvers.confluence.search.neighbourhoods import recentre, solve_neighbourhoods
from wayshare.solvers.confluence.search.subproblem import Piece, grafted, grown, subproblem
from wayshare.solvers.confluence.solution import ROOT, Result, Solution, alone, rounding
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.settling import Gains
from wayshare.solvers.core.threads import THREADS, side_by_side

_FIRST_BOUND_SHARE = 0.6  # of the time, at most, for the first dual ascent
_EPOCH_GROWTH = 1.5  # the first epoch has an iteration a traveller, and each has this many times more than the last,
_MOST_GROWTHS = 30  # so many times;
_MOST_GROWTHS_OF_ONE_TREE = 6  # a Steiner tree gains more from many restarts to recombine than from long ones
_EXTRA_ITERATIONS = 5  # in every epoch, which matter for very few travellers
_LAST_EPOCH_SHARE = 0.9  # of the time that remains
_STALL_FACTOR = 3  # the search goes on for at least this many times the iterations that found the incumbent
_ORDER_NOISE = 0.5  # the share by which a restart may shorten each distance before it sorts the travellers
_NEW_DESTINATION_RATE = 0.5  # the chance that a restart tries another free destination,
_DESTINATIONS_TRIED = 8  # which is where one of so many of the largest groups forms
_LEAST_PIECES = 2  # exact neighbourhoods in an epoch,
_ITERATIONS_PER_PIECE = 150  # and one more for so many iterations
_SPLIT_FROM = 60  # travellers, from which the threads anneal a half each,
_SPLIT_FROM_GROUPS = 8  # if so many groups arrive
_LEAST_TELLING = 4  # iterations a traveller, before which a lack of gains tells nothing
_ELITE = 4  # solutions kept for recombination


class Search:
    """`incumbent` is the best solution so far, and no solution costs less than `lower_bound`."""

    def __init__(self, instance: Instance, layout: Layout, seed: int, gains: Gains) -> None:
        self._gains = gains
        self.instance = instance
        self.layout = layout
        self.rng = np.random.default_rng(seed)
        self.incumbent = alone(instance)
        self.lower_bound = float(end_bounds(instance, None).totals.min())
        self.moats: Moats | None = None
        self._elite: list[Solution] = []
        self._done = self._done_at_best = 0  # iterations
        self._epochs = 0
        self._seconds_per_iteration = 0.0  # with all that an epoch does besides

    @property
    def result(self) -> Result:
        closed = self.lower_bound > self.incumbent.cost - least_gain(self.instance, self.incumbent.cost)
        return Result(self.incumbent, self.incumbent.cost if closed else self.lower_bound)

    def begin(self, budget: Budget, flag: Flag) -> None:
        """One thread inserts the travellers from the farthest inwards; the other finds the bound and follows it."""
        instance = self.instance
        rngs = self.rng.spawn(2)
        steiner_like = instance.steiner_like

        def start(thread: int) -> Solution:
            if thread == 0 or (len(instance) > MASK_BITS and not steiner_like):  # there, moats would add too little
                return self._constructed(instance, rngs[thread], _ORDER_NOISE * thread, flag)
            with budget.part(_FIRST_BOUND_SHARE).alarm() as sooner:
                self.use_moats(moats := moats_of(instance, sooner))
            return along(instance, moats.reduced_cost == 0, rngs[1], flag) if steiner_like else self.incumbent

        for solution in side_by_side(start, range(2)):
            self.consider(solution, budget)

    def use_moats(self, moats: Moats) -> None:
        self.moats = moats
        self.lower_bound = max(self.lower_bound, float(end_bounds(self.instance, moats).totals.min()))

    def improve(self, budget: Budget, flag: Flag, *, patience: int) -> None:
        """Run epochs until the search has stalled, and for `patience` more iterations a traveller."""
        count = len(self.instance)
        planned = budget.iterations
        self._gains.note(0, self.incumbent.cost)
        while not (budget.spent or self.result.proven):
            growths = min(self._epochs, _MOST_GROWTHS_OF_ONE_TREE if self._one_tree else _MOST_GROWTHS)
            iterations = int(count * _EPOCH_GROWTH**growths) + _EXTRA_ITERATIONS
            if planned is not None:
                iterations = min(iterations, planned - self._done)
            elif self._done >= _STALL_FACTOR * self._done_at_best + patience * count:
                break
            elif 2 * iterations * self._seconds_per_iteration > budget.remaining > 0:
                # An epoch that is cut short never cools, so the last is made to fit.
                iterations = int(_LAST_EPOCH_SHARE * budget.remaining / self._seconds_per_iteration) + 1
            if iterations <= 0:
                break
            began = budget.elapsed
            self._epoch(iterations, budget, flag)
            self._gains.note(0 if budget.spent else iterations / (_LEAST_TELLING * count), self.incumbent.cost)
            self._seconds_per_iteration = (budget.elapsed - began) / iterations

    @property
    def _one_tree(self) -> bool:
        """Whether the best plan is much like a Steiner tree."""
        return self.instance.steiner_like and not self.instance.timed

    def _epoch(self, iterations: int, budget: Budget, flag: Flag) -> None:
        self._epochs = self._epochs + 1
        self._done = self._done + iterations
        if halves := self._halves():
            self.consider(self._annealed_halves(halves, iterations, flag), budget)
        else:
            rngs = self.rng.spawn(THREADS)
            for solution in side_by_side(
                lambda thread: self._annealed(thread, iterations, rngs[thread], flag), range(THREADS)
            ):
                self.consider(solution, budget)
        if self._one_tree and len(self._elite) > 1 and not budget.spent:
            self.consider(recombined(self.instance, self._elite, iterations // 2, self.rng, flag), budget)
        if not budget.spent:
            pieces = _LEAST_PIECES + iterations // _ITERATIONS_PER_PIECE
            better = solve_neighbourhoods(self.instance, self.layout, self.incumbent, pieces, self.rng, budget, flag)
            self.consider(better, budget)
        if self.instance.free and not budget.spent:
            self.consider(recentre(self.instance, self.incumbent), budget)

    def consider(self, solution: Solution, budget: Budget) -> None:
        """Keep a solution as the incumbent, or else for recombination."""
        if solution.cost < self.incumbent.cost - rounding(self.incumbent.cost):
            self.incumbent = solution
            self._done_at_best = self._done
            self.instance = self.instance.heading_for(solution.destination)
            budget.report(solution.cost, min(self.lower_bound, solution.cost))
        others = [
            old
            for old in self._elite
            if old.destination == self.incumbent.destination and old.cost != self.incumbent.cost
        ]
        is_new = solution.destination == self.incumbent.destination and solution.cost > self.incumbent.cost + rounding(
            solution.cost
        )
        self._elite = [self.incumbent, *([solution] if is_new else []), *others][:_ELITE]

    def _constructed(self, instance: Instance, rng: np.random.Generator, noise: float, flag: Flag) -> Solution:
        distance = instance.to_destination[instance.parties.origin] * rng.uniform(1 - noise, 1, len(instance))
        return construct(
            instance, instance.network.out, np.argsort(-distance).astype(np.int32), int(rng.integers(2**31)), flag
        )

    def _annealed(self, thread: int, iterations: int, rng: np.random.Generator, flag: Flag) -> Solution:
        """The first thread goes on from the incumbent. The others restart, and may try another free destination."""
        instance = self.instance
        solution = self.incumbent
        if thread and instance.alone_to is not None and rng.random() < _NEW_DESTINATION_RATE:
            place = int(solution.at[-1 - rng.integers(min(len(solution.at), _DESTINATIONS_TRIED))])
            instance = instance.heading_for(place) if instance.alone_to[place] < np.inf else instance
        if thread and self._one_tree:
            solution = along(
                instance, perturbed(instance, np.ones(len(instance.network.out.other), bool), rng, flag), rng, flag
            )
            iterations = 2 * iterations // 3  # so that both threads end together
        elif thread:
            solution = self._constructed(instance, rng, _ORDER_NOISE, flag)
        solution = anneal(instance, instance.network.out, solution, iterations, int(rng.integers(2**31)), flag)
        return solution if instance is self.instance else recentre(instance, solution)

    def _halves(self) -> list[list[int]]:
        """The arriving groups that form nearest to a random one, and the rest; nothing if that is too lopsided."""
        count = len(self.instance)
        roots = np.flatnonzero(self.incumbent.parent == ROOT)
        if count < _SPLIT_FROM or len(roots) < _SPLIT_FROM_GROUPS or self._one_tree:
            return []
        size = np.r_[np.ones(count), np.zeros(len(self.incumbent.at) - count + 1)]
        for node, above in enumerate(self.incumbent.parent.tolist()):
            size[above] += size[node]
        distance = self.instance.router.tree(self.incumbent.at[self.rng.choice(roots)])[0]
        roots = roots[np.argsort(distance[self.incumbent.at[roots]], kind="stable")]
        middle = int(np.searchsorted(np.cumsum(size[roots]), count / 2, side="right"))
        return [roots[:middle].tolist(), roots[middle:].tolist()] if size[roots[:middle]].sum() > count / 3 else []

    def _annealed_halves(self, halves: list[list[int]], iterations: int, flag: Flag) -> Solution:
        nodes = forest_of(self.instance, self.incumbent).nodes
        pieces = [grown(nodes, ROOT, roots, len(nodes), self.rng) for roots in halves]

        def work(job: tuple[Piece, int]) -> tuple[Piece, Solution, float]:
            own, now = subproblem(self.instance, nodes, job[0])
            solution = anneal(own, own.network.out, now, iterations, job[1], flag)
            return job[0], solution, now.cost - solution.cost

        return grafted(self.instance, nodes, side_by_side(work, zip(pieces, self.rng.integers(2**31, size=2).tolist())))
