"""A plan of format 1 was made when places went to the nearest junction, and some files were read otherwise."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from wayshare.files import format_1
from wayshare.scenario.change_of_area import with_places
from wayshare.scenario.loader import Scenario
from wayshare.scenario.places import junction_of, written
from wayshare.solvers.core.errors import InputError, InvalidPlan
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.run import check


def checked_scenario(read: Callable[[], Scenario], plan: Plan) -> Scenario:
    """The reading of a scenario that a plan fits: for a plan of format 1 that of its time, or else today's.

    Raises InvalidPlan if it fits neither, with the fault found under the rules by which it was made.
    """
    fault = None
    if plan.format == 1 and (former := former_scenario(read)):
        try:
            check(former.problem, plan)
        except InvalidPlan as found:
            fault = found
        else:
            return former
    try:
        check((scenario := read()).problem, plan)
    except (InvalidPlan, InputError) as found:
        raise (fault or found) from None
    return scenario


def former_scenario(read: Callable[[], Scenario]) -> Scenario | None:
    """What `read` gives by the rules of format 1; None if they refuse it, or if it has a mode.

    In its document, each place that would now snap elsewhere is written as the junction that it meant.
    """
    try:
        with format_1.rules():
            scenario = read()
    except InputError:
        return None
    if scenario.problem.mode:
        return None

    def pinned(place: Any, *_: object) -> Any:
        with format_1.rules():
            junction = junction_of(scenario.area, place)
        return place if junction_of(scenario.area, place) == junction else written(scenario.area, junction)

    return replace(scenario, document=with_places(scenario.document, pinned))
