"""Choosing the groups that arrive: every party in exactly one, at the least cost.

Prices on the parties, such that no group costs less than its members' prices, add up to a lower bound. What a group
costs beyond them is its surplus, and a depth-first search need only try groups whose surplus fits in the gap.
"""

import numpy as np
from wayshare.solvers.confluence.rates import Keys
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.integers import lowest_bit
from wayshare.solvers.core.kernel import halted, inner, lean_kernel

_MEMO_BITS = 20


def cheapest_partition(masks: Keys, costs: Floats, prices: Floats, ceiling: float, flag: Flag) -> list[int]:
    """The groups of the cheapest partition that costs no more than `ceiling`; none if there is none.

    `prices` are improved in place, which gives a similar problem a good start.
    """
    count, surplus = len(prices), np.empty(len(masks))
    rounds = 10 * count if count > 10 else count
    work = np.empty((3, count))
    gap = ceiling - _raise_prices(masks, costs, prices, ceiling, rounds, surplus, work, np.empty(count, np.int64), flag)
    if not gap >= 0:
        return []
    useful = np.flatnonzero(surplus <= gap)
    lowest = np.bitwise_count((masks[useful] & -masks[useful]) - 1)
    order = useful[np.lexsort((surplus[useful], lowest))]
    starts = np.searchsorted(np.sort(lowest), np.arange(count + 1)).astype(np.int32)
    memo = 1 << min(count, _MEMO_BITS)
    stack, chosen = np.zeros((2, count + 1), np.int64), np.empty(count, np.int64)
    found = _search(
        masks[order],
        surplus[order],
        starts,
        gap,
        np.zeros(memo, np.int64),
        np.empty(memo),
        stack,
        np.zeros(count + 1),
        chosen,
        flag,
    )
    return [int(order[group]) for group in chosen[:found]]


@inner
def _set_surplus(masks: Keys, costs: Floats, prices: Floats, surplus: Floats) -> None:
    for group in range(len(masks)):
        surplus[group], rest = costs[group], masks[group]
        while rest:
            surplus[group] -= prices[lowest_bit(rest)]
            rest &= rest - 1


@inner
def _size(mask: int) -> int:
    size = 0
    while mask:
        mask, size = mask & (mask - 1), size + 1
    return size


@inner
def _pick_favourites(masks: Keys, surplus: Floats, least: Floats, favourite: Keys) -> None:
    """For each party, the group with the least surplus per member, and that surplus."""
    for party in range(len(least)):
        least[party] = np.inf
    for group in range(len(masks)):
        rest, each = masks[group], surplus[group] / _size(masks[group])
        while rest:
            member = lowest_bit(rest)
            if each < least[member]:
                least[member], favourite[member] = each, masks[group]
            rest &= rest - 1


@inner
def _set_slope(favourite: Keys, slope: Floats) -> float:
    """By how much the favourites fall short of covering each party once. It returns the sum of the squares."""
    norm = 0.0
    for party in range(len(slope)):
        slope[party] = 1.0
        for group in favourite:
            if group >> party & 1:
                slope[party] -= 1 / _size(group)
        norm += slope[party] * slope[party]
    return norm


@lean_kernel
def _raise_prices(
    masks: Keys,
    costs: Floats,
    prices: Floats,
    ceiling: float,
    rounds: int,
    surplus: Floats,
    work: Floats,
    favourite: Keys,
    flag: Flag,
) -> float:
    """Subgradient ascent. Any trial prices become sound ones when each party adds its least surplus per member."""
    trial, least, slope = work[0], work[1], work[2]
    count, best, stride = len(prices), -np.inf, 1.0
    for party in range(count):
        trial[party] = prices[party]
    for _ in range(rounds):
        _set_surplus(masks, costs, trial, surplus)
        _pick_favourites(masks, surplus, least, favourite)
        bound = 0.0
        for party in range(count):
            bound += trial[party] + least[party]
        if bound == np.inf:
            return np.inf
        stride *= 1.05 if bound > best else 0.95
        if bound > best:
            best = bound
            for party in range(count):
                prices[party] = trial[party] + least[party]
        norm = _set_slope(favourite, slope)
        if best > ceiling or norm < 1e-12 or halted(flag):
            break
        for party in range(count):
            trial[party] += stride * (ceiling - bound) * slope[party] / norm
    _set_surplus(masks, costs, prices, surplus)
    return best


@lean_kernel
def _search(
    masks: Keys,
    surplus: Floats,
    starts: Ints,
    gap: float,
    seen: Keys,
    seen_at: Floats,
    stack: Keys,
    spent: Floats,
    chosen: Keys,
    flag: Flag,
) -> int:
    """Cover the lowest party that is left, in every way. `seen` remembers how cheaply some remainders were reached."""
    left, cursor, depth, found = stack[0], stack[1], 0, 0
    left[0], cursor[0] = (1 << len(chosen)) - 1, starts[0]
    while depth >= 0 and not halted(flag):
        group = cursor[depth]
        if group == starts[lowest_bit(left[depth]) + 1] or spent[depth] + surplus[group] > gap:
            depth -= 1
            continue
        cursor[depth] += 1
        if masks[group] & ~left[depth]:
            continue
        rest, total = left[depth] ^ masks[group], spent[depth] + surplus[group]
        slot = (rest ^ (rest >> _MEMO_BITS) * 2654435761) & (len(seen) - 1)
        if rest == 0:
            gap, found = total, depth + 1
            for level in range(found):
                chosen[level] = cursor[level] - 1
        elif seen[slot] != rest or total < seen_at[slot]:
            seen[slot], seen_at[slot] = rest, total
            depth += 1
            left[depth], spent[depth], cursor[depth] = rest, total, starts[lowest_bit(rest)]
    return found
