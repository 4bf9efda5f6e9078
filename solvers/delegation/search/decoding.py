"""From the search's best routes to moves in the real network, whose shortest paths are no longer than the reduced."""

from wayshare.solvers.core.arrays import Ints
from wayshare.solvers.core.moves import Move
from wayshare.solvers.delegation.instance import Instance
from wayshare.solvers.delegation.problem import Delegation
from wayshare.solvers.delegation.search.evaluation import elementary_path
from wayshare.solvers.delegation.search.reduced_graph import ReducedGraph, Reduction
from wayshare.solvers.delegation.search.state import SearchState
from wayshare.solvers.delegation.search.stops import Routes
from wayshare.solvers.routing.router import Pair, Path

_Leg = tuple[tuple[int, ...], Pair]  # a party, driver first, and the junctions from and to which it goes


def decode(instance: Instance, reduction: Reduction, graph: ReducedGraph, state: SearchState) -> list[Move]:
    legs = _legs(instance.problem, reduction.junctions, state.best)
    larges = state.fleet.larges
    small_paths = iter(instance.small_router.paths([pair for party, pair in legs if party[0] >= larges]))
    large_legs = [leg for leg in legs if leg[0][0] < larges]
    if state.fleet.elementary:
        large_paths = iter(_elementary_paths(reduction, graph, state, large_legs))
    else:
        large_paths = iter(instance.large_router.paths([pair for _, pair in large_legs]))
    paths = [next(large_paths if party[0] < larges else small_paths) for party, _ in legs]
    return [Move(party, tuple(path.junctions), path.length) for (party, _), path in zip(legs, paths)]


def _legs(problem: Delegation, junctions: Ints, routes: Routes) -> list[_Leg]:
    place = [vehicle.origin for vehicle in problem.vehicles]
    aboard: list[set[int]] = [set() for _ in problem.large]
    legs: list[_Leg] = []

    def go(party: tuple[int, ...], junction: int) -> None:
        if place[party[0]] != junction:
            legs.append((party, (place[party[0]], junction)))
        for member in party:
            place[member] = junction

    for at, host, rider in routes.stops[["at", "host", "rider"]][routes.order[: routes.size[0]]].tolist():
        go((host, *sorted(aboard[host])), junctions.item(at))
        if rider >= 0:
            go((rider,), place[host])
            aboard[host] ^= {rider}
    for number, vehicle in enumerate(problem.small, len(problem.large)):
        go((number,), vehicle.destination)
    return legs


def _elementary_paths(reduction: Reduction, graph: ReducedGraph, state: SearchState, legs: list[_Leg]) -> list[Path]:
    """For each leg, its piece of the path on which its host visits no junction twice."""
    whole_paths = []
    pieces = []
    for host in range(state.fleet.larges):
        size = elementary_path(graph, state.best, state.workspace, host)
        whole_paths.append(reduction.junctions[state.workspace.path[:size][::-1]].tolist())
    for (host, *_), pair in legs:
        start, end = map(whole_paths[host].index, pair)
        pieces.append(reduction.expand(whole_paths[host][start : end + 1]))
    return pieces
