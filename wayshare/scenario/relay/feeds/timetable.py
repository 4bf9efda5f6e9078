"""One day of a GTFS feed: its stops, and the runs of each route."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from wayshare.files.limits import check_count
from wayshare.files.reading import Basis, Reading
from wayshare.scenario.fields import Document
from wayshare.scenario.relay.feeds import times
from wayshare.scenario.relay.feeds.archive import Archive
from wayshare.scenario.relay.feeds.calendar import Calendar, day_before, read_date
from wayshare.scenario.relay.feeds.routes import Route, named_routes, read_routes, shortened
from wayshare.scenario.relay.feeds.shapes import read_shapes
from wayshare.solvers.core.arrays import Floats
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import DAY, count_text, names_text

_MOST_CALLS = 20_000_000  # in a day, with frequencies written out
_NEVER = "1"  # as a pickup_type or a drop_off_type


@dataclass(frozen=True, eq=False)
class Pattern:
    """The runs of a route that call at the same `stops`, which are numbers.

    `times[run, stop]` is when it arrives and departs, with NaN where nothing may get off, or on.
    """

    route: Route
    stops: tuple[int, ...]
    times: Floats
    shape: Floats | None


@dataclass(frozen=True, eq=False)
class Timetable:
    day: date
    credit: str
    stop_names: list[str]
    stop_points: Floats
    patterns: list[Pattern]


def read_timetable(
    data: bytes, reading: Reading, routes: Sequence[str] | None = None, usual_day: date | None = None
) -> Timetable:
    """The runs of the reading's "date", and those left over from the day before. `usual_day` is the scenario's."""
    archive = Archive(data, reading)
    stops = _stops(archive)
    known = read_routes(archive)
    trips = archive.table("trips", ["trip_id", "route_id", "service_id"], ["shape_id"]).drop_duplicates("trip_id")
    known |= {name: Route(name, "", "", shortened(f"Line {name}")) for name in set(trips["route_id"]) - known.keys()}
    calendar = Calendar(archive, Counter(trips["service_id"]))
    day = _chosen_day(calendar, reading, usual_day)
    trips["today"] = trips["service_id"].isin(calendar.services(day))
    trips["yesterday"] = trips["service_id"].isin(calendar.services(day_before(day)))
    trips = trips[trips["today"] | trips["yesterday"]]
    if trips.empty:
        raise calendar.refusal(day)
    if routes is not None:
        trips = trips[trips["route_id"].isin(named_routes(list(known.values()), routes, archive.name))]
    points = stops[["lat", "lon"]].to_numpy(float)
    patterns = _patterns(archive, reading, trips, _calls(archive, reading, trips, stops), points, known)
    if not patterns and trips["today"].any():
        raise InputError(
            f'"{archive.name}" has trips on {day}, but none with sound times at two stops that have a place. '
            "Check its stop_times.txt and stops.txt."
        )
    if not patterns:
        raise calendar.refusal(day) if routes is None else calendar.refusal(day, 'None of the "routes"')
    return Timetable(day, _credit(archive), [shortened(name) for name in stops["name"]], points, patterns)


def day_of(document: Document) -> date | None:
    """The date from which a scenario's times count, if it has one. It need not be sound."""
    calendar = document.get("calendar")
    return read_date(str(calendar.get("date"))) if isinstance(calendar, dict) else None


def _chosen_day(calendar: Calendar, reading: Reading, usual: date | None) -> date:
    """Unless it is stated: the scenario's date if anything runs then, or else the first of the feed's fullest days."""
    offered = calendar.offered(read_date(reading.stated.get("date", "")) or usual or calendar.first)
    guess = usual if usual in offered else max(offered, key=offered.__getitem__, default=calendar.first)
    options = {str(day): f"{day} ({day:%A})" for day in offered}
    basis = Basis.EVIDENT if guess == usual else Basis.DOUBTFUL
    why = f"It is a day with full service. The feed covers {calendar.first} to {calendar.last}."
    text = reading.choose("date", "date", str(guess), options, basis, why, free=True)
    if not (day := read_date(text)):
        raise InputError(f'"{reading.source}": the "date" is "{text[:40]}". Write it like {guess}.')
    return day


def _stops(archive: Archive) -> pd.DataFrame:
    """Those that have a place, by their ids. A platform without one has its station's."""
    table = archive.table("stops", ["stop_id", "stop_lat", "stop_lon"], ["stop_name", "parent_station"])
    table = table.drop_duplicates("stop_id").set_index("stop_id")
    stops = pd.DataFrame({"name": table["stop_name"].where(table["stop_name"] != "", table.index)})
    for axis, most in (("lat", 90), ("lon", 180)):
        degrees = pd.to_numeric(table[f"stop_{axis}"].str.replace(",", "."), errors="coerce")
        degrees = degrees.where(degrees.abs() <= most)
        stops[axis] = degrees.fillna(table["parent_station"].map(degrees))
    return stops.dropna()


def _calls(archive: Archive, reading: Reading, trips: pd.DataFrame, stops: pd.DataFrame) -> pd.DataFrame:
    """The stop times of these trips, in order, with each trip and stop as its position."""
    ids = pd.Index(trips["trip_id"])

    def sift(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows[rows["trip_id"].isin(ids)]
        sequence = pd.to_numeric(rows["stop_sequence"], errors="coerce")
        if (is_unsound := ~np.isfinite(sequence.to_numpy(float))).any():
            value = rows["stop_sequence"][is_unsound].iloc[0]
            raise InputError(f'"{archive.name}" has "{value[:40]}" as a stop_sequence. Give a whole number.')
        columns = {
            "trip": ids.get_indexer(rows["trip_id"]).astype(np.int32),
            "stop": stops.index.get_indexer(rows["stop_id"]).astype(np.int32),
            "sequence": sequence.to_numpy(float),
            "arrives": times.seconds(rows["arrival_time"], archive.name),
            "departs": times.seconds(rows["departure_time"], archive.name),
            "off": (rows["drop_off_type"] != _NEVER).to_numpy(),
            "on": (rows["pickup_type"] != _NEVER).to_numpy(),
        }
        return pd.DataFrame(columns)

    needed = ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"]
    calls = archive.table("stop_times", needed, ["pickup_type", "drop_off_type"], sift)
    if nowhere := int((calls["stop"] < 0).sum()):
        reading.leave_out(f"{count_text(nowhere, 'call')} at stops that have no place", unknown=True)
    return calls[calls["stop"] >= 0].sort_values(["trip", "sequence"])


def _starts(archive: Archive, reading: Reading, trips: pd.DataFrame) -> dict[str, Floats]:
    """For each trip with frequencies, when its runs leave. None leaves at the end of a period."""
    table = archive.optional("frequencies", ["trip_id", "start_time", "end_time", "headway_secs"], ["exact_times"])
    table = table[table["trip_id"].isin(trips["trip_id"])]
    firsts = times.seconds(table["start_time"], archive.name)
    ends = times.seconds(table["end_time"], archive.name)
    headways = pd.to_numeric(table["headway_secs"], errors="coerce")
    starts = defaultdict[str, list[Floats]](list)
    count = 0
    for trip, first, end, headway in zip(table["trip_id"], firsts, ends, headways):
        if not 1 <= headway < np.inf or np.isnan(end - first):
            raise InputError(
                f'"{archive.name}": the frequency of trip "{trip[:80]}" lacks a time, or a headway_secs of 1 or more.'
            )
        starts[trip].append(np.arange(first, end + (DAY if end < first else 0), headway))
        count += len(starts[trip][-1])
        check_count(count, "runs in a day", archive.name, _MOST_CALLS)
    if (table["exact_times"] != "1").any():
        reading.remarks.append("Some routes give only a headway. Their runs are taken to keep it exactly.")
    return {trip: np.unique(np.concatenate(periods)) for trip, periods in starts.items()}


def _patterns(
    archive: Archive,
    reading: Reading,
    trips: pd.DataFrame,
    calls: pd.DataFrame,
    points: Floats,
    routes: dict[str, Route],
) -> list[Pattern]:
    starts = _starts(archive, reading, trips)
    stops = calls["stop"].to_numpy()
    given = calls[["arrives", "departs"]].to_numpy(float)
    allowed = calls[["off", "on"]].to_numpy(bool)
    bounds = np.searchsorted(calls["trip"].to_numpy(), np.arange(len(trips) + 1))
    runs = defaultdict[tuple[str, tuple[int, ...]], list[Floats]](list)
    shape_ids = dict[tuple[str, tuple[int, ...]], str]()
    unsound = []
    count = 0
    for trip, rows in zip(trips.itertuples(), map(slice, bounds, bounds[1:])):
        if (whole := times.completed(given[rows], points[stops[rows]])) is None:
            unsound.append(f'"{trip.trip_id[:40]}"')
            continue
        count += len(whole) * len(starts.get(trip.trip_id, [0]))
        check_count(count, "calls in a day", archive.name, _MOST_CALLS)
        own = times.repeated(whole, starts[trip.trip_id]) if trip.trip_id in starts else whole[None]
        own = np.where(allowed[rows], own, np.nan)
        key = trip.route_id, tuple(stops[rows].tolist())
        for days_ago, is_running in enumerate((trip.today, trip.yesterday)):
            if is_running and len(left := times.on_the_day(own, days_ago)):
                runs[key].append(left)
                shape_ids[key] = shape_ids.get(key) or trip.shape_id
    if unsound:
        what = f"{count_text(len(unsound), 'trip')} whose times are missing or run backwards ({names_text(unsound)})"
        reading.leave_out(what, unknown=True)
    shapes = read_shapes(archive, set(shape_ids.values()))
    return [
        Pattern(routes[route], called, np.concatenate(found), shapes.get(shape_ids[route, called]))
        for (route, called), found in runs.items()
    ]


def _credit(archive: Archive) -> str:
    """Those who publish the feed and run its routes, and any whom it asks to be credited."""
    sources = {"agency": "agency_name", "feed_info": "feed_publisher_name", "attributions": "organization_name"}
    names = [name for table, key in sources.items() for name in archive.optional(table, [], [key])[key] if name]
    return names_text([shortened(name) for name in dict.fromkeys(names)], most=5)
