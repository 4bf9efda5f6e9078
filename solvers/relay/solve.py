"""Solve a relay problem, its baseline and its vans by the chosen method: which solver gets how much of the time.

Where a number of iterations is given, each part gets one search of that length, and the clock steers no search.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from statistics import geometric_mean

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import Option
from wayshare.solvers.core.settling import ROUGH_SHARE, SETTLED_SHARE
from wayshare.solvers.relay import lone_parcel, tables
from wayshare.solvers.relay.day.margin import with_margin
from wayshare.solvers.relay.exact import proof
from wayshare.solvers.relay.exact.formulation import circling_junctions
from wayshare.solvers.relay.exact.packing import proof as packing
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.paper import methods as paper
from wayshare.solvers.relay.parts import Part, Parts
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.reasons import explain
from wayshare.solvers.relay.search import heuristic
from wayshare.solvers.relay.search.direct import heuristic as direct
from wayshare.solvers.relay.search.rerouting import rerouted
from wayshare.solvers.relay.solution import Solution, totals, undelivered
from wayshare.solvers.relay.start import solution_from

_PAPER_METHODS = ("enumerate", "search-tree")
_FEW_PARCELS = 12  # up to here, a proof usually comes sooner than a long search would end
_UNCOMPILED_ITERATIONS = 10
_FIRST_TRY = 3.0  # seconds for a proof, before a longer search is made

_FINISHING_MARGIN = 2.0  # the factor on the time that paths are expected to take

# The weights by which the parts share a round. Relays take longest to find.
_VANS_WEIGHT = 3
_BASELINE_WEIGHT = 3
_PLAN_WEIGHT = 5
_MOST_FAVOURED = 1.6  # the factor on the weight of a part that gains faster than the others, or slower

_CLOSE = 0.03  # the share of a baseline's cost, within which a plan's search starts from the baseline
_WARM = 0.3  # the heat of a search that goes on from a good solution
_MOSTLY_BY_VAN = 0.5  # the share of parcels from which a baseline's van rounds are worth handing down
_LAST_WORD_SECONDS = 0.5  # at most, for handing down a plan when the time is up

# Shares of the time that is left when a step begins.
_SOLVING = 0.97  # at most
_REASONS = 0.2  # at most
_FIRST_ANSWER = 0.7  # at most; it mostly takes a moment
_MENDING = 0.3  # likewise
_FIRST_TRY_PLAN = 0.6
_FIRST_TRY_BELOW = 0.4
_SHORT_ROUND = 0.1
_MAIN_ROUND = 0.85  # the rest is for what the parts can learn from each other
_HANDING_DOWN = 0.75
_REROUTING = 0.15
_SEARCH_IN_EXACT = 0.2  # the less hope there is for a proof, the longer is the search before it
_SEARCH_OF_FEW = 0.4
_SEARCH_OF_MANY = 0.75
_PACKING = 0.85  # it ends far sooner if it gives up
_BOUNDING = 0.03
_BOUNDING_SECONDS = 1.0  # at most
_SIDE_PROOF = 0.3  # a proof that comes before a paper's method


def _is_few(problem: Relay) -> bool:
    return len(problem.parcels) <= _FEW_PARCELS


def _goes_direct(problem: Relay) -> bool:
    """Whether parts without handoffs have their own search. A few parcels are not worth compiling that for."""
    return direct.suits(problem) and not _is_few(problem)


def _packs(problem: Relay, method: str) -> bool:
    """Whether parts without handoffs are packed from lists of routes."""
    return method in ("auto", "exact") and not _is_few(problem) and packing.within_reach(problem)


def _searched(part: Part, budget: Budget, start: Solution, effort: float, heat: float = 1.0) -> Solution:
    instance = part.instance
    if not part.relays and _goes_direct(instance.problem):
        return direct.search(instance, budget, start=start, effort=effort, heat=heat, gains=part.gains)
    return heuristic.search(instance, budget, relays=part.relays, start=start, effort=effort, gains=part.gains)


def _start_of_plan(parts: Parts) -> Solution:
    """Where handoffs save little, they are quick to find again, and the baseline's routes have had more care."""
    plan, baseline = (totals(part.instance, part.solution) for part in (parts.plan, parts.baseline))
    saving = baseline.cost - plan.cost
    is_close = plan.unserved == baseline.unserved and saving < _CLOSE * (baseline.cost - parts.plan.instance.own_cost)
    return parts.baseline.solution if is_close and _goes_direct(parts.plan.instance.problem) else parts.plan.solution


def _search(parts: Parts, part: Part, budget: Budget, effort: float = 1.0, heat: float = 1.0) -> None:
    """A plan with handoffs is then rerouted, so that its routes are as good as those of the parts below."""
    if part.proven:
        return
    reroutes = part.relays and effort == 1 and _goes_direct(part.instance.problem)
    searching = budget.part(1 - _REROUTING) if reroutes and budget.iterations is None else budget
    start = _start_of_plan(parts) if part.relays else part.solution
    parts.offer(part, _searched(part, parts.heard(part, searching), start, effort, heat))
    if reroutes and not part.proven:
        parts.take(part, rerouted(part.instance, budget, part.solution, heat=_WARM))


def _prove(parts: Parts, part: Part, budget: Budget, *, bounded: bool = True) -> None:
    if not (part.proven or budget.spent):
        budget = parts.heard(part, budget)
        parts.take(part, proof.prove(part.instance, budget, relays=part.relays, start=part.solution, bounded=bounded))


def _weights(parts: Parts, among: list[Part]) -> dict[Part, float]:
    """A part that is still gaining faster than the others gets more of the time."""
    usual = {parts.vans_only: _VANS_WEIGHT, parts.baseline: _BASELINE_WEIGHT, parts.plan: _PLAN_WEIGHT}
    rates = {part: min(max(part.gains.late_share, SETTLED_SHARE / 10), ROUGH_SHARE) for part in among}
    mean = geometric_mean(rates.values()) if among else 1.0
    return {part: usual[part] * min(max(rates[part] / mean, 1 / _MOST_FAVOURED), _MOST_FAVOURED) for part in among}


def _round(parts: Parts, among: list[Part], budget: Budget) -> Iterator[tuple[Part, Budget]]:
    """Each unproven part with its share of the time, from the bottom up. What one leaves goes to the next."""
    weights = _weights(parts, among)
    for level, part in enumerate(among):
        if not (part.proven or budget.spent):
            yield part, budget.part(weights[part] / sum(weights[later] for later in among[level:] if not later.proven))


def _hand_down(parts: Parts, budget: Budget, effort: float = 1.0) -> None:
    """Give each part the routes of the one above, put back the parcels that it may not carry so, and search on.

    Without this, whatever the plan's longer search had gained would be credited to its handoffs.
    """
    for above, below in pairwise(reversed(parts.distinct)):
        start = below.what_it_allows_of(above)
        carried = sum(map(len, start.stops)) / 2
        is_worth_it = above.relays or carried >= _MOSTLY_BY_VAN * len(below.instance.chains)
        if is_worth_it and not below.proven and start.stops != below.solution.stops:
            share = budget if below is parts.distinct[0] else budget.part(_HANDING_DOWN)
            parts.offer(below, _searched(below, share.quiet(), start, effort, _WARM))


def _improve(parts: Parts, part: Part, method: str, budget: Budget) -> None:
    """One part's turn: a packing if it suits, a search, and then a proof if one is within reach."""
    problem = part.instance.problem
    if not part.relays and _packs(problem, method):
        parts.take(part, packing.prove(part.instance, budget.part(_PACKING), start=part.solution))
    if method == "heuristic" or not proof.fits(part.instance, relays=part.relays):
        _search(parts, part, budget)
        return
    few = _is_few(problem)
    _search(
        parts, part, budget.part(_SEARCH_IN_EXACT if method == "exact" else _SEARCH_OF_FEW if few else _SEARCH_OF_MANY)
    )
    _prove(parts, part, budget)
    if not (few or budget.spent):  # the proof gave up early
        _search(parts, part, budget)


def _take_over(parts: Parts, start: Plan, budget: Budget) -> None:
    """Each part begins from its namesake in a plan in hand.

    One that has lost parcels by a change is mended first. Otherwise any answer that delivers all would replace it.
    """
    for part, given in (parts.vans_only, start.vans_only), (parts.baseline, start.baseline), (parts.plan, start):
        if part and given:
            solution = solution_from(part.instance, given, relays=part.relays)
            if any(solution.stops) and len(undelivered(part.instance, solution)) > given.unserved_count:
                solution = _searched(part, budget.part(_MENDING).quiet(), solution, effort=0)
            parts.offer(part, solution)


def _first_answers(parts: Parts, budget: Budget) -> None:
    """Every part has an answer before any has a second, so that a stop at any time leaves a fair set."""
    starts = {part: part.solution for part in parts.distinct}  # a baseline that grew from van rounds would keep them
    for part, start in starts.items():
        if not (part.relays or part.proven):
            parts.offer(part, _searched(part, parts.heard(part, budget.part(_FIRST_ANSWER)), start, effort=0))
    if parts.plan.relays:  # in a city this takes seconds, which the paths may need
        sooner = replace(budget, seconds=budget.seconds - parts.finishing_seconds()[0])
        _search(parts, parts.plan, sooner.part(_FIRST_ANSWER), effort=0)


def _bounding_seconds(parts: Parts, method: str, budget: Budget) -> float:
    """A few parcels get their bounds from the proof. Where all are delivered, there is nothing to bound."""
    problem = parts.plan.instance.problem
    is_wanted = method != "heuristic" and not _is_few(problem) and problem.objective in ("distance", "money")
    leaves_some = any(undelivered(part.instance, part.solution) for part in parts.distinct)
    return min(_BOUNDING * budget.remaining, _BOUNDING_SECONDS) if is_wanted and leaves_some else 0.0


def _bound(parts: Parts, budget: Budget) -> None:
    """Count the parcels that no plan delivers, as they have no way even on their own."""
    for part, share in _round(parts, parts.unproven, budget):
        instance = part.instance
        may_circle = part.relays and circling_junctions(instance)  # which a lone parcel's ways never do
        if lone_parcel.KNOWS.covers(instance.problem, relays=part.relays) and not may_circle:
            left = undelivered(instance, part.solution)
            hopeless = lone_parcel.count_hopeless(instance, share, left, relays=part.relays)
            part.follow(replace(part.solution, least_unserved=hopeless))


def _by_clock(parts: Parts, method: str, budget: Budget) -> None:
    problem = parts.plan.instance.problem
    if not _is_few(problem) and (len(parts.unproven) > 1 or _packs(problem, method)):
        for part, share in _round(parts, parts.unproven, budget.part(_SHORT_ROUND)):
            _search(parts, part, share, effort=_SHORT_ROUND)
    elif _is_few(problem) and method != "heuristic" and proof.within_reach(problem):  # most end here
        for part in reversed(parts.distinct):
            first_try = _FIRST_TRY_PLAN if part is parts.plan else _FIRST_TRY_BELOW
            _prove(parts, part, budget.part(first_try, at_most=_FIRST_TRY), bounded=False)
    cut_short = []
    main = budget.part(_MAIN_ROUND) if len(parts.unproven) > 1 else budget
    for part, share in _round(parts, parts.unproven, main):
        _improve(parts, part, method, share)
        if share.spent:
            cut_short.append(part)
    if budget.spent:  # it was stopped
        _hand_down(parts, Budget(seconds=_LAST_WORD_SECONDS, seed=budget.seed), effort=0)
    _hand_down(parts, budget)
    below = [part for part in cut_short if not (part.relays or part.proven)]
    if below and not main.spent:  # the plan has left time over
        for part, share in _round(parts, below, budget):
            _improve(parts, part, method, share)
    elif below:
        _search(parts, max(below, key=lambda part: part.gains.late_share), budget, heat=_WARM)


def _by_iterations(parts: Parts, method: str, budget: Budget) -> None:
    for part in parts.distinct:
        _search(parts, part, budget)
    for part, share in _round(parts, parts.unproven, budget):
        if method != "heuristic" and proof.within_reach(part.instance.problem):
            _prove(parts, part, share)
    _hand_down(parts, budget)


def _by_paper(parts: Parts, method: str, budget: Budget, options: Mapping[str, Option]) -> Plan:
    """Our own solvers give the baseline, and tell whether all can be delivered; the plan is the paper's method's."""
    plan = parts.plan
    instance = parts.plan.instance
    paper.refuse_hopeless(instance, method)
    for part in parts.distinct:
        _search(parts, part, budget.quiet(), effort=0)
    for part in parts.distinct:
        if not part.relays or undelivered(instance, part.solution):
            _prove(parts, part, budget.part(_SIDE_PROOF).quiet(), bounded=False)
    if plan.proven and undelivered(instance, plan.solution):
        raise paper.undeliverable(instance, method, explain(instance, plan.solution, relays=True))
    solution, stats = paper.run_method(instance, method, budget, parts.baseline.solution, options)
    own = replace(plan, solution=solution).to_plan()
    vans_only = parts.vans_only.to_plan() if parts.vans_only else None
    return replace(own, baseline=parts.baseline.to_plan(), vans_only=vans_only, stats=own.stats | stats)


def warm_up(problem: Relay, method: str) -> None:
    if method in _PAPER_METHODS:
        paper.refuse_other_rules(problem, method)
    tables.warm_up(problem)
    if _goes_direct(problem):
        direct.warm_up()
    if not _goes_direct(problem) or problem.relay_points or problem.points_per_parcel or problem.lines:
        heuristic.warm_up()
    if method != "heuristic" and proof.within_reach(problem):
        proof.warm_up()
    if _packs(problem, method):
        packing.warm_up()
    if method in _PAPER_METHODS:
        paper.warm_up(method)


def first_plan(problem: Relay, budget: Budget) -> Plan:
    return solve(problem, "heuristic", replace(budget, iterations=_UNCOMPILED_ITERATIONS))


def solve(problem: Relay, method: str, budget: Budget, start: Plan | None = None, **options: Option) -> Plan:
    if problem.margin_seconds:
        return with_margin(problem, lambda stricter: solve(stricter, method, budget, start, **options))
    instance = build(problem, budget)
    parts = Parts(instance)
    if method in _PAPER_METHODS:
        return _by_paper(parts, method, budget.part(_SOLVING), options)
    if not instance.complete:
        return parts.to_plan()
    if start:
        _take_over(parts, start, budget)
    _first_answers(parts, budget)
    paths, reasons = parts.finishing_seconds()
    budget = replace(budget, seconds=budget.seconds - _FINISHING_MARGIN * paths)
    solving = budget.part(_SOLVING, at_most=budget.remaining - min(reasons, _REASONS * budget.remaining))
    bounding = _bounding_seconds(parts, method, solving)
    searching = replace(solving, seconds=solving.seconds - bounding)
    (_by_clock if budget.iterations is None else _by_iterations)(parts, method, searching)
    _bound(parts, solving.part(at_most=bounding))
    return parts.to_plan(budget)
