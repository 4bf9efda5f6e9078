"""A plan in hand as a solution to start from. The scenario may have changed since, so only what still holds is kept."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from wayshare.solvers.core.plan import Plan, Route
from wayshare.solvers.core.schedule import Deadlock, earliest_starts
from wayshare.solvers.relay import rules
from wayshare.solvers.relay.instance import Instance
from wayshare.solvers.relay.precedence import precedence_graph, ride_times
from wayshare.solvers.relay.rules import GRACE, RouteRules
from wayshare.solvers.relay.solution import Ride, Solution, Stop, steps, window_of, without_parcels

_NO_CARRIER = -1  # to blame for a fault of a ride
_GENTLE_REPAIRS = 12  # rounds in which a route that breaks a limit loses one parcel; after those it loses all


class _Call(NamedTuple):
    """A pickup or a drop, as a plan has it."""

    parcel: str
    pickup: bool
    junction: str
    time: float


def _calls(route: Route) -> Iterator[_Call]:
    """They are read off the legs. Those at one junction come in the order of the route's `stops`, or drops first."""
    listed = iter(route.stops)
    for before, after in pairwise((None, *route.legs, None)):
        leg = before or after
        if not leg:
            return
        junction = leg.path[-1] if before else leg.path[0]
        aboard = set(before.riders if before else ())
        onward = set(after.riders if after else ())
        changing = [*sorted(aboard - onward), *sorted(onward - aboard)]
        starts = {stop.parcel: stop.start for _, stop in zip(changing, listed)}
        time = leg.arrive if before else leg.depart
        for parcel in starts if starts.keys() == set(changing) else changing:
            yield _Call(parcel, parcel in onward, junction, starts.get(parcel, time))


def _rides(instance: Instance, plan: Plan) -> Iterator[tuple[Ride, _Call, _Call]]:
    """Those that a line still makes at the same times, each yet without its parcel and places; and their calls."""
    problem = instance.problem
    numbers = {line.id: number for number, line in enumerate(problem.lines) if problem.rules == "free"}
    for ride in plan.rides:
        line = problem.lines[numbers[ride.line]] if ride.line in numbers else None
        if not line or not 0 <= ride.on < ride.off < len(line.junctions):
            continue
        times = [(run[ride.on].departs, run[ride.off].arrives) for run in line.runs]
        if (ride.depart, ride.arrive) in times:
            is_same_run = times[ride.run : ride.run + 1] == [(ride.depart, ride.arrive)]
            run = ride.run if is_same_run else times.index((ride.depart, ride.arrive))
            pickup = _Call(ride.parcel, True, problem.network.ids[line.junctions[ride.on]], ride.depart)
            drop = _Call(ride.parcel, False, problem.network.ids[line.junctions[ride.off]], ride.arrive)
            yield Ride(-1, numbers[ride.line], run, ride.on, ride.off, -1, -1), pickup, drop


def _handoff_place(instance: Instance, parcel: int, junction: int, times: list[float]) -> int | None:
    """Of the places at a junction where the parcel may change hands, the first whose hours the plan keeps."""
    allowed = instance.chains[parcel][1:-1] if instance.problem.rules == "paper" else instance.hubs.tolist()
    places = [place for place in allowed if instance.junctions.item(place) == junction]
    points = instance.points
    kept = (place for place in places if points["opens"][place] <= min(times) <= max(times) <= points["closes"][place])
    return next(kept, places[0] if places else None)


def _places(instance: Instance, parcel: int, calls: list[_Call], *, relays: bool) -> dict[str, int] | None:
    """The place for each junction of a parcel's calls; None if they are no longer a way that it may go."""
    problem = instance.problem
    chain = instance.chains[parcel]
    origin, destination = (problem.network.ids[instance.junctions.item(end)] for end in (chain[0], chain[-1]))
    pickups = Counter(call.junction for call in calls if call.pickup)
    drops = Counter(call.junction for call in calls if not call.pickup)
    between = [junction for junction in pickups if junction != origin]
    is_one_way = pickups == Counter([origin, *between]) and drops == Counter([destination, *between])
    most = problem.max_handoffs if relays else 0
    if not is_one_way or len(chain) == 1 or destination in between or (most is not None and len(between) > most):
        return None
    places = {origin: chain[0], destination: chain[-1]}
    for junction in between:
        times = [call.time for call in calls if call.junction == junction]
        place = _handoff_place(instance, parcel, problem.network.index.get(junction, -1), times)
        if place is None:
            return None
        places[junction] = place
    return places


def _strays(instance: Instance, solution: Solution) -> set[int]:
    """The parcels whose legs do not make one journey; or, under the paper's rules, go back along their path."""
    onward: dict[tuple[int, int], int] = {}
    for stops in (*solution.stops, *(ride.stops for ride in solution.rides)):
        picked = {}
        for parcel, place, pick in stops:
            if pick:
                picked[parcel] = place
            else:
                onward[parcel, picked.pop(parcel)] = place
    legs = Counter(parcel for parcel, _ in onward)
    strays = set()
    for parcel, count in legs.items():
        chain = instance.chains[parcel]
        way = [chain[0]]
        while (parcel, way[-1]) in onward and len(way) <= count:
            way.append(onward[parcel, way[-1]])
        goes_back = instance.problem.rules == "paper" and way != sorted(way, key=chain.index)
        if len(way) != count + 1 or way[-1] != chain[-1] or goes_back:
            strays.add(parcel)
    return strays


def _overloading(instance: Instance, solution: Solution) -> Iterator[tuple[int, int]]:
    """Each carrier that has too much aboard, with the parcel that makes it so."""
    spaces = instance.ends[0]["space"][::2].tolist()
    for number, (carrier, stops) in enumerate(zip(instance.carrier_rows, solution.stops)):
        loads = accumulate(spaces[stop.parcel] if stop.pick else -spaces[stop.parcel] for stop in stops)
        for stop, load in zip(stops, loads):
            if load > carrier.room or instance.sizes.item(stop.parcel) > carrier.capacity:
                yield number, stop.parcel
                break


def _beyond_limits(instance: Instance, solution: Solution) -> Iterator[tuple[int, int]]:
    """Each carrier whose route is too long, with the parcel of the stop that is furthest out of its way."""
    routes = RouteRules.extending(instance.carriers)
    lengths = [steps(instance, number, stops) for number, stops in enumerate(solution.stops)]
    routes["length"] = [sum(own) for own in lengths]
    routes["stops"] = [len(stops) for stops in solution.stops]
    for number, (route, stops) in enumerate(zip(RouteRules.rows(routes), solution.stops)):
        if stops and not rules.keeps_limits(route):
            yield number, max(zip(map(sum, pairwise(lengths[number])), stops))[1].parcel


def _late(instance: Instance, solution: Solution) -> Iterator[tuple[int, int]]:
    """Each carrier that is late somewhere or waits in a ring, with the parcel of that stop or of the one before it."""
    graph = precedence_graph(instance, solution)
    try:
        opens, closes = graph.windows_in_use()
        starts = earliest_starts(opens, graph.waits)
        faults = {at for at, start in enumerate(starts) if start > closes[at] + GRACE}
    except Deadlock as deadlock:
        faults = {deadlock.cycle[0]}
    for number, route in enumerate(graph.routes):
        at = next((at for at in route if at in faults), None)
        if at is not None and (stop := graph.tasks[at].stop or graph.tasks[at - 1].stop):
            yield number, stop.parcel
    for at in faults:
        if at >= sum(map(len, graph.routes)) and (stop := graph.tasks[at].stop):
            yield _NO_CARRIER, stop.parcel


def _unfit_rides(instance: Instance, solution: Solution) -> Iterator[tuple[int, int]]:
    """Each parcel for which a run has no room, or which it would take or leave outside a window."""
    loads = defaultdict[tuple[int, int, int], float](float)
    for ride in solution.rides:
        stretches = [(ride.line, ride.run, call) for call in range(ride.on, ride.off)]
        for stretch in stretches:
            loads[stretch] += instance.sizes.item(ride.parcel)
        windows = [window_of(instance, stop).with_grace() for stop in ride.stops]
        times = ride_times(instance, ride)
        is_in_time = all(window.next_starts(time) == time <= window.closes for window, time in zip(windows, times))
        if not is_in_time or max(map(loads.__getitem__, stretches)) > rules.room_on(instance.problem.lines[ride.line]):
            yield _NO_CARRIER, ride.parcel


def repaired(instance: Instance, solution: Solution) -> Solution:
    """The solution, less enough parcels that it keeps every limit."""
    rounds = 0
    while True:
        faults = [fault for find in (_overloading, _beyond_limits, _unfit_rides) for fault in find(instance, solution)]
        faults = faults or list(_late(instance, solution))  # timing takes longest, and needs every road to be there
        if not faults:
            return solution
        parcels = {parcel for _, parcel in faults}
        if rounds >= _GENTLE_REPAIRS:
            routes = [solution.stops[number] for number, _ in faults if number != _NO_CARRIER]
            parcels.update(stop.parcel for stops in routes for stop in stops)
        solution = without_parcels(solution, parcels)
        rounds += 1


def taken_back(instance: Instance, stops: tuple[Stop, ...]) -> Iterator[int]:
    """The parcels that a carrier puts down and picks up again without moving, or picks up and puts down so."""
    here = -1
    handled = set[int]()
    for stop in stops:
        junction = instance.junctions.item(stop.place)
        if junction != here:
            here = junction
            handled.clear()
        if stop.parcel in handled:
            yield stop.parcel
        handled.add(stop.parcel)


def solution_from(instance: Instance, plan: Plan, *, relays: bool) -> Solution:
    """As much of one part of a plan as this instance allows."""
    problem = instance.problem
    routes = {route.id: route for route in plan.routes}
    calls = [list(_calls(routes[carrier.id])) if carrier.id in routes else [] for carrier in problem.carriers]
    by_parcel = defaultdict[str, list[_Call]](list)
    ridden = list(_rides(instance, plan)) if relays else []
    for call in itertools.chain(*calls, *(ends for _, *ends in ridden)):
        by_parcel[call.parcel].append(call)
    known = {}
    for number, parcel in enumerate(problem.parcels):
        if places := _places(instance, number, by_parcel[parcel.id], relays=relays):
            known[parcel.id] = number, places
    stops = [
        tuple(Stop(known[name][0], known[name][1][at], pickup) for name, pickup, at, _ in own if name in known)
        for own in calls
    ]
    rides = []
    for ride, pickup, drop in ridden:
        if pickup.parcel in known:
            number, places = known[pickup.parcel]
            rides.append(ride._replace(parcel=number, start=places[pickup.junction], end=places[drop.junction]))
    solution = Solution(tuple(stops), rides=tuple(rides))
    solution = repaired(instance, without_parcels(solution, _strays(instance, solution)))
    while idle_handoffs := {parcel for own in solution.stops for parcel in taken_back(instance, own)}:
        solution = without_parcels(solution, idle_handoffs)
    return solution
