"""Pay, CO2 and speed by mode, and the defaults that stand for what a scenario leaves unsaid."""

import pytest

import wayshare
from wayshare.report.describe import describe
from wayshare.scenario import rates
from wayshare.scenario.adding import with_items
from wayshare.scenario.edits import with_network
from wayshare.scenario.examples import examples
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.switching import switched
from wayshare.solvers.core.errors import InputError
from wayshare.ui.confluence.sharing import FRIENDS, with_preset

ROAD = {"edges": [["A", "B", 2000, {"seconds": {"drive": 200, "bike": 450, "walk": 1500}}]]}
TRIP = {"origin": "A", "destination": "B"}
CARRIERS = [{"id": "Ann", "mode": "drive"} | TRIP, {"id": "Bo"} | TRIP]
RELAY = {"problem": "relay", "network": ROAD, "mode": "bike", "carriers": CARRIERS, "parcels": []}
AREA = read_scenario(RELAY).area
DEPOT = {"depot": "A"}


def each(document, key):
    return {carrier.id: getattr(carrier, key) for carrier in read_scenario(document).problem.carriers}


def figures(document):
    scenario = read_scenario(document)
    return {x.key: x.value for x in describe(scenario, wayshare.solve(document)).together.figures}


def test_pay_and_speed_go_by_mode_and_an_own_value_replaces_them():
    vans = [{"id": "Van"} | DEPOT, {"id": "Trike", "mode": "bike", "per_hour": 5} | DEPOT]
    by_mode = {"costs": {"per_hour": {"drive": 20}}, "speed_factor": {"drive": 0.7}}
    document = RELAY | by_mode | {"objective": "money", "vans": vans}
    assert each(document, "per_hour") == {"Ann": 20, "Bo": 0, "Van": 20, "Trike": 5}
    assert each(document, "speed") == {"Ann": 0.7, "Bo": 1, "Van": 0.7, "Trike": 1}
    assert each(document, "mode")["Trike"] == "bike"


def test_a_rush_hour_slows_no_walking_robot():
    lists = {"large": [{"id": "Van"} | TRIP], "small": [{"id": "Robot"} | TRIP], "speed_factor": {"drive": 0.5}}
    document = {"problem": "delegation", "network": ROAD, "mode": "drive", "small_mode": "walk"} | lists
    problem = read_scenario(document).problem
    assert [problem.network_of(name).path_length(["A", "B"]) for name in ("Van", "Robot")] == [400, 1500]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"costs": {"per_hour": {"car": 1}}}, '"per_hour" has the unknown mode "car"'),
        ({"costs": {"per_hour": "12"}}, '"per_hour" is "12". Give a number'),
        ({"speed_factor": {"walk": 0}}, '"speed_factor" is 0 for walking'),
        ({"defaults": "europe", "costs": 3}, '"costs" is 3'),
        ({"defaults": "europe", "vans": [3]}, "Van number 1 is 3"),
    ],
)
def test_a_bad_rate_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        read_scenario(RELAY | keys)


@pytest.mark.parametrize(
    ("keys", "number"),
    [
        ({"costs": {"per_hour": 9}, "speed_factor": 2}, 2),
        ({"costs": {"per_hour": {"bike": 9}}}, 3),
        ({"speed_factor": {"bike": 2}}, 3),
        ({"vans": [{"id": "Trike", "mode": "bike"} | DEPOT]}, 3),
        ({"defaults": "europe"}, 3),
    ],
)
def test_a_saved_scenario_says_the_format_that_it_needs(keys, number):
    assert with_network(RELAY | keys, AREA)["format"] == number


def test_a_depot_writes_no_figure_and_brings_them_all():
    document = with_items(RELAY, "vans", [DEPOT], 0)
    assert document == RELAY | {"defaults": "europe", "vans": [{"id": "Van A"} | DEPOT]}
    assert each(document, "per_hour") == {"Ann": 19.91, "Bo": 12.41, "Van A 1": 39.3, "Van A 2": 39.3}
    assert read_scenario(document).problem.objective == "money"


def test_a_new_van_leaves_the_meaning_of_a_scenario_s_own_costs_and_vans():
    before = RELAY | {"objective": "money", "costs": {"per_hour": {"drive": 7}}, "vans": [{"id": "Old"} | DEPOT]}
    old = read_scenario(before).problem
    new = read_scenario(with_items(before, "vans", [DEPOT], 0)).problem
    assert (new.carriers[:3], new.per_handoff) == (old.carriers, 0)
    assert (new.carriers[3].per_hour, new.carriers[3].capacity) == (39.3, 100)


def test_default_euros_under_another_currency_are_pointed_out():
    document = RELAY | {"defaults": "europe", "costs": {"currency": "SEK", "per_hour": {"bike": 150}, "per_handoff": 3}}
    assert "in euros" in rates.caution(document)
    assert "in euros" not in rates.caution(rates.with_figure(document, ("costs", "per_hour", "drive"), 200))


def test_a_steady_speed_keeps_everyone_s_pay_and_co2():
    document = RELAY | {"defaults": "europe"}
    steady = switched(document, None).document
    for key in rates.RATES:
        assert each(steady, key) == each(document, key)


def test_friends_who_walk_at_a_steady_speed_emit_nothing():
    document = {"problem": "confluence", "network": ROAD, "destination": "B", "defaults": "europe"}
    document |= {"travellers": [{"id": "Ann", "origin": "A"}]}
    assert figures(document)["co2"] == pytest.approx(0.2132)
    assert figures(with_preset(document, FRIENDS, AREA).document)["co2"] == 0


def test_friends_with_deadlines_get_time_to_walk():
    scenario = next(x for x in examples("confluence") if "Deadlines" in x.title).open()
    document, (notice,) = with_preset(scenario.document, FRIENDS, scenario.area)
    assert "Ann (" in notice
    assert wayshare.solve(document, method="greedy").routes


def test_confluence_s_money_counts_the_merges_that_its_time_does():
    edges = [["A", "C", 100], ["B", "C", 100], ["C", "D", 3000]]
    travellers = [{"id": "Ann", "origin": "A"}, {"id": "Bo", "origin": "B"}]
    document = {"problem": "confluence", "network": {"edges": edges}, "destination": "D", "travellers": travellers}
    found = figures(document | {"mode": "drive", "merge_seconds": 30, "costs": {"per_hour": 3600}})
    assert found["merge_points"] == 1
    assert found["money"] == pytest.approx(found["cost"])


def test_an_own_piece_rate_or_rent_comes_before_that_of_the_costs():
    carriers = [CARRIERS[0] | {"per_parcel": 0}, CARRIERS[1]]
    points = [{"id": "Shop", "at": "A", "fixed": 0}, {"id": "Locker", "at": "B"}]
    costs = {"per_parcel": 2, "rent": 7}
    document = RELAY | {"carriers": carriers, "relay_points": points, "costs": costs, "objective": "money"}
    assert each(document, "per_parcel") == {"Ann": 0, "Bo": 2}
    assert [point.fixed for point in read_scenario(document).problem.relay_points] == [0, 7]
    assert figures(document | {"carriers": carriers[1:], "parcels": [{"id": "Books"} | TRIP]})["money"] == 2
