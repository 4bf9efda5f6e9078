"""Brute force for tiny relay problems, and seeded random ones. Only dividing points come from the solvers."""

import math
import random
from functools import cache, partial
from itertools import combinations_with_replacement, pairwise, permutations

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Carrier, Parcel, Prices, Relay, RelayPoint
from wayshare.solvers.routing.network import Network

EPS = 1e-6


def all_distances(network):
    distance = np.full((len(network), len(network)), np.inf)
    distance[network.tails, network.out.other] = network.out.length
    np.fill_diagonal(distance, 0)
    for via in range(len(network)):
        distance = np.minimum(distance, distance[:, [via]] + distance[[via]])
    return distance.tolist()


def key(problem, unserved, lengths, own, loaded, income):
    """What the objective minimises."""
    if problem.objective == "profit":
        prices = problem.prices
        empty = sum(lengths) - loaded - (0 if prices.own_trip_paid else sum(own))
        return (round(prices.loaded * loaded + prices.empty * empty - income, 5),)
    largest = max((length - alone for length, alone in zip(lengths, own)), default=0)
    return (unserved, *([round(largest, 5)] if problem.objective == "fairness" else []), round(sum(lengths), 5))


def income_of(problem, parcel, distance):
    direct = distance[parcel.origin][parcel.destination]
    return problem.prices.income * parcel.size * direct if problem.prices and direct < math.inf else 0


def score(problem, plan):
    """The key of a plan or of a baseline, to compare with `best`."""
    distance, measure = all_distances(problem.network), problem.network.path_length
    legs = {route.id: route.legs for route in plan.routes}
    lengths = [sum(measure(leg.path) for leg in legs[carrier.id]) for carrier in problem.carriers]
    loaded = sum(measure(leg.path) for route in plan.routes for leg in route.legs if leg.riders)
    left = {entry.id for entry in plan.unserved}
    income = sum(income_of(problem, parcel, distance) for parcel in problem.parcels if parcel.id not in left)
    return key(
        problem, len(left), lengths, [distance[c.origin][c.destination] for c in problem.carriers], loaded, income
    )


def ways_of(problem, relays):
    """For each parcel, every sequence of junctions at which it is picked up or put down."""
    instance = build(problem, Budget())
    own = [[instance.junctions.item(place) for place in chain[1:-1]] for chain in instance.chains]
    anywhere = {point.at for point in problem.relay_points}.union(*own)
    for parcel, points in zip(problem.parcels, own):
        pool = sorted(anywhere - {parcel.origin, parcel.destination}) if problem.rules == "free" else points
        vias = [via for count in range(len(pool) * relays + 1) for via in permutations(pool, count)]
        if problem.rules == "paper":
            vias = [via for via in vias if list(via) == sorted(via, key=points.index)]
        yield [(parcel.origin, *via, parcel.destination) for via in vias]


def drive(problem, distance, carrier, stops):
    """A carrier's distance in all and loaded, or None if it is overloaded or too far out of its way."""
    here, aboard, length, loaded = carrier.origin, [], 0, 0
    for parcel, junction, pick in stops:
        length += distance[here][junction]
        loaded += distance[here][junction] if aboard else 0
        here = junction
        (aboard.append if pick else aboard.remove)(parcel)
        too_many = problem.rules == "paper" and len(aboard) > 1
        if too_many or sum(problem.parcels[p].size for p in aboard) > carrier.capacity + EPS:
            return None
    length += distance[here][carrier.destination]
    allowed = distance[carrier.origin][carrier.destination] + carrier.max_detour + EPS
    return (length, loaded) if length < math.inf and length <= allowed else None


def in_time(problem, distance, routes, *, mind_pickup_by):
    """Let everyone go as far as they can, in turns, until all are home or nobody can move."""
    calls = []
    for carrier, stops in zip(problem.carriers, routes):
        calls.append([(carrier.origin, [])])
        for stop in (*stops, (None, carrier.destination, None)):
            if stop[1] != calls[-1][-1][0]:
                calls[-1].append((stop[1], []))
            calls[-1][-1][1].extend([stop] * (stop[0] is not None))
    lying = {(number, parcel.origin): parcel.earliest for number, parcel in enumerate(problem.parcels)}
    clocks, moved = [carrier.earliest for carrier in problem.carriers], True
    while moved:
        moved = False
        for number, (carrier, todo) in enumerate(zip(problem.carriers, calls)):
            while todo:
                (junction, stops), now = todo[0], clocks[number]
                for p in (p for p, _, pick in stops if not pick):
                    parcel = problem.parcels[p]
                    moved |= (p, junction) not in lying
                    lying[p, junction] = clocks[number] + problem.handoff_seconds
                    if junction == parcel.destination:
                        if clocks[number] > parcel.latest + EPS:
                            return False
                        now = max(now, parcel.deliver_from)
                now = max([now, *(lying.get((p, junction), math.inf) for p, _, pick in stops if pick)])
                if now == math.inf:
                    break
                first = [problem.parcels[p] for p, _, pick in stops if pick and junction == problem.parcels[p].origin]
                if now > carrier.latest + EPS or (mind_pickup_by and any(now > p.pickup_by + EPS for p in first)):
                    return False
                todo.pop(0)
                clocks[number], moved = now + (distance[junction][todo[0][0]] / carrier.speed if todo else 0), True
    return not any(calls)


def best(problem, *, relays=True):
    """The best key, from every way of every parcel, by any carriers, at any positions in their routes.

    More stops never make a route shorter or earlier, so part of a plan that already fails is taken no further. They
    can make it cheaper, if `loaded` is below `empty`: there a part is judged as if it were loaded all the way.
    """
    distance, ways = all_distances(problem.network), list(ways_of(problem, relays))
    own = [distance[carrier.origin][carrier.destination] for carrier in problem.carriers]
    incumbent, cheaper_loaded = (math.inf,), problem.prices and problem.prices.loaded < problem.prices.empty

    driven_by = [cache(partial(drive, problem, distance, carrier)) for carrier in problem.carriers]

    def extend(routes, number, legs, unserved, income):
        nonlocal incumbent
        driven = [measure(stops) for measure, stops in zip(driven_by, routes)]
        if None in driven:
            return
        last = not legs and number + 1 == len(problem.parcels)
        lengths, loaded = [d[0] for d in driven], sum(d[1] for d in driven)
        so_far = key(problem, unserved, lengths, own, sum(lengths) if cheaper_loaded and not last else loaded, income)
        if so_far >= incumbent or not in_time(problem, distance, routes, mind_pickup_by=last):
            return
        if last:
            incumbent = so_far
        elif legs:
            for c, stops in enumerate(routes):
                for i, j in combinations_with_replacement(range(len(stops) + 1), 2):
                    pick, drop = (number, legs[0][0], True), (number, legs[0][1], False)
                    if all(stop[0] != number for stop in stops[i:]):
                        grown = (*stops[:i], pick, *stops[i:j], drop, *stops[j:])
                        extend((*routes[:c], grown, *routes[c + 1 :]), number, legs[1:], unserved, income)
        elif (parcel := problem.parcels[number + 1]).origin == parcel.destination:
            extend(routes, number + 1, [], unserved, income)
        else:
            for way in ways[number + 1]:
                extend(routes, number + 1, list(pairwise(way)), unserved, income)
            extend(routes, number + 1, [], unserved + 1, income - income_of(problem, parcel, distance))

    extend(((),) * len(own), -1, [], 0, sum(income_of(problem, parcel, distance) for parcel in problem.parcels))
    return incumbent


def random_problem(seed, *, rules="free", objective="distance", parcels=2, carriers=3, junctions=8, dead_ends=False):
    """A small town that may have one-way roads, roads of no length and an island, with a random choice of keys.

    Carriers' own trips are short and parcels' long, so that relays often matter. With `dead_ends`, many roads
    have no way back, and most carriers have no limit to keep them out.
    """
    rng = random.Random(seed)
    directed, timed = rng.random() < 0.3, rng.random() < 0.7
    roads = [(j, j + 1) for j in range(junctions - 1)] + [(junctions - 1, 0)] * (directed or rng.random() < 0.3)
    roads += [(j + 1, j) for j in range(junctions - 1) if directed and rng.random() < 0.7]
    roads += [(j, min(j + 2, junctions - 1)) for j in rng.sample(range(junctions), 2)]
    if dead_ends:
        directed, timed = True, rng.random() < 0.2
        roads = [(rng.randrange(max(j - 2, 0), j), j) for j in range(1, junctions)]
        roads += [(b, a) for a, b in roads if rng.random() < 0.7] + [rng.sample(range(junctions), 2)]
    lengths = [0 if rng.random() < 0.08 else rng.randint(1, 9) for _ in roads]
    network = Network([f"j{j}" for j in range(junctions + 1)], *zip(*roads), lengths, directed=directed)
    distance = all_distances(network)

    def sometimes(chance, **keys):
        return keys if rng.random() < chance else {}

    def carrier(number):
        middle = (number + 0.5) * junctions / carriers
        origin, destination = (min(max(int(middle + side * rng.uniform(-1, 3)), 0), junctions - 1) for side in (-1, 1))
        if distance[origin][destination] == math.inf:
            destination = rng.choice([j for j in range(junctions) if distance[origin][j] < math.inf])
        speed, earliest = rng.choice([1.0, 1.0, 0.5, 2.0]), rng.randint(0, 15 + 8 * number) * timed
        latest = earliest + distance[origin][destination] / speed + rng.randint(5, 60)
        keys = sometimes(0.8 * timed, latest=latest) | sometimes(
            0.1 if dead_ends else 0.4, max_detour=rng.randint(0, 25)
        )
        trip = {"origin": origin, "destination": destination, "earliest": earliest}
        return Carrier(id=f"c{number}", speed=speed, capacity=rng.choice([1, 1, 2, 3]), **trip, **keys)

    def parcel(number):
        ends = [rng.randrange(3), junctions - 1 - rng.randrange(3)][:: rng.choice([1, 1, 1, -1])]
        ends[1] = rng.choices([ends[1], ends[0], junctions], [30, 1, 1])[0]
        earliest = rng.randint(0, 20) * timed
        keys = sometimes(0.6 * timed, latest=earliest + rng.randint(20, 80)) | sometimes(
            0.25, size=rng.choice([0.5, 2])
        )
        keys |= sometimes(0.25 * timed, pickup_by=earliest + rng.randint(0, 25))
        keys |= sometimes(0.25 * timed, deliver_from=earliest + rng.randint(10, 50))
        return Parcel(id=f"p{number}", origin=ends[0], destination=ends[1], earliest=earliest, **keys)

    named = rng.sample(range(2, junctions - 2), rng.choice([0, 1, 2, 2, 2]))
    empty = rng.choice([0, 1, 1])
    prices = Prices(income=rng.randint(1, 4), loaded=empty + rng.choice([0, 0.5, 1]), empty=empty, own_trip_paid=timed)
    return Relay(
        network=network,
        carriers=tuple(map(carrier, range(carriers))),
        parcels=tuple(map(parcel, range(parcels))),
        relay_points=tuple(RelayPoint(id=f"r{at}", at=at) for at in named),
        points_per_parcel=rng.randint(1, 3) if rules == "paper" else int(len(named) < 2),
        handoff_seconds=rng.choice([0, 0, 3]),
        rules=rules,
        objective=objective,
        prices=prices if objective == "profit" else None,
    )
