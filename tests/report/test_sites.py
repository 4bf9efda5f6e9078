"""What siting says is measured against the plan as it stands, and adopting gives what it promised."""

import threading

import pytest

from wayshare.report import sites
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.run import run

STREET = {
    "problem": "relay",
    "network": {"edges": [[str(n), str(n + 1), 100] for n in range(10)]},
    "carriers": [{"id": "Ann", "origin": "0", "destination": "5"}, {"id": "Bo", "origin": "5", "destination": "10"}],
    "parcels": [{"id": "p", "origin": "0", "destination": "10"}],
    "candidates": [{"id": "Kiosk", "at": "3"}],
}


def chosen(seconds=60, **keys):
    scenario = read_scenario(STREET | keys)
    sites.warm_up(scenario)
    return sites.choose(scenario, 1, seconds, threading.Event(), in_hand=run(scenario.problem, time_limit=60))


def test_adopting_gives_what_was_promised():
    choice = chosen(points_per_parcel=0)
    assert choice.verdict.startswith("Opening 1 of 1 candidate saves 600 m (30%).")
    adopted = run(read_scenario(choice.adopted).problem, "heuristic", iterations=0, start=choice.plan)
    assert choice.plan.baseline.cost - choice.plan.cost == pytest.approx(600)
    assert adopted.baseline.cost - adopted.cost == pytest.approx(600)


def test_a_choice_that_is_worse_than_the_plan_on_show_says_so_first():
    choice = chosen(candidates=[{"id": "Kiosk", "at": "2"}])
    assert choice.verdict.startswith(
        "Opening 1 of 1 candidate in place of the dividing points makes the plan worse: it adds"
    ), choice.verdict
    assert "Against doing without those, it saves" in choice.verdict


def test_a_lack_of_time_is_not_blamed_on_the_town():
    assert chosen(0).verdict.endswith("Give it more time.")
    assert chosen(candidates=[{"id": "End", "at": "10"}]).verdict.startswith("No gain was found")


def test_a_ranked_place_comes_with_its_plan():
    scenario = read_scenario(STREET | {"points_per_parcel": 0})
    sites.warm_up(scenario)
    (site,) = sites.rank(scenario, 60, threading.Event()).sites
    assert (site.gain, site.plan.cost) == ("Saves 600 m, with a handoff of p.", pytest.approx(1400))


@pytest.mark.parametrize(("rent", "saving"), [(2, "saves 4.00"), (7, None)])
def test_a_site_must_pay_its_rent_whether_it_is_offered_or_proposed(rent, saving):
    """A handoff at 3 spares 600 m of detour, which is worth 6.00."""
    money = {"objective": "money", "speed_kmh": 3.6, "costs": {"per_hour": 36}, "points_per_parcel": 0}
    offered = chosen(**money, candidates=[{"id": "Kiosk", "at": "3", "fixed": rent}])
    assert saving in offered.verdict if saving else offered.verdict.startswith("No gain was found")

    far = [{"id": "Far", "at": "10", "fixed": rent}]
    scenario = read_scenario(STREET | money | {"candidates": [], "relay_points": far})
    best = sites.rank(scenario, 60, threading.Event()).sites[0]
    assert best.gain.startswith(f"Saves {10 - rent}.00")
    assert sites.choose(scenario, 1, 60, threading.Event()).adopted["relay_points"][-1]["fixed"] == rent
