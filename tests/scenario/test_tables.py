import io
import json
import random
from datetime import datetime, time
from types import SimpleNamespace

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wayshare.files.limits import MAX_ITEMS
from wayshare.files.reading import Reading
from wayshare.files.sheet_writing import csv_bytes, xlsx_bytes
from wayshare.problems import PROBLEMS
from wayshare.roads.sources import open_network
from wayshare.scenario.columns import item_lists
from wayshare.scenario.kinds import kind_of
from wayshare.scenario.loader import load_scenario, read_scenario
from wayshare.scenario.tables.reading import File, read_tables
from wayshare.scenario.tables.writing import table_bytes, template_bytes
from wayshare.solvers.core.errors import InputError

NETWORK = {
    "edges": [["1", "2", 900], ["2", "=3", 900]],
    "nodes": [{"id": n, "lat": 57.7, "lon": lon} for n, lon in [("1", 11.95), ("2", 11.965), ("=3", 11.98)]],
}
AREA = open_network(NETWORK, None)
ANN = {
    "id": "Ann",
    "origin": {"lat": 57.7, "lon": 11.95},
    "destination": "2",
    "earliest": "08:00",
    "latest": "13:30",
    "capacity": 1.5,
}
HEADER = "id,origin_lat,origin_lon,destination,earliest,latest,capacity\n"


def read_table(data, name, document, key, area, **stated):
    reading = Reading(name, stated)
    data = data.encode() if isinstance(data, str) else data
    return SimpleNamespace(items=read_tables({key: File(data, reading)}, document, area)[key], reading=reading)


def carriers(data):
    return read_table(data, "a.csv", {"problem": "relay"}, "carriers", AREA)


def faults(data):
    with pytest.raises(InputError) as refusal:
        carriers(data)
    return refusal.value.messages


def workbook(**sheets):
    book = openpyxl.Workbook()
    file = io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        HEADER + "Ann,57.7,11.95,2,08:00,13:30,1.5",
        (HEADER + "Ann,57.700,11.950,2.0,8:00 AM,1:30 PM,1.5\n").replace(",", "\t").encode("utf-16"),
        "Monday\n\nName;From Latitude;From Lng;To;Start;End;CAPACITY\n;;\nAnn;57,7;11,95;2;08:00:00;13:30;1,5\n\n",
        "名前,出発地緯度,出発地経度,目的地,出発時刻,到着時刻,容量\nAnn,５７．７,１１．９５,２,８：００,１３時３０分,１．５".encode(
            "cp932"
        ),
        'Carrier ID , Origin, To, Earliest (hh:mm), Deadline, Capacity\nAnn, "57.7, 11.95", 2, 8:00, 13:30, 1.5',
        "id,origin,lat_origin,lon_origin,dest,earliest,latest,cap\nAnn,The station,57.7,11.95,2,0.333333,0.5625,1.5",
        HEADER + "Ann,57.7,11.95,2,2026-03-02 08:00,2026-03-02T13:30:00,1.5",
        workbook(a=[HEADER.strip().split(","), ["Ann", 57.7, 11.95, 2, time(8), time(13, 30), 1.5]]),
        workbook(
            notes=[["Read me"]],
            a=[
                HEADER.strip().split(","),
                ["Ann", "57,7", 11.95, 2, *(datetime(2026, 3, 2, *t) for t in [(8,), (13, 30)]), 1.5],
            ],
        ),
    ],
    ids=range(9),
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(data):
    assert carriers(data).items == [ANN]


def test_all_bad_rows_are_reported_at_once_with_row_column_and_cause():
    rows = [
        "Ann,57.7,11.95,2,8,13:30,1",
        "",
        "Bo,11.95,57.7,9,8:00,25:61,-1",
        "Ann,57.7,,,8:00,9:00,two",
        "Cy,57,7,11,95,2,8:00,9:00,1",
    ]
    expected = [
        'row 2, column "earliest": "8" could be hours or seconds',
        'row 4, column "latest": "25:61" is not a clock time',
        'row 4, column "origin_lat" and "origin_lon" has lat 11.95 and lon 57.7, which look swapped',
        'row 4, column "destination" is junction "9"',
        'row 4, column "capacity" is -1',
        'row 5, column "origin_lat": only one coordinate',
        'row 5, column "capacity": "two" is not a number',
        'row 5, column "id": "Ann" is in row 2 too',
        'row 5, column "destination" is empty',
        "row 6 has 9 cells under 7 headers",
    ]
    found = faults(HEADER + "\n".join(rows))
    assert [message[: len(start) + 9] for message, start in zip(found, expected, strict=True)] == [
        f'"a.csv", {start}' for start in expected
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ann,1,2", "no header is known"),
        ("id,origin\nAnn,1", 'no column "destination"'),
        ("id,origin_lat,destination\nAnn,1,2", 'no column "origin_lon"'),
        ("id,origin,destination,capacty\nAnn,1,2,3", 'If you mean "capacity"'),
        ("id,origin,Origin,destination\nAnn,1,2,2", 'both give "origin"'),
        ("id;origin;destination;max_detour\nAnn;1;2;1.500", "could have decimals or be 1500"),
        ("id,origin,destination,latest\nAnn,1,2,0875", "is none of clock times"),
        ("id,origin,destination,latest\nAnn,1,2,31/02/2026 8:00", "no such date"),
        ("id,origin,destination,earliest,latest\nAnn,1,2,2026-03-02 9:00,2026-03-02 8:00", "before its"),
        ("id,origin,destination,window\nAnn,1,2,8-9; 10-11", "has one window"),
        ("id,origin,destination" + ",x" * 1001 + "\nAnn,1,2", "too many columns"),
        ("id,origin,origin_lat,origin_lon,destination\nAnn,2,57.7,11.95,2", "not where the coordinates are"),
        ("id,origin,destination\n" + "a,1,2\n" * (MAX_ITEMS + 1), "too many rows"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_ambiguous_is_refused(text, message):
    assert message in faults(text)[0]


def test_names_are_tidied_and_a_guessed_encoding_is_told():
    assert carriers("id,origin,destination\nA\u030asa\xa0B,1,2").items[0]["id"] == "Åsa B"
    assert "Shift-JIS" in carriers("id,origin,destination\n山田,1,2".encode("cp932")).reading.warnings()[0]


def test_nothing_is_left_out_in_silence():
    table = carriers("Monday\norigin,destination,Phone,latest\n1,2,555,1800")
    assert table.items == [{"id": "Carrier 1", "origin": "1", "destination": "2", "latest": "18:00"}]
    for words in ['"Monday"', '"Phone"', "numbered", "830 is 08:30"]:
        assert words in " ".join(table.reading.lines())
    assert ([doubt.key for doubt in table.reading.doubts], table.reading.constraints) == (["numbers"], [])


def test_a_scenario_names_its_tables_but_an_upload_cannot(tmp_path):
    trips = [["id", "origin", "destination"]]
    (tmp_path / "all.xlsx").write_bytes(workbook(Parcels=[*trips, ["p", 1, 2]], Carriers=[*trips, ["c", 2, 1]]))
    (tmp_path / "shops.csv").write_text("name,lat,lng,phone\nShop,57.7,11.965,5")
    lists = {"carriers": "all.xlsx", "parcels": "all.xlsx", "relay_points": "shops.csv"}
    document = {"problem": "relay", "network": NETWORK, **lists}
    (tmp_path / "s.json").write_text(json.dumps(document))
    scenario = load_scenario(tmp_path / "s.json")
    problem = scenario.problem
    assert (problem.carriers[0].id, problem.parcels[0].id, problem.relay_points[0].at) == ("c", "p", 1)
    assert '"phone"' in " ".join(scenario.notices)
    with pytest.raises(InputError, match="cannot name a file"):
        read_scenario(document | {"relay_points": str(tmp_path / "shops.csv")})


def test_loads_may_go_between_facilities_by_name(tmp_path):
    (tmp_path / "sites.csv").write_text("name,lat,lon\nMill,57.7,11.95\nPort,57.7,11.98")
    (tmp_path / "loads.csv").write_text("from,to,qty\nMill,Port,3")
    document = {"problem": "trucks", "depot": "2", "loads": "loads.csv", "facilities": "sites.csv"}
    (load,) = read_scenario(document, folder=tmp_path, area=AREA).problem.loads
    assert (AREA.ids[load.origin], AREA.ids[load.destination], load.count) == ("1", "=3", 3)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("extension", ["csv", "xlsx"])
def test_every_template_reads_back(problem, extension):
    for key in item_lists(kind_of(problem).model):
        for document in ({"problem": problem}, {"problem": problem, "mode": "bike", "costs": {"per_hour": 9}}):
            table = read_table(template_bytes(document, key, AREA, extension), "a", document, key, AREA)
            assert (len(table.items), table.reading.warnings(), table.reading.left_out) == (2, [], [])


places = st.sampled_from(["1", "2", "=3", {"lat": 57.7, "lon": 11.95}, {"lat": 57.7001, "lon": 11.98}])
parcels = st.fixed_dictionaries(
    {
        "id": st.text("=+-'\",;山é0 ", min_size=1).filter(lambda t: t == t.strip()),
        "origin": places,
        "destination": places,
    },
    optional={
        "earliest": st.sampled_from([0, 5, 0.5, "8:00", "23:59:30"]),
        "latest": st.sampled_from(["01:00", "30:00", 90_000.25]),
        "deliver_from": st.sampled_from([0, 800, 3000, "9:00"]),
        "pickup_seconds": st.sampled_from([0, 5, 90.5]),
        "delivery_windows": st.sampled_from([[[5, 800.5]], [["8:00", "9:00"], [50_000, "30:00"]]]),
        "size": st.integers(1, 10**7).map(lambda n: n / 1000),
    },
)


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.lists(parcels, max_size=3, unique_by=lambda item: item["id"]), st.sampled_from(["csv", "xlsx"]))
def test_a_saved_list_reads_back_the_same(items, extension):
    again = read_table(
        table_bytes({"problem": "relay", "parcels": items}, "parcels", extension),
        "a",
        {"problem": "relay"},
        "parcels",
        AREA,
    ).items
    before, after = (
        read_scenario({"problem": "relay", "carriers": [], "parcels": x}, area=AREA) for x in (items, again)
    )
    assert after.problem == before.problem


def test_any_cells_give_items_or_a_refusal():
    rng = random.Random(1)
    read = 0
    odd = [
        "",
        "-1",
        "1e999",
        "1e308",
        "9" * 400,
        "id",
        "８",
        "8-10",
        "0800",
        "46083.4",
        "1772438400",
        "2/3/26 8:00 +01",
        "0001-01-01T00:00+14:00",
        "1,5",
        "0001-01-01 0:00",
        "9999-12-31 99:00",
        True,
        1e300,
        0.1,
    ]
    for run in range(200):
        rows = [HEADER.strip().split(","), *([name, 57.7, 11.95, "2", "8:00", "9:00", 1] for name in "ab")]
        for _ in range(2):
            rng.choice(rows)[rng.randrange(7)] = rng.choice(odd)
        try:
            items = carriers(csv_bytes(rows) if run % 5 else xlsx_bytes({"a": rows})).items
        except InputError as error:
            assert all(message.startswith('"a.csv"') for message in error.messages)
        else:
            assert (
                len(read_scenario({"problem": "relay", "carriers": items, "parcels": []}, area=AREA).problem.carriers)
                == 2
            )
            read += 1
    assert read
