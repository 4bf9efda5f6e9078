"""Solve a relay problem and its baseline by the chosen method."""

from collections.abc import Mapping
from dataclasses import replace

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import Option
from wayshare.solvers.relay import tables
from wayshare.solvers.relay.exact import proof
from wayshare.solvers.relay.instance import Instance, build
from wayshare.solvers.relay.paper import methods as paper
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.reasons import explain
from wayshare.solvers.relay.search import heuristic
from wayshare.solvers.relay.solution import Solution, handoffs, idle, rank, totals, undelivered
from wayshare.solvers.relay.timetable import to_plan

_PAPER_METHODS = ("enumerate", "search-tree")
_FEW_PARCELS = 12  # up to here, a proof usually comes sooner than a long search would end
_FIRST_TRY = 3.0  # seconds for a proof, before a longer search is made

# Shares of the time that is left when a step begins.
_SOLVING = 0.95  # the rest is kept for reasons and paths
_FIRST_TRY_PLAN, _FIRST_TRY_BASELINE = 0.6, 0.4
_SEARCH_IN_EXACT, _SEARCH_OF_FEW, _SEARCH_OF_MANY = 0.2, 0.4, 0.75  # the less hope for a proof, the longer
_VANS_ONLY = 0.25
_SIDE_PROOF = 0.3  # a proof that comes before the plan's own


class _Sides:
    """The incumbents, with relays and without. Each side gains from what the other finds."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.plan, self.baseline = instance, idle(instance), idle(instance)
        if not undelivered(instance, self.plan):
            self.plan = self.baseline = replace(self.plan, status="optimal")

    @property
    def settled(self) -> bool:
        return self.plan.status == self.baseline.status == "optimal"

    def search(self, budget: Budget, effort: float = 1.0) -> None:
        if self.plan.status != "optimal":
            self._take(*heuristic.search_both(self.instance, budget, starts=(self.baseline, self.plan), effort=effort))
        elif not self.settled:
            self._take(
                heuristic.search(self.instance, budget.quiet(), relays=False, start=self.baseline, effort=effort)
            )

    def prove_plan(self, budget: Budget, *, bounded: bool) -> None:
        if self.plan.status != "optimal" and not budget.spent:
            self._take(plan=proof.prove(self.instance, budget, relays=True, start=self.plan, bounded=bounded))

    def prove_baseline(self, budget: Budget, *, bounded: bool) -> None:
        if self.baseline.status != "optimal" and not budget.spent:
            self._take(proof.prove(self.instance, budget.quiet(), relays=False, start=self.baseline, bounded=bounded))

    def _take(self, baseline: Solution | None = None, plan: Solution | None = None) -> None:
        """A plan without handoffs is a baseline, and if it is proven, then so is that."""
        instance = self.instance
        self.baseline, self.plan = _follow(self.baseline, baseline), _follow(self.plan, plan)
        if baseline and not instance.has_relay_points:
            self.plan = self.baseline
        elif baseline and not plan and rank(instance, self.baseline) < rank(instance, self.plan):
            self.plan = replace(self.plan, stops=self.baseline.stops)
        if plan and not handoffs(instance, self.plan):
            self.baseline = _follow(self.baseline, self.plan)


def _follow(old: Solution, new: Solution | None) -> Solution:
    """A solution that is no worse than the old. It inherits a bound, since serving more never costs less."""
    if new is None:
        return old
    status = "optimal" if old.status == "optimal" else new.status
    return Solution(new.stops, status, max(old.bound or 0.0, new.bound or 0.0))


def _search_and_prove(sides: _Sides, method: str, budget: Budget) -> None:
    """Most small problems end at the first try. Where a number of iterations is given, the clock steers nothing."""
    problem, by_clock = sides.instance.problem, budget.iterations is None
    if method == "heuristic" or not proof.within_reach(problem):
        sides.search(budget)
        return
    few = len(problem.parcels) <= _FEW_PARCELS
    if few and by_clock:
        sides.search(budget, effort=0)
        sides.prove_plan(budget.part(_FIRST_TRY_PLAN, at_most=_FIRST_TRY), bounded=False)
        sides.prove_baseline(budget.part(_FIRST_TRY_BASELINE, at_most=_FIRST_TRY), bounded=False)
    share = _SEARCH_IN_EXACT if method == "exact" else _SEARCH_OF_FEW if few else _SEARCH_OF_MANY
    sides.search(budget.part(share if by_clock else 1.0))
    sides.prove_baseline(budget.part(1.0 if sides.plan.status == "optimal" else _SIDE_PROOF), bounded=True)
    sides.prove_plan(budget, bounded=True)
    if by_clock and not few and not budget.spent:  # a proof gave up early
        sides.search(budget)


def _by_paper(sides: _Sides, method: str, budget: Budget, options: Mapping[str, Option]) -> dict[str, int]:
    """Our own solvers give the baseline, and tell whether all can be delivered; the plan is the paper's method's."""
    instance = sides.instance
    paper.refuse_hopeless(instance, method)
    sides.search(budget.quiet(), effort=0)
    sides.prove_baseline(budget.part(_SIDE_PROOF), bounded=False)
    if undelivered(instance, sides.plan):
        sides.prove_plan(budget.part(_SIDE_PROOF).quiet(), bounded=False)
    if sides.plan.status == "optimal" and undelivered(instance, sides.plan):
        raise paper.undeliverable(instance, method, explain(instance, sides.plan, relays=True))
    sides.plan, stats = paper.run_method(instance, method, budget, sides.baseline, options)
    return stats


def _plan(instance: Instance, solution: Solution, *, relays: bool) -> Plan:
    """Only `distance` and `money` have a bound, as the others do not seek the least cost."""
    bound = None
    if instance.problem.objective in ("distance", "money"):
        least = totals(instance, solution).cost if solution.status == "optimal" else instance.own_cost
        bound = max(least, solution.bound or 0.0)
    return to_plan(instance, replace(solution, bound=bound), explain(instance, solution, relays=relays))


def warm_up(problem: Relay, method: str) -> None:
    if method in _PAPER_METHODS:
        paper.refuse_other_rules(problem, method)
    tables.warm_up(problem)
    heuristic.warm_up()
    if method != "heuristic" and proof.within_reach(problem):
        proof.warm_up()
    if method in _PAPER_METHODS:
        paper.warm_up(method)


def solve(problem: Relay, method: str, budget: Budget, **options: Option) -> Plan:
    instance = build(problem, budget)
    sides, stats, vans_only = _Sides(instance), {}, None
    if vans := [number for number, carrier in enumerate(problem.carriers) if carrier.van]:
        vans_only = _vans_only(instance.with_carriers(vans), method, budget.part(_VANS_ONLY).quiet())
    if method in _PAPER_METHODS:
        stats = _by_paper(sides, method, budget.part(_SOLVING), options)
    elif instance.complete:
        _search_and_prove(sides, method, budget.part(_SOLVING))
    plan, baseline = _plan(instance, sides.plan, relays=True), _plan(instance, sides.baseline, relays=False)
    return replace(plan, baseline=baseline, vans_only=vans_only, stats=plan.stats | stats)


def _vans_only(instance: Instance, method: str, budget: Budget) -> Plan:
    sides = _Sides(replace(instance, problem=replace(instance.problem, max_handoffs=0)))
    if instance.complete:
        _search_and_prove(sides, method, budget)
    return _plan(instance, sides.baseline, relays=False)
