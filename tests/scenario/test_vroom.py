import copy
import random

import pytest

from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.errors import InputError

MATRIX = {
    "vehicles": [
        {"id": 1, "start_index": 0, "end_index": 2, "capacity": [4, 9], "time_window": [0, 900], "skills": [1]}
    ],
    "shipments": [
        {
            "amount": [3, 1],
            "pickup": {"id": 1, "location_index": 1, "time_windows": [[10, 200], [500, 600]], "service": 60},
            "delivery": {"id": 2, "location_index": 2, "time_windows": [[300, 400]]},
        }
    ],
    "jobs": [{"id": 9, "location_index": 1}],
    "matrices": {"car": {"durations": [[0, 60, 90], [70, 0, 50], [90, 50, 0]]}},
}


def with_coordinates(start, end, **vehicle):
    shipment = {"pickup": {"id": 1, "location": start}, "delivery": {"id": 1, "location": end}}
    return {"vehicles": [{"id": 1, "description": "Van", "start": start, **vehicle}], "shipments": [shipment]}


def test_a_matrix_keeps_its_travel_times_and_the_rest_is_noticed():
    scenario = read_scenario(MATRIX)
    (carrier,), (parcel,) = scenario.problem.carriers, scenario.problem.parcels
    assert (carrier.id, carrier.capacity, carrier.latest) == ("Vehicle 1", 4, 900)
    assert (parcel.size, parcel.earliest, parcel.pickup_by, parcel.deliver_from, parcel.latest) == (
        3,
        10,
        200,
        300,
        400,
    )
    assert scenario.area.network.path_length(["1", "0"]) / carrier.speed == pytest.approx(70)
    for words in ["1 job", '"skills" and "service"', "first number", '"time_windows"', "no distances"]:
        assert words in " ".join(scenario.notices)


def test_places_on_a_bundled_map_use_its_streets_and_timestamps_become_clock_times():
    scenario = read_scenario(with_coordinates([11.97, 57.70], [11.95, 57.698], time_window=[1600416000, 1600430400]))
    assert scenario.document["network"] == "gothenburg"
    assert (scenario.problem.carriers[0].id, scenario.problem.carriers[0].earliest) == ("Van", 8 * 3600)
    assert "2020-09-18" in " ".join(scenario.notices)


def test_places_elsewhere_are_joined_by_straight_lines():
    scenario = read_scenario(with_coordinates([2.35, 48.86], [2.35, 48.87]))
    assert scenario.area.network.path_length(["0", "1"]) == pytest.approx(1112, abs=1)
    assert "straight lines" in " ".join(scenario.notices)


def test_jobs_alone_are_refused():
    with pytest.raises(InputError, match='no "shipments"'):
        read_scenario({"vehicles": [], "jobs": MATRIX["jobs"]})


def test_any_change_gives_a_scenario_or_a_refusal():
    rng, read = random.Random(1), 0
    for _ in range(300):
        inner = document = copy.deepcopy(MATRIX)
        while True:
            key = rng.choice(list(inner) if isinstance(inner, dict) else range(len(inner)))
            if not isinstance(inner[key], dict | list) or rng.random() < 0.25:
                break
            inner = inner[key]
        inner[key] = rng.choice([None, -1, 0, 7, 1e10, 10**30, "x", [], {}, [[]], True])
        try:
            read += bool(read_scenario(document).notices)
        except InputError as error:
            assert error.messages
    assert read
