"""The papers' methods as the command line offers them: what they accept, and what they answer."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.problem import Option
from wayshare.solvers.core.wording import count_text
from wayshare.solvers.relay.features import FORMAT_1, OTHER_OBJECTIVES, Knowledge
from wayshare.solvers.relay.instance import Instance, toy_instance
from wayshare.solvers.relay.paper.enumeration import count_assignments, enumerate_all
from wayshare.solvers.relay.paper.legs import cut_into_legs, to_solution
from wayshare.solvers.relay.paper.search_tree import Pruning, search_tree
from wayshare.solvers.relay.problem import Relay
from wayshare.solvers.relay.solution import Reason, Solution, idle, totals, undelivered

# They plan by distance, where pay and emissions change nothing.
_UNWEIGHED = {"per_handoff", *(f"carriers.{name}" for name in ("per_hour", "per_parcel", "fixed", "co2_g_per_km"))}
KNOWS = Knowledge(FORMAT_1 - OTHER_OBJECTIVES - {"rules: free"} | _UNWEIGHED)

# The scenario's key for each field whose name is another.
_KEYS = {
    "relay_seconds": "service_seconds",
    "pickup_closures": "pickup_windows",
    "delivery_closures": "delivery_windows",
}
_MAX_ASSIGNMENTS = 5 * 10**9  # they grow as a factorial, so `enumerate` refuses what it could not finish
_MAX_LEGS = 60  # far beyond what `search-tree` finishes


def refuse_other_rules(problem: Relay, method: str) -> None:
    for key, value, needed in ("rules", problem.rules, "paper"), ("objective", problem.objective, "distance"):
        if value != needed:
            raise InputError(
                f'Method "{method}" is a paper\'s own, and "{key}" is "{value}". '
                f'Set "{key}" to "{needed}", or use the method "auto".'
            )
    for feature in sorted(KNOWS.lacks(problem, relays=True), key=lambda name: name != "parcels.relay_seconds"):
        if feature == "max_handoffs" and (problem.max_handoffs or 0) >= problem.points_per_parcel:
            continue  # no parcel has more points than that
        field = feature.rpartition(".")[2]
        key = _KEYS.get(field, field)
        raise InputError(
            f'Method "{method}" is a paper\'s own, and knows no "{key}". Remove "{key}", or use the method "auto".'
        )


def refuse_hopeless(instance: Instance, method: str) -> None:
    legs = sum(len(chain) - 1 for chain in instance.chains)
    carriers = len(instance.problem.carriers)
    size = f"{count_text(legs, 'leg')} and {count_text(carriers, 'carrier')}"
    remedy = 'Use fewer parcels, carriers or "points_per_parcel", or the method "auto".'
    if method == "enumerate" and (count := count_assignments(legs, carriers)) > _MAX_ASSIGNMENTS:
        many = f"{count:,}" if count < 10**15 else f"about 10^{math.log10(count):.0f}"
        raise InputError(f'{size} make {many} assignments, and "enumerate" stops at {_MAX_ASSIGNMENTS:,}. {remedy}')
    if legs > _MAX_LEGS:
        raise InputError(f'There are {size}, and "{method}" stops at {_MAX_LEGS} legs. {remedy}')


def undeliverable(instance: Instance, method: str, reasons: Mapping[int, Reason]) -> InputError:
    names = {number: instance.problem.parcels[number].id for number in reasons}
    return InputError(
        f'Method "{method}" needs every parcel to be delivered, and no plan does that. '
        'Change or remove the parcels below, or use the method "auto".',
        *(f'Parcel "{names[number]}": {reason.text}' for number, reason in reasons.items()),
    )


def run_method(
    instance: Instance, method: str, budget: Budget, baseline: Solution, options: Mapping[str, Option]
) -> tuple[Solution, dict[str, int]]:
    """The method's best solution, or the baseline if it found none better in the time, and its counts."""
    model = cut_into_legs(instance)
    upper_bound = math.inf if undelivered(instance, baseline) else totals(instance, baseline).cost
    if method == "enumerate":
        found, finished, stats = enumerate_all(model, budget)
    else:
        pruning = Pruning(*(bool(options[key]) for key in ("time_pruning", "cost_pruning", "order_pruning", "sharpen")))
        found, finished, stats = search_tree(
            model, budget, pruning, upper_bound if options["starting_bound"] else math.inf
        )
    best = Solution(baseline.stops)
    if found and totals(instance, solution := to_solution(model, found)).cost < upper_bound:
        best = solution
    if finished and not undelivered(instance, best):
        best = replace(best, status="optimal", bound=totals(instance, best).cost)
    return best, stats


def warm_up_all() -> None:
    for method in ("enumerate", "search-tree"):
        warm_up(method)


@cache
def warm_up(method: str) -> None:
    instance = toy_instance("paper")
    run_method(instance, method, Budget(), idle(instance), Relay.methods[method])
