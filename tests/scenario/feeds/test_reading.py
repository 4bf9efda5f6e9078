"""GTFS feeds, against the rules written out plainly, and against gtfs_kit."""

import json
import random
from itertools import combinations

import numpy as np
import pytest

from tests.scenario.feeds.made import CALLS, DAY, NAMES, STEP, TABLES, WEEK, opened, rides, town, zipped
from wayshare import InputError
from wayshare.files.reading import Reading
from wayshare.files.sheet import read_sheets
from wayshare.scenario.edits import with_network
from wayshare.scenario.loader import read_scenario
from wayshare.scenario.relay.feeds import archive
from wayshare.scenario.relay.feeds.bundled import bundled_feed
from wayshare.scenario.relay.feeds.shapes import ways_between
from wayshare.scenario.relay.feeds.timetable import read_timetable

EIGHT = 8 * 3600
PLAIN = [("A", "B", EIGHT, EIGHT + 600), ("A", "C", EIGHT, EIGHT + 1200), ("B", "C", EIGHT + 660, EIGHT + 1200)]


def clock(seconds):
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def random_feed(rng):
    """Its tables, and for each run its calls: the stop, the two times, and whether a parcel may get off and on."""
    tables = {
        "calendar": [WEEK],
        "calendar_dates": ["service_id,date,exception_type", "always,20260512,1"],
        "trips": ["route_id,service_id,trip_id"],
        "stop_times": [],
        "frequencies": ["trip_id,start_time,end_time,headway_secs"],
    }
    shifts = {"always": [0]}
    for service in ("NA", "007", "7"):
        flags = [rng.randint(0, 1) for _ in range(7)]
        last = rng.choice([20260510, 20260511, 20260512, 20261231])
        tables["calendar"].append(f"{service},{','.join(map(str, flags))},20260101,{last}")
        shifts[service] = []
        for day, weekday, shift in ((20260511, 0, -86_400), (20260512, 1, 0)):
            if exception := rng.choice([0, 0, 1, 2]):
                tables["calendar_dates"].append(f"{service},{day},{exception}")
            if exception == 1 or (not exception and flags[weekday] and day <= last):
                shifts[service].append(shift)
    runs = []
    for trip, service in enumerate(["always", *rng.choices(list(shifts), k=8)]):
        tables["trips"].append(f"{rng.choice('RS')},{service},{trip}")
        now = rng.choice([0, EIGHT, 85_000, 87_000])
        calls = []
        for position, stop in enumerate(rng.choices(NAMES[:4], k=rng.randint(2, 6))):
            arrives = now + rng.choice([0, 45, 600])
            now = arrives + rng.choice([0, 0, 60])
            pickup, drop = rng.choices(["", "0", "1", "3"] if trip else [""], k=2)
            tables["stop_times"].append(f"{trip},{clock(arrives)},{clock(now)},{stop},{5 * position},{pickup},{drop}")
            calls.append((stop, arrives, now, drop != "1", pickup != "1"))
        delays = [0]
        if rng.random() < 0.3:
            start = rng.choice([EIGHT, 84_600])
            tables["frequencies"].append(f"{trip},{clock(start)},{clock(start + 3600)},1200")
            delays = [start + 1200 * number - calls[0][2] for number in range(3)]
        for later in (delay + shift for delay in delays for shift in shifts[service]):
            runs.append([(stop, a + later, d + later, off, on) for stop, a, d, off, on in calls])
    rng.shuffle(tables["stop_times"])
    return tables | {"stop_times": [CALLS, *tables["stop_times"]]}, runs


@pytest.mark.parametrize("seed", range(25))
def test_the_lines_offer_exactly_the_feeds_rides(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(archive, "_CHUNK", 16)
    rng = random.Random(seed)
    tables, runs = random_feed(rng)
    points = rng.sample(["A", "A2", "B", "B2", "C", "D"], 4)
    right = [
        (start, end, on[2], off[1])
        for run in runs
        for on, off in combinations(run, 2)
        for start in points
        for end in points
        if (start[0], end[0]) == (on[0], off[0]) and start != end and on[4] and off[3] and on[2] >= 0
    ]
    assert rides(opened(tmp_path, zipped(**tables), points)) == sorted(right)


@pytest.mark.parametrize("day", ["2016-06-27", "2016-06-28", "2018-03-03"])  # a holiday, a Tuesday and a Saturday
def test_gtfs_kit_finds_the_same_runs_of_coquimbos_bus(day):
    peer = pytest.importorskip("gtfs_kit").read_feed(bundled_feed("coquimbo"), dist_units="km")
    calls = peer.get_stop_times(day.replace("-", "")).merge(peer.stops)
    timetable = read_timetable(bundled_feed("coquimbo").read_bytes(), Reading("bus", {"date": day}))
    ours = [
        (timetable.stop_names[stop], clock(int(departs)).zfill(8))
        for pattern in timetable.patterns
        for run in pattern.times
        for stop, (_, departs) in zip(pattern.stops, run)
    ]
    assert sorted(ours) == sorted(zip(calls["stop_name"], calls["departure_time"]))
    assert "LISERCO" in timetable.credit and "AequilibraE" in timetable.credit


def test_the_reading_tells_the_date_the_routes_and_the_stops(tmp_path):
    scenario = opened(tmp_path, zipped(), ["A shop", "C locker"], capacity=5, per_parcel=0.4)
    told = " ".join(scenario.notices)
    assert "On 2026-05-12 it gives 1 line with 1 run: Tram 7." in told
    assert '"A shop" by Stop A (0 m); "C locker" by Stop C (0 m)' in told
    (line,) = scenario.problem.lines
    assert (line.id, line.capacity, line.per_parcel) == ("Tram 7 towards Stop C", 5, 0.4)
    saved = json.loads(json.dumps(with_network(scenario.document, scenario.area)))
    assert (saved["format"], saved["lines"][0]["credit"]) == (3, "Town Lines")
    assert read_scenario(saved).problem.lines == (line,)


@pytest.mark.parametrize(("encoding", "name"), [("cp1252", "Olsøya"), ("cp932", "熊本駅前"), ("utf-16", "Olsøya")])
def test_names_come_through_in_any_usual_encoding(tmp_path, encoding, name):
    stops = [row.replace("Stop C", name) for row in TABLES["stops"]]
    assert opened(tmp_path, zipped(encoding, stops=stops)).problem.lines[0].id == f"Tram 7 towards {name}"


@pytest.mark.parametrize(
    "tables",
    [
        {"stop_times": [row.replace(",", " , ") for row in TABLES["stop_times"]]},
        {"stop_times": [f"{row}," if number else row for number, row in enumerate(TABLES["stop_times"])]},
        {"stop_times": [row.rstrip(",") for row in TABLES["stop_times"]] + ["", ",,,,,,"]},
        {
            "stops": ["\ufeff" + '"' + '","'.join(row.split(",")) + '"' for row in TABLES["stops"][:1]]
            + TABLES["stops"][1:]
        },
        {"stops": [row.replace(",", ";").replace(".", ",") for row in TABLES["stops"]]},
        {"frequencies": b"", "calendar_dates": ["service_id,date,exception_type"], "shapes": b"", "agency": None},
    ],
)
def test_untidy_tables_mean_the_same(tmp_path, tables):
    assert rides(opened(tmp_path, zipped(**tables))) == PLAIN


def test_blank_times_go_by_distance_and_a_clock_may_start_again(tmp_path):
    calls = [CALLS, "a,23:50:00,23:50:00,A,1,,", "a,,,B,2,,", "a,00:20:00,,D,3,,", "a,,,E,4,,"]
    found = rides(opened(tmp_path, zipped(stop_times=calls), "BDE"))
    assert found == [("B", "D", 0, 1200), ("B", "D", 86_400, 87_600)]


def test_a_trip_that_runs_backwards_is_named_and_left_out(tmp_path):
    calls = [*TABLES["stop_times"], "b,09:00:00,09:00:00,A,1,,", "b,08:30:00,08:30:00,B,2,,"]
    scenario = opened(tmp_path, zipped(trips=[*TABLES["trips"], "R,W,b"], stop_times=calls))
    assert rides(scenario) == PLAIN
    assert 'run backwards ("b")' in " ".join(scenario.notices)


def test_routes_and_within_choose(tmp_path):
    calls = [*TABLES["stop_times"], "b,09:00:00,09:00:00,D,1,,", "b,09:30:00,09:30:00,F,2,,"]
    data = zipped(trips=[*TABLES["trips"], "S,W,b"], stop_times=calls)
    assert rides(opened(tmp_path, data, routes=["R"])) == rides(opened(tmp_path, data, routes=["7"])) == PLAIN
    assert rides(opened(tmp_path, data, "CF", routes=["8"])) == []
    assert rides(opened(tmp_path, data, "CF", routes=["8"], within=1100)) == [("C", "F", 32_400, 34_200)]


def test_a_loop_keeps_its_stops_in_order():
    shape = np.array([[57, 12], [57 + STEP, 12], [57 + STEP, 12.02], [57, 12.02], [57, 12]])
    ways = ways_between(np.array([[57, 12], [57 + STEP, 12.01], [57, 12]]), shape)
    assert np.allclose(ways[0], [shape[0], shape[1], [57 + STEP, 12.01]])
    assert np.allclose(ways[1], [[57 + STEP, 12.01], *shape[2:]])


@pytest.mark.parametrize(
    ("data", "entry", "words"),
    [
        (
            zipped(),
            {"date": "2026-05-16"},
            "Saturday 2026-05-16. The feed covers 2026-01-01 to 2026-12-31.* 2026-05-18",
        ),
        (zipped(), {"date": "0001-01-01"}, "covers 2026-01-01"),
        (zipped(), {"date": "12/05/2026"}, "Write it like 2026-"),
        (zipped(), {"routes": ["9"]}, 'no route "9".*"7" and "8"'),
        (zipped(), {"routes": ["8"]}, 'None of the "routes"'),
        (zipped(), {"withn": 5}, 'Entry 1 of "lines".*Did you mean "within"'),
        (zipped(), {"within": 1e6}, "from 0 to 2,000"),
        (b"not a zip", {}, "not a zip file"),
        (zipped(stop_times=None), {}, "no GTFS feed"),
        (zipped(trips=None), {}, "no trips.txt"),
        (zipped(stop_times=[CALLS]), {}, "has trips on 2026-05-12, but none with sound times"),
        (zipped(calendar=None), {}, "gives no date"),
        (zipped(stops=["stop_id,stop_lon", "A,12"]), {}, "stops.txt has no column stop_lat"),
        (zipped(stop_times=[CALLS, "a,eight,,A,1,,"]), {}, '"eight" as its arrival_time'),
        (zipped(frequencies=["trip_id,start_time,end_time,headway_secs", "a,8:00,9:00,0"]), {}, "headway_secs"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_is_named(tmp_path, data, entry, words):
    with pytest.raises(InputError, match=words):
        opened(tmp_path, data, **entry)


def test_a_feed_that_is_too_large_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_FEED_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        opened(tmp_path, zipped(stop_times=bytes(1_000_000)))


def test_a_feed_in_the_wrong_place_is_told_where_to_go():
    with pytest.raises(InputError, match="is a GTFS feed"):
        read_sheets(zipped(), "gtfs.zip")
    with pytest.raises(InputError, match="open the feed under Lines"):
        read_scenario(town() | {"lines": [{"feed": "gtfs.zip", "date": DAY}]})


@pytest.mark.parametrize("seed", range(40))
def test_a_spoilt_feed_is_read_or_refused(tmp_path, seed):
    rng = random.Random(seed)
    tables = TABLES | random_feed(rng)[0]
    for name in rng.sample(sorted(tables), 2):
        rows = [row.split(",") for row in tables[name]]
        row = rng.choice(rows)
        row[rng.randrange(len(row))] = rng.choice(["", "-1", "1e999", "nan", '"', "é", "99:99", "\x00", "99999999"])
        tables[name] = [",".join(row) for row in rows[: rng.choice([1, 99, 99, 99])]]
    try:
        found = rides(opened(tmp_path, zipped(**tables)))
    except InputError as refusal:
        assert "feed.zip" in str(refusal)
    else:
        assert all(0 <= departs <= arrives for *_, departs, arrives in found)
