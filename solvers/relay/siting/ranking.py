"""Each candidate judged alone, by planning with it and without it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.problem import Relay, RelayPoint
from wayshare.solvers.relay.search import heuristic
from wayshare.solvers.relay.siting.candidates import (
    MANY_PARCELS,
    TRIAL,
    Candidates,
    Mask,
    Site,
    first_plan,
    measure,
    without_handoffs_at,
)
from wayshare.solvers.relay.solution import Solution, best_of, handoffs, steps, undelivered

# of the time and of a full search, for the plan without a new point
_FIRST_SHARE = 0.3
_FIRST_EFFORT = 0.3

# likewise for the plan with all candidates, which only orders them
_ALL_SHARE = 0.15
_ALL_EFFORT = 0.05

_FOCUS = 12  # parcels, of many, that are planned again for one candidate
_MOST_PLANS = 12
_APART = 0.1  # proposed sites are at least this share of a mean parcel's way from each other


@dataclass(frozen=True, kw_only=True)
class Siting:
    """The `sites`, best first, and how many candidates were `tried`. `untried` lists those there was no time for.

    `plans` has the plan with each of the best useful sites, by its junction.
    """

    sites: tuple[Site, ...]
    tried: int
    untried: tuple[int, ...]
    plans: Mapping[int, Plan]


def rank_sites(
    problem: Relay,
    budget: Budget,
    points: Sequence[RelayPoint] | None = None,
    *,
    allowed: Mask | None = None,
    rent: float = 0.0,
    most: int = 8,
    in_hand: Plan | None = None,
) -> Siting:
    """Rank places by what one more relay point there would save or make deliverable; all else stays as it is.

    Every one of the `points` that is tried is listed, useful or not. Without any it proposes its own, and lists the
    `most` useful of them that are not close together. `budget.iterations` limits each search.
    """
    candidates = measure(problem, budget, points, allowed, rent)
    place = {candidates.instance.junctions.item(place): place for place in candidates.places}
    solutions = _try_in_turn(candidates, budget.quiet(), in_hand)
    sites = list(solutions)
    tried = {site.junction for site in sites}
    sites.sort(key=lambda site: _worth(problem, site), reverse=True)
    if points is None:
        sites = _spread_out(candidates.instance, [site for site in sites if site.parcels], place)[:most]
    useful = [site for site in sites if site.parcels][:_MOST_PLANS]
    return Siting(
        sites=tuple(sites),
        tried=len(tried),
        untried=tuple(junction for junction in place if junction not in tried),
        plans={site.junction: candidates.plan([place[site.junction]], solutions[site]) for site in useful},
    )


def _focus(instance: Instance, solution: Solution, place: int) -> list[int]:
    """The parcels that a relay point is likeliest to help: it is near their way, and they now cost a detour."""
    if len(instance.chains) < MANY_PARCELS:
        return []
    tables = instance.tables
    origin = instance.origin
    destination = instance.destination
    with np.errstate(invalid="ignore"):
        way_round = tables[:, origin, place].min(axis=0) + tables[:, place, destination].min(axis=0)
        way_round -= tables[:, origin, destination].min(axis=0)
    detour = np.zeros(len(instance.chains))
    for carrier, stops in enumerate(solution.stops):
        if stops:
            extra = sum(steps(instance, carrier, stops)) - instance.own[carrier]
            detour[[stop.parcel for stop in stops]] += extra / (len(stops) / 2)
    detour[undelivered(instance, solution)] = detour.max()
    return list((way_round - detour / 2).argsort()[:_FOCUS].tolist())


def _try_in_turn(candidates: Candidates, budget: Budget, in_hand: Plan | None) -> dict[Site, Solution]:
    """Judge candidates until the time is up, first those that a plan with all of them at once uses most."""
    instance, places = candidates
    if not (instance.complete and places):
        return {}
    best = first_plan(instance, budget.part(_FIRST_SHARE), _FIRST_EFFORT, in_hand)
    everywhere = heuristic.search(
        candidates.opened(places), budget.part(_ALL_SHARE), relays=True, start=best, effort=_ALL_EFFORT
    )
    uses = Counter(place for _, place in handoffs(instance, everywhere))
    trials = []
    for place in sorted(places, key=lambda place: -uses[place]):
        if budget.spent:
            break
        found, best = (best, best) if place in instance.hubs else _trial(candidates, place, best, budget)
        if budget.spent and found is not best:
            break  # the plan without it may have had less care
        trials.append((place, found, best))
    is_large = len(instance.chains) >= MANY_PARCELS  # then the plan keeps improving, so each trial has its own
    return {candidates.site(place, found, without if is_large else best): found for place, found, without in trials}


def _trial(candidates: Candidates, place: int, best: Solution, budget: Budget) -> tuple[Solution, Solution]:
    """The best solutions found with a relay point at the place, and without.

    A search may gain by luck what owes nothing to the new point. So if the point is used, two more searches go without
    it: one from the old solution, and one from the new.
    """
    instance = candidates.instance
    focus = _focus(instance, best, place)
    brief = replace(budget, iterations=budget.iterations or TRIAL * (1 if focus else len(instance.chains)))
    found = heuristic.search(candidates.opened([place]), brief, relays=True, start=best, focus=focus)
    if all(at != place for _, at in handoffs(instance, found)):
        return found, found
    starts = best, without_handoffs_at(instance, found, [place])
    rivals = (heuristic.search(instance, brief, relays=True, start=start, focus=focus) for start in starts)
    return found, best_of(instance, *rivals)


def _worth(problem: Relay, site: Site) -> tuple[float, ...]:
    keys = {
        "fairness": (site.more_delivered, site.largest_detour_cut, site.saved),
        "profit": (site.more_profit, site.more_delivered, site.saved),
    }
    return tuple(round(key, 5) for key in keys.get(problem.objective, (site.more_delivered, site.saved)))


def _spread_out(instance: Instance, sites: list[Site], place: dict[int, int]) -> list[Site]:
    """The sites in their order, without those that are close to an earlier one."""
    kept: list[Site] = []
    ways = instance.direct[instance.direct < np.inf]
    for site in sites:
        earlier = [place[other.junction] for other in kept]
        if (instance.tables[:, earlier, place[site.junction]] > _APART * ways.sum() / max(len(ways), 1)).all():
            kept.append(site)
    return kept
