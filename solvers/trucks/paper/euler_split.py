"""`euler-split`, the method of the paper, with a function for each step.

Facilities and loads are numbered as in `Instance`. `euler_split` runs the steps and returns all that they made.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.euler import random_tour, weak_components
from wayshare.solvers.trucks.instance import Instance, Route
from wayshare.solvers.trucks.transport import transport


class Haul(NamedTuple):
    """A drive between facilities, made `times` times: with a truckload of `load`, or empty if that is None."""

    start: int
    end: int
    times: int = 1
    load: int | None = None


class Steps(NamedTuple):
    """What each step made, for the tour that was kept. `packing` lists each truck's places in `short_loops`."""

    surplus: list[int]
    empty_hauls: list[Haul]
    joining_hauls: list[Haul]
    tour: list[Haul]
    loops: list[Route]
    short_loops: list[Route]
    packing: list[list[int]]

    @property
    def routes(self) -> list[Route]:
        return [[load for loop in truck for load in self.short_loops[loop]] for truck in self.packing]


def loaded_hauls(instance: Instance) -> list[Haul]:
    loads = zip(instance.origin.tolist(), instance.destination.tolist(), instance.count.tolist())
    return [Haul(start, end, times, load) for load, (start, end, times) in enumerate(loads)]


def imbalance(instance: Instance) -> list[int]:
    """For each facility, the loaded trucks that arrive less those that leave: a surplus, or if negative a shortage."""
    size = len(instance.junctions)
    surplus = np.bincount(instance.destination, instance.count, size) - np.bincount(
        instance.origin, instance.count, size
    )
    return [int(trucks) for trucks in surplus]


def cheapest_empty_hauls(instance: Instance, surplus: Sequence[int], budget: Budget) -> list[Haul]:
    """The transport problem: move each surplus to the shortages over the least distance."""
    trucks = np.array(surplus)
    spare = np.flatnonzero(trucks > 0)
    short = np.flatnonzero(trucks < 0)
    amount = transport(instance.distance[np.ix_(spare, short)], trucks[spare], -trucks[short], budget).amount
    return [Haul(int(spare[a]), int(short[b]), int(amount[a, b])) for a, b in np.argwhere(amount)]


def joining_hauls(instance: Instance, hauls: Sequence[Haul]) -> list[Haul]:
    """Empty hauls there and back that join all parts to the depot's, along a least spanning tree.

    The paper assumes that there is one part, and then this adds nothing.
    """
    size = len(instance.junctions)
    part = weak_components(size, [haul.start for haul in hauls], [haul.end for haul in hauls])
    to_joined = np.full(size, np.inf)
    nearest = np.zeros(size, int)
    joined = part == 0
    added: list[Haul] = []
    newcomer = 0
    while not joined.all():
        for facility in np.flatnonzero(part == part[newcomer]):
            there_and_back = instance.distance[facility] + instance.distance[:, facility]
            nearest[there_and_back < to_joined] = facility
            to_joined = np.minimum(to_joined, there_and_back)
        newcomer = int(np.where(joined, np.inf, to_joined).argmin())
        added += [Haul(int(nearest[newcomer]), newcomer), Haul(newcomer, int(nearest[newcomer]))]
        joined |= part == part[newcomer]
    return added


def euler_tour(hauls: Sequence[Haul], rng: np.random.Generator) -> list[Haul]:
    """All the hauls, one drive at a time, in a random order that leads from the depot back to it."""
    single = [Haul(haul.start, haul.end, 1, haul.load) for haul in hauls]
    starts, ends, times = ([haul[field] for haul in hauls] for field in range(3))
    return [single[arc] for arc in random_tour(np.array(starts, int), np.array(ends), np.array(times, int), rng)]


def cut_into_loops(tour: Sequence[Haul]) -> list[Route]:
    """Cut the tour wherever it passes the depot. A loop lists its loads, so empty hauls in a row become one."""
    loops: list[Route] = [[]]
    for haul in tour:
        if haul.load is not None:
            loops[-1].append(haul.load)
        if haul.end == 0:
            loops.append([])
    return [loop for loop in loops if loop]


def split_long_loops(instance: Instance, loops: Sequence[Route]) -> list[Route]:
    """Send the truck home from the last facility at which it still can, and start a new loop for the rest."""
    return instance.repaired(loops)


def pack_longest_first(instance: Instance, loops: Sequence[Route]) -> list[list[int]]:
    """For each truck, the loops that it drives. Each loop, longest first, goes to the first truck with room."""
    spans = [_span(instance, loop) for loop in loops]
    trucks: list[list[int]] = [[] for _ in loops]
    driven = np.zeros(len(loops))
    home = np.zeros(len(loops))
    for loop in sorted(range(len(loops)), key=lambda loop: -spans[loop][0]):
        length, duration, last_start, first_end = spans[loop]
        room = (driven + length <= instance.route_limit + TOLERANCE) & (home <= last_start + TOLERANCE)
        truck = int((room | (driven + home == 0)).argmax())
        trucks[truck].append(loop)
        driven[truck] += length
        home[truck] = max(home[truck] + duration, first_end)
    return [truck for truck in trucks if truck]


def _span(instance: Instance, loop: Route) -> tuple[float, float, float, float]:
    """A loop's length, its duration without waits, its last possible start, and its first possible end."""
    place = 0
    driven = 0.0
    busy = 0.0
    now = 0.0
    last_start = math.inf
    for load in loop:
        haul = instance.distance.item(place, instance.origin.item(load))
        length = instance.length.item(load)
        last_start = min(last_start, instance.due.item(load) - busy - haul)
        place = instance.destination.item(load)
        duration = instance.duration.item(load)
        driven = driven + haul + length
        busy = busy + haul + duration
        now = max(now + haul, instance.ready.item(load)) + duration
    back = instance.distance.item(place, 0)
    return driven + back, busy + back, last_start, now + back


def euler_split(instance: Instance, tours: int, budget: Budget, drawing: Budget | None = None) -> Steps:
    """Draw up to `tours` tours, and keep the one with the fewest trucks, then the least distance.

    As in the paper, a tour whose loops need splitting is kept only if all of them do, and the drawing ends when
    the trucks are as few as the tour's length allows. `drawing` is a shorter budget for the tours after the first.
    """
    surplus = imbalance(instance)
    loaded = loaded_hauls(instance)
    empty = cheapest_empty_hauls(instance, surplus, budget)
    joining = joining_hauls(instance, loaded + empty)
    rng = np.random.default_rng(budget.seed)

    def draw() -> tuple[tuple[bool, int, float], Steps]:
        tour = euler_tour(loaded + empty + joining, rng)
        loops = cut_into_loops(tour)
        short = split_long_loops(instance, loops)
        steps = Steps(surplus, empty, joining, tour, loops, short, pack_longest_first(instance, short))
        return (len(short) > len(loops), *instance.rank(steps.routes)), steps

    best = draw()
    for _ in range(tours - 1):
        was_split, trucks, distance = best[0]
        fewest = not was_split and (trucks <= 1 or (trucks - 1) * instance.route_limit < distance)
        if fewest or (drawing or budget).spent:
            break
        best = min(best, draw(), key=lambda drawn: drawn[0])
    return best[1]
