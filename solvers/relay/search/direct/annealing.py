"""An epoch of ruin and recreate under simulated annealing, on one thread."""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.annealing import acceptance_margin, cooled, random_index
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.kernel import halted, inlined, lean_kernel
from wayshare.solvers.relay.search.direct.data import Data
from wayshare.solvers.relay.search.direct.insertion import insert
from wayshare.solvers.relay.search.direct.pool import Pool, remember
from wayshare.solvers.relay.search.direct.ruin import ruin
from wayshare.solvers.relay.search.direct.state import UNSERVED, Routes, State, assign, enqueue, load, store, undo


class Epoch(NamedTuple):
    """The temperature falls to `cooling` times its first value. An unserved parcel costs `penalty` times its weight."""

    iterations: int
    temperature: float = 0.0
    cooling: float = 1.0
    penalty: float = 0.0
    growth: float = 0.0  # what is added to an unserved parcel's weight each time that it is tried in vain
    fill: bool = False  # whether to begin by trying each unserved parcel, in the order of `parcels`
    seed: int = 0


@inlined
def _sort_pending(data: Data, state: State, removed: int) -> None:
    order = random_index(len(data.orders))
    head_start = 2.0 * (np.random.random() < data.tuning.unserved_first)
    for index in range(state.counts[0]["pending"]):
        parcel = state.pending[index]
        at = index
        key = data.orders[order, parcel] + 1e-3 * np.random.random() - head_start * (index >= removed)
        while at and state.keys[at - 1] > key:
            state.keys[at] = state.keys[at - 1]
            state.pending[at] = state.pending[at - 1]
            at = at - 1
        state.keys[at] = key
        state.pending[at] = parcel


@inlined
def _recreate(data: Data, state: State, limit: float, epoch: Epoch, weights: Floats, afresh: bool, flag: Flag) -> int:
    """Insert the pending parcels, and return how many are left; or -1 as soon as cost and penalties pass `limit`."""
    counts = state.counts[0]
    left = 0
    for index in range(counts["pending"]):
        parcel = state.pending[index]
        if halted(flag) or not insert(
            data, state, parcel, limit - counts["cost"], afresh and not index, data.tuning.near
        ):
            assign(state, parcel, UNSERVED)
            left = left + 1
            limit = limit - epoch.penalty * weights[parcel]
            if counts["cost"] > limit:
                return -1
    return left


@inlined
def _seed_visit(state: State, parcels: Ints, draws: int) -> int:
    """A visit of one of `parcels`. An unserved one is several times as likely as another."""
    parcel = parcels[random_index(len(parcels))]
    for _ in range(draws if state.counts[0]["unserved"] else 0):
        if state.visits[2 * parcel]["carrier"] != UNSERVED:
            parcel = parcels[random_index(len(parcels))]
    return int(2 * parcel + random_index(2))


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
    """Change `routes`, and put the best solution met into `best`. Returns the parcels left and the cost of both.

    `parcels` are those of this thread that someone can deliver. It stops when either flag is raised.
    """
    np.random.seed(epoch.seed)
    load(data, state, routes)
    store(state, best)
    counts = state.counts[0]
    fewest = counts["unserved"]
    least = counts["cost"]
    for iteration in range(-epoch.fill, epoch.iterations if len(parcels) else 0):
        if halted(flag) or halted(ended):
            break
        counts["iteration"] += 1
        counts["touched"] = counts["saved"] = counts["pending"] = removed = 0
        limit = np.inf
        afresh = False
        if iteration < 0:
            for parcel in parcels:
                if state.visits[2 * parcel]["carrier"] == UNSERVED:
                    enqueue(state, parcel)
        else:
            temperature = cooled(epoch.temperature, epoch.cooling, iteration / epoch.iterations)
            limit = counts["cost"] + acceptance_margin(temperature)
            afresh = np.random.random() < data.tuning.afresh
            removed = ruin(data, state, _seed_visit(state, parcels, data.tuning.seed_draws))
            for index in range(removed, counts["pending"]):
                weights[state.pending[index]] += epoch.growth
                limit += epoch.penalty * weights[state.pending[index]]
            _sort_pending(data, state, removed)
        left = _recreate(data, state, limit, epoch, weights, afresh, flag)
        for index in range(counts["touched"]):
            remember(pool, state, state.touched[index])
        if left < 0:
            undo(data, state)
            continue
        counts["unserved"] += left - (counts["pending"] - removed)
        if counts["unserved"] < fewest or (counts["unserved"] == fewest and counts["cost"] < least * (1 - 1e-12)):
            fewest = counts["unserved"]
            least = counts["cost"]
            store(state, best)
    store(state, routes)
    return counts["unserved"], counts["cost"], fewest, least
