"""Weighted zones or points, and origin-destination tables, from users' files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from wayshare.files.reading import Basis, Reading
from wayshare.roads.area import Area
from wayshare.scenario.demand.columns import Columns, file_columns
from wayshare.scenario.demand.zones import FARTHEST, Flows, Zones, cover
from wayshare.scenario.fields import shown
from wayshare.solvers.core.arrays import Floats, Ints
from wayshare.solvers.core.errors import InputError
from wayshare.solvers.core.wording import count_text, length_text, names_text

_RESIDENTS = (
    "weight",
    "population",
    "pop",
    "residents",
    "inhabitants",
    "households",
    "poblacion",
    "befolkning",
    "人口",
)
_JOBS = ("jobs", "employment", "employees", "workplaces", "attraction", "attractions")
_TRIPS = ("trips", "flow", "count", "volume", "demand", "weight", "value", "total")
_NO_WEIGHTS = ("id", "fid", "objectid", "zone", "taz", "no", "number", "name", "label", "area", "length", "perimeter")
_LATITUDE = ("lat", "latitude", "y")
_LONGITUDE = ("lon", "lng", "long", "longitude", "x")
_PLACE = ("", "zone", "zoneid", "id", "taz", "name", "junction")
_NONE = "none"
_ORIGIN = ("origin", "from", "o", "start", "source")
_DESTINATION = ("destination", "to", "d", "end", "dest", "target")


def _joined(ends: Sequence[str], parts: Sequence[str]) -> list[str]:
    return [word for end in ends for part in parts for word in (end + part, part + end)]


def _points(table: Columns, ends: Sequence[str] = ("",)) -> Floats | None:
    """A row's [x, y], if the table has columns for them."""
    across, up = (table.find(_joined(ends, words)) for words in (_LONGITUDE, _LATITUDE))
    return np.c_[table.coordinates(across), table.coordinates(up)] if across and up else None


def _column(table: Columns, key: str, label: str, guess: str | None, basis: Basis, why: str = "") -> str | None:
    options = {title: shown(title) for title in (*table.numeric, *filter(None, [guess]))} | {_NONE: "no column"}
    if (chosen := table.reading.choose(key, label, guess or _NONE, options, basis, why, free=True)) == _NONE:
        return None
    if not (title := chosen if chosen in table.cells else table.find([chosen])):
        raise InputError(f'"{table.name}" has no column {shown(chosen)}. It has {table.listed(table.cells)}.')
    return title


def _weight_column(table: Columns, known: Sequence[str], taken: Sequence[str] = ()) -> str | None:
    """The column with a usual title, or else the first that could hold weights. Without one, all rows weigh alike."""
    usual = table.find(known)
    unfit = {table.find([word]) for word in (*_NO_WEIGHTS, *_LATITUDE, *_LONGITUDE, *taken)}
    fit = [title for title in table.numeric if title not in unfit and not title.lower().endswith(("id", "code"))]
    basis = Basis.DOUBTFUL if fit and not usual else Basis.EVIDENT
    why = f'No column is called "{known[0]}", and this is the first with numbers.'
    return _column(table, "weight", "weights", usual or next(iter(fit), None), basis, why)


def _zones(table: Columns) -> Zones:
    shapes = table.shapes
    if shapes is None:
        if (points := _points(table)) is None:
            raise InputError(
                f'"{table.name}" has neither zones nor trips: its columns are {table.listed(table.cells)}. Give '
                '"lat", "lon" and "weight"; or "origin", "destination" and "trips"; or the same zones across and down.'
            )
        shapes = shapely.points(points)
    title = _weight_column(table, _RESIDENTS, _JOBS)
    jobs = _column(table, "jobs", "attraction", table.find(_JOBS), Basis.EVIDENT)
    zones = Zones(
        name=table.name,
        shapes=shapes,
        residents=table.weights(title) if title else np.ones(len(shapes)),
        jobs=table.weights(jobs) if jobs else None,
        labels=tuple(texts for key in table.cells if key not in (title, jobs) and _distinct(texts := table.texts(key))),
    )
    noun = "point" if (shapely.get_dimensions(shapes) == 0).all() else "zone"
    how = f"weighted by {shown(title)}" if title else "which weigh alike"
    table.reading.remarks.append(f"It has {count_text(len(zones), noun)}, {how}.")
    return zones


def _distinct(texts: Sequence[str]) -> bool:
    return len(set(texts)) == len(texts)


def _named_ends(names: list[str], file: str, area: Area, zones: Zones | None) -> tuple[Zones, Ints, str]:
    """The zones or junctions that a table's names mean, each name's number, and which of the two they are."""
    labellings = zones.labels if zones else ()
    ways = [{label: number for number, label in enumerate(labels)} for labels in labellings]
    index = max([*ways, area.network.index], key=lambda way: sum(name in way for name in set(names)))
    junctions = index is area.network.index
    if unknown := [shown(name) for name in dict.fromkeys(names) if name not in index]:
        among = f'zone of "{zones.name}" and no junction' if zones else "junction, and there are no zones"
        raise InputError(
            f'"{file}" names {names_text(unknown, most=4)}, which is no {among}. Open the file with its zones '
            'first, or give "origin_lat", "origin_lon", "destination_lat" and "destination_lon".'
        )
    numbers = np.array([index[name] for name in names], np.int32)
    if zones and not junctions:
        return replace(zones, name=file), numbers, f'the zones of "{zones.name}"'
    return *_at_points(area.points[numbers, ::-1], file), "junctions"


def _at_points(points: Floats, file: str) -> tuple[Zones, Ints]:
    distinct, numbers = np.unique(points, axis=0, return_inverse=True)
    return Zones(name=file, shapes=shapely.points(distinct), residents=np.ones(len(distinct))), numbers.astype(np.int32)


def _matrix(table: Columns) -> tuple[list[str], Floats] | None:
    """All the origins' names and then all the destinations', and the trips, if the table is a matrix."""
    corner, *across = table.cells
    down = table.texts(corner)
    if not across or 2 * len(set(across) & set(down)) <= len(across):
        return None
    trips = np.concatenate([table.weights(title) for title in across])
    return [*down * len(across), *(title for title in across for _ in down)], trips


def _flows(table: Columns, area: Area, zones: Zones | None) -> Zones | None:
    starts = _points(table, _ORIGIN)
    ends = _points(table, _DESTINATION)
    origin, destination = (table.find(_joined(words, _PLACE)) for words in (_ORIGIN, _DESTINATION))
    trips = None
    if starts is not None and ends is not None:
        (found, numbers) = _at_points(np.r_[starts, ends], table.name)
        between = "points"
    elif origin and destination:
        found, numbers, between = _named_ends(
            [*table.texts(origin), *table.texts(destination)], table.name, area, zones
        )
    elif matrix := _matrix(table):
        (found, numbers, between) = _named_ends(matrix[0], table.name, area, zones)
        trips = matrix[1]
    else:
        return None
    how = ", with origins down and destinations across"
    if trips is None:
        taken = _joined((*_ORIGIN, *_DESTINATION), (*_PLACE, *_LATITUDE, *_LONGITUDE))
        title = _weight_column(table, _TRIPS, taken)
        trips = table.weights(title) if title else np.ones(len(numbers) // 2)
        how = f", weighted by {shown(title)}" if title else ", with one trip for each row"
    flows = Flows(numbers[: len(trips)], numbers[len(trips) :], trips)
    pairs = count_text(int(np.count_nonzero(trips)), "origin-destination pair")
    table.reading.remarks.append(f"It has {pairs} between {between}{how}.")
    return replace(found, flows=flows)


def _tell_what_is_off_the_map(zones: Zones, area: Area, reading: Reading) -> None:
    on_map = np.isin(np.arange(len(zones)), cover(zones, area, np.ones(len(area.ids), bool)).zones)
    weights = zones.flows.trips if zones.flows else zones.residents
    flows = zones.flows
    kept = weights[on_map[flows.origins] & on_map[flows.destinations] if flows else on_map].sum()
    if not weights.any():
        raise InputError(f'All the weights in "{zones.name}" are 0 or empty. Fill them in, or choose another column.')
    if not kept:
        raise InputError(
            f'Nothing that has a weight in "{zones.name}" lies on this map. '
            "Open the map of its town first, and see that latitude and longitude are not swapped."
        )
    if (lost := 1 - kept / weights.sum()) > 1e-9:
        places = count_text(int((~on_map).sum()), "place")
        far = length_text(FARTHEST)
        reading.remarks.append(f"Left out {places} more than {far} from the streets, with {lost:.1%} of the weight.")


def read_demand(data: bytes, reading: Reading, area: Area, zones: Zones | None = None) -> Zones:
    """An origin-destination table may name these `zones`."""
    table = file_columns(data, reading, geographic=area.geographic)
    found = (table.shapes is None and _flows(table, area, zones)) or _zones(table)
    reading.refuse_unasked()
    _tell_what_is_off_the_map(found, area, reading)
    return found


def try_reading(data: bytes, reading: Reading, area: Area, zones: Zones | None) -> tuple[Zones | InputError, Reading]:
    """For a process of its own, from which the reading must come back after a refusal too."""
    try:
        return read_demand(data, reading, area, zones), reading
    except InputError as refusal:
        return refusal, reading
