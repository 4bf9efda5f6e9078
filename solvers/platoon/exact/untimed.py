"""The integer program without a clock: a unit flow for each vehicle, and a count of the leaders on each arc.

Larsson, Sennton and Larson, "The vehicle platooning problem: computational complexity and heuristics". It lets all who
might meet on an arc go together, so it is a relaxation: its optimum is a lower bound, and often a plan.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.highs import Numbers, Program
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.platoon.corridors import Corridors
from wayshare.solvers.platoon.problem import Platoon


class Windows(NamedTuple):
    """For each entry of the corridors, when its vehicle can start along its arc."""

    earliest: Floats
    latest: Floats


class Untimed(NamedTuple):
    """The program, with a `drives` variable and a `slot` for each entry, and a `leaders` variable for each slot."""

    program: Program
    drives: Numbers
    slot: Numbers
    leaders: Numbers


def windows_of(problem: Platoon, corridors: Corridors) -> Windows:
    earliest, latest = np.array([(vehicle.earliest, vehicle.latest) for vehicle in problem.vehicles])[corridors.owner].T
    remaining = problem.network.out.length[corridors.arc] + corridors.behind
    return Windows(earliest + corridors.ahead / problem.speed, latest + 2 * TOLERANCE - remaining / problem.speed)


def slots_of(corridors: Corridors, windows: Windows) -> Numbers:
    """Number the entries so that two can be in one platoon only if they get the same: one arc, and chained windows.

    With times replaced by their ranks, all arcs' windows lie on one line, where a slot begins after each break.
    """
    ranks = np.unique(np.concatenate(windows), return_inverse=True)[1]
    opens, closes = ranks.reshape(2, -1) + corridors.arc.astype(np.int64) * len(ranks)
    order = np.argsort(opens)
    slot = np.empty(len(opens), np.intp)
    slot[order] = np.cumsum(np.r_[False, opens[order][1:] > np.maximum.accumulate(closes[order])[:-1]])
    return slot


def untimed_program(problem: Platoon, corridors: Corridors, slot: Numbers) -> Untimed:
    """Everyone pays eta a metre, and each platoon's leader the rest. A slot in use has at least one leader."""
    program = Program()
    tails = problem.network.tails
    (_, heads, lengths) = problem.network.out
    drives = program.add(len(slot), problem.eta * lengths[corridors.arc])
    first_entries, sizes = np.unique(slot, return_index=True, return_counts=True)[1:]
    leaders = program.add(len(sizes), (1 - problem.eta) * lengths[corridors.arc[first_entries]], high=sizes)
    for vehicle, (start, end) in zip(problem.vehicles, pairwise(corridors.first)):
        arcs = corridors.arc[start:end]
        program.conserve(drives[start:end], tails[arcs], heads[arcs], vehicle.origin, vehicle.destination)
    each = np.arange(len(slot))
    program.require(len(slot), (each, drives, 1), (each, leaders[slot], -1), high=0)
    return Untimed(program, drives, slot, leaders)
