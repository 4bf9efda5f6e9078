"""Several relay points chosen together: the drop heuristic of facility location, and then interchanges.

It begins with every candidate open and closes them, so that two which help only as a pair are seen, and two which help
the same parcels are not both kept. Each closing plans again the parcels that changed hands there.

A search also gains by luck what owes nothing to a relay point. So the plans with none, one, two and more of the chosen
are improved in turns, each from its neighbour's, and last from the most down to none: then what the plan with all has
gained by luck reaches the others too.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.relay.problem import Relay, RelayPoint
from wayshare.solvers.relay.search import heuristic
from wayshare.solvers.relay.search.direct import heuristic as direct
from wayshare.solvers.relay.siting.candidates import (
    MANY_PARCELS,
    TRIAL,
    Candidates,
    Mask,
    Site,
    first_plan,
    goes_direct,
    measure,
    without_handoffs_at,
)
from wayshare.solvers.relay.solution import Solution, best_of, handoffs, rank

Open = frozenset[int]  # places

# Shares of the time that is left when a step begins.
_SOLVING = 0.95
_FIRST_PLAN = 0.15
_ALL_OPEN = 0.18
_ALL_OPEN_AGAIN = 0.4, 0.7
_CLOSING = 0.35
_INTERCHANGES = 0.6
_WITH_CHOSEN = 0.12
_ORDERING = 0.55
_NEARLY_SPENT = 0.1  # a search that left less of its time was fitted to the clock
_MOST_TRIED = 5  # closings, to find the least missed relay point, with many parcels
_FIRST_EFFORT = 0.3  # of a full search, for the first plan
_REPAIR = 0.3  # of a search among many parcels, for only those that have lost their relay point
_KEPT = 0.7  # the share of the relay points that stays open after a round, with many parcels


@dataclass(frozen=True, kw_only=True)
class Choice:
    """Each of the `sites` has what it adds to those before it. There are fewer than asked for if no more help.

    `plan` is with them all, and `before` with none. `among` counts the candidates. With `lacked_time`, the search with
    all of them open was ended by the clock.
    """

    sites: tuple[Site, ...] = ()
    among: int
    plan: Plan | None = None
    before: Plan | None = None
    lacked_time: bool = False


class _Plans:
    """The best solution found for each set of open candidates."""

    def __init__(self, candidates: Candidates, first: Solution) -> None:
        self.candidates = candidates
        self.instance = candidates.instance
        self.places = Open(candidates.places) - set(self.instance.hubs.tolist())
        self.is_large = len(self.instance.chains) >= MANY_PARCELS
        self._found: dict[Open, Solution] = {Open(): first}

    def best(self, places: Open) -> Solution:
        """A solution that uses some of them is one for them all."""
        return best_of(self.instance, *(self._found[used] for used in sorted(self._found, key=len) if used <= places))

    def rank(self, places: Open) -> tuple[float, ...]:
        return rank(self.instance, self.best(places))

    def uses(self, places: Open) -> Counter[int]:
        return self._uses(self.best(places))

    def improve(self, places: Open, budget: Budget, like: Open | None = None) -> Open:
        """Search with these open, from the best solution for `like` or for themselves. Returns those that it uses."""
        if not budget.spent:
            found = self._search(places, self.best(like or places), budget)
            used = Open(self._uses(found))
            self._found[used] = best_of(self.instance, self._found.get(used, found), found)
        return Open(self.uses(places))

    def _search(self, places: Open, before: Solution, budget: Budget) -> Solution:
        instance = self.candidates.opened(places)
        closed = self.places - places
        start = without_handoffs_at(instance, before, closed)
        if not self.is_large:
            budget = replace(budget, iterations=budget.iterations or TRIAL * len(instance.chains))
        elif goes_direct(instance.problem) and not instance.has_relay_points:
            return direct.search(instance, budget, start=start)
        elif moved := sorted({parcel for parcel, place in handoffs(instance, before) if place in closed}):
            start = heuristic.search(instance, budget.part(_REPAIR), relays=True, start=start, focus=moved)
        return heuristic.search(instance, budget, relays=True, start=start)

    def _uses(self, solution: Solution) -> Counter[int]:
        return Counter(place for _, place in handoffs(self.instance, solution) if place in self.places)


def _with_all_open(plans: _Plans, budget: Budget) -> tuple[Open, bool]:
    """The places in use, and whether the clock ended the search. Until one is used, such a search gets more time."""
    for share in (_ALL_OPEN, *_ALL_OPEN_AGAIN):
        turn = budget.part(share)
        allowed = turn.remaining
        used = plans.improve(plans.places, turn)
        lacked_time = turn.spent or turn.remaining < _NEARLY_SPENT * allowed
        if used or not lacked_time:
            break
    return used, lacked_time


def _less_one(plans: _Plans, places: Open, budget: Budget) -> Open:
    """Without the place that is least missed: each is closed in turn. With many parcels, only the least used."""
    quietest = sorted(sorted(places), key=plans.uses(places).__getitem__)[: _MOST_TRIED if plans.is_large else None]
    for done, place in enumerate(quietest):
        plans.improve(places - {place}, budget.part(1 / (len(quietest) - done)), like=places)
    return min((places - {place} for place in quietest), key=plans.rank)


def _closed_down(plans: _Plans, places: Open, count: int, budget: Budget) -> Open:
    """With many parcels, the least used close several at a time, but for the last. The rounds share the time."""
    sizes = [len(places)]
    while sizes[-1] > count:
        sizes.append(min(sizes[-1] - 1, max(int(sizes[-1] * _KEPT), count + 1)) if plans.is_large else sizes[-1] - 1)
    for done, size in enumerate(sizes[1:], 1):
        share = budget.part(1 / (len(sizes) - done))
        if size == len(places) - 1:
            places = _less_one(plans, places, share)
        else:
            busiest = Open(sorted(sorted(places), key=plans.uses(places).__getitem__)[-size:])
            plans.improve(busiest, share, like=places)
            places = busiest
    return places


def _interchanged(plans: _Plans, places: Open, budget: Budget) -> Open:
    """Swap an open candidate for a closed one, while that helps."""
    for out, into in product(sorted(places), sorted(plans.places - places)):
        if budget.spent:
            break
        plans.improve(other := places - {out} | {into}, budget, like=places)
        if plans.rank(other) < plans.rank(places):
            return _interchanged(plans, other, budget)
    return places


def _ladder(plans: _Plans, places: Open, budget: Budget) -> list[Open]:
    """Sets from none up to all, each with one place more than the one before."""
    ladder = [places]
    while places:
        places = _less_one(plans, places, budget.part(2 / (len(places) + 1)))  # its share of the trials that are left
        ladder.append(places)
    return ladder[::-1]


def _evened(plans: _Plans, ladder: list[Open], budget: Budget) -> None:
    """Up the ladder and down again."""
    turns = [(places, places) for places in ladder[1:]] + [(low, high) for high, low in pairwise(ladder[::-1])]
    for done, (places, like) in enumerate(turns):
        plans.improve(places, budget.part(1 / (len(turns) - done)), like=like)


def choose_sites(
    problem: Relay,
    budget: Budget,
    count: int,
    points: Sequence[RelayPoint] | None = None,
    *,
    allowed: Mask | None = None,
    rent: float = 0.0,
    in_hand: Plan | None = None,
) -> Choice:
    """Up to `count` of the `points`, or of places that it proposes. `budget.iterations` limits each search."""
    candidates = measure(problem, budget, points, allowed, rent)
    instance = candidates.instance
    budget = budget.part(_SOLVING).quiet()
    if not (instance.complete and candidates.places):
        return Choice(among=len(candidates.places))
    plans = _Plans(candidates, first_plan(instance, budget.part(_FIRST_PLAN), _FIRST_EFFORT, in_hand))
    places, lacked_time = _with_all_open(plans, budget)
    places = _closed_down(plans, places, count, budget.part(_CLOSING))
    if not plans.is_large:
        places = _interchanged(plans, places, budget.part(_INTERCHANGES))
    ladder = _ladder(plans, plans.improve(places, budget.part(_WITH_CHOSEN)), budget.part(_ORDERING))
    _evened(plans, ladder, budget)
    used = plans.uses(ladder[-1]).keys()
    order = [place for low, high in pairwise(ladder) for place in high - low if place in used]
    solutions = [plans.best(Open(order[:size])) for size in range(len(order) + 1)]
    return Choice(
        sites=tuple(map(candidates.site, order, solutions[1:], solutions)),
        among=len(candidates.places),
        plan=candidates.plan(order, solutions[-1]),
        before=candidates.plan([], solutions[0]),
        lacked_time=lacked_time,
    )
