"""The checker, the scenario's keys, its matrix, and its report."""

from dataclasses import replace

import pytest

from wayshare.report.describe import describe
from wayshare.report.picture import markers
from wayshare.report.trucks import PRESENTATION
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.trucks.places import loads_follow, place_names, truckloads, with_truckloads
from wayshare.solvers.core.errors import InputError, InvalidPlan
from wayshare.solvers.core.plan import Leg, Route, Unserved
from wayshare.solvers.core.run import check, run

DOCUMENT = {
    "problem": "trucks",
    "network": {"edges": [["D", "a", 60], ["a", "b", 60], ["b", "c", 60]]},
    "speed_kmh": 3.6,
    "depot": "D",
    "facilities": [{"id": "Mill", "at": "a"}, {"id": "Port", "at": "b"}],
    "loads": [
        {"id": "Logs", "origin": "a", "destination": "b", "count": 2, "earliest": "23:59", "latest": "00:30"},
        {"id": "Salt", "origin": "b", "destination": "a"},
    ],
    "max_distance": 400,
    "shift": {"earliest": "23:00", "latest": "01:00"},
}
SCENARIO = read_scenario(DOCUMENT)
A, B, C = (SCENARIO.area.network.index[name] for name in "abc")


@pytest.fixture(scope="module")
def plan():
    return run(SCENARIO.problem)


def test_a_night_shift_runs_past_midnight(plan):
    assert (SCENARIO.problem.shift_end, plan.cost, plan.baseline.cost) == (25 * 3600, 360, 720)
    assert [leg.riders for leg in plan.routes[0].legs] == [(), ("Logs",), ("Salt",), ("Logs",), ()]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"max_distance": -1}, "max_distance"),
        ({"shift": {"earliest": 9, "latest": 8}}, "latest"),
        ({"depot": "nowhere"}, "nowhere"),
        ({"loads": [{"id": "Logs", "origin": "a", "destination": "b", "count": 0}]}, "Logs"),
        ({"loads": [{"id": "Logs", "origin": "a", "destination": "b", "count": 1.5}]}, "count"),
    ],
)
def test_bad_values_are_named(change, words):
    with pytest.raises(InputError, match=words):
        read_scenario(DOCUMENT | change)


@pytest.mark.parametrize(
    ("position", "change", "words"),
    [
        (1, {"riders": ()}, "carried 1 time"),
        (1, {"riders": ("Logs", "Salt")}, "two loads"),
        (1, {"riders": ("Gold",)}, "Gold"),
        (0, {"riders": ("Salt",)}, "Salt"),
        (3, {"arrive": 0.0}, "leg 4"),
        (2, {"path": ("b", "D")}, "leg 3.*no road"),
        (0, {"depart": 0.0, "arrive": 60.0}, "before it can"),
        (4, {"depart": 1e5, "arrive": 1e5 + 120}, "after its"),
    ],
)
def test_the_checker_finds_a_wrong_leg(plan, position, change, words):
    legs = list(plan.routes[0].legs)
    legs[position] = replace(legs[position], **change)
    with pytest.raises(InvalidPlan, match=words):
        check(SCENARIO.problem, replace(plan, routes=(Route("Truck 1", tuple(legs)),)))


def test_the_checker_finds_wrong_totals(plan):
    idle = Route("Idle", (Leg(("D", "a", "D"), 83_000, 83_120),))
    padded = replace(plan.baseline, routes=(*plan.baseline.routes, idle), cost=840)
    for problem, wrong, words in (
        (replace(SCENARIO.problem, max_distance=300), plan, "60 m more"),
        (SCENARIO.problem, replace(plan, unserved=(Unserved("Logs", "No reason.", 1),)), "unserved 1 time"),
        (SCENARIO.problem, replace(plan, baseline=padded), "a round trip for each load costs 720"),
    ):
        with pytest.raises(InvalidPlan, match=words):
            check(problem, wrong)


def test_the_report_has_figures_balances_and_run_sheets(plan):
    report = describe(SCENARIO, plan, alternative_seconds=5)
    figures = [{figure.key: figure.text for figure in side.figures} for side in report.sides]
    assert [(side["trucks"], side["empty_distance"]) for side in figures[:2]] == [("1", "180 m"), ("3", "540 m")]
    assert [side["least_trucks"] for side in figures] == ["1"] * 3
    assert {event.junction: event.badge for event in report.together.events} == {"a": "−1", "b": "+1"}
    (sheet,) = report.together.itineraries
    assert sheet.steps[0].text == "Run empty, 60 m from the depot to Mill."
    assert sheet.steps[1].text == "Haul Logs, 60 m from Mill to Port."
    assert sheet.figures[1].text == "90%"


def test_a_gap_in_trucks_is_said_before_one_in_distance(plan):
    unproven = replace(plan.baseline, status="feasible", settled=None, baseline=plan.baseline)
    assert describe(SCENARIO, unproven).proof.endswith("it has 3 trucks, and any plan needs at least 1.")


def test_a_facility_covers_its_loads_and_takes_them_along():
    area = SCENARIO.area
    assert [marker["id"] for marker in markers(DOCUMENT, area, PRESENTATION) if "covered" not in marker][1:] == [
        "Mill",
        "Port",
    ]
    moved = loads_follow(
        DOCUMENT, DOCUMENT | {"facilities": [DOCUMENT["facilities"][0], {"id": "Port", "at": "c"}]}, area
    )
    assert truckloads(moved, area) == {(A, C): 2, (C, A): 1}
    on_the_mill = DOCUMENT | {"depot": "a"}
    assert loads_follow(on_the_mill, DOCUMENT, area) == DOCUMENT


def test_a_cell_of_the_matrix_changes_its_own_loads_only():
    area = SCENARIO.area
    assert list(place_names(DOCUMENT, area).values()) == ["Mill", "Port", "Depot"]
    logs, salt = DOCUMENT["loads"]
    assert with_truckloads(DOCUMENT, area, A, B, 5, 0)["loads"] == [logs | {"count": 5}, salt]
    assert with_truckloads(DOCUMENT, area, A, B, 0, 0)["loads"] == [salt]
    assert truckloads(with_truckloads(DOCUMENT, area, B, C, 4, 0), area) == {(A, B): 2, (B, A): 1, (B, C): 4}
    twice = DOCUMENT | {"loads": [logs, logs | {"id": "More logs"}]}
    assert [load["count"] for load in with_truckloads(twice, area, A, B, 3, 0)["loads"]] == [2, 1]
