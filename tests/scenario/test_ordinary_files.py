"""Files as users bring them, each with the answer that its author meant."""

from pathlib import Path

import pytest

import wayshare
from wayshare.scenario.loader import load_scenario

CASES = Path(__file__).parent.parent / "cases/files"
LAMP_STAYS = {"carried": {"Books"}, "unserved": {"Lamp"}}
BOOKS_GO = {"carried": {"Books"}, "unserved": set()}
RIGHT = {
    "keep-amount-is-size": LAMP_STAYS,
    "keep-seconds-on-a-drawn-graph": BOOKS_GO | {"arrive": 920},
    "table-amount-is-money": BOOKS_GO,
    "table-dates-differ": LAMP_STAYS,
    "table-excel-serial": LAMP_STAYS,
    "table-hhmm": LAMP_STAYS,
    "table-order-list": {"carried": {"1001", "1002"}, "cost": 6000},
    "table-time-window": LAMP_STAYS,
    "table-trip-export": LAMP_STAYS,
    "table-wkt-point": BOOKS_GO | {"cost": 1000},
    "vroom-durations": LAMP_STAYS | {"cost": 1200},
    "vroom-no-amount": {"carried": {"Books", "Lamp"}, "cost": 1200},
    "vroom-open-end": BOOKS_GO | {"arrive": 1200},
    "vroom-second-window": BOOKS_GO,
    "vroom-valid-file": LAMP_STAYS,
}


@pytest.mark.filterwarnings("ignore:.*Check this guess")
@pytest.mark.parametrize("case", RIGHT)
def test_an_ordinary_file_gives_the_right_plan(case):
    found = outcome(CASES / case / ("vroom.json" if case.startswith("vroom") else "scenario.json"))
    assert {key: found[key] for key in RIGHT[case]} == RIGHT[case]


BOOKS_STAY = {"carried": set(), "unserved": {"Books"}}
MORE_RIGHT = {
    "hours-always-open": BOOKS_GO,
    "hours-equal-ends": BOOKS_GO,
    "hours-every-day": BOOKS_GO,
    "hours-with-weekdays": BOOKS_GO,
    "table-due-at-midnight": BOOKS_GO,
    "table-nine-to-five": BOOKS_STAY,
    "table-ready-date": BOOKS_STAY,
    "table-same-brand": BOOKS_GO,
    "table-two-dates": BOOKS_GO,
    "vans-cost-per-day": {"cost": 70},
    "vroom-job-at-depot": {"unserved": {"Job 7"}, "carried": {"Job 8"}},
    "vroom-no-tasks": {"unserved": {"Job 5"}},
    "windows-next-morning": BOOKS_GO,
    "windows-over-midnight": BOOKS_GO,
}
MORE_CASES = CASES.with_name("files-2")


@pytest.mark.filterwarnings("ignore:.*Check this guess")
@pytest.mark.parametrize("case", MORE_RIGHT)
def test_hours_dates_and_limits_give_the_right_plan(case):
    found = outcome(MORE_CASES / case / "scenario.json")
    assert {key: found[key] for key in MORE_RIGHT[case]} == MORE_RIGHT[case]


@pytest.mark.parametrize(
    ("case", "what"),
    [
        ("vans-cost-per-km", 'column "cost per km" of "vans.csv"'),
        ("vans-end-elsewhere", 'column "end location" of "vans.csv"'),
        ("vroom-window-singular", '"time_window" (a task has "time_windows")'),
    ],
)
def test_what_could_change_the_answer_is_named_as_a_constraint(case, what):
    scenario = load_scenario(MORE_CASES / case / "scenario.json")
    assert scenario.left_out == [what]
    assert "harmless" not in " ".join(scenario.notices)


FEEDS = CASES.with_name("feeds")


@pytest.mark.parametrize("case", sorted({path.name for path in FEEDS.iterdir()} - {"other-year"}))
def test_one_parcel_rides_a_feeds_line_and_one_cannot(case):
    plan = wayshare.solve(FEEDS / case / "scenario.json", iterations=20)
    assert [entry.id for entry in plan.unserved] == ["stays"]
    assert "goes" in {ride.parcel for ride in plan.rides}


def test_a_feed_of_another_year_is_refused_with_its_own_dates():
    with pytest.raises(wayshare.InputError, match="covers 2019-03-01 to 2019-11-30"):
        load_scenario(FEEDS / "other-year/scenario.json")


def outcome(path):
    plan = wayshare.solve(path)
    legs = [leg for route in plan.to_dict()["routes"] for leg in route["legs"]]
    return {
        "carried": {rider for leg in legs for rider in leg["with"]},
        "unserved": {entry.id for entry in plan.unserved},
        "cost": round(plan.cost, 1),
        "arrive": round(max(leg["arrive"] for leg in legs), 1) if legs else None,
    }


def test_a_slip_in_a_header_is_refused():
    with pytest.raises(wayshare.InputError, match="cuont"):
        wayshare.solve(CASES / "keep-misspelt-header-refused/scenario.json")
