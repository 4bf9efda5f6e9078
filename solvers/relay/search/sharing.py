"""One annealing on two threads: each tries its own changes to the accepted state, and the first to succeed wins.

Few iterations change anything. So a thread seldom finds that the other has got in first, and has to drop its work.
After Witte, Chamberlain and Franklin, "Parallel simulated annealing using speculative computation".
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.kernel import inner
from wayshare.solvers.relay.search.bookings import all_rents, copy_bookings
from wayshare.solvers.relay.search.data import SearchData
from wayshare.solvers.relay.search.lock import acquire, release
from wayshare.solvers.relay.search.ruin import largest_detour
from wayshare.solvers.relay.search.state import State
from wayshare.solvers.relay.search.timing import clear
from wayshare.solvers.relay.search.workspace import Workspace

GAIN = 1e-6  # metres by which a state must be better to count as better
_DECLINING = 10 * GAIN  # metres that a declined parcel costs beyond its income, so that one which breaks even is taken

# The entries of `Shared.counts`.
CHANGES = 0
ITERATIONS = 1


class Shared(NamedTuple):
    """What the threads of one annealing have in common. Only the one that holds the `lock` may change it."""

    accepted: State
    incumbent: State
    score: Floats  # the incumbent's undelivered parcels, largest detour and price, where the objective counts them
    counts: Ints  # of all changes to the accepted state, and of this epoch's iterations
    lock: Ints


def make_shared(state: State) -> Shared:
    return Shared(state.copy(), state.copy(), np.full(3, np.inf), np.zeros(2, np.int32), np.zeros(1, np.int32))


@inner
def _copy_route(source: State, target: State, number: int) -> None:
    target.carriers[number] = source.carriers[number]
    node = 2 * number + 1
    while True:
        target.nodes[node] = source.nodes[node]
        node = source.nodes[node].next
        if node == 2 * number + 1:
            break


@inner
def _catch_up(data: SearchData, source: State, target: State) -> None:
    """Make `target` like `source`. Nodes that are in no route are left as they are."""
    if data.has_bookings:
        copy_bookings(data, source, target)
    for number in range(len(source.carriers)):
        if target.carriers[number].change != source.carriers[number].change:
            _copy_route(source, target, number)
    for number in range(len(source.parcels)):
        target.parcels[number].legs = source.parcels[number].legs


@inner
def _is_record(data: SearchData, state: State, score: Floats) -> bool:
    """Whether a state beats the score, which it then takes over."""
    missed = 0
    price = all_rents(data, state, 1.0)
    for number in range(len(state.parcels)):
        price += state.parcels[number].rides_price
        if not state.parcels[number].legs:
            if data.may_decline:
                price += state.parcels[number].income + _DECLINING
            else:
                missed += 1
    for number in range(len(state.carriers)):
        price += state.carriers[number].price
    largest = largest_detour(state) if data.fair else 0.0
    better = missed < score[0]
    if missed == score[0] and largest <= score[1] + GAIN:
        better = largest < score[1] - GAIN or price < score[2] - GAIN
    if better:
        score[0] = missed
        score[1] = largest
        score[2] = price
    return bool(better)


@inner
def settle(data: SearchData, state: State, shared: Shared, workspace: Workspace, keep: bool) -> None:
    """End an iteration: `keep` its changes if it is the first to, or undo them. Then the state is the accepted one."""
    counts = workspace.counts[0]
    accepted = shared.accepted
    changed = False
    acquire(shared.lock)
    overtaken = counts.changes != shared.counts[CHANGES]
    if keep and not overtaken:
        for at in range(counts.touched):
            changed |= state.carriers[workspace.touched[at]].key != accepted.carriers[workspace.touched[at]].key
        if data.has_bookings:
            for number in range(len(state.parcels)):
                changed |= state.parcels[number].key != accepted.parcels[number].key
    shared.counts[CHANGES] += changed
    shared.counts[ITERATIONS] += 1
    counts.changes = shared.counts[CHANGES]
    source, target = (state, accepted) if changed else (accepted, state)
    if data.has_bookings:
        copy_bookings(data, source, target)
    for at in range(counts.touched):
        state.carriers[workspace.touched[at]].change = counts.changes
        _copy_route(source, target, int(workspace.touched[at]))
    for at in range(counts.removed):
        target.parcels[workspace.removed[at]].legs = source.parcels[workspace.removed[at]].legs
    if overtaken or (changed and _is_record(data, state, shared.score)):
        _catch_up(data, accepted, state if overtaken else shared.incumbent)
    release(shared.lock)
    clear(workspace)
