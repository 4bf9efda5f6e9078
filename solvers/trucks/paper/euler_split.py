"""`euler-split`, the method of the paper, with a function for each step.

Facilities and lanes are numbered as in `Haulage`. `euler_split` runs the steps and returns all that they made.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.trucks.euler import parts, random_tour
from wayshare.solvers.trucks.instance import Haulage, Round
from wayshare.solvers.trucks.transport import transport


class Haul(NamedTuple):
    """A drive from one facility to another, made `times` times: with a lane's load, or empty if `lane` is None."""

    start: int
    end: int
    times: int = 1
    lane: int | None = None


class Steps(NamedTuple):
    """What each step made, for the tour that was kept. `packing` lists each truck's places in `short_loops`."""

    surplus: list[int]
    empty_hauls: list[Haul]
    joining_hauls: list[Haul]
    tour: list[Haul]
    loops: list[Round]
    short_loops: list[Round]
    packing: list[list[int]]

    @property
    def rounds(self) -> list[Round]:
        return [[lane for loop in truck for lane in self.short_loops[loop]] for truck in self.packing]


def loaded_hauls(haulage: Haulage) -> list[Haul]:
    lanes = zip(haulage.origin.tolist(), haulage.destination.tolist(), haulage.count.tolist())
    return [Haul(start, end, times, lane) for lane, (start, end, times) in enumerate(lanes)]


def imbalance(haulage: Haulage) -> list[int]:
    """For each facility, the loaded trucks that arrive less those that leave: a surplus, or if negative a shortage."""
    size = len(haulage.junctions)
    surplus = np.bincount(haulage.destination, haulage.count, size) - np.bincount(haulage.origin, haulage.count, size)
    return [int(trucks) for trucks in surplus]


def cheapest_empty_hauls(haulage: Haulage, surplus: Sequence[int], budget: Budget) -> list[Haul]:
    """The transport problem: move each surplus to the shortages over the least distance."""
    trucks = np.array(surplus)
    spare, short = np.flatnonzero(trucks > 0), np.flatnonzero(trucks < 0)
    amount = transport(haulage.distance[np.ix_(spare, short)], trucks[spare], -trucks[short], budget).amount
    return [Haul(int(spare[a]), int(short[b]), int(amount[a, b])) for a, b in np.argwhere(amount)]


def joining_hauls(haulage: Haulage, hauls: Sequence[Haul]) -> list[Haul]:
    """Empty hauls there and back that join all parts to the depot's, along a least spanning tree.

    The paper assumes that there is one part, and then this adds nothing.
    """
    size = len(haulage.junctions)
    part = parts(size, [haul.start for haul in hauls], [haul.end for haul in hauls])
    gap, nearest, joined = np.full(size, np.inf), np.zeros(size, int), part == 0
    added: list[Haul] = []
    newcomer = 0
    while not joined.all():
        for facility in np.flatnonzero(part == part[newcomer]):
            there_and_back = haulage.distance[facility] + haulage.distance[:, facility]
            nearest[there_and_back < gap] = facility
            gap = np.minimum(gap, there_and_back)
        newcomer = int(np.where(joined, np.inf, gap).argmin())
        added += [Haul(int(nearest[newcomer]), newcomer), Haul(newcomer, int(nearest[newcomer]))]
        joined |= part == part[newcomer]
    return added


def euler_tour(hauls: Sequence[Haul], random: np.random.Generator) -> list[Haul]:
    """All the hauls, one drive at a time, in a random order that leads from the depot back to it."""
    single = [Haul(haul.start, haul.end, 1, haul.lane) for haul in hauls]
    starts, ends, times = ([haul[field] for haul in hauls] for field in range(3))
    return [single[arc] for arc in random_tour(np.array(starts, int), np.array(ends), np.array(times, int), random)]


def cut_into_loops(tour: Sequence[Haul]) -> list[Round]:
    """Cut the tour wherever it passes the depot. A loop lists its loads, so empty hauls in a row become one."""
    loops: list[Round] = [[]]
    for haul in tour:
        if haul.lane is not None:
            loops[-1].append(haul.lane)
        if haul.end == 0:
            loops.append([])
    return [loop for loop in loops if loop]


def split_long_loops(haulage: Haulage, loops: Sequence[Round]) -> list[Round]:
    """Send the truck home from the last facility at which it still can, and start a new loop for the rest."""
    return haulage.mended(loops)


def pack_longest_first(haulage: Haulage, loops: Sequence[Round]) -> list[list[int]]:
    """For each truck, the loops that it drives. Each loop, longest first, goes to the first truck with room."""
    spans = [_span(haulage, loop) for loop in loops]
    trucks: list[list[int]] = [[] for _ in loops]
    driven, home = np.zeros(len(loops)), np.zeros(len(loops))
    for loop in sorted(range(len(loops)), key=lambda loop: -spans[loop][0]):
        length, last_start, first_end = spans[loop]
        room = (driven + length <= haulage.reach + TOLERANCE) & (home <= last_start + TOLERANCE)
        truck = int((room | (driven + home == 0)).argmax())
        trucks[truck].append(loop)
        driven[truck] += length
        home[truck] = max(home[truck] + length, first_end)
    return [truck for truck in trucks if truck]


def _span(haulage: Haulage, loop: Round) -> tuple[float, float, float]:
    """A loop's length, the last moment at which it can start, and the first at which it can end."""
    place, driven, now, last_start = 0, 0.0, 0.0, math.inf
    for lane in loop:
        haul, length = haulage.distance.item(place, haulage.origin.item(lane)), haulage.length.item(lane)
        last_start = min(last_start, haulage.due.item(lane) - driven - haul)
        place, driven = haulage.destination.item(lane), driven + haul + length
        now = max(now + haul, haulage.ready.item(lane)) + length
    back = haulage.distance.item(place, 0)
    return driven + back, last_start, now + back


def euler_split(haulage: Haulage, tours: int, budget: Budget, drawing: Budget | None = None) -> Steps:
    """Draw up to `tours` tours, and keep the one with the fewest trucks, then the least distance.

    As in the paper, a tour whose loops need splitting is kept only if all of them do, and the drawing ends when
    the trucks are as few as the tour's length allows. `drawing` is a shorter budget for the tours after the first.
    """
    surplus, loaded = imbalance(haulage), loaded_hauls(haulage)
    empty = cheapest_empty_hauls(haulage, surplus, budget)
    joining = joining_hauls(haulage, loaded + empty)
    random = np.random.default_rng(budget.seed)

    def draw() -> tuple[tuple[bool, int, float], Steps]:
        tour = euler_tour(loaded + empty + joining, random)
        loops = cut_into_loops(tour)
        short = split_long_loops(haulage, loops)
        steps = Steps(surplus, empty, joining, tour, loops, short, pack_longest_first(haulage, short))
        return (len(short) > len(loops), *haulage.rank(steps.rounds)), steps

    best = draw()
    for _ in range(tours - 1):
        was_split, trucks, distance = best[0]
        fewest = not was_split and (trucks <= 1 or (trucks - 1) * haulage.reach < distance)
        if fewest or (drawing or budget).spent:
            break
        best = min(best, draw(), key=lambda drawn: drawn[0])
    return best[1]
