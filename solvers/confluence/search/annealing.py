"""Ruin and recreate under simulated annealing: cut some legs near one another, and insert the loose groups again.

Schrimpf, Schneider, Stamm-Wilbrandt and Dueck, "Record breaking optimization results using the ruin and recreate
principle". Blinks are from Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
problems".
"""

from typing import NamedTuple

import numpy as np

from wayshare.solvers.confluence.instance import Instance
from wayshare.solvers.confluence.rates import seats_of
from wayshare.solvers.confluence.search.forest import (
    LOOSE,
    NODE,
    UNUSED,
    Forest,
    compact,
    cut,
    go_to_destination,
    is_full,
    loose_forest,
    ordered,
    refresh,
)
from wayshare.solvers.confluence.search.insertion import (
    ONE,
    Workspace,
    explore,
    insert,
    lay_trail,
    new_stamp,
    new_workspace,
)
from wayshare.solvers.confluence.solution import NONE, ROOT, Solution, alone
from wayshare.solvers.core.annealing import acceptance_margin, cooled, random_index
from wayshare.solvers.core.arrays import Ints, Records
from wayshare.solvers.core.budget import Flag
from wayshare.solvers.core.heap import pop, push
from wayshare.solvers.core.integers import int64
from wayshare.solvers.core.kernel import halted, inlined, inner, lean_kernel
from wayshare.solvers.routing.network import Arcs

_MOST_CUTS = 9  # legs that one ruin may cut
_START_TEMPERATURE = 0.25  # as a share of what the median leg costs
_FINAL_TEMPERATURE = 0.1  # as a share of that at the start
_TIME_TO_COOL = 15  # iterations a traveller; a shorter run starts cooler
_BLINK_RATE = 0.1  # the chance that an insertion overlooks a leg, which varies what is rebuilt
_OVERSHOOT = 1.5  # how much further than a merge's present place its parts search for a better one
_SPARE_DEAD_STEPS = 200  # the forest is compacted once dead steps outnumber live ones by this

# A search's reach is the number of junctions that it may settle.
_REACH = 6  # the usual one, in units of the network's junctions for each traveller,
_LEAST_REACH = 200.0  # but at least so many
_FEW_SEATS_REACH = 0.35  # in the same units, for a first solution where seats are few
_CONSTRUCTION_REACH = 8  # times the usual one, while there are few legs to meet
_RUIN_REACH = 4  # times the usual one

# what a ruin cuts: legs that pass, that start, or of parties only
_ANY_LEGS = 0
_STARTING_LEGS = 1
_PARTIES_LEGS = 2


class _Schedule(NamedTuple):
    """The `temperature` falls geometrically to `final_share` of itself. `reach` is that of a usual search."""

    seed: int
    iterations: int
    temperature: float
    final_share: float
    reach: float


def construct(instance: Instance, arcs: Arcs, order: Ints, seed: int, flag: Flag) -> Solution:
    """A first solution on `arcs`: the parties inserted in this order, and each merge moved once.

    Where seats are few, only groups close by are joined: a small gain far away would take a seat from a neighbour.
    """
    few_seats = seats_of(instance.rates) < len(instance)
    reach = _FEW_SEATS_REACH * len(instance.network) / len(instance) if few_seats else _usual_reach(instance)
    schedule = _Schedule(seed, 1, 0.0, 1.0, reach)
    return _run(instance, loose_forest(instance), new_workspace(instance, arcs), order, schedule, flag) or alone(
        instance
    )


def anneal(instance: Instance, arcs: Arcs, start: Solution, iterations: int, seed: int, flag: Flag) -> Solution:
    """The best solution met. Searches keep to `arcs`, which must hold `start` and the ways to the destination."""
    workspace = new_workspace(instance, arcs)
    forest = forest_of(instance, start, workspace)
    costs = forest.nodes["cost"]
    temperature = _START_TEMPERATURE * float(np.median(costs[costs > 0])) if costs.any() else 0.0
    temperature *= min(iterations / len(instance) / _TIME_TO_COOL, 1.0)
    schedule = _Schedule(seed, iterations, temperature, _FINAL_TEMPERATURE, _usual_reach(instance))
    return _run(instance, forest, workspace, np.empty(0, np.int32), schedule, flag) or start


def forest_of(instance: Instance, solution: Solution, workspace: Workspace | None = None) -> Forest:
    """A solution laid out on the map. Its nodes keep their numbers."""
    forest = loose_forest(instance)
    _lay_out(forest, workspace or new_workspace(instance, instance.network.out), solution.at, solution.parent)
    return forest


def _usual_reach(instance: Instance) -> float:
    return max(_LEAST_REACH, _REACH * len(instance.network) / len(instance))


def _run(
    instance: Instance, forest: Forest, workspace: Workspace, order: Ints, schedule: _Schedule, flag: Flag
) -> Solution | None:
    saved = np.empty(len(forest.nodes), NODE)
    best = np.empty(len(forest.nodes), NODE)
    if not _anneal(
        forest, workspace, order.astype(np.int32), schedule, saved, best, np.empty(len(saved), np.int32), flag
    ):
        return None
    return ordered(best["at"], best["parent"], best["size"], instance.destination, best["cost"].sum(), len(instance))


@lean_kernel
def _lay_out(forest: Forest, workspace: Workspace, at: Ints, parent: Ints) -> None:
    """Lay a solution into a loose forest. Each node is complete before its parent is looked at."""
    nodes = forest.nodes
    count = len(forest.nodes) // 2
    forest.state[0].unused = len(at)
    for node in range(count, len(at)):
        nodes[node].at = at[node]
        nodes[node].parent = LOOSE
        nodes[node].one = NONE
    for node in range(len(at)):
        if parent[node] == ROOT:
            go_to_destination(forest, node)
            continue
        above = nodes[parent[node]]
        explore(workspace, int64(ONE), new_stamp(forest), int64(at[node]), int64(above.at), 0.0, 0.0)
        lay_trail(forest, workspace, node, int64(ONE), int64(above.at))
        refresh(forest, node)
        nodes[node].parent = parent[node]
        above.other = above.one
        above.one = node


@inner
def _copy(source: Records, target: Records) -> None:
    for node in range(len(source)):
        target[node] = source[node]


@inlined
def _insert_all(forest: Forest, workspace: Workspace, order: Ints, schedule: _Schedule, flag: Flag) -> None:
    """Once the time is up, those who are left go alone."""
    for party in order:
        insert(forest, workspace, int64(party), 0.0 if halted(flag) else _CONSTRUCTION_REACH * schedule.reach, 0.0, 0.0)
        if 2 * forest.state[0].steps > len(forest.steps) and not is_full(forest):
            compact(forest)


@lean_kernel
def _anneal(
    forest: Forest,
    workspace: Workspace,
    order: Ints,
    schedule: _Schedule,
    saved: Records,
    best: Records,
    queue: Ints,
    flag: Flag,
) -> bool:
    """Insert the parties in `order`, anneal, and leave the best nodes in `best`.

    It is False if the forest had no room for even the first solution.
    """
    np.random.seed(schedule.seed)
    state = forest.state[0]
    live = 0
    _insert_all(forest, workspace, order, schedule, flag)
    if is_full(forest):
        return False
    _copy(forest.nodes, best)
    least = state.cost
    for iteration in range(schedule.iterations):
        if halted(flag):
            break
        if state.steps > min(2 * live + _SPARE_DEAD_STEPS, len(forest.steps) // 2):
            compact(forest)
            live = state.steps
        _copy(forest.nodes, saved)
        cost = state.cost
        unused = state.unused
        temperature = cooled(schedule.temperature, schedule.final_share, iteration / schedule.iterations)
        allowed = cost + acceptance_margin(temperature)
        if iteration or not len(order):  # a first solution is not ruined: all its merges are touched, and so are moved
            for node in range(len(forest.nodes)):
                forest.nodes[node].touched = 0
            _ruin(forest, workspace, schedule, queue)
        _recreate(forest, workspace, schedule, queue, flag)
        if state.cost > allowed or is_full(forest):
            _copy(saved, forest.nodes)
            state.cost = cost
            state.unused = unused
        elif state.cost < least:
            _copy(forest.nodes, best)
            least = state.cost
    return True


@inlined
def _pick_legs(forest: Forest, workspace: Workspace, junction: int, kind: int, picked: Ints, found: int) -> int:
    """Add a junction's legs of this kind to the `found` in `picked`, each once, and return how many it then holds."""
    number = forest.first_step[junction]
    stamp = forest.state[0].stamp
    while number != NONE and found < len(picked):
        node = forest.steps[number].node
        leg = forest.nodes[node]
        here = leg.begin <= number < leg.end and (kind == _ANY_LEGS or number == leg.begin)
        if here and (kind != _PARTIES_LEGS or leg.one == NONE) and workspace.insertions[node].stamp != stamp:
            workspace.insertions[node].stamp = stamp
            picked[found] = node
            found = found + 1
        number = forest.steps[number].next
    return found


@inner
def _ruin(forest: Forest, workspace: Workspace, schedule: _Schedule, queue: Ints) -> None:
    """Cut the legs that a search from a random node meets first: any legs, or only those that start there."""
    nodes = forest.nodes
    arcs = workspace.arcs
    labels = workspace.labels[ONE]
    keys = workspace.keys
    items = workspace.items
    centre = random_index(len(nodes))
    stamp = new_stamp(forest)
    source = nodes[centre if nodes[centre].parent != UNUSED else centre - len(nodes) // 2].at
    wanted = min(1 + random_index(_MOST_CUTS), len(queue))
    kind = random_index(3)
    labels[source].cost = 0.0
    labels[source].stamp = stamp
    keys[0] = 0.0
    items[0] = source
    size = int64(1)
    found = 0
    reach = _RUIN_REACH * schedule.reach
    while size and found < wanted and reach > 0:
        reached = keys[0]
        junction = items[0]
        size = pop(keys, items, size)
        if reached > labels[junction].cost:
            continue
        reach -= 1
        found = _pick_legs(forest, workspace, int64(junction), kind, queue[:wanted], int64(found))
        for arc in range(arcs.first[junction], arcs.first[junction + 1]):
            label = labels[arcs.other[arc]]
            onward = reached + arcs.length[arc]
            if label.stamp != stamp or onward < label.cost:
                label.cost = onward
                label.stamp = stamp
                size = push(keys, items, size, onward, int64(arcs.other[arc]))
    for number in range(found):
        if nodes[queue[number]].parent >= ROOT:  # an earlier cut may have undone it
            cut(forest, int64(queue[number]))


@inner
def _recreate(forest: Forest, workspace: Workspace, schedule: _Schedule, queue: Ints, flag: Flag) -> None:
    """Insert the loose groups in random order. Then cut and insert each that was touched, which moves its merge."""
    nodes = forest.nodes
    reach = schedule.reach / (1.001 - np.random.random()) ** 0.5  # heavy-tailed: now and then, up to 30 times as far
    for polishing in range(2):
        count = 0
        for node in range(len(nodes)):
            if nodes[node].parent == LOOSE or (polishing and nodes[node].touched and nodes[node].parent != UNUSED):
                place = random_index(count + 1)  # Fisher and Yates's shuffle, as the queue grows
                queue[count] = queue[place]
                queue[place] = node
                count = count + 1
        for number in range(count):
            node = int64(queue[number])
            if nodes[node].parent != UNUSED and not is_full(forest) and not (polishing and halted(flag)):
                cut(forest, node)
                insert(forest, workspace, node, reach, _OVERSHOOT, 0.0 if polishing else _BLINK_RATE)
