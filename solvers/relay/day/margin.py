"""Plans that can take a knock: carriers set out early by a margin, and each handoff has as much slack.

The solvers know nothing of this. They get a stricter problem, in which people are free only a margin later and a
handoff takes a margin longer. Its plan is valid for the user's problem too, and stays so when everyone leaves earlier.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

from wayshare.solvers.core.plan import Plan, Route
from wayshare.solvers.core.settling import with_proofs_settled
from wayshare.solvers.core.wording import duration_text
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.routing.router import Router


def _head_starts(problem: Relay) -> dict[str, float]:
    """Each person's: the margin, or all the time that it has to spare on its own trip. Vans are never late."""
    found = {}
    for mode in {carrier.mode for carrier in problem.carriers}:
        people = [carrier for carrier in problem.carriers if carrier.mode == mode and not carrier.van]
        paths = Router(problem.network_for(mode)).paths([(person.origin, person.destination) for person in people])
        for person, path in zip(people, paths):
            own = 0.0 if person.open_start or person.open_end else path.length / person.speed
            spare = person.latest - person.earliest - own
            found[person.id] = min(problem.margin_seconds, spare) if spare > 0 else 0.0
    return found


def _leaving_early(route: Route, seconds: float) -> Route:
    """It then waits at its first stop. One whose first stop is at home has only to be ready that much sooner."""
    if not route.legs or route.legs[0].riders:
        return route
    first, *rest = route.legs
    return replace(route, legs=(replace(first, depart=first.depart - seconds, arrive=first.arrive - seconds), *rest))


def _part(part: Plan, head_starts: Mapping[str, float], note: str) -> Plan:
    """What is proven of the stricter problem is not proven of the user's, so it claims nothing."""
    return replace(
        part,
        status="feasible",
        bound=None,
        stats={key: value for key, value in part.stats.items() if not key.startswith("least_")},
        routes=tuple(_leaving_early(route, head_starts.get(route.id, 0.0)) for route in part.routes),
        unserved=tuple(replace(entry, reason=entry.reason + note) for entry in part.unserved),
    )


def with_margin(problem: Relay, solve: Callable[[Relay], Plan]) -> Plan:
    """The vans alone make no handoff and are never late, so their part is as without a margin."""
    head_starts = _head_starts(problem)
    stricter = replace(
        problem,
        carriers=tuple(replace(c, earliest=c.earliest + head_starts.get(c.id, 0.0)) for c in problem.carriers),
        handoff_seconds=problem.handoff_seconds + problem.margin_seconds,
        margin_seconds=0.0,
    )
    plan = with_proofs_settled(solve(stricter))
    note = f' This counts the "margin_seconds" of {duration_text(problem.margin_seconds)}.'
    assert plan.baseline
    return replace(_part(plan, head_starts, note), baseline=_part(plan.baseline, head_starts, note))
