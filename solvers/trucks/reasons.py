"""Why a load cannot be served.

There is no limit on trucks, and no route reaches a load sooner or more briefly than its own round trip. So a load can
be served exactly if that round trip keeps the limits.
"""

import math

from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.wording import clock_text, length_text
from wayshare.solvers.trucks.problem import Load, Trucks


def obstacle(problem: Trucks, load: Load, out: float, length: float, back: float) -> str:
    """Every limit that the load's round trip breaks, given its three distances; empty if it can be served."""
    stretches = ("the depot to its origin", "its origin to its destination", "its destination back to the depot")
    for stretch, distance in zip(stretches, (out, length, back)):
        if distance == math.inf:
            return f"There is no road from {stretch}."
    reasons = []
    if (trip := out + length + back) > problem.max_distance + TOLERANCE:
        reasons.append(
            f"It is out of range: its round trip from the depot is {length_text(trip)}, which is "
            f'{length_text(trip - problem.max_distance)} above the "max_distance" of '
            f"{length_text(problem.max_distance)}."
        )
    at_origin = problem.shift_start + out / problem.speed
    arrival = max(at_origin, load.earliest) + length / problem.speed
    if arrival > load.latest + TOLERANCE:
        start = f'Leaving at its "earliest" of {clock_text(load.earliest, exact=True)}'
        if at_origin > load.earliest:
            start = f"With a truck that starts its shift at {clock_text(problem.shift_start, exact=True)}"
        reasons.append(
            f'{start}, it arrives at {clock_text(arrival, exact=True)}, after its "latest" of '
            f"{clock_text(load.latest, exact=True)}."
        )
    if (home := arrival + back / problem.speed) > problem.shift_end + TOLERANCE:
        reasons.append(
            f"Its truck would be back at the depot at {clock_text(home, exact=True)}, after the "
            f'"shift" ends at {clock_text(problem.shift_end, exact=True)}.'
        )
    return " ".join(reasons)
