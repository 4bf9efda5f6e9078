"""The keys of format 2: which go with a mode, and what a relay's mean."""

import math

import pytest

from wayshare import InputError
from wayshare.scenario.edits import with_network
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.measures import format_of

TRIP = {"origin": "A", "destination": "B"}
ROAD = {"edges": [["A", "B", 600, {"seconds": {"drive": 60, "walk": 450}}]]}


def relay(carrier=None, parcel=None, **keys):
    carriers = [{"id": "Ann", **TRIP, **(carrier or {})}]
    parcels = [{"id": "Box", **TRIP, **(parcel or {})}]
    return read_scenario({"problem": "relay", "network": ROAD, "carriers": carriers, "parcels": parcels, **keys})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"mode": "walk", "speed_kmh": 5}, 'The scenario has "speed_kmh".* Give "speed_factor" instead'),
        ({"mode": "walk", "prices": {"income": 1, "loaded": 1}}, 'objective "money"'),
        ({"mode": "walk", "rules": "paper"}, 'Set it to "free"'),
        ({"speed_factor": 2}, 'needs a "mode".* give "speed_kmh" instead'),
        ({"carrier": {"mode": "walk"}}, 'Carrier "Ann" has "mode", which needs a "mode" on the scenario'),
        ({"carrier": {"max_detour_seconds": 0}}, 'Carrier "Ann".* give "max_detour" instead'),
        ({"vans": [{"id": "Van", "depot": "A"}]}, 'Set "objective" to "money"'),
        ({"objective": "money", "vans": [{"id": "V", "depot": "A", "count": 2}], "carrier": {"id": "V 2"}}, "Rename"),
        ({"parcel": {"pickup_windows": [[36_000, 32_400]]}}, 'Parcel "Box": "pickup_windows".* ends before'),
    ],
)
def test_a_refusal_names_the_remedy(keys, message):
    with pytest.raises(InputError, match=message):
        relay(**keys)


@pytest.mark.parametrize(
    ("keys", "number"),
    [
        ({}, 1),
        ({"format": 2, "relay_points": [{"id": "Kiosk", "at": "A"}]}, 1),
        ({"relay_points": [{"id": "Kiosk", "at": "A", "latest": "17:00"}]}, 2),
        ({"format": 1, "mode": "walk"}, 2),
        ({"parcel": {"size": 0}}, 2),
        ({"max_handoffs": 0}, 2),
    ],
)
def test_a_scenario_is_saved_in_the_oldest_format_that_holds_it(keys, number):
    scenario = relay(**keys)
    assert with_network(scenario.document, scenario.area)["format"] == number


@pytest.mark.parametrize(
    "keys",
    [
        {"costs": {"per_hour": {"bike": 12}}},
        {"speed_factor": {"drive": 0.7}},
    ],
)
def test_rates_and_speeds_by_mode_need_format_3(keys):
    assert format_of(kind_of("relay").model, {"mode": "drive", **keys}) == 3


def test_carriers_and_vans_take_from_the_scenario_what_they_do_not_say():
    costs = {"per_hour": 12, "co2_g_per_km": {"drive": 170}}
    vans = [{"id": "Van", "depot": "A", "count": 2, "per_hour": 0}]
    problem = relay(mode="walk", speed_factor=1.5, objective="money", costs=costs, vans=vans).problem
    assert [(c.id, c.mode, c.speed, c.per_hour, c.co2_g_per_km) for c in problem.carriers] == [
        ("Ann", "walk", 1.5, 12, 0),
        ("Van 1", "drive", 1.5, 0, 170),
        ("Van 2", "drive", 1.5, 0, 170),
    ]
    assert (problem.network_of("Van 2").path_length("AB"), problem.network_of("Ann").path_metres("AB")) == (60, 600)


@pytest.mark.parametrize(
    ("keys", "window"),
    [
        ({}, (0, math.inf, ())),
        ({"pickup_windows": [[50, 60], [10, 30], [20, 25]]}, (10, 60, ((30, 50),))),
        ({"pickup_windows": [[10, 30], [50, 60]], "earliest": 40, "pickup_by": 55}, (50, 55, ())),
        ({"pickup_windows": [[10, 30]], "earliest": 40}, (40, 30, ())),
    ],
)
def test_several_windows_become_two_ends_and_the_closures_between(keys, window):
    [parcel] = relay(parcel=keys).problem.parcels
    assert (parcel.earliest, parcel.pickup_by, parcel.pickup_closures) == window
