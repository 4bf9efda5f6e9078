"""Giving a scenario another mode, and what else an edit on the page entails."""

import pytest

from wayshare.problems import PROBLEMS
from wayshare.scenario.cells import cell_of, value_of
from wayshare.scenario.columns import columns
from wayshare.scenario.editor_keys import offered
from wayshare.scenario.examples import examples
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.relay.model import CarrierItem, ParcelItem, RelayModel
from wayshare.scenario.relay.paper import as_in_the_papers
from wayshare.scenario.switching import in_modes_of, switched, with_time_enough
from wayshare.solvers.relay.paper.methods import refuse_other_rules
from wayshare.solvers.routing.modes import Mode

ANN = {"id": "Ann", "origin": "A", "destination": "B", "earliest": "08:00", "latest": "08:10"}
BO = ANN | {"id": "Bo"}
ROAD = {"edges": [["A", "B", 2000, {"seconds": {"drive": 200, "bike": 450, "walk": 1500}}]]}
RELAY = {"problem": "relay", "network": ROAD, "carriers": [ANN, BO], "parcels": [ANN | {"id": "Books"}]}
AREA = read_scenario(RELAY).area


def test_a_limit_keeps_the_time_that_it_allows():
    """At 18 km/h, 1,000 m take 200 s; Bo is twice as quick. Back at a steady speed, cyclists make 16 km/h."""
    carriers = [ANN | {"max_detour": 1000}, BO | {"max_detour": 1000, "speed_kmh": 36}]
    timed, notices = switched(RELAY | {"speed_kmh": 18, "carriers": carriers}, Mode.BIKE)
    carriers = [ANN | {"max_detour_seconds": 200}, BO | {"max_detour_seconds": 100, "speed_factor": 2}]
    assert (timed, notices) == (RELAY | {"mode": "bike", "carriers": carriers}, ())
    assert switched(timed, Mode.WALK).document == timed | {"mode": "walk"}
    carriers = [ANN | {"max_detour": 889}, BO | {"max_detour": 889, "speed_kmh": 32}]
    assert switched(timed, None) == (RELAY | {"speed_kmh": 16, "priced_as": "bike", "carriers": carriers}, ())


def test_a_carrier_s_own_mode_becomes_its_speed():
    steady = switched(RELAY | {"mode": "drive", "carriers": [ANN | {"mode": "walk"}, BO]}, None).document
    assert (steady["speed_kmh"], steady["carriers"]) == (25, [ANN | {"speed_kmh": 5, "priced_as": "walk"}, BO])


@pytest.mark.parametrize(
    ("problem", "metres", "seconds"),
    [("confluence", "merge_cost", "merge_seconds"), ("trucks", "max_distance", "max_driving_seconds")],
)
def test_the_other_problems_limits_are_converted(problem, metres, seconds):
    timed = switched({"problem": problem, metres: 5000}, Mode.DRIVE).document  # at the default of 30 km/h
    assert timed == {"problem": problem, "mode": "drive", seconds: 600}
    assert switched(timed, None).document == {"problem": problem, "speed_kmh": 25, metres: 4167}


def test_what_cannot_be_kept_is_named():
    papers = RELAY | {"rules": "paper", "objective": "profit", "prices": {"income": 2, "loaded": 1}}
    document, (notice,) = switched(papers, Mode.DRIVE)
    assert document == RELAY | {"mode": "drive"}
    assert "Prices, Rules (paper) and Aim (profit)" in notice


@pytest.mark.parametrize("example", examples(*PROBLEMS), ids=lambda example: example.file)
def test_every_example_stays_sound_in_every_mode(example):
    scenario = example.open()
    document = scenario.document
    for mode in (Mode.WALK, None, Mode.DRIVE):
        document = switched(document, mode).document
        assert read_scenario(document, area=scenario.area).problem.mode == mode


def test_only_who_has_become_too_slow_gets_a_later_deadline():
    """The walk takes 25 minutes. Half as much again, rounded up to 5, is 40."""
    document, (notice,) = with_time_enough(RELAY | {"mode": "bike", "carriers": [ANN | {"mode": "walk"}, BO]}, AREA)
    assert [item["latest"] for item in (*document["carriers"], *document["parcels"])] == ["08:40", "08:10", "08:10"]
    assert "Ann (08:40)" in notice


def test_walkers_with_a_free_destination_get_time_to_meet():
    """Bo lives 25 minutes' walk from Ann. She has the less time, so he walks to her."""
    travellers = [{"id": "Ann", "origin": "A", "latest": "00:05"}, {"id": "Bo", "origin": "B", "latest": "00:10"}]
    document = {"problem": "confluence", "mode": "walk", "travellers": travellers}
    retimed = with_time_enough(document, AREA).document
    assert [item["latest"] for item in retimed["travellers"]] == ["00:05", "00:40"]


def test_on_a_map_without_their_mode_movers_take_one_that_it_has():
    roads = {"edges": [["A", "B", 2000, {"seconds": {"bike": 450, "walk": 1500}}]]}
    area = read_scenario(RELAY | {"network": roads}).area
    lists = {"carriers": [ANN | {"mode": "walk"}, BO], "vans": [{"id": "Van", "depot": "A"}]}
    document = in_modes_of(RELAY | lists | {"mode": "drive", "objective": "money"}, area)
    assert [carrier.mode for carrier in read_scenario(document, area=area).problem.carriers] == ["walk", "bike", "bike"]


@pytest.mark.parametrize("title", ["Figure 1", "Against the vans"])
def test_the_paper_s_rules_let_its_method_run(title):
    scenario = next(example for example in examples("relay") if title in example.title).open()
    document = as_in_the_papers(scenario.document).document
    refuse_other_rules(read_scenario(document, area=scenario.area).problem, "search-tree")
    assert as_in_the_papers(document).document == document
    assert document["points_per_parcel"] == 1


def test_editors_offer_the_keys_that_apply_and_those_that_are_set():
    def keys(document, items):
        return set(offered(document, CarrierItem, items)) - {*ANN, "capacity"}

    timed = RELAY | {"mode": "bike"}
    assert keys(RELAY, [ANN]) == {"max_detour", "speed_kmh"}
    assert keys(timed, [ANN]) == {"mode", "max_detour_seconds", "speed_factor"}
    assert keys(timed | {"objective": "money"}, [ANN | {"max_detour": 1}]) >= {"per_hour", "fixed", "max_detour"}
    assert offered(timed, RelayModel, [timed])["objective"].choices == ("distance", "fairness", "money")


def test_several_windows_are_one_cell():
    column = columns(ParcelItem)["pickup_windows"]
    assert cell_of(AREA, column, [[28_800, "09:00"], ["12:00", "13:00"]]) == "08:00-09:00, 12:00-13:00"
    assert value_of(AREA, column, "08:00 - 09:00; 12:00 to 13:00") == [["08:00", "09:00"], ["12:00", "13:00"]]
    assert cell_of(AREA, column, value_of(AREA, column, "mornings")) == "mornings"
