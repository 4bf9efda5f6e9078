"""Why no ride pays."""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

from wayshare.report.view import Side
from wayshare.report.why.pairs import Mover, Sharing, best_sharing, mover_on, some_of
from wayshare.report.why.sentences import Obstacle, blocked
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.wording import distance_text, names_text
from wayshare.solvers.delegation.problem import Air, Delegation, Large, Vehicle


def _mover(problem: Delegation, vehicle: Vehicle) -> Mover:
    ways = problem.large_ways if isinstance(vehicle, Large) else problem.small_ways
    if not isinstance(ways, Air):
        return mover_on(ways, vehicle, vehicle.speed)
    out, back = (np.linalg.norm(ways.points - ways.points[x], axis=1) for x in (vehicle.origin, vehicle.destination))
    return Mover(vehicle, vehicle.speed, 1.0, out, back)


def why(scenario: Scenario, together: Side) -> str:
    problem = scenario.problem
    assert isinstance(problem, Delegation)
    if not problem.large or not problem.small:
        return f"There is no {'small' if problem.large else 'large'} vehicle. Add one that goes the others' way."
    if problem.has_min_riders:
        who = names_text([large.id for large in problem.large if large.min_riders])
        return f'{who} must carry riders, whether that pays or not. Lower "min_riders".'
    mover = cache(lambda vehicle: _mover(problem, vehicle))
    pairs, among = some_of(product(problem.large, problem.small), problem.network)

    def rides(small_cost: float) -> Iterator[tuple[Sharing, list[Obstacle]]]:
        for large, small in pairs:
            if ride := best_sharing(mover(large), mover(small)._replace(price=small_cost), problem.large_ways, 1):
                full = [Obstacle(f"{large.id} has no room", 'raise its "capacity"')] if not large.capacity else []
                yield ride, [*full, *ride.late]

    def saves(ride: Sharing) -> str:
        saving = distance_text(ride.saving, problem.measure)
        where = scenario.area.place_name(ride.start)
        return f"{ride.second} would save {saving} by riding in {ride.first} from {where}"

    if offers := list(rides(problem.small_cost)):
        best, obstacles = min(offers, key=lambda offer: (len(offer[1]), -offer[0].saving))
        if not obstacles and problem.rules == "paper" and together.plan.status == "optimal":
            obstacles = [Obstacle(f"{best.first} would pass a junction twice", 'set "rules" to "free"')]
        return blocked(saves(best), obstacles)
    cause = f"No small vehicle goes a large one's way{among}, so fetching one costs more than its ride saves."
    if problem.small_cost < 1 and (dearer := next((ride for ride, obstacles in rides(1) if not obstacles), None)):
        cheap = f'A small vehicle\'s own travel is too cheap to pay for a detour{among}: "small_cost" is'
        return f"{cheap} {problem.small_cost:g}. If it were 1, {saves(dearer)}."
    longest = max((large for large, _ in pairs), key=lambda x: (x.capacity > 0, mover(x).out[x.destination]))
    return f"{cause} Add a small vehicle that goes along the way of {longest.id}."
