"""Feeds made for tests, on a street that runs north with a junction every kilometre."""

import io
import zipfile
from itertools import pairwise

from wayshare.scenario.loader import read_scenario

DAY = "2026-05-12"  # a Tuesday
STEP = 0.009  # degrees
NAMES = "ABCDEF"
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type"
TABLES = {
    "agency": ["agency_name,agency_url,agency_timezone", "Town Lines,https://example.org,UTC"],
    "routes": ["route_id,route_short_name,route_type", "R,7,0", "S,8,3"],
    "stops": [
        "stop_id,stop_name,stop_lat,stop_lon",
        *(f"{x},Stop {x},{57 + STEP * n},12" for n, x in enumerate(NAMES)),
    ],
    "calendar": [WEEK, "W,1,1,1,1,1,0,0,20260101,20261231"],
    "trips": ["route_id,service_id,trip_id", "R,W,a"],
    "stop_times": [CALLS, "a,08:00:00,08:00:00,A,1,,", "a,08:10:00,08:11:00,B,2,,", "a,08:20:00,08:20:00,C,3,,"],
}


def zipped(encoding="utf-8", **tables):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in (TABLES | tables).items():
            if rows is not None:
                archive.writestr(f"{name}.txt", rows if isinstance(rows, bytes) else "\n".join(rows).encode(encoding))
    return file.getvalue()


def town(points=NAMES):
    nodes = [{"id": name, "lat": 57 + STEP * number, "lon": 12} for number, name in enumerate(NAMES)]
    return {
        "problem": "relay",
        "network": {"nodes": nodes, "edges": [[a, b, 1000] for a, b in pairwise(NAMES)]},
        "carriers": [],
        "parcels": [],
        "relay_points": [{"id": name, "at": name[0]} for name in points],
    }


def opened(folder, data, points=NAMES, **entry):
    (folder / "feed.zip").write_bytes(data)
    return read_scenario(town(points) | {"lines": [{"feed": "feed.zip", "date": DAY} | entry]}, folder=folder)


def rides(scenario):
    """Every ride that its lines offer: from where, to where, and at which times."""
    return sorted(
        (line.calls_at[on], line.calls_at[off], run[on].departs, run[off].arrives)
        for line in scenario.problem.lines
        for run in line.runs
        for off in range(len(run))
        for on in range(off)
        if run[on].departs is not None and run[off].arrives is not None and line.calls_at[on] != line.calls_at[off]
    )
