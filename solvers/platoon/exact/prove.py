"""Two integer programs. The first has no clock; the second, with one, is solved only if the first cannot be driven."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.highs import Numbers, Program
from wayshare.solvers.core.moves import Move, margin
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.platoon.problem import Platoon
from wayshare.solvers.platoon.solution import Pass, cost_of, moves_of

_MOST_PAIRS = 200_000


class Outcome(NamedTuple):
    moves: list[Move]
    bound: float
    stats: dict[str, int]


def prove(problem: Platoon, corridors: Corridors, best: list[Move], budget: Budget) -> Outcome:
    """Improve on the `best` plan or prove it."""
    soonest, last = _times(problem, corridors)
    slot = _slots(corridors, soonest, last)
    program, drives, leaders = untimed_program(problem, corridors, slot)
    stats = program.size
    values, bound, proven = program.solve(budget)
    if values is not None:
        best = _better(problem, best, moves_of(problem, _journeys(problem, corridors, values[drives], slot)))
    budget.report(cost := cost_of(problem, best), min(max(bound, 0), cost))
    if not proven or bound >= cost - margin(cost) or (np.bincount(slot) ** 2).sum() > 2 * _MOST_PAIRS:
        return Outcome(best, bound, stats)
    pairs = np.array(list(_pairs(slot, soonest, last)), np.intp).reshape(-1, 2)
    follows = _add_followers(program, drives, leaders, slot, pairs)
    _add_clock(program, problem, corridors, drives, follows, pairs)
    values, timed_bound, _ = program.solve(budget)
    if values is not None:
        platoon = np.arange(len(slot))
        for ahead, behind in pairs[values[follows] > 0.5].tolist():
            platoon[behind] = platoon[ahead]
        best = _better(problem, best, moves_of(problem, _journeys(problem, corridors, values[drives], platoon)))
    return Outcome(best, max(bound, timed_bound if timed_bound < math.inf else bound), stats)


def _better(problem: Platoon, known: list[Move], found: list[Move] | None) -> list[Move]:
    return found if found is not None and cost_of(problem, found) < cost_of(problem, known) else known


def _times(problem: Platoon, corridors: Corridors) -> tuple[Floats, Floats]:
    """The soonest and the last moment at which each entry's vehicle can start along its arc."""
    windows = np.array([(vehicle.earliest, vehicle.latest) for vehicle in problem.vehicles])[corridors.owner]
    rest = problem.network.out.length[corridors.arc] + corridors.behind
    return windows[:, 0] + corridors.ahead / problem.speed, windows[:, 1] + 2 * TOLERANCE - rest / problem.speed


def _slots(corridors: Corridors, soonest: Floats, last: Floats) -> Numbers:
    """Number the entries so that two can be in one platoon only if they get the same: one arc, and linked times."""
    slot, number, arc, until = np.empty(len(soonest), np.intp), -1, -1, 0.0
    for entry in np.lexsort((soonest, corridors.arc)).tolist():
        if corridors.arc[entry] != arc or soonest[entry] > until:
            number, arc, until = number + 1, corridors.arc[entry], -math.inf
        slot[entry], until = number, max(until, last[entry])
    return slot


def untimed_program(problem: Platoon, corridors: Corridors, slot: Numbers) -> tuple[Program, Numbers, Numbers]:
    """Everyone pays eta a metre, and each platoon's leader the rest. Returns also who drives what, and the leaders."""
    program, tails, (_, heads, lengths) = Program(), problem.network.tails, problem.network.out
    drives = program.add(len(slot), problem.eta * lengths[corridors.arc])
    first_entries, sizes = np.unique(slot, return_index=True, return_counts=True)[1:]
    leaders = program.add(len(sizes), (1 - problem.eta) * lengths[corridors.arc[first_entries]], high=sizes)
    for vehicle, (start, end) in zip(problem.vehicles, pairwise(corridors.first)):
        arcs = corridors.arc[start:end]
        program.conserve(drives[start:end], tails[arcs], heads[arcs], vehicle.origin, vehicle.destination)
    each = np.arange(len(slot))
    program.require(len(slot), (each, drives, 1), (each, leaders[slot], -1), high=0)
    return program, drives, leaders


def _pairs(slot: Numbers, soonest: Floats, last: Floats) -> Iterator[tuple[int, int]]:
    """The entries that could share a platoon, the lower first."""
    for entries in np.split(np.argsort(slot, kind="stable"), np.cumsum(np.bincount(slot))[:-1]):
        for a, b in combinations(entries.tolist(), 2):
            if soonest[a] <= last[b] and soonest[b] <= last[a]:
                yield a, b


def _add_followers(program: Program, drives: Numbers, leaders: Numbers, slot: Numbers, pairs: Numbers) -> Numbers:
    """A vehicle follows at most one of a lower number, which itself follows nobody. Those are the leaders."""
    follows, each, (ahead, behind) = program.add(len(pairs)), np.arange(len(slot)), pairs.T
    leads = program.add(len(slot), integer=False)
    program.require(len(slot), (each, leads, 1), (behind, follows, 1), (each, drives, -1), low=0, high=0)
    program.require(len(leaders), (slot, leads, 1), (np.arange(len(leaders)), leaders, -1), low=0, high=0)
    each = np.arange(len(pairs))
    program.require(len(pairs), (each, follows, 1), (each, leads[ahead], -1), high=0)
    return follows


def _add_clock(
    program: Program, problem: Platoon, corridors: Corridors, drives: Numbers, follows: Numbers, pairs: Numbers
) -> None:
    """A time for each vehicle at each junction: it rises along its arcs, and is the same for those who go together."""
    network, owner = problem.network, corridors.owner
    seconds = network.out.length[corridors.arc] / problem.speed
    soonest, last = _times(problem, corridors)
    zero, horizon = soonest.min(), soonest.max() + seconds.sum()
    offset = owner.astype(np.int64) * len(network)
    ends = np.r_[offset + network.tails[corridors.arc], offset + network.out.other[corridors.arc]]
    visits, numbers = np.unique(ends, return_inverse=True)
    tail, head = numbers.reshape(2, -1)
    low, high = np.full(len(visits), math.inf), np.full(len(visits), -math.inf)
    np.minimum.at(low, numbers, np.r_[soonest, soonest + seconds] - zero)
    np.maximum.at(high, numbers, np.minimum(np.r_[last, last + seconds], horizon) - zero)
    time = program.add(len(visits), low=low, high=np.maximum(low, high), integer=False)
    each, slack = np.arange(len(tail)), np.maximum(high[tail] + seconds - low[head], 0)
    program.require(
        len(tail), (each, time[tail], 1), (each, time[head], -1), (each, drives, slack), high=slack - seconds
    )
    each = np.arange(len(pairs))
    for one, other in (tail[pairs.T], tail[pairs.T[::-1]]):
        slack = np.maximum(high[one] - low[other], 0)
        program.require(len(pairs), (each, time[one], 1), (each, time[other], -1), (each, follows, slack), high=slack)


def _journeys(problem: Platoon, corridors: Corridors, drives: Floats, platoon: NDArray[np.intp]) -> list[list[Pass]]:
    """Each vehicle's passes along the arcs that it drives, without any loop that costs nothing."""
    tails, heads = problem.network.tails[corridors.arc], problem.network.out.other[corridors.arc]
    journeys = []
    for vehicle, (start, end) in zip(problem.vehicles, pairwise(corridors.first)):
        entries = (start + np.flatnonzero(drives[start:end] > 0.5)).tolist()
        ways: dict[int, list[Pass]] = {vehicle.origin: []}
        for junction in (reached := [vehicle.origin]):
            for entry in entries:
                if tails[entry] == junction and (head := heads.item(entry)) not in ways:
                    ways[head] = [*ways[junction], (corridors.arc.item(entry), platoon.item(entry))]
                    reached.append(head)
        journeys.append(ways[vehicle.destination])
    return journeys
