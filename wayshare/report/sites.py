"""Where relay points should go, in words."""

import threading
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wayshare.report.steps import currency_of, stopping_places
from wayshare.report.view import amount_text
from wayshare.roads.geometry import distances
from wayshare.scenario.change_of_area import unused_shops
from wayshare.scenario.edits import free_name, items_of
from wayshare.scenario.fields import Document
from wayshare.scenario.loader import Scenario, read_scenario
from wayshare.scenario.measures import modes_of
from wayshare.scenario.places import written
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, distance_text, names_text
from wayshare.solvers.relay.problem import Relay

if TYPE_CHECKING:
    from wayshare.solvers.relay.siting.candidates import Site
    from wayshare.solvers.relay.siting.choosing import Choice

MOST_CHOSEN = 100
_MOST_SHOPS = 300
_UNPROVEN = "The gains are between the best plans found, and are not proven."
_WHEN_THEY_HELP = "Relay points help where people have little time for detours, and parcels go further than they do."


class Ranked(NamedTuple):
    """`gain` is empty for a place that brings nothing. `fullest` is how many parcels it holds at one time."""

    junction: int
    name: str
    gain: str
    handoffs: int = 0
    fullest: int = 0


class Ranking(NamedTuple):
    """Where the sites were chosen together, `adopted` is the scenario with them all."""

    sites: tuple[Ranked, ...]
    verdict: str
    adopted: Document | None = None


def _relay(scenario: Scenario) -> Relay:
    if not isinstance(scenario.problem, Relay):
        raise InputError(f'The scenario\'s problem is "{scenario.problem.name}". Relay points need a "relay" scenario.')
    return scenario.problem


def warm_up(scenario: Scenario) -> None:
    from wayshare.solvers.relay.siting import candidates

    candidates.warm_up(_relay(scenario))


def usual_seconds(scenario: Scenario) -> float:
    """The time to take for choosing: more for many parcels, but less than a minute."""
    return min(max(len(_relay(scenario).parcels) / 6, 10), 45)


def _gains(site: "Site", scenario: Scenario) -> str:
    def parts() -> Iterator[str]:
        if site.more_profit > 0 and problem.objective == "profit":
            yield f"raises the profit by {amount_text(site.more_profit, 'money', currency)}"
        if site.more_delivered > 0:
            yield f"delivers {count_text(site.more_delivered, 'more parcel')}"
        if site.largest_detour_cut > 0.05 and problem.objective == "fairness":
            yield f"cuts the largest detour by {distance_text(site.largest_detour_cut, problem.measure)}"
        if (size := amount_text(abs(site.saved), problem.unit, currency)) != amount_text(0, problem.unit, currency):
            yield f"{'saves' if site.saved > 0 else 'adds'} {size}"

    problem = _relay(scenario)
    currency = currency_of(scenario)
    return names_text(list(parts()))


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}." if words else ""


def rank(scenario: Scenario, seconds: float, stop: threading.Event, seed: int = 0) -> Ranking:
    """Rank the scenario's candidates, or if it has none, places that the solver proposes. Call `warm_up` first."""
    from wayshare.solvers.relay.siting.ranking import rank_sites

    problem = _relay(scenario)
    budget = Budget(seconds=seconds, stop=stop, seed=seed)
    names = {candidate.at: candidate.id for candidate in reversed(problem.candidates)}
    found = rank_sites(
        problem, budget, problem.candidates or None, allowed=None if names else stopping_places(scenario)
    )
    sites = []
    for site in found.sites:
        gain = _gains(site, scenario)
        gain += f", with a handoff of {names_text(site.parcels, most=3)}" if gain else ""
        name = names.get(site.junction) or scenario.area.place_name(site.junction)
        sites.append(Ranked(site.junction, name, _sentence(gain)))
    verdict = f"Tried {count_text(found.tried, 'candidate' if names else 'proposed place')}, one at a time."
    if found.untried:
        verdict += f" There was no time for {len(found.untried):,} more."
    helps = any(site.gain for site in sites) or not found.tried
    return Ranking(tuple(sites), f"{verdict} {_UNPROVEN if helps else 'None was found to help.'}")


def _near_shops(scenario: Scenario) -> list[Document]:
    """The map's shops that are not relay points yet; of very many, those nearest to where parcels start or end."""
    shops = unused_shops(scenario.document, scenario.area)
    area = scenario.area
    ends = area.points[[end for parcel in _relay(scenario).parcels for end in (parcel.origin, parcel.destination)]]

    def away(shop: Document) -> float:
        at = shop["at"]
        point = area.points[area.network.index[at]] if isinstance(at, str) else (at["lat"], at["lon"])
        return float(distances(point, ends, geographic=area.geographic).min(initial=np.inf))

    return shops if len(shops) <= _MOST_SHOPS else sorted(shops, key=away)[:_MOST_SHOPS]


def _adopted(document: Document, scenario: Scenario, junctions: Sequence[int]) -> Document:
    """The `document` with relay points at these junctions. A candidate of the `scenario` keeps its name and hours."""
    items = zip(_relay(scenario).candidates, scenario.document["candidates"])
    known = {point.at: item for point, item in reversed(list(items))}
    taken = {item["id"] for item in (*items_of(document), *known.values())}
    points = []
    for junction in junctions:
        place = written(scenario.area, junction, modes_of(document))
        points.append(known.get(junction) or {"id": free_name("relay point", taken), "at": place})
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


def _together(choice: "Choice", scenario: Scenario, count: int, among: str) -> str:
    from wayshare.solvers.relay.siting.candidates import Site

    if not choice.sites:
        return f"No gain was found among {among}. {_WHEN_THEY_HELP}"
    keys = ("more_delivered", "saved", "largest_detour_cut", "more_profit")
    sums: dict[str, Any] = {key: sum(getattr(site, key) for site in choice.sites) for key in keys}
    total = Site(junction=0, **sums)
    gains = _gains(total, scenario) or "brings next to nothing"
    if total.saved > 0 and not total.more_delivered and gains.startswith("saves"):
        gains += f" ({amount_text(total.saved / choice.cost_before, 'share')})"
    fewer = " No more were found to help." if len(choice.sites) < count else ""
    return f"Opening {len(choice.sites)} of {among} {gains}.{fewer} {_UNPROVEN}"


def choose(
    scenario: Scenario, count: int, seconds: float, stop: threading.Event, seed: int = 0, *, afresh: bool = False
) -> Ranking:
    """Choose relay points together: among the candidates, or else the map's shops, or else proposed places.

    `afresh` makes the present relay points candidates too. Call `warm_up` first.
    """
    from wayshare.solvers.relay.siting.choosing import choose_sites

    if not 1 <= count <= MOST_CHOSEN:
        raise InputError(f"The number of relay points to choose is {count}. Give one from 1 to {MOST_CHOSEN}.")
    budget = Budget(seconds=seconds, stop=stop, seed=seed)
    document = scenario.document
    present = document.get("relay_points") or []
    own = document.get("candidates") or []
    others = own or _near_shops(scenario)
    kept, freed = ([], present) if afresh else (present, [])
    document = document | {"relay_points": kept, "candidates": [*freed, *own]}
    # Placing relay points turns the dividing points off, unless the scenario asks for them. So no side has them.
    dividing_points: int = document.get("points_per_parcel") or 0
    trial = document | {"candidates": [*freed, *others], "points_per_parcel": dividing_points}
    replaced = ["the present relay points"] if freed else []
    replaced += ["the dividing points"] if _relay(scenario).points_per_parcel > dividing_points else []
    scenario = read_scenario(trial, area=scenario.area)
    problem = _relay(scenario)
    choice = choose_sites(
        problem, budget, count, problem.candidates, allowed=None if others else stopping_places(scenario)
    )
    if stop.is_set() or (choice.among and not choice.plan):
        return Ranking((), "It ended before the places could be compared fairly. Give it more time.")
    among = count_text(choice.among, "candidate" if own else "place" if freed or not others else "shop")
    adopted = _adopted(document, scenario, [site.junction for site in choice.sites]) if choice.sites else None
    against = f" They are measured against doing without {names_text(replaced)}." if replaced and adopted else ""
    return Ranking(tuple(_chosen(choice, scenario)), _together(choice, scenario, count, among) + against, adopted)
