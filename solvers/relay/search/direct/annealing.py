"""An epoch of ruin and recreate under simulated annealing, on one thread."""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.annealing import acceptance_margin, cooled, random_index
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inlined, lean_kernel, wide
from wayshare.solvers.relay.search.direct.data import Data
from wayshare.solvers.relay.search.direct.insertion import insert
from wayshare.solvers.relay.search.direct.pool import Pool, remember
from wayshare.solvers.relay.search.direct.ruin import FAILED, ruin, sort_pending
from wayshare.solvers.relay.search.direct.state import (
    ELSEWHERE,
    UNSERVED,
    State,
    assign,
    begin_iteration,
    enqueue,
    is_unserved,
    keep,
    undo,
)
from wayshare.solvers.relay.search.direct.storing import Routes, list_route, load, set_carriers, store_changes


class Epoch(NamedTuple):
    """The temperature falls to `cooling` times its first value. An unserved parcel costs `penalty` times its weight."""

    iterations: int
    temperature: float = 0.0
    cooling: float = 1.0
    penalty: float = 0.0
    growth: float = 0.0  # what is added to an unserved parcel's weight each time that it is tried in vain
    fill: bool = False  # whether to begin by trying each unserved parcel, in the order of `parcels`
    pooling: bool = False  # whether the routes that it meets go into the pool
    seed: int = 0


@inlined
def _recreate(data: Data, state: State, limit: float, epoch: Epoch, weights: Floats, afresh: bool, flag: Flag) -> int:
    """Insert the pending parcels, and return how many are left; or FAILED once cost and penalties pass `limit`."""
    counts = state.counts[0]
    left = 0
    for index in range(counts.pending):
        parcel = wide(state.pending[index])
        if halted(flag) or not insert(data, state, parcel, limit - counts.cost, afresh and not index):
            assign(state, parcel, UNSERVED)
            left += 1
            limit -= epoch.penalty * weights[parcel]
            if counts.cost > limit:
                return FAILED
    return FAILED if counts.cost > limit else left


@inlined
def _seed_visit(data: Data, state: State, parcels: Ints) -> int:
    """A visit of one of `parcels`. An unserved one is several times as likely as another."""
    parcel = parcels[random_index(len(parcels))]
    if state.counts[0].unserved:
        for _ in range(data.tuning.seed_draws):
            if not is_unserved(data, state, parcel):
                parcel = parcels[random_index(len(parcels))]
    return wide(2 * parcel + random_index(2))


@inlined
def _iterate(
    data: Data, state: State, pool: Pool, parcels: Ints, weights: Floats, epoch: Epoch, iteration: int, flag: Flag
) -> bool:
    """Ruin and recreate once, and keep that or undo it. Iteration -1 only tries each unserved parcel."""
    counts = state.counts[0]
    free = wide(counts.free)
    removed = 0
    limit = np.inf
    afresh = False
    begin_iteration(state)
    if iteration < 0:
        for parcel in parcels:
            if is_unserved(data, state, parcel):
                enqueue(state, parcel)
    else:
        temperature = cooled(epoch.temperature, epoch.cooling, iteration / epoch.iterations)
        limit = counts.cost + acceptance_margin(temperature)
        afresh = np.random.random() < data.tuning.afresh
        removed = ruin(data, state, _seed_visit(data, state, parcels))
        if removed == FAILED:
            undo(state, free)
            return False
        for index in range(removed, counts.pending):
            weights[state.pending[index]] += epoch.growth
            limit += epoch.penalty * weights[state.pending[index]]
        sort_pending(data, state, removed)
    left = _recreate(data, state, limit, epoch, weights, afresh, flag)
    if epoch.pooling:
        for index in range(counts.touched):
            remember(data, pool, state, wide(state.touched[index]))
    if left == FAILED:
        undo(state, free)
        return False
    counts.unserved += left - (counts.pending - removed)
    keep(state)
    return True


@lean_kernel
def anneal(
    data: Data,
    state: State,
    pool: Pool,
    routes: Routes,
    best: Routes,
    parcels: Ints,
    weights: Floats,
    epoch: Epoch,
    flag: Flag,
    ended: Flag,
) -> tuple[int, float, int, float]:
    """Change `routes`, and `best`, a copy of them, to the best solution met. Returns the parcels left and cost of both.

    `parcels` are those of this thread that someone can deliver. It stops when either flag is raised.
    """
    np.random.seed(epoch.seed)
    load(data, state, routes)
    counts = state.counts[0]
    fewest = counts.unserved
    least = counts.cost
    for iteration in range(-epoch.fill, epoch.iterations if len(parcels) else 0):
        if halted(flag) or halted(ended):
            break
        if not _iterate(data, state, pool, parcels, weights, epoch, iteration, flag):
            continue
        if counts.unserved < fewest or (counts.unserved == fewest and counts.cost < least * (1 - 1e-12)):
            fewest = counts.unserved
            least = counts.cost
            store_changes(data, state, best)
    for number in range(len(state.carriers)):
        if routes.carrier[state.carriers[number].start] != ELSEWHERE:
            list_route(data, state, number, routes.next)
    set_carriers(data, routes)
    set_carriers(data, best)
    return counts.unserved, counts.cost, fewest, least
