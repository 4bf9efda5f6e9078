"""Ruin and recreate under simulated annealing.

Each iteration takes out a few parcels and puts them back one by one. The worst price that will be accepted is drawn
first, so that it can prune the insertions and end a hopeless iteration early. Schrimpf, Schneider, Stamm-Wilbrandt and
Dueck, "Record breaking optimization results using the ruin and recreate principle".
"""

import math
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.annealing import acceptance_margin, cooled
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inner, lean_kernel
from wayshare.solvers.relay.search.bookings import all_rents, cancel
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.insertion import insert
from wayshare.solvers.relay.search.ruin import choose_ruin, enlist, largest_detour
from wayshare.solvers.relay.search.sharing import CHANGES, GAIN, ITERATIONS, Shared, settle
from wayshare.solvers.relay.search.state import State
from wayshare.solvers.relay.search.timing import mark_stale, retime, set_rules, withdraw
from wayshare.solvers.relay.search.workspace import Workspace

_TRIES = 6  # to insert one parcel
_THOROUGH = 2  # divided by the number of parcels, the share of iterations whose insertions look on long after a find

_LABELS_TO_FIND = 12  # that an insertion extends, and one more for each leg that a parcel may have
_LABELS_IF_THOROUGH = 32
_LEEWAY = 0.6  # usual prices by which a way may at first exceed the parcel's last one
_WIDER = 4  # the factor on that, after a try that found nothing within it
_DEAR = 3  # usual prices, from which a way is dear
_BEYOND_LISTS = 0.5  # the chance to look beyond the listed hops for a dear way
_GOAL_WEIGHT = 0.25
_GOAL_WEIGHT_WHEN_LOST = 4.0  # after a try that ran out among cheap ways to nowhere
_BLINK_RATE = 0.01
_BLINK_RATE_AFTER_CLASH = 0.3  # after a way whose legs made each other late

# The chance that one more parcel goes an odd way is `_ODD_WAYS` divided by the number of parcels, within these limits.
_ODD_WAYS = 16
_LEAST_ODD_CHANCE = 0.1
_MOST_ODD_CHANCE = 0.4
_MOST_LOSS = 3  # in incomes: what a parcel may lose at first, in an iteration with odd ways


class Epoch(NamedTuple):
    """The work of one call of `anneal`: a part of a run, which cools from `temperature` to `final_share` of that."""

    iterations: int
    fairness_weight: float = 0.0  # the price of a metre of the largest detour, under that objective
    temperature: float = 0.0
    final_share: float = 1.0
    progress: float = 0.0  # of the run, from 0 to 1, when the epoch begins
    progress_each: float = 0.0  # what an iteration adds to that
    seed: int = 0
    fill: bool = False  # whether the first iteration tries all undelivered parcels
    rescue: float = 0.1  # the share of iterations that start from an undelivered parcel
    guided: bool = False  # whether any parcel may be left out, at the price of its `income`
    usual_price: float = math.inf  # of a parcel's way
    toll: float = 0.0  # on each handoff, beside its price
    sharers: float = 1.0  # the parcels over which a rent is spread
    quotes: Floats = np.empty(0)  # if not empty, iteration p only notes here what adding parcel p would cost


@inner
def _rise(data: SearchData, state: State, accepted: State, workspace: Workspace) -> float:
    """How much dearer the state is than the accepted one. It notes the largest detour for the next insertion."""
    insertion = workspace.insertion[0]
    rise = 0.0
    for at in range(workspace.counts[0].touched):
        rise += state.carriers[workspace.touched[at]].price - accepted.carriers[workspace.touched[at]].price
    if insertion.toll:
        for at in range(workspace.counts[0].removed):
            number = workspace.removed[at]
            rise += insertion.toll * (max(state.parcels[number].legs, 1) - max(accepted.parcels[number].legs, 1))
    if data.has_bookings:
        rise += all_rents(data, state, insertion.sharers) - all_rents(data, accepted, insertion.sharers)
        for number in workspace.removed[: workspace.counts[0].removed]:
            rise += state.parcels[number].rides_price - accepted.parcels[number].rides_price
    if data.fair:
        insertion.largest_detour = largest_detour(state)
        rise += insertion.fairness_weight * (insertion.largest_detour - largest_detour(accepted))
    return rise


@inner
def _odd_ways(state: State) -> int:
    """How many parcels blink at a random rate. An odd way may open a relay that pays only once others share it."""
    chance = max(_LEAST_ODD_CHANCE, min(_MOST_ODD_CHANCE, _ODD_WAYS / len(state.parcels)))
    count = 0
    while np.random.random() < chance:
        count += 1
    return count


@inner
def _widen(workspace: Workspace) -> bool:
    """Prepare another try after an insertion that found nothing, or say that it is of no use."""
    insertion = workspace.insertion[0]
    waiting = workspace.counts[0].open > 0
    if insertion.completion_offered:  # the last leg that was offered did not go with the legs before it
        insertion.meeting = False
    elif insertion.meeting and insertion.narrowed:
        insertion.leeway *= _WIDER
    elif insertion.meeting:  # not every hop is listed, so a first answer goes on without the lists
        insertion.meeting = False
        return bool(insertion.usual_price == math.inf)
    elif insertion.goal_weight == _GOAL_WEIGHT_WHEN_LOST or not (insertion.narrowed or waiting):
        return False
    elif waiting or insertion.leeway > insertion.usual_price:
        insertion.leeway = math.inf
        insertion.goal_weight = _GOAL_WEIGHT_WHEN_LOST
    else:
        insertion.leeway *= _WIDER
    return True


@inner
def _reinsert(data: SearchData, state: State, workspace: Workspace, number: int, limit: float) -> bool:
    """Try to put a parcel back for less than `limit`. False only if the state is left without a timetable.

    Most parcels have a way that costs little more than their last one, and a narrow search finds that quickly. Each
    failure widens the next try.
    """
    insertion = workspace.insertion[0]
    blink_rate = insertion.blink_rate
    usual = insertion.usual_price
    insertion.goal_weight = _GOAL_WEIGHT
    insertion.meeting = data.meets
    insertion.leeway = _LEEWAY * usual + state.parcels[number].excess
    beyond_lists = usual == math.inf or np.random.random() < _BEYOND_LISTS
    for _ in range(_TRIES):
        insertion.limit = limit
        insertion.blink_rate = blink_rate
        insertion.labels = 1
        if insertion.thorough:
            insertion.labels = _LABELS_IF_THOROUGH + data.most_legs
        elif not insertion.meeting or (beyond_lists and min(insertion.leeway, limit) >= _DEAR * usual):
            insertion.labels = _LABELS_TO_FIND + data.most_legs
        if not insert(data, state, workspace, number):
            if _widen(workspace):
                continue
            break
        if retime(data, state, workspace):
            break
        withdraw(data, state, workspace, number)
        if not retime(data, state, workspace):
            return False
        blink_rate = _BLINK_RATE_AFTER_CLASH
    return True


@inner
def _recreate(data: SearchData, state: State, shared: Shared, workspace: Workspace, margin: float, flag: Flag) -> bool:
    """Take the listed parcels out and put them back. True if that delivers more, or as much for `margin` more at most.

    An infinite margin asks for plain greedy insertion. Where parcels may be declined, their incomes move the margin.
    """
    insertion = workspace.insertion[0]
    removed = workspace.counts[0].removed
    greedy = margin == math.inf
    accepted = shared.accepted
    spare = 0  # how many may still be left out
    rescuing = removed > 0 and not greedy and not state.parcels[workspace.removed[0]].legs
    for at in range(removed):
        parcel = state.parcels[workspace.removed[at]]
        if insertion.declining and not parcel.legs:
            margin += parcel.income
        if not parcel.legs:
            spare += 1
            parcel.excess = math.inf
        withdraw(data, state, workspace, parcel.number)
    if not retime(data, state, workspace):
        return False
    odd = 0 if greedy else _odd_ways(state)
    insertion.thorough = np.random.random() * len(state.parcels) < _THOROUGH
    for at in range(removed):
        parcel = state.parcels[workspace.removed[at]]
        if halted(flag):
            return greedy
        if shared.counts[CHANGES] != workspace.counts[0].changes:  # the other thread has got in first
            return False
        limit = margin - _rise(data, state, accepted, workspace)
        if insertion.declining:
            if limit < 0 <= data.loaded_extra:
                return False
            loss = _MOST_LOSS * np.random.random() * min(odd, 1)
            limit = min(limit, parcel.income * (1 + loss) + GAIN)
        elif spare:
            limit = math.inf  # one more delivery is worth any price
        if at < odd:
            insertion.blink_rate = np.random.random()
        else:
            insertion.blink_rate = 0.0 if greedy else _BLINK_RATE
        if not _reinsert(data, state, workspace, parcel.number, limit):
            return False
        if rescuing and not at:
            parcel.misses = 0 if parcel.legs else parcel.misses + 1
            if not parcel.legs:
                return False
        if not parcel.legs:
            spare -= 1
            if insertion.declining:
                margin -= parcel.income
            elif spare < 0:
                return False
    return (spare > 0 and not insertion.declining) or _rise(data, state, accepted, workspace) <= margin


@inner
def _iterate(
    data: SearchData, state: State, shared: Shared, workspace: Workspace, epoch: Epoch, iteration: int, flag: Flag
) -> bool:
    """Ruin and recreate once, and say whether the result is acceptable. Iteration -1 only times the state.

    Timing, filling and quoting come this way too, so that the insertion is compiled into one caller only.
    """
    margin = math.inf
    quoting = len(epoch.quotes) > 0
    if iteration < 0:
        for number in range(len(state.carriers)):
            mark_stale(workspace, number)
        for number in range(len(state.parcels)):
            cancel(data, state, state.parcels[number])
            set_rules(data, state, state.parcels[number])
    elif quoting or (epoch.fill and not iteration):
        for number in range(iteration, iteration + 1 if quoting else len(state.parcels)):
            if not state.parcels[number].legs:
                enlist(state, workspace, number)
    else:
        temperature = cooled(epoch.temperature, epoch.final_share, epoch.progress + epoch.progress_each * iteration)
        margin = GAIN + acceptance_margin(temperature)
        choose_ruin(data, state, workspace, epoch.rescue)
    kept = _recreate(data, state, shared, workspace, margin, flag)
    if kept and quoting and iteration >= 0:
        kept = False
        if state.parcels[iteration].legs:
            epoch.quotes[iteration] = _rise(data, state, shared.accepted, workspace)
    settle(data, state, shared, workspace, kept)
    return kept


@lean_kernel
def anneal(data: SearchData, state: State, shared: Shared, workspace: Workspace, epoch: Epoch, flag: Flag) -> bool:
    """Work on `state`, which is the accepted one or was, until all threads together have done the epoch's iterations.

    Returns False if the state had no timetable.
    """
    np.random.seed(epoch.seed)
    workspace.insertion[0].fairness_weight = epoch.fairness_weight if data.fair else 0.0
    workspace.insertion[0].declining = data.may_decline or epoch.guided
    workspace.insertion[0].usual_price = epoch.usual_price
    workspace.insertion[0].handoff_price = data.handoff_price + epoch.toll
    workspace.insertion[0].toll = epoch.toll
    workspace.insertion[0].sharers = epoch.sharers
    while True:
        iteration = int(shared.counts[ITERATIONS])
        if iteration >= epoch.iterations:
            break
        if not _iterate(data, state, shared, workspace, epoch, iteration, flag) and iteration < 0:
            return False
        if halted(flag):
            break
    return True
