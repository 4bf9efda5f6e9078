"""Why a load cannot be served.

There is no limit on trucks, and no route reaches a load sooner or more briefly than its own round trip. So a load can
be served exactly if that round trip keeps the limits.
"""

import math

from wayshare.solvers.core.causes import Cause
from wayshare.solvers.core.plan import Unserved
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.wording import clock_text, distance_text, duration_text
from wayshare.solvers.trucks.problem import Load, Trucks


def why_unserved(problem: Trucks, load: Load, out: float, length: float, back: float) -> Unserved | None:
    """With every limit that its round trip breaks, given the three distances. The first is its cause."""
    stretches = ("the depot to its origin", "its origin to its destination", "its destination back to the depot")
    for stretch, distance in zip(stretches, (out, length, back)):
        if distance == math.inf:
            roads = f" for {problem.mode.doing}" if problem.mode else ""
            return Unserved(load.id, f"There is no road{roads} from {stretch}.", load.count, Cause.NO_ROAD)
    reasons: dict[Cause, str] = {}
    if (trip := out + length + back) > problem.max_distance + TOLERANCE:
        whole, over, limit = (
            distance_text(part, problem.measure) for part in (trip, trip - problem.max_distance, problem.max_distance)
        )
        reasons[Cause.OUT_OF_RANGE] = (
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
        reasons[Cause.TOO_LATE] = (
            f'{start}, it {loading}arrives at {clock_text(arrival, exact=True)}, after its "latest" of '
            f"{clock_text(load.latest, exact=True)}."
        )
    if (home := arrival + service + back / problem.speed) > problem.shift_end + TOLERANCE:
        reasons[Cause.AFTER_SHIFT] = (
            f"Its truck would be back at the depot at {clock_text(home, exact=True)}, after the "
            f'"shift" ends at {clock_text(problem.shift_end, exact=True)}.'
            + (f" Loading and unloading each take {stop}." if service else "")
        )
    return Unserved(load.id, " ".join(reasons.values()), load.count, next(iter(reasons))) if reasons else None
