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
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.insertion import insert
from wayshare.solvers.relay.search.ruin import choose_ruin, enlist, largest_detour
from wayshare.solvers.relay.search.state import State, Workspace
from wayshare.solvers.relay.search.timing import clear, copy_changes, mark_stale, retime, set_terms, withdraw

_GAIN = 1e-6  # metres by which a state must be better to count as better
_DECLINING = 10 * _GAIN  # metres that a declined parcel costs beyond its income, so that one which breaks even is taken
_TRIES = 6  # to insert one parcel
_THOROUGH = 2  # divided by the number of parcels, the share of iterations whose insertions look on long after a find
_WIDER = 4  # the factor on an insertion's leeway, after a try that found nothing within it
_GOAL_WEIGHT, _GOAL_WEIGHT_WHEN_LOST = 0.25, 4.0  # the second, after a try that ran out among cheap ways to nowhere
_BLINK_RATE, _BLINK_RATE_AFTER_CLASH = 0.01, 0.3  # the second, after a way whose legs made each other late
# The chance that one more parcel goes an odd way is `_ODD_WAYS` divided by the number of parcels, within these limits.
_ODD_WAYS, _LEAST_ODD_CHANCE, _MOST_ODD_CHANCE = 16, 0.1, 0.4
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
    quotes: Floats = np.empty(0)  # if not empty, iteration p only notes here what adding parcel p would cost


@inner
def _rise(data: SearchData, state: State, accepted: State, workspace: Workspace) -> float:
    """How much dearer the state is than the accepted one. It notes the largest detour for the next insertion."""
    insertion, rise = workspace.insertion[0], 0.0
    for at in range(workspace.counts[0].touched):
        rise += state.carriers[workspace.touched[at]].price - accepted.carriers[workspace.touched[at]].price
    if data.fair:
        insertion.largest_detour = largest_detour(state)
        rise += insertion.fairness_weight * (insertion.largest_detour - largest_detour(accepted))
    return rise


@inner
def _odd_ways(state: State) -> int:
    """How many parcels blink at a random rate. An odd way may open a relay that pays only once others share it."""
    chance, count = max(_LEAST_ODD_CHANCE, min(_MOST_ODD_CHANCE, _ODD_WAYS / len(state.parcels))), 0
    while np.random.random() < chance:
        count += 1
    return count


@inner
def _reinsert(data: SearchData, state: State, workspace: Workspace, number: int, limit: float) -> bool:
    """Try to put a parcel back for less than `limit`. False only if the state is left without a timetable.

    Most parcels have a way that costs little more than its two ends must, and a narrow search finds that quickly. Each
    failure widens the next try.
    """
    insertion = workspace.insertion[0]
    insertion.goal_weight, insertion.leeway = _GOAL_WEIGHT, insertion.usual_price
    insertion.meeting = data.most_legs > 1 and not (data.fair or data.capped or data.loaded_extra)
    for _ in range(_TRIES):
        insertion.limit = limit
        insertion.meeting &= insertion.blink_rate <= _BLINK_RATE
        if not insert(data, state, workspace, number):
            if insertion.promised:
                insertion.meeting = False  # the last leg that was offered did not go with the legs before it
            elif insertion.goal_weight == _GOAL_WEIGHT_WHEN_LOST or (
                insertion.limit == limit and not workspace.counts[0].open
            ):
                break
            elif workspace.counts[0].open or insertion.leeway > insertion.usual_price or insertion.leeway == math.inf:
                insertion.leeway, insertion.goal_weight = math.inf, _GOAL_WEIGHT_WHEN_LOST
            else:
                insertion.leeway *= _WIDER
            continue
        if retime(data, state, workspace):
            break
        withdraw(state, workspace, number)
        if not retime(data, state, workspace):
            return False
        insertion.blink_rate = _BLINK_RATE_AFTER_CLASH
    return True


@inner
def _recreate(data: SearchData, state: State, accepted: State, workspace: Workspace, margin: float, flag: Flag) -> bool:
    """Take the listed parcels out and put them back. True if that delivers more, or as much for `margin` more at most.

    An infinite margin asks for plain greedy insertion. Where parcels may be declined, their incomes move the margin.
    """
    insertion, removed, greedy = workspace.insertion[0], workspace.counts[0].removed, margin == math.inf
    spare = 0  # how many may still be left out
    for at in range(removed):
        parcel = state.parcels[workspace.removed[at]]
        if insertion.declining and not parcel.legs:
            margin += parcel.income
        spare += not parcel.legs
        withdraw(state, workspace, parcel.number)
    if not retime(data, state, workspace):
        return False
    odd = 0 if greedy else _odd_ways(state)
    insertion.thorough = np.random.random() * len(state.parcels) < _THOROUGH
    for at in range(removed):
        parcel = state.parcels[workspace.removed[at]]
        limit = margin - _rise(data, state, accepted, workspace)
        if insertion.declining:
            if limit < 0 <= data.loaded_extra:
                return False
            loss = _MOST_LOSS * np.random.random() * min(odd, 1)
            limit = min(limit, parcel.income * (1 + loss) + _GAIN)
        elif spare:
            limit = math.inf  # one more delivery is worth any price
        if at < odd:
            insertion.blink_rate = np.random.random()
        else:
            insertion.blink_rate = 0.0 if greedy else _BLINK_RATE
        if not halted(flag) and not _reinsert(data, state, workspace, parcel.number, limit):
            return False
        if not parcel.legs:
            spare -= 1
            if insertion.declining:
                margin -= parcel.income
            elif spare < 0:
                return False
    return (spare > 0 and not insertion.declining) or _rise(data, state, accepted, workspace) <= margin


@inner
def _score(data: SearchData, state: State) -> tuple[int, float, float]:
    """Undelivered parcels, largest detour and price, each where the objective counts it."""
    missed, price = 0, 0.0
    for number in range(len(state.parcels)):
        if not state.parcels[number].legs:
            missed += not data.may_decline
            price += data.may_decline * (state.parcels[number].income + _DECLINING)
    for number in range(len(state.carriers)):
        price += state.carriers[number].price
    return missed, largest_detour(state) if data.fair else 0.0, price


@inner
def _copy(source: State, target: State) -> None:
    """Nodes that are in no route are left as they are."""
    for at in range(2 * len(source.carriers)):
        target.nodes[at] = source.nodes[at]
    for parcel in source.parcels:
        for at in range(parcel.node, parcel.node + 2 * parcel.legs):
            target.nodes[at] = source.nodes[at]
    for at in range(len(source.carriers)):
        target.carriers[at] = source.carriers[at]
    for at in range(len(source.parcels)):
        target.parcels[at] = source.parcels[at]


@inner
def _update_incumbent(data: SearchData, state: State, incumbent: State, score: Floats) -> None:
    missed, largest, price = _score(data, state)
    better = missed < score[0]
    if missed == score[0] and largest <= score[1] + _GAIN:
        better = largest < score[1] - _GAIN or price < score[2] - _GAIN
    if better:
        score[0], score[1], score[2] = missed, largest, price
        _copy(state, incumbent)


@inner
def _iterate(
    data: SearchData, state: State, accepted: State, workspace: Workspace, epoch: Epoch, iteration: int, flag: Flag
) -> bool:
    """Ruin and recreate once, and say whether the result was kept. Iteration -1 only times the state.

    Timing, filling and quoting come this way too, so that the insertion is compiled into one caller only.
    """
    margin, quoting = math.inf, len(epoch.quotes) > 0
    if iteration < 0:
        for number in range(len(state.carriers)):
            mark_stale(workspace, number)
        for number in range(len(state.parcels)):
            set_terms(state.nodes, data.places, state.parcels[number])
    elif quoting or (epoch.fill and not iteration):
        for number in range(iteration, iteration + 1 if quoting else len(state.parcels)):
            if not state.parcels[number].legs:
                enlist(state, workspace, number)
    else:
        temperature = cooled(epoch.temperature, epoch.final_share, epoch.progress + epoch.progress_each * iteration)
        margin = _GAIN + acceptance_margin(temperature)
        choose_ruin(data, state, workspace, epoch.rescue)
    kept = _recreate(data, state, accepted, workspace, margin, flag)
    if kept and quoting and iteration >= 0:
        kept = False
        if state.parcels[iteration].legs:
            epoch.quotes[iteration] = _rise(data, state, accepted, workspace)
    copy_changes(workspace, state if kept else accepted, accepted if kept else state)
    clear(workspace)
    return kept


@lean_kernel
def anneal(
    data: SearchData,
    state: State,
    accepted: State,
    incumbent: State,
    score: Floats,
    workspace: Workspace,
    epoch: Epoch,
    flag: Flag,
) -> bool:
    """Improve `state`, of which `accepted` is a copy. One that beats the incumbent's `score` takes its place.

    Returns False if the state had no timetable.
    """
    np.random.seed(epoch.seed)
    workspace.insertion[0].fairness_weight = epoch.fairness_weight if data.fair else 0.0
    workspace.insertion[0].declining = data.may_decline or epoch.guided
    workspace.insertion[0].usual_price = epoch.usual_price
    for iteration in range(-1, epoch.iterations):
        if _iterate(data, state, accepted, workspace, epoch, iteration, flag):
            _update_incumbent(data, state, incumbent, score)
        elif iteration < 0:
            return False
        if halted(flag):
            break
    return True
