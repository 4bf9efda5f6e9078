"""Small seeded relay problems with modes, stops, hours and money, for `oracle.best` to solve by brute force."""

import math
import random
from dataclasses import replace
from itertools import accumulate

from tests.relay.oracle import all_distances, random_problem
from wayshare.solvers.relay.problem import Call, Carrier, Line, RelayPoint
from wayshare.solvers.routing.modes import Mode
from wayshare.solvers.routing.network import Network


def awkward_problem(seed, *, objective="distance", rules="free", **sizes):
    """`oracle.random_problem`, which takes the `sizes`, with a random choice of the keys of format 2.

    With the objective `money` most have vans. The paper's rules and `profit` have no modes.
    """
    rng = random.Random(f"awkward {seed}")
    problem = random_problem(seed, rules=rules, objective=objective, **sizes)
    if objective == "money":
        problem = _with_money(rng, problem)
    if rules == "free" and objective != "profit" and rng.random() < 0.6:
        problem = _with_modes(rng, problem)
    slow = rng.random() < 0.7
    return replace(
        problem,
        carriers=tuple(_carrier(rng, problem, carrier) for carrier in problem.carriers),
        parcels=tuple(_parcel(rng, parcel, slow) for parcel in problem.parcels),
        relay_points=_relay_points(rng, problem),
        max_handoffs=rng.choice([None, None, None, None, 0, 1, 1, 1, 2]),
    )


def _with_money(rng, problem):
    """Rates are whole units a second, or nothing. Up to two like vans take the place of as many carriers, less one."""
    paid = [
        replace(c, per_hour=3600 * rng.choice([0, 1, 1, 1, 2]), fixed=rng.choice([0, 0, 4])) for c in problem.carriers
    ]
    depot = rng.randrange(len(problem.network) - 1)
    count = rng.choice([0, 1, 1, 2])
    keys = {"capacity": rng.choice([1, 2, 9]), "latest": rng.choice([math.inf, 50, 90]), "fixed": rng.choice([0, 15])}
    van = Carrier(id="", origin=depot, destination=depot, speed=1.0, van=True, per_hour=3600 * 3, **keys)
    carriers = *paid[: len(paid) - (count > 1)], *(replace(van, id=f"van {n + 1}") for n in range(count))
    fee = rng.choice([0, 1, 2])
    bonuses = random.Random(repr(carriers))
    bonus = {True: bonuses.choice([0, 1]), False: bonuses.choice([0, 0, 3])}
    return replace(problem, carriers=tuple(replace(c, per_parcel=bonus[c.van]) for c in carriers), per_handoff=fee)


def _with_modes(rng, problem):
    """Each other mode has times of its own, lacks some roads, and has one more. It may lead where cars cannot go."""
    network = problem.network
    networks = {}
    roads = list(zip(network.tails.tolist(), network.out.other.tolist(), network.out.length.tolist()))
    for mode in Mode.BIKE, Mode.WALK:
        path = rng.sample(range(len(network)), 2)
        own = [(a, b, max(seconds + rng.randint(-2, 3), 0)) for a, b, seconds in roads if rng.random() < 0.93]
        own += [(*path, 4), (*path[::-1], 4)]
        networks[mode] = Network(network.ids, *zip(*own), directed=True, metres=[10] * len(own))
    distances = {mode: all_distances(roads) for mode, roads in networks.items()}
    carriers = []
    for carrier in problem.carriers:
        mode = rng.choice(list(Mode))
        if carrier.van or mode == Mode.DRIVE or distances[mode][carrier.origin][carrier.destination] == math.inf:
            mode = Mode.DRIVE
        carriers.append(replace(carrier, mode=mode))
    return replace(problem, mode=Mode.DRIVE, networks=networks, carriers=tuple(carriers))


def _carrier(rng, problem, carrier):
    own = all_distances(problem.network_for(carrier.mode))[carrier.origin][carrier.destination]
    if carrier.van:
        return carrier
    latest = max(carrier.latest + 6, carrier.earliest + own / carrier.speed)
    return replace(carrier, latest=latest, open_start=rng.random() < 0.1, open_end=rng.random() < 0.1)


def _closures(rng, opens, closes):
    """One or two spans inside a window, which make it several."""
    moments = range(int(opens), int(min(closes, opens + 45)) + 1)
    cuts = sorted(rng.sample(moments, rng.choice([2, 2, 4]))) if len(moments) > 4 and rng.random() < 0.3 else []
    return tuple(zip(cuts[::2], cuts[1::2]))


def _parcel(rng, parcel, slow):
    if rng.random() < 0.03:  # a window that ends before it starts
        parcel = replace(parcel, **rng.choice([{"earliest": 9, "pickup_by": 8}, {"deliver_from": 40, "latest": 39}]))
    times = {f"{kind}_seconds": rng.choice([0, 1, 2, 4]) * slow for kind in ("pickup", "delivery", "relay")}
    return replace(
        parcel,
        size=0 if rng.random() < 0.1 else parcel.size,
        pickup_closures=_closures(rng, parcel.earliest, parcel.pickup_by),
        delivery_closures=_closures(rng, parcel.deliver_from, parcel.latest),
        **times,
    )


def _relay_points(rng, problem):
    """Some have hours, one may share another's junction, and one may stand at a parcel's end."""
    junctions = [point.at for point in problem.relay_points]
    if junctions and rng.random() < 0.25:
        junctions.append(junctions[0])
    elif problem.parcels and rng.random() < 0.15:
        junctions.append(rng.choice([problem.parcels[0].origin, problem.parcels[0].destination]))
    points = []
    for number, at in enumerate(junctions):
        opens = rng.randint(0, 35)
        hours = {"earliest": opens, "latest": opens + rng.randint(-2, 40)}
        points.append(
            RelayPoint(id=f"r{number}", at=at, **hours if junctions.count(at) > 1 or rng.random() < 0.4 else {})
        )
    return tuple(points)


def with_shared_ends(seed, problem):
    """Most parcels now start at one of two junctions, or end at one."""
    rng = random.Random(f"shared {seed}")
    busy = [problem.carriers[-1].origin, problem.parcels[0].origin]
    ends = rng.choice([["origin"], ["destination"], ["origin", "origin", "destination"]])
    parcels = [
        replace(parcel, **{rng.choice(ends): busy[rng.random() < 0.2]}) if rng.random() < 0.9 else parcel
        for parcel in problem.parcels
    ]
    return replace(problem, parcels=tuple(parcels))


def with_rents_and_closures(seed, problem):
    """Each relay point has a junction of its own, and there are no dividing points."""
    rng = random.Random(f"rents {seed}")
    ends = {end for parcel in problem.parcels for end in (parcel.origin, parcel.destination)}
    free = sorted(set(range(len(problem.network))) - ends)
    points = [
        RelayPoint(id=f"r{at}", at=at, fixed=rng.choice([0, 2, 5]), closures=_closures(rng, 0, 45))
        for at in rng.sample(free, min(len(free), 3))
    ]
    return replace(problem, relay_points=tuple(points), points_per_parcel=0)


def with_lines(seed, problem):
    """Two lines, which may call at a parcel's end, or twice at one point. Their runs overtake, and skip calls."""
    rng = random.Random(f"lines {seed}")
    ends = [end for parcel in problem.parcels for end in (parcel.origin, parcel.destination)]
    points = (*problem.relay_points, *(RelayPoint(id=f"end {at}", at=at) for at in set(rng.sample(ends, 2))))

    def run(calls):
        times = list(accumulate([rng.randint(0, 30), *(rng.randint(0, 4) for _ in range(2 * calls - 1))]))
        times = [time if rng.random() < 0.9 else None for time in times]
        return tuple(map(Call, times[::2], times[1::2]))

    lines = []
    for name in ("bus", "tram"):
        stops = [*rng.sample(points, min(3, len(points))), *rng.sample(points, rng.randrange(2))]
        lines.append(
            Line(
                id=name,
                calls_at=tuple(point.id for point in stops),
                junctions=tuple(point.at for point in stops),
                runs=tuple(run(len(stops)) for _ in range(3)),
                capacity=rng.choice([1, 2, math.inf]),
                per_parcel=rng.choice([0, 1]),
            )
        )
    return replace(problem, relay_points=points, lines=tuple(lines))
