"""The heuristic: rounds of annealing on two threads, each followed by recombination and exact neighbourhoods."""

import numpy as np
from wayshare.solvers.confluence.bounds import end_bounds, least_gain, moats_of
from wayshare.solvers.confluence.dual_ascent import Moats
from wayshare.solvers.confluence.exact.table import Layout
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.rates import MASK_BITS, seats_of
from wayshare.solvers.confluence.search.anneal import anneal, build, planted
from wayshare.solvers.confluence.search.guided import along, perturbed, recombined
from wayshare.solvers.confluence.search.neighbourhoods import patch, recentre
from wayshare.solvers.confluence.search.subproblem import Piece, as_problem, grafted, grown
from wayshare.solvers.confluence.solution import ROOT, Answer, Tree, alone, rounding
from wayshare.solvers.core.budget import Budget, Flag
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.routing.router import Router

_SPLIT_FROM = 60  # travellers, from which the lanes anneal a half each, if no group is large
_ELITE = 4  # trees kept for recombination


class Search:
    """`best` is the best tree so far, and `bound` a lower bound on any."""

    def __init__(self, meeting: Meeting, layout: Layout, seed: int) -> None:
        self.meeting, self.layout, self.rng = meeting, layout, np.random.default_rng(seed)
        self.best, self.bound = alone(meeting), float(end_bounds(meeting, None).totals.min())
        self.moats: Moats | None = None
        self._elite: list[Tree] = []
        self._done = self._done_at_best = 0  # iterations
        self._rounds = 0
        self._pace = 0.0  # seconds an iteration, with all that a round does besides

    @property
    def answer(self) -> Answer:
        closed = self.bound > self.best.cost - least_gain(self.meeting, self.best.cost)
        return Answer(self.best, self.best.cost if closed else self.bound)

    def begin(self, budget: Budget, flag: Flag) -> None:
        """One lane attaches the travellers from the farthest inwards; the other finds the bound and follows it."""
        meeting, streams = self.meeting, self.rng.spawn(2)
        steiner_like = meeting.flat and seats_of(meeting.rates) >= len(meeting)

        def start(lane: int) -> Tree:
            if lane == 0 or (len(meeting) > MASK_BITS and not steiner_like):  # there, moats would add too little
                return self._built(meeting, streams[lane], 0.5 * lane, flag)
            with budget.part(0.6).alarm() as sooner:
                self.use_moats(moats := moats_of(meeting, sooner))
            return along(meeting, moats.left == 0, streams[1], flag) if steiner_like else self.best

        for tree in side_by_side(start, range(2)):
            self.consider(tree, budget)

    def use_moats(self, moats: Moats) -> None:
        self.moats, self.bound = moats, max(self.bound, float(end_bounds(self.meeting, moats).totals.min()))

    def improve(self, budget: Budget, flag: Flag, *, patience: int) -> None:
        """Go on until `patience` iterations a traveller, and twice those it took to get there, bring nothing better."""
        count, planned = len(self.meeting), budget.iterations
        while not (budget.spent or self.answer.proven):
            iterations = int(count * 1.5 ** min(self._rounds, 6 if self._one_tree else 30)) + 5
            if planned is not None:
                iterations = min(iterations, planned - self._done)
            elif self._done >= 3 * self._done_at_best + patience * count:
                break
            elif self._pace and 2 * iterations * self._pace > budget.remaining:  # a round that is cut short is lost
                iterations = int(0.9 * budget.remaining / self._pace) + 1
            if iterations <= 0:
                break
            began = budget.elapsed
            self._round(iterations, budget, flag)
            self._pace = (budget.elapsed - began) / iterations

    @property
    def _one_tree(self) -> bool:
        """Whether the best plan is much like a Steiner tree."""
        return self.meeting.flat and seats_of(self.meeting.rates) >= len(self.meeting) and not self.meeting.timed

    def _round(self, iterations: int, budget: Budget, flag: Flag) -> None:
        self._rounds, self._done = self._rounds + 1, self._done + iterations
        if halves := self._halves():
            self.consider(self._annealed_halves(halves, iterations, flag), budget)
        else:
            streams = self.rng.spawn(THREADS)
            for tree in side_by_side(
                lambda lane: self._annealed(lane, iterations, streams[lane], flag), range(THREADS)
            ):
                self.consider(tree, budget)
        if self._one_tree and len(self._elite) > 1 and not budget.spent:
            self.consider(recombined(self.meeting, self._elite, iterations // 2, self.rng, flag), budget)
        if not budget.spent:
            self.consider(
                patch(self.meeting, self.layout, self.best, 2 + iterations // 150, self.rng, budget, flag), budget
            )
        if self.meeting.free and not budget.spent:
            self.consider(recentre(self.meeting, self.best), budget)

    def consider(self, tree: Tree, budget: Budget) -> None:
        """Keep a tree as the best, or else for recombination."""
        if tree.cost < self.best.cost - rounding(self.best.cost):
            self.best, self._done_at_best = tree, self._done
            self.meeting = self.meeting.heading_for(tree.destination)
            budget.report(tree.cost, min(self.bound, tree.cost))
        others = [old for old in self._elite if old.destination == self.best.destination and old.cost != self.best.cost]
        is_new = tree.destination == self.best.destination and tree.cost > self.best.cost + rounding(tree.cost)
        self._elite = [self.best, *([tree] if is_new else []), *others][:_ELITE]

    def _built(self, meeting: Meeting, rng: np.random.Generator, noise: float, flag: Flag) -> Tree:
        distance = meeting.to_goal[meeting.parties.origin] * rng.uniform(1 - noise, 1, len(meeting))
        return build(
            meeting, meeting.network.out, np.argsort(-distance).astype(np.int32), int(rng.integers(2**31)), flag
        )

    def _annealed(self, lane: int, iterations: int, rng: np.random.Generator, flag: Flag) -> Tree:
        """The first lane goes on from the best tree. The others start afresh, and try another destination if free."""
        meeting, tree = self.meeting, self.best
        if lane and meeting.alone_to is not None and rng.random() < 0.5:
            place = int(tree.at[-1 - rng.integers(min(len(tree.at), 8))])
            meeting = meeting.heading_for(place) if meeting.alone_to[place] < np.inf else meeting
        if lane and self._one_tree:
            tree = along(
                meeting, perturbed(meeting, np.ones(len(meeting.network.out.other), bool), rng, flag), rng, flag
            )
            iterations = 2 * iterations // 3
        elif lane:
            tree = self._built(meeting, rng, 0.5, flag)
        tree = anneal(meeting, meeting.network.out, tree, iterations, int(rng.integers(2**31)), flag)
        return tree if meeting is self.meeting else recentre(meeting, tree)

    def _halves(self) -> list[list[int]]:
        """The arriving groups that form nearest to a random one, and the rest; nothing if that is too lopsided."""
        count, roots = len(self.meeting), np.flatnonzero(self.best.parent == ROOT)
        if count < _SPLIT_FROM or len(roots) < 8 or self._one_tree:
            return []
        size = np.r_[np.ones(count), np.zeros(len(self.best.at) - count + 1)]
        for node, above in enumerate(self.best.parent.tolist()):
            size[above] += size[node]
        distance = Router(self.meeting.network).tree(self.best.at[self.rng.choice(roots)])[0]
        roots = roots[np.argsort(distance[self.best.at[roots]], kind="stable")]
        middle = int(np.searchsorted(np.cumsum(size[roots]), count / 2, side="right"))
        return [roots[:middle].tolist(), roots[middle:].tolist()] if size[roots[:middle]].sum() > count / 3 else []

    def _annealed_halves(self, halves: list[list[int]], iterations: int, flag: Flag) -> Tree:
        nodes = planted(self.meeting, self.best).nodes
        pieces = [grown(nodes, ROOT, roots, len(nodes), self.rng) for roots in halves]

        def work(job: tuple[Piece, int]) -> tuple[Piece, Tree, float]:
            own, now = as_problem(self.meeting, nodes, job[0])
            tree = anneal(own, own.network.out, now, iterations, job[1], flag)
            return job[0], tree, now.cost - tree.cost

        return grafted(self.meeting, nodes, side_by_side(work, zip(pieces, self.rng.integers(2**31, size=2).tolist())))
