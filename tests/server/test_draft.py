"""A draft under edits: by click, row or upload, in any order and with undos between, they give one problem."""

import random
from dataclasses import replace

import pytest

from wayshare.files.reading import Reading
from wayshare.scenario import rates
from wayshare.scenario.adding import with_rows, with_table
from wayshare.scenario.edits import with_item_values, with_setting
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.switching import in_mode
from wayshare.scenario.tables.reading import File
from wayshare.server.draft import Draft
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.routing.modes import Mode
from wayshare.ui.workbench.clicks import apply_event
from wayshare.ui.workbench.page import Page, Tool

SPOTS = {name: {"lat": 57.7, "lon": 11.9 + 0.01 * number} for number, name in enumerate("ABCD")}
TIMES = {"seconds": {"drive": 60, "bike": 130, "walk": 430}}
STREET = {
    "edges": [[*ends, 600, TIMES] for ends in ("AB", "BC", "CD")],
    "nodes": [{"id": name} | spot for name, spot in SPOTS.items()],
}
ANN = {"id": "Ann", "origin": "A", "destination": "B", "earliest": "07:30"}
PLAIN = {"problem": "relay", "network": STREET, "mode": "bike", "carriers": [ANN], "parcels": []}
OLD_VAN = {"id": "Old van", "depot": "D", "count": 2, "per_hour": 39.3, "co2_g_per_km": 180.8}
OF_FORMAT_2 = PLAIN | {"objective": "money", "costs": {"per_hour": 12.41}, "vans": [OLD_VAN]}
AREA = read_scenario(PLAIN).area
TRIP = ("origin", "destination")
PLACES = {"carriers": TRIP, "parcels": TRIP, "vans": ("depot",), "relay_points": ("at",)}
VALUES = {
    "carriers": {"mode": tuple(Mode), "per_hour": (12.41, 19.91, 25), "capacity": (2,), "earliest": ("06:00", "09:00")},
    "parcels": {"size": (2, 3), "earliest": ("06:00", "09:00")},
    "vans": {"mode": ("drive", "bike"), "per_hour": (39.3, 50), "capacity": (7,), "count": (1, 3)},
    "relay_points": {"earliest": ("06:00",)},
}
FIGURES = [
    *(rates.Payee(mode, van).path(key) for mode in Mode for van in (False, True) for key in rates.RATES),
    *(("speed_factor", mode.value) for mode in Mode),
    ("costs", "per_handoff"),
]
PAGE = Page(name="relay", tagline="", tools=tuple(Tool(key, key, "", places) for key, places in PLACES.items()))


def click(draft, key, *names):
    draft.tool = key
    for name in names:
        apply_event(PAGE, draft, {"type": "click"} | SPOTS[name])


def upload(draft, key, rows, adding=True):
    lines = [",".join(rows[0]), *(",".join(map(str, row.values())) for row in rows)]
    file = File("\n".join(lines).encode(), Reading("sheet.csv"))
    draft.change(with_table(draft.document, key, file, draft.area, draft.day_start, adding=adding))
    return file.reading


def set_value(rng, draft, key, name, field, value):
    if rng.random() < 0.5:
        apply_event(PAGE, draft, {"type": "set", "list": key, "id": name, "values": {field: value}})
    else:
        kept = with_item_values(draft.document, key, name, {field: value})[key]
        draft.change(with_rows(draft.document, key, kept, [], draft.day_start))


def add(rng, draft, key, said):
    """Gives the values that are still to be set. A row or an upload brings some of them along."""
    first = {field: value for field, value in said.items() if field in ("id", *PLACES[key]) or rng.random() < 0.5}
    way = rng.choice(["click", "row", "upload"])
    if way == "click":
        first = {field: said[field] for field in ("id", *PLACES[key])}
        click(draft, key, *(said[field] for field in PLACES[key]))
        set_value(rng, draft, key, draft.document[key][-1]["id"], "id", said["id"])
    elif way == "row":
        draft.change(with_rows(draft.document, key, draft.document.get(key, []), [first], draft.day_start))
    else:
        upload(draft, key, [first])
    return [("value", key, said["id"], field, value) for field, value in said.items() if field not in first]


def apply(rng, draft, edit):
    """Gives the edits that have become possible."""
    kind, *given = edit
    if kind == "add":
        return add(rng, draft, *given)
    if kind == "value":
        set_value(rng, draft, *given)
    elif kind == "figure":
        draft.change(rates.with_figure(rates.with_costs(draft.document), *given))
    elif kind == "setting":
        draft.change(with_setting(draft.document, *given))
    else:
        draft.change(in_mode(draft.document, draft.area, *given)[0].document)
    return []


def some_edits(rng, prefix):
    edits = [("figure", path, rng.choice([0.5, 12.41, 30])) for path in rng.sample(FIGURES, 4)]
    edits += [("mode", rng.choice(list(Mode))), ("setting", ("objective",), "money")][: rng.randrange(3)]
    for number in range(rng.randint(2, 6)):
        key = rng.choice(list(PLACES))
        said = {"id": f"{prefix}{number}"} | dict(zip(PLACES[key], rng.sample(list(SPOTS), 2)))
        said |= {field: rng.choice(values) for field, values in VALUES[key].items() if rng.random() < 0.4}
        edits.append(("add", key, said))
    return edits


def played(rng, document, edits):
    draft = Draft(document, AREA)
    waiting = list(edits)
    while waiting:
        waiting += apply(rng, draft, waiting.pop(rng.randrange(len(waiting))))
        steps = len(draft.history)
        if rng.random() < 0.3:
            apply(rng, draft, rng.choice(some_edits(rng, "Mistake ")))
        if rng.random() < 0.1:
            draft.clear()
        while len(draft.history) > steps:
            draft.undo()
    problem = draft.scenario().problem
    lists = {key: sorted(getattr(problem, key), key=lambda x: x.id) for key in ("carriers", "parcels", "relay_points")}
    return vars(problem) | lists


@pytest.mark.parametrize("document", [PLAIN, OF_FORMAT_2], ids=["plain", "of format 2"])
def test_any_order_and_any_way_give_the_same_problem(document):
    for seed in range(25):
        rng = random.Random(seed)
        edits = some_edits(rng, "Item ")
        first = played(rng, document, edits)
        for _ in range(3):
            assert played(rng, document, edits) == first, seed


def test_pay_that_is_set_last_reaches_a_driver():
    draft = Draft(PLAIN, AREA)
    click(draft, "vans", "C")
    apply_event(PAGE, draft, {"type": "set", "list": "carriers", "id": "Ann", "values": {"mode": "drive"}})
    draft.change(rates.with_figure(draft.document, rates.Payee(Mode.DRIVE).path("per_hour"), 30))
    assert [carrier.per_hour for carrier in draft.scenario().problem.carriers] == [30, 39.3, 39.3]


@pytest.mark.parametrize("adding", [True, False])
@pytest.mark.parametrize("document", [PLAIN, OF_FORMAT_2])
def test_two_like_vans_are_uploaded_alike(document, adding):
    draft = Draft(document, AREA)
    upload(draft, "vans", [{"id": name, "depot": "A"} for name in ("Red", "Blue")], adding)
    red, blue = draft.scenario().problem.carriers[-2:]
    assert (red.id, red.per_hour, red.capacity) == ("Red", 39.3, 100)
    assert replace(red, id="Blue") == blue


def test_an_uploaded_deadline_is_not_put_off_to_the_next_day():
    draft = Draft(PLAIN, AREA)
    rows = [{"origin": "A", "destination": "B", "latest": latest} for latest in ("07:00", "09:00")]
    assert '"Earliest" is 07:30 for 1 row without it, as for a click.' in upload(draft, "parcels", rows).remarks
    assert [(x.earliest / 3600, x.latest / 3600) for x in draft.scenario().problem.parcels] == [(0, 7), (7.5, 9)]


def test_a_second_sheet_is_refused_only_over_names_of_its_own():
    draft = Draft(PLAIN, AREA)
    for _ in range(2):
        upload(draft, "parcels", [{"origin": "A", "destination": end} for end in "BC"])
    assert [item["id"] for item in draft.document["parcels"]] == [f"Parcel {number}" for number in (1, 2, 3, 4)]
    with pytest.raises(InputError, match='in use already: "Ann"'):
        upload(draft, "parcels", [{"id": "Ann", "origin": "A", "destination": "B"}])


def test_a_double_click_only_starts_a_trip():
    draft = Draft(PLAIN, AREA)
    click(draft, "parcels", "A", "A")
    assert not draft.document["parcels"]
    click(draft, "parcels", "C")
    assert [(x.origin, x.destination) for x in draft.scenario().problem.parcels] == [(0, 2)]


def test_a_late_poll_does_not_solve_a_cleared_draft():
    draft = Draft(PLAIN, AREA)
    draft.clear()
    draft.refresh()
    assert (draft.job, draft.result) == (None, None)


def test_a_table_s_reading_lasts_until_the_next_edit():
    draft = Draft(PLAIN, AREA)
    draft.extras["table"] = "its reading"
    draft.ask(replace(draft.request, time_limit=30))
    assert draft.extras["table"] == "its reading"
    click(draft, "vans", "A")
    assert "table" not in draft.extras
