"""Reading a scenario: its times, its lists, and the messages for its faults."""

import pytest

import wayshare
from wayshare.scenario import edits
from wayshare.scenario.loader import read_scenario

LINE = {"problem": "relay", "network": {"edges": [["A", "B", 600]]}, "speed_kmh": 3.6, "parcels": []}


@pytest.mark.parametrize(
    ("times", "window"),
    [
        ({"earliest": "23:50", "latest": "00:30"}, (85_800, 88_200)),
        ({"earliest": 100, "latest": "08:00:05"}, (100, 28_805)),
        ({"earliest": None, "latest": None}, (0, float("inf"))),
    ],
)
def test_times(times, window):
    carrier = read_scenario(
        LINE | {"carriers": [{"id": "c", "origin": "A", "destination": "B", **times}]}
    ).problem.carriers[0]
    assert (carrier.earliest, carrier.latest) == window


def test_a_null_list_is_an_empty_one():
    scenario = read_scenario(LINE | {"carriers": [], "relay_points": None})
    assert edits.items_of(scenario.document) == []


def test_all_faults_are_told_at_once():
    carriers = [
        {"id": "a", "origin": "A", "destination": 7, "capacity": "two"},
        {"origin": "A", "destination": "B", "latest": "soon"},
        {"id": "c", "origin": "A", "destination": "B", "earliest": 900, "latest": 60},
    ]
    with pytest.raises(wayshare.InputError) as refusal:
        read_scenario(LINE | {"carriers": carriers, "rules": "loose", "prices": {"income": 1}})
    assert refusal.value.messages == (
        'Carrier "a": "destination" is the number 7. Junction ids are text: write "7", in quotes.',
        'Carrier "a": "capacity" is "two". Give a number.',
        'Carrier number 2 has no "id". Add it.',
        'Carrier number 2: "latest" is "soon". Give a time such as "08:30", or seconds from midnight.',
        'Carrier "c" has "latest" at 00:01, before its "earliest" of 00:15. Change one of them.',
        "\"rules\" is \"loose\". Give 'free' or 'paper'.",
        '"prices" has no "loaded". Add it.',
    )


@pytest.mark.parametrize("name", ["rely", ["relay"], {}])
def test_an_unknown_problem_is_refused_with_the_known_ones(name):
    with pytest.raises(wayshare.InputError, match=r"unknown problem .*(Did you mean|Use one of).*relay"):
        read_scenario(LINE | {"problem": name})
