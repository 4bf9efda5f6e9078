"""A plan says how its scenario was read, so that it opens the same after the rules of reading have changed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from wayshare.files.rules import BY_NUMBER, TODAY, Rules
from wayshare.scenario.change_of_area import with_places
from wayshare.scenario.loader import Scenario
from wayshare.scenario.places import Placing, junction_of, written
from wayshare.solvers.core.errors import InputError, InvalidPlan
from wayshare.solvers.core.plan import Plan, SnappedPlace
from wayshare.solvers.core.run import check
from wayshare.solvers.core.wording import names_text
from wayshare.solvers.routing.modes import Mode

AS_RECORDED = "These are where the plan says that they were snapped, and would now go elsewhere:"

Read = Callable[..., Scenario]  # takes the keyword `placing`, as `read_scenario` does


def recorded(scenario: Scenario, plan: Plan) -> Plan:
    """The plan with the rules by which its scenario was read, and the junction of each place that has coordinates."""
    if plan.format < 3 or plan.reading_rules is not None:
        return plan
    area = scenario.area
    places = dict[SnappedPlace, None]()

    def note(place: Any, _name: str, modes: Sequence[Mode]) -> Any:
        if isinstance(place, dict):
            junction = area.ids[junction_of(area, place, modes)]
            places[SnappedPlace(place["lat"], place["lon"], tuple(sorted(map(str, modes))), junction)] = None
        return place

    with_places(scenario.document, note)
    return replace(plan, reading_rules=TODAY.number, snapped=tuple(places))


def checked_scenario(read: Read, plan: Plan) -> Scenario:
    """The reading of a scenario that a plan fits: that with which it was made, or else today's.

    Raises InvalidPlan if it fits neither, with the fault found under the rules by which it was made.
    """
    rules = BY_NUMBER.get(plan.reading_rules or plan.format, TODAY)
    fault = None
    if (rules is not TODAY or plan.snapped) and (former := former_scenario(read, rules, plan.snapped)):
        try:
            check(former.problem, plan)
        except InvalidPlan as found:
            fault = found
        else:
            return _pinned(former, Placing(rules, plan.snapped))
    try:
        check((scenario := read()).problem, plan)
    except (InvalidPlan, InputError) as found:
        raise (fault or found) from None
    return scenario


def former_scenario(read: Read, rules: Rules, places: Sequence[SnappedPlace] = ()) -> Scenario | None:
    """What `read` gives by these rules; None if they refuse it. Format 1 had no modes."""
    try:
        scenario = read(placing=Placing(rules, places))
    except InputError:
        return None
    return None if rules.number == 1 and scenario.problem.mode else scenario


def _pinned(scenario: Scenario, placing: Placing) -> Scenario:
    """Each place that would now snap elsewhere is written as the junction that it meant, for reports and maps."""
    area = scenario.area
    by_rules = Placing(placing.rules)
    on_trust = dict[str, None]()

    def pinned(place: Any, name: str, modes: Sequence[Mode]) -> Any:
        junction = placing.junction_of(area, place, modes)
        if junction != by_rules.junction_of(area, place, modes):
            on_trust[f'"{name}"'] = None
        return place if junction_of(area, place, modes) == junction else written(area, junction, modes)

    document = with_places(scenario.document, pinned)
    notices = [f"{AS_RECORDED} {names_text(list(on_trust))}."] if on_trust else []
    return replace(scenario, document=document, notices=(*scenario.notices, *notices))
