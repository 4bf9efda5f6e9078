"""Why no platoon pays."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations

from wayshare.report.view import Side, amount_text
from wayshare.report.why.pairs import Sharing, best_sharing, first_in_time, mover_on, some_of
from wayshare.report.why.sentences import blocked
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.wording import distance_text
from wayshare.solvers.platoon.problem import Platoon

_LOWER_ETA = 0.5  # which is tried where the scenario's is too high


def why(scenario: Scenario, _together: Side) -> str:
    problem = scenario.problem
    assert isinstance(problem, Platoon)
    if len(problem.vehicles) < 2:
        return "It takes two vehicles to form a platoon. Add one that goes the same way."
    mover = cache(lambda trip: mover_on(problem.network, trip, problem.speed))
    pairs, among = some_of(combinations(problem.vehicles, 2), problem.network)

    def sharings(eta: float) -> Iterator[Sharing]:
        return filter(None, (best_sharing(mover(a), mover(b), problem.network, 1 + eta) for a, b in pairs))

    def saves(x: Sharing) -> str:
        return f"{x.first} and {x.second} would save {distance_text(x.saving, problem.measure)}"

    if best := min(sharings(problem.eta), key=lambda x: (len(x.late), -x.saving), default=None):
        return blocked(f"{saves(best)} in a platoon from {scenario.area.place_name(best.start)}", best.late)
    cause = 'A follower pays as much as the leader: "eta" is 1.'
    lower = "Lower it, and add"
    if problem.eta < 1:
        share = amount_text(1 - problem.eta, "share")
        lower = "Add"
        cause = f"No two go the same way{among}, and the {share} that a follower saves pays for no detour to meet."
    if problem.eta > _LOWER_ETA and (cheaper := first_in_time(sharings(_LOWER_ETA))):
        return f'{cause} With an "eta" of {_LOWER_ETA}, {saves(cheaper)}.'
    longest = max((x for pair in pairs for x in pair), key=lambda x: mover(x).out[x.destination])
    return f"{cause} {lower} a vehicle that goes the way of {longest.id} at the same time."
