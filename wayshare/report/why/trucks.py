"""Why no backhaul saves any empty running."""

from collections.abc import Callable, Iterator
from itertools import pairwise, product

from wayshare.report.view import Side
from wayshare.report.why.sentences import Obstacle, blocked, too_late
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.problem import TOLERANCE
from wayshare.solvers.core.wording import distance_text
from wayshare.solvers.routing.router import Router
from wayshare.solvers.trucks.problem import Load, Trucks

_MOST_LOADS = 30  # whose pairs are tried

Distance = Callable[[int, int], float]


def _obstacles(problem: Trucks, distance: Distance, first: Load, second: Load) -> Iterator[Obstacle]:
    """For one truck that hauls these two loads and no other."""
    depot = problem.depot
    stops = depot, first.origin, first.destination, second.origin, second.destination, depot
    if (length := sum(distance(a, b) for a, b in pairwise(stops))) > problem.max_distance + TOLERANCE:
        need, limit = (distance_text(x, problem.measure) for x in (length, problem.max_distance))
        yield Obstacle(f"that round is {need}, over the limit of {limit}", f'raise "{problem.limit_key}"')
    now = problem.shift_start
    here = depot
    for load in first, second:
        now = max(now + distance(here, load.origin) / problem.speed, load.earliest) + load.service_seconds
        now += distance(load.origin, load.destination) / problem.speed
        yield from too_late(load.id, now, load.latest)
        now = now + load.service_seconds
        here = load.destination
    back = now + distance(here, depot) / problem.speed
    yield from too_late("the truck", back, problem.shift_end, 'the end of "shift"', "be back")


def why(scenario: Scenario, together: Side) -> str:
    problem = scenario.problem
    assert isinstance(problem, Trucks)
    left = {entry.id: entry.count or 0 for entry in together.plan.unserved}
    served = {load: count for load in problem.loads if (count := load.count - left.get(load.id, 0))}
    moving = [load for load in served if load.origin != load.destination]
    if sum(served[load] for load in moving) < 2:
        remedy = "Mend what keeps the others back, or add" if left else "Add"
        return f"A backhaul takes two truckloads that are hauled. {remedy} a load that starts where another ends."
    depot = problem.depot
    loads = moving[:_MOST_LOADS]
    if all(load.origin == depot for load in moving):
        return "Every load starts at the depot, so each truck must come back empty. Add a load that goes towards it."
    if all(load.destination == depot for load in moving):
        return "Every load ends at the depot, so each truck must go out empty. Add a load that goes away from it."
    places = list({depot, *(end for load in loads for end in (load.origin, load.destination))})
    table = Router(problem.network).table(places, places)

    def distance(a: int, b: int) -> float:
        return table.item(places.index(a), places.index(b))

    offers = []
    for first, second in product(loads, loads):
        end = first.destination
        start = second.origin
        saving = distance(end, depot) + distance(depot, start) - distance(end, start)
        if saving > 100 * TOLERANCE and (first is not second or served[first] > 1):
            offers.append((list(_obstacles(problem, distance, first, second)), saving, first.id, second.id))
    if not offers:
        among = f" among the first {_MOST_LOADS}" if len(moving) > _MOST_LOADS else ""
        return (
            f"The way from one load's end to another's start always leads by the depot{among}. "
            "Add a load that starts where another ends, away from the depot."
        )
    obstacles, saving, one, other = min(offers, key=lambda offer: (len(offer[0]), -offer[1]))
    if not obstacles and together.plan.status == "optimal":
        obstacles = [Obstacle("the other loads would then need another truck", "loosen the limits per truck")]
    return blocked(
        f"Hauling {other} straight after {one} would save {distance_text(saving, problem.measure)}", obstacles
    )
