"""Ruin and recreate under simulated annealing.

Each iteration takes out a few parcels that compete for the same carriers, and puts them back one by one. The worst
price that will be accepted is drawn first, so that it can prune the insertions and end a hopeless iteration early.
"""

import math
from typing import NamedTuple

import numpy as np
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.relay.search.insertion import insert
from wayshare.solvers.relay.search.state import Desk, Draft, Model
from wayshare.solvers.relay.search.timing import clear, copy_changes, disturb, retime, withdraw

_MOST_RUINED = 11
_GENTLE_PULL, _STRONG_PULL = 0.25, 4.0
_GAIN = 1e-6  # metres by which a draft must be better to count as better


class Round(NamedTuple):
    """One call's work. The heat's logarithm falls by `cooling` in each iteration.

    `weight` prices the largest detour.
    """

    seed: int
    iterations: int
    heat: float
    cooling: float
    weight: float
    fill: bool  # whether the first iteration tries all undelivered parcels
    quotes: Floats  # if not empty, nothing is changed: iteration p only notes here what adding parcel p would cost


@inner
def _below(count: int) -> int:
    return int(np.random.random() * count)


@inner
def _pool(draft: Draft, desk: Desk, number: int) -> None:
    """Add a parcel to the pool at a random position, unless it is there or has nowhere to go."""
    tally, parcel = desk.tally[0], draft.parcels[number]
    for at in range(tally.pooled):
        if desk.pool[at] == number:
            return
    if parcel.origin != parcel.destination:
        at = _below(tally.pooled + 1)
        desk.pool[tally.pooled] = desk.pool[at]
        desk.pool[at] = number
        tally.pooled += 1


@inner
def _costly_parcel(model: Model, draft: Draft) -> int:
    """Of a few parcels drawn at random, the one whose carriers go furthest out of their way."""
    chosen, most = 0, -math.inf
    for _ in range(1 + _below(min(len(model.focus) // 4, 16))):
        parcel = draft.parcels[model.focus[_below(len(model.focus))]]
        detour = 0.0 if parcel.legs or np.random.random() < 0.8 else math.inf
        for leg in range(parcel.legs):
            detour = max(detour, draft.carriers[draft.nodes[parcel.node + 2 * leg].carrier].detour)
        if detour > most:
            chosen, most = parcel.number, detour
    return chosen


@inner
def _pool_rivals(model: Model, draft: Draft, desk: Desk, wanted: int) -> None:
    """Pool a string of stops from a carrier that passes near a place of a pooled parcel, at about its time."""
    nodes, tally = draft.nodes, desk.tally[0]
    parcel = draft.parcels[desk.pool[_below(tally.pooled)]]
    place = parcel.origin if np.random.random() < 0.5 else parcel.destination
    if parcel.legs > 1:
        place = nodes[parcel.node + _below(2 * parcel.legs)].place
    number, skip = -1, int(-3 * math.log(1 - np.random.random()))
    for at in range(model.first[place], model.first[place + 1]):
        item = model.near[at].item
        carrier = draft.carriers[item]
        if (
            carrier.earliest <= parcel.latest
            and carrier.latest >= parcel.earliest
            and nodes[2 * item].next != 2 * item + 1
        ):
            number, skip = item, skip - 1
            if skip < 0:
                break
    if number < 0:
        return
    at = nearest = nodes[2 * number].next
    while nodes[at].parcel >= 0:
        if model.distance[place, nodes[at].place] < model.distance[place, nodes[nearest].place]:
            nearest = at
        at = nodes[at].next
    length = 1 + _below(wanted)
    for _ in range(_below(length)):
        if nodes[nodes[nearest].prev].parcel >= 0:
            nearest = nodes[nearest].prev
    while length and tally.pooled < wanted and nodes[nearest].parcel >= 0:
        _pool(draft, desk, int(nodes[nearest].parcel))
        nearest, length = nodes[nearest].next, length - 1


@inner
def _worst_carrier(draft: Draft) -> int:
    worst = 0
    for number in range(len(draft.carriers)):
        if draft.carriers[number].detour > draft.carriers[worst].detour:
            worst = number
    return worst


@inner
def _choose_ruin(model: Model, draft: Draft, desk: Desk) -> None:
    count, tally = len(model.focus), desk.tally[0]
    wanted, seed = 1 + _below(min(len(draft.parcels), _MOST_RUINED)), _costly_parcel(model, draft)
    if model.fair and np.random.random() < 0.3:
        seed = max(draft.nodes[draft.nodes[2 * _worst_carrier(draft)].next].parcel, 0)
    _pool(draft, desk, seed)
    scattered = np.random.random() * count < 5
    for _ in range(2 * wanted):
        if tally.pooled >= wanted:
            break
        other = int(model.focus[_below(count)])
        if scattered or not tally.pooled or (not draft.parcels[other].legs and np.random.random() * count < 50):
            _pool(draft, desk, other)
        else:
            _pool_rivals(model, draft, desk, wanted)


@inner
def _rise(model: Model, draft: Draft, saved: Draft, desk: Desk) -> float:
    """How much dearer the draft is than the saved one, counting the largest detour, which it notes as the `bar`."""
    tally, rise = desk.tally[0], 0.0
    for at in range(tally.touched):
        rise += draft.carriers[desk.touched[at]].price - saved.carriers[desk.touched[at]].price
    if model.fair:
        tally.bar = draft.carriers[_worst_carrier(draft)].detour
        rise += tally.weight * (tally.bar - saved.carriers[_worst_carrier(saved)].detour)
    return rise


@inner
def _recreate(model: Model, draft: Draft, saved: Draft, desk: Desk, allowed: float, flag: Flag) -> bool:
    """Take the pool out and put it back. Says whether that delivers more, or as much for at most `allowed` more."""
    tally, spare = desk.tally[0], 0  # how many may still be left out
    for at in range(tally.pooled):
        parcel = draft.parcels[desk.pool[at]]
        if model.may_decline and not parcel.legs:
            allowed += parcel.income
        spare += not parcel.legs
        withdraw(draft, desk, parcel.number)
    if not retime(model, draft, desk):
        return False
    # A parcel that takes an odd way may open a relay that pays only once others share it.
    chance, odd = max(0.1, min(0.4, 16 / len(draft.parcels))), 0
    while allowed < math.inf and np.random.random() < chance:
        odd += 1
    tally.thorough = np.random.random() < 0.1
    for at in range(tally.pooled):
        parcel = draft.parcels[desk.pool[at]]
        limit = allowed - _rise(model, draft, saved, desk)
        if model.may_decline:
            limit = min(limit, parcel.income * (1 + 3 * np.random.random() * min(odd, 1)) + _GAIN * model.rate)
        elif spare:
            limit = math.inf
        tally.blink = np.random.random() if at < odd else 0.01 * (allowed < math.inf)
        tally.pull = _GENTLE_PULL
        for _ in range(0 if halted(flag) else 4):
            tally.limit = limit
            if not insert(model, draft, desk, parcel.number):
                if not tally.open or tally.pull == _STRONG_PULL:
                    break
                tally.pull = _STRONG_PULL  # it got lost among cheap ways that lead nowhere
                continue
            if retime(model, draft, desk):
                break
            withdraw(draft, desk, parcel.number)
            if not retime(model, draft, desk):
                return False
            tally.blink = 0.3
        if not parcel.legs:
            spare -= 1
            if model.may_decline:
                allowed -= parcel.income
            elif spare < 0:
                return False
    return (spare > 0 and not model.may_decline) or _rise(model, draft, saved, desk) <= allowed


@inner
def _score(model: Model, draft: Draft) -> tuple[int, float, float]:
    """Undelivered parcels, largest detour and price, each where the objective counts it."""
    missed, price = 0, 0.0
    for number in range(len(draft.parcels)):
        if not draft.parcels[number].legs:
            missed += not model.may_decline
            price += model.may_decline * (draft.parcels[number].income + 10 * _GAIN * model.rate)
    for number in range(len(draft.carriers)):
        price += draft.carriers[number].price
    return missed, draft.carriers[_worst_carrier(draft)].detour if model.fair else 0.0, price


@inner
def _copy(source: Draft, target: Draft) -> None:
    for at in range(len(source.nodes)):
        target.nodes[at] = source.nodes[at]
    for at in range(len(source.carriers)):
        target.carriers[at] = source.carriers[at]
    for at in range(len(source.parcels)):
        target.parcels[at] = source.parcels[at]


@inner
def _keep_if_best(model: Model, draft: Draft, best: Draft, record: Floats) -> None:
    missed, largest, price = _score(model, draft)
    better = missed < record[0]
    if missed == record[0] and largest <= record[1] + _GAIN:
        better = largest < record[1] - _GAIN or price < record[2] - _GAIN * model.rate
    if better:
        record[0], record[1], record[2] = missed, largest, price
        _copy(draft, best)


@inner
def _iterate(model: Model, draft: Draft, saved: Draft, desk: Desk, work: Round, iteration: int, flag: Flag) -> bool:
    """Ruin and recreate once, and say whether the result was kept. Iteration -1 only times the draft."""
    allowed, quoting = math.inf, len(work.quotes) > 0
    if iteration < 0:
        for number in range(len(draft.carriers)):
            disturb(desk, number)
    elif quoting or (work.fill and not iteration):
        for number in range(iteration, iteration + 1 if quoting else len(draft.parcels)):
            if not draft.parcels[number].legs:
                _pool(draft, desk, number)
    else:
        heat = work.heat * math.exp(-work.cooling * iteration)
        allowed = _GAIN * model.rate - heat * math.log(1 - np.random.random())
        _choose_ruin(model, draft, desk)
    kept = _recreate(model, draft, saved, desk, allowed, flag)
    if kept and quoting and iteration >= 0:
        kept = False
        if draft.parcels[iteration].legs:
            work.quotes[iteration] = _rise(model, draft, saved, desk)
    copy_changes(desk, draft if kept else saved, saved if kept else draft)
    clear(desk)
    return kept


@lean_kernel
def anneal(
    model: Model, draft: Draft, saved: Draft, best: Draft, record: Floats, desk: Desk, work: Round, flag: Flag
) -> bool:
    """Improve `draft`, of which `saved` is a copy. One that beats the score in `record` goes to `best`.

    Returns False if the draft had no timetable.
    """
    np.random.seed(work.seed)
    desk.tally[0].weight = work.weight
    for iteration in range(-1, work.iterations):
        if _iterate(model, draft, saved, desk, work, iteration, flag):
            _keep_if_best(model, draft, best, record)
        elif iteration < 0:
            return False
        if halted(flag):
            break
    return True
