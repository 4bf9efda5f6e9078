"""The columns of a proof's linear program: how tours get there, and which of them suit a branch."""

import math
from typing import NamedTuple

import numpy as np
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import inner, lean_kernel
from wayshare.solvers.relay.exact.labels import Desk, extend_labels
from wayshare.solvers.relay.exact.model import Bools, Limits, Records, Terms, has_bit


class Pool(NamedTuple):
    """Column j is `rows[first[j]:first[j + 1]]`: a tour's events in order and its carrier's row, or a ring's events.

    `fault` is -1, or an event that rules the column out once it is critical. `arriving` marks the first event of each
    call. `screen` writes `times`: the soonest a tour can bring each drop, and the latest it can wait for each pick.
    """

    first: Ints
    cost: Floats
    fault: Ints
    rows: Ints
    arriving: Bools
    times: Floats


@inner
def _store(desk: Desk, prizes: Floats, pool: Pool, column: int, find: Records, row: int | np.int64) -> bool:
    """Write a tour, or with no `row` a ring. Labels lead back from its end, so it is counted first."""
    end, at = pool.first[column], find["end"]
    while at != find["since"]:
        for bit in range(63):
            end += desk.labels[at].done >> bit & 1
        at = desk.labels[at].parent
    if end >= len(pool.rows):
        return False
    at, cost = find["end"], find["worth"]
    pool.first[column + 1], pool.rows[end], fault = (
        end + (row >= 0),
        row,
        desk.labels[at].fault if row >= 0 else len(prizes),
    )
    while at != find["since"]:
        label = desk.labels[at]
        site = desk.sites[label.state >> 1]
        for slot in range(site.end - 1, site.first - 1, -1):
            if label.done >> (slot - site.first) & 1:
                end -= 1
                pool.rows[end], pool.arriving[end] = desk.todo[slot], False
                cost += prizes[desk.todo[slot]]
                fault = fault if row >= 0 else min(fault, desk.todo[slot])
        pool.arriving[end], at = True, label.parent
    pool.cost[column], pool.fault[column] = cost, fault
    return True


@lean_kernel
def add_columns(
    terms: Terms,
    limits: Limits,
    desk: Desk,
    pool: Pool,
    size: int,
    duals: Floats,
    least: Floats,
    exact: bool,
    noise: float,
    flag: Flag,
) -> int:
    """Add the tours and rings that would lower the program's value to a pool of `size` columns; return its new size.

    `least` gets the least worth of any tour of each carrier, or minus infinity where that is not known.
    """
    for number in range(len(least)):
        row = len(limits.events) + number
        whole = extend_labels(terms, limits, desk, duals, number, exact, noise, flag)
        least[number] = desk.tours[0].worth if exact and whole else -math.inf
        for slot in range(len(desk.tours) - 1):
            if desk.tours[slot].worth < duals[row] - noise:
                size += _store(desk, duals, pool, size, desk.tours[slot], row)
        for ring in desk.rings:
            if ring.worth < -noise:
                size += _store(desk, duals, pool, size, ring, np.int64(-1))
    return size


@inner
def _fits(terms: Terms, limits: Limits, pool: Pool, first: int, end: int) -> bool:
    number = pool.rows[end] - len(limits.events)
    carrier = limits.carriers[number]
    here, arrival, leaving, length, leave_by = carrier.home, carrier.earliest, carrier.earliest, 0.0, math.inf
    for at in range(first, end):
        event = pool.rows[at]
        what = limits.events[event]
        if pool.arriving[at]:
            step = terms.distance[here, what.place]
            here, length, leave_by = what.place, length + step, math.inf
            arrival = leaving = leaving + step * carrier.pace
        leaving, pool.times[at] = max(leaving, what.opens), arrival
        leave_by = leave_by if event & 1 else min(leave_by, what.closes)
        if not limits.allowed[number, event] or arrival > what.closes or leaving > leave_by:
            return False
        for before in range(first, at):
            if has_bit(limits.bars, pool.rows[before], event):
                return False
    back = terms.distance[here, carrier.home]
    return bool(length + back <= carrier.reach and leaving + back * carrier.pace <= carrier.latest)


@inner
def _latest_picks(terms: Terms, limits: Limits, pool: Pool, first: int, end: int) -> None:
    """Going backward, a call's picks come before its drops."""
    carrier = limits.carriers[pool.rows[end] - len(limits.events)]
    there, by, call_ends = carrier.home, carrier.latest, True
    for at in range(end - 1, first - 1, -1):
        what = limits.events[pool.rows[at]]
        by -= terms.distance[what.place, there] * carrier.pace if call_ends else 0.0
        there, by, call_ends = what.place, min(by, what.closes), pool.arriving[at]
        if not pool.rows[at] & 1:
            pool.times[at] = by


@lean_kernel
def screen(terms: Terms, limits: Limits, pool: Pool, columns: Ints, fits: Bools) -> None:
    """Mark which of these tours keep the limits."""
    for index in range(len(columns)):
        first, end = pool.first[columns[index]], pool.first[columns[index] + 1] - 1
        fits[index] = _fits(terms, limits, pool, first, end)
        if fits[index]:
            _latest_picks(terms, limits, pool, first, end)
