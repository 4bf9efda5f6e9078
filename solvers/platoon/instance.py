"""A platoon problem made ready for solving: its router, and what each vehicle would do alone."""

from dataclasses import dataclass

from wayshare.solvers.core.moves import Move
from wayshare.solvers.core.problem import own_trip_faults, refuse
from wayshare.solvers.platoon.problem import Platoon
from wayshare.solvers.routing.router import Router


@dataclass(frozen=True)
class Instance:
    """`alone[v]` is the shortest trip of vehicle v. Together they are the baseline."""

    problem: Platoon
    router: Router
    alone: list[Move]


def build(problem: Platoon) -> Instance:
    """Vehicles that cannot make their own trips are refused."""
    router = Router(problem.network)
    vehicles = problem.vehicles
    paths = router.paths([(vehicle.origin, vehicle.destination) for vehicle in vehicles])
    faults = (
        own_trip_faults("vehicle", v, path.length, problem.speed, problem.mode) for v, path in zip(vehicles, paths)
    )
    refuse([fault for own in faults for fault in own])
    return Instance(problem, router, [Move((n,), tuple(path.junctions), path.length) for n, path in enumerate(paths)])
