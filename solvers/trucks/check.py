"""Whether a plan keeps the rules of a trucks problem."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from wayshare.solvers.core.plan import Plan, Route
from wayshare.solvers.core.problem import Trip
from wayshare.solvers.core.replay import SLACK, Drive, Ruler, check_sides, check_trip, measure, require, routes_by_id
from wayshare.solvers.core.wording import clock_text, count_text, distance_text
from wayshare.solvers.trucks.problem import Load, Trucks


def check(problem: Trucks, plan: Plan) -> None:
    """Raise InvalidPlan at the first broken rule."""
    measured: dict[tuple[str, ...], Drive] = {}
    loads = {load.id: load for load in problem.loads}
    depot = problem.depot

    def replay(side: Plan, is_baseline: bool) -> float:
        carried: Counter[str] = Counter()
        cost = 0.0
        for name, route in routes_by_id(side).items():
            drives = list(_drives(problem, route, measured))
            shift = Trip(
                id=name, origin=depot, destination=depot, earliest=problem.shift_start, latest=problem.shift_end
            )
            check_trip(problem.network, shift, drives)
            distance = sum(drive.length for drive in drives)
            cost += distance
            if (over := distance - problem.max_distance) > SLACK:
                require(
                    False, f'"{name}" drives {distance_text(over, problem.measure)} more than "{problem.limit_key}".'
                )
            for drive in drives:
                require(len(drive.riders) <= 1, f'"{name}" carries two loads at once.')
                for rider in drive.riders:
                    require(rider in loads, f'"{name}" carries "{rider}", which the scenario does not have.')
                    check_trip(problem.network, loads[rider], [drive])
                    carried[rider] += 1
            _check_loading(problem, name, drives, loads)
        _check_counts(problem, side, carried)
        if is_baseline:
            plain = _round_trips(problem)
            fault = f"the routes cost {cost:.2f}, but a round trip for each load costs {plain:.2f}."
            require(abs(cost - plain) <= SLACK + 1e-9 * plain, fault)
        return cost

    check_sides(plan, replay)


def _drives(problem: Trucks, route: Route, measured: dict[tuple[str, ...], Drive]) -> Iterator[Drive]:
    """Thousands of legs may share a path, so each path is measured once."""
    for position, leg in enumerate(route.legs):
        known = measured.get(leg.path)
        if known is None:
            try:
                known = measured[leg.path] = measure(problem.network, replace(route, legs=(leg,)), problem.speed)[0]
            except ValueError:
                known = None
        if known is None or not abs(leg.arrive - leg.depart - known.length / problem.speed) <= SLACK:
            known = measure(problem.network, route, problem.speed)[position]  # names the faulty leg by its number
        yield Drive(route.id, position, known.path, leg.depart, leg.arrive, leg.riders, known.length)


def _check_loading(problem: Trucks, name: str, drives: list[Drive], loads: Mapping[str, Load]) -> None:
    """A truck stands still while it is loaded and unloaded, within its shift."""
    free = problem.shift_start
    for drive in drives:
        load = loads[drive.riders[0]] if drive.riders else None
        if load:
            free = max(free, load.earliest) + load.service_seconds
        if drive.depart < free - SLACK:
            place = problem.network.ids[drive.path[0]]
            done = clock_text(free, exact=True)
            require(False, f'"{name}" leaves junction "{place}" before its "service_seconds" there end, at {done}.')
        free = drive.arrive + (load.service_seconds if load else 0.0)
    require(free <= problem.shift_end + SLACK, f'"{name}" is still unloading when its "shift" ends.')


def _check_counts(problem: Trucks, side: Plan, carried: Counter[str]) -> None:
    names = {load.id for load in problem.loads}
    left: Counter[str] = Counter()
    for entry in side.unserved:
        require(entry.id in names, f'"{entry.id}" is unserved, but the scenario does not have it.')
        require(entry.count is None or entry.count > 0, f'"{entry.id}" is unserved with a "count" of {entry.count}.')
        left[entry.id] += entry.count or 1
    for load in problem.loads:
        require(
            load.origin == load.destination or carried[load.id] + left[load.id] == load.count,
            f'"{load.id}" has a "count" of {load.count}, but is carried {count_text(carried[load.id], "time")} '
            f"and unserved {count_text(left[load.id], 'time')}.",
        )


def _round_trips(problem: Trucks) -> float:
    """The distance of a round trip for each load that can have one."""
    ruler = Ruler(problem.network)
    by_origin = defaultdict(list)
    total = 0.0
    out = ruler.distances(problem.depot)
    back = ruler.distances(problem.depot, backward=True)
    for load in problem.loads:
        if load.origin != load.destination:
            by_origin[load.origin].append(load)
    for origin, loads in by_origin.items():
        onward = ruler.distances(origin)
        for load in loads:
            length = onward.item(load.destination)
            home = back.item(load.destination)
            trip = out.item(origin) + length + home
            leaves = max(problem.shift_start + out.item(origin) / problem.speed, load.earliest) + load.service_seconds
            due = min(load.latest, problem.shift_end - home / problem.speed - load.service_seconds)
            in_time = leaves + length / problem.speed <= due + 1e-6
            if trip < math.inf and trip <= problem.max_distance + 1e-6 and in_time:
                total += trip * load.count
    return total
