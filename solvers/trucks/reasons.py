"""Why a load cannot be served.

There is no limit on trucks, and no route reaches a load sooner or more briefly than its own round trip. So a load can
be served exactly if that round trip keeps the limits.
"""

import math

from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.wording import clock_text, distance_text, duration_text
from wayshare.solvers.trucks.problem import Load, Trucks


def obstacle(problem: Trucks, load: Load, out: float, length: float, back: float) -> str:
    """Every limit that the load's round trip breaks, given its three distances; empty if it can be served."""
    stretches = ("the depot to its origin", "its origin to its destination", "its destination back to the depot")
    for stretch, distance in zip(stretches, (out, length, back)):
        if distance == math.inf:
            return f"There is no road{f' for {problem.mode.doing}' if problem.mode else ''} from {stretch}."
    reasons = []
    if (trip := out + length + back) > problem.max_distance + TOLERANCE:
        whole, over, limit = (
            distance_text(part, problem.measure) for part in (trip, trip - problem.max_distance, problem.max_distance)
        )
        reasons.append(
            f"It is out of range: its round trip from the depot is {whole}, which is {over} above the "
            f'"{problem.limit_key}" of {limit}.'
        )
    service = load.service_seconds
    stop = f'{duration_text(service)} ("service_seconds")'
    at_origin = problem.shift_start + out / problem.speed
    arrival = max(at_origin, load.earliest) + service + length / problem.speed
    if arrival > load.latest + TOLERANCE:
        start = f'{"Starting" if service else "Leaving"} at its "earliest" of {clock_text(load.earliest, exact=True)}'
        if at_origin > load.earliest:
            start = f"With a truck that starts its shift at {clock_text(problem.shift_start, exact=True)}"
        loading = f"loads for {stop} and " if service else ""
        reasons.append(
            f'{start}, it {loading}arrives at {clock_text(arrival, exact=True)}, after its "latest" of '
            f"{clock_text(load.latest, exact=True)}."
        )
    if (home := arrival + service + back / problem.speed) > problem.shift_end + TOLERANCE:
        reasons.append(
            f"Its truck would be back at the depot at {clock_text(home, exact=True)}, after the "
            f'"shift" ends at {clock_text(problem.shift_end, exact=True)}.'
            + (f" Loading and unloading each take {stop}." if service else "")
        )
    return " ".join(reasons)
