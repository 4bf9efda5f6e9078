from tests.scenario.test_vroom import MATRIX, with_coordinates
from wayshare.scenario.loader import read_scenario


def test_each_profile_has_its_own_distances():
    metres = {"car": 900, "bike": 500}
    document = {
        "vehicles": [{"start_index": 0, "profile": profile} for profile in metres],
        "shipments": [{"pickup": {"location_index": 0}, "delivery": {"location_index": 1}}],
    }
    for durations in ({"durations": [[0, 60], [60, 0]]}, {}):
        matrices = {profile: {"distances": [[0, far], [far, 0]], **durations} for profile, far in metres.items()}
        edges = read_scenario(document | {"matrices": matrices}).document["network"]["edges"]
        lengths = {mode: edge[2] for edge in edges if edge[:2] == ["0", "1"] for mode in edge[3]["seconds"]}
        assert lengths == {"drive": 900, "bike": 500}


def test_a_height_is_passed_over_and_a_task_in_one_place_needs_a_vehicle_or_is_told():
    (parcel,) = read_scenario(with_coordinates([2.35, 48.86, 35], [2.35, 48.86, 35])).problem.parcels
    assert parcel.origin != parcel.destination
    on_a_map = read_scenario(with_coordinates([11.97, 57.70], [11.97, 57.70]))
    assert "window and service time" in on_a_map.left_out[0]


def test_a_limit_of_0_and_a_slip_are_constraints():
    vehicle = {"max_distance": 0, "priority": 0, "capacty": [1], "depot_code": 7}
    scenario = read_scenario(with_coordinates([2.35, 48.86], [2.35, 48.87], **vehicle))
    assert scenario.left_out == ['"max_distance"', '"capacty" (is it "capacity"?)']
    assert 'Left out, as not understood: "depot_code".' in scenario.notices


def test_an_index_may_be_a_whole_float():
    document = MATRIX | {"vehicles": [MATRIX["vehicles"][0] | {"start_index": 0.0}]}
    assert read_scenario(document).problem.carriers == read_scenario(MATRIX).problem.carriers
