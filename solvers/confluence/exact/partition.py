"""Set partitioning, to choose the groups that arrive: every party in exactly one, at the least cost.

Duals on the parties, such that no group costs less than its members' duals, add up to a lower bound. What a group
costs beyond them is its reduced cost, and a depth-first search need only try groups whose reduced cost fits in the gap.
"""

import numpy as np

from wayshare.solvers.confluence.rates import Keys
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.integers import lowest_bit
from wayshare.solvers.core.kernel import halted, inner, lean_kernel

_MEMO_BITS = 20  # the depth-first search remembers up to 2 ** this many remainders
_HASH_FACTOR = 2654435761  # Knuth's multiplicative hash
_FEW_PARTIES = 10  # up to here the search is quick whatever the duals, so one subgradient step a party is enough
_STEPS_PER_PARTY = 10  # for more parties

# of the step size, after a step that raised the bound and one that did not
_STEP_GROWTH = 1.05
_STEP_DECAY = 0.95


def cheapest_partition(masks: Keys, costs: Floats, duals: Floats, upper_bound: float, flag: Flag) -> list[int]:
    """The groups of the cheapest partition that costs no more than `upper_bound`; none if there is none.

    `duals` are improved in place, which gives a similar problem a good start.
    """
    count = len(duals)
    reduced_costs = np.empty(len(masks))
    steps = _STEPS_PER_PARTY * count if count > _FEW_PARTIES else count
    workspace = np.empty((3, count))
    gap = upper_bound - _raise_duals(
        masks, costs, duals, upper_bound, steps, reduced_costs, workspace, np.empty(count, np.int64), flag
    )
    if not gap >= 0:
        return []
    # The groups that fit in the gap, by their lowest member and then by reduced cost.
    useful = np.flatnonzero(reduced_costs <= gap)
    lowest = np.bitwise_count((masks[useful] & -masks[useful]) - 1)
    order = useful[np.lexsort((reduced_costs[useful], lowest))]
    starts = np.searchsorted(np.sort(lowest), np.arange(count + 1)).astype(np.int32)
    memo = 1 << min(count, _MEMO_BITS)
    stack = np.zeros((2, count + 1), np.int64)
    chosen = np.empty(count, np.int64)
    found = _search(
        masks[order],
        reduced_costs[order],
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
def _set_reduced_costs(masks: Keys, costs: Floats, duals: Floats, reduced_costs: Floats) -> None:
    for group in range(len(masks)):
        reduced_costs[group] = costs[group]
        rest = masks[group]
        while rest:
            reduced_costs[group] -= duals[lowest_bit(rest)]
            rest &= rest - 1


@inner
def _size(mask: int) -> int:
    size = 0
    while mask:
        mask = mask & (mask - 1)
        size = size + 1
    return size


@inner
def _pick_cheapest(masks: Keys, reduced_costs: Floats, least: Floats, cheapest: Keys) -> None:
    """For each party, the group with the least reduced cost per member, and that amount."""
    for party in range(len(least)):
        least[party] = np.inf
    for group in range(len(masks)):
        rest = masks[group]
        each = reduced_costs[group] / _size(masks[group])
        while rest:
            member = lowest_bit(rest)
            if each < least[member]:
                least[member] = each
                cheapest[member] = masks[group]
            rest &= rest - 1


@inner
def _set_subgradient(cheapest: Keys, subgradient: Floats) -> float:
    """By how much the cheapest groups fall short of covering each party once. It returns the sum of the squares."""
    norm = 0.0
    for party in range(len(subgradient)):
        subgradient[party] = 1.0
        for group in cheapest:
            if group >> party & 1:
                subgradient[party] -= 1 / _size(group)
        norm += subgradient[party] * subgradient[party]
    return norm


@lean_kernel
def _raise_duals(
    masks: Keys,
    costs: Floats,
    duals: Floats,
    upper_bound: float,
    steps: int,
    reduced_costs: Floats,
    workspace: Floats,
    cheapest: Keys,
    flag: Flag,
) -> float:
    """Subgradient ascent. Trial duals become feasible when each party adds its least reduced cost per member."""
    trial = workspace[0]
    least = workspace[1]
    subgradient = workspace[2]
    count = len(duals)
    best = -np.inf
    step_size = 1.0
    for party in range(count):
        trial[party] = duals[party]
    for _ in range(steps):
        _set_reduced_costs(masks, costs, trial, reduced_costs)
        _pick_cheapest(masks, reduced_costs, least, cheapest)
        lower_bound = 0.0
        for party in range(count):
            lower_bound += trial[party] + least[party]
        if lower_bound == np.inf:
            return np.inf
        step_size *= _STEP_GROWTH if lower_bound > best else _STEP_DECAY
        if lower_bound > best:
            best = lower_bound
            for party in range(count):
                duals[party] = trial[party] + least[party]
        norm = _set_subgradient(cheapest, subgradient)
        if best > upper_bound or norm < 1e-12 or halted(flag):
            break
        for party in range(count):
            trial[party] += step_size * (upper_bound - lower_bound) * subgradient[party] / norm
    _set_reduced_costs(masks, costs, duals, reduced_costs)
    return best


@lean_kernel
def _search(
    masks: Keys,
    reduced_costs: Floats,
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
    left = stack[0]
    cursor = stack[1]
    depth = 0
    found = 0
    left[0] = (1 << len(chosen)) - 1
    cursor[0] = starts[0]
    while depth >= 0 and not halted(flag):
        group = cursor[depth]
        if group == starts[lowest_bit(left[depth]) + 1] or spent[depth] + reduced_costs[group] > gap:
            depth -= 1
            continue
        cursor[depth] += 1
        if masks[group] & ~left[depth]:
            continue
        rest = left[depth] ^ masks[group]
        total = spent[depth] + reduced_costs[group]
        slot = (rest ^ (rest >> _MEMO_BITS) * _HASH_FACTOR) & (len(seen) - 1)
        if rest == 0:
            gap = total
            found = depth + 1
            for level in range(found):
                chosen[level] = cursor[level] - 1
        elif seen[slot] != rest or total < seen_at[slot]:
            seen[slot] = rest
            seen_at[slot] = total
            depth += 1
            left[depth] = rest
            spent[depth] = total
            cursor[depth] = starts[lowest_bit(rest)]
    return found
