"""Where relay points should go, in words, and against the plan as it stands."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wayshare.report.relay import side
from wayshare.report.steps import currency_of, stopping_places
from wayshare.report.view import amount_text, by_key
from wayshare.report.why import helps
from wayshare.roads.geometry import distances
from wayshare.scenario.change_of_area import unused_shops
from wayshare.scenario.edits import free_name, items_of
from wayshare.scenario.fields import Document
from wayshare.scenario.loader import Scenario, read_scenario
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import written
from wayshare.scenario.rates import like_other_sites, rent_of
from wayshare.scenario.relay.line_edits import called_at
from wayshare.solvers.core import run
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.plan import Plan
from wayshare.solvers.core.seal import is_sealed_for
from wayshare.solvers.core.settling import is_rough
from wayshare.solvers.core.wording import count_text, distance_text, names_text
from wayshare.solvers.relay.problem import Relay, RelayPoint

if TYPE_CHECKING:
    from wayshare.solvers.relay.siting.candidates import Site
    from wayshare.solvers.relay.siting.choosing import Choice

MOST_CHOSEN = 100
_MOST_SHOPS = 300
_PRESENT_SHARE = 0.2  # of the time, for the plan as it stands, if none is in hand
_MORE_TIME = "Give it more time."
_UNPROVEN = "The gains are between the best plans found, and are not proven."
_WHEN_THEY_HELP = "Relay points help where people have little time for detours, and parcels go further than they do."


class Ranked(NamedTuple):
    """`gain` is empty for a place that brings nothing. `fullest` is how many parcels it holds at one time.

    A place that was judged alone has the checked `plan` that brings its gain.
    """

    junction: int
    name: str
    gain: str
    handoffs: int = 0
    fullest: int = 0
    plan: Plan | None = None


class Ranking(NamedTuple):
    """Where the sites were chosen together, `adopted` is the scenario with them all, and `plan` its checked plan."""

    sites: tuple[Ranked, ...]
    verdict: str
    adopted: Document | None = None
    plan: Plan | None = None


def _relay(scenario: Scenario) -> Relay:
    if not isinstance(scenario.problem, Relay):
        raise InputError(f'The scenario\'s problem is "{scenario.problem.name}". Relay points need a "relay" scenario.')
    return scenario.problem


def warm_up(scenario: Scenario) -> None:
    from wayshare.solvers.relay.siting import candidates

    candidates.warm_up(_relay(scenario))
    run.warm_up(scenario.problem, "heuristic")


def usual_seconds(scenario: Scenario) -> float:
    """The time to take for choosing: more for many parcels, but less than a minute."""
    return min(max(len(_relay(scenario).parcels) / 6, 10), 45)


def _gains(site: "Site", scenario: Scenario) -> str:
    def parts() -> Iterator[str]:
        if site.more_profit > 0 and problem.objective == "profit":
            yield f"raises the profit by {amount_text(site.more_profit, 'money', currency)}"
        if more := site.more_delivered:
            yield f"delivers {count_text(abs(more), 'more parcel' if more > 0 else 'fewer parcel')}"
        if site.largest_detour_cut > 0.05 and problem.objective == "fairness":
            yield f"cuts the largest detour by {distance_text(site.largest_detour_cut, problem.measure)}"
        if (size := amount_text(abs(site.saved), problem.unit, currency)) != amount_text(0, problem.unit, currency):
            yield f"{'saves' if site.saved > 0 else 'adds'} {size}"

    problem = _relay(scenario)
    currency = currency_of(scenario)
    return names_text(list(parts()))


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}." if words else ""


def _as_it_stands(scenario: Scenario, budget: Budget, in_hand: Plan | None) -> Plan:
    problem = _relay(scenario)
    if in_hand and is_sealed_for(problem, in_hand):
        return in_hand
    seconds = _PRESENT_SHARE * budget.remaining
    return run.run(problem, "heuristic", time_limit=seconds, seed=budget.seed, start=in_hand, stop=budget.stop)


def _checked(problem: Relay, plan: Plan, present: Plan) -> Plan:
    """With the present plan's other parts, on which relay points have no bearing."""
    whole = replace(plan, problem=problem.name, baseline=present.baseline, vans_only=present.vans_only)
    run.check(problem, whole)
    return whole


def _beats(scenario: Scenario, one: Plan, other: Plan) -> bool:
    return helps(side(scenario, one, False), side(scenario, other, False))


def _change(scenario: Scenario, after: Plan, before: Plan) -> str:
    """'saves 14 min (3%)', or 'delivers 2 more parcels and adds 3 min'."""
    from wayshare.solvers.relay.siting.candidates import Site

    new, old = (by_key(side(scenario, plan, False).figures) for plan in (after, before))
    total = Site(
        junction=0,
        more_delivered=before.unserved_count - after.unserved_count,
        saved=before.cost - after.cost,
        largest_detour_cut=old["largest_detour"].value - new["largest_detour"].value,
        more_profit=new["profit"].value - old["profit"].value if "profit" in new else 0.0,
    )
    words = _gains(total, scenario) or "changes next to nothing"
    if total.saved > 0 and not total.more_delivered and words.startswith("saves"):
        words += f" ({amount_text(total.saved / before.cost, 'share')})"
    return words


def rank(
    scenario: Scenario, seconds: float, stop: threading.Event, seed: int = 0, *, in_hand: Plan | None = None
) -> Ranking:
    """Rank the scenario's candidates, or if it has none, places that the solver proposes. Call `warm_up` first."""
    from wayshare.solvers.relay.siting.ranking import rank_sites

    problem = _relay(scenario)
    budget = Budget(seconds=seconds, stop=stop, seed=seed)
    present = _as_it_stands(scenario, budget, in_hand)
    offered = {candidate.at: candidate for candidate in reversed(problem.candidates)}
    names = {junction: candidate.id for junction, candidate in offered.items()}
    rent = rent_of(scenario.document, like_other_sites(scenario.document))
    found = rank_sites(
        problem,
        budget,
        problem.candidates or None,
        allowed=None if names else stopping_places(scenario),
        rent=rent,
        in_hand=present,
    )
    sites = []
    for site in found.sites:
        gain = _gains(site, scenario)
        gain += f", with a handoff of {names_text(site.parcels, most=3)}" if gain else ""
        name = names.get(site.junction) or scenario.area.place_name(site.junction)
        if plan := found.plans.get(site.junction):
            point = offered.get(site.junction) or RelayPoint(id=name, at=site.junction, fixed=rent)
            plan = _checked(replace(problem, relay_points=(*problem.relay_points, point)), plan, present)
        sites.append(Ranked(site.junction, name, _sentence(gain), plan=plan))
    verdict = f"Tried {count_text(found.tried, 'candidate' if names else 'proposed place')}, one at a time."
    if found.untried:
        verdict += f" There was no time for {len(found.untried):,} more."
    if any(site.gain for site in sites):
        verdict += f" {_UNPROVEN}"
    elif found.untried or is_rough(present):
        verdict += f" It ended before any was found to help. {_MORE_TIME}"
    elif found.tried:
        verdict += " None was found to help."
    return Ranking(tuple(sites), verdict)


def _near_shops(scenario: Scenario) -> list[Document]:
    """The map's shops that are not relay points yet; of very many, those nearest to where parcels start or end."""
    usual = like_other_sites(scenario.document)
    shops = [shop | usual for shop in unused_shops(scenario.document, scenario.area)]
    area = scenario.area
    ends = area.points[[end for parcel in _relay(scenario).parcels for end in (parcel.origin, parcel.destination)]]

    def away(shop: Document) -> float:
        at = shop["at"]
        point = area.points[area.network.index[at]] if isinstance(at, str) else (at["lat"], at["lon"])
        return float(distances(point, ends, geographic=area.geographic).min(initial=np.inf))

    return shops if len(shops) <= _MOST_SHOPS else sorted(shops, key=away)[:_MOST_SHOPS]


def _adopted(document: Document, scenario: Scenario, junctions: Sequence[int], usual: Document) -> Document:
    """The `document` with relay points at these junctions.

    A candidate of the `scenario` keeps its name, hours and rent. Any other place gets the `usual` keys.
    """
    items = {item["id"]: item for item in scenario.document["candidates"]}
    known = {point.at: items[point.id] for point in reversed(_relay(scenario).candidates)}
    taken = {item["id"] for item in (*items_of(document), *known.values())}
    points = []
    for junction in junctions:
        place = written(scenario.area, junction, modes_of(document))
        points.append(known.get(junction) or {"id": free_name("relay point", taken), "at": place} | usual)
        taken.add(points[-1]["id"])
    left = [item for item in document.get("candidates") or () if item not in points]
    return document | {"relay_points": [*document["relay_points"], *points], "candidates": left}


def _chosen(choice: "Choice", scenario: Scenario) -> Iterator[Ranked]:
    from wayshare.report.relay.day import Day
    from wayshare.report.relay.figures import holdings

    names = {candidate.at: candidate.id for candidate in reversed(_relay(scenario).candidates)}
    held = {holding.junction: holding for holding in holdings(Day(scenario, choice.plan))} if choice.plan else {}
    for site in choice.sites:
        holding = held[scenario.area.ids[site.junction]]
        name = names.get(site.junction) or scenario.area.place_name(site.junction)
        gain = _sentence(_gains(site, scenario)) or "Little or nothing, until later ones join it."
        yield Ranked(site.junction, name, gain, holding.handoffs, holding.fullest)


def _together(scenario: Scenario, choice: "Choice", standing: Plan, opening: str, replaced: list[str]) -> str:
    """First what adopting does to the plan as it stands, and then what the places bring against having none."""
    assert choice.plan and choice.before
    if not replaced:  # what more search has gained without the places is not theirs
        without = choice.before if _beats(scenario, choice.before, standing) else standing
        return f"{opening} {_change(scenario, choice.plan, without)}."
    change = _change(scenario, choice.plan, standing)
    worse = "makes the plan worse: it " if _beats(scenario, standing, choice.plan) else ""
    without = choice.before
    if standing.baseline and _beats(scenario, standing.baseline, without):
        without = standing.baseline
    against = f"Against doing without those, it {_change(scenario, choice.plan, without)}."
    if standing.settled is False and not worse:
        against = f"The present plan had not settled, so some of that is owed to more search. {against}"
    return f"{opening} in place of {names_text(replaced)} {worse}{change}. {against}"


def choose(
    scenario: Scenario,
    count: int,
    seconds: float,
    stop: threading.Event,
    seed: int = 0,
    *,
    afresh: bool = False,
    in_hand: Plan | None = None,
) -> Ranking:
    """Choose relay points together: among the candidates, or else the map's shops, or else proposed places.

    `afresh` makes the present relay points candidates too, but for those at which lines call.
    `in_hand` is the plan on show. Call `warm_up` first.
    """
    from wayshare.solvers.relay.siting.choosing import choose_sites

    if not 1 <= count <= MOST_CHOSEN:
        raise InputError(f"The number of relay points to choose is {count}. Give one from 1 to {MOST_CHOSEN}.")
    budget = Budget(seconds=seconds, stop=stop, seed=seed)
    standing = _as_it_stands(scenario, budget, in_hand)
    document = scenario.document
    present = document.get("relay_points") or []
    own = document.get("candidates") or []
    others = own or _near_shops(scenario)
    stops = called_at(document)
    freed = [point for point in present if afresh and point["id"] not in stops]
    kept = [point for point in present if not afresh or point["id"] in stops]
    document = document | {"relay_points": kept, "candidates": [*freed, *own]}
    # Placing relay points turns the dividing points off, unless the scenario asks for them. So no side has them.
    dividing_points: int = document.get("points_per_parcel") or 0
    trial = document | {"candidates": [*freed, *others], "points_per_parcel": dividing_points}
    replaced = ["the present relay points"] if freed else []
    replaced += ["the dividing points"] if _relay(scenario).points_per_parcel > dividing_points else []
    tried = read_scenario(trial, area=scenario.area)
    problem = _relay(tried)
    usual = like_other_sites(scenario.document)
    allowed = None if others else stopping_places(tried)
    rent = rent_of(document, usual)
    choice = choose_sites(problem, budget, count, problem.candidates, allowed=allowed, rent=rent, in_hand=standing)
    if stop.is_set() or (choice.among and not choice.plan):
        return Ranking((), f"It ended before the places could be compared fairly. {_MORE_TIME}")
    among = count_text(choice.among, "candidate" if own else "place" if freed or not others else "shop")
    if not (choice.sites and choice.plan and (replaced or _beats(scenario, choice.plan, standing))):
        if choice.lacked_time:
            return Ranking((), f"The time ran out before a gain was found among {among}. {_MORE_TIME}")
        return Ranking((), f"No gain was found among {among}. {_WHEN_THEY_HELP}")
    adopted = _adopted(document, tried, [site.junction for site in choice.sites], usual)
    plan = _checked(_relay(read_scenario(adopted, area=scenario.area)), choice.plan, standing)
    assert choice.before and standing.baseline
    if not (kept or dividing_points) and _beats(scenario, choice.before, standing.baseline):
        plan = replace(plan, baseline=choice.before)  # or else the next solve would credit that gain to the places
    verdict = _together(scenario, choice, standing, f"Opening {len(choice.sites)} of {among}", replaced)
    fewer = " No more were found to help." if len(choice.sites) < count else ""
    return Ranking(tuple(_chosen(choice, tried)), f"{verdict}{fewer} {_UNPROVEN}", adopted, plan)
