"""Solve a relay problem and its baseline by the chosen method."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from solvers.budget import Budget
from solvers.plan import Plan
from solvers.problem import Option
from solvers.relay import atlas, search
from solvers.relay.exact import proof
from solvers.relay.instance import Instance, build
from solvers.relay.paper import methods as paper
from solvers.relay.problem import Relay
from solvers.relay.reasons import explain
from solvers.relay.tours import Tours, idle, rank, to_plan, totals, undelivered

_PAPER_METHODS = ("enumerate", "search-tree")
_FEW_PARCELS = 12  # up to here, a proof usually comes sooner than a long search would end
_FIRST_TRY = 2.0  # seconds for a proof, before a longer search is made
_SOLVING = 0.95  # the share of the time that is not kept for reasons and paths


class _Sides:
    """The best tours so far, with relays and without. Each side gains from what the other finds."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.tours = dict.fromkeys((True, False), idle(instance))
        paper_points = instance.problem.rules == "paper" and any(len(chain) > 2 for chain in instance.chains)
        self.may_relay = paper_points or len(instance.hubs) > 0

    def improve(self, step: Callable[..., Tours], budget: Budget, *, relays: bool) -> None:
        """Run a search or a proof on one side, unless that is settled. Without relay points the sides are one."""
        old = self.tours[relays]
        if old.status == "optimal" or not (relays or self.may_relay):
            return
        new = step(self.instance, budget if relays else budget.quiet(), relays=relays and self.may_relay, start=old)
        new = replace(new, bound=max(old.bound or 0.0, new.bound or 0.0))  # to serve more never costs less
        self.tours[relays], other = new, self.tours[not relays]
        direct = all(stop.place == self.instance.origin[stop.parcel] for s in new.stops for stop in s if stop.pick)
        if direct and relays and (new.status == "optimal" or not self.may_relay):
            self.tours[False] = new
        elif direct and rank(self.instance, new) < rank(self.instance, other):
            self.tours[not relays] = other if other.status == "optimal" else Tours(new.stops)

    def both(self, step: Callable[..., Tours], budget: Budget, baseline_share: float) -> None:
        self.improve(step, budget.part(baseline_share), relays=False)
        self.improve(step, budget, relays=True)


def _search_and_prove(sides: _Sides, method: str, budget: Budget) -> None:
    """Most small problems end at the first try. Where a number of iterations is given, the clock steers nothing."""
    problem = sides.instance.problem
    if method == "heuristic" or not proof.within_reach(problem):
        sides.both(search.search, budget, 0.3)
        return
    few = len(problem.parcels) <= _FEW_PARCELS
    if few and budget.iterations is None:
        sides.both(partial(search.search, effort=0), budget, 0.5)
        sides.improve(partial(proof.prove, bounded=False), budget.part(0.5, at_most=_FIRST_TRY), relays=True)
        sides.improve(partial(proof.prove, bounded=False), budget.part(0.4, at_most=_FIRST_TRY), relays=False)
    share = 1.0 if budget.iterations is not None else 0.2 if method == "exact" else 0.5 if few else 0.75
    sides.both(search.search, budget.part(share), 0.3)
    sides.both(proof.prove, budget, 0.3)
    if budget.iterations is None and not few and not budget.spent:  # a proof gave up early
        sides.both(search.search, budget, 0.3)


def _by_paper(sides: _Sides, method: str, budget: Budget, options: dict[str, Option]) -> dict[str, int]:
    """Our own solvers give the baseline, and tell whether all can be delivered; the plan is the paper's method's."""
    instance, aside = sides.instance, budget.quiet()
    paper.refuse_hopeless(instance, method)
    for step in partial(search.search, effort=0), proof.prove:
        sides.improve(step, aside.part(0.3), relays=not sides.may_relay)
    baseline = sides.tours[False]
    for step in partial(search.search, effort=0), proof.prove:
        if undelivered(instance, sides.tours[True]):
            sides.improve(step, aside.part(0.3), relays=True)
    if sides.tours[True].status == "optimal" and undelivered(instance, sides.tours[True]):
        raise paper.undeliverable(instance, method, explain(instance, sides.tours[True], relays=True))
    best, stats = paper.run_method(instance, method, budget, baseline, options)
    sides.tours = {True: best, False: baseline}
    return stats


def _plan(instance: Instance, tours: Tours, *, relays: bool) -> Plan:
    """Only the objective `distance` has a bound, as the others do not seek the least cost."""
    bound = None
    if instance.problem.objective == "distance":
        least = totals(instance, tours).cost if tours.status == "optimal" else float(instance.own.sum())
        bound = max(least, tours.bound or 0.0)
    return to_plan(instance, replace(tours, bound=bound), explain(instance, tours, relays=relays))


def warm_up(problem: Relay, method: str) -> None:
    if method in _PAPER_METHODS:
        paper.refuse_other_rules(problem, method)
    atlas.warm_up(problem)
    search.warm_up()
    if method != "heuristic" and proof.within_reach(problem):
        proof.warm_up()
    if method in _PAPER_METHODS:
        paper.warm_up(method)


def solve(problem: Relay, method: str, budget: Budget, **options: Option) -> Plan:
    instance = build(problem, budget)
    sides, stats = _Sides(instance), {}
    if not undelivered(instance, idle(instance)) and method not in _PAPER_METHODS:
        sides.tours = dict.fromkeys(sides.tours, replace(idle(instance), status="optimal"))
    elif method in _PAPER_METHODS:
        stats = _by_paper(sides, method, budget.part(_SOLVING), options)
    elif instance.complete:
        _search_and_prove(sides, method, budget.part(_SOLVING))
    baseline = _plan(instance, sides.tours[False], relays=False)
    return replace(_plan(instance, sides.tours[True], relays=True), baseline=baseline, stats=stats)
