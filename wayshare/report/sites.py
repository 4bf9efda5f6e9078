"""Where a relay point should go, in words."""

import threading
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from wayshare.report.view import amount_text
from wayshare.scenario.loader import Scenario
from wayshare.solvers.core.budget import Budget
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, length_text, names_text
from wayshare.solvers.relay.problem import Relay

if TYPE_CHECKING:
    from wayshare.solvers.relay.siting import Site


class Ranked(NamedTuple):
    """`gain` is empty for a place that brings nothing."""

    junction: int
    name: str
    gain: str


class Ranking(NamedTuple):
    sites: tuple[Ranked, ...]
    verdict: str


def _relay(scenario: Scenario) -> Relay:
    if not isinstance(scenario.problem, Relay):
        raise InputError(f'The scenario\'s problem is "{scenario.problem.name}". Relay points need a "relay" scenario.')
    return scenario.problem


def warm_up(scenario: Scenario) -> None:
    from wayshare.solvers.relay import siting

    siting.warm_up(_relay(scenario))


def _gains(site: "Site", problem: Relay) -> Iterator[str]:
    if site.more_profit > 0 and problem.objective == "profit":
        yield f"raises the profit by {amount_text(site.more_profit, 'money')}"
    if site.more_delivered > 0:
        yield f"delivers {count_text(site.more_delivered, 'more parcel')}"
    if site.largest_detour_cut > 0.05 and problem.objective == "fairness":
        yield f"cuts the largest detour by {length_text(site.largest_detour_cut)}"
    if abs(site.distance_saved) > 0.05:
        yield f"{'saves' if site.distance_saved > 0 else 'adds'} {length_text(abs(site.distance_saved))}"


def _ranked(site: "Site", scenario: Scenario, names: Mapping[int, str]) -> Ranked:
    gain = names_text(list(_gains(site, _relay(scenario))))
    if gain:
        gain = f"{gain[0].upper()}{gain[1:]}, with a handoff of {names_text(site.parcels, most=3)}."
    return Ranked(site.junction, names.get(site.junction) or scenario.area.place_name(site.junction), gain)


def rank(scenario: Scenario, seconds: float, stop: threading.Event, seed: int = 0) -> Ranking:
    """Rank the scenario's candidates, or if it has none, places that the solver proposes. Call `warm_up` first."""
    from wayshare.solvers.relay.siting import rank_sites

    problem = _relay(scenario)
    names = {candidate.at: candidate.id for candidate in problem.candidates}
    found = rank_sites(problem, Budget(seconds=seconds, stop=stop, seed=seed), list(names) or None)
    sites = tuple(_ranked(site, scenario, names) for site in found.sites)
    verdict = f"Tried {count_text(found.tried, 'candidate' if names else 'proposed place')}, one at a time."
    if found.untried:
        verdict += f" There was no time for {len(found.untried):,} more."
    if found.tried and not any(site.gain for site in sites):
        return Ranking(sites, f"{verdict} None was found to help.")
    return Ranking(sites, f"{verdict} The gains are between the best plans found, and are not proven.")
