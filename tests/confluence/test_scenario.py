import pytest

from wayshare.report.confluence import journeys_of
from wayshare.report.describe import describe
from wayshare.scenario.loader import read_scenario
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.run import run
from wayshare.ui.confluence.people import follow_names
from wayshare.ui.confluence.sharing import CUSTOM, FRIENDS, ONE_FARE, TAXIS, preset_of, with_preset

ANN = {"id": "Ann", "origin": "P", "earliest": "08:00"}
BO = {"id": "Bo", "origin": "Q", "earliest": "08:05"}
FORK = {
    "problem": "confluence",
    "network": {"edges": [["P", "J", 60], ["Q", "J", 120], ["J", "T", 600]]},
    "speed_kmh": 3.6,
    "travellers": [ANN, BO],
    "destination": "T",
}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"apart": [["Ann", "Cleo"]]}, '"Cleo", who is not a traveller'),
        ({"apart": [["Ann"]]}, "exactly two"),
        ({"apart": [["Ann", "Ann"]]}, '"Ann" twice'),
        ({"groups": [{"members": ["Ann", "Bo"], "alpha": 1}, {"members": ["Bo", "Ann"], "alpha": 2}]}, "1 and 2"),
        ({"groups": [{"members": ["Ann"], "alpha": -2}]}, "-2"),
        ({"alpha": [1, -0.5]}, "-0.5"),
        ({"seats": 0}, "seats"),
    ],
)
def test_bad_keys_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        read_scenario(FORK | keys)


def test_each_traveller_gets_their_times_and_own_cost():
    scenario = read_scenario(FORK | {"merge_cost": 10})
    plan = run(scenario.problem)
    ann, bo = journeys_of(scenario, plan)
    assert (ann.cost, bo.cost, plan.cost) == (60 + 300 + 5, 120 + 300 + 5, 790)
    assert (ann.leave - 8 * 3600, ann.wait, bo.wait) == (360, 360, 0)  # Bo is at the fork at 08:07
    together = describe(scenario, plan).together
    (event,) = together.events
    assert event.text.startswith("Ann meets Bo at") and event.text.endswith("08:07.")
    assert sorted(line.width for line in together.lines) == [1, 1, 2]
    assert "Meet Bo." in [step.text for step in together.itineraries[0].steps]


def test_pairs_and_groups_follow_a_new_name_and_go_with_a_traveller():
    before = FORK | {"apart": [["Ann", "Bo"]], "groups": [{"members": ["Ann"], "alpha": 2}]}
    renamed = follow_names(before, before | {"travellers": [ANN | {"id": "Anna"}, BO]}, None)
    assert (renamed["apart"], renamed["groups"][0]["members"]) == ([["Anna", "Bo"]], ["Anna"])
    removed = follow_names(before, before | {"travellers": [BO]}, None)
    assert (removed["apart"], removed["groups"]) == ([], [])


def test_every_preset_is_recognised_after_any_other():
    presets = (FRIENDS, TAXIS, ONE_FARE, CUSTOM)
    for first in presets:
        area = read_scenario(FORK).area
        before = with_preset(FORK, first, area).document
        assert [preset_of(with_preset(before, then, area).document) for then in presets] == list(presets)
