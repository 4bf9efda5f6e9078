"""From each truck's loads to its legs on the streets, with times."""

from collections.abc import Iterable, Iterator, Sequence

from wayshare.solvers.core.plan import Leg, Plan, Route, Unserved
from wayshare.solvers.routing.dijkstra import trace
from wayshare.solvers.routing.network import Network
from wayshare.solvers.routing.router import Router
from wayshare.solvers.trucks.problem import Load, Trucks


class Ways:
    """Shortest paths, each found once and shared by all the legs that drive it."""

    def __init__(self, network: Network, depot: int) -> None:
        self._network, self._depot = network, depot
        self._home = Router(network).tree(depot, backward=True)
        self._known: dict[tuple[int, int], tuple[float, tuple[str, ...]]] = {}

    def find(self, pairs: Iterable[tuple[int, int]]) -> None:
        new = set(pairs) - self._known.keys()
        home = {pair for pair in new if pair[1] == self._depot}
        for start, end in home:
            self._known[start, end] = self._home[0].item(start), self._network.names(trace(self._home[1], start))
        others = sorted(new - home)
        for pair, (length, path) in zip(others, Router(self._network).paths(others)):
            self._known[pair] = length, self._network.names(path)

    def length(self, start: int, end: int) -> float:
        return self._known[start, end][0]

    def path(self, start: int, end: int) -> tuple[str, ...]:
        return self._known[start, end][1]


def _hauls(depot: int, loads: Sequence[Load]) -> Iterator[tuple[int, int, Load | None]]:
    place = depot
    for load in loads:
        if place != load.origin:
            yield place, load.origin, None
        yield load.origin, load.destination, load
        place = load.destination
    if place != depot:
        yield place, depot, None


def drive(problem: Trucks, ways: Ways, trucks: Sequence[Sequence[Load]]) -> tuple[list[tuple[Leg, ...]], list[float]]:
    """Each truck's legs and distance. It leaves the depot just in time for its first load, then never dawdles."""
    ways.find((start, end) for loads in trucks for start, end, _ in _hauls(problem.depot, loads))
    routes, distances = [], []
    for loads in trucks:
        approach = 0.0 if loads[0].origin == problem.depot else ways.length(problem.depot, loads[0].origin)
        legs, driven, now = [], 0.0, max(problem.shift_start, loads[0].earliest - approach / problem.speed)
        for start, end, load in _hauls(problem.depot, loads):
            depart, length = max(now, load.earliest) if load else now, ways.length(start, end)
            now, driven = depart + length / problem.speed, driven + length
            legs.append(Leg(ways.path(start, end), depart, now, (load.id,) if load else ()))
        routes.append(tuple(legs))
        distances.append(driven)
    return routes, distances


def numbered(routes: Iterable[tuple[Leg, ...]], noun: str) -> tuple[Route, ...]:
    return tuple(Route(f"{noun} {number}", legs) for number, legs in enumerate(routes, 1))


def round_trips(problem: Trucks, ways: Ways, loads: Sequence[Load], unserved: tuple[Unserved, ...]) -> Plan:
    """The baseline: each truckload is a round trip of its own from the depot."""
    trips, distances = drive(problem, ways, [[load] for load in loads])
    cost = sum(distance * load.count for distance, load in zip(distances, loads))
    routes = numbered((legs for legs, load in zip(trips, loads) for _ in range(load.count)), "Trip")
    return Plan(status="optimal", cost=cost, bound=cost, routes=routes, unserved=unserved)
