"""Brute force for tiny relay problems, and seeded random ones. Only dividing points come from the solvers."""

import math
import random
from collections import Counter
from dataclasses import replace
from functools import cache, partial
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.relay.instance import build
from wayshare.solvers.relay.problem import Carrier, Parcel, Prices, Relay, RelayPoint
from wayshare.solvers.routing.network import Network

EPS = 1e-6
ALWAYS = RelayPoint(id="", at=-1)


class Task(NamedTuple):
    """A stop. It starts within one of its `windows`, and belongs to the parcel's ride with this number."""

    parcel: int
    ride: int
    junction: int
    pick: bool
    seconds: float
    windows: tuple


class Way(NamedTuple):
    """A journey: the two tasks of each of its `rides` with carriers, and its `trips` on lines."""

    rides: list
    handoffs: int
    points: frozenset
    trips: tuple = ()  # line, run, on, off


class Driven(NamedTuple):
    """What one carrier does. `steps` are the distances to each stop, and last to its destination."""

    length: float
    loaded: float
    seconds: float
    pickups: int
    steps: tuple = ()


def all_distances(network):
    distance = np.full((len(network), len(network)), np.inf)
    distance[network.tails, network.out.other] = network.out.length
    np.fill_diagonal(distance, 0)
    for via in range(len(network)):
        distance = np.minimum(distance, distance[:, [via]] + distance[[via]])
    return distance.tolist()


def distances_by_mode(problem):
    modes = {problem.mode, *(carrier.mode for carrier in problem.carriers)}
    return {mode: all_distances(problem.network_for(mode)) for mode in modes}


def own_trip(carrier, distances):
    return 0 if carrier.open_start or carrier.open_end else distances[carrier.mode][carrier.origin][carrier.destination]


def key(problem, unserved, driven, own, income, fees):
    """What the objective minimises."""
    carriers = problem.carriers
    if problem.objective == "profit":
        prices = problem.prices
        loaded = sum(d.loaded for d in driven)
        empty = sum(d.length for d in driven) - loaded - (0 if prices.own_trip_paid else sum(own))
        return (round(prices.loaded * loaded + prices.empty * empty - income, 5),)
    if problem.objective == "money":
        hours = [((d.length - alone) / c.speed + d.seconds) / 3600 for c, d, alone in zip(carriers, driven, own)]
        pay = sum(
            c.per_hour * paid + c.fixed * bool(d.pickups) + c.per_parcel * d.pickups
            for c, d, paid in zip(carriers, driven, hours)
        )
        return unserved, round(pay + fees, 5)
    scales = [1 / carrier.speed if problem.mode else 1 for carrier in carriers]
    largest = max((scale * (d.length - alone) for scale, d, alone in zip(scales, driven, own)), default=0)
    cost = sum(scale * d.length for scale, d in zip(scales, driven))
    return (unserved, *([round(largest, 5)] if problem.objective == "fairness" else []), round(cost, 5))


def income_of(problem, parcel, distance):
    direct = distance[parcel.origin][parcel.destination]
    return problem.prices.income * parcel.size * direct if problem.prices and direct < math.inf else 0


def score(problem, plan):
    """The key of any part of a plan, to compare with `best`. It knows no lines and no rents."""
    distances = distances_by_mode(problem)
    routes = {route.id: route for route in plan.routes}
    left = {entry.id for entry in plan.unserved}
    pickups = [(stop.start, stop.parcel) for route in plan.routes for stop in route.stops if stop.pickup]
    drops = [(stop.start, stop.parcel) for route in plan.routes for stop in route.stops if not stop.pickup]
    parcels = {p.id: p for p in problem.parcels}
    own = [own_trip(c, distances) for c in problem.carriers]
    driven = []
    for carrier, alone in zip(problem.carriers, own):
        legs, stops = (route.legs, route.stops) if (route := routes.get(carrier.id)) else ((), ())
        lengths = [problem.network_for(carrier.mode).path_length(leg.path) for leg in legs]
        seconds = 0
        for name, pickup, start in ((stop.parcel, stop.pickup, stop.start) for stop in stops):
            times = [time for time, other in (pickups if pickup else drops) if other == name]
            at_end = parcels[name].pickup_seconds if pickup else parcels[name].delivery_seconds
            seconds += at_end if start == (min if pickup else max)(times) else parcels[name].relay_seconds
        loaded = sum(length for length, leg in zip(lengths, legs) if leg.riders)
        driven.append(Driven(sum(lengths) if route else alone, loaded, seconds, len(stops) // 2))
    income = sum(income_of(problem, p, distances[problem.mode]) for p in problem.parcels if p.id not in left)
    handoffs = len(pickups) - len({name for _, name in pickups})
    return key(problem, len(left), driven, own, income, problem.per_handoff * handoffs)


def _windows(opens, closures, closes):
    moments = [opens, *(moment for closure in closures for moment in closure), closes]
    return tuple((max(a, opens), min(b, closes)) for a, b in zip(moments[::2], moments[1::2]))


def _is_within(time, windows):
    return any(opens - EPS <= time <= closes + EPS for opens, closes in windows)


def _trips(problem, start, end):
    """Each ride on a line from one stop of a journey to the next, with its times; each stop is a junction first."""
    for number, line in enumerate(problem.lines):
        for (run, calls), (on, off) in product(enumerate(line.runs), combinations(range(len(line.junctions)), 2)):
            times = calls[on].departs, calls[off].arrives
            is_way = (line.junctions[on], line.junctions[off]) == (start[0], end[0]) and None not in times
            if is_way and _is_within(times[0], start[2]) and _is_within(times[1], end[2]):
                yield (number, run, on, off), *times


def _ways(problem, number, via, relays):
    """The journeys through these relay points. A ride on a line becomes limits on the stops before and after it."""
    parcel = problem.parcels[number]
    first = parcel.origin, parcel.pickup_seconds, _windows(parcel.earliest, parcel.pickup_closures, parcel.pickup_by)
    delivery = _windows(parcel.deliver_from, parcel.delivery_closures, parcel.latest)
    between = [(at, parcel.relay_seconds, _windows(x.earliest, x.closures, x.latest)) for at, x in via]
    legs = list(pairwise([first, *between, (parcel.destination, parcel.delivery_seconds, delivery)]))
    for choice in product(*([None, *(_trips(problem, *leg) if relays else ())] for leg in legs)):
        lying = [-math.inf, *(trip[2] + problem.handoff_seconds if trip else -math.inf for trip in choice[:-1])]
        due = [*(trip[1] - problem.handoff_seconds if trip else math.inf for trip in choice[1:]), math.inf]
        if any(trip and trip[1] < ready for trip, ready in zip(choice, lying)):
            continue
        rides = []
        for (start, end), trip, ready, by in zip(legs, choice, lying, due):
            if not trip:
                pickup = Task(
                    number, len(rides), start[0], True, start[1], tuple((max(a, ready), b) for a, b in start[2])
                )
                drop = Task(
                    number, len(rides), end[0], False, end[1], tuple((a, min(b, by - end[1])) for a, b in end[2])
                )
                rides.append((pickup, drop))
        trips = tuple((*trip[0], parcel.size) for trip in choice if trip)
        yield Way(rides, len(via), frozenset(point for _, point in via), trips)


def ways_of(problem, relays, circling):
    """For each parcel, every journey."""
    instance = build(problem, Budget())
    own = [[(instance.junctions.item(place), ALWAYS) for place in chain[1:-1]] for chain in instance.chains]
    anywhere = sorted({(point.at, point) for point in problem.relay_points}.union(*own), key=repr)
    for number, (parcel, points) in enumerate(zip(problem.parcels, own)):
        pool = [point for point in anywhere if circling or point[0] not in (parcel.origin, parcel.destination)]
        pool = pool if problem.rules == "free" else points
        most = len(pool) if problem.max_handoffs is None else problem.max_handoffs
        vias = [via for count in range(most * relays + 1) for via in permutations(pool, count)]
        if problem.rules == "paper":
            vias = [via for via in vias if list(via) == sorted(via, key=points.index)]
        ways = [way for via in vias for way in _ways(problem, number, via, relays)]
        yield [way for way in ways if circling or all(pick.junction != drop.junction for pick, drop in way.rides)]


def _fees(problem, ways):
    """For the handoffs, relay points and lines of these journeys; None if a run has no room for them."""
    loads = Counter()
    for line, run, on, off, size in (trip for way in ways for trip in way.trips):
        loads.update({(line, run, call): size for call in range(on, off)})
    if any(load > problem.lines[line].capacity + EPS for (line, _, _), load in loads.items()):
        return None
    rents = sum(point.fixed for point in frozenset().union(*(way.points for way in ways)))
    fares = sum(problem.lines[trip[0]].per_parcel for way in ways for trip in way.trips)
    return problem.per_handoff * sum(way.handoffs for way in ways) + rents + fares


def drive(problem, distances, carrier, stops):
    """What a carrier does, or None if it is overloaded or too far out of its way.

    It drives round the block before it drops a parcel that has not moved yet.
    """
    distance = distances[carrier.mode]
    here = carrier.origin
    aboard = []
    unmoved = set()
    steps = []
    loaded = 0
    for stop in stops:
        step = 0 if carrier.open_start and not steps else distance[here][stop.junction]
        if stop.junction != here:
            unmoved.clear()
        elif stop.parcel in unmoved:
            step = min(distance[here][j] + distance[j][here] for j in range(len(distance)) if j != here)
            unmoved.clear()
        steps.append(step)
        here = stop.junction
        loaded = loaded + (step if aboard else 0)
        (aboard.append if stop.pick else aboard.remove)(stop.parcel)
        unmoved |= {stop.parcel} if stop.pick else set()
        too_many = problem.rules == "paper" and len(aboard) > 1
        if too_many or sum(problem.parcels[p].size for p in aboard) > carrier.capacity + EPS:
            return None
    ends_here = carrier.open_end or (carrier.open_start and not stops)
    steps.append(0 if ends_here else distance[here][carrier.destination])
    allowed = own_trip(carrier, distances) + carrier.max_detour * (carrier.speed if problem.mode else 1) + EPS
    driven = Driven(sum(steps), loaded, sum(stop.seconds for stop in stops), len(stops) // 2, tuple(steps))
    return driven if driven.length < math.inf and driven.length <= allowed else None


def in_time(problem, routes, driven):
    """Let everyone go as far as they can, in turns, until all are home or nobody can move."""
    lying = {(number, 0): -math.inf for number in range(len(problem.parcels))}  # from when each ride can begin
    clocks = [carrier.earliest for carrier in problem.carriers]
    done = [0] * len(routes)
    moved = True
    while moved:
        moved = False
        for c, (carrier, stops) in enumerate(zip(problem.carriers, routes)):
            for stop in stops[done[c] :]:
                if (stop.parcel, stop.ride) not in lying:
                    break
                now = clocks[c] + driven[c].steps[done[c]] / carrier.speed
                now = max(now, lying[stop.parcel, stop.ride]) if stop.pick else now
                start = min((max(now, a) for a, b in stop.windows if max(now, a) <= b + EPS), default=math.inf)
                clocks[c] = start + stop.seconds
                done[c] = done[c] + 1
                moved = True
                if start == math.inf or clocks[c] + driven[c].steps[-1] * (done[c] == len(stops)) / carrier.speed > (
                    carrier.latest + EPS
                ):
                    return False
                if not stop.pick:
                    lying[stop.parcel, stop.ride + 1] = clocks[c] + problem.handoff_seconds
    return done == list(map(len, routes))


def best(problem, *, relays=True, circling=False):
    """The best key, from every way of every parcel, by any carriers, at any positions in their routes.

    More stops never make a route shorter or earlier, so part of a plan that already fails is taken no further. They
    can make it cheaper, if `loaded` is below `empty`: there a part is judged as if it were loaded all the way.
    With `circling` a parcel may also change hands at its own ends, and be driven round the block, as no solver does.
    """
    distances = distances_by_mode(problem)
    ways = list(ways_of(problem, relays, circling))
    none = sum(parcel.origin != parcel.destination for parcel in problem.parcels)
    for number in range(len(ways)):  # knowing beforehand which parcels are hopeless spares most of the search
        alone = [own if other == number else [] for other, own in enumerate(ways)]
        if _best_of(replace(problem, objective="distance"), distances, alone)[0] == none:
            ways[number] = []
    return _best_of(problem, distances, ways)


def _best_of(problem, distances, ways):
    own = [own_trip(carrier, distances) for carrier in problem.carriers]
    incomes = [income_of(problem, parcel, distances[problem.mode]) for parcel in problem.parcels]
    incumbent = (math.inf,)
    cheaper_loaded = problem.prices and problem.prices.loaded < problem.prices.empty
    driven_by = [cache(partial(drive, problem, distances, carrier)) for carrier in problem.carriers]

    def extend(routes, number, rides, unserved, income, taken):
        nonlocal incumbent
        driven = [measure(stops) for measure, stops in zip(driven_by, routes)]
        fees = _fees(problem, taken)
        if None in driven or fees is None:
            return
        last = not rides and number + 1 == len(problem.parcels)
        judged = [d._replace(loaded=d.length) for d in driven] if cheaper_loaded and not last else driven
        so_far = key(problem, unserved, judged, own, income, fees)
        if so_far >= incumbent or not in_time(problem, routes, driven):
            return
        if last:
            incumbent = so_far
        elif rides:
            for c, stops in enumerate(routes):
                for i, j in combinations_with_replacement(range(len(stops) + 1), 2):
                    if all(stop.parcel != number for stop in stops[i:]):
                        grown = (*stops[:i], rides[0][0], *stops[i:j], rides[0][1], *stops[j:])
                        extend((*routes[:c], grown, *routes[c + 1 :]), number, rides[1:], unserved, income, taken)
        elif (parcel := problem.parcels[number + 1]).origin == parcel.destination or not ways[number + 1]:
            extend(routes, number + 1, [], unserved, income, taken)
        else:
            for way in ways[number + 1]:
                extend(routes, number + 1, way.rides, unserved, income, (*taken, way))
            extend(routes, number + 1, [], unserved + 1, income - incomes[number + 1], taken)

    left = [n for n, parcel in enumerate(problem.parcels) if not ways[n] and parcel.origin != parcel.destination]
    extend(((),) * len(own), -1, [], len(left), sum(incomes) - sum(incomes[n] for n in left), ())
    return incumbent


def vans_alone(problem):
    """The problem whose best plan is the `vans_only` of this one."""
    return replace(
        problem, carriers=tuple(carrier for carrier in problem.carriers if carrier.van), max_handoffs=0, lines=()
    )


def random_problem(seed, *, rules="free", objective="distance", parcels=2, carriers=3, junctions=8, dead_ends=False):
    """A small town that may have one-way roads, roads of no length and an island, with a random choice of keys.

    Carriers' own trips are short and parcels' long, so that relays often matter. With `dead_ends`, many roads
    have no way back, and most carriers have no limit to keep them out.
    """
    rng = random.Random(seed)
    directed = rng.random() < 0.3
    timed = rng.random() < 0.7
    roads = [(j, j + 1) for j in range(junctions - 1)] + (
        [(junctions - 1, 0)] if directed or rng.random() < 0.3 else []
    )
    roads += [(j + 1, j) for j in range(junctions - 1) if directed and rng.random() < 0.7]
    roads += [(j, min(j + 2, junctions - 1)) for j in rng.sample(range(junctions), 2)]
    if dead_ends:
        directed = True
        timed = rng.random() < 0.2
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
        speed = rng.choice([1.0, 1.0, 0.5, 2.0])
        earliest = rng.randint(0, 15 + 8 * number) * timed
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
