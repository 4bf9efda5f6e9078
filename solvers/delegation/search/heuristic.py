"""The heuristic from end to end: a skeleton of the city, rounds of annealing on two threads, and back to moves."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

import numpy as np
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.threads import THREADS, side_by_side
from wayshare.solvers.delegation.instance import shortest
from wayshare.solvers.delegation.problem import Delegation, Large
from wayshare.solvers.delegation.search.annealing import MOST_RUINED, Lane, anneal
from wayshare.solvers.delegation.search.insertion import LABEL, STRETCH, Search
from wayshare.solvers.delegation.search.reduced_graph import Ground, Skeleton
from wayshare.solvers.delegation.search.stops import RIDES, SHORTFALL, STOP, VEHICLE, Fleet, Scratch, Tour, simple_path
from wayshare.solvers.routing.router import Router

_MOST_JUNCTIONS = 5000  # of a skeleton; its tables take 24 bytes for each pair
_MOST_VEHICLES = 500
_HEAT = 0.15  # of a small vehicle's mean trip
_LONGEST = 15  # steps of a round for each small vehicle
_FEW_SMALL = 12  # with so few, starting afresh finds more than going on


def search(problem: Delegation, trips: Sequence[Move], budget: Budget, patience: float) -> list[Move] | None:
    """The best plan found, or None if none gives each large vehicle its `min_riders`.

    `trips` are the vehicles' own. It stops after `patience` x (small vehicles) ** 2 steps without a gain.
    """
    fallback = None if any(large.min_riders for large in problem.large) else list(trips)
    if not problem.large or not problem.small or budget.spent:
        return fallback
    divisible = len(problem.large) > 1 or fallback is not None
    if len(trips) > _MOST_VEHICLES and divisible:
        return _in_halves(problem, trips, budget, patience)
    skeleton = Skeleton(problem, trips, budget.part(0.4))
    if len(skeleton.junctions) > _MOST_JUNCTIONS and len(trips) > 50 and divisible:
        return _in_halves(problem, trips, budget, patience)
    if (ground := skeleton.ground(budget)) is None:
        return fallback
    lanes = [_lane(problem, skeleton, ground) for _ in range(THREADS)]
    cost, lane = _rounds(ground, lanes, trips, budget, patience)
    return _moves(problem, skeleton, ground, lane) if cost < SHORTFALL else fallback


def _in_halves(problem: Delegation, trips: Sequence[Move], budget: Budget, patience: float) -> list[Move] | None:
    """Plan for the vehicles near one end of the city, then for the others."""
    vehicles, larges = problem.vehicles, len(problem.large)
    origins, destinations = [v.origin for v in vehicles], [v.destination for v in vehicles]
    away = np.nan_to_num(Router(problem.network).tree(origins[0])[0][origins], posinf=0)
    away = Router(problem.network).tree(origins[int(away.argmax())])[0]
    ranked = np.argsort(away[origins] + away[destinations], kind="stable")
    moves: list[Move] = []
    halves = zip(np.array_split(ranked[ranked < larges], 2), np.array_split(ranked[ranked >= larges], 2), (0.5, 1.0))
    for large, small, share in halves:
        numbers = np.r_[large, small].tolist()
        half = replace(problem, large=tuple(problem.large[n] for n in large), small=tuple(vehicles[n] for n in small))
        own = [trips[number]._replace(party=(new,)) for new, number in enumerate(numbers)]
        if (found := search(half, own, budget.part(share).quiet(), patience)) is None:
            return None
        moves += [move._replace(party=tuple(numbers[member] for member in move.party)) for move in found]
    return moves


def _rounds(
    ground: Ground, lanes: list[Lane], trips: Sequence[Move], budget: Budget, patience: float
) -> tuple[float, Lane]:
    """Anneal in ever longer rounds. The lanes go on from the best tour or, with few vehicles, mostly start afresh."""
    large, smalls = lanes[0].fleet.large, len(trips) - lanes[0].fleet.large
    floor = sum(trip.length for trip in trips[:large])
    hottest = _HEAT * sum(trip.length for trip in trips[large:]) / smalls
    longest_first = np.array(sorted(range(large, len(trips)), key=lambda small: -trips[small].length), np.int32)
    random, empty, best = np.random.default_rng(budget.seed), _copied(lanes[0].best), _copied(lanes[0].best)
    least, steps, done, gained = np.inf, 0, 0, 0
    with budget.alarm() as flag:
        for rounds in count():
            heat = min(hottest, (least - floor) / smalls / 2)
            seeds = random.integers(2**31, size=THREADS).tolist()
            afresh = [not done or (smalls <= _FEW_SMALL and (number or rounds % 3)) for number in range(THREADS)]
            for lane, anew in zip(lanes, afresh):
                _assign(lane.best, empty if anew else best)
            orders = [random.permutation(longest_first) if done else longest_first for _ in lanes]
            jobs = [
                (ground, lane, order if anew else order[:0], steps, heat, floor + 1e-6, seed, flag)
                for lane, anew, order, seed in zip(lanes, afresh, orders, seeds)
            ]
            costs = side_by_side(lambda job: anneal(*job), jobs)
            done += max(steps, 1)
            if min(costs) < least - 1e-6:
                least, gained = min(costs), done
                _assign(best, lanes[costs.index(least)].best)
                budget.report(least if least < SHORTFALL else None, floor)
            wanted = budget.iterations
            if wanted is None:
                wanted = gained + int(patience * (smalls + 1) ** 2 * (20 if least >= SHORTFALL else 1))
            if done >= wanted or least <= floor + 1e-6 or budget.spent:
                break
            steps = min(max(done // 2, 2 * smalls), _LONGEST * smalls, wanted - done)
    _assign(lanes[0].best, best)
    return least, lanes[0]


def _copied(tour: Tour) -> Tour:
    return Tour(tour.stops.copy(), tour.order.copy(), tour.size.copy())


def _assign(target: Tour, source: Tour) -> None:
    for mine, theirs in zip(target, source):
        mine[:] = theirs


def _lane(problem: Delegation, skeleton: Skeleton, ground: Ground) -> Lane:
    """A lane whose tours have every vehicle going alone."""
    large, smalls, junctions = len(problem.large), len(problem.small), len(ground.far)
    vehicles = np.zeros(large + smalls, VEHICLE)
    for row, vehicle in zip(vehicles, problem.vehicles):
        row["origin"], row["destination"] = skeleton.junctions.searchsorted([vehicle.origin, vehicle.destination])
        row["earliest"], row["latest"], row["pace"] = vehicle.earliest, vehicle.latest, 1 / vehicle.speed
        if isinstance(vehicle, Large):
            row["capacity"], row["min_riders"] = min(vehicle.capacity, smalls), vehicle.min_riders
    stops = np.zeros(2 * large + 2 * RIDES * smalls, STOP)
    stops["at"][: 2 * large] = np.r_[vehicles["origin"][:large], vehicles["destination"][:large]]
    stops["host"][: 2 * large], stops["rider"][: 2 * large] = np.tile(np.arange(large), 2), -1
    tour = Tour(stops, np.arange(len(stops), dtype=np.int32), np.array([2 * large], np.int32))
    layers = min(len(stops), large + 5 * smalls + 20)
    arcs = len(ground.roads.other) + len(ground.hops.other) + junctions + 1
    heap = min(layers * arcs, 2_000_000) + 8 * layers + 2 * junctions
    search = Search(
        labels=np.zeros(layers * junctions, LABEL),
        stretches=np.zeros(layers, STRETCH),
        layer_of=np.zeros(len(stops), np.int32),
        seen=np.zeros((len(stops), large), np.int32),
        keys=np.empty(heap),
        items=np.empty(heap, np.int32),
        serial=np.zeros(1, np.int32),
    )
    scratch = Scratch(
        keys=np.empty(2 * arcs),
        items=np.empty(2 * arcs, np.int32),
        cost=np.empty(junctions),
        source=np.zeros(junctions, np.int32),
        barred=np.zeros(junctions, np.int32),
        path=np.zeros(junctions, np.int32),
        moved=np.zeros(len(stops), np.int32),
        marked=np.zeros(len(vehicles) + 1, np.int32),
        apart=np.zeros(len(vehicles) + 1),
        sources=np.zeros((3 * smalls + 4, junctions), np.int32),
    )
    fleet = Fleet(vehicles, large, problem.rules == "paper")
    return Lane(
        fleet, tour, _copied(tour), _copied(tour), _copied(tour), search, scratch, np.zeros(MOST_RUINED, np.int32)
    )


def _moves(problem: Delegation, skeleton: Skeleton, ground: Ground, lane: Lane) -> list[Move]:
    """The best tour in the real network, whose shortest paths are no longer than the skeleton's."""
    tour, large = lane.best, len(problem.large)
    place = [vehicle.origin for vehicle in problem.vehicles]
    aboard: list[set[int]] = [set() for _ in range(large)]
    steps: list[tuple[tuple[int, ...], tuple[int, int]]] = []

    def go(party: tuple[int, ...], junction: int) -> None:
        if place[party[0]] != junction:
            steps.append((party, (place[party[0]], junction)))
        for member in party:
            place[member] = junction

    for at, host, rider, change in tour.stops[["at", "host", "rider", "change"]][tour.order[: tour.size[0]]].tolist():
        go((host, *sorted(aboard[host])), skeleton.junctions.item(at))
        if change:
            go((rider,), place[host])
            aboard[host] ^= {rider}
    for number, vehicle in enumerate(problem.small, large):
        go((number,), vehicle.destination)
    own = iter(shortest(problem.small_ways, [pair for party, pair in steps if party[0] >= large]))
    hosted = [(party[0], pair) for party, pair in steps if party[0] < large]
    if lane.fleet.simple:
        carried = iter(_simple_ways(skeleton, ground, lane, hosted))
    else:
        carried = iter(shortest(problem.large_ways, [pair for _, pair in hosted]))
    ways = [next(carried if party[0] < large else own) for party, _ in steps]
    return [Move(party, tuple(path), length) for (party, _), (length, path) in zip(steps, ways)]


def _simple_ways(
    skeleton: Skeleton, ground: Ground, lane: Lane, hosted: list[tuple[int, tuple[int, int]]]
) -> list[tuple[float, list[int]]]:
    """For each (host, pair of junctions), that piece of the host's path that visits no junction twice."""
    paths = []
    for host in range(lane.fleet.large):
        size = simple_path(ground, lane.best, lane.scratch, host)
        paths.append(lane.scratch.path[:size][::-1].copy())
    ways = []
    for host, pair in hosted:
        start, end = map(skeleton.junctions[paths[host]].tolist().index, pair)
        ways.append(skeleton.expand(paths[host][start : end + 1]))
    return ways
