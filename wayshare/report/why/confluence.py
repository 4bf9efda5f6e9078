"""Why nobody gains by merging."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations

from wayshare.report.steps import at
from wayshare.report.view import Side
from wayshare.report.why.pairs import Mover, Sharing, best_sharing, first_in_time, mover_on, some_of
from wayshare.report.why.sentences import Obstacle, blocked
from wayshare.scenario.loader import Scenario
from wayshare.solvers.confluence.problem import Confluence, Traveller
from wayshare.solvers.core.problem import Trip
from wayshare.solvers.core.wording import distance_text


def _rules(problem: Confluence, sharing: Sharing) -> Iterator[Obstacle]:
    if problem.seats == 1:
        yield Obstacle("there is only one seat", 'raise "seats"')
    if {sharing.first, sharing.second} in map(set, problem.apart):
        yield Obstacle("they are kept apart", 'take them out of "apart"')
    if problem.merge_cost >= sharing.saving:
        key = "merge_seconds" if problem.mode else "merge_cost"
        cost = distance_text(problem.merge_cost, problem.measure)
        yield Obstacle(f"a merge costs {cost}", f'lower "{key}" to less than they save')


def why(scenario: Scenario, together: Side) -> str:
    problem = scenario.problem
    network = scenario.problem.network
    assert isinstance(problem, Confluence)
    if len(problem.travellers) < 2 or together.plan.destination is None:
        return "It takes two travellers to merge. Add one who comes from the same side of town."
    goal = network.index[together.plan.destination]

    @cache
    def mover(x: Traveller) -> Mover:
        trip = Trip(id=x.id, origin=x.origin, destination=goal, earliest=x.earliest, latest=x.latest)
        return mover_on(network, trip, problem.speed, problem.alpha_of([x.id]))

    pairs, among = some_of(combinations(problem.travellers, 2), network)
    found = [best_sharing(mover(a), mover(b), network, 2 * problem.alpha_of([a.id, b.id]), goal) for a, b in pairs]
    if offers := [(x, [*_rules(problem, x), *x.late]) for x in found if x]:
        best, obstacles = min(offers, key=lambda offer: (len(offer[1]), -offer[0].saving))
        saving = distance_text(best.saving, problem.measure)
        where = scenario.area.place_name(best.start)
        return blocked(f"{best.first} and {best.second} would save {saving} by merging {at(where)}", obstacles)
    alone = problem.alpha_by_size(1)
    paired = problem.alpha_by_size(2)
    cause = f"No two share enough of their way to make up for meeting{among}."
    if paired >= alone and not problem.groups:
        cause = f'Two together get no discount: each pays an "alpha" of {paired:g}, and {alone:g} alone.'
    one_fare = (best_sharing(mover(a), mover(b), network, alone, goal) for a, b in pairs if 2 * paired > alone)
    if cheaper := first_in_time(x for x in one_fare if x and not any(_rules(problem, x))):
        saving = distance_text(cheaper.saving - problem.merge_cost, problem.measure)
        return f"{cause} If a group shared one fare, {cheaper.first} and {cheaper.second} would save {saving}."
    if problem.destination is None:
        return f"{cause} The destination is chosen to suit them: place one further off."
    furthest = max((mover(x) for pair in pairs for x in pair), key=lambda x: x.out[goal])
    lower = 'Lower "alpha" for two, and add' if paired >= alone else "Add"
    return f"{cause} {lower} a traveller who starts near {furthest.trip.id}, or move the destination."
