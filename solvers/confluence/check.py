"""Checks anyone's confluence plan by driving it again."""

from itertools import pairwise

from wayshare.solvers.confluence.problem import Confluence
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.problem import Trip
from wayshare.solvers.core.replay import Drive, check_sides, check_trip, journeys, measure, require, routes_by_id


def check(problem: Confluence, plan: Plan) -> None:
    check_sides(plan, lambda side, is_baseline: _replay(problem, side, is_baseline))


def _replay(problem: Confluence, plan: Plan, is_baseline: bool) -> float:
    network = problem.network
    require(not plan.unserved, "someone is unserved, but every traveller must arrive.")
    drives = [drive for route in routes_by_id(plan).values() for drive in measure(network, route, problem.speed)]
    groups = {id(drive): frozenset(drive.riders) for drive in drives}
    for drive in drives:
        _check_group(problem, drive, groups[id(drive)], is_baseline)
    destination = _destination(problem, plan)
    trips = journeys(drives, {traveller.id: traveller.origin for traveller in problem.travellers})
    arrivals = set()
    steps = set()
    for traveller in problem.travellers:
        trip = trips[traveller.id]
        check_trip(network, Trip(**vars(traveller), destination=destination), trip)
        for before, after in pairwise(trip):
            if (step := (id(before), id(after))) not in steps:
                steps.add(step)
                place = network.ids[after.path[0]]
                require(
                    groups[step[0]] <= groups[step[1]], f'the group of "{traveller.id}" splits at junction "{place}".'
                )
        arrivals |= {groups[id(drive)] for drive in trip[-1:]}
    fares = sum(len(drive.riders) * problem.alpha_of(drive.riders) * drive.length for drive in drives)
    return fares + problem.merge_cost * sum(len(group) - 1 for group in arrivals)


def _check_group(problem: Confluence, drive: Drive, group: frozenset[str], is_baseline: bool) -> None:
    label = f'leg {drive.position + 1} of "{drive.route}"'
    require(group, f"{label} has nobody on it.")
    require(not is_baseline or len(group) == 1, f"{label} is shared, but everyone must go alone.")
    require(len(group) <= (problem.seats or len(group)), f"{label} has {len(group)} members for {problem.seats} seats.")
    if len(group) > 1:
        for first, second in problem.apart:
            if first in group and second in group:
                require(False, f'{label} joins "{first}" and "{second}", who must be kept apart.')


def _destination(problem: Confluence, plan: Plan) -> int:
    if problem.destination is not None:
        wanted = problem.network.ids[problem.destination]
        require(plan.destination in (None, wanted), f'"destination" is "{plan.destination}", not "{wanted}".')
        return problem.destination
    require(plan.destination is not None, 'the "destination" that was chosen is missing.')
    require(plan.destination in problem.network.index, f'the network has no junction "{plan.destination}" to end at.')
    return problem.network.index[str(plan.destination)]
