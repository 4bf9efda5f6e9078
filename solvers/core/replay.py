"""What every checker does: drive a plan's legs again. No solver imports this."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InvalidPlan
from wayshare.solvers.core.plan import Plan, Route
from wayshare.solvers.core.problem import Trip
from wayshare.solvers.core.wording import clock_text
from wayshare.solvers.routing.network import Network

SLACK = 0.01  # metres or seconds by which a plan's own figures may be rounded


@dataclass(frozen=True)
class Drive:
    """A leg that has been measured. `position` is its place in its route."""

    route: str
    position: int
    path: tuple[int, ...]
    depart: float
    arrive: float
    riders: tuple[str, ...]
    length: float


def require(holds: object, fault: str) -> None:
    if not holds:
        raise InvalidPlan(fault)


def check_sides(plan: Plan, replay: Callable[[Plan, bool], float]) -> None:
    """Check each part of a plan. `replay(side, is_baseline)` checks one's rules and returns its true cost."""
    require(plan.baseline, 'The plan has no "baseline".')
    for side, label in ((plan, "In the plan"), (plan.baseline, "In the baseline"), (plan.vans_only, 'In "vans_only"')):
        if side is None:
            continue
        try:
            cost = replay(side, side is not plan)
            margin = SLACK + 1e-9 * abs(cost)
            require(abs(cost - side.cost) <= margin, f'"cost" is {side.cost:.2f}, but the routes cost {cost:.2f}.')
            require(side.bound is None or side.bound <= cost + margin, f'"bound" is {side.bound}, above the cost.')
            for entry in side.unserved:
                require(entry.reason.strip(), f'"{entry.id}" is unserved with no reason.')
        except InvalidPlan as fault:
            raise InvalidPlan(f"{label}, {fault}") from None


def measure(network: Network, route: Route, speed: float) -> list[Drive]:
    """Check that a route's legs follow roads and take the time they should at `speed` metres a second."""
    drives = []
    for position, leg in enumerate(route.legs):
        label = f'leg {position + 1} of "{route.id}"'
        require(len(leg.path) > 1, f"{label} has fewer than two junctions.")
        require(len(set(leg.riders)) == len(leg.riders), f"{label} names a rider twice.")
        if stray := [name for name in leg.path if name not in network.index]:
            raise InvalidPlan(f'{label} passes junction "{stray[0]}", which the network does not have.')
        path = tuple(network.index[name] for name in leg.path)
        steps = network.steps(path)
        if math.inf in steps:
            at = steps.index(math.inf)
            raise InvalidPlan(f'{label} goes from "{leg.path[at]}" to "{leg.path[at + 1]}", where there is no road.')
        length = sum(steps)
        taken = leg.arrive - leg.depart
        require(abs(taken - length / speed) <= SLACK, f"{label} takes {taken:.2f} s, not {length / speed:.2f} s.")
        drives.append(Drive(route.id, position, path, leg.depart, leg.arrive, leg.riders, length))
    return drives


def routes_by_id(plan: Plan) -> dict[str, Route]:
    routes: dict[str, Route] = {}
    for route in plan.routes:
        require(route.id not in routes, f'route "{route.id}" appears twice.')
        routes[route.id] = route
    return routes


def check_trip(network: Network, trip: Trip, drives: Iterable[Drive]) -> None:
    """Check that the drives lead from the trip's origin to its destination, one after another, inside its window."""
    place = trip.origin
    now = trip.earliest
    for drive in drives:
        here = network.ids[place]
        start = network.ids[drive.path[0]]
        require(start == here, f'"{trip.id}" is at junction "{here}" but goes on from "{start}".')
        if drive.depart < now - SLACK:
            raise InvalidPlan(f'"{trip.id}" leaves junction "{here}" before it can, at {clock_text(now, exact=True)}.')
        place = drive.path[-1]
        now = drive.arrive
    require(place == trip.destination, f'"{trip.id}" ends at junction "{network.ids[place]}", not at its destination.')
    if now > trip.latest + SLACK:
        late = clock_text(now, exact=True)
        limit = clock_text(trip.latest, exact=True)
        raise InvalidPlan(f'"{trip.id}" arrives at {late}, after its "latest" of {limit}.')


def journeys(
    drives: Iterable[Drive], origins: Mapping[str, int], own: Mapping[str, Sequence[Drive]] | None = None
) -> dict[str, list[Drive]]:
    """For each rider in `origins`, the drives that name it, and its `own`, in the order in which it travels them."""
    found = {rider: list((own or {}).get(rider, ())) for rider in origins}
    for drive in drives:
        for rider in drive.riders:
            require(rider in found, f'"{drive.route}" carries "{rider}", which the scenario does not have.')
            found[rider].append(drive)
    return {rider: list(_in_order(found[rider], origin)) for rider, origin in origins.items()}


def _in_order(drives: list[Drive], place: int) -> Iterator[Drive]:
    """By time; drives of no length leave at the same moment, so among those the rider's place decides."""
    waiting = sorted(drives, key=lambda drive: (drive.depart, drive.arrive))
    while waiting:
        moment = waiting[0].depart + SLACK
        at = next((n for n, drive in enumerate(waiting) if drive.depart <= moment and drive.path[0] == place), 0)
        place = waiting[at].path[-1]
        yield waiting.pop(at)


class Ruler:
    """Shortest distances by SciPy's Dijkstra, so that a fault in the solvers' own cannot hide itself."""

    def __init__(self, network: Network) -> None:
        from scipy.sparse import csr_array

        self._graphs = [
            csr_array((arcs.length, arcs.other, arcs.first), shape=(len(network),) * 2)
            for arcs in (network.out, network.into)
        ]

    def distances(self, junction: int, *, backward: bool = False, limit: float = math.inf) -> Floats:
        """From the junction to all others, or with `backward` from all others to it; infinite beyond `limit`."""
        from scipy.sparse.csgraph import dijkstra

        return np.asarray(dijkstra(self._graphs[backward], indices=junction, limit=limit))
