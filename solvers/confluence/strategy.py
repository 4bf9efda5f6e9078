"""How `auto`, `exact` and `heuristic` share their time between the search and the proof."""

import math
from dataclasses import replace

import numpy as np
from wayshare.solvers.confluence.bounds import moats_of
from wayshare.solvers.confluence.exact.lagrangian import sharpened
from wayshare.solvers.confluence.exact.prove import MOST_PAIRS, prove
from wayshare.solvers.confluence.exact.rules import rules_of
from wayshare.solvers.confluence.exact.table import layout_of
from wayshare.solvers.confluence.instance import Meeting
from wayshare.solvers.confluence.rates import MASK_BITS, seats_of
from wayshare.solvers.confluence.search.epochs import Search
from wayshare.solvers.confluence.solution import Answer, alone
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.routing.network import Network

QUICK = 14  # travellers for whom a proof is so quick that a first tree is all that it needs
_TINY = 8  # travellers whom the subset DP solves sooner than a search could start,
_TINY_TABLE = 2_500_000  # if subsets x junctions are no more than this
_HOPEFUL_GROUPS = 2**21  # the most groups that may form, for `auto` to try a proof
_EASY_PAIRS = 150_000  # for one number of parties; a proof that needs more starts again with better moats
_SHARPENING = 3e8  # about how many arcs that may look at
_CEILINGS = (0.3, 0.6, 1.0)  # as shares of the gap between the bound and the best plan


def is_tiny(travellers: int, network: Network) -> bool:
    return travellers <= _TINY and len(network) << travellers <= _TINY_TABLE


def answer(meeting: Meeting, method: str, budget: Budget) -> Answer:
    layout = layout_of(meeting.network)
    if is_tiny(len(meeting), meeting.network):
        start = alone(meeting)
        with budget.alarm() as flag:
            return prove(meeting, layout, start, rules_of(meeting, start.cost), flag)
    search = Search(meeting, layout, budget.seed)
    first = replace(budget, seconds=max(budget.seconds, 1.2 * budget.elapsed))  # even if the baseline took it all
    with first.alarm() as flag:
        search.begin(first, flag)
    if len(meeting) <= MASK_BITS and (method == "exact" or (method == "auto" and _is_hopeful(meeting))):
        if len(meeting) > QUICK or (not meeting.flat and len(meeting.network) << len(meeting) > 20 * _TINY_TABLE):
            with (part := budget.part(0.15)).alarm() as flag:
                search.improve(part, flag, patience=max(len(meeting) - QUICK, 1))
        _seek_proof(meeting, search, budget.part(0.95 if method == "exact" or len(meeting) <= 22 else 0.6))
    with budget.alarm() as flag:
        search.improve(budget, flag, patience=100)
    return search.answer


def _is_hopeful(meeting: Meeting) -> bool:
    """Whether the rules prune well enough, or few enough groups may form, that the table is likely to fit."""
    groups = sum(math.comb(len(meeting), size) for size in range(seats_of(meeting.rates) + 1))
    return groups <= _HOPEFUL_GROUPS or (meeting.flat and len(meeting) <= (40 if meeting.unbarred else 30))


def _seek_proof(meeting: Meeting, search: Search, budget: Budget) -> None:
    """A hard Steiner tree gets better moats, and then rising ceilings: the table grows fast with the gap."""
    network, count = meeting.network, len(meeting)
    steps = min(int(_SHARPENING / count / (len(network.out.other) + 10 * len(network))), 3000)
    may_sharpen = (
        count > QUICK and steps >= 50 and meeting.flat and seats_of(meeting.rates) >= count and not meeting.free
    )
    _try_below(meeting, search, search.best.cost, _EASY_PAIRS if may_sharpen else MOST_PAIRS, budget)
    if search.answer.proven or not may_sharpen or not search.moats:
        return
    with budget.part(0.3).alarm() as flag:
        length = (search.best.cost - meeting.merge_cost * (count - 1)) / meeting.rates.by_size[1]
        origins, target = meeting.parties.origin, max(length, search.moats.total)
        search.use_moats(sharpened(network, origins, meeting.destination, search.moats, target, steps, flag))
    floor, gap = search.bound, search.best.cost - search.bound
    for share in _CEILINGS:
        known = min(floor + share * gap, search.best.cost) if share < 1 else search.best.cost
        if not _try_below(meeting, search, known, MOST_PAIRS, budget):
            break


def _try_below(meeting: Meeting, search: Search, cost: float, most_pairs: int, budget: Budget) -> bool:
    """Seek the best plan that costs less than `cost`. True if there is none, and a higher ceiling is worth trying."""
    if search.answer.proven or budget.spent:
        return False
    rules, pretended = rules_of(meeting, cost, search.moats), search.best._replace(cost=cost)
    with budget.alarm() as flag:
        found = prove(meeting, search.layout, pretended, rules, flag, most_pairs=most_pairs)
    if found.tree is not pretended:
        search.consider(found.tree, budget)
    if found.proven:
        exact = found.tree is not pretended or cost == search.best.cost
        search.bound = max(search.bound, search.best.cost if exact else rules.ceiling)
    return found.proven


def warm_search(meeting: Meeting) -> None:
    Search(meeting, layout_of(meeting.network), 0).begin(Budget(), np.zeros(1, np.int32))


def warm_sharpening(meeting: Meeting) -> None:
    flag = np.zeros(1, np.int32)
    sharpened(meeting.network, meeting.parties.origin, meeting.destination, moats_of(meeting, flag), 0.0, 1, flag)
