import copy
import random

import pytest

from wayshare.report.describe import describe
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.run import run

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


def test_a_matrix_keeps_its_durations_service_and_windows():
    scenario = read_scenario(MATRIX)
    (carrier,) = scenario.problem.carriers
    (parcel, job) = scenario.problem.parcels
    assert (carrier.id, carrier.capacity, carrier.latest, carrier.mode) == ("Vehicle 1", 4, 900, "drive")
    assert (parcel.size, parcel.earliest, parcel.pickup_closures, parcel.pickup_by) == (3, 10, ((200, 500),), 600)
    assert (parcel.deliver_from, parcel.latest, parcel.pickup_seconds, parcel.delivery_seconds) == (300, 400, 60, 0)
    assert (job.id, job.origin, job.destination, job.size) == ("Job 9", 0, 1, 0)
    assert scenario.problem.network.path_length(["1", "0"]) == 70
    assert scenario.left_out == []


def test_each_profile_has_its_own_durations():
    profiles = {"driving-car": 60, "truck": 90, "cycling-regular": 200, "bus": 75}
    document = {
        "vehicles": [{"id": n, "start_index": 0, "profile": profile} for n, profile in enumerate(profiles)],
        "shipments": [{"pickup": {"location_index": 0}, "delivery": {"location_index": 1}}],
        "matrices": {profile: {"durations": [[0, time], [time, 0]]} for profile, time in profiles.items()},
    }
    scenario = read_scenario(document)
    problem = scenario.problem
    assert [problem.network_of(carrier.id).path_length("01") for carrier in problem.carriers] == [60, 90, 200, 60]
    assert problem.carriers[2].mode == "bike"
    assert scenario.left_out == ['the travel times of the profile "bus"']


def test_only_a_constraint_that_can_bind_is_carried_to_the_verdict():
    vehicle = {"start_index": 0, "capacity": [2, 1, 9], "breaks": [{"id": 1}], "colour": "red"}
    shipment = {"pickup": {"location_index": 0}, "delivery": {"location_index": 1}, "amount": [2, 2, 1], "skills": [7]}
    document = {"vehicles": [vehicle], "shipments": [shipment] * 2, "matrices": MATRIX["matrices"]}
    scenario = read_scenario(document)
    assert scenario.problem.carriers[0].capacity == 1
    assert scenario.left_out == ['number 1 of each "capacity"', '"skills"', '"breaks"']
    assert read_scenario(scenario.document).left_out == scenario.left_out
    assert read_scenario(document | {"reading": {"amount": 1}}).problem.carriers[0].capacity == 2
    proof = describe(scenario, run(scenario.problem)).standing
    assert proof.startswith("Proven best. Left out of your file") and '"breaks"' in proof


def test_a_vehicle_with_no_time_for_its_own_trip_is_left_unused():
    late = {"id": 2, "start_index": 0, "end_index": 2, "time_window": [0, 80]}
    scenario = read_scenario(MATRIX | {"vehicles": [*MATRIX["vehicles"], late]})
    assert len(scenario.problem.carriers) == 1 and '"Vehicle 2"' in " ".join(scenario.notices)


def test_places_on_a_bundled_map_use_its_streets_and_timestamps_become_clock_times():
    scenario = read_scenario(with_coordinates([11.97, 57.70], [11.95, 57.698], time_window=[1600416000, 1600430400]))
    assert scenario.document["network"] == "gothenburg"
    assert (scenario.problem.carriers[0].id, scenario.problem.carriers[0].earliest) == ("Van", 8 * 3600)
    assert "2020-09-18" in " ".join(scenario.notices)


def test_places_elsewhere_are_joined_by_straight_lines():
    scenario = read_scenario(with_coordinates([2.35, 48.86], [2.35, 48.87]))
    assert scenario.area.network.path_length(["0", "1"]) == pytest.approx(1112, abs=1)
    assert "straight lines" in " ".join(scenario.notices)


def test_jobs_go_from_or_to_a_depot_that_all_vehicles_share():
    jobs = [{"id": 1, "location_index": 1, "delivery": [2]}, {"id": 2, "location_index": 1, "pickup": [1]}]
    document = MATRIX | {"shipments": [], "jobs": jobs}
    assert [(x.origin, x.destination, x.size) for x in read_scenario(document).problem.parcels] == [
        (0, 1, 2),
        (1, 2, 1),
    ]
    scenario = read_scenario(
        document | {"vehicles": [*MATRIX["vehicles"], {"id": 2, "start_index": 1, "end_index": 2}]}
    )
    assert [parcel.id for parcel in scenario.problem.parcels] == ["Job 2"]
    assert scenario.left_out == ["1 job for which the vehicles share no depot"]


def test_any_change_gives_a_scenario_or_a_refusal():
    rng = random.Random(1)
    read = 0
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


def test_an_id_may_be_a_whole_float_and_any_other_gets_one_plain_message():
    document = copy.deepcopy(MATRIX)
    document["vehicles"][0] |= {"id": 1.0, "skills": [1.0]}
    assert read_scenario(document).problem.carriers == read_scenario(MATRIX).problem.carriers
    document["vehicles"][0]["id"] = 1.5
    with pytest.raises(InputError) as refusal:
        read_scenario(document)
    assert refusal.value.messages == (
        "In the VROOM file, vehicles[0].id is 1.5. Give a whole number, or text in quotes.",
    )
