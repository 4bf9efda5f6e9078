"""Files as users bring them, each with the answer that its author meant."""

from pathlib import Path

import pytest

import wayshare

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
    plan = wayshare.solve(CASES / case / ("vroom.json" if case.startswith("vroom") else "scenario.json"))
    legs = [leg for route in plan.to_dict()["routes"] for leg in route["legs"]]
    found = {
        "carried": {rider for leg in legs for rider in leg["with"]},
        "unserved": {entry.id for entry in plan.unserved},
        "cost": round(plan.cost, 1),
        "arrive": round(max(leg["arrive"] for leg in legs), 1),
    }
    assert {key: found[key] for key in RIGHT[case]} == RIGHT[case]


def test_a_slip_in_a_header_is_refused():
    with pytest.raises(wayshare.InputError, match="cuont"):
        wayshare.solve(CASES / "keep-misspelt-header-refused/scenario.json")
