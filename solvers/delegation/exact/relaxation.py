"""The exact method's program: a flow for each vehicle, with each ride in each large vehicle counted on its own.

Every plan is a solution. The converse fails, since the program has no clock: `cuts` and `sequencing` see to that.
"""

import math

import numpy as np

from wayshare.solvers.core.highs import Numbers, Program
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.delegation.exact.flows import Flows
from wayshare.solvers.delegation.problem import Delegation


def add_flows(program: Program, problem: Delegation, flows: Flows, *, priced: bool = True) -> Numbers:
    """Add a variable for each row of `flows`, and the constraints; return those variables."""
    rides = flows.rides
    host_rows = flows.host_rows
    # A small vehicle gains nothing from a loop, except that one ride must stay for each `min_riders` it counts towards.
    small_passes = 1 + 2 * sum(large.min_riders > 0 for large in problem.large)
    large_passes = 1 if problem.rules == "paper" else math.inf
    cost = np.where(rides, 0, flows.length) if priced else 0
    used = program.add(len(rides), cost, high=np.where(flows.small < 0, large_passes, small_passes))
    seconds = flows.seconds(problem)
    for number, vehicle in enumerate(problem.vehicles):
        own = flows.of(number)
        program.conserve(used[own], flows.tail[own], flows.head[own], vehicle.origin, vehicle.destination)
        if vehicle.latest < math.inf:
            program.require(1, (0, used[own], seconds[own]), high=vehicle.latest - vehicle.earliest + TOLERANCE)
    each = np.arange(rides.sum())  # a ride needs its host on that arc
    program.require(len(each), (each, used[rides], 1), (each, used[host_rows[rides]], -1), high=0)
    for number, large in enumerate(problem.large):
        own = flows.of(number)
        aboard = rides & (flows.large == number)
        # Seats need a row only on arcs that more small vehicles might ride than fit.
        overfull = np.bincount(host_rows[aboard], minlength=len(rides)) > large.capacity
        row = np.cumsum(overfull) - 1
        counted = aboard & overfull[host_rows]
        seats = row[overfull], used[overfull], -min(large.capacity, len(problem.small))
        program.require(int(overfull.sum()), seats, (row[host_rows[counted]], used[counted], 1), high=0)
        if problem.rules == "paper":
            junctions, entering = np.unique(flows.head[own], return_inverse=True)
            program.require(len(junctions), (entering, used[own], 1), high=1)
        if large.min_riders:
            add_min_riders(program, problem, large.min_riders, flows.small[aboard] - len(problem.large), used[aboard])
    return used


def add_min_riders(program: Program, problem: Delegation, least: int, riders: Numbers, rides: Numbers) -> None:
    """At least so many different `riders` (numbered from 0) have one of their `rides`."""
    each = np.arange(len(problem.small))
    carried = program.add(len(each))
    program.require(len(each), (each, carried, 1), (riders, rides, -1), high=0)
    program.require(1, (0, carried, 1), low=least)
