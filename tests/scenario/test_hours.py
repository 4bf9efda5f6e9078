"""Hours and windows mean the same in a scenario file, a table and a form."""

import math
import random

import pytest

import wayshare
from tests.scenario.test_table_readings import RELAY, one, scenario
from tests.scenario.test_tables import AREA
from wayshare.files.hours import week_text, weekly_hours
from wayshare.files.rules import FORMAT_2
from wayshare.scenario.cells import cell_of, value_of
from wayshare.scenario.columns import columns
from wayshare.scenario.hours import open_spans
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.places import Placing
from wayshare.scenario.relay.model import ParcelItem
from wayshare.solvers.core.errors import InputError

HOUR = 3600
TRIP = {"origin": "1", "destination": "2"}
ALL_WEEK = RELAY | {"carriers": [{"id": "Ann", **TRIP, "latest": "168:00"}]}


def in_hours(points):
    [point] = points
    moments = [point.earliest, *(moment for closure in point.closures for moment in closure), point.latest]
    return [(opens / HOUR, closes / HOUR) for opens, closes in zip(moments[::2], moments[1::2])]


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *(
            (text, "24/7")
            for text in ["24/7", "24h", "Open 24 hours", "24時間営業", "00:00-00:00", "Mo-Su 0-24", "24x7"]
        ),
        *((text, "09:00-17:00") for text in ["9-5", "9am-5", "9:00 - 5:00", "täglich 9-17 Uhr", "0900-1700", "9h-17h"]),
        ("09:00-05:00", "09:00-29:00"),
        ("8-8", "08:00-20:00"),
        ("6pm to midnight", "18:00-24:00"),
        ("8h30-12h, 14h-19h", "08:30-12:00,14:00-19:00"),
        ("Mon-Fri 9am-5pm, Sat: 10-2; Sun closed", "Mo-Fr 09:00-17:00; Sa 10:00-14:00"),
        ("Mo-Sa 08:00-20:00; We 08:00-12:00; PH off", "Mo-Tu 08:00-20:00; We 08:00-12:00; Th-Sa 08:00-20:00"),
        ("Mo,Tu 08:00-12:00, Tu 14:00-18:00", "Mo 08:00-12:00; Tu 08:00-12:00,14:00-18:00"),
        ("08:00-18:00; Su off", "Mo-Sa 08:00-18:00"),
        ("8-18 lun-ven", "Mo-Fr 08:00-18:00"),
        ("平日 9:00～18:00 土日祝 休み", "Mo-Fr 09:00-18:00"),
        ("Sa-Mo 24/7", "Mo 24/7; Sa-Su 24/7"),
        ("closed", "off"),
    ],
)
def test_a_shops_hours_in_a_table_and_in_a_file(text, hours, tmp_path):
    table = scenario(tmp_path, ALL_WEEK, relay_points=f'id,at,opening hours\nShop,1,"{text}"')
    assert table.document["relay_points"][0]["hours"] == hours
    typed = read_scenario(ALL_WEEK | {"relay_points": [{"id": "Shop", "at": "1", "hours": text}]}, area=AREA)
    assert typed.problem.relay_points == table.problem.relay_points


def test_hours_follow_the_scenarios_day_of_the_week(tmp_path):
    points = "id,at,hours\nShop,1,Mo-Fr 8-18; Sa 9-13"
    guessed = scenario(tmp_path, relay_points=points)
    assert in_hours(guessed.problem.relay_points) == [(8, 18)]
    assert [doubt.key for doubt in guessed.readings[0].doubts] == ["weekday"]
    for stated in ({"weekday": "saturday"}, {"date": "2026-03-07"}):
        read = scenario(tmp_path, RELAY | {"relay_points": {"file": "relay_points.csv", **stated}})
        assert in_hours(read_scenario(read.document, area=AREA).problem.relay_points) == [(9, 13)]
        assert not read.readings[0].doubts
    carriers = "origin,destination,earliest,latest\n1,2,2026-03-07 08:00,2026-03-09 12:00"
    dated = scenario(tmp_path, relay_points=points, carriers=carriers)
    assert in_hours(dated.problem.relay_points) == [(9, 13), (56, 66)]


def test_a_caller_finds_a_place_open_exactly_when_its_hours_say_so():
    rng = random.Random(1)
    for _ in range(200):
        text = week_text([rng.choice(["", "24/7", "08:00-12:00,14:00-18:00", "22:00-02:00"]) for _ in range(7)])
        weekday = rng.randrange(7)
        busy = [sorted(rng.uniform(0, 72 * HOUR) for _ in range(2)) for _ in range(2)]
        spans = open_spans(text, weekday, range(3))
        week = weekly_hours(text)
        for moment in (rng.uniform(*span) for span in busy * 5):
            is_open = any(
                a <= moment - day * 24 * HOUR <= b for day in range(-1, 3) for a, b in week[(weekday + day) % 7]
            )
            assert any(a <= moment <= b for a, b in spans) == is_open, text


def test_a_parcel_may_lie_in_a_shop_over_lunch_and_waits_for_it_to_open():
    document = {
        "problem": "relay",
        "network": {"edges": [["a", "b", 3000], ["b", "c", 3000]]},
        "relay_points": [{"id": "Shop", "at": "b", "hours": "08:00-12:00,14:00-18:00"}],
        "carriers": [
            {"id": "Ann", "origin": "a", "destination": "b", "earliest": "11:00", "latest": "12:30", "max_detour": 0},
            {"id": "Bo", "origin": "b", "destination": "c", "earliest": "13:00", "latest": "15:00", "max_detour": 0},
        ],
        "parcels": [{"id": "p", "origin": "a", "destination": "c"}],
    }
    plan = wayshare.solve(document)
    assert (plan.status, plan.unserved, plan.routes[1].stops[0].start) == ("optimal", (), 14 * HOUR)
    document["carriers"][1]["latest"] = "13:30"
    assert "Shop is shut from 12:00 to 14:00" in wayshare.solve(document).unserved[0].reason


def parcel(**keys):
    return read_scenario(RELAY | {"parcels": [{"id": "a", **TRIP, **keys}]}, area=AREA).problem.parcels[0]


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("8h30-10h", (8.5, 10)),
        ("9-5", (9, 17)),
        ("23:00-01:00", (23, 25)),
        ("00:00-00:00", (0, 24)),
        ("24/7", (0, math.inf)),
    ],
)
def test_a_window_in_a_file_a_table_and_a_form(text, ends):
    column = columns(ParcelItem)["delivery_windows"]
    typed = value_of(AREA, column, text)
    assert value_of(AREA, column, cell_of(AREA, column, typed)) == typed
    for windows in (text, typed, one("parcels", "delivery window", text)[0].get("delivery_windows")):
        found = parcel(delivery_windows=windows)
        assert (found.deliver_from / HOUR, found.latest / HOUR) == ends


def test_midnight_ends_the_day_and_a_delivery_follows_its_pickup():
    assert (parcel(latest="00:00").latest, parcel(pickup_by="00:00").pickup_by) == (24 * HOUR, 24 * HOUR)
    assert parcel(pickup_windows="22-23", delivery_windows=[["06:00", "08:00"]]).deliver_from == 30 * HOUR
    with pytest.raises(InputError, match='"delivery_windows" cannot be read: "soon" is not a window'):
        parcel(delivery_windows="soon")


@pytest.mark.parametrize(
    ("headers", "cells", "keys"),
    [
        ("earliest,latest", "9:00,5:00", {"earliest": "09:00", "latest": "17:00"}),
        ("date,deadline", "2026-03-02,00:00", {"earliest": "00:00", "latest": "24:00"}),
        ("tw_start,tw_end", "0800,0000", {"earliest": "08:00", "latest": "24:00"}),
        ("window,earliest", "8-12,07:00", {"earliest": "08:00", "latest": "12:00"}),
        ("ready date", "2026-03-02", {"earliest": "00:00"}),
        ("Lieferdatum,Abholdatum,Lieferzeit", "4.3.2026,2.3.2026,09:10", {"earliest": "00:00", "latest": "57:10"}),
        ("release date,deadline", "2026-03-02,2026-03-03 10:00", {"earliest": "00:00", "latest": "34:00"}),
    ],
)
def test_a_rows_ends(headers, cells, keys):
    assert one("parcels", headers, cells)[0] == keys


def test_an_early_end_is_a_doubt_and_ran_overnight_in_format_2(tmp_path):
    table = "origin,destination,window\n1,2,9-5"
    assert "early_ends" in [doubt.key for doubt in scenario(tmp_path, parcels=table).readings[0].doubts]
    stated = scenario(tmp_path, RELAY | {"parcels": {"file": "parcels.csv", "early_ends": "next_day"}})
    old = read_scenario(RELAY | {"parcels": "parcels.csv"}, folder=tmp_path, area=AREA, placing=Placing(FORMAT_2))
    assert stated.problem.parcels[0].latest == old.problem.parcels[0].latest == 29 * HOUR
