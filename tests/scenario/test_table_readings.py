"""What is guessed about a table, how it is told, and how it is corrected."""

import random
from datetime import UTC, datetime, timedelta, timezone

import pytest

from tests.scenario.test_tables import AREA, read_table
from wayshare.files.reading import Reading
from wayshare.files.rules import FORMAT_1
from wayshare.scenario.fields import seconds_of
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.places import Placing
from wayshare.scenario.tables.reading import File, read_tables
from wayshare.solvers.core.errors import InputError

RELAY = {"problem": "relay", "carriers": [], "parcels": []}
MORNING = {"earliest": "08:00", "latest": "10:00"}
AFTERNOON = {"earliest": "14:00", "latest": "16:00"}


def one(key, headers, cells, document=RELAY):
    table = read_table(f"id,origin,destination,{headers}\na,1,2,{cells}", "a.csv", document, key, AREA)
    return {
        key: value for key, value in table.items[0].items() if key not in ("id", "origin", "destination")
    }, table.reading


def scenario(folder, document=RELAY, **tables):
    for key, text in tables.items():
        (folder / f"{key}.csv").write_text(text, "utf-8")
    return read_scenario(
        {**document, **{key: f"{key}.csv" for key in tables if not document.get(key)}}, folder=folder, area=AREA
    )


@pytest.mark.parametrize(
    ("headers", "cells", "keys"),
    [
        *(
            ("Time window", cell, MORNING)
            for cell in ["8:00 to 10:00", "8-10", "0800-1000", "8–10 am", "８時から１０時まで"]
        ),
        *(("時間帯", cell, AFTERNOON) for cell in ["14時～16時", "14-16時", "午後2時〜4時", "2-4pm", "14.00-16.00 "]),
        ("slot", "2026-03-02 08:00-10:00", MORNING),
        ("slot", "2026-03-02T08:00-05:00/2026-03-02T10:00-05:00", MORNING),
        ("Wann", "08:00-10:00", MORNING),
        ("window", "22:00-02:00", {"earliest": "22:00", "latest": "26:00"}),
        ("window", "before 10:00", {"earliest": "00:00", "latest": "10:00"}),
        ("配達時間帯", "午前中", {"delivery_windows": [["08:00", "12:00"]]}),
        ("pickup window", "8-9; 14-15", {"pickup_windows": [["08:00", "09:00"], ["14:00", "15:00"]]}),
        ("tw_start,tw_end", "0800,1000", MORNING),
        ("ready (min),due (h)", "480,10", MORNING),
        ("earliest,latest", "2026-03-02,2026-03-02", {"earliest": "00:00", "latest": "24:00"}),
        ("Service time (min)", "2.5", {"service_seconds": 150}),
        ("service", "1 h 5 min", {"service_seconds": 3900}),
        ("作業時間(分)", "5", {"service_seconds": 300}),
        ("Pickup time (s),pickup time", "30,8:00", {"pickup_seconds": 30, "earliest": "08:00"}),
        ("amount", "249.50", {}),
        ("site,sides,destination_country", "4,north,SE", {}),
    ],
)
def test_a_parcels_columns(headers, cells, keys):
    assert one("parcels", headers, cells)[0] == keys


def test_a_carriers_columns_follow_the_scenarios_way_of_measuring():
    headers = "Transport,Max detour (min),hourly rate,open end"
    cells = "On foot,10,€12.50,yes"
    keys, reading = one("carriers", headers, cells, RELAY | {"mode": "drive"})
    assert keys == {"mode": "walk", "max_detour_seconds": 600, "per_hour": 12.5, "open_end": True}
    assert not reading.warnings()
    assert one("carriers", headers, cells)[1].constraints == ['column "Transport"', 'column "Max detour (min)"']
    assert one("carriers", "max_detour_km,Speed (mph)", "1.5,10")[0] == {"max_detour": 1500, "speed_kmh": 16.09344}


@pytest.mark.parametrize(
    "headers",
    [
        "o_lat,o_lon,d_lat,d_lon",
        "lat1,lng1,lat2,lng2",
        "start station latitude,start station longitude,end station latitude,end station longitude",
        "fromY,fromX,toY,toX",
        "pickup_latitude,pickup_longitude,drop_lat,drop_long",
    ],
)
def test_usual_headers_of_coordinates(headers):
    [item] = read_table(f"{headers}\n57.7,11.95,57.7,11.98", "a.csv", RELAY, "parcels", AREA).items
    assert (item["origin"], item["destination"]) == ({"lat": 57.7, "lon": 11.95}, {"lat": 57.7, "lon": 11.98})


FORMS = [
    *(
        lambda moment, form=form: moment.strftime(form)
        for form in (
            *("%Y-%m-%d %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y %H:%M:%S", "%d %b %Y %H:%M"),
            *("%a %B %d %Y %H:%M", "%Y年%m月%d日 %H時%M分", "%Y%m%d%H%M", "%Y%m%dT%H%M%SZ"),
        )
    ),
    lambda moment: moment.astimezone(timezone(timedelta(hours=-9.5))).isoformat(),
    lambda moment: f"{moment.timestamp():.0f}",
    lambda moment: f"{moment.timestamp() * 1000:.0f}",
    lambda moment: f"{moment.timestamp() / 86400 + 25569:.7f}",
]


def test_dates_in_any_two_forms_keep_their_distance(tmp_path):
    rng = random.Random(1)
    for _ in range(150):
        first = datetime(2026, rng.randint(1, 12), rng.randint(1, 28), tzinfo=UTC)
        moments = [[first + timedelta(minutes=rng.randrange(1, 4000, 2)) for _ in range(3)] for _ in range(2)]
        forms = [FORMS[0], rng.choice(FORMS)]
        texts = {}
        rng.shuffle(forms)
        for key, form, some in zip(("carriers", "parcels"), forms, moments):
            texts[key] = "origin,destination,earliest\n" + "".join(f"1,2,{form(moment)}\n" for moment in some)
        problem = scenario(tmp_path, RELAY | {"calendar": {"time_zone": "UTC"}}, **texts).problem
        every = [*moments[0], *moments[1]]
        midnight = min(every).replace(hour=0, minute=0)
        found = [trip.earliest for trip in (*problem.carriers, *problem.parcels)]
        assert found == [(moment - midnight).total_seconds() for moment in every], texts


def test_a_column_of_dates_places_the_clock_times_beside_it(tmp_path):
    head = "origin,destination,date,earliest,latest\n"
    tables = {"carriers": head + "1,2,2026-03-02,22:00,02:00", "parcels": head + "1,2,2026-03-03,,"}
    problem = scenario(tmp_path, **tables).problem
    assert [(x.earliest / 3600, x.latest / 3600) for x in (*problem.carriers, *problem.parcels)] == [(22, 26), (24, 48)]


def test_tables_uploaded_one_by_one_share_a_calendar():
    document = RELAY
    for key, day in (("carriers", 4), ("parcels", 2)):
        file = File(f"origin,destination,earliest\n1,2,2026-03-0{day} 08:00".encode(), Reading("a.csv"))
        document = read_tables({key: file}, document, AREA)
    assert [seconds_of(document[key][0], "earliest") / 3600 for key in ("carriers", "parcels")] == [56, 8]
    assert read_scenario(document, area=AREA).document["calendar"]["date"] == "2026-03-02"


def test_format_1_counted_each_table_from_its_own_date_and_knew_fewer_headers(tmp_path):
    head = "order id,origin,destination,earliest,latest,service\n"
    scenario(tmp_path, carriers=head + "7,1,2,2026-03-02 8:00,,5", parcels=head + "8,1,2,2026-03-03 8:00,,5")
    document = RELAY | {"carriers": "carriers.csv", "parcels": "parcels.csv"}
    old = read_scenario(document, folder=tmp_path, area=AREA, placing=Placing(FORMAT_1))
    bare = File(b"id,origin,destination,latest\na,1,2,0800", Reading("a.csv", rules=FORMAT_1))
    assert read_tables({"parcels": bare}, RELAY, AREA)["parcels"][0]["latest"] == 800
    assert old.document["parcels"] == [{"id": "Parcel 1", "origin": "1", "destination": "2", "earliest": "08:00"}]


def test_stated_choices_are_kept_and_a_reading_can_be_repeated(tmp_path):
    text = "Wer,Ab,Hin,Bis wann,Dauer,Gewicht,Tel\nBox,1,2,600,3,12,555"
    with pytest.raises(InputError, match="no header is known"):
        scenario(tmp_path, parcels=text)
    columns = {"Wer": "id", "Ab": "origin", "Hin": "destination", "Bis wann": "latest", "Dauer": "service_seconds"}
    stated = {"file": "parcels.csv", "columns": columns, "numbers": "minutes"}
    read = scenario(tmp_path, RELAY | {"parcels": stated})
    assert (read.problem.parcels[0].latest, read.problem.parcels[0].pickup_seconds) == (36_000, 180)
    assert read.left_out == ['column "Gewicht" of "parcels.csv"']
    assert [doubt.key for doubt in read.readings[0].doubts] == ["units.service_seconds"]
    again = scenario(tmp_path, RELAY | {"parcels": read.readings[0].statement()})
    assert (again.document, again.readings[0].doubts) == (read.document, [])
    for wrong, message in (({"numbrs": "hours"}, 'Did you mean "numbers"'), ({"numbers": "weeks"}, "Use one of")):
        with pytest.raises(InputError, match=message):
            scenario(tmp_path, RELAY | {"parcels": stated | wrong})


def test_an_encoding_can_be_stated():
    data = "id,origin,destination\n仓库,1,2".encode("gbk")
    assert read_table(data, "a.csv", RELAY, "parcels", AREA, encoding="gb18030").items[0]["id"] == "仓库"


@pytest.mark.parametrize(
    ("header", "cell", "said"),
    [
        ("phone", "555", "as seemingly harmless"),
        ("created_at", "2026-03-01 10:00", "as seemingly harmless"),
        ("Bereit", "2.3.2026", "though a constraint"),
        ("cutoff hour", "14", "though a constraint"),
        ("via", "Mill", "though a constraint"),
        ("price", "12", "as not understood"),
        ("floor", "4", "as not understood"),
    ],
)
def test_a_column_is_called_harmless_only_on_evidence(header, cell, said):
    reading = one("parcels", header, cell)[1]
    assert f'"a.csv": Left out, {said}: column "{header}".' in reading.lines()
    assert bool(reading.doubts) == (header not in ("phone", "created_at", "floor"))
