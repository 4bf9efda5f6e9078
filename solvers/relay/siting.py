"""Where should a relay point go? Each candidate is judged by planning with it and without it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.relay import tables
from wayshare.solvers.relay.instance import Instance, build
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.search import heuristic
from wayshare.solvers.relay.search.runs import CROWD
from wayshare.solvers.relay.solution import Solution, best_of, handoffs, rank, totals, undelivered
from wayshare.solvers.routing import router

_FEWEST_PROPOSED, _MOST_PROPOSED = 60, 300  # candidates; between these, two for each parcel
_FIRST_SHARE, _FIRST_EFFORT = 0.3, 0.3  # of the time and of a full search, for the plan without a new point
_ALL_SHARE, _ALL_EFFORT = 0.15, 0.05  # likewise for the plan with all candidates, which only orders them
_FOCUS = 12  # parcels of a crowd that are planned again for one candidate
_TRIAL = 100  # iterations for each parcel, or in a crowd for each candidate
_APART = 0.1  # proposed sites are at least this share of a mean parcel's way from each other


@dataclass(frozen=True, kw_only=True)
class Site:
    """What one more relay point brings, by the best plans found with it and without it.

    It is better by the problem's objective, or all zeros. The other figures may be negative: to deliver more usually
    takes more distance.
    """

    junction: int
    more_delivered: int = 0
    distance_saved: float = 0.0
    largest_detour_cut: float = 0.0
    more_profit: float = 0.0
    parcels: tuple[str, ...] = ()  # those that change hands there


@dataclass(frozen=True, kw_only=True)
class Siting:
    """The `sites`, best first, and how many candidates were `tried`. `untried` lists those there was no time for."""

    sites: tuple[Site, ...]
    tried: int
    untried: tuple[int, ...]


def warm_up(problem: Relay) -> None:
    """Compile what `rank_sites` will use."""
    tables.warm_up(problem)
    heuristic.warm_up()


def rank_sites(problem: Relay, budget: Budget, candidates: Sequence[int] | None = None, *, most: int = 8) -> Siting:
    """Rank junctions by what one more relay point there would save or make deliverable; all else stays as it is.

    Every candidate that is tried is listed, useful or not. Without `candidates` it proposes its own, and lists the
    `most` useful of them that are not close together. `budget.iterations` limits each search.
    """
    if problem.rules == "paper":
        raise InputError(
            'With "rules" set to "paper", a parcel changes hands only at its own dividing points, so a relay point '
            'would change nothing. Set "rules" to "free".'
        )
    roads = tables.open_routers(problem, budget)
    junctions = (
        _propose(problem, roads[problem.mode], budget.seed) if candidates is None else list(dict.fromkeys(candidates))
    )
    instance = build(problem, budget, spare=junctions, routers=roads)
    place = {junction: number for number, junction in enumerate(instance.junctions.tolist())}
    sites = _try_in_turn(instance, [place[junction] for junction in junctions], budget.quiet())
    tried = {site.junction for site in sites}
    sites.sort(key=lambda site: _worth(problem, site), reverse=True)
    if candidates is None:
        sites = _spread_out(instance, [site for site in sites if site.parcels], place)[:most]
    return Siting(sites=tuple(sites), tried=len(tried), untried=tuple(j for j in junctions if j not in tried))


def _propose(problem: Relay, roads: router.Router, seed: int) -> list[int]:
    """Junctions drawn from everyone's own ways; the likelier, the more ways pass, start or end there."""
    weight = np.zeros(len(problem.network))
    for _, path in roads.paths([(trip.origin, trip.destination) for trip in (*problem.carriers, *problem.parcels)]):
        weight[path] += 1
        weight[path[:1] + path[-1:]] += len(path) ** 0.5
    weight[[point.at for point in problem.relay_points]] = 0
    count = min(max(2 * len(problem.parcels), _FEWEST_PROPOSED), _MOST_PROPOSED, int(np.count_nonzero(weight)))
    if not count:
        return []
    rng = np.random.default_rng(seed % 2**32)
    return list(rng.choice(len(weight), count, replace=False, p=weight**2 / (weight**2).sum()).tolist())


def _with_hubs(instance: Instance, places: Sequence[int]) -> Instance:
    return replace(instance, hubs=np.union1d(instance.hubs, places).astype(np.int32))


def _focus(instance: Instance, solution: Solution, place: int) -> list[int]:
    """The parcels that a relay point is likeliest to help: it is near their way, and they now cost a detour."""
    if len(instance.chains) < CROWD:
        return []
    with np.errstate(invalid="ignore"):
        way_round = instance.distance[instance.origin, place] + instance.distance[place, instance.destination]
        way_round -= instance.direct
    detour = np.zeros(len(instance.chains))
    for carrier, stops in enumerate(solution.stops):
        if stops:
            calls = [instance.home(carrier), *(stop.place for stop in stops), instance.home(carrier)]
            extra = instance.distance[calls[:-1], calls[1:]].sum() - instance.own[carrier]
            detour[[stop.parcel for stop in stops]] += extra / (len(stops) / 2)
    detour[undelivered(instance, solution)] = detour.max()
    return list((way_round - detour / 2).argsort()[:_FOCUS].tolist())


def _try_in_turn(instance: Instance, places: list[int], budget: Budget) -> list[Site]:
    """Judge candidates until the time is up, first those that a plan with all of them at once uses most."""
    if not (instance.complete and places):
        return []
    best = heuristic.search(instance, budget.part(_FIRST_SHARE), relays=True, effort=_FIRST_EFFORT)
    everywhere = heuristic.search(
        _with_hubs(instance, places), budget.part(_ALL_SHARE), relays=True, start=best, effort=_ALL_EFFORT
    )
    uses = Counter(place for _, place in handoffs(instance, everywhere))
    trials = []
    for place in sorted(places, key=lambda place: -uses[place]):
        if budget.spent:
            break
        found, best = (best, best) if place in instance.hubs else _trial(instance, place, best, budget)
        if budget.spent and found is not best:
            break  # the plan without it may have had less care
        trials.append((place, found, best))
    crowd = len(instance.chains) >= CROWD  # whose plan keeps improving elsewhere, so each trial has its own
    return [_site(instance, place, found, without if crowd else best) for place, found, without in trials]


def _trial(instance: Instance, place: int, best: Solution, budget: Budget) -> tuple[Solution, Solution]:
    """The best solutions found with a relay point at the place, and without.

    A search may gain by luck what owes nothing to the new point. So if the point is used, two more searches go without
    it: one from the old solution, and one from the new.
    """
    focus = _focus(instance, best, place)
    brief = replace(budget, iterations=budget.iterations or _TRIAL * (1 if focus else len(instance.chains)))
    found = heuristic.search(_with_hubs(instance, [place]), brief, relays=True, start=best, focus=focus)
    users = {parcel for parcel, at in handoffs(instance, found) if at == place}
    if not users:
        return found, found
    stripped = Solution(tuple(tuple(stop for stop in stops if stop.parcel not in users) for stops in found.stops))
    rivals = (heuristic.search(instance, brief, relays=True, start=start, focus=focus) for start in (best, stripped))
    return found, best_of(instance, *rivals)


def _site(instance: Instance, place: int, found: Solution, without: Solution) -> Site:
    junction = instance.junctions.item(place)
    if found is without or rank(instance, found) >= rank(instance, without):
        return Site(junction=junction)
    new, old = totals(instance, found), totals(instance, without)
    return Site(
        junction=junction,
        more_delivered=old.unserved - new.unserved,
        distance_saved=old.cost - new.cost,
        largest_detour_cut=old.largest_detour - new.largest_detour,
        more_profit=(new.income - new.pay) - (old.income - old.pay),
        parcels=tuple(instance.problem.parcels[p].id for p, at in sorted(handoffs(instance, found)) if at == place),
    )


def _worth(problem: Relay, site: Site) -> tuple[float, ...]:
    keys = {
        "distance": (site.more_delivered, site.distance_saved),
        "fairness": (site.more_delivered, site.largest_detour_cut, site.distance_saved),
        "profit": (site.more_profit, site.more_delivered, site.distance_saved),
    }
    return tuple(round(key, 5) for key in keys[problem.objective])


def _spread_out(instance: Instance, sites: list[Site], place: dict[int, int]) -> list[Site]:
    """The sites in their order, without those that are close to an earlier one."""
    kept: list[Site] = []
    for site in sites:
        apart = _APART * instance.direct[instance.direct < np.inf].mean()
        if all(instance.distance[place[other.junction], place[site.junction]] > apart for other in kept):
            kept.append(site)
    return kept
